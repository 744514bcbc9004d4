"""What a search found, as text or JSON lines."""

from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.search.ranking import Query
from xrefgen.settings import Settings
from xrefgen.store.read.heading_search import search
from xrefgen.store.read.index_reader import Store
from xrefgen.views.json_objects import whole_objects
from xrefgen.views.search_results import results

FORMATS = ("text", "jsonl")


def answer(store: Store, query: Query, format: str, settings: Settings, report: Report) -> str:
    found, wording = search(store, query, settings.limit), wording_for(settings, False)
    if found.corrected:
        report.warn(wording("site.corrected", query=query.text, corrected=found.query.text))
    elif not found.hits:
        report.warn(f'Nothing matches "{query.text}".')
    if format == "jsonl":
        return csv_and_json.json_lines(
            whole_objects(store, [hit.entry for hit in found.hits], wording)
        )
    return render(wording, "text/search.txt", results=results(store, found, wording))
