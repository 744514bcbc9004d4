"""Open files, folders, archives and standard input, each file as a named stream of blocks."""

import io
import os
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.other_files import is_workbook
from xrefgen.report import Report
from xrefgen.temporary_files import PARTIAL_FILE_PREFIX

BLOCK_BYTES = 256 * 1024  # the number of bytes that are read at a time

Input = str | os.PathLike[str] | IO[bytes]  # a path, "-" for standard input, or an open file

# A member's name ("" in a compressed file, which has only one), and the open member or the
# exception that says why it will not open.
_Member = tuple[str, Any]

_COMPRESSION_MODULE_BY_SIGNATURE = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": "bz2",
    rb"\xfd7zXZ\x00": "lzma",
}
_ZIP_ENCRYPTED_FLAG = 0x1


@dataclass(frozen=True, kw_only=True)
class NamedFile:
    """The path of a file that messages call by another name, as they do an upload."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)


class Source(NamedTuple):
    """The contents of one file, or of one member of an archive, uncompressed."""

    name: str
    blocks: Iterator[bytes]  # the first is a whole block, unless the file is shorter
    named_by_user: bool  # and not merely found in a folder or archive


class _InputFile(NamedTuple):
    """A file that is still to be read, and may be an archive."""

    name: str
    path_or_stream: Path | IO[bytes]
    named_by_user: bool = True


class BlocksAsFile(io.RawIOBase):
    """Blocks as a file again, since a pipe cannot be rewound once its head has been looked at."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._unread:
            self._unread = memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._unread))
        buffer[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size


def file_name(path: str | os.PathLike[str]) -> str:
    return path.name if isinstance(path, NamedFile) else str(Path(path))


def open_sources(inputs: Sequence[Input], report: Report) -> Iterator[Source]:
    input_files = [input_file for given in inputs for input_file in _list_files(given)]
    sizes = [file.stat().st_size if isinstance(file, Path) else 0 for _, file, _ in input_files]
    is_total_known = all(isinstance(file, Path) for _, file, _ in input_files)
    total_bytes = sum(sizes) if is_total_known and any(sizes) else None

    bytes_before = 0
    for (name, file, named_by_user), size in zip(input_files, sizes, strict=True):
        with ExitStack() as stack:
            if isinstance(file, Path):
                try:
                    file = stack.enter_context(file.open("rb"))
                except OSError as error:
                    _report_unreadable(name, error, named_by_user, report)
                    continue
            for source in _unpack(name, file, named_by_user, report, depth=0):
                blocks = _with_progress(source.blocks, file, bytes_before, total_bytes, report)
                yield source._replace(blocks=blocks)
        bytes_before += size


def _list_files(given: Input) -> list[_InputFile]:
    if not isinstance(given, str | os.PathLike):
        return [_InputFile(_stream_name(given), given)]
    if os.fspath(given) == "-":
        return _list_files(sys.stdin.buffer)
    path = Path(given)
    if os.path.isdir(path):
        files = [
            file
            for file in path.rglob("*")
            if not file.name.startswith(PARTIAL_FILE_PREFIX) and os.path.isfile(file)
        ]
        if not files:
            raise Error(f"{path}: the folder is empty.")
        files.sort(key=lambda file: (_in_natural_order(file.as_posix()), file))
        return [_InputFile(str(file), file, named_by_user=False) for file in files]
    if not os.path.exists(path):
        raise Error(f"{path}: there is no such file.")
    return [_InputFile(file_name(given), path)]


def _stream_name(stream: IO[bytes]) -> str:
    if stream is getattr(sys.stdin, "buffer", None):
        return "standard input"
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) else "input"


def _in_natural_order(name: str) -> list[list[str | int]]:
    """Return the key that puts "week9" before "Week10", and a folder's files together."""
    return [
        [int(run) if at % 2 else run for at, run in enumerate(re.split("([0-9]{1,30})", part))]
        for part in name.casefold().split("/")
    ]


def _with_progress(
    blocks: Iterator[bytes],
    file: IO[bytes],
    bytes_before: int,
    total_bytes: int | None,
    report: Report,
) -> Iterator[bytes]:
    bytes_read = 0
    for block in blocks:
        bytes_read = file.tell() if file.seekable() else bytes_read + len(block)
        report.progress("Reading", bytes_before + bytes_read, total_bytes, "bytes")
        yield block


def _report_unreadable(name: str, error: Exception, named_by_user: bool, report: Report) -> None:
    message = f"{name}: it cannot be read ({getattr(error, 'strerror', None) or error})."
    if named_by_user:
        raise Error(message) from None
    report.skip_part(message)


