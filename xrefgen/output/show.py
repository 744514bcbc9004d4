"""Records as text, HTML or JSON lines, one after another as they are read."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from xrefgen.batch_interpreter import NOTHING_READ, InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import Record
from xrefgen.output import csv_and_json
from xrefgen.output.templates import TEMPLATE_BY_FORMAT, document, render
from xrefgen.report import Report
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.tracing.models import Authority
from xrefgen.views.records import record_view, reference_objects

FORMATS = ("text", "html", "jsonl")


def draw(records: list[tuple[Record, Authority]], format: str, settings: Settings) -> str:
    wording = wording_for(settings, format == "html")
    if format == "jsonl":
        found = (
            reference_objects(authority, wording, settings.explain) for _, authority in records
        )
        return csv_and_json.json_lines(
            reference for references in found for reference in references
        )
    if settings.explain:
        from xrefgen.views.explanations import explain

        explained = [explain(record, authority, wording) for record, authority in records]
        return render(wording, TEMPLATE_BY_FORMAT[format].format("explain"), records=explained)
    views = [record_view(authority, wording) for _, authority in records]
    return render(wording, TEMPLATE_BY_FORMAT[format].format("show"), records=views)


def show(
    batches: Iterable[Batch], format: str, selection: Selection, settings: Settings, report: Report
) -> Iterator[str]:
    body = _body(batches, format, selection, settings, report)
    if format != "html":
        return body
    wording = wording_for(settings, True)
    title = settings.title or wording("text.references")
    return document(
        wording, "html/document.html", body, title=title, layout="records", counts={}, letters=[]
    )


def _body(
    batches: Iterable[Batch], format: str, selection: Selection, settings: Settings, report: Report
) -> Iterator[str]:
    taken = 0
    rest, job = iter(batches), partial(_chosen, format, selection)
    for first in rest:  # a stored index gives none, unless it may have what is asked for
        for _, (count, text) in interpret_batches(chain([first], rest), job, settings, report):
            taken += count
            if count:
                yield text
    if not taken:
        asked = [f'the heading or variant "{text}"' for text in selection.headings]
        asked += [f'the control number "{id}"' for id in selection.ids]
        raise Error(f"No record has {' or '.join(asked)}." if asked else NOTHING_READ)


def _chosen(
    format: str, selection: Selection, items: Iterator[InterpretedRecord], settings: Settings
) -> tuple[int, str]:
    records = [
        (record, authority)
        for _, record, authority, _ in items
        if selection.takes(authority, settings.explain)
    ]
    return len(records), draw(records, format, settings)
