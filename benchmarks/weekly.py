"""Measure a library's weekly routine, each step against doing the same from nothing."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from corpus import subjects_file
from measuring import Cost, Row, measure, pymarc, time_ratio, xrefgen
from weekly_files import (
    catalogue_file,
    export_file,
    first_records_file,
    local_terms_file,
    week_file,
)

FIRST_RECORDS = 5000


def rows(folder: Path, size: int, with_site: bool = True) -> Iterator[Row]:
    """Measure every step of the routine on an index of this size."""
    source = subjects_file(folder, size)
    week = week_file(folder, size)
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        last_week = Path(temporary, "last-week.xref")
        this_week = Path(temporary, "this-week.xref")
        other = Path(temporary, "other.xref")

        build = _run("build", source, last_week)
        update = _run("build", last_week, this_week, week)
        yield _row(f"the week's update of {size:,} records", "0.3 × a fresh build", update, build)

        for flag, file in (
            ("--used-in", catalogue_file(folder, size)),
            ("--prefer", local_terms_file(folder, size)),
        ):
            build_with_flag = _run("build", source, other, flag, file)
            update = _run("build", other, other, week)
            other.unlink()
            yield _row(f"the same with `{flag}`", "0.3 × such a build", update, build_with_flag)

        first_records = first_records_file(folder, size, FIRST_RECORDS)
        for which, file in ((f"the first {FIRST_RECORDS:,}", first_records), ("all", source)):
            update = _run("build", last_week, other, file)
            other.unlink()
            yield _unchanged_row(which, update, measure(*pymarc(file)), build)

        export = _run("build", last_week, other, export_file(folder, size), "--full-export")
        other.unlink()
        yield _row("`--full-export`, with the week's changes", "0.6 × a fresh build", export, build)

        changes = _run("changes", last_week, Path(temporary, "changes.txt"), this_week)
        yield _row("`changes` between the two indexes", "0.15 × a fresh build", changes, build)

        if with_site:
            site = Path(temporary, "site")
            fresh_site = _run("site", last_week, site)
            next_site = _run("site", this_week, site)
            yield _row("`site` over last week's", "0.4 × a fresh site", next_site, fresh_site)


def _run(command: str, source: Path, output: Path, *arguments: object) -> Cost:
    return measure(*xrefgen(command, source, output, *arguments), watch=True)


def _row(work: str, target: str, cost: Cost, baseline: Cost) -> Row:
    return Row(
        work=work,
        target=f"{target}; 500 MB",
        measured=f"{time_ratio(cost, baseline)}; {cost.memory_mb:.0f} MB",
    )


def _unchanged_row(which: str, update: Cost, reading: Cost, build: Cost) -> Row:
    """Return the row for records that are given again, with both parts of the time allowed."""
    allowed = Cost(seconds=reading.seconds + 0.1 * build.seconds)
    parts = f"{reading.seconds:.3g} s to read, {build.seconds:.3g} s to build"
    return Row(
        work=f"{which} records given again, unchanged",
        target="1.0 × (pymarc reading them + 0.1 × a fresh build); 500 MB",
        measured=f"{time_ratio(update, allowed)}, from {parts}; {update.memory_mb:.0f} MB",
    )
