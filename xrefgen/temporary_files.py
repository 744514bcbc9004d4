"""Makes files and folders that last only as long as a run, and removes those of dead runs.

Each is named for its process and locked while in use. One is removed by another run only if it
has such a name, belongs to the same user, is not locked, and its process is gone.
"""

import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

PARTIAL_FILE_PREFIX = ".xrefgen-partial-"  # how the name of an output file begins until it is whole
_FOLDER_PREFIX = "xrefgen-"
_STALE_SECONDS = 24 * 3600  # after this, a process with the same number may be another one

_names_in_use: set[str] = set()  # by this process


def partial_file(folder: Path) -> AbstractContextManager[Path]:
    """Create an empty file in `folder`, and remove it afterwards unless it has been renamed."""
    return _temporary_path(folder, PARTIAL_FILE_PREFIX, is_folder=False)


def temporary_folder() -> AbstractContextManager[Path]:
    """Create a private folder in the system's temporary folder, and remove it afterwards."""
    from tempfile import gettempdir

    return _temporary_path(Path(gettempdir()), _FOLDER_PREFIX, is_folder=True)


def lock_file(descriptor: int, wait: bool = False) -> bool:
    """Lock an open file until it is closed. Return False if another process has locked it.

    Where the system has no locks, this always succeeds.
    """
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def open_descriptor(path: Path) -> Iterator[int]:
    """Open a file or a folder for reading, and yield its descriptor."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _temporary_path(parent: Path, prefix: str, is_folder: bool) -> Iterator[Path]:
    """Create and lock a file or folder that is named for this process, and remove it afterwards."""
    _remove_abandoned(parent, prefix)
    path = parent / f"{prefix}{os.getpid()}-{os.urandom(4).hex()}"
    _names_in_use.add(path.name)
    try:
        if is_folder:
            path.mkdir(0o700)
        else:
            path.touch(exist_ok=False)
        with ExitStack() as stack:
            if sys.platform != "win32":  # where an open file could not be renamed
                lock_file(stack.enter_context(open_descriptor(path)))
            yield path
    finally:
        _remove(path)
        _names_in_use.discard(path.name)


def _remove_abandoned(parent: Path, prefix: str) -> None:
    """Remove what dead runs have left in the folder under this prefix."""
    pattern = re.compile(re.escape(prefix) + r"(?P<process_id>[1-9]\d{0,8})-[0-9a-f]{8}")
    try:
        names = os.listdir(parent)
    except OSError:
        return
    for name in names:
        match = pattern.fullmatch(name)
        if match and name not in _names_in_use:
            with suppress(OSError):
                if _is_abandoned(parent / name, int(match["process_id"])):
                    _remove(parent / name)


def _is_abandoned(path: Path, process_id: int) -> bool:
    """Return whether the file or folder is this user's, and the run that made it has ended."""
    status = path.lstat()
    is_file = stat.S_ISREG(status.st_mode)
    is_expected_type = (
        is_file if path.name.startswith(PARTIAL_FILE_PREFIX) else stat.S_ISDIR(status.st_mode)
    )
    if not is_expected_type:
        return False
    is_stale = time.time() - status.st_mtime > _STALE_SECONDS
    if sys.platform == "win32":
        return is_stale
    # Only root can have given a partial file to another owner.
    is_ours = status.st_uid == os.geteuid() or (os.geteuid() == 0 and is_file)
    if not is_ours:
        return False
    run_has_ended = is_stale or process_id == os.getpid() or not _is_running(process_id)
    with open_descriptor(path) as descriptor:
        return run_has_ended and lock_file(descriptor)


def _is_running(process_id: int) -> bool:
    try:
        os.kill(process_id, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
