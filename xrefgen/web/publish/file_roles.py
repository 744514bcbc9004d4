"""Recognise an uploaded file for what it is, whichever button it was added with."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

from xrefgen import config
from xrefgen.errors import Error
from xrefgen.filing.catalogue_headings import is_title
from xrefgen.local_terms_file import has_local_terms
from xrefgen.reading import reader
from xrefgen.reading.other_files import SQLITE_SIGNATURE
from xrefgen.reading.record import Record
from xrefgen.settings import SETTINGS

Role = Literal["records", "terms", "catalogue", "logo", "settings"]

_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|(?:\xef\xbb\xbf)?(?:\s*<[?!][^<]*)*\s*<svg[\s>]")
_MAX_SETTINGS_BYTES = 1_000_000
_MAX_TERMS_BYTES = 2_000_000  # a larger table takes too long to open during a request


def recognise(path: Path, name: str) -> Role | None:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(4000)
    if _PICTURE.match(head):
        return "logo"
    if head.startswith(SQLITE_SIGNATURE):
        return "records"
    if size < _MAX_SETTINGS_BYTES and (name.lower().endswith(".toml") or _has_settings(path)):
        return "settings"
    if records := reader.first_records(path):
        return "catalogue" if all(map(_is_bibliographic, records)) else "records"
    return "terms" if size < _MAX_TERMS_BYTES and has_local_terms(path) else None


def _has_settings(path: Path) -> bool:
    with suppress(Error):
        return not SETTINGS.keys().isdisjoint(config.read_toml(path))
    return False


def _is_bibliographic(record: Record) -> bool:
    """A record that was typed with no leader needs a title to show what it is."""
    return is_title(record) and (record.leader[6] != " " or bool(record.first("245")))
