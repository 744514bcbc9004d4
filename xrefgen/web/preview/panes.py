"""Render the editor's panes for the records that it holds, with hints on mistakes in typing."""

import re
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from xrefgen import checks
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import cards, show
from xrefgen.output.check_report import finding_object
from xrefgen.output.templates import render
from xrefgen.reading.marc import typed_fields
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import Record
from xrefgen.report import CollectingReport
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.read.index_reader import EVERYTHING, Store
from xrefgen.tracing.models import Authority
from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.web.preview.edits_in_context import in_context
from xrefgen.web.preview.request_records import MAX_EDITOR_RECORDS, interpret_all, read_batches

_EXAMPLE_FIELD = "100 1# $a Twain, Mark, $d 1835-1910"


def editor_text(record: Record) -> str:
    """Return a record as the editor holds it: a field to a line, with hidden characters shown."""
    return "\n".join(map(safe_for_terminal, typed_fields.write_record(record).split("\n")))


def preview(body: bytes, settings: Settings, store: Store | None) -> dict[str, Any]:
    """Return any `hints`, and the panes as `html`. There is none while a line is half typed."""
    report = CollectingReport()
    try:
        batches = read_batches(body, report, MAX_EDITOR_RECORDS)
        records = interpret_all(batches, settings, report)
    except Error as error:
        return {"hints": [_hint_for_error(str(error), body)]}
    hints = [_without_file_name(message) for message in report.messages]
    if any(map(_names_a_line, report.messages)):
        return {"hints": hints}
    return {"hints": hints, "html": _render_panes(batches, records, settings, store)}


def _render_panes(
    batches: list[Batch],
    records: list[tuple[Record, Authority]],
    settings: Settings,
    store: Store | None,
) -> str:
    """Render every pane. The pane of context is there only if files are loaded."""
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
    """Check the records on their own."""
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
