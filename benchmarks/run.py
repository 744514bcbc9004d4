"""Print each benchmark beside its target. Each figure is of whole processes, in this one run.

python benchmarks/run.py [--folder DIR] [--size N] [--largest N] [--quick] [--only WORK ...]
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import collection
import largest
import linked_data
import printing
import release
import searches
import service
import stored
import weekly
import wordings
from corpus import subjects_file
from measuring import (
    XREFGEN,
    Row,
    compare_commands,
    measure,
    median_cost,
    memory_row,
    pymarc,
    time_ratio,
    xrefgen,
)
from names import names_file

READ_XML = "import sys, pymarc\npymarc.map_xml(lambda record: None, sys.argv[1])"
SITE_SIZE = 100_000

Benchmark = Callable[[Path], Iterator[Row]]


def index(folder: Path, size: int, shape: str) -> Iterator[Row]:
    """Measure `index` and `check` on "names" or "subjects", taking turns with pymarc."""
    source = names_file(folder, size) if shape == "names" else subjects_file(folder, size)
    output = folder / "out.txt"
    pymarc_costs = []
    index_costs = []
    check_costs = []
    for _ in range(3):
        pymarc_costs.append(measure(*pymarc(source)))
        index_costs.append(measure(*xrefgen("index", source, output), watch=True))
        check_costs.append(measure(*xrefgen("check", source, output), watch=True, statuses=(0, 1)))
    index_cost = median_cost(index_costs)
    yield Row(
        work=f"`index` to text, {size:,} {shape}, ISO 2709",
        target="0.8 × pymarc reading them",
        measured=time_ratio(index_cost, median_cost(pymarc_costs)),
    )
    yield memory_row(index_cost)
    yield Row(
        work="`check` on them",
        target="1.0 × `index`",
        measured=time_ratio(median_cost(check_costs), index_cost),
    )
    yield memory_row(median_cost(check_costs))


def xml(folder: Path, size: int) -> Iterator[Row]:
    """Measure `index` on MARCXML."""
    source = subjects_file(folder, size, "xml")
    command = xrefgen("index", source, folder / "out.txt")
    baseline = [sys.executable, "-c", READ_XML, source]
    yield Row(
        work=f"`index` to text, {size:,} subjects, MARCXML",
        target="1.0 × pymarc's `map_xml`",
        measured=compare_commands(command, baseline, turns=1),
    )


def show(folder: Path) -> Iterator[Row]:
    """Measure how quickly `show` starts."""
    command = [*XREFGEN, "show", subjects_file(folder, 1), "--quiet"]
    baseline = [sys.executable, "-c", "import pymarc, jinja2"]
    yield Row(
        work="`show`, one record",
        target="1.5 × importing pymarc and Jinja",
        measured=compare_commands(command, baseline, turns=21),
    )


def site(folder: Path, size: int) -> Iterator[Row]:
    """Measure the first build of a site."""
    source = subjects_file(folder, size)
    site_folder = folder / "site"
    baseline = median_cost([measure(*pymarc(source)) for _ in range(3)])
    cost = measure(*xrefgen("site", source, site_folder), watch=True)
    shutil.rmtree(site_folder)
    yield Row(
        work=f"`site`, {size:,} headings: time",
        target="6 × pymarc reading them",
        measured=time_ratio(cost, baseline),
    )
    yield memory_row(cost, work=f"`site`, {size:,} headings: memory")


def benchmarks_by_name(
    size: int, largest_size: int, real_files: list[Path], checkout: Path | None
) -> dict[str, Benchmark]:
    """Return every benchmark, in the order of the table, by the name that `--only` takes."""
    beside_release = {
        "release": partial(release.rows, size=size, release=checkout),
        "release-site": partial(release.site_rows, size=size, release=checkout),
        "release-pdf": partial(release.pdf_rows, size=size, release=checkout),
    }
    return (beside_release if checkout else {}) | {
        "index-subjects": partial(index, size=size, shape="subjects"),
        "index-names": partial(index, size=size, shape="names"),
        "xml": partial(xml, size=460_000),
        "linked-data": partial(linked_data.rows, size=size),
        "one-label": linked_data.with_one_label,
        "show": show,
        "site": partial(site, size=SITE_SIZE),
        f"stored-{stored.SMALL}": partial(stored.rows, size=stored.SMALL),
        f"stored-{stored.LARGE}": partial(stored.rows, size=stored.LARGE),
        "weekly": partial(weekly.rows, size=size),
        "weekly-large": partial(weekly.rows, size=10 * size, with_site=False),
        "collection": partial(collection.rows, size=size),
        "scale": stored.at_ten_times,
        "search": searches.in_the_store,
        "site-search": searches.on_a_site,
        "wordings": partial(wordings.in_real_files, files=real_files),
        "wordings-among-all": partial(wordings.among_all_lcsh, files=real_files),
        "opac": service.under_load,
        "opac-idle": service.with_idle_connections,
        "opac-scale": service.at_ten_times,
        "pdf": partial(printing.rows, size=size),
        "book": printing.book_rows,
        "largest": partial(largest.rows, size=largest_size),
    }


def quick_benchmarks_by_name(size: int) -> dict[str, Benchmark]:
    """Return the benchmarks of `--quick`, at a tenth of their size.

    The others are about the full size itself, or are slow at any size.
    """
    tenth = size // 10
    return {
        "index-subjects": partial(index, size=tenth, shape="subjects"),
        "index-names": partial(index, size=tenth, shape="names"),
        "xml": partial(xml, size=tenth),
        "linked-data": partial(linked_data.rows, size=tenth),
        "show": show,
        "site": partial(site, size=SITE_SIZE // 10),
        "stored": partial(stored.rows, size=tenth),
        "weekly": partial(weekly.rows, size=tenth),
    }


def main() -> None:
    """Run the chosen benchmarks, and print each row as soon as it is measured."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the corpus here for later runs")
    parser.add_argument(
        "--size", type=int, default=460_000, help="records, for index, linked data, weekly, PDF"
    )
    parser.add_argument("--largest", type=int, default=12_000_000, help="records, for largest")
    parser.add_argument(
        "--records", type=Path, nargs="+", default=[], help="real files for wordings, LCSH first"
    )
    parser.add_argument("--release", type=Path, help="a checkout of a release to compare with")
    parser.add_argument("--quick", action="store_true", help="the main rows, at a tenth the size")
    parser.add_argument("--only", nargs="+", metavar="WORK")
    arguments = parser.parse_args()
    benchmarks = benchmarks_by_name(
        arguments.size, arguments.largest, arguments.records, arguments.release
    )
    if arguments.quick:
        benchmarks = quick_benchmarks_by_name(arguments.size)
    if set(arguments.only or ()) - set(benchmarks):
        parser.error(f"the works are {', '.join(benchmarks)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile every module
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores\n")
    print("| Work | Target: at most | Measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        measure(*xrefgen("index", subjects_file(folder, 1), folder / "out.txt"))
        for name in arguments.only or benchmarks:
            for row in benchmarks[name](folder):
                print(f"| {row.work} | {row.target} | {row.measured} |", flush=True)


if __name__ == "__main__":
    main()
