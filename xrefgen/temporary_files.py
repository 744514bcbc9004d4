"""Files and folders that last only as long as a run, even one that is killed.

Each has a lock, and a later run removes any whose lock is free. `tempfile` and filelock are
imported only when needed, since `show` needs neither.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PARTIAL_FILE_PREFIX = ".xrefgen-partial-"  # of all that a run keeps beside its unfinished output
_LOCK = f"{PARTIAL_FILE_PREFIX}lock"
_WAS_LOCKED = f"{PARTIAL_FILE_PREFIX}locked"  # without this, a folder may be only just made


@contextmanager
def temporary_folder(parent: Path | None = None, prefix: str = "xrefgen-") -> Iterator[Path]:
    from tempfile import mkdtemp

    from filelock import FileLock

    folder = Path(mkdtemp(prefix=prefix, dir=parent))
    try:
        with FileLock(folder / _LOCK, thread_local=False):
            (folder / _WAS_LOCKED).touch()
            _remove_abandoned(folder, prefix)
            yield folder
    finally:
        _remove(folder)


@contextmanager
def partial_file(parent: Path) -> Iterator[Path]:
    """Create an empty file in `parent`, and remove it afterwards unless it has been renamed."""
    with temporary_folder(parent, PARTIAL_FILE_PREFIX) as folder:
        path = _file_beside(folder)  # and not in it, so that it has the permissions of any new file
        path.touch(exist_ok=False)
        yield path


def _remove_abandoned(own: Path, prefix: str) -> None:
    from filelock import FileLock

    for marker in own.parent.glob(f"{prefix}*/{_WAS_LOCKED}"):
        folder = marker.parent
        with suppress(OSError):  # which includes a lock that is taken
            is_ours = folder.lstat().st_uid == own.stat().st_uid and not folder.is_symlink()
            if is_ours and folder != own:
                lock = FileLock(folder / _LOCK)
                lock.acquire(blocking=False)
                lock.release()
                _remove(folder)


def _file_beside(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.new")


def _remove(folder: Path) -> None:
    with suppress(OSError):
        _file_beside(folder).unlink()
    shutil.rmtree(folder, ignore_errors=True)
