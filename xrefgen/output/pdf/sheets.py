"""Cards as a PDF, set in parts of whole sheets."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.binding import Binder
from xrefgen.output.pdf.press import open_press
from xrefgen.output.templates import frame
from xrefgen.store.queries import Index

PART_CARDS = 2000  # fills whole sheets of every paper


def write_sheets(
    index: Index, cards: Iterator[str], variables: dict[str, Any], out: IO[bytes]
) -> None:
    settings = index.settings
    families = fonts.families(settings, fonts.TYPEWRITER_FACE)
    head, tail = frame(wording_for(settings, True), "print/sheets.typ", fonts=families, **variables)
    binder = Binder()
    with open_press(settings) as press:
        while (part := list(islice(cards, PART_CARDS))) or not binder.pages:
            is_whole = not binder.pages and len(part) < PART_CARDS
            binder.add(press.typeset(head + "".join(part) + tail, tagged=is_whole)[0])
            index.report.progress("Typesetting", binder.pages, None, "pages")
        fonts.report_missing(press, families, index.report)
        binder.save(out)
        index.report.counts["pages"] += binder.pages
