"""Recognise compressed files and archives (gzip, bzip2, xz, tar, zip), and open their members.

Each library is imported only when a file needs it, which keeps them all out of start-up.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

from xrefgen.marc import limits
from xrefgen.marc.other_files import THESAURUS_ADVICE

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
