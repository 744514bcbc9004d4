"""Prints the table in docs/performance.md. Each figure is of whole processes, in this one run.

python benchmarks/run.py [--folder DIR] [--size N] [--largest N] [--only WORK ...]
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

import largest
import printing
import searches
import service
import stored
from corpus import corpus
from measuring import XREFGEN, Row, against, measure, median, pymarc, ratio, xrefgen
from names import names

READ_XML = "import sys, pymarc\npymarc.map_xml(lambda record: None, sys.argv[1])"


def index(folder: Path, size: int, shape: str) -> Iterator[Row]:
    source = (names if shape == "names" else corpus)(folder, size)
    turns = [
        (
            measure(*pymarc(source)),
            measure(*xrefgen("index", source, folder / "out.txt"), watch=True),
            measure(*xrefgen("check", source, folder / "out.txt"), watch=True, statuses=(0, 1)),
        )
        for _ in range(3)
    ]
    theirs, ours, checked = map(median, zip(*turns, strict=True))
    work = f"`index` to text, {size:,} {shape}, ISO 2709"
    yield work, "0.8 × pymarc reading them", against(ours, theirs)
    yield "its memory", "500 MB", f"{ours.megabytes:.0f} MB"
    yield "`check` on them", "1.0 × `index`", against(checked, ours)


def xml(folder: Path) -> Iterator[Row]:
    source = corpus(folder, 460_000, "xml")
    found = ratio(
        xrefgen("index", source, folder / "out.txt"), [sys.executable, "-c", READ_XML, source], 1
    )
    yield "`index` to text, 460,000 subjects, MARCXML", "1.0 × pymarc's `map_xml`", found


def show(folder: Path) -> Iterator[Row]:
    found = ratio(
        [*XREFGEN, "show", corpus(folder, 1), "--quiet"],
        [sys.executable, "-c", "import pymarc, jinja2"],
        21,
    )
    yield "`show`, one record", "1.5 × importing pymarc and Jinja", found


def site(folder: Path) -> Iterator[Row]:
    source, pages = corpus(folder, 100_000), folder / "site"
    baseline = median(measure(*pymarc(source)) for _ in range(3))
    first = measure(*xrefgen("site", source, pages), watch=True)
    shutil.rmtree(pages)
    yield "`site`, 100,000 headings: time", "5 × pymarc reading them", against(first, baseline)
    yield "`site`, 100,000 headings: memory", "500 MB", f"{first.megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the corpus here for later runs")
    parser.add_argument("--size", type=int, default=460_000, help="records, for index and PDF")
    parser.add_argument("--largest", type=int, default=12_000_000, help="records, for largest")
    parser.add_argument("--only", nargs="+", metavar="WORK")
    arguments = parser.parse_args()
    size = arguments.size
    works: dict[str, Callable[[Path], Iterator[Row]]] = {
        f"index-{shape}": partial(index, size=size, shape=shape) for shape in ("subjects", "names")
    }
    works |= {work.__name__: work for work in (xml, show, site)}
    works |= {f"stored-{size}": partial(stored.rows, size=size) for size in stored.SIZES}
    works["scale"] = stored.at_ten_times
    works |= {"search": searches.in_the_store, "site-search": searches.on_a_site}
    works |= {"opac": service.under_load, "opac-scale": service.at_ten_times}
    works["pdf"] = partial(printing.rows, size=size)
    works["largest"] = partial(largest.rows, size=arguments.largest)
    if set(arguments.only or ()) - set(works):
        parser.error(f"the works are {', '.join(works)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile every module
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores\n")
    print("| Work | Target: at most | Measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        measure(*xrefgen("index", corpus(folder, 1), folder / "out.txt"))
        for name in arguments.only or works:
            for row in works[name](folder):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
