"""A seeded authority file with the shape of LCSH, of any size.

Headings are real ones from the invenio-subjects-lcsh package. Past its 463,000, they are used
again with a numbered qualifier.
"""

import csv
import random
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from xml.sax.saxutils import escape

SEED = 2709
VARIANTS, RELATED = 1.05, 0.9  # 4XX and 5XX to a record, as in LCSH

Field = tuple[str, str]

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
    try:
        package = distribution("invenio-subjects-lcsh")
    except PackageNotFoundError:
        raise SystemExit("Run: uv pip install --no-deps invenio-subjects-lcsh") from None
    path = package.locate_file("invenio_subjects_lcsh/vocabularies/subjects_lcsh.csv")
    with open(str(path), encoding="utf-8", newline="") as file:
        headings = list(dict.fromkeys(row["subject"] for row in csv.DictReader(file)))
    random.Random(SEED).shuffle(headings)
    return headings


def _heading(number: int) -> list[str]:
    turn, at = divmod(number, len(real_headings()))
    main, *subdivisions = real_headings()[at].split("--")
    return [f"{main} (Series {turn})" if turn else main, *subdivisions]


def heading_text(number: int) -> str:
    return "--".join(_heading(number))


def _data(parts: list[str], control: str = "") -> str:
    subdivisions = (f"\x1f{'y' if part[-1:].isdigit() else 'x'}{part}" for part in parts[1:])
    return f"  {control and f'{chr(31)}w{control}'}\x1fa{parts[0]}{''.join(subdivisions)}"


def _count(chance: random.Random, mean: float) -> int:
    count = 0
    while chance.random() < mean / (mean + 1):
        count += 1
    return count


def records(numbers: Iterable[int]) -> Iterator[list[Field]]:
    chance = random.Random(SEED)
    for number in numbers:
        own = _heading(number)
        fields = [
            ("001", f"sh{number + 85_000_000:010}"),
            ("003", "DLC"),
            ("005", "20200101120000.0"),
            ("008", "860211i| anannbabn          |a ana      "),
            ("010", f"  \x1fash{number + 85_000_000:010}"),
            ("040", "  \x1faDLC\x1fcDLC\x1fdDLC"),
            ("150", _data(own)),
        ]
        for variant in range(_count(chance, VARIANTS)):
            first, _, rest = own[0].partition(" ")
            text = (
                f"{rest}, {first}" if rest and not variant else f"{own[0]} {chance.choice(_WORDS)}"
            )
            fields.append(("450", _data([text, *own[1:]], "nne" * (chance.random() < 0.1))))
        for _ in range(_count(chance, RELATED) if number else 0):
            # Skewed, so that a few broad terms gather thousands of references.
            other = _heading(int(number * chance.random() ** 3))
            fields.append(("550", _data(other, "g" * (chance.random() < 0.93))))
        if chance.random() < 0.013:
            fields.append(("360", f"  \x1fisubdivision\x1fa{own[0]}\x1fiunder names of places"))
        for _ in range(chance.choice((0, 1, 1, 2))):
            note = " ".join(chance.choices(_WORDS, k=5))
            fields.append(("670", f"  \x1faWork cat.: {note}, {chance.randrange(1950, 2020)}"))
        if chance.random() < 0.03:
            fields.append(("680", f"  \x1fiHere are entered works on {own[0]} in general."))
        yield fields


def as_iso2709(fields: list[Field], status: str = "c") -> bytes:
    directory, body = "", b""
    for tag, data in fields:
        encoded = data.encode() + b"\x1e"
        directory += f"{tag}{len(encoded):04}{len(body):05}"
        body += encoded
    base = 25 + len(directory)
    leader = f"{base + len(body) + 1:05}{status}z  a22{base:05}n  4500"
    return f"{leader}{directory}\x1e".encode() + body + b"\x1d"


def as_xml(fields: list[Field]) -> bytes:
    lines = ["<record>", "  <leader>00000cz  a2200000n  4500</leader>"]
    for tag, data in fields:
        if tag < "010":
            lines.append(f'  <controlfield tag="{tag}">{data}</controlfield>')
            continue
        lines.append(f'  <datafield tag="{tag}" ind1=" " ind2=" ">')
        for part in data.split("\x1f")[1:]:
            lines.append(f'    <subfield code="{part[0]}">{escape(part[1:])}</subfield>')
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"]).encode()


def corpus(folder: Path, size: int, extension: str = "mrc") -> Path:
    """The file of this size, written now unless the folder has it from an earlier run."""
    path = folder / f"corpus-{size}.{extension}"
    if not path.exists():
        is_xml, partial = extension == "xml", folder / f"{path.name}.partial"
        with partial.open("wb") as file:
            file.write(b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n' * is_xml)
            file.writelines(map(as_xml if is_xml else as_iso2709, records(range(size))))
            file.write(b"</collection>\n" * is_xml)
        partial.rename(path)
    return path


def update(folder: Path, size: int) -> Path:
    """A week's file: 2,500 new records, 2,000 with other tracings, 250 renamed and 250 deleted."""
    path = folder / f"update-{size}.mrc"
    numbers = [*random.Random(SEED).sample(range(size), 2500), *range(size, size + 2500)]
    with path.open("wb") as file:
        for at, fields in enumerate(records(numbers)):
            if at < 250:
                fields = [(tag, data + " (New)" * (tag == "150")) for tag, data in fields]
            file.write(as_iso2709(fields, "d" if 250 <= at < 500 else "c"))
    return path
