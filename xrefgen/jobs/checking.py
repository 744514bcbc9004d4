"""The job of `check`: the faults of whole files, or of drafts against a file."""

from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace

from xrefgen import checks
from xrefgen.checks.drafts import AuthorityFile, Drafts
from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.check_report import format_findings
from xrefgen.output.files import write_text
from xrefgen.output.output_formats import formats_of
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import stored_records
from xrefgen.store.connection import translate_database_errors
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.store.open_index import warn_if_disk_is_short
from xrefgen.store.read.index_reader import counted_vocabularies
from xrefgen.store.xref.neighbours import MAX_RECORD_LIMIT, TooManyRecords


def run_check(
    sources: Iterable[RecordSource], destination: Destination, settings: Settings, report: Report
) -> None:
    format = choose_format(settings.format, destination, formats_of("check"))
    inputs = open_guarded_inputs(sources, destination, settings, report)
    with closing(inputs):
        settings = inputs.settings
        warn_if_disk_is_short(inputs.sources, report)
        if settings.against:
            findings = _check_against(inputs, report)
        else:
            titles = inputs.titles() if settings.used_in else None
            findings = checks.check(inputs.batches(), settings, report, titles)
        with (
            open_destination(destination, format, settings, report) as stream,
            closing(findings),
        ):
            write_text(format_findings(findings, format, settings), stream)


def _check_against(new: Inputs, report: Report) -> Generator[checks.Finding, None, None]:
    if new.settings.used_in:
        report.warn("The catalogue is not checked with --against.")
    batches = list(new.batches())
    settings = replace(new.settings, used_in=())
    with ExitStack() as stack:
        inputs = Inputs(settings.against, settings, report, verify=False)
        stack.enter_context(closing(inputs))
        file = _open_file(inputs, stack, report)
        try:
            drafts = Drafts(batches, file, inputs.settings, report)
        except TooManyRecords:
            raise Error(
                f"The records affect over {MAX_RECORD_LIMIT:,} others. Check them together with"
                " the file, without --against."
            ) from None
        report.counts["replacing"] = len({draft.seq for draft in drafts.replaced.values()})
        yield from checks.wanted_and_counted(drafts.findings(), settings, report)


def _open_file(inputs: Inputs, stack: ExitStack, report: Report) -> AuthorityFile:
    base = inputs.base
    if base and inputs.is_one_stored_index and not inputs.reason_to_rebuild():
        stack.enter_context(translate_database_errors(base.name))
        report.counts["compared"] = base.counts["read"]
        return AuthorityFile(base.db, counted_vocabularies(base.counts))
    inputs.verify()
    loaded = stack.enter_context(stored_records(inputs.batches(), inputs.settings, report))
    report.counts["compared"] = report.counts["read"]
    for name in ("read", "made", "hidden", "replaced", "auxiliary"):  # those are of the drafts
        del report.counts[name]
    return AuthorityFile(*loaded)
