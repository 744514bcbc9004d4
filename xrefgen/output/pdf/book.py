"""An index as a book.

Typst's memory grows with its document, so a long index is set in parts. Each part but the last is
cut at the last page that begins with a whole entry, and what follows starts the next part. So no
page is left half empty, and the joins cannot be seen.
"""

from collections.abc import Iterable
from typing import IO, Any, NamedTuple

from xrefgen.language.wording import wording_for
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.binding import Binder
from xrefgen.output.pdf.press import Press, open_press
from xrefgen.output.templates import frame
from xrefgen.report import Report
from xrefgen.settings import Settings

PART_SIZE = 1_200_000  # characters of source, for each of which Typst needs about 330 bytes


class Drawing(NamedTuple):
    anchor: str
    letter: str
    source: str


class _Position(NamedTuple):
    page: int  # in the part, from 1
    x: float
    y: float
    last_page: int


def write_book(
    drawings: Iterable[Drawing],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    families = fonts.families(settings, fonts.BOOK_FACE)
    page: dict[str, Any] = {"paper": settings.paper, "columns": settings.columns, "fonts": families}
    variables = variables | page | {"symbols": settings.phrases == "symbols"}
    binder = Binder()
    with open_press(settings) as press:
        part: list[Drawing] = []
        size = done = 0
        for drawing in drawings:
            if size > PART_SIZE:
                kept = _set_part(press, binder, part, variables, last=False)
                part, size, done = part[kept:], 0, done + kept
                expected = binder.pages * variables["counts"]["entries"] // done + 1
                report.progress("Typesetting", binder.pages, expected, "pages")
            part.append(drawing)
            size += len(drawing.source)
        _set_part(press, binder, part, variables, last=True)
        fonts.report_missing(press, families, report)
        report.progress("Typesetting", binder.pages, binder.pages, "pages")
        binder.save(out)
        report.counts["pages"] += binder.pages


def _set_part(
    press: Press, binder: Binder, part: list[Drawing], variables: dict[str, Any], last: bool
) -> int:
    """Returns how many of its entries were kept."""
    before = binder.pages
    wording = wording_for(press.settings, True)
    head, tail = frame(wording, "print/document.typ", first_page=before + 1, **variables)
    # Tags describe a whole document, so they cannot survive the joining of parts.
    body = "".join(each.source for each in part)
    path, found = press.typeset(head + body + tail, tagged=last and not before)
    positions = [_Position(*position) for position in found or ()]
    kept, pages = len(part), None
    if not last and len(positions) == len(part):
        for at in range(len(part) - 1, 0, -1):
            if positions[at - 1].last_page < positions[at].page:
                kept, pages = at, positions[at].page - 1
                break
    binder.add(path, pages)
    for drawing, (page, x, y, _) in zip(part[:kept], positions, strict=False):
        binder.place(drawing.anchor, before + page - 1, x, y)
        if drawing.letter:
            binder.bookmark(drawing.letter, before + page - 1)
    return kept
