"""Write a bulletin of the changes between two versions of an authority file, in each format."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import IO, Any

from xrefgen.language.wording import Wording, wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.documents import write_document
from xrefgen.output.files import write_text
from xrefgen.output.rendered_entry import RenderedEntry
from xrefgen.output.templates import bare_front_matter, render, template_name
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.read.comparison import KINDS, Comparison
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.views.bulletin import change_object, change_view
from xrefgen.views.entries import Presenter
from xrefgen.views.front_matter import imprint

_COLUMNS = ("change", "id", "heading", "was", "replaced_by", "added", "removed", "titles")


def write_changes(
    changes: Comparison,
    changed_schemes: list[Scheme],
    format: str,
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    """Write every change, and warn if the new file looks like only an update."""
    counts = changes.counts()
    report.counts["changes"] += counts.total()
    if changes.records_gone() > max(changes.records_before / 2, 10):
        report.warn(
            "Most headings are listed as deleted. If NEW is only an update file, apply it first:"
            " xrefgen build OLD NEW -o next.xref"
        )
    if format == "csv" or format in csv_and_json.JSON_FORMATS:
        if changed_schemes:
            report.warn("The vocabulary's front matter has changed, which only a bulletin shows.")
        presenter = Presenter(wording_for(settings, typeset=False))
        objects = (change_object(change, presenter) for change in changes)
        json_lines = (csv_and_json.json_lines([change]) for change in objects)
        write_text(_csv_lines(objects) if format == "csv" else json_lines, out)
        return
    # A bulletin has only symbols, and ISO's can show that a link has changed its kind.
    settings = replace(settings, phrases="iso")
    wording = wording_for(settings, typeset=format != "text")
    entries = _render_changes(changes, format, Presenter(wording))
    variables = _front_matter(counts, changed_schemes, wording)
    write_document(entries, variables, format, settings, report, out)


def _render_changes(
    changes: Comparison, format: str, presenter: Presenter
) -> Iterator[RenderedEntry]:
    template = template_name(format, "changes")
    for same_record in changes.by_record():
        view = change_view(same_record, presenter)
        source = render(presenter.wording, template, changes=[view])
        yield RenderedEntry(source=source, anchor=view.anchor)


def _front_matter(counts: Counter[str], schemes: list[Scheme], wording: Wording) -> dict[str, Any]:
    tally = [
        wording.labelled(wording(f"changes.{kind}_total"), counts[kind])
        for kind in KINDS
        if counts[kind]
    ]
    for scheme in schemes:
        tally += filter(None, map(clean_text, (scheme.title, scheme.description)))
        tally += imprint(scheme, wording)
    return bare_front_matter(wording.settings.title or wording("changes.title"), "changes") | {
        "counts": {"entries": counts.total(), "established": 0, "references": 0},
        "tally": tally if tally or schemes else [wording("changes.none")],
    }


def _csv_lines(changes: Iterable[dict[str, Any]]) -> Iterator[str]:
    """Yield the header and then a row for each change, with its references flattened to text."""
    yield csv_and_json.csv_lines([_COLUMNS])
    for change in changes:
        for column in ("added", "removed"):
            change[column] = [
                f"{reference['from']}, {reference['text']}" for reference in change[column]
            ]
        yield csv_and_json.csv_lines([[change[column] for column in _COLUMNS]])
