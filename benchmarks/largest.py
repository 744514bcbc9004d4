"""A stored index of name-shaped records, by default as many as the LC name file has."""

from collections.abc import Iterator
from pathlib import Path

from measuring import XREFGEN, Cost, Row, against, measure, pymarc, xrefgen
from names import heading_text, names


def rows(folder: Path, size: int) -> Iterator[Row]:
    source, stored = names(folder, size), folder / "largest.xref"
    week = names(folder, 5000, size - 2500)  # half changed, half new
    built = measure(*xrefgen("build", source, stored), watch=True)
    sample = min(size, 100_000)
    reading = Cost(measure(*pymarc(names(folder, sample))).seconds * size / sample)
    yield f"`build`, {size:,} names", "1.7 × pymarc reading them", against(built, reading)
    yield "its memory", "500 MB", f"{built.megabytes:.0f} MB"
    kept, given = stored.stat().st_size, source.stat().st_size
    yield "its file", "3 × the input", f"{kept / given:.2f} × ({kept / 1e9:.1f} GB)"
    yield "the most disk that it took, that file included", "", f"{built.gigabytes:.1f} GB"
    updated = measure(*xrefgen("build", stored, stored, week))
    yield "an update of 5,000 records", "0.5 × the build", against(updated, built)
    heading = heading_text(size // 2)
    for command, flag in (("show", "--heading"), ("search", "--query")):
        asked = measure(*XREFGEN, command, stored, flag, heading, "--quiet")
        yield f"`{command} {flag}` on it", "", f"{asked.seconds:.2f} s"
    stored.unlink()
