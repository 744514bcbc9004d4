"""Building a stored index, updating it and reading it."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from corpus import corpus, heading_text, update
from measuring import XREFGEN, Cost, Row, against, measure, pymarc, ratio, xrefgen

SIZES = (460_000, 4_600_000)


def built(folder: Path, size: int) -> Path:
    path = folder / f"corpus-{size}.xref"
    if not path.exists():
        measure(*xrefgen("build", corpus(folder, size), path))
    return path


@cache
def _indexed(folder: Path, source: Path) -> Cost:
    return measure(*xrefgen("index", source, folder / "out.txt"), watch=True)


def at_ten_times(folder: Path) -> Iterator[Row]:
    small, large = (_indexed(folder, corpus(folder, size)) for size in SIZES)
    yield "`index`, 4,600,000 records", "12 × that of 460,000", against(large, small)
    yield "its memory", "500 MB", f"{large.megabytes:.0f} MB"


def rows(folder: Path, size: int) -> Iterator[Row]:
    source, path, of = corpus(folder, size), folder / f"corpus-{size}.xref", f"{size:,} records"
    build = measure(*xrefgen("build", source, path), watch=True)
    yield f"`build`, {of}", "1.7 × pymarc reading them", against(build, measure(*pymarc(source)))
    yield "its memory", "500 MB", f"{build.megabytes:.0f} MB"
    yield "its file", "3 × the input", f"{path.stat().st_size / source.stat().st_size:.2f} ×"
    week = measure(*xrefgen("build", path, folder / "next.xref", update(folder, size)))
    (folder / "next.xref").unlink()
    yield "an update of 5,000 records", "0.5 × the build", against(week, build)
    show = [*XREFGEN, "show", "--quiet"]
    found = ratio(
        [*show, path, "--heading", heading_text(size // 2)], [*show, corpus(folder, 1)], 21
    )
    yield "`show --heading` on it", "1.5 × `show` on one record", found
    found = against(_indexed(folder, path), _indexed(folder, source))
    yield "`index` on it", "0.4 × `index` on the MARC file", found
