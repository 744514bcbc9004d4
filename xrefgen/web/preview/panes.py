"""Read the records in a request's body, and render the editor's panes for them."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from markupsafe import Markup
from werkzeug.exceptions import RequestEntityTooLarge

from xrefgen import checks
from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import cards, show
from xrefgen.output.check_report import finding_object
from xrefgen.output.templates import render
from xrefgen.reading import limits, reader
from xrefgen.reading.marc import typed_fields
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import Record
from xrefgen.report import CollectingReport, Report
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.inputs import rdf_options
from xrefgen.store.read.index_reader import EVERYTHING, Store
from xrefgen.tracing.models import Authority
from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.web.preview.edits_in_context import in_context

_EXAMPLE_FIELD = "100 1# $a Twain, Mark, $d 1835-1910"
MAX_API_RECORDS = 1000  # in one request to the API
MAX_EDITOR_RECORDS = 50  # in the editor at once
_MAX_MESSAGES = 5  # about skipped records, in one error


class SentRecords(NamedTuple):
    batches: list[Batch]  # undecoded
    records: list[tuple[Record, Authority]]
    messages: list[str]


def read_records(body: bytes, settings: Settings, max_records: int) -> SentRecords:
    """Return every record in a body, or raise Error if any had to be skipped.

    It is all or none, since a caller cannot be left to guess which were skipped.
    """
    report = CollectingReport()
    batches = _split_into_batches(body, report, max_records)
    records = []
    try:
        for _, batch_records in interpret_batches(batches, _collect_records, settings, report):
            records.extend(batch_records)
    except Error as error:
        raise Error(" ".join(report.messages) or str(error)) from None
    if report.counts["skipped"]:
        raise Error(" ".join(report.messages[:_MAX_MESSAGES]))
    return SentRecords(batches=batches, records=records, messages=report.messages)


def editor_text(record: Record) -> str:
    """Return a record as the editor holds it: a field to a line, with hidden characters shown."""
    return "\n".join(map(safe_for_terminal, typed_fields.write_record(record).split("\n")))


def preview(body: bytes, settings: Settings, store: Store | None) -> dict[str, Any]:
    """Return any `hints`, and the panes as `html`. There is none while a line is half typed."""
    try:
        sent = read_records(body, settings, MAX_EDITOR_RECORDS)
    except Error as error:
        return {"hints": [_hint_for_error(str(error), body)]}
    hints = [_without_file_name(message) for message in sent.messages]
    if any(map(_names_a_line, sent.messages)):
        return {"hints": hints}
    return {"hints": hints, "html": _render_panes(sent, settings, store)}


def _split_into_batches(body: bytes, report: Report, max_records: int) -> list[Batch]:
    """Split a body into batches of undecoded records, and answer 413 if it holds too much.

    The limits hold for what an archive unpacks to, and not only for the request.
    """
    batches: list[Batch] = []
    record_count = 0
    byte_count = 0
    rdf = rdf_options(Settings())._replace(is_one_record=True)
    for batch in reader.read_batches([io.BytesIO(body)], None, report, rdf=rdf):
        batches.append(batch)
        record_count += len(batch.pieces)
        byte_count += batch.size
        if record_count > max_records:
            raise RequestEntityTooLarge(f"Send at most {max_records:,} records at a time.")
        if byte_count > limits.RECORD_BYTES:
            raise RequestEntityTooLarge("The archive unpacks to too much.")
    return batches


def _collect_records(
    interpreted: Iterator[InterpretedRecord], settings: Settings
) -> list[tuple[Record, Authority]]:
    return [(item.record, item.authority) for item in interpreted]


def _render_panes(sent: SentRecords, settings: Settings, store: Store | None) -> str:
    batches, records, _ = sent
    unexplained = replace(settings, explain=False)
    explained = replace(settings, explain=True)
    findings = _findings(batches, settings)
    card_html = _render_cards(batches, unexplained)
    context = None
    if store:
        context = in_context(store, batches, [authority for _, authority in records], unexplained)
    return render(
        wording_for(settings, typeset=True),
        "preview/panes.html",
        findings=findings,
        context=context,
        opac=[Markup(show.render_records([record], "html", unexplained)) for record in records],
        card=card_html,
        text=show.render_records(records, "text", unexplained),
        explanation=[
            Markup(show.render_records([record], "html", explained)) for record in records
        ],
    )


def _findings(batches: list[Batch], settings: Settings) -> list[dict[str, Any]]:
    # A record on its own always lacks the records that it refers to.
    settings = replace(settings, ignore=(*settings.ignore, "blind-reference"))
    return list(map(finding_object, checks.check(batches, settings, CollectingReport())))


def _render_cards(batches: list[Batch], settings: Settings) -> Markup:
    with build_index(batches, cards.cards_scope(settings), settings, CollectingReport()) as index:
        return Markup("".join(cards.render_section("html", settings, index, EVERYTHING)))


def _names_a_line(message: str) -> bool:
    return ": line " in message


def _without_file_name(message: str) -> str:
    """Reword a reader's message for the editor, where there is no file and nothing is skipped."""
    text = re.sub(r"input: | Skipped\.", "", message.replace("input, record", "Record"))
    return text[0].upper() + text[1:]


def _hint_for_error(message: str, body: bytes) -> str:
    """Turn an error into a hint. If it names no line, show how to type from the first."""
    hint = _without_file_name(message)
    if _names_a_line(message):
        return hint
    leading_space = body.removesuffix(body.lstrip())
    first_line = leading_space.count(b"\n") + 1
    return f"{hint} From line {first_line} on, type a field to a line, such as: {_EXAMPLE_FIELD}"
