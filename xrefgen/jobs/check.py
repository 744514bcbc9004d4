"""The check job: finds faults in the reference structure, and writes the findings."""

from collections.abc import Iterable
from contextlib import closing

from xrefgen import checks
from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.check_report import FORMATS, format_findings
from xrefgen.output.files import write_text
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource
from xrefgen.store.open_index import warn_if_disk_is_short


def run_check(
    sources: Iterable[RecordSource], destination: Destination, settings: Settings, report: Report
) -> None:
    """Write the findings about the sources to the destination, and count them in the report."""
    format = choose_format(settings.format, destination, FORMATS)
    inputs = open_guarded_inputs(sources, destination, settings, report)
    with closing(inputs):
        settings = inputs.settings
        warn_if_disk_is_short(inputs.sources, report)
        titles = inputs.titles() if settings.used_in else None
        findings = checks.check(inputs.batches(), settings, report, titles)
        with (
            open_destination(destination, format, settings, report) as stream,
            closing(findings),
        ):
            write_text(format_findings(findings, format, settings), stream)
