"""The search job: finds headings as a reader would, and writes them, best first."""

from collections.abc import Iterable
from contextlib import closing

from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.files import write_text
from xrefgen.output.search_results import FORMATS, render_search_results
from xrefgen.report import Report
from xrefgen.search.ranking import parse_query
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource
from xrefgen.store.models import SEARCHABLE
from xrefgen.store.open_index import open_index


def run_search(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    *,
    query: str,
) -> None:
    """Write the entries of the sources that match the query to the destination."""
    format = choose_format(settings.format, destination, FORMATS)
    with closing(
        open_guarded_inputs(sources, destination, settings, report, verify=False)
    ) as inputs:
        settings = inputs.settings
        parsed_query = parse_query(query)
        with (
            open_destination(destination, format, settings, report) as stream,
            open_index(inputs, SEARCHABLE) as store,
        ):
            report.stop_progress()
            write_text(
                [render_search_results(store, parsed_query, format, settings, report)], stream
            )
