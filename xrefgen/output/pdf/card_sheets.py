"""Write catalogue cards as a PDF, typeset in parts of whole sheets."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.merge import Destinations, merge_parts
from xrefgen.output.pdf.typesetter import Part, open_typesetter
from xrefgen.output.templates import render_around_body
from xrefgen.report import Report
from xrefgen.settings import Settings

CARDS_PER_PART = 1200  # fills whole sheets of every paper


def write_sheets(
    cards: Iterator[str],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    """Typeset rendered cards and write the PDF. `variables` are for print/sheets.typ."""
    families = fonts.font_families(settings, fonts.TYPEWRITER_FONT)
    wording = wording_for(settings, typeset=True)
    before, after = render_around_body(wording, "print/sheets.typ", fonts=families, **variables)
    parts: list[Part] = []
    page_count = 0
    with open_typesetter(settings) as typesetter:
        while True:
            batch = list(islice(cards, CARDS_PER_PART))
            if parts and not batch:  # even with no cards, a PDF needs one part
                break
            part, _ = typesetter.typeset(before + "".join(batch) + after)
            parts.append(part)
            page_count += part.page_count
            report.progress("Typesetting", page_count, None, "pages")
        fonts.warn_of_missing_glyphs(typesetter, families, report)
        merge_parts(parts, Destinations(), out)
        report.counts["pages"] += page_count
