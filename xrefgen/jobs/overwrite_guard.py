"""Refuses to write a job's result over any file that the job reads.

`open_destination` already refuses a path that has records in it. This guards the other inputs: the
files that the settings name, damaged records, an earlier result that is read, and open files.
"""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination, has_records
from xrefgen.reading import reader
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import Inputs, RecordSource


class InputFile(NamedTuple):
    """A file or folder that is read, in a form that outlasts closing it or changing directory."""

    path: Path | None = None  # absolute; None for an open file that has no name
    status: os.stat_result | None = None  # only for an open file

    @property
    def is_folder(self) -> bool:
        return self.path is not None and os.path.isdir(self.path)


def identify_input(source: RecordSource) -> InputFile:
    """Return where a source is on disk. Records in memory give an `InputFile` that is nowhere."""
    if isinstance(source, reader.Batch):
        return InputFile()
    if not isinstance(source, str | os.PathLike):
        return _identify_open_file(source)
    if os.fspath(source) == "-":
        return _identify_open_file(sys.stdin)
    return InputFile(path=Path(source).absolute())


def files_named_by(settings: Settings) -> list[InputFile]:
    """Return the files that the settings name, and the settings file itself."""
    paths = [*settings.used_in, *settings.against, *settings._loaded_from]
    paths += filter(None, [settings.preface, settings.logo])
    return [identify_input(path) for path in paths]


def open_guarded_inputs(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    *,
    verify: bool = True,
) -> Inputs:
    """Open a job's sources, refusing if the destination is among them or the settings' files.

    The sources may be a long stream, so each is checked as it is taken. That is soon enough,
    since the destination is replaced only once all have been read.
    """

    def checked_sources() -> Iterator[RecordSource]:
        for source in sources:
            refuse_to_overwrite([identify_input(source)], destination)
            yield source

    refuse_to_overwrite(files_named_by(settings), destination)
    return Inputs(checked_sources(), settings, report, verify=verify)


def refuse_to_overwrite(input_files: Iterable[InputFile], destination: Destination) -> None:
    """Raise `Error` if the destination is one of the input files, or is read with their folder."""
    if destination is None:
        return
    if isinstance(destination, Path):
        name = str(destination)
        output = InputFile(path=destination, status=_status_of(destination))
    else:
        name = getattr(destination, "name", "The output")
        output = _identify_open_file(destination)
    if output.status is None or not stat.S_ISREG(output.status.st_mode):
        return
    if any(_includes(input_file, output.path, output.status) for input_file in input_files):
        raise Error(f"{name}: it is also an input, and will not be overwritten. Name another file.")


def _includes(input_file: InputFile, path: Path | None, status: os.stat_result) -> bool:
    """Return whether the input is the file with this path and status, or a folder that reads it."""
    # The time is compared too, since a deleted input's inode number may pass to a newer file.
    if (
        input_file.status
        and os.path.samestat(input_file.status, status)
        and input_file.status.st_mtime_ns == status.st_mtime_ns
    ):
        return True
    if input_file.path is None:
        return False
    if not input_file.is_folder:
        return _is_same_file(input_file.path, status)
    # A file with no records, such as the result of an earlier run, is not read with its folder.
    return (
        path is not None
        and any(_is_same_file(member, status) for member in input_file.path.rglob("*"))
        and has_records(path)
    )


def _identify_open_file(file: IO[Any]) -> InputFile:
    """Return an open file's status, and its path if its name leads to it."""
    with suppress(AttributeError, OSError, ValueError):  # it is closed, or only in memory
        status = os.fstat(file.fileno())
        name = getattr(file, "name", None)
        if isinstance(name, str | os.PathLike) and _is_same_file(Path(name), status):
            return InputFile(path=Path(name).absolute(), status=status)
        return InputFile(status=status)
    return InputFile()


def _is_same_file(path: Path, status: os.stat_result) -> bool:
    path_status = _status_of(path)
    return path_status is not None and os.path.samestat(path_status, status)


def _status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except (OSError, ValueError):
        return None
