"""The build job: makes or updates a stored index, with one build of a file at a time."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination, check_stored_index_name
from xrefgen.jobs.overwrite_guard import files_named_by, identify_input, refuse_to_overwrite
from xrefgen.jobs.withdrawal_guard import refuse_withdrawals
from xrefgen.output.files import replace_atomically
from xrefgen.reading.reader import Batch, NotMarc
from xrefgen.report import Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store.connection import FileIdentity, file_identity
from xrefgen.store.index_types import SEARCHABLE
from xrefgen.store.inputs import Inputs, RecordSource, is_database
from xrefgen.store.open_index import open_index, unused_error
from xrefgen.store.xref.file_format import append_checksums
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.store.xref.withdrawals import count_withdrawals, file_with_lost_end
from xrefgen.store.xref.write import write_stored_index
from xrefgen.temporary_files import PARTIAL_FILE_PREFIX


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
    check_stored_index_name(destination)
    with (
        _build_lock(destination, report) as old_identity,
        suppress(_Unchanged),
        replace_atomically(destination, report) as new_file,
    ):
        with ExitStack() as stack:
            old = _open_replaced(destination, settings)
            if old:
                stack.enter_context(closing(old))
            sources = _guard_sources(sources, destination, settings)
            if old and settings.full_export:
                sources = _with_base(sources, destination)
            inputs = Inputs(sources, settings, report, output=destination, replaced=old)
            stack.enter_context(closing(inputs))
            inputs.require_sources()
            later = [stored for stored in inputs.stored if stored is not inputs.base]
            if any(stored.identity == old_identity for stored in later) or (
                settings.full_export and later and not inputs.base
            ):
                raise Error(
                    f"{later[0].name}: name the stored index first, and then the new files."
                )
            has_changed = write_stored_index(inputs, new_file)
            if not inputs.base and report.counts.get("used") == 0:
                raise unused_error(inputs.settings)
            is_update = inputs.base is not None and inputs.base.identity == old_identity
            # With no new records and no catalogue, there is nothing that could take a heading away.
            is_only_rebuilt = is_update and inputs.is_one_stored_index and not settings.used_in
            if old and has_changed and not is_only_rebuilt:
                _refuse_withdrawals(old, new_file, is_update, inputs)
        if is_update and not has_changed:
            report.counts["unchanged"] += 1
            raise _Unchanged
        append_checksums(new_file)
        # A first build has no lock, and a lock may not reach another machine.
        if file_identity(destination) != old_identity:
            raise Error(f"{destination}: another run has written it meanwhile. Run this again.")


def _guard_sources(
    sources: Iterable[RecordSource], destination: Path, settings: Settings
) -> Iterator[RecordSource]:
    """Pass the sources on, refusing if the destination is read so that its records are lost.

    It may be named by its path, which is an update, or lie in a folder, where it is ignored. As an
    open file, or after records in memory, `Inputs` would pass it over too.
    """
    named = [each for each in files_named_by(settings) if not each.is_folder]
    refuse_to_overwrite(named, destination)
    follows_records = False
    for source in sources:
        input_file = identify_input(source)
        is_update = isinstance(source, str | os.PathLike) and not follows_records
        if not (is_update or input_file.is_folder):
            refuse_to_overwrite([input_file], destination)
        if isinstance(source, Batch):
            follows_records = True
        yield source


def _open_replaced(path: Path, settings: Settings) -> StoredIndex | None:
    """Open the index that the new one is to replace. Refuse to replace any other kind of file."""
    if not path.is_file() or not path.stat().st_size:
        return None
    try:
        if not is_database(path):
            raise NotMarc
        with ExitStack() as stack:
            old = stack.enter_context(closing(StoredIndex(path, str(path))))
            old.verify()
            stack.pop_all()
        return old
    except NotMarc:
        raise Error(f"{path}: it is not a stored index, and will not be overwritten.") from None
    except Error as error:
        if settings.allow_withdrawals:
            return None
        raise Error(
            f"{error} To replace it, and lose any settings in it, add --allow-withdrawals."
        ) from None


def _with_base(sources: Iterator[RecordSource], index: Path) -> Iterator[RecordSource]:
    """Put the index before its full export, unless a stored index is there already."""
    for first in sources:
        yield from [first] if is_database(first) else [index, first]
        yield from sources


def _refuse_withdrawals(old: StoredIndex, new_file: Path, is_update: bool, inputs: Inputs) -> None:
    report = inputs.report
    if inputs.given.lacks_update_of(old.given_checksums) and not inputs.settings.allow_withdrawals:
        raise Error(
            f"{old.name}: it has had updates that these files lack, so nothing is changed. To keep"
            " them, name it first among the files. To undo them, add --allow-withdrawals."
        )
    report.progress("Comparing", 0, None, "")
    as_it_was = Settings(jobs=inputs.settings.jobs)
    old_inputs = Inputs([old.path], as_it_was, SilentReport(), verify=old.has_damaged_cache)
    with (
        closing(old_inputs),
        open_index(old_inputs, SEARCHABLE) as old_store,
        closing(StoredIndex(new_file, old.name)) as new,
    ):
        of_all, of_listed = count_withdrawals(old_store, new, is_update)
        # What a full export lacks is stored as deleted.
        lacking = report.counts["withdrawn"]
        of_all = of_all._replace(
            missing=of_all.missing + lacking, deleted=max(of_all.deleted - lacking, 0)
        )
        if of_all.missing > 1:
            of_all = of_all._replace(lost_end=file_with_lost_end(old.records, new.records))
        has_lost_uses = of_listed.unused or (of_listed.missing and inputs.settings.titles)
        if has_lost_uses and new.catalogue_checksums != old.catalogue_checksums:
            lost_end = file_with_lost_end(old.titles, new.titles)
            of_listed = of_listed._replace(lost_end=lost_end)
    advice = "Make sure that the input is whole."
    if not is_update:
        advice = "To update an index, name it first among the files."
    for withdrawals in (of_all, of_listed):
        refuse_withdrawals(old.path, withdrawals, inputs.settings, report, advice)


@contextmanager
def _build_lock(path: Path, report: Report) -> Iterator[FileIdentity | None]:
    """Wait for any other build of the file to end, and yield the identity of what it left."""
    if not os.path.isfile(path):
        yield file_identity(path)
        return
    target = path.resolve()
    lock_path = target.with_name(f"{PARTIAL_FILE_PREFIX}{target.name}.lock")
    lock = FileLock(lock_path, mode=0o666)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        report.warn(f"{path}: waiting for another build of it to end.")
        lock.acquire()
    except OSError as error:
        raise Error(f"{path}: it cannot be written ({error.strerror}).") from None
    try:
        yield file_identity(path)
    finally:
        with suppress(OSError):
            lock_path.unlink()
        lock.release()
