"""The show job: writes how each record will display, in file order. It needs no index."""

from collections.abc import Iterable
from contextlib import closing

from xrefgen.jobs.destination import Destination, choose_format, is_terminal, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.files import write_text
from xrefgen.output.show import FORMATS, render_selected_records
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
    """Write the records with these headings or control numbers, or else all of them."""
    format = choose_format(settings.format, destination, FORMATS)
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
