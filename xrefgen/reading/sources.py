"""Open files, folders, archives and standard input, each file as a named stream of blocks."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.other_files import THESAURUS_ADVICE
from xrefgen.report import Report
from xrefgen.temporary_files import PARTIAL_FILE_PREFIX

BLOCK_BYTES = 256 * 1024  # the number of bytes that are read at a time

Input = str | os.PathLike[str] | IO[bytes]  # a path, "-" for standard input, or an open file


@dataclass(frozen=True, kw_only=True)
class NamedFile:
    """The path of a file that messages call by another name, as they do an upload."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)


def file_name(path: str | os.PathLike[str]) -> str:
    """Return what messages call the file at a path."""
    return path.name if isinstance(path, NamedFile) else str(Path(path))


class Source(NamedTuple):
    """The contents of one file, or of one member of an archive, uncompressed."""

    name: str
    blocks: Iterator[bytes]  # the first is a whole block, unless the file is shorter
    named_by_user: bool  # and not merely found in a folder or archive


class _InputFile(NamedTuple):
    """A file that is still to be read, and may be an archive."""

    path_or_stream: Path | IO[bytes]
    named_by_user: bool
    name: str = ""  # for messages, in place of the path


def open_sources(inputs: Sequence[Input], report: Report) -> Iterator[Source]:
    """Yield every file in the inputs, going into folders and archives, and report progress."""
    input_files = [input_file for given in inputs for input_file in _list_files(given)]
    sizes = [_size_on_disk(input_file) for input_file in input_files]
    total_bytes = None  # unknown where there is a stream
    if all(isinstance(input_file.path_or_stream, Path) for input_file in input_files):
        total_bytes = sum(sizes) or None

    bytes_before = 0
    for input_file, size in zip(input_files, sizes, strict=True):
        with ExitStack() as stack:
            if isinstance(input_file.path_or_stream, Path):
                name = input_file.name or str(input_file.path_or_stream)
                try:
                    file: IO[bytes] = stack.enter_context(input_file.path_or_stream.open("rb"))
                except OSError as error:
                    _report_unreadable(name, error, input_file.named_by_user, report)
                    continue
            else:
                file = input_file.path_or_stream
                name = _stream_name(file)
            for source in _unpack(name, file, input_file.named_by_user, report, depth=0):
                blocks = _with_progress(source.blocks, file, bytes_before, total_bytes, report)
                yield source._replace(blocks=blocks)
        bytes_before += size


def _list_files(given: Input) -> list[_InputFile]:
    """List the files that one input stands for: itself, or those in and below a folder."""
    if not isinstance(given, str | os.PathLike):
        return [_InputFile(path_or_stream=given, named_by_user=True)]
    if os.fspath(given) == "-":
        return [_InputFile(path_or_stream=sys.stdin.buffer, named_by_user=True)]
    path = Path(given)
    if os.path.isdir(path):
        files = [
            file
            for file in path.rglob("*")
            if not file.name.startswith(PARTIAL_FILE_PREFIX) and os.path.isfile(file)
        ]
        if not files:
            raise Error(f"{path}: the folder is empty.")
        files.sort(key=lambda file: (in_natural_order(file.as_posix()), file))
        return [_InputFile(path_or_stream=file, named_by_user=False) for file in files]
    if not os.path.exists(path):
        raise Error(f"{path}: there is no such file.")
    return [_InputFile(path_or_stream=path, named_by_user=True, name=file_name(given))]


def _size_on_disk(input_file: _InputFile) -> int:
    if isinstance(input_file.path_or_stream, Path):
        return input_file.path_or_stream.stat().st_size
    return 0


def _stream_name(stream: IO[bytes]) -> str:
    """Return what messages call a file that was given already open."""
    if stream is getattr(sys.stdin, "buffer", None):
        return "standard input"
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) else "input"


def _with_progress(
    blocks: Iterator[bytes],
    file: IO[bytes],
    bytes_before: int,
    total_bytes: int | None,
    report: Report,
) -> Iterator[bytes]:
    """Pass the blocks on, and report how far the file that they come from has been read."""
    bytes_read = 0
    for block in blocks:
        bytes_read = file.tell() if file.seekable() else bytes_read + len(block)
        report.progress("Reading", bytes_before + bytes_read, total_bytes, "bytes")
        yield block


