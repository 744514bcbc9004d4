"""Put rendered entries into a document of their format, after its front matter."""

from collections.abc import Iterable
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output.files import write_text
from xrefgen.output.rendered_entry import RenderedEntry
from xrefgen.output.templates import render_document, template_name
from xrefgen.output.word import write_word
from xrefgen.report import Report
from xrefgen.settings import Settings


def write_document(
    entries: Iterable[RenderedEntry],
    variables: dict[str, Any],
    format: str,
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    wording = wording_for(settings, typeset=format != "text")
    body = (entry.source for entry in entries)
    if format == "pdf":
        from xrefgen.output.pdf.book import write_book

        write_book(entries, variables, settings, report, out)
    elif format == "docx":
        write_word(body, variables, wording, out)
    else:
        template = template_name(format, "bulletin" if "tally" in variables else "document")
        write_text(render_document(wording, template, body, **variables), out)
