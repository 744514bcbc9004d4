"""Cards as a PDF, set in parts of whole sheets."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.binding import Binder
from xrefgen.output.pdf.press import open_press
from xrefgen.output.templates import frame
from xrefgen.report import Report
from xrefgen.settings import Settings

PART_CARDS = 2000  # fills whole sheets of every paper


def write_sheets(
    cards: Iterator[str],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    families = fonts.families(settings, fonts.TYPEWRITER_FACE)
    head, tail = frame(wording_for(settings, True), "print/sheets.typ", fonts=families, **variables)
    binder = Binder()
    with open_press(settings) as press:
        while (part := list(islice(cards, PART_CARDS))) or not binder.pages:
            is_whole = not binder.pages and len(part) < PART_CARDS
            binder.add(press.typeset(head + "".join(part) + tail, tagged=is_whole)[0])
            report.progress("Typesetting", binder.pages, None, "pages")
        fonts.report_missing(press, families, report)
        binder.save(out)
        report.counts["pages"] += binder.pages
