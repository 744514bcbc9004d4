"""Generate the files of a library's weekly routine, to go with the subject file of a size.

Each function returns its file, written now unless the folder has it from an earlier run.
"""

import csv
import random
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from corpus import SEED, Field, as_iso2709, field_data, heading_parts, heading_text, subjects_file

RECORDS_PER_CHANGE = 920  # 500 in 460,000
BROADEST = 10  # the corpus's first records have the most narrower terms
LOCAL_TERMS = 50


def week_file(folder: Path, size: int) -> Path:
    """Return the update file that has only the week's changed records."""
    changed = _changed_numbers(size)
    records = (
        _change(record, number)
        for number, record in enumerate(_split(subjects_file(folder, size)))
        if number in changed
    )
    return write_once(folder / f"week-{size}.mrc", records)


def export_file(folder: Path, size: int) -> Path:
    """Return the full export: all the records, with the week's changes."""
    changed = _changed_numbers(size)
    records = (
        _change(record, number) if number in changed else record
        for number, record in enumerate(_split(subjects_file(folder, size)))
    )
    return write_once(folder / f"export-{size}.mrc", records)


def first_records_file(folder: Path, size: int, count: int) -> Path:
    """Return the file of the first records, unchanged. They are the broad terms."""
    records = islice(_split(subjects_file(folder, size)), count)
    return write_once(folder / f"first-{count}-of-{size}.mrc", records)


def catalogue_file(folder: Path, size: int) -> Path:
    """Return bibliographic records that use a tenth of the headings, some of them often."""
    return write_once(folder / f"catalogue-{size}.mrc", _titles(size))


def local_terms_file(folder: Path, size: int) -> Path:
    """Return a `--prefer` table. Five of its headings are broad terms, and the week changes two."""
    broad = [3, 7, 12, 20, 40]
    others = random.Random(SEED + 2).sample(range(100, size), LOCAL_TERMS - len(broad))
    path = folder / f"terms-{size}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["heading", "use", "show"])
        for row, number in enumerate([*broad, *others]):
            use = f"{heading_parts(number)[0]} (Local term {row})"
            table.writerow([heading_text(number), use, "no" if row % 5 == 4 else ""])
    return path


def _changed_numbers(size: int) -> set[int]:
    count = max(size // RECORDS_PER_CHANGE - BROADEST, 0)
    return {*range(BROADEST), *random.Random(SEED).sample(range(BROADEST, size), count)}


def _change(record: bytes, number: int) -> bytes:
    """Return a record's next version.

    The broadest term is renamed. A fifth of the narrow ones gain a broader term, and all the rest
    gain a variant.
    """
    main, *subdivisions = heading_parts(number)
    replaced = {"005": "20200108120000.0"}
    if number == 0:
        replaced["150"] = field_data([f"{main} (Renamed)", *subdivisions])
        added = ("450", field_data([main, *subdivisions], "nne"))
    elif number >= BROADEST and number % 5 == 0:
        added = ("550", field_data(heading_parts(number // 2), "g"))
    else:
        added = ("450", field_data([f"{main} this week", *subdivisions]))
    fields = [(tag, replaced.get(tag, data)) for tag, data in _fields(record)]
    return as_iso2709(sorted([*fields, added], key=lambda field: field[0]))


def _titles(size: int) -> Iterator[bytes]:
    """Yield a title for each used heading, with a second subject that is often a common one."""
    rng = random.Random(SEED + 1)
    used = rng.sample(range(size), size // 10)
    for position, number in enumerate(used):
        common = used[int(len(used) * rng.random() ** 3)]
        fields = [
            ("001", f"b{position:08}"),
            ("245", f"00\x1faTitle {position}"),
            *(("650", " 0" + field_data(heading_parts(each))[2:]) for each in (number, common)),
        ]
        record = as_iso2709(fields)
        yield record[:6] + b"am" + record[8:]  # Leader/06-07: a book


def _split(path: Path) -> Iterator[bytes]:
    """Yield each record of an ISO 2709 file, undecoded."""
    with path.open("rb") as file:
        while length := file.read(5):
            yield length + file.read(int(length) - 5)


def _fields(record: bytes) -> list[Field]:
    """Return the fields of a record that `as_iso2709` wrote."""
    directory, *values, _ = record[24:].decode().split("\x1e")
    tags = [directory[start : start + 3] for start in range(0, len(directory), 12)]
    return list(zip(tags, values, strict=True))


def write_once(path: Path, records: Iterable[bytes]) -> Path:
    if not path.exists():
        unfinished = path.with_name(f"{path.name}.partial")
        with unfinished.open("wb") as file:
            file.writelines(records)
        unfinished.rename(path)
    return path
