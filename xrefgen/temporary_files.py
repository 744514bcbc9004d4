"""Files and folders that last only as long as a run, and those that a dead run left behind.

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
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PARTIAL = ".xrefgen-partial-"  # how the name of an output file begins until it is whole
_TEMPORARY = "xrefgen-"
_LONG_AGO = 24 * 3600  # seconds, after which a process of the same number may be another


def lock(descriptor: int, wait: bool = False) -> bool:
    """False if another process has it. Where the system has no locks, everyone has it."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def opened(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _own(folder: Path, prefix: str, is_folder: bool) -> Iterator[Path]:
    _sweep(folder, prefix)
    path = folder / f"{prefix}{os.getpid()}-{os.urandom(4).hex()}"
    _IN_USE.add(path.name)
    try:
        path.mkdir(0o700) if is_folder else path.touch(exist_ok=False)
        with ExitStack() as stack:
            if sys.platform != "win32":  # where an open file could not be renamed
                lock(stack.enter_context(opened(path)))
            yield path
    finally:
        _remove(path)
        _IN_USE.discard(path.name)


_IN_USE: set[str] = set()


@contextmanager
def partial_file(folder: Path) -> Iterator[Path]:
    with _own(folder, PARTIAL, is_folder=False) as path:
        yield path


@contextmanager
def temporary_folder() -> Iterator[Path]:
    from tempfile import gettempdir

    with _own(Path(gettempdir()), _TEMPORARY, is_folder=True) as path:
        yield path


def _sweep(folder: Path, prefix: str) -> None:
    ours = re.compile(re.escape(prefix) + r"([1-9]\d{0,8})-[0-9a-f]{8}")
    with suppress(OSError):
        for found in filter(None, map(ours.fullmatch, os.listdir(folder))):
            with suppress(OSError):
                if found[0] not in _IN_USE and _is_abandoned(folder / found[0], int(found[1])):
                    _remove(folder / found[0])


def _is_abandoned(path: Path, process: int) -> bool:
    found = path.lstat()
    if not (stat.S_ISREG if path.name.startswith(PARTIAL) else stat.S_ISDIR)(found.st_mode):
        return False
    is_old = time.time() - found.st_mtime > _LONG_AGO
    if sys.platform == "win32":
        return is_old
    # Only root can have given a partial file to another owner.
    if found.st_uid != os.geteuid() and not (os.geteuid() == 0 and stat.S_ISREG(found.st_mode)):
        return False
    with opened(path) as descriptor:
        return (is_old or process == os.getpid() or not _is_running(process)) and lock(descriptor)


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
