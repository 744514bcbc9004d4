"""A seeded authority file with the shape of LC's names: long records, many scripts, and `$0`."""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path

from corpus import SEED, Field, as_iso2709

_SYLLABLES = [first + vowel for first in "bdgklmnprstvz" for vowel in "aeiou"]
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


def _word(number: int, length: int) -> str:
    base = len(_SYLLABLES)
    return "".join(_SYLLABLES[number // base**at % base] for at in range(length))


def _parts(number: int) -> tuple[str, str, str]:
    """Multiplying by a number prime to 65 scatters the names and keeps them distinct."""
    scattered = number * 2_654_435_761 % len(_SYLLABLES) ** 5
    born = 1800 + number % 190
    return _word(scattered, 3), _word(scattered // len(_SYLLABLES) ** 3, 2), f"{born}-{born + 61}"


def heading_text(number: int) -> str:
    family, given, dates = _parts(number)
    return f"{family.title()}, {given.title()}, {dates}"


def _name(family: str, given: str, dates: str) -> str:
    return f"\x1fa{family.title()}, {given.title()},\x1fd{dates}"


def records(numbers: Iterable[int]) -> Iterator[list[Field]]:
    chance = random.Random(SEED)
    for number in numbers:
        family, given, dates = _parts(number)
        fields = [
            ("001", f"n{number + 79_000_000}"),
            ("003", "DLC"),
            ("005", "20200101120000.0"),
            ("008", "790418n| azannaabn          |a aaa      "),
            ("010", f"  \x1fan  {number + 79_000_000}"),
            ("035", f"  \x1fa(OCoLC)oca{number:08}"),
            ("040", "  \x1faDLC\x1fbeng\x1ferda\x1fcDLC\x1fdDLC"),
            ("046", f"  \x1ff{dates[:4]}\x1fg{dates[5:]}\x1f2edtf"),
            ("100", "1 " + _name(family, given, dates)),
            ("370", f"  \x1fa{_word(number, 3).title()}\x1f2naf"),
            ("374", "  \x1faAuthors\x1faTranslators\x1f2lcsh"),
        ]
        for variant in range(chance.choice((0, 1, 1, 2, 2, 3, 4, 11))):
            forms = [
                family + "s" * (variant > 0),
                given if variant < len(_SCRIPTS) else _word(variant, 2),
            ]
            script = _SCRIPTS[(number + variant) % len(_SCRIPTS)]
            forms = [form.translate(script) for form in forms] if variant else forms[::-1]
            fields.append(("400", "1 " + _name(*forms, dates)))
        if number and chance.random() < 0.3:
            other = chance.randrange(number)
            link = f"\x1f0(DLC)n  {other + 79_000_000}"
            fields.append(("500", f"1 \x1fwr\x1fiColleague:{_name(*_parts(other))}{link}"))
        for _ in range(chance.choice((1, 2, 3, 5))):
            note = " ".join(chance.choices(_SYLLABLES, k=24))
            fields.append(("670", f"  \x1fa{note}, 1999:\x1fbtitle page ({given} {family})"))
        yield fields


def names(folder: Path, size: int, first: int = 0) -> Path:
    """The file of this size, written now unless the folder has it from an earlier run."""
    path = folder / f"names-{first}-{size}.mrc"
    if not path.exists():
        partial = folder / f"{path.name}.partial"
        with partial.open("wb") as file:
            file.writelines(map(as_iso2709, records(range(first, first + size))))
        partial.rename(path)
    return path
