"""Save what a run made, and from what, so that the next run can skip what has not changed.

The state is one file in the site's folder: a MessagePack block for each browse page, then a block
that sums up the site, then where that one is. It has no text that the site does not publish.

It is only a cache. It is read by no other version of xrefgen than the one that wrote it, and if
it is damaged, everything is rendered again.
"""

import os
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import IO, Annotated, NamedTuple, TypeVar
from zlib import crc32

from msgspec import DecodeError, Meta, Struct, msgpack

from xrefgen import resources
from xrefgen.output.site.folder import STATE, SiteFile
from xrefgen.output.site.search_rows import Rows
from xrefgen.settings import Settings

_Value = TypeVar("_Value")
_Address = Annotated[str, Meta(pattern=r"\A[a-z]+(?:/[a-z0-9][a-z0-9.-]*)+\Z")]

_FOOTER = struct.Struct(">QQI")  # a `Block`

_LIBRARIES = ("babel", "jinja2", "markupsafe", "msgspec", "opencc", "pyicu")
# Settings left out of the stamp. They change no page, or name files whose contents are compared.
_IGNORED_SETTINGS = (
    "jobs",
    "quiet",
    "allow_withdrawals",
    "output",
    "used_in",
    "templates",
    "locales",
)
_MOST_TEMPLATE_BYTES = 10_000_000


class FileState(Struct, frozen=True, array_like=True, gc=False):
    address: _Address
    size: int
    checksum: int

    @classmethod
    def of(cls, file: SiteFile) -> "FileState":
        return cls(address=file.address, size=len(file.content), checksum=crc32(file.content))


class EntryState(Struct, frozen=True, array_like=True, gc=False):
    """What was made of an entry, and from what. `dependencies` explains the look-ups."""

    digest: bytes  # of the entry in the index
    provides: tuple[tuple[int, int], ...]  # look-ups, each with a checksum of what it adds to it
    reads: tuple[int, ...]  # the look-ups that were made to render it
    relations: int | None  # a checksum of its SKOS relations, if it has related terms
    files: tuple[FileState, ...]  # its own page first, if it has one
    # What it adds to the files that it shares with other entries:
    html: str  # to its browse page
    rows: Rows


class PageState(Struct, frozen=True, array_like=True, gc=False):
    """What was made of a browse page and of its entries, and from what."""

    checksum: int  # of its navigation, and of its entries or headings
    file: FileState
    entries: list[EntryState]  # none on a page that only lists headings


class Block(NamedTuple):
    """Where a value is in the state's file."""

    offset: int
    size: int
    checksum: int


class SiteState(Struct, frozen=True, kw_only=True):
    stamp: str  # from `stamp_of`
    pages: dict[str, Block]  # where the state of each browse page is, by its address
    shared_addresses: list[str]  # of files that were made more than once


class StateWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.pages: dict[str, Block] = {}

    def add_page(self, address: str, encoded_state: bytes) -> None:
        self.pages[address] = self._append(encoded_state)

    def finish(self, site: SiteState) -> None:
        self._file.write(_FOOTER.pack(*self._append(msgpack.encode(site))))

    def _append(self, data: bytes) -> Block:
        offset = self._file.tell()
        self._file.write(data)
        return Block(offset=offset, size=len(data), checksum=crc32(data))


class EarlierSite(NamedTuple):
    """The folder of a site that an earlier run left, whose state any process can read."""

    root: str
    finished_ns: int  # when that run ended, by the disk's clock

    @classmethod
    def at(cls, root: Path) -> "EarlierSite | None":
        if not os.path.isfile(root / STATE):
            return None
        return cls(root=os.path.abspath(root), finished_ns=(root / STATE).stat().st_mtime_ns)

    def state(self) -> SiteState | None:
        with suppress(OSError), open(f"{self.root}/{STATE}", "rb") as file:
            file.seek(-_FOOTER.size, os.SEEK_END)
            return _read_block(file, Block(*_FOOTER.unpack(file.read())), SiteState)
        return None

    def page(self, block: Block) -> PageState | None:
        with suppress(OSError), open(f"{self.root}/{STATE}", "rb") as file:
            return _read_block(file, block, PageState)
        return None

    def is_intact(self, expected: FileState) -> bool:
        """Say whether a file is as it was written. It is read only if it is newer than the run."""
        path = f"{self.root}/{expected.address}"
        try:
            status = os.stat(path)
            if status.st_size != expected.size:
                return False
            if status.st_mtime_ns < self.finished_ns:
                return True
            return crc32(Path(path).read_bytes()) == expected.checksum
        except OSError:
            return False


def checksum(value: object) -> int:
    return crc32(msgpack.encode(value))


def stamp_of(settings: Settings, site_folder: Path) -> str:
    """Digest the code, templates, translations and settings, on which every page depends."""
    digest = sha256()
    for part in _stamped_parts(settings, site_folder):
        digest.update(sha256(part).digest())
    return digest.hexdigest()


def _read_block(file: IO[bytes], block: Block, value_type: type[_Value]) -> _Value | None:
    if not 0 <= block.offset < block.offset + block.size <= file.seek(0, os.SEEK_END):
        return None
    file.seek(block.offset)
    data = file.read(block.size)
    if crc32(data) != block.checksum:
        return None
    try:
        return msgpack.decode(data, type=value_type)
    except (DecodeError, ValueError, RecursionError):
        return None


def _stamped_parts(settings: Settings, site_folder: Path) -> Iterator[bytes]:
    yield sys.version.encode()
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            yield f"{library} {metadata.version(library)}".encode()
    for field in fields(settings):
        if field.name not in _IGNORED_SETTINGS and not field.name.startswith("_"):
            yield ascii((field.name, getattr(settings, field.name))).encode()
    for folder, suffix in (
        (resources.PACKAGE, ".py"),
        (resources.TEMPLATES, ""),
        (resources.LOCALES, ".po"),
        (settings.templates, ""),
        (settings.locales, ".po"),
    ):
        yield b"next folder"
        if folder is not None:
            for path in _files_in(folder, suffix, site_folder):
                yield os.fsencode(path.relative_to(folder))
                yield _template_bytes(path)


def _template_bytes(path: Path) -> bytes:
    """Read a file that may be a template. One that is too large is known by its size and date."""
    try:
        status = path.stat()
        if status.st_size > _MOST_TEMPLATE_BYTES:
            return f"{status.st_size} {status.st_mtime_ns}".encode()
        return path.read_bytes()
    except OSError:  # if a page needs it, rendering will say so
        return b""


def _files_in(folder: Path, suffix: str, site_folder: Path) -> Iterator[Path]:
    """Yield in order the files under a folder. It follows links, as Jinja does."""
    skipped = {os.path.realpath(site_folder), os.path.realpath(folder)}
    for parent, subfolders, names in os.walk(folder, followlinks=True):
        unvisited = []
        for name in sorted(subfolders):
            real_path = os.path.realpath(os.path.join(parent, name))
            if name != ".git" and real_path not in skipped:
                skipped.add(real_path)
                unvisited.append(name)
        subfolders[:] = unvisited
        paths = (Path(parent, name) for name in sorted(names) if name.endswith(suffix))
        yield from filter(os.path.isfile, paths)
