"""Read the records in a request's body, and render the editor's panes for them."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple
from xml.parsers import expat

from markupsafe import Markup
from werkzeug.exceptions import RequestEntityTooLarge

from xrefgen import checks
from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.checks.drafts import AuthorityFile, Drafts
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import cards, show
from xrefgen.output.templates import render
from xrefgen.reading import limits, reader
from xrefgen.reading.marc import typed_fields
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import Record
from xrefgen.report import CollectingReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.inputs import thesaurus_options
from xrefgen.store.read.index_reader import EVERYTHING, Store
from xrefgen.store.xref.neighbours import TooManyRecords
from xrefgen.tracing.models import Authority, plain_text
from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.web.preview.edits_in_context import corrected_faults, filing_positions

_EXAMPLE_FIELD = "100 1# $a Twain, Mark, $d 1835-1910"
MAX_API_RECORDS = 1000  # in one request to the API
MAX_EDITOR_RECORDS = 50  # in the editor at once
MAX_AFFECTED_RECORDS = 3000  # as many as can be checked while someone types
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


def preview(
    body: bytes, settings: Settings, store: Store | None, opened: int | None
) -> dict[str, Any]:
    """Return any `hints`, and the panes as `html`. There are none if the text cannot be read.

    `opened` is the number of the file's record that is being edited, if it has no 001 to say so.
    """
    try:
        sent = read_records(body, settings, MAX_EDITOR_RECORDS)
    except Error as error:
        return {"hints": [_hint_for_error(str(error), body)]}
    hints = [_without_file_name(message) for message in sent.messages]
    return {"hints": hints, "html": _render_panes(sent, settings, store, opened)}


def has_no_fault(text: str, settings: Settings, store: Store | None) -> bool:
    batches = read_records(text.encode(), settings, MAX_EDITOR_RECORDS).batches
    findings, drafts = _check(batches, settings, store, None)
    return not findings and bool(drafts) == bool(store)


def _split_into_batches(body: bytes, report: Report, max_records: int) -> list[Batch]:
    """Split a body into batches of undecoded records, and answer 413 if it holds too much.

    The limits hold for what an archive unpacks to, and not only for the request.
    """
    batches: list[Batch] = []
    record_count = 0
    byte_count = 0
    rdf = thesaurus_options(Settings())._replace(is_one_record=True)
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


def _render_panes(
    sent: SentRecords, settings: Settings, store: Store | None, opened: int | None
) -> str:
    batches, records, _ = sent
    unexplained = replace(settings, explain=False)
    explained = replace(settings, explain=True)
    findings, drafts = _check(batches, unexplained, store, opened)
    replaced = [old.authority for old in drafts.replaced_records()] if drafts else []
    return render(
        wording_for(settings, typeset=True),
        "preview/panes.html",
        findings=findings,
        has_file=bool(store),
        is_compared=bool(drafts),
        replaced=[(plain_text(old.heading.text), old.id) for old in replaced],
        corrected=corrected_faults(drafts, unexplained) if drafts else [],
        places=filing_positions(store, drafts, unexplained) if store and drafts else [],
        opac=[Markup(show.render_records([record], "html", unexplained)) for record in records],
        card=_render_cards(batches, unexplained),
        text=show.render_records(records, "text", unexplained),
        explanation=[
            Markup(show.render_records([record], "html", explained)) for record in records
        ],
    )


def _check(
    batches: list[Batch], settings: Settings, store: Store | None, opened: int | None
) -> tuple[list[checks.Finding], Drafts | None]:
    """Return the findings, and the drafts unless they could not be compared with a file."""
    if store:
        with suppress(TooManyRecords):
            file = AuthorityFile(store.db, store.vocabularies())
            drafts = Drafts(batches, file, settings, SilentReport(), MAX_AFFECTED_RECORDS, opened)
            findings = checks.wanted_and_counted(drafts.findings(), settings, SilentReport())
            return list(findings), drafts
    # A record on its own always lacks the records that it refers to.
    ignore = (*settings.ignore, "blind-reference", "unestablished-parent")
    return list(checks.check(batches, replace(settings, ignore=ignore), SilentReport())), None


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
    if position := _syntax_error_position(body):
        return f"{hint} See line {position[0]}, column {position[1]}."
    if _names_a_line(message) or body.lstrip().startswith((b"<", b"{", b"[")):
        return hint
    leading_space = body.removesuffix(body.lstrip())
    first_line = leading_space.count(b"\n") + 1
    return f"{hint} From line {first_line} on, type a field to a line, such as: {_EXAMPLE_FIELD}"


def _syntax_error_position(body: bytes) -> tuple[int, int] | None:
    """Find the line and column at which XML or JSON first goes wrong."""
    text = body.decode(errors="replace")
    try:
        if text.lstrip().startswith("<"):
            blanked = re.sub(r"<\?xml.*?\?>", lambda match: " " * len(match[0]), text, count=1)
            expat.ParserCreate().Parse(f"<records>\n{blanked}</records>", True)
        end = 0
        while start := re.compile(r"\s*(?=[{\[])").match(text, end):
            _, end = json.JSONDecoder().raw_decode(text, start.end())
    except expat.ExpatError as error:
        return error.lineno - 1, error.offset + 1
    except json.JSONDecodeError as error:
        return error.lineno, error.colno
    except RecursionError:
        pass
    return None
