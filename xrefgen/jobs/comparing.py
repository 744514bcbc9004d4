"""The changes job: compares two sets of records, and writes what changed for readers."""

from contextlib import ExitStack, closing
from dataclasses import replace

from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import files_named_by, identify_input, refuse_to_overwrite
from xrefgen.output.changes import write_changes
from xrefgen.output.index import check_format
from xrefgen.output.output_formats import formats_of
from xrefgen.reading import reader
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.report import Report, SilentReport
from xrefgen.settings import REMEMBERED, Settings
from xrefgen.store.build.catalogue_loading import open_catalogue
from xrefgen.store.connection import Database
from xrefgen.store.inputs import Inputs, RecordSource, is_database
from xrefgen.store.read.comparison import Side, compare
from xrefgen.store.read.records_to_compare import PickedRecords, pick_records

# The remembered settings that change a heading or a reference, as `changes` lists them.
_NOTICED_SETTINGS = ("prefer", "prefer_script", "equivalents", "structure", "profile")


def run_changes(
    old: RecordSource,
    new: RecordSource,
    destination: Destination,
    settings: Settings,
    report: Report,
) -> None:
    format = choose_format(settings.format, destination, formats_of("changes"))
    input_files = [identify_input(old), identify_input(new), *files_named_by(settings)]
    refuse_to_overwrite(input_files, destination)
    settings = _settings_for_both(old, new, settings, report)
    old_settings = new_settings = settings
    if is_database(old) and is_database(new):
        old_settings, new_settings = _settings_for_each(old, new, settings, report)
    with (
        closing(Inputs([old], old_settings, report)) as old_inputs,
        closing(Inputs([new], new_settings, report)) as new_inputs,
        open_destination(destination, format, settings, report) as stream,
        ExitStack() as stack,
    ):
        settings = new_inputs.settings
        check_format(format, replace(settings, layout=("references",)))
        stored = [*old_inputs.stored, *new_inputs.stored]
        if any(each.index_settings.titles for each in stored):
            report.warn(
                "Only headings that have records are compared, and not the titles under them."
            )
        catalogue = None
        if settings.used_in:
            titles = reader.read_batches(settings.used_in, settings.encoding, report)
            catalogue = stack.enter_context(open_catalogue(titles, settings, report))
        old_side, new_side = _sides(old_inputs, new_inputs, catalogue)
        with compare(old_side, new_side, catalogue, report) as changes:
            front_matter = _changed_front_matter(old_inputs.schemes, new_inputs.schemes)
            write_changes(changes, front_matter, format, settings, report, stream)


def _changed_front_matter(old: dict[str, Scheme], new: dict[str, Scheme]) -> list[Scheme]:
    """List the schemes that differ, each with only what is new in it."""
    changed = []
    for title, scheme in new.items() if old else ():  # an index from before 2.0 has kept none
        if scheme != (before := old.get(title, Scheme())):
            pairs = zip(scheme, before, strict=True)
            changed.append(Scheme(*(text if text != was else "" for text, was in pairs)))
    return changed


def _sides(old: Inputs, new: Inputs, catalogue: Database | None) -> tuple[Side, Side]:
    """Return both sides. Of two stored indexes that were built alike, only what differs is read."""
    if not old.base or not new.base:
        return _side(old, with_own_catalogue=False), _side(new, with_own_catalogue=False)
    settings = new.settings
    picked = pick_records(old.base, new.base, catalogue, settings)
    if picked is None:
        return _side(old, with_own_catalogue=True), _side(new, with_own_catalogue=True)
    old_records, new_records = picked
    return _picked_side(old_records, settings), _picked_side(new_records, settings)


def _picked_side(picked: PickedRecords, settings: Settings) -> Side:
    return Side(batches=picked.batches(), settings=settings, own_titles=None, picked=picked)


def _side(inputs: Inputs, with_own_catalogue: bool) -> Side:
    return Side(
        batches=inputs.batches(),
        settings=inputs.settings,  # in which its own records have resolved the terms' numbers
        own_titles=inputs.base.titles() if inputs.base and with_own_catalogue else None,
    )


def _settings_for_each(
    old: RecordSource, new: RecordSource, settings: Settings, report: Report
) -> tuple[Settings, Settings]:
    """Return the settings for two stored indexes: where they differ, each keeps its own."""
    with closing(Inputs([old, new], replace(settings, prefer=()), report, verify=False)) as inputs:
        before, after = (stored.index_settings for stored in inputs.stored)
    differing = before.differences(after.fill_in(Settings()))
    names = [name for name in _NOTICED_SETTINGS if name in differing]
    return (
        replace(settings, **{name: getattr(before, name) for name in names}),
        replace(settings, **{name: getattr(after, name) for name in names}),
    )


def _settings_for_both(
    old: RecordSource, new: RecordSource, settings: Settings, report: Report
) -> Settings:
    """Return the settings that both sides share.

    Each is as it was given, or else as the new stored index has it, or else as the old one has.
    """
    settings = _with_remembered(new, settings, report)
    # The old index's consent is not for the new records.
    settings = replace(
        _with_remembered(old, settings, report), living_details=settings.living_details
    )
    # Marking them all as given keeps either side from bringing back its own.
    given = frozenset(REMEMBERED) - {"used_in"}
    return replace(settings, keep_duplicates=False, titles=False, _explicit=given)


def _with_remembered(source: RecordSource, settings: Settings, report: Report) -> Settings:
    """Add the settings of a stored index, or of one in a folder or archive."""
    with closing(Inputs([source], Settings(), SilentReport(), verify=False)) as inputs:
        if not inputs.stored:
            return settings
    with closing(Inputs([source], settings, report, verify=False)) as inputs:
        return inputs.settings
