"""Generate a seeded authority file shaped like LC's names: long records, many scripts, and `$0`."""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from corpus import SEED, Field, as_iso2709

_SYLLABLES = [consonant + vowel for consonant in "bdgklmnprstvz" for vowel in "aeiou"]
_SCRIPTS = [
    str.maketrans("bdgklmnprstvzaeiou", letters)
    for letters in (
        "бдгклмнпрствзаеиоу",
        "βδγκλμνπρστφζαειου",
        "בדגקלמנפרסטבזאעיוו",
        "山田川木林村本中大小高石井上下原野口",
        "bdgkłmñpřštvžāéïöü",
    )
]


class Person(NamedTuple):
    """The parts of an invented personal name, in lower case."""

    family: str
    given: str
    born: int
    died: int


def _word(number: int, length: int) -> str:
    """Spell a number in `length` syllables, one for each digit in base 65."""
    base = len(_SYLLABLES)
    return "".join(_SYLLABLES[number // base**place % base] for place in range(length))


def _person(number: int) -> Person:
    # Multiplying by a number prime to 65 scatters the names and keeps them distinct.
    scattered = number * 2_654_435_761 % len(_SYLLABLES) ** 5
    born = 1800 + number % 190
    return Person(
        family=_word(scattered, 3),
        given=_word(scattered // len(_SYLLABLES) ** 3, 2),
        born=born,
        died=born + 61,
    )


def heading_text(number: int) -> str:
    """Return the heading of the record with this number, as a reader would type it."""
    person = _person(number)
    return f"{person.family.title()}, {person.given.title()}, {person.born}-{person.died}"


def _name_subfields(person: Person) -> str:
    return f"\x1fa{person.family.title()}, {person.given.title()},\x1fd{person.born}-{person.died}"


def _variant(person: Person, number: int, position: int) -> Person:
    """Return the name for a record's 400: reversed in the first, and in other scripts after it."""
    if position == 0:
        return person._replace(family=person.given, given=person.family)
    family = person.family + "s"
    given = person.given if position < len(_SCRIPTS) else _word(position, 2)
    script = _SCRIPTS[(number + position) % len(_SCRIPTS)]
    return person._replace(family=family.translate(script), given=given.translate(script))


def records(numbers: Iterable[int]) -> Iterator[list[Field]]:
    """Yield the fields of a name record for each number."""
    rng = random.Random(SEED)
    for number in numbers:
        person = _person(number)
        fields = [
            ("001", f"n{number + 79_000_000}"),
            ("003", "DLC"),
            ("005", "20200101120000.0"),
            ("008", "790418n| azannaabn          |a aaa      "),
            ("010", f"  \x1fan  {number + 79_000_000}"),
            ("035", f"  \x1fa(OCoLC)oca{number:08}"),
            ("040", "  \x1faDLC\x1fbeng\x1ferda\x1fcDLC\x1fdDLC"),
            ("046", f"  \x1ff{person.born}\x1fg{person.died}\x1f2edtf"),
            ("100", "1 " + _name_subfields(person)),
            ("370", f"  \x1fa{_word(number, 3).title()}\x1f2naf"),
            ("374", "  \x1faAuthors\x1faTranslators\x1f2lcsh"),
        ]
        for position in range(rng.choice((0, 1, 1, 2, 2, 3, 4, 11))):
            fields.append(("400", "1 " + _name_subfields(_variant(person, number, position))))
        if number and rng.random() < 0.3:
            colleague = rng.randrange(number)
            name = _name_subfields(_person(colleague))
            link = f"\x1f0(DLC)n  {colleague + 79_000_000}"
            fields.append(("500", f"1 \x1fwr\x1fiColleague:{name}{link}"))
        for _ in range(rng.choice((1, 2, 3, 5))):
            title = " ".join(rng.choices(_SYLLABLES, k=24))
            usage = f"{person.given} {person.family}"
            fields.append(("670", f"  \x1fa{title}, 1999:\x1fbtitle page ({usage})"))
        yield fields


def names_file(folder: Path, size: int, first: int = 0) -> Path:
    """Return the file of this size, written now unless the folder has it from an earlier run."""
    path = folder / f"names-{first}-{size}.mrc"
    if not path.exists():
        unfinished = folder / f"{path.name}.partial"
        with unfinished.open("wb") as file:
            file.writelines(map(as_iso2709, records(range(first, first + size))))
        unfinished.rename(path)
    return path
