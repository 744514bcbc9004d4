"""What the server makes of the records in a request."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from markupsafe import Markup
from werkzeug.exceptions import RequestEntityTooLarge

from xrefgen import checks
from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.marc import limits, notation, reader
from xrefgen.marc.record import Record
from xrefgen.output import cards, show
from xrefgen.output.check_report import finding_object
from xrefgen.output.templates import render
from xrefgen.report import CollectingReport, Report
from xrefgen.settings import Settings
from xrefgen.store.build.steps import build_index
from xrefgen.store.read.index_reader import EVERYTHING, Store
from xrefgen.tracing.models import Authority
from xrefgen.tracing.text_cleaning import visible
from xrefgen.web.preview.edits_in_context import in_context

MOST_RECORDS = 1000  # in a request
MOST_PREVIEWED = 50


def typed(record: Record) -> str:
    """A record as the editor holds it."""
    return "\n".join(map(visible, notation.write(record).split("\n")))


def batches_in(body: bytes, report: Report, most: int = MOST_RECORDS) -> list[reader.Batch]:
    """The limits hold for what an archive unpacks to, and not only for the request."""
    batches: list[reader.Batch] = []
    for batch in reader.batches([io.BytesIO(body)], None, report):
        batches.append(batch)
        if sum(len(each.pieces) for each in batches) > most:
            raise RequestEntityTooLarge(f"Send at most {most:,} records at a time.")
        if sum(each.size for each in batches) > limits.RECORD_BYTES:
            raise RequestEntityTooLarge("The archive unpacks to too much.")
    return batches


def interpreted(
    batches: list[reader.Batch], settings: Settings, report: CollectingReport
) -> list[tuple[Record, Authority]]:
    """All the records or none: a caller cannot be left to guess which were skipped."""
    try:
        records = [
            each
            for _, some in interpret_batches(batches, _listed, settings, report)
            for each in some
        ]
    except Error as error:
        raise Error(" ".join(report.messages) or str(error)) from None
    if report.counts["skipped"]:
        raise Error(" ".join(report.messages[:5]))
    return records


def _listed(
    items: Iterator[InterpretedRecord], settings: Settings
) -> list[tuple[Record, Authority]]:
    return [(record, authority) for _, record, authority, _ in items]


def preview(body: bytes, settings: Settings, store: Store | None) -> dict[str, Any]:
    """Each pane as HTML, with any hints. There are no panes while a line is half typed."""
    report = CollectingReport()
    try:
        batches = batches_in(body, report, MOST_PREVIEWED)
        records = interpreted(batches, settings, report)
    except Error as error:
        return {"hints": [_hint(str(error), body)]}
    hints = [_without_source(message) for message in report.messages]
    if any(": line " in message for message in report.messages):
        return {"hints": hints}
    plain, explained = replace(settings, explain=False), replace(settings, explain=True)
    # A record on its own always lacks the records that it refers to.
    alone = replace(settings, ignore=(*settings.ignore, "blind-reference"))
    findings = [finding_object(each) for each in checks.check(batches, alone, CollectingReport())]
    with build_index(batches, cards.scope_of(plain), plain, CollectingReport()) as index:
        drawn = cards.draw_section("html", plain, index, EVERYTHING)
    edited = [authority for _, authority in records]
    panes = {
        "context": store and in_context(store, batches, edited, plain),
        "opac": [Markup(show.draw([record], "html", plain)) for record in records],
        "card": Markup("".join(drawn)),
        "text": show.draw(records, "text", plain),
        "explanation": [Markup(show.draw([record], "html", explained)) for record in records],
    }
    html = render(wording_for(settings, True), "preview/panes.html", findings=findings, **panes)
    return {"hints": hints, "html": html}


def _without_source(message: str) -> str:
    text = re.sub(r"input: | Skipped\.", "", message.replace("input, record", "Record"))
    return text[0].upper() + text[1:]


def _hint(message: str, body: bytes) -> str:
    if ": line " in message:
        return _without_source(message)
    line = body[: len(body) - len(body.lstrip())].count(b"\n") + 1
    example = "100 1# $a Twain, Mark, $d 1835-1910"
    return (
        f"{_without_source(message)} From line {line} on,"
        f" type a field to a line, such as: {example}"
    )
