"""Replacing a stored index, one build at a time."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.marc.reader import NotMarc
from xrefgen.output.files import refuse_input, replacing
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import FileIdentity, file_identity
from xrefgen.store.inputs import Inputs, RecordSource, is_database
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.store.xref.write import write_stored_index
from xrefgen.temporary_files import lock, opened


class _Unchanged(Exception):
    """The file is left alone, so that whoever watches it sees no change either."""


def build_stored(
    given: Iterable[RecordSource], path: Path, settings: Settings, report: Report
) -> None:
    with _turn(path, report) as was, suppress(_Unchanged), replacing(path, report) as beside:
        with closing(Inputs(given, settings, report, output=path)) as inputs:
            named = [each for each in inputs.listed if isinstance(each, str | os.PathLike)]
            refuse_input([*named * (not is_database(path)), *settings.used_in], path)
            changed = write_stored_index(inputs, beside)
            is_update = inputs.base is not None and inputs.base.identity == was
            if not any(each.identity == was for each in inputs.stored):
                _warn_of_shrinking(path, report)
        if is_update and not changed:
            report.counts["unchanged"] += 1
            raise _Unchanged
        # There may be no locks on this system, or there was no file to lock.
        if file_identity(path) != was:
            raise Error(f"{path}: another run has written it meanwhile. Run this again.")


def _warn_of_shrinking(path: Path, report: Report) -> None:
    """The likeliest cause is an update that was given without its index."""
    had, records = 0, report.counts["stored"]
    with suppress(Error, NotMarc, OSError), closing(StoredIndex(path, str(path))) as old:
        had = old.counts["read"]
    if had > max(10 * records, 1000):
        report.warn(
            f"{path}: its {had:,} records are replaced by {records:,}."
            " To update an index, name it first among the files."
        )


@contextmanager
def _turn(path: Path, report: Report) -> Iterator[FileIdentity | None]:
    """Wait for any other build of this file, so that each starts from what the last one left."""
    while os.path.isfile(path) and sys.platform != "win32":
        with opened(path) as descriptor:
            if not lock(descriptor):
                report.warn(f"{path}: waiting for another build of it to end.")
                lock(descriptor, wait=True)
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                yield file_identity(path)
                return
    yield file_identity(path)
