"""The memory and time of a PDF in each layout."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pikepdf
from corpus import corpus
from measuring import Row, measure, xrefgen

LAYOUTS = ("thesaurus", "cards", "references", "hierarchy")  # the slowest first


def rows(folder: Path, size: int) -> Iterator[Row]:
    sources = [corpus(folder, records) for records in (size // 10, size)]
    with ThreadPoolExecutor(2) as threads:  # typesetting takes one core
        for some in threads.map(partial(_layout, sources, size), LAYOUTS):
            yield from some


def _layout(sources: list[Path], size: int, layout: str) -> list[Row]:
    command, *more = ["cards"] if layout == "cards" else ["index", "--layout", layout]
    book, paces = sources[0].with_name(f"{layout}.pdf"), []
    for source in sources:
        cost = measure(*xrefgen(command, source, book, *more), watch=True)
        with pikepdf.open(book, inherit_page_attributes=False) as pdf:
            pages = int(pdf.Root.Pages.Count)
        paces.append(1000 * cost.seconds / pages)
    pace = f"{paces[1] / paces[0]:.2f} × ({paces[1]:.0f} ms against {paces[0]:.0f} ms)"
    work = f"PDF, {layout}, {size:,} records, {pages:,} pages: memory"
    return [
        (work, "800 MB", f"{cost.megabytes:.0f} MB"),
        ("its time for a page", "1.2 × that for a tenth of the records", pace),
    ]
