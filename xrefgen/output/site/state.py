"""Save what a run made, so that the next run can skip the files that have not changed.

The state is one file in the site's folder: a MessagePack block for each browse page, then a block
that sums up the site, then where that one is. It has no text that the site does not publish.

It is only a cache. It is read by no other version of xrefgen than the one that wrote it, and
whatever is wrong with it raises `FullRunNeeded`.
"""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated, NamedTuple, TypeVar
from zlib import crc32

from msgspec import DecodeError, Meta, Struct, msgpack

from xrefgen.output.site.folder import STATE, SiteFile

Value = TypeVar("Value")
Address = Annotated[str, Meta(pattern=r"\A[a-z]+(?:/[a-z0-9][a-z0-9.-]*)+\Z")]

_FOOTER = struct.Struct(">QQI")  # a `Block`

encode = msgpack.Encoder().encode


class FullRunNeeded(Exception):
    """The earlier run's state is of no use, so every file must be rendered."""


class FileState(Struct, frozen=True, array_like=True, gc=False):
    """A file as it was written."""

    address: Address
    size: int
    checksum: int


class RowsState(Struct, frozen=True, array_like=True, gc=False):
    """What an entry adds to the rows that it may share with others, and which rows they are."""

    checksum: int
    access_points: tuple[int, ...]  # their numbers
    numbers: tuple[str, ...]  # identifiers and class numbers
    lookup_address: Address | None  # with --fragments


class EntryState(Struct, frozen=True, array_like=True, gc=False):
    """What was made of an entry, and from what. `dependencies` explains the look-ups."""

    digest: bytes  # of the entry in the index
    provides: tuple[tuple[int, int], ...]  # look-ups, each with a checksum of what it adds to it
    links: tuple[int, ...]  # the look-ups that its references read, on its browse page too
    reads: tuple[int, ...]  # the other look-ups that its files and rows read
    relations: int | None  # a checksum of its SKOS relations, if it has related terms
    files: tuple[FileState, ...]  # its own page first, if it has one
    rows: RowsState


class PageState(Struct, frozen=True, array_like=True, gc=False):
    """What was made of a browse page and of its entries, and from what."""

    checksum: int  # of its navigation, and of its entries or headings
    file: FileState
    entries: list[EntryState]  # none on a page that only lists headings


class ShardState(Struct, frozen=True, array_like=True, gc=False):
    """A shard that holds rows of a search table."""

    last_key: str
    file: FileState


class SearchState(Struct, frozen=True, kw_only=True):
    """The search tables as they were written."""

    access_points: list[ShardState]
    terms: list[ShardState]
    near: list[ShardState]
    numbers: list[ShardState]
    access_point_count: int
    han_terms: list[str]  # the terms that are one Chinese character


class Block(NamedTuple):
    """Where a value is in the state's file."""

    offset: int
    size: int
    checksum: int


class SiteState(Struct, frozen=True, kw_only=True):
    """All that is kept of a site, with where the state of each of its browse pages is."""

    stamp: str  # of the code, templates and settings
    pagination: int  # a checksum of where the pages in the list of every entry begin
    pages: dict[Address, Block]
    shared_addresses: list[Address]  # of files that several entries make
    withdrawn: list[RowsState]
    search: SearchState


def checksum(value: object) -> int:
    """Return a checksum of any value that MessagePack can hold."""
    return crc32(encode(value))


def file_state(file: SiteFile) -> FileState:
    """Return what is kept of a file."""
    return FileState(address=file.address, size=len(file.content), checksum=crc32(file.content))


class StateWriter:
    """The writer of a new state's file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.pages: dict[str, Block] = {}

    def add_page(self, address: str, encoded_state: bytes) -> None:
        """Append the state of a browse page."""
        self.pages[address] = self._append(encoded_state)

    def page(self, address: str) -> PageState:
        """Read back the state of a browse page."""
        return _read_block(self._file, self.pages[address], PageState)

    def finish(self, site: SiteState) -> None:
        """End the file with the state of the whole site."""
        self._file.write(_FOOTER.pack(*self._append(encode(site))))

    def _append(self, data: bytes) -> Block:
        offset = self._file.seek(0, os.SEEK_END)
        self._file.write(data)
        return Block(offset=offset, size=len(data), checksum=crc32(data))


class EarlierSite(NamedTuple):
    """The folder of a site that an earlier run left, from which any process can read."""

    root: str
    finished_ns: int  # when that run ended, by the disk's clock

    @classmethod
    def at(cls, root: Path) -> "EarlierSite":
        """Find the site in a folder."""
        if not os.path.isfile(root / STATE):
            raise FullRunNeeded
        return cls(root=os.path.abspath(root), finished_ns=(root / STATE).stat().st_mtime_ns)

    def state(self) -> SiteState:
        """Read the state of the whole site."""
        with self._open(STATE) as file:
            file.seek(-_FOOTER.size, os.SEEK_END)
            return _read_block(file, Block(*_FOOTER.unpack(file.read())), SiteState)

    def page(self, block: Block) -> PageState:
        """Read the state of a browse page."""
        with self._open(STATE) as file:
            return _read_block(file, block, PageState)

    def read(self, expected: FileState) -> bytes:
        """Read one of the site's files, which must be as it was written."""
        with self._open(expected.address) as file:
            content = file.read()
        if crc32(content) != expected.checksum:
            raise FullRunNeeded
        return content

    def is_intact(self, expected: FileState) -> bool:
        """Say whether a file is as it was written. It is read only if it is newer than the run."""
        try:
            status = os.stat(f"{self.root}/{expected.address}")
            if status.st_size == expected.size and status.st_mtime_ns >= self.finished_ns:
                self.read(expected)
        except (OSError, FullRunNeeded):
            return False
        return status.st_size == expected.size

    def is_untouched(self, address: str) -> bool:
        """Say whether a file is there, and has not been written since the run."""
        try:
            return os.stat(f"{self.root}/{address}").st_mtime_ns < self.finished_ns
        except OSError:
            return False

    @contextmanager
    def _open(self, address: str) -> Iterator[IO[bytes]]:
        try:
            with open(f"{self.root}/{address}", "rb") as file:
                yield file
        except OSError:
            raise FullRunNeeded from None


def _read_block(file: IO[bytes], block: Block, value_type: type[Value]) -> Value:
    if not 0 <= block.offset < block.offset + block.size <= file.seek(0, os.SEEK_END):
        raise FullRunNeeded
    file.seek(block.offset)
    data = file.read(block.size)
    if crc32(data) != block.checksum:
        raise FullRunNeeded
    try:
        return msgpack.decode(data, type=value_type)
    except (DecodeError, ValueError, RecursionError):
        raise FullRunNeeded from None