def _unpack(
    name: str, file: Any, named_by_user: bool, report: Report, depth: int
) -> Iterator[Source]:
    """Yield the file itself or, if it is compressed or an archive, the files inside it."""
    blocks = _read_blocks(name, file, named_by_user, report)
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    members = _members(head, file, io.BufferedReader(BlocksAsFile(blocks)))
    if members is None:
        yield Source(name=name, blocks=blocks, named_by_user=named_by_user)
        return
    if depth == limits.ARCHIVE_NESTING:
        raise Error(f"{name}: archives are nested more than {depth} deep. Unpack it first.")
    try:
        for member_name, member in members:
            full_name = f"{name}/{member_name}" if member_name else name
            if isinstance(member, Exception):
                _report_unreadable(full_name, member, named_by_user=False, report=report)
                continue
            # To name a compressed file is to name its contents, but not so with an archive.
            member_is_named = named_by_user and not member_name
            with closing(member):
                yield from _unpack(full_name, member, member_is_named, report, depth + 1)
    except _read_errors() as error:
        _report_unreadable(name, error, named_by_user, report)


def _read_blocks(name: str, file: Any, named_by_user: bool, report: Report) -> Iterator[bytes]:
    """Yield a file in blocks. If it is damaged, yield what comes before the damage."""
    # read1 hands over what precedes a fault, where read would lose it.
    read = getattr(file, "read1", file.read)
    block = bytearray()
    has_read_any = False
    try:
        while data := read(BLOCK_BYTES):
            if isinstance(data, str):
                raise Error(f'{name}: it is open as text. Open it with "rb".')
            block += data
            has_read_any = True
            if len(block) >= BLOCK_BYTES:
                yield bytes(block)
                block = bytearray()
    except _read_errors() as error:
        if has_read_any:
            report.skip_part(f"{name}: the rest of it cannot be read ({error}).")
        else:
            _report_unreadable(name, error, named_by_user, report)
    if block:
        yield bytes(block)


def _read_errors() -> tuple[type[Exception], ...]:
    """Return the exceptions that reading a damaged file or archive can raise.

    Call it in an `except` clause, so that a Python that was built without lzma can read the rest.
    """
    import lzma

    return (
        OSError,
        EOFError,
        NotImplementedError,
        ValueError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        tarfile.TarError,
    )


def _members(head: bytes, file: IO[bytes], stream: IO[bytes]) -> Iterator[_Member] | None:
    """Return the members of an archive or a compressed file, or None for any other file.

    `file` has had its head read, and `stream` is all of it again.
    """
    for signature, module in _COMPRESSION_MODULE_BY_SIGNATURE.items():
        if re.match(signature, head):
            return iter([("", import_module(module).open(stream))])
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(head):
        return _zip_members(file, stream)
    if head[257:262] == b"ustar":
        return _tar_members(file, stream)
    return None


def _tar_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[_Member]:
    with _rewound(file, stream) as whole, tarfile.open(fileobj=whole, mode="r:") as archive:
        members = []
        damage = None
        try:
            for member in archive:
                members.append(member)
        except tarfile.ReadError as error:
            damage = error  # what comes before it is still read
        for member in sorted(members, key=lambda info: _in_natural_order(info.name)):
            if member.isfile():
                yield member.name, archive.extractfile(member)
        if damage:
            yield "", damage


def _zip_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[_Member]:
    with _rewound(file, stream) as whole, zipfile.ZipFile(whole) as archive:
        for member in sorted(archive.infolist(), key=lambda info: _in_natural_order(info.filename)):
            if member.is_dir():
                continue
            try:
                yield member.filename, archive.open(member)
            except (RuntimeError, zipfile.BadZipFile) as error:
                if member.flag_bits & _ZIP_ENCRYPTED_FLAG:
                    yield member.filename, Exception("it needs a password")
                else:
                    yield member.filename, error


@contextmanager
def _rewound(file: IO[bytes], stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield an archive as a file that can be read in any order, which may have to be a copy."""
    if type(file) in (io.BufferedReader, io.BytesIO) and file.seekable():
        file.seek(0)
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        while block := stream.read(BLOCK_BYTES):
            copy.write(block)
            if copy.tell() > limits.COPIED_ARCHIVE_BYTES:
                raise ValueError(
                    f"it is over {limits.COPIED_ARCHIVE_BYTES // 10**9} GB. Unpack it first"
                )
        copy.seek(0)
        yield copy
