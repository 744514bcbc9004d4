"""Chooses the format of a job's result, and opens the place where it goes."""

import re
import sys
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from xrefgen.errors import Error
from xrefgen.output.csv_and_json import json_array
from xrefgen.output.files import open_output
from xrefgen.output.output_formats import FORMAT_BY_EXTENSION
from xrefgen.reading import reader
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import is_database

# A path; an open binary file, which is left open; or None, for standard output.
Destination = Path | IO[bytes] | None


# What other programs would take a file for. Each is refused, unless it is that of a format of ours.
_OTHER_EXTENSIONS = (
    *(".doc", ".odt", ".rtf", ".epub"),
    *(".xls", ".xlsx", ".ods", ".tsv"),
    *(".mrc", ".marc", ".mrk", ".xml"),
    *(".rdf", ".owl", ".nt", ".jsonld"),
    *(".zip", ".gz"),
)
# How `show --explain` begins. It quotes each field, and so passes for typed records.
_EXPLANATION = re.compile(rb"Record .*\n(?:  .*\n)*\n  \d{3} ")


def choose_format(requested: str | None, destination: Destination, offered: tuple[str, ...]) -> str:
    """Return the format that was requested, or else that of the extension, or else the first.

    Raise `Error` if the file would not be what its name says. A job calls this before any work.
    """
    extension = _extension(destination)
    is_unknown = extension and extension not in FORMAT_BY_EXTENSION
    if is_unknown and (extension in (".xref", *_OTHER_EXTENSIONS) or not requested):
        known = ", ".join(each for each, name in FORMAT_BY_EXTENSION.items() if name in offered)
        raise Error(f"{destination}: this cannot be written as {extension}. Use one of {known}.")
    format = requested or FORMAT_BY_EXTENSION.get(extension) or offered[0]
    if format not in offered:
        raise Error(f"This cannot be written as {format}. Its formats are {', '.join(offered)}.")
    if format in ("pdf", "docx") and is_terminal(destination):
        name = "PDF" if format == "pdf" else "Word document"
        raise Error(f"A {name} cannot be shown in a terminal. Name a file with -o.")
    return format


def check_stored_index_name(path: Path) -> None:
    if (extension := _extension(path)) in (*FORMAT_BY_EXTENSION, *_OTHER_EXTENSIONS):
        raise Error(f"{path}: build writes a stored index, not {extension}. Name it .xref.")


def has_records(path: Path, columns: tuple[tuple[str, str], ...] = ()) -> bool:
    return path.is_file() and (is_database(path) or reader.has_records(path, columns))


def is_terminal(destination: Destination) -> bool:
    return destination is None and sys.stdout.isatty()


@contextmanager
def open_destination(
    destination: Destination, format: str, settings: Settings, report: Report
) -> Iterator[IO[bytes]]:
    """Yield the stream to write to. A file is replaced only if the block succeeds.

    For JSON, the stream takes JSON Lines.
    """
    if (
        isinstance(destination, Path)
        and has_records(destination, settings.column_meanings)
        and not _is_explanation(destination)
    ):
        raise Error(
            f"{destination}: it has records in it, and will not be overwritten. Name another file."
        )
    with ExitStack() as stack:
        if destination is None or isinstance(destination, Path):
            stream = stack.enter_context(open_output(destination, report))
        else:
            stream = destination
        is_file = _extension(destination) != ""  # and not standard output, by any name
        if format == "csv" and (is_file if settings.bom is None else settings.bom):
            stream.write(BOM_UTF8)  # without it, Excel takes the file for Windows-1252
        yield stack.enter_context(json_array(stream)) if format == "json" else stream


def _is_explanation(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_EXPLANATION.match(file.read(1000)))


def _extension(destination: Destination) -> str:
    return destination.suffix.lower() if isinstance(destination, Path) else ""
