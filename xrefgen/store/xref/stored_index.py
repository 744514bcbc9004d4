"""Open a .xref file: tell it from any other file, and read what it says about itself."""

import json
import os
import re
import shutil
import sqlite3
import struct
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from msgspec import Struct, ValidationError, convert

from xrefgen.errors import Error
from xrefgen.filing.collation import filing_for
from xrefgen.filing.lookup_hashes import Role
from xrefgen.reading.reader import Batch, NotMarc
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.connection import (
    Database,
    file_identity,
    has_rows,
    open_read_only,
    select_column,
    translate_database_errors,
)
from xrefgen.store.encoding import Damaged
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import source_records
from xrefgen.store.xref.index_settings import IndexSettings
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.public_notes import PUBLIC_NOTES

APPLICATION_ID = int.from_bytes(b"XREF", "big")
FORMAT = 1  # of the source records, which every later release must open
CACHE_VERSION = 4  # of all that is built from them. Raise it when they would give other rows.

# Where SQLite's file header has each value.
_HEADER_BYTES = 100
_PAGE_SIZE = slice(16, 18)
_PAGE_COUNT = slice(28, 32)
_USER_VERSION = slice(60, 64)
_APPLICATION_ID = slice(68, 72)
_SMALLEST_FILE = 512


class _About(Struct, frozen=True, kw_only=True):
    """The rows of the table `about`. Their names are part of the format."""

    settings: dict[str, Any]
    counts: dict[str, int]
    catalogue: list[int] | None  # a checksum of each file of --used-in
    derivation: object  # the stamp of the cache
    given: list[str] = []  # the checksums of the files that it was given


class StoredIndex:
    """An open .xref file. Only tables that are exactly ours are read, so nothing in it can run."""

    def __init__(self, path: Path, name: str, *, copy: bool = False) -> None:
        """Open the file at `path`, which messages call `name`.

        With `copy`, a temporary copy is read, so that the file itself is not held open.
        """
        self.path = path
        self.name = name
        self.identity = file_identity(path)
        self.has_damaged_cache = False  # until `verify` finds otherwise
        _check_header(path, name)
        with translate_database_errors(name), ExitStack() as stack:
            self._open_path = (
                self._copy_to(stack.enter_context(temporary_folder())) if copy else path
            )
            self.db = stack.enter_context(closing(open_read_only(self._open_path)))
            self._read_about()
            self._stack = stack.pop_all()

    def _copy_to(self, folder: Path) -> Path:
        try:
            copy = shutil.copyfile(self.path, folder / "copy")
        except OSError as error:
            raise Error(
                f"{self.name}: it cannot be copied to {folder.parent} ({error.strerror})."
            ) from None
        self.check_unchanged()
        return copy

    def _read_about(self) -> None:
        try:
            schema = _schema_of(self.db)
        except UnicodeDecodeError:  # SQLite's own message quotes the damaged statement
            raise Damaged from None
        if not schema >= _our_schema("source_records"):
            raise Damaged
        rows = self.db.execute("SELECT name, value FROM about").fetchall()
        try:
            about = convert({name: json.loads(value) for name, value in rows}, _About)
        except (ValidationError, ValueError, TypeError):
            raise Damaged from None
        self.index_settings = IndexSettings.from_json(about.settings)
        self.counts = Counter(about.counts)
        self.catalogue_checksums = about.catalogue
        self.given_checksums = about.given
        has_our_cache = schema == _our_schema("source_records", "index", "search", "catalogue")
        self._stamp = about.derivation if has_our_cache else None

    def close(self) -> None:
        """Close the file."""
        self._stack.close()

    def verify(self) -> None:
        """Compare the whole file with its checksums, if it has any.

        Raise `Error` if its records or settings are damaged. If only the cache is, stop using that.
        """
        expected = read_checksums(self._open_path)
        if expected is None or expected.database == database_checksum(self._open_path):
            return
        self.check_unchanged()
        with translate_database_errors(self.name):
            if expected.records != records_checksum(self.db):
                raise Damaged
        self.has_damaged_cache = True
        self._stamp = None

    def refuse_damage(self) -> None:
        """Raise `Error` if any of the file is damaged, even if that is only its cache."""
        self.verify()
        if self.has_damaged_cache:
            raise Error(f"{self.name}: its cache is damaged, which xrefgen build can repair.")

    def check_unchanged(self) -> None:
        """Raise `Error` if another run has replaced the file since it was opened."""
        if file_identity(self.path) != self.identity:
            raise Error(f"{self.name}: it was replaced while it was being read. Run this again.")

    @property
    def has_record_hashes(self) -> bool:
        """Say whether its records can be found without reading them all."""
        return isinstance(self._stamp, list) and self._stamp[:1] == [CACHE_VERSION]

    @property
    def is_current(self) -> bool:
        """Say whether its entries are those that this version of xrefgen would build."""
        return self._stamp == _cache_stamp(self.index_settings.filing)

    def records(self, selection: Selection | None = None) -> Iterator[Batch]:
        """Read its authority records; with a selection, only those that it may take."""
        with translate_database_errors(self.name):
            sources: Iterable[source_records.SourceRecord]
            if selection and self.has_record_hashes and (hashes := selection.hashes()):
                seqs = source_records.find_by_hashes(self.db, hashes, Role.NAMED)
                sources = source_records.read_some(self.db, seqs)
            else:
                sources = source_records.read_all(self.db, source_records.AUTHORITIES)
            yield from source_records.as_batches((source.text for source in sources), self.name)

    def titles(self) -> Iterator[Batch] | None:
        """Read its bibliographic records, or return None if it was built without a catalogue."""
        with translate_database_errors(self.name):
            return self._read_titles() if has_rows(self.db, source_records.TITLES) else None

    def _read_titles(self) -> Iterator[Batch]:
        with translate_database_errors(self.name):
            sources = source_records.read_all(self.db, source_records.TITLES)
            yield from source_records.as_batches((source.text for source in sources), self.name)


