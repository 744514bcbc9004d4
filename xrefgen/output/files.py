"""Where results go. A file is replaced only by a whole one."""

import os
import stat
import sys
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from xrefgen.errors import Error
from xrefgen.marc import reader
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.temporary_files import PARTIAL, opened, partial_file

FORMAT_BY_EXTENSION = {
    ".txt": "text",
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".csv": "csv",
    ".ttl": "skos",
}

_MOST_LINKS = 40
_ACCESS_LIST = "system.posix_acl_access"


def choose_format(asked: str | None, path: Path | None, offered: tuple[str, ...]) -> str:
    chosen = asked or (path and FORMAT_BY_EXTENSION.get(path.suffix.lower())) or offered[0]
    if chosen not in offered:
        raise Error(f"This cannot be written as {chosen}. Its formats are {', '.join(offered)}.")
    return chosen


@contextmanager
def open_output(path: Path | None, report: Report | None = None) -> Iterator[IO[bytes]]:
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif (descriptor := _descriptor(path)) is not None:
        # Whoever opened it chose where the writing starts, as `>> log` does.
        with open(os.dup(descriptor), "wb") as file:
            yield file
    elif path.exists() and not (path.is_file() or path.is_dir()):  # a pipe or a device
        with path.open("wb") as file:
            yield file
    else:
        with replacing(path, report) as beside, beside.open("wb") as file:
            yield file


def _descriptor(path: Path) -> int | None:
    """Which of this process's open files a name such as /dev/stdout stands for."""
    ours = {"/dev/fd", f"/proc/{os.getpid()}/fd", f"/proc/{os.getpid()}/task/{os.getpid()}/fd"}
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) in ours and path.exists():
            return int(path.name)
        if not os.path.islink(path):
            break
        path = path.parent / os.readlink(path)
    return None


@contextmanager
def replacing(path: Path, report: Report | None = None) -> Iterator[Path]:
    """An empty file to fill, which then takes the place of `path`, whole and flushed to disk."""
    if os.path.isdir(path):
        raise Error(f"{path}: it is a folder. Name a file to write.")
    target = Path(os.path.realpath(path))
    try:
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise Error(f"{path}: it is a pipe or a device. Name a file to write.")
        with partial_file(target.parent) as beside:
            if target.exists():  # what was private is not to be read meanwhile
                beside.chmod(target.stat().st_mode & 0o777 | 0o600)
            yield beside
            with beside.open("rb+") as file:
                os.fsync(file.fileno())
            if not inherit(target, beside) and report:
                report.warn(f"{path}: its owner and group could not be kept. See who can read it.")
            beside.replace(target)
        with suppress(OSError), opened(target.parent) as folder:  # not every system can
            os.fsync(folder)
    except OSError as error:
        name = str(error.filename or PARTIAL)
        if PARTIAL not in name and name != str(path):
            raise
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else error.strerror
        raise Error(f"{path}: it cannot be written ({cause}).") from None


def inherit(old: Path | str, new: Path | str) -> bool:
    """Give a file the owner, group and permissions of the one that it replaces, if allowed."""
    try:
        was = os.stat(old)
    except FileNotFoundError:
        return True
    if sys.platform != "win32":
        for owner in (-1, was.st_uid):  # anyone may keep a group that they are in
            with suppress(OSError):
                os.chown(new, owner, was.st_gid)
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    with suppress(PermissionError):
        os.chmod(new, stat.S_IMODE(was.st_mode))
    now = os.stat(new)
    return (now.st_uid, now.st_gid) == (was.st_uid, was.st_gid)


def byte_order_mark(format: str, settings: Settings) -> bytes:
    """Without one, Excel takes a CSV file for Windows-1252."""
    return BOM_UTF8 * (settings.bom and format == "csv")


def write_text(parts: Iterable[str], out: IO[bytes]) -> None:
    for part in parts:
        out.write(part.encode(errors="replace"))


def refuse_input(inputs: Iterable[str | os.PathLike[str]], output: Path | None) -> None:
    if output is None or not os.path.isfile(output):
        return
    for given in inputs:
        if given == "-":
            with suppress(OSError, ValueError):
                if os.path.samestat(os.fstat(sys.stdin.fileno()), output.stat()):
                    break
        elif os.path.isdir(given):
            if Path(given).resolve() in output.resolve().parents and reader.is_marc(output):
                break
        elif os.path.exists(given) and output.samefile(given):
            break
    else:
        return
    raise Error(f"{output}: it is also an input, and will not be overwritten. Name another file.")