def _report_unreadable(name: str, error: Exception, named_by_user: bool, report: Report) -> None:
    """Raise `Error` for a file that the user named, and report any other as skipped."""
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
    read_members = member_reader(head)
    if read_members is None:
        yield Source(name=name, blocks=blocks, named_by_user=named_by_user)
        return
    if depth == limits.ARCHIVE_NESTING:
        raise Error(f"{name}: archives are nested more than {depth} deep. Unpack it first.")
    try:
        for member_name, member in read_members(file, io.BufferedReader(BlocksAsFile(blocks))):
            full_name = f"{name}/{member_name}" if member_name else name
            if isinstance(member, Exception):
                _report_unreadable(full_name, member, named_by_user=False, report=report)
                continue
            # To name a compressed file is to name its contents, but not so with an archive.
            member_is_named = named_by_user and not member_name
            with closing(member):
                yield from _unpack(full_name, member, member_is_named, report, depth + 1)
    except read_errors() as error:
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
    except read_errors() as error:
        if has_read_any:
            report.skip_part(f"{name}: the rest of it cannot be read ({error}).")
        else:
            _report_unreadable(name, error, named_by_user, report)
    if block:
        yield bytes(block)


class BlocksAsFile(io.RawIOBase):
    """Blocks as a file again, since a pipe cannot be rewound once its head has been looked at."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        """Say that it can be read."""
        return True

    def readinto(self, buffer: Any) -> int:
        """Fill a buffer, as far as the current block goes."""
        if not self._unread:
            self._unread = memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._unread))
        buffer[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size


# Each library is imported only when a file needs it, which keeps them all out of start-up.

if TYPE_CHECKING:
    import zipfile

# A member's name ("" in a compressed file, which has only one), and the open member or the
# exception that says why it will not open.
Member = tuple[str, Any]
# Takes the archive's own file, which has been read from, and a stream of it from its start.
MemberReader = Callable[[IO[bytes], IO[bytes]], Iterator[Member]]

_ZIP_ENCRYPTED_FLAG = 0x1
_COPIED_AT_A_TIME = 1 << 20


def member_reader(head: bytes) -> MemberReader | None:
    """Return the function that opens the members of a file that starts like this, if it has any."""
    if head.startswith(b"\x1f\x8b"):
        return _gzip_members
    if re.match(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", head):
        return _bzip2_members
    if head.startswith(b"\xfd7zXZ\x00"):
        return _xz_members
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_members
    if head[257:262] == b"ustar":
        return _tar_members
    return None


def read_errors() -> tuple[type[Exception], ...]:
    """Return the exceptions that reading a damaged file or archive can raise.

    Call it in an `except` clause, which runs only once something has gone wrong.
    """
    import lzma
    import tarfile
    import zipfile
    import zlib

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


def in_natural_order(name: str) -> list[list[str | int]]:
    """Return the key that puts "week9" before "Week10", and a folder's files together."""
    return [
        [int(run) if at % 2 else run for at, run in enumerate(re.split("([0-9]{1,30})", part))]
        for part in name.casefold().split("/")
    ]


def _gzip_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import gzip

    yield "", gzip.GzipFile(fileobj=stream)


def _bzip2_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import bz2

    yield "", bz2.BZ2File(stream)


def _xz_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import lzma

    yield "", lzma.LZMAFile(stream)  # noqa: SIM115 (the caller closes it)


def _tar_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import tarfile

    with _rewound(file, stream) as whole, tarfile.open(fileobj=whole, mode="r:") as archive:
        members = []
        damage = None
        try:
            for member in archive:
                members.append(member)
        except tarfile.ReadError as error:
            damage = error  # what comes before it is still read
        for member in sorted(members, key=lambda info: in_natural_order(info.name)):
            if member.isfile():
                yield member.name, archive.extractfile(member)
        if damage:
            yield "", damage


@contextmanager
def _rewound(file: IO[bytes], stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield an archive as a file that can be read in any order, which may have to be a copy."""
    import tempfile

    if type(file) in (io.BufferedReader, io.BytesIO) and file.seekable():
        file.seek(0)
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        while block := stream.read(_COPIED_AT_A_TIME):
            copy.write(block)
            if copy.tell() > limits.COPIED_ARCHIVE_BYTES:
                raise ValueError(
                    f"it is over {limits.COPIED_ARCHIVE_BYTES // 10**9} GB. Unpack it first"
                )
        copy.seek(0)
        yield copy


def _zip_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import zipfile

    with _rewound(file, stream) as whole, zipfile.ZipFile(whole) as archive:
        if _is_spreadsheet(archive):
            raise ValueError(f"it is a spreadsheet. {THESAURUS_ADVICE}")
        for member in sorted(archive.infolist(), key=lambda info: in_natural_order(info.filename)):
            if member.is_dir():
                continue
            try:
                yield member.filename, archive.open(member)
            except (RuntimeError, zipfile.BadZipFile) as error:
                if member.flag_bits & _ZIP_ENCRYPTED_FLAG:
                    yield member.filename, Exception("it needs a password")
                else:
                    yield member.filename, error


def _is_spreadsheet(archive: "zipfile.ZipFile") -> bool:
    """Say whether a zip is really a workbook of Excel or LibreOffice."""
    names = archive.namelist()
    if "mimetype" in names:
        with archive.open("mimetype") as file:
            return b"opendocument.spreadsheet" in file.read(100)
    return "xl/workbook.xml" in names
