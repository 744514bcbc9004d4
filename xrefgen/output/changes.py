"""A bulletin of changes, in each format."""

from collections.abc import Iterator
from typing import IO, Any

from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.files import write_text
from xrefgen.output.pdf.rendered_entry import RenderedEntry
from xrefgen.output.templates import TEMPLATE_BY_FORMAT, document, render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.read.changes import DELETED, KINDS, Comparison
from xrefgen.views.changes import change_object, change_view
from xrefgen.views.entries import Presenter

FORMATS = ("text", "html", "pdf", "csv", "jsonl")
COLUMNS = ("change", "id", "heading", "was", "replaced_by", "added", "removed", "titles")


def write_changes(
    changes: Comparison, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    counts = changes.counts()
    report.counts["changes"] += counts.total()
    if counts[DELETED] > max(changes.records_before / 2, 10):
        report.warn(
            "Most headings are listed as deleted. If NEW is only an update file, apply it first:"
            " xrefgen build OLD NEW -o next.xref"
        )
    wording = wording_for(settings, format in ("html", "pdf"))
    presenter = Presenter(wording)
    if format in ("csv", "jsonl"):
        write_text(_data((change_object(each, presenter) for each in changes), format), out)
        return
    name = TEMPLATE_BY_FORMAT[format].format("changes")
    views = (change_view(change, presenter) for change in changes)
    drawings = (RenderedEntry(render(wording, name, changes=[view]), view.anchor) for view in views)
    tally = [(wording(f"changes.{kind}_total"), counts[kind]) for kind in KINDS if counts[kind]]
    variables: dict[str, Any] = {
        "title": settings.title or wording("changes.title"),
        "layout": "changes",
        "counts": {"entries": counts.total(), "established": 0, "references": 0},
        "letters": [],
        "tally": [wording("punctuation.label", label=text, heading=n) for text, n in tally]
        or [wording("changes.none")],
    }
    if format == "pdf":
        from xrefgen.output.pdf.book import write_book

        write_book(drawings, variables, settings, report, out)
    else:
        frame = TEMPLATE_BY_FORMAT[format].format("bulletin")
        write_text(document(wording, frame, (each.source for each in drawings), **variables), out)


def _data(objects: Iterator[dict[str, Any]], format: str) -> Iterator[str]:
    yield csv_and_json.csv_lines([COLUMNS]) if format == "csv" else ""
    for each in objects:
        if format == "jsonl":
            yield csv_and_json.json_lines([each])
            continue
        for name in ("added", "removed"):
            each[name] = [f"{found['from']}, {found['text']}" for found in each[name]]
        yield csv_and_json.csv_lines([each.values()])
