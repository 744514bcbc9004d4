"""The jobs that look into records: `show` and `search`."""

from collections.abc import Iterable
from contextlib import closing

from xrefgen.jobs.destination import Destination, choose_format, is_terminal, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.files import write_text
from xrefgen.output.output_formats import formats_of
from xrefgen.output.show import render_selected_records
from xrefgen.report import Report
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource


def run_show(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    *,
    headings: tuple[str, ...] = (),
    ids: tuple[str, ...] = (),
) -> None:
    """Write the records with these headings or control numbers, or else all, in file order."""
    format = choose_format(settings.format, destination, formats_of("show"))
    selection = Selection(headings=headings, ids=ids)
    inputs = open_guarded_inputs(
        sources, destination, settings, report, verify=not (headings or ids)
    )
    with closing(inputs):
        settings = inputs.settings
        if is_terminal(destination):
            report.stop_progress()
        with open_destination(destination, format, settings, report) as stream:
            batches = inputs.batches(selection)
            write_text(
                render_selected_records(batches, format, selection, settings, report), stream
            )


def run_search(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    *,
    query: str,
) -> None:
    from xrefgen.output.search_results import render_search_results
    from xrefgen.search.ranking import parse_query
    from xrefgen.store.index_types import SEARCHABLE
    from xrefgen.store.open_index import open_index

    format = choose_format(settings.format, destination, formats_of("search"))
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
