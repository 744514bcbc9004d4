"""Write and verify the two checksums that end a stored index.

One is of the whole database, and tells whether anything is damaged. The other is of the three
tables of the format, and tells whether the cache can be built again. They follow the database's
last page, where SQLite and earlier releases do not look, because a file cannot hold its own
checksum in a table.
"""

import struct
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from xrefgen.store.connection import Database, open_read_only, select_column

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
