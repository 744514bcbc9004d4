"""Prints the table in docs/performance.md. Each figure is of whole processes, in this one run.

python benchmarks/run.py [--folder DIR] [--only WORK ...]
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import searches
import service
import stored
from corpus import corpus
from measuring import XREFGEN, Row, against, measure, pymarc, ratio, xrefgen

READ_XML = "import sys, pymarc\npymarc.map_xml(lambda record: None, sys.argv[1])"
RECORDS_TO_ENTRIES = 0.745  # the corpus has about 1.34 index entries to a record


def index(folder: Path) -> Iterator[Row]:
    source = corpus(folder, 460_000)
    found = ratio(xrefgen("index", source, folder / "out.txt"), pymarc(source), 3)
    yield "`index` to text, 460,000 records, ISO 2709", "1.0 × pymarc reading it", found


def xml(folder: Path) -> Iterator[Row]:
    source = corpus(folder, 460_000, "xml")
    found = ratio(
        xrefgen("index", source, folder / "out.txt"), [sys.executable, "-c", READ_XML, source], 1
    )
    yield "the same from MARCXML", "1.0 × pymarc's `map_xml`", found


def scale(folder: Path) -> Iterator[Row]:
    small, middle, large = (
        measure(*xrefgen("index", corpus(folder, size), folder / "out.txt"), watch=True)
        for size in (400_000, 1_000_000, 4_000_000)
    )
    yield "peak memory, 1 million records", "500 MB", f"{middle.megabytes:.0f} MB"
    yield "peak memory, 4 million records", "no more", f"{large.megabytes:.0f} MB"
    yield "time, 4 million records", "12 × that of 400,000", against(large, small)


def show(folder: Path) -> Iterator[Row]:
    found = ratio(
        [*XREFGEN, "show", corpus(folder, 1), "--quiet"],
        [sys.executable, "-c", "import pymarc, jinja2"],
        21,
    )
    yield "`show`, one record", "1.5 × importing pymarc and Jinja", found


def pdf(folder: Path) -> Iterator[Row]:
    small, large = (
        measure(
            *xrefgen("index", corpus(folder, int(size * RECORDS_TO_ENTRIES)), folder / "out.pdf"),
            watch=True,
        )
        for size in (10_000, 100_000)
    )
    yield "PDF, 100,000 entries: memory", "1,000 MB", f"{large.megabytes:.0f} MB"
    yield "PDF, 100,000 entries: time", "12 × that of 10,000", against(large, small)


def site(folder: Path) -> Iterator[Row]:
    source, pages = corpus(folder, 100_000), folder / "site"
    baseline = sorted(measure(*pymarc(source)) for _ in range(3))[1]
    first = measure(*xrefgen("site", source, pages), watch=True)
    shutil.rmtree(pages)
    yield "`site`, 100,000 headings: time", "5 × pymarc reading them", against(first, baseline)
    yield "`site`, 100,000 headings: memory", "500 MB", f"{first.megabytes:.0f} MB"


def main() -> None:
    works = {work.__name__: work for work in (index, xml, scale, show, pdf, site)}
    works |= {f"stored-{size}": partial(stored.rows, size=size) for size in stored.SIZES}
    works |= {"search": searches.in_the_store, "site-search": searches.on_a_site}
    works |= {"opac": service.under_load, "opac-scale": service.at_ten_times}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the corpus here for later runs")
    parser.add_argument("--only", nargs="+", choices=works, default=list(works))
    arguments = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile every module
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores\n")
    print("| Work | Target: at most | Measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        measure(*xrefgen("index", corpus(folder, 1), folder / "out.txt"))
        for name in arguments.only:
            for row in works[name](folder):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
