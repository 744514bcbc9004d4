"""The changes job: compares two sets of records, and writes what changed for readers."""

from contextlib import closing
from dataclasses import replace

from xrefgen.jobs.destination import Destination, open_destination
from xrefgen.jobs.overwrite_guard import files_named_by, identify_input, refuse_to_overwrite
from xrefgen.marc import reader
from xrefgen.output.changes import FORMATS, write_changes
from xrefgen.output.index import check_format
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import Inputs, RecordSource, is_database
from xrefgen.store.read.changes import compare
from xrefgen.store.xref.index_settings import IndexSettings


def run_changes(
    old: RecordSource,
    new: RecordSource,
    destination: Destination,
    settings: Settings,
    report: Report,
) -> None:
    """Write the changes from the old source to the new one to the destination."""
    input_files = [identify_input(old), identify_input(new), *files_named_by(settings)]
    refuse_to_overwrite(input_files, destination)
    settings = _settings_for_both(old, new, settings, report)
    with (
        closing(Inputs([old], settings, report)) as old_inputs,
        closing(Inputs([new], settings, report)) as new_inputs,
        open_destination(destination, FORMATS, settings, report) as (stream, format),
    ):
        # Each side has resolved the control numbers in the --prefer table by its own records.
        settings = new_inputs.settings
        old_terms = old_inputs.settings.prefer
        check_format(format, replace(settings, layout="references"))
        titles = None
        if settings.used_in:
            titles = reader.read_batches(settings.used_in, settings.encoding, report)
        with compare(
            old_inputs.batches(), new_inputs.batches(), titles, settings, old_terms, report
        ) as changes:
            write_changes(changes, format, settings, report, stream)


def _settings_for_both(
    old: RecordSource, new: RecordSource, settings: Settings, report: Report
) -> Settings:
    """Return the one set of settings by which both sides are read.

    Each is as it was given, or else as the new stored index has it, or else as the old one has.
    """
    for source in (new, old):
        if is_database(source):
            with closing(Inputs([source], settings, report)) as stored:
                settings = stored.settings
    # Marking them all as given keeps either side from bringing back its own.
    return replace(settings, keep_duplicates=False, _explicit=frozenset(IndexSettings._fields))
