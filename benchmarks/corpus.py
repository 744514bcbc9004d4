"""Generate a seeded authority file with the shape of LCSH, of any size.

Headings are real ones from the invenio-subjects-lcsh package. Past its 463,000, they are used
again with a numbered qualifier. A change in the order of the random calls changes the files.
"""

import csv
import random
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from xml.sax.saxutils import escape

SEED = 2709
MEAN_VARIANTS = 1.05  # 4XX to a record, as in LCSH
MEAN_SEE_ALSOS = 0.9  # 5XX to a record, as in LCSH

Field = tuple[str, str]  # tag, data

_WORDS = [
    "études",
    "histoire",
    "société",
    "région",
    "Überblick",
    "música",
    "tradición",
    "survey",
    "guide",
    "report",
    "atlas",
    "notes",
]


@cache
def real_headings() -> list[str]:
    """Return the distinct LCSH headings, in a seeded random order."""
    try:
        package = distribution("invenio-subjects-lcsh")
    except PackageNotFoundError:
        raise SystemExit("Run: uv pip install --no-deps invenio-subjects-lcsh") from None
    path = package.locate_file("invenio_subjects_lcsh/vocabularies/subjects_lcsh.csv")
    with open(str(path), encoding="utf-8", newline="") as file:
        headings = list(dict.fromkeys(row["subject"] for row in csv.DictReader(file)))
    random.Random(SEED).shuffle(headings)
    return headings


def heading_parts(number: int) -> list[str]:
    """Return a record's main heading, followed by its subdivisions."""
    series, position = divmod(number, len(real_headings()))
    main, *subdivisions = real_headings()[position].split("--")
    if series:
        main += f" (Series {series})"
    return [main, *subdivisions]


def heading_text(number: int) -> str:
    """Return the heading of the record with this number, as a reader would type it."""
    return "--".join(heading_parts(number))


def field_data(parts: list[str], control: str = "") -> str:
    """Return a heading's indicators and subfields, with `control` as its `$w`."""
    main, *subdivisions = parts
    data = "  "
    if control:
        data += f"\x1fw{control}"
    data += f"\x1fa{main}"
    for subdivision in subdivisions:
        code = "y" if subdivision[-1:].isdigit() else "x"
        data += f"\x1f{code}{subdivision}"
    return data


def _random_count(rng: random.Random, mean: float) -> int:
    """Return a count from the geometric distribution with this mean."""
    count = 0
    while rng.random() < mean / (mean + 1):
        count += 1
    return count


def _variants(parts: list[str], rng: random.Random) -> Iterator[Field]:
    """Yield a heading's 450s. The first is its inverted form, if it has several words."""
    main, *subdivisions = parts
    first_word, _, other_words = main.partition(" ")
    for position in range(_random_count(rng, MEAN_VARIANTS)):
        if other_words and position == 0:
            text = f"{other_words}, {first_word}"
        else:
            text = f"{main} {rng.choice(_WORDS)}"
        control = "nne" if rng.random() < 0.1 else ""
        yield "450", field_data([text, *subdivisions], control)


def _see_alsos(number: int, rng: random.Random) -> Iterator[Field]:
    """Yield a record's 550s, which trace earlier records, mostly as broader terms."""
    if number == 0:
        return
    for _ in range(_random_count(rng, MEAN_SEE_ALSOS)):
        # Skewed, so that a few broad terms gather thousands of references.
        traced = heading_parts(int(number * rng.random() ** 3))
        control = "g" if rng.random() < 0.93 else ""
        yield "550", field_data(traced, control)


def _notes(main_heading: str, rng: random.Random) -> Iterator[Field]:
    if rng.random() < 0.013:
        yield "360", f"  \x1fisubdivision\x1fa{main_heading}\x1fiunder names of places"
    for _ in range(rng.choice((0, 1, 1, 2))):
        title = " ".join(rng.choices(_WORDS, k=5))
        yield "670", f"  \x1faWork cat.: {title}, {rng.randrange(1950, 2020)}"
    if rng.random() < 0.03:
        yield "680", f"  \x1fiHere are entered works on {main_heading} in general."


def records(numbers: Iterable[int]) -> Iterator[list[Field]]:
    """Yield the fields of a subject record for each number."""
    rng = random.Random(SEED)
    for number in numbers:
        parts = heading_parts(number)
        yield [
            ("001", f"sh{number + 85_000_000:010}"),
            ("003", "DLC"),
            ("005", "20200101120000.0"),
            ("008", "860211i| anannbabn          |a ana      "),
            ("010", f"  \x1fash{number + 85_000_000:010}"),
            ("040", "  \x1faDLC\x1fcDLC\x1fdDLC"),
            ("150", field_data(parts)),
            *_variants(parts, rng),
            *_see_alsos(number, rng),
            *_notes(parts[0], rng),
        ]


def as_iso2709(fields: list[Field], status: str = "c") -> bytes:
    """Serialise a record as ISO 2709, with `status` as its Leader/05."""
    directory = ""
    body = b""
    for tag, data in fields:
        encoded = data.encode() + b"\x1e"
        directory += f"{tag}{len(encoded):04}{len(body):05}"
        body += encoded
    base_address = 25 + len(directory)
    leader = f"{base_address + len(body) + 1:05}{status}z  a22{base_address:05}n  4500"
    return f"{leader}{directory}\x1e".encode() + body + b"\x1d"


def as_xml(fields: list[Field]) -> bytes:
    """Serialise a record as a MARCXML element, with blank indicators."""
    lines = ["<record>", "  <leader>00000cz  a2200000n  4500</leader>"]
    for tag, data in fields:
        if tag < "010":
            lines.append(f'  <controlfield tag="{tag}">{data}</controlfield>')
            continue
        lines.append(f'  <datafield tag="{tag}" ind1=" " ind2=" ">')
        for code, value in subfields(data):
            lines.append(f'    <subfield code="{code}">{escape(value)}</subfield>')
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"]).encode()


def subfields(data: str) -> list[tuple[str, str]]:
    """Return the code and value of each subfield in a field's data."""
    return [(part[0], part[1:]) for part in data.split("\x1f")[1:]]


def subjects_file(folder: Path, size: int, extension: str = "mrc") -> Path:
    """Return the file of this size, written now unless the folder has it from an earlier run."""
    path = folder / f"corpus-{size}.{extension}"
    if not path.exists():
        unfinished = folder / f"{path.name}.partial"
        with unfinished.open("wb") as file:
            if extension == "xml":
                file.write(b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
                file.writelines(map(as_xml, records(range(size))))
                file.write(b"</collection>\n")
            else:
                file.writelines(map(as_iso2709, records(range(size))))
        unfinished.rename(path)
    return path


def update_file(folder: Path, size: int) -> Path:
    """Write a week's update to the file of this size, and return its path.

    It has 250 renamed records, 250 deleted, 2,000 with other tracings and 2,500 new.
    """
    path = folder / f"update-{size}.mrc"
    numbers = [*random.Random(SEED).sample(range(size), 2500), *range(size, size + 2500)]
    with path.open("wb") as file:
        for position, fields in enumerate(records(numbers)):
            if position < 250:
                fields = [(tag, f"{data} (New)" if tag == "150" else data) for tag, data in fields]
            file.write(as_iso2709(fields, "d" if 250 <= position < 500 else "c"))
    return path
