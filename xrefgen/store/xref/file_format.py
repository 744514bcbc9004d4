"""The format of a .xref file, which every later release must open. See docs/architecture.md.

The file is an SQLite database with the three tables of `schema/file_format.sql`, followed by two
checksums. Every other table in it is a cache.
"""

import json
import os
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import Struct, ValidationError, convert, structs

from xrefgen.errors import Error
from xrefgen.reading.reader import NotMarc, Origin
from xrefgen.reading.record import Record
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.store.connection import Damaged, Database, open_read_only, select_column

_APPLICATION_ID = int.from_bytes(b"XREF", "big")
_FORMAT = 1

# The two tables of blocks
AUTHORITIES = "given"
TITLES = "title"

# The 005 of a record that a full export lacked, which any other version outranks.
WITHDRAWN_TIMESTAMP = "00000000000000.0"

_RECORD_END = "\x1d"
_VALUE_END = "\x1e"
_ANY_END = re.compile(f"[{_RECORD_END}{_VALUE_END}]")
_IN_PLACE_OF_END = "\x1c"  # for either of those inside a value, so that the value stays one
_RECORDS_PER_BLOCK = 32
_MOST_BLOCK_BYTES = 400_000_000  # a block that unpacks to more is damaged

# SQLite's file header, as far as its page size, page count, user version and application id
_HEADER = struct.Struct(">16xH10xI28xI4xI28x")

# The checksums follow the database's last page, where SQLite and earlier releases do not look,
# because a file cannot hold its own checksum in a table.
_TRAILER = struct.Struct(">II")
_SMALLEST_PAGE = 512  # so a database's size is a multiple of this, and any more is the trailer
_READ_BYTES = 1 << 18

# Each row as its key, a space and its value. The cast makes bytes of whatever damage has left.
_CHECKSUMMED_ROWS = (
    "SELECT CAST(name || ' ' || value AS BLOB) FROM about NOT INDEXED ORDER BY name",
    "SELECT CAST(n || ' ' || records AS BLOB) FROM given ORDER BY n",
    "SELECT CAST(n || ' ' || records AS BLOB) FROM title ORDER BY n",
)


class SourceRecord(Struct, frozen=True, kw_only=True):
    """A record as `encode_source_record` writes it, with its number in the input."""

    seq: int
    text: str

    @property
    def record(self) -> Record:
        return decode_source_record(self.text)[0]

    @property
    def origin(self) -> Origin:
        return decode_source_record(self.text)[1]

    @property
    def without_file_name(self) -> str:
        """What stays the same when a file is given again under another name."""
        return self.text.partition(_VALUE_END)[2]

    @property
    def without_origin(self) -> str:
        """The leader and fields, which are the same wherever the record came from."""
        return self.text.split(_VALUE_END, 2)[-1]

    def with_record(self, record: Record) -> "SourceRecord":
        return SourceRecord(seq=self.seq, text=encode_source_record(record, self.origin))


class Block(Struct, frozen=True, kw_only=True):
    first_seq: int
    records: bytes

    def unpack(self) -> list[SourceRecord]:
        reader = zlib.decompressobj()
        try:
            joined = reader.decompress(self.records, _MOST_BLOCK_BYTES)
            texts = joined.decode(errors="surrogatepass").split(_RECORD_END)
        except (zlib.error, ValueError, TypeError):
            raise Damaged from None
        if not reader.eof:
            raise Damaged
        numbered = enumerate(texts, self.first_seq)
        return [SourceRecord(seq=seq, text=text) for seq, text in numbered if text]


class About(Struct, frozen=True, kw_only=True):
    """The rows of the table `about`, by name."""

    settings: dict[str, Any]
    derivation: object  # the stamp of the cache
    counts: dict[str, int]
    catalogue: list[int] | None  # a checksum of each file of --used-in
    given: dict[str, bool] = {}  # checksums of its files, each with whether that was an update
    schemes: list[Scheme] = []


class Checksums(NamedTuple):
    database: int  # tells whether anything is damaged
    records: int  # of the three tables; tells whether the cache can be built again


