"""Measure building a stored index, updating it and reading it."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from corpus import heading_text, subjects_file, update_file
from measuring import (
    XREFGEN,
    Cost,
    Row,
    compare_commands,
    disk_row,
    file_row,
    measure,
    memory_row,
    pymarc,
    time_ratio,
    xrefgen,
)

SMALL = 460_000
LARGE = 4_600_000
SIZES = (SMALL, LARGE)


def stored_index(folder: Path, size: int) -> Path:
    """Return the stored index of this size, built now unless the folder has it already."""
    path = folder / f"corpus-{size}.xref"
    if not path.exists():
        measure(*xrefgen("build", subjects_file(folder, size), path))
    return path


@cache
def _index_cost(folder: Path, source: Path) -> Cost:
    return measure(*xrefgen("index", source, folder / "out.txt"), watch=True)


def at_ten_times(folder: Path) -> Iterator[Row]:
    """Measure how `index` scales to ten times the records."""
    small, large = (_index_cost(folder, subjects_file(folder, size)) for size in SIZES)
    yield Row(
        work="`index`, 4,600,000 records",
        target="12 × that of 460,000",
        measured=time_ratio(large, small),
    )
    yield memory_row(large)


def rows(folder: Path, size: int) -> Iterator[Row]:
    """Measure `build`, an update, `show` and `index` on a stored index of this size."""
    source = subjects_file(folder, size)
    stored = folder / f"corpus-{size}.xref"

    stored.unlink(missing_ok=True)
    build_cost = measure(*xrefgen("build", source, stored), watch=True)
    yield Row(
        work=f"`build`, {size:,} records",
        target="1.7 × pymarc reading them",
        measured=time_ratio(build_cost, measure(*pymarc(source))),
    )
    yield memory_row(build_cost)
    yield file_row(stored, source)
    yield disk_row(build_cost, stored)

    updated = folder / "next.xref"
    update_cost = measure(*xrefgen("build", stored, updated, update_file(folder, size)))
    updated.unlink()
    yield Row(
        work="an update of 5,000 records",
        target="0.5 × the build",
        measured=time_ratio(update_cost, build_cost),
    )

    show_heading = [*XREFGEN, "show", "--quiet", stored, "--heading", heading_text(size // 2)]
    show_one_record = [*XREFGEN, "show", "--quiet", subjects_file(folder, 1)]
    yield Row(
        work="`show --heading` on it",
        target="1.5 × `show` on one record",
        measured=compare_commands(show_heading, show_one_record, turns=21),
    )
    yield Row(
        work="`index` on it",
        target="0.4 × `index` on the MARC file",
        measured=time_ratio(_index_cost(folder, stored), _index_cost(folder, source)),
    )
