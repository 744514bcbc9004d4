"""Where results go. A file is replaced only by a whole one."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from xrefgen.errors import Error
from xrefgen.marc.sources import PARTIAL

FORMAT_BY_EXTENSION = {
    ".txt": "text",
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".csv": "csv",
}


def choose_format(asked: str | None, path: Path | None, offered: tuple[str, ...]) -> str:
    chosen = asked or (path and FORMAT_BY_EXTENSION.get(path.suffix.lower())) or offered[0]
    if chosen not in offered:
        raise Error(f"This cannot be written as {chosen}. Its formats are {', '.join(offered)}.")
    return chosen


@contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.is_dir():
        raise Error(f"{path}: it is a folder. Name a file to write.")
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    beside = target.with_name(f"{PARTIAL}{os.getpid()}-{os.urandom(4).hex()}")
    try:
        with beside.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, beside)
        beside.replace(target)
    except OSError as error:
        if error.filename not in (None, str(beside)):
            raise
        cause = (
            "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        )
        raise Error(f"{path}: it cannot be written ({cause}).") from None
    finally:
        beside.unlink(missing_ok=True)


def write_text(parts: Iterable[str], out: IO[bytes]) -> None:
    for part in parts:
        out.write(part.encode(errors="replace"))
