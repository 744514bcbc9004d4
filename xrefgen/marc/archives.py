"""Recognise compressed files and archives (gzip, bzip2, xz, tar, zip), and open their members.

Each library is imported only when a file needs it, which keeps them all out of start-up.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING, Any

from xrefgen.marc.other_files import THESAURUS_ADVICE

if TYPE_CHECKING:
    import zipfile

# A member's name ("" in a compressed file, which has only one), and the open member or the
# exception that says why it will not open.
Member = tuple[str, Any]
# Takes the archive's own file, which has been read from, and a stream of it from its start.
MemberReader = Callable[[IO[bytes], IO[bytes]], Iterator[Member]]

_ZIP_ENCRYPTED_FLAG = 0x1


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

    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, archive.extractfile(member)


def _zip_members(file: IO[bytes], stream: IO[bytes]) -> Iterator[Member]:
    import shutil
    import tempfile
    import zipfile

    with ExitStack() as stack:
        if not isinstance(file, io.BufferedReader | io.BytesIO) or not file.seekable():
            # A zip's list of members is at its end, so one that comes as a stream is kept whole.
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, file)
        archive = stack.enter_context(zipfile.ZipFile(file))
        if _is_spreadsheet(archive):
            raise ValueError(f"it is a spreadsheet. {THESAURUS_ADVICE}")
        for member in sorted(archive.infolist(), key=lambda info: info.filename.split("/")):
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
