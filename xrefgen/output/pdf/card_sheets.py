"""Cards as a PDF, set in parts of whole sheets."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.merge import Part, Places, bind
from xrefgen.output.pdf.typesetter import open_press
from xrefgen.output.templates import frame
from xrefgen.report import Report
from xrefgen.settings import Settings

PART_CARDS = 1200  # fills whole sheets of every paper


def write_sheets(
    cards: Iterator[str],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    families = fonts.families(settings, fonts.TYPEWRITER_FACE)
    head, tail = frame(wording_for(settings, True), "print/sheets.typ", fonts=families, **variables)
    parts, pages = list[Part](), 0
    with open_press(settings) as press:
        while (some := list(islice(cards, PART_CARDS))) or not parts:
            parts.append(press.typeset(head + "".join(some) + tail)[0])
            report.progress("Typesetting", pages := pages + parts[-1].pages, None, "pages")
        fonts.report_missing(press, families, report)
        bind(parts, Places(), out)
        report.counts["pages"] += pages