def encode_source_record(record: Record, origin: Origin) -> str:
    values = [origin.file, str(origin.position), record.leader, *chain.from_iterable(record.fields)]
    text = _VALUE_END.join(values)
    if _RECORD_END in text or text.count(_VALUE_END) >= len(values):  # as only JSON can hold
        return _VALUE_END.join([_ANY_END.sub(_IN_PLACE_OF_END, value) for value in values])
    return text


def decode_source_record(text: str) -> tuple[Record, Origin]:
    try:
        file, position, leader, *values = text.split(_VALUE_END)
        fields = list(zip(values[::2], values[1::2], strict=True))
        origin = Origin(file=file, position=int(position))
    except ValueError:
        raise Damaged from None
    return Record(leader=leader.ljust(24), fields=fields), origin


def pack_blocks(records: Iterable[SourceRecord]) -> Iterator[Block]:
    """Compress records into blocks. A number that is missing leaves its place empty."""
    for _, group in groupby(records, lambda record: record.seq // _RECORDS_PER_BLOCK):
        texts = {record.seq: record.text for record in group}
        numbers = range(min(texts), max(texts) + 1)
        joined = _RECORD_END.join([texts.get(seq, "") for seq in numbers])
        compressed = zlib.compress(joined.encode(errors="surrogatepass"), 1)
        yield Block(first_seq=numbers.start, records=compressed)


def read_about(db: Database) -> About:
    rows = db.execute("SELECT name, value FROM about").fetchall()
    try:
        return convert({name: json.loads(value) for name, value in rows}, About)
    except (ValidationError, ValueError, TypeError):
        raise Damaged from None


def write_about(db: Database, about: About) -> None:
    rows = [(name, json.dumps(value)) for name, value in structs.asdict(about).items()]
    db.executemany("INSERT OR REPLACE INTO about (name, value) VALUES (?, ?)", rows)
    db.executescript(f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {_FORMAT}")


def check_header(path: Path, name: str) -> None:
    """Raise `NotMarc` for another program's database, and `Error` for one that we cannot read."""
    with path.open("rb") as file:
        header = file.read(_HEADER.size)
        size = os.fstat(file.fileno()).st_size
    page_size, pages, format, application = _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
    if len(header) == _HEADER.size and application != _APPLICATION_ID:
        raise NotMarc("this is an SQLite database, but not an index that xrefgen built")
    if format > _FORMAT:
        raise Error(
            f"{name}: it is a stored index of format {format}, from a later xrefgen."
            " Upgrade to open it."
        )
    if size < max(page_size * pages, _SMALLEST_PAGE):
        raise Error(f"{name}: the stored index is cut short. Copy it again, or build it again.")


def append_checksums(path: Path) -> None:
    """End a finished index with its checksums, in place of any that were copied with it."""
    with closing(open_read_only(path)) as db:
        checksums = Checksums(database=database_checksum(path), records=records_checksum(db))
    with path.open("rb+") as file:
        file.seek(_database_size(path))
        file.write(_TRAILER.pack(*checksums))


def read_checksums(path: Path) -> Checksums | None:
    """Return the checksums that a file ends with. One from an early release has none."""
    with path.open("rb") as file:
        file.seek(_database_size(path))
        trailer = file.read(_TRAILER.size)
    return Checksums(*_TRAILER.unpack(trailer)) if len(trailer) == _TRAILER.size else None


def database_checksum(path: Path) -> int:
    size = _database_size(path)
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(min(_READ_BYTES, size - file.tell())):
            checksum = zlib.crc32(block, checksum)
    return checksum


def records_checksum(db: Database) -> int:
    """Compute the CRC-32 of the three tables. Their blocks of records stay compressed."""
    checksum = 0
    for query in _CHECKSUMMED_ROWS:
        for row in select_column(db, query):
            checksum = zlib.crc32(row or b"", checksum)
    return checksum


def _database_size(path: Path) -> int:
    size = path.stat().st_size
    return size - size % _SMALLEST_PAGE
