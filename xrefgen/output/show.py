"""Render each record's references as text, HTML or JSON Lines, as the records are read."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from xrefgen.batch_interpreter import NOTHING_READ, InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.templates import bare_front_matter, render, render_document, template_name
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import Record
from xrefgen.report import Report
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.tracing.models import Authority
from xrefgen.views.record_references import record_view, reference_objects


def render_records(records: list[tuple[Record, Authority]], format: str, settings: Settings) -> str:
    wording = wording_for(settings, typeset=format == "html")
    if format in csv_and_json.JSON_FORMATS:
        return csv_and_json.json_lines(
            reference
            for _, authority in records
            for reference in reference_objects(authority, wording, settings.explain)
        )
    if settings.explain:
        from xrefgen.views.explanations import explain

        explanations = [explain(record, authority, wording) for record, authority in records]
        return render(wording, template_name(format, "explain"), records=explanations)
    views = [record_view(authority, wording) for _, authority in records]
    return render(wording, template_name(format, "show"), records=views)


def render_selected_records(
    batches: Iterable[Batch], format: str, selection: Selection, settings: Settings, report: Report
) -> Iterator[str]:
    body = _render_batches(batches, format, selection, settings, report)
    if format != "html":
        return body
    wording = wording_for(settings, typeset=True)
    title = settings.title or wording("text.references")
    return render_document(
        wording, "html/document.html", body, **bare_front_matter(title, "records")
    )


def _render_batches(
    batches: Iterable[Batch], format: str, selection: Selection, settings: Settings, report: Report
) -> Iterator[str]:
    """Yield the text of each batch that has a selected record, or raise an `Error` if none has."""
    remaining = iter(batches)
    first = next(remaining, None)
    if first is None:  # a stored index gives no batch, unless it may have what is asked for
        raise _nothing_selected(selection)
    job = partial(_render_selected, format, selection)
    total = 0
    for _, (count, text) in interpret_batches(chain([first], remaining), job, settings, report):
        total += count
        if count:
            yield text
    if not total:
        raise _nothing_selected(selection)


def _nothing_selected(selection: Selection) -> Error:
    criteria = [f'the heading or variant "{text}"' for text in selection.headings]
    criteria += [f'the control number "{id}"' for id in selection.ids]
    return Error(f"No record has {' or '.join(criteria)}." if criteria else NOTHING_READ)


def _render_selected(
    format: str, selection: Selection, items: Iterator[InterpretedRecord], settings: Settings
) -> tuple[int, str]:
    """Return how many of a batch's records are selected, and their rendered text."""
    records = [
        (item.record, item.authority)
        for item in items
        if selection.takes(item.authority, settings.explain)
    ]
    return len(records), render_records(records, format, settings)