def stored_counts(counts: Counter[str]) -> Counter[str]:
    """Turn the counts of a run into those of the index that it made."""
    records = counts["read"] - counts["replaced"] - counts["unmatched"]
    return Counter(read=records, made=counts["made"], hidden=counts["hidden"])


def write_about(
    db: Database,
    settings: Settings,
    counts: Counter[str],
    catalogue_checksums: list[int] | None,
    given_checksums: list[str],
) -> None:
    """Write what an index says about itself, and mark the file as a stored index."""
    about = {
        "settings": IndexSettings.of(settings)._asdict(),
        "derivation": _cache_stamp(settings.filing),
        "counts": dict(sorted(counts.items())),
        "catalogue": catalogue_checksums,
        "given": given_checksums,
    }
    rows = [(name, json.dumps(value)) for name, value in about.items()]
    db.executemany("INSERT OR REPLACE INTO about (name, value) VALUES (?, ?)", rows)
    db.executescript(f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}")


def _cache_stamp(filing: str | None) -> list[object]:
    """List what the cache depends on, besides the records and the settings."""
    return [CACHE_VERSION, filing_for(filing).version, sorted(PUBLIC_NOTES)]


def _check_header(path: Path, name: str) -> None:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        size = os.fstat(file.fileno()).st_size

    def value_at(place: slice) -> int:
        return int.from_bytes(header[place], "big")

    if len(header) == _HEADER_BYTES and value_at(_APPLICATION_ID) != APPLICATION_ID:
        raise NotMarc("this is an SQLite database, but not an index that xrefgen built")
    if (format := value_at(_USER_VERSION)) > FORMAT:
        raise Error(
            f"{name}: it is a stored index of format {format}, from a later xrefgen."
            " Upgrade to open it."
        )
    if size < max(value_at(_PAGE_SIZE) * value_at(_PAGE_COUNT), _SMALLEST_FILE):
        raise Error(f"{name}: the stored index is cut short. Copy it again, or build it again.")


def _schema_of(db: Database) -> set[str]:
    """Return the statements that made a database, without their comments and spaces."""
    statements = select_column(
        db, "SELECT CAST(sql AS TEXT) FROM sqlite_master WHERE sql IS NOT NULL"
    )
    return {"".join(re.sub("-- .*", "", statement).split()) for statement in statements}


@cache
def _our_schema(*groups: str) -> set[str]:
    with closing(sqlite3.connect(":memory:")) as db:
        create_tables(db, *groups)
        return _schema_of(db)


# One is of the whole database, and tells whether anything is damaged. The other is of the three
# tables of the format, and tells whether the cache can be built again. They follow the database's
# last page, where SQLite and earlier releases do not look, because a file cannot hold its own
# checksum in a table.

_TRAILER = struct.Struct(">II")
_SMALLEST_PAGE = 512  # so a database's size is a multiple of this, and any more is the trailer
_READ_BYTES = 1 << 18

# Each row as its key, a space and its value. The cast makes bytes of whatever damage has left.
_FORMAT_ROWS = (
    "SELECT CAST(name || ' ' || value AS BLOB) FROM about NOT INDEXED ORDER BY name",
    "SELECT CAST(n || ' ' || records AS BLOB) FROM given ORDER BY n",
    "SELECT CAST(n || ' ' || records AS BLOB) FROM title ORDER BY n",
)


class Checksums(NamedTuple):
    """The CRC-32 of a whole database, and that of its source records and settings."""

    database: int
    records: int


def append_checksums(path: Path) -> None:
    """End a finished index with its checksums, in place of any that were copied with it."""
    with closing(open_read_only(path)) as db:
        checksums = Checksums(database=database_checksum(path), records=records_checksum(db))
    with path.open("rb+") as file:
        file.seek(_database_size(path))
        file.write(_TRAILER.pack(checksums.database, checksums.records))


def read_checksums(path: Path) -> Checksums | None:
    """Return the checksums that a file ends with, or None if it has none."""
    with path.open("rb") as file:
        file.seek(_database_size(path))
        trailer = file.read(_TRAILER.size)
    if len(trailer) < _TRAILER.size:
        return None
    database, records = _TRAILER.unpack(trailer)
    return Checksums(database=database, records=records)


def database_checksum(path: Path) -> int:
    """Compute the checksum of every byte before the trailer."""
    size = _database_size(path)
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(min(_READ_BYTES, size - file.tell())):
            checksum = crc32(block, checksum)
    return checksum


def records_checksum(db: Database) -> int:
    """Compute the checksum of the format's tables. Their blocks of records stay compressed."""
    checksum = 0
    for query in _FORMAT_ROWS:
        for row in select_column(db, query):
            checksum = crc32(row or b"", checksum)
    return checksum


def _database_size(path: Path) -> int:
    size = path.stat().st_size
    return size - size % _SMALLEST_PAGE
