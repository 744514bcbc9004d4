"""Measure a stored index of name-shaped records, by default as many as the LC name file has."""

from collections.abc import Iterator
from pathlib import Path

from measuring import (
    XREFGEN,
    Cost,
    Row,
    disk_row,
    file_row,
    measure,
    memory_row,
    pymarc,
    time_ratio,
    xrefgen,
)
from names import heading_text, names_file


def rows(folder: Path, size: int) -> Iterator[Row]:
    """Measure building the index, updating it and finding one heading in it."""
    source = names_file(folder, size)
    update = names_file(folder, 5000, first=size - 2500)  # half changed, half new
    stored = folder / "largest.xref"

    build_cost = measure(*xrefgen("build", source, stored), watch=True)
    # pymarc's time is extrapolated from a sample.
    sample_size = min(size, 100_000)
    sample_cost = measure(*pymarc(names_file(folder, sample_size)))
    pymarc_cost = Cost(seconds=sample_cost.seconds * size / sample_size)
    yield Row(
        work=f"`build`, {size:,} names",
        target="1.7 × pymarc reading them",
        measured=time_ratio(build_cost, pymarc_cost),
    )
    yield memory_row(build_cost)
    yield file_row(stored, source)
    yield disk_row(build_cost, stored)

    update_cost = measure(*xrefgen("build", stored, stored, update), watch=True)
    yield Row(
        work="an update of 5,000 records",
        target="0.5 × the build",
        measured=time_ratio(update_cost, build_cost),
    )
    yield memory_row(update_cost)

    heading = heading_text(size // 2)
    for command, flag in (("show", "--heading"), ("search", "--query")):
        cost = measure(*XREFGEN, command, stored, flag, heading, "--quiet")
        yield Row(work=f"`{command} {flag}` on it", target="", measured=f"{cost.seconds:.2f} s")
    stored.unlink()
