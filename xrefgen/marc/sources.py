"""Files, folders, archives and standard input, each as a named stream of blocks."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.marc import limits
from xrefgen.report import Report
from xrefgen.temporary_files import PARTIAL

BLOCK = 1 << 18

Input = str | os.PathLike[str] | IO[bytes]


class Source(NamedTuple):
    name: str
    blocks: Iterator[bytes]  # the first is a whole block, unless the file is shorter
    named: bool  # asked for by name, and not merely found in a folder or archive


def sources(inputs: Sequence[Input], report: Report) -> Iterator[Source]:
    found = [pair for given in inputs for pair in _listed(given)]
    sizes = [_size(given) for given, _ in found]
    total = sum(sizes) if all(isinstance(given, Path) for given, _ in found) else None
    done = 0
    for (given, named), size in zip(found, sizes, strict=True):
        with ExitStack() as stack:
            if isinstance(given, Path):
                name = str(given)
                try:
                    file: IO[bytes] = stack.enter_context(given.open("rb"))
                except OSError as error:
                    _cannot_read(name, error, named, report)
                    continue
            else:
                file, label = given, getattr(given, "name", None)
                name = label if isinstance(label, str) else "input"
                if file is getattr(sys.stdin, "buffer", None):
                    name = "standard input"
            for source in _unpacked(name, file, named, report, depth=0):
                blocks = _measured(source.blocks, file, done, total or None, report)
                yield source._replace(blocks=blocks)
        done += size


def _listed(given: Input) -> list[tuple[Path | IO[bytes], bool]]:
    if not isinstance(given, str | os.PathLike):
        return [(given, True)]
    if os.fspath(given) == "-":
        return [(sys.stdin.buffer, True)]
    path = Path(given)
    if os.path.isdir(path):
        found = (each for each in path.rglob("*") if not each.name.startswith(PARTIAL))
        files = sorted(filter(os.path.isfile, found), key=lambda file: file.parts)
        if not files:
            raise Error(f"{path}: the folder is empty.")
        return [(file, False) for file in files]
    if not os.path.exists(path):
        raise Error(f"{path}: there is no such file.")
    return [(path, True)]


def _size(given: Path | IO[bytes]) -> int:
    return given.stat().st_size if isinstance(given, Path) else 0


def _measured(
    blocks: Iterator[bytes], file: IO[bytes], before: int, total: int | None, report: Report
) -> Iterator[bytes]:
    read = 0
    for block in blocks:
        read = file.tell() if file.seekable() else read + len(block)
        report.progress("Reading", before + read, total, "bytes")
        yield block


def _cannot_read(name: str, error: Exception, named: bool, report: Report) -> None:
    message = f"{name}: it cannot be read ({getattr(error, 'strerror', None) or error})."
    if named:
        raise Error(message) from None
    report.skip(message)


def _unpacked(name: str, file: Any, named: bool, report: Report, depth: int) -> Iterator[Source]:
    blocks = _blocks(name, file, named, report)
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    if head.startswith(b"\x1f\x8b"):
        members = _gzip_members
    elif re.match(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", head):
        members = _bzip2_members
    elif head.startswith(b"\xfd7zXZ\x00"):
        members = _xz_members
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        members = _zip_members
    elif head[257:262] == b"ustar":
        members = _tar_members
    else:
        yield Source(name, blocks, named)
        return
    if depth == limits.ARCHIVE_NESTING:
        raise Error(f"{name}: archives are nested more than {depth} deep. Unpack it first.")
    try:
        for member, stream in members(file, io.BufferedReader(_Rejoined(blocks))):
            inner = f"{name}/{member}" if member else name
            if isinstance(stream, Exception):
                _cannot_read(inner, stream, False, report)
                continue
            with closing(stream):
                yield from _unpacked(inner, stream, named and not member, report, depth + 1)
    except _read_errors() as error:
        _cannot_read(name, error, named, report)


def _blocks(name: str, file: Any, named: bool, report: Report) -> Iterator[bytes]:
    # read1 hands over what precedes a fault, where read would lose it.
    read = getattr(file, "read1", file.read)
    block, started = bytearray(), False
    try:
        while data := read(BLOCK):
            if isinstance(data, str):
                raise Error(f'{name}: it is open as text. Open it with "rb".')
            block += data
            if len(block) >= BLOCK:
                yield bytes(block)
                block, started = bytearray(), True
    except _read_errors() as error:
        if not (started or block):
            _cannot_read(name, error, named, report)
        else:
            report.skip(f"{name}: the rest of it cannot be read ({error}).")
    if block:
        yield bytes(block)


def _read_errors() -> tuple[type[Exception], ...]:
    """Called only once something has gone wrong, which keeps these imports out of start-up."""
    import lzma
    import tarfile
    import zipfile
    import zlib

    damage = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
    return (OSError, EOFError, NotImplementedError, ValueError, *damage)


class _Rejoined(io.RawIOBase):
    """Blocks as a file again, since a pipe cannot be rewound once its head has been looked at."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


_Members = Iterator[tuple[str, Any]]  # name; the open member, or why it will not open


def _gzip_members(file: IO[bytes], stream: IO[bytes]) -> _Members:
    import gzip

    yield "", gzip.GzipFile(fileobj=stream)


def _bzip2_members(file: IO[bytes], stream: IO[bytes]) -> _Members:
    import bz2

    yield "", bz2.BZ2File(stream)


def _xz_members(file: IO[bytes], stream: IO[bytes]) -> _Members:
    import lzma

    yield "", lzma.LZMAFile(stream)  # noqa: SIM115 (the caller closes it)


def _tar_members(file: IO[bytes], stream: IO[bytes]) -> _Members:
    import tarfile

    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, archive.extractfile(member)


def _zip_members(file: IO[bytes], stream: IO[bytes]) -> _Members:
    import shutil
    import tempfile
    import zipfile

    with ExitStack() as stack:
        if not isinstance(file, io.BufferedReader | io.BytesIO) or not file.seekable():
            # A zip's list of members is at its end, so one that comes as a stream is kept whole.
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, file)
        archive = stack.enter_context(zipfile.ZipFile(file))
        for member in sorted(archive.infolist(), key=lambda info: info.filename.split("/")):
            if not member.is_dir():
                try:
                    yield member.filename, archive.open(member)
                except (RuntimeError, zipfile.BadZipFile) as error:
                    yield (
                        member.filename,
                        Exception("it needs a password") if member.flag_bits & 1 else error,
                    )
