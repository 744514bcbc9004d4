"""The build job: makes or updates a stored index, with one build of a file at a time."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination
from xrefgen.jobs.overwrite_guard import files_named_by, identify_input, refuse_to_overwrite
from xrefgen.marc.reader import Batch, NotMarc
from xrefgen.output.files import replace_atomically
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import FileIdentity, file_identity
from xrefgen.store.inputs import Inputs, RecordSource, is_database
from xrefgen.store.xref.checksums import append_checksums
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.store.xref.write import write_stored_index
from xrefgen.temporary_files import lock_file, open_descriptor

_FAR_SMALLER = 2  # an index that shrinks by this factor is remarked on


class _Unchanged(Exception):
    """Raised to discard the new file, so that whoever watches the old one sees no change."""


def run_build(
    sources: Iterable[RecordSource], destination: Destination, settings: Settings, report: Report
) -> None:
    """Write a stored index of the sources to the destination, which must be a path.

    If the first source is a stored index, the rest update it.
    """
    if not isinstance(destination, Path):
        raise Error("A stored index needs a file. Name one with -o, such as library.xref.")
    with (
        _build_lock(destination, report) as old_identity,
        suppress(_Unchanged),
        replace_atomically(destination, report) as new_file,
    ):
        sources = _guard_sources(sources, destination, settings)
        with closing(Inputs(sources, settings, report, output=destination, verify=True)) as inputs:
            if settings.full_export and inputs.stored and not inputs.base:
                raise Error("With --full-export, name the stored index first, and then the export.")
            has_changed = write_stored_index(inputs, new_file)
            is_update = inputs.base is not None and inputs.base.identity == old_identity
            if not any(stored.identity == old_identity for stored in inputs.stored):
                _warn_of_losses(destination, inputs, report)
        if is_update and not has_changed:
            report.counts["unchanged"] += 1
            raise _Unchanged
        append_checksums(new_file)
        # There may be no locks on this system, or there was no file to lock.
        if file_identity(destination) != old_identity:
            raise Error(f"{destination}: another run has written it meanwhile. Run this again.")


def _guard_sources(
    sources: Iterable[RecordSource], destination: Path, settings: Settings
) -> Iterator[RecordSource]:
    """Pass the sources on, refusing if the destination is any input but a stored index.

    A stored index may replace itself if it is named by its path, which is an update, or lies in a
    folder that is read, where it is ignored. As an open file, or after records in memory,
    `Inputs` would pass it over too, and its records would be lost.
    """
    is_stored_index = is_database(destination)
    for input_file in files_named_by(settings):
        if not (is_stored_index and input_file.is_folder):
            refuse_to_overwrite([input_file], destination)
    follows_records = False
    for source in sources:
        input_file = identify_input(source)
        is_update = isinstance(source, str | os.PathLike) and not follows_records
        if not (is_stored_index and (is_update or input_file.is_folder)):
            refuse_to_overwrite([input_file], destination)
        if isinstance(source, Batch):
            follows_records = True
        yield source


def _warn_of_losses(path: Path, inputs: Inputs, report: Report) -> None:
    """Warn if the index that is being replaced has far more records, or settings that will be lost.

    The likeliest cause is an update or an export that was given without its index.
    """
    with suppress(Error, NotMarc, OSError), closing(StoredIndex(path, str(path))) as old_index:
        advice = "To update an index, name it first among the files."
        old_count = old_index.counts["read"]
        new_count = report.counts["stored"]
        if old_count >= _FAR_SMALLER * new_count:
            report.warn(
                f"{path}: its {old_count:,} records are replaced by {new_count:,}. {advice}"
            )
        lost = old_index.index_settings.lost_by(inputs.settings)
        has_catalogue = report.counts["titles"] or "used_in" in inputs.settings._explicit
        if old_index.titles() and not has_catalogue:
            lost.append("used_in")
        if lost:
            report.warn(
                f"{path}: the settings that it remembered are forgotten ({', '.join(lost)})."
                " To keep them, name it first among the files, with --full-export if the rest"
                " are all the records."
            )


@contextmanager
def _build_lock(path: Path, report: Report) -> Iterator[FileIdentity | None]:
    """Lock the file and yield its identity, after waiting for any other build of it to end.

    So each build starts from what the last one left.
    """
    while os.path.isfile(path) and sys.platform != "win32":
        with open_descriptor(path) as descriptor:
            if not lock_file(descriptor):
                report.warn(f"{path}: waiting for another build of it to end.")
                lock_file(descriptor, wait=True)
            # If the other build replaced the file, the new one must be locked in its turn.
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                yield file_identity(path)
                return
    yield file_identity(path)
