"""Chooses the format of a job's result, and opens the place where it goes."""

import sys
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from xrefgen.errors import Error
from xrefgen.output.files import open_output
from xrefgen.report import Report
from xrefgen.settings import FORMAT_BY_EXTENSION, Settings
from xrefgen.store.inputs import is_database

# A path; an open binary file, which is left open; or None, for standard output.
Destination = Path | IO[bytes] | None


def choose_format(requested: str | None, destination: Destination, offered: tuple[str, ...]) -> str:
    """Return the format that was requested, or else that of the extension, or else the first."""
    format = requested or FORMAT_BY_EXTENSION.get(_extension(destination)) or offered[0]
    if format not in offered:
        raise Error(f"This cannot be written as {format}. Its formats are {', '.join(offered)}.")
    return format


def is_terminal(destination: Destination) -> bool:
    """Return whether the result goes to standard output, and that is a terminal."""
    return destination is None and sys.stdout.isatty()


@contextmanager
def open_destination(
    destination: Destination, offered: tuple[str, ...], settings: Settings, report: Report
) -> Iterator[tuple[IO[bytes], str]]:
    """Yield the stream to write to, and which of the offered formats to write.

    A file that is named by its path is replaced only if the block succeeds.
    """
    format = choose_format(settings.format, destination, offered)
    if _extension(destination) == ".xref" and is_database(destination):
        raise Error(f"{destination}: it is a stored index. Only build replaces one.")
    if not settings.format:
        _warn_of_misleading_extension(destination, offered, report)
    if format == "pdf" and is_terminal(destination):
        raise Error("A PDF cannot be shown in a terminal. Name a file with -o.")
    with ExitStack() as stack:
        if destination is None or isinstance(destination, Path):
            stream = stack.enter_context(open_output(destination, report))
        else:
            stream = destination
        if format == "csv" and settings.bom:
            stream.write(BOM_UTF8)  # without it, Excel takes the file for Windows-1252
        yield stream, format


def _warn_of_misleading_extension(
    destination: Destination, offered: tuple[str, ...], report: Report
) -> None:
    """Warn if the file will not hold what its extension suggests."""
    extension = _extension(destination)
    if extension == ".json":
        report.warn(
            f"{destination}: it is written as JSON Lines (one object to a line), not as one JSON"
            " document. Name it .jsonl, or give --format jsonl, to silence this warning."
        )
    elif extension and extension not in FORMAT_BY_EXTENSION:
        report.warn(f"{extension} is none of {', '.join(offered)}, so it is written as text.")


def _extension(destination: Destination) -> str:
    return destination.suffix.lower() if isinstance(destination, Path) else ""
