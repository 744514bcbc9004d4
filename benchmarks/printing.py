"""Measure the memory and time of a PDF in each layout."""

from collections.abc import Iterator
from pathlib import Path

import pikepdf
from corpus import subjects_file
from measuring import Cost, Row, measure, memory_row, time_ratio, xrefgen

LAYOUTS = ("thesaurus", "cards", "references", "hierarchy")  # the slowest first


def rows(folder: Path, size: int) -> Iterator[Row]:
    """Measure every layout, on `size` records and on a tenth as many."""
    sources = [subjects_file(folder, count) for count in (size // 10, size)]
    for layout in LAYOUTS:
        yield from _measure_layout(sources, size, layout)


def book_rows(folder: Path, size: int = 5000) -> Iterator[Row]:
    """Compare a book of four parts with the same parts made separately."""
    command = xrefgen("index", subjects_file(folder, size), folder / "book.pdf", "--phrases", "iso")
    parts = [f"--layout={name}" for name in ("thesaurus", "hierarchy", "systematic", "rotated")]
    separately = Cost(seconds=sum(measure(*command, part).seconds for part in parts))
    yield Row(
        work=f"PDF, a book of four parts, {size:,} terms",
        target="1.0 × its parts made separately",
        measured=time_ratio(measure(*command, *parts), separately),
    )


def _measure_layout(sources: list[Path], size: int, layout: str) -> list[Row]:
    """Return the rows for one layout. `sources` are the small file and then the large one."""
    command, *options = ["cards"] if layout == "cards" else ["index", "--layout", layout]
    ms_per_page = []
    for source in sources:
        book = source.with_name(f"{layout}.pdf")
        cost = measure(*xrefgen(command, source, book, *options), watch=True)
        with pikepdf.open(book, inherit_page_attributes=False) as pdf:
            pages = int(pdf.Root.Pages.Count)
        ms_per_page.append(1000 * cost.seconds / pages)
    small, large = ms_per_page
    work = f"PDF, {layout}, {size:,} records, {pages:,} pages: memory"
    return [
        memory_row(cost, work=work, target="1,500 MB"),
        Row(
            work="its time for a page",
            target="1.2 × that for a tenth of the records",
            measured=f"{large / small:.2f} × ({large:.0f} ms against {small:.0f} ms)",
        ),
    ]
