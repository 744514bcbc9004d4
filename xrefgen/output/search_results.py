"""Format the results of a search as text or JSON Lines."""

from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.search.ranking import Query
from xrefgen.settings import Settings
from xrefgen.store.read.heading_search import search
from xrefgen.store.read.index_reader import Store
from xrefgen.views.json_objects import full_entry_objects
from xrefgen.views.marked_results import near_results, results


def render_search_results(
    store: Store, query: Query, format: str, settings: Settings, report: Report
) -> str:
    """Search the store and return the results as text. Warn of a corrected query or no match."""
    outcome = search(store, query, settings.limit, near=settings.near or format == "text")
    wording = wording_for(settings, typeset=False)
    if outcome.corrected:
        report.warn(wording("site.corrected", query=query.text, corrected=outcome.query.text))
    elif not outcome.hits:
        report.warn(f'Nothing matches "{query.text}".')
    if format in csv_and_json.JSON_FORMATS:
        matches = full_entry_objects(store, [hit.entry for hit in outcome.hits], wording)
        near = full_entry_objects(store, [hit.entry for hit in outcome.near], wording)
        if settings.near:
            matches = [each | {"near": False} for each in matches]
        return csv_and_json.json_lines(matches + [each | {"near": True} for each in near])
    return render(
        wording,
        "text/search.txt",
        results=results(store, outcome, wording),
        near=near_results(store, outcome, wording),
    )
