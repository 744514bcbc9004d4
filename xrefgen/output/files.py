"""Opens and writes output files, so that a file is only ever replaced by a whole one."""

import os
import shutil
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from xrefgen.errors import Error
from xrefgen.report import Report
from xrefgen.temporary_files import PARTIAL_FILE_PREFIX, partial_file

_MAX_SYMBOLIC_LINKS = 40
_ACCESS_LIST = "system.posix_acl_access"
# Windows cannot replace a file that is open, and a virus scanner or a reader may soon close it.
_REPLACE_RETRIES = 40 if sys.platform == "win32" else 0
_SECONDS_BETWEEN_RETRIES = 0.25


@contextmanager
def open_output(path: Path | None, report: Report | None = None) -> Iterator[IO[bytes]]:
    """Open a file, pipe or device for writing, or standard output if `path` is None."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif (descriptor := _descriptor_named_by(path)) is not None:
        # Whoever opened it chose where the writing starts, as `>> log` does.
        with open(os.dup(descriptor), "wb") as file:
            yield file
    elif path.exists() and not (path.is_file() or path.is_dir()):  # a pipe or a device
        with path.open("wb") as file:
            yield file
    else:
        with replace_atomically(path, report) as new_file, new_file.open("wb") as file:
            yield file


def write_text(parts: Iterable[str], out: IO[bytes]) -> None:
    for part in parts:
        out.write(part.encode(errors="replace"))


@contextmanager
def replace_atomically(path: Path, report: Report | None = None) -> Iterator[Path]:
    """Yield an empty file to fill, which then takes the place of `path`, flushed to disk.

    If the block fails, `path` is left as it was. If `path` cannot be replaced, the finished
    file is kept beside it, and the `Error` names it.
    """
    if os.path.isdir(path):
        raise Error(f"{path}: it is a folder. Name a file to write.")
    target = Path(os.path.realpath(path))
    try:
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise Error(f"{path}: it is a pipe or a device. Name a file to write.")
        with partial_file(target.parent) as new_file:
            if target.exists():  # what was private is not to be read meanwhile
                new_file.chmod(target.stat().st_mode & 0o777 | 0o600)
            yield new_file
            with new_file.open("rb+") as file:
                os.fsync(file.fileno())
            kept_owner = copy_owner_and_permissions(target, new_file)
            if report and not kept_owner:
                report.warn(f"{path}: its owner and group could not be kept. See who can read it.")
            try:
                _replace_with_retries(new_file, target)
            except OSError as error:
                kept = _unused_name_beside(target)
                shutil.move(new_file, kept)
                raise Error(
                    f"{path}: it cannot be replaced ({error.strerror}). The new file is kept as"
                    f" {kept}. Close any program that has the old one open, and rename the new"
                    " one over it."
                ) from None
        _flush_folder(target.parent)
    except OSError as error:
        failed_name = str(error.filename or path)
        if failed_name != str(path) and PARTIAL_FILE_PREFIX not in failed_name:
            raise  # it is about some other file, such as an input
        is_missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if is_missing else error.strerror
        raise Error(f"{path}: it cannot be written ({cause}).") from None


def _flush_folder(path: Path) -> None:
    with suppress(OSError):  # not every system can
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _replace_with_retries(new_file: Path, target: Path) -> None:
    for _ in range(_REPLACE_RETRIES):
        with suppress(PermissionError):
            os.replace(new_file, target)
            return
        time.sleep(_SECONDS_BETWEEN_RETRIES)
    os.replace(new_file, target)


def _unused_name_beside(path: Path) -> Path:
    """Return a name such as library.new.xref, or library.new2.xref if that is taken."""
    candidate = path.with_name(f"{path.stem}.new{path.suffix}")
    number = 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_name(f"{path.stem}.new{number}{path.suffix}")
    return candidate


def copy_owner_and_permissions(old: Path | str, new: Path | str) -> bool:
    """Give a new file the owner, group and permissions of the old one, as far as is allowed.

    Return False if the owner or the group could not be kept.
    """
    try:
        old_status = os.stat(old)
    except FileNotFoundError:
        return True
    if sys.platform != "win32":
        with suppress(OSError):  # first the group alone: anyone may keep one that they are in
            os.chown(new, -1, old_status.st_gid)
        with suppress(OSError):
            os.chown(new, old_status.st_uid, old_status.st_gid)
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    new_status = os.stat(new)
    mode = stat.S_IMODE(old_status.st_mode)
    if new_status.st_gid != old_status.st_gid:  # this group may do only what anyone might
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with suppress(PermissionError):
        os.chmod(new, mode)
    return new_status.st_uid == old_status.st_uid and new_status.st_gid == old_status.st_gid


def _descriptor_named_by(path: Path) -> int | None:
    """Return which of this process's open files a name such as /dev/stdout stands for, if any."""
    pid = os.getpid()
    descriptor_folders = {"/dev/fd", f"/proc/{pid}/fd", f"/proc/{pid}/task/{pid}/fd"}
    for _ in range(_MAX_SYMBOLIC_LINKS):
        if (
            path.name.isdecimal()
            and os.path.realpath(path.parent) in descriptor_folders
            and path.exists()
        ):
            return int(path.name)
        if not os.path.islink(path):
            break
        path = path.parent / os.readlink(path)
    return None
