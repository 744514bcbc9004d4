"""Write a PDF an object at a time, so that one of any size needs little memory."""

import struct
import zlib
from collections.abc import Iterable
from hashlib import sha256
from typing import IO

_OBJECTS_PER_STREAM = 500

# A row of the cross-reference stream, which says where an object is (ISO 32000-1, 7.5.8.3).
# Its first field is its type, and that gives the meaning of the other two.
_XREF_ROW = struct.Struct(">BQH")
_XREF_FIELD_WIDTHS = b"[1 8 2]"
_FREE = 0  # the next free object, and a generation number
_UNCOMPRESSED = 1  # the offset in the file, and a generation number
_IN_OBJECT_STREAM = 2  # the number of the object stream, and the index within it
_FREE_ROW = _XREF_ROW.pack(_FREE, 0, 65535)


def reference(number: int) -> bytes:
    """Return an indirect reference to the object with this number."""
    return b"%d 0 R" % number


def reference_array(numbers: Iterable[int]) -> bytes:
    """Return an array of indirect references."""
    return b"[%s]" % b" ".join(map(reference, numbers))


def text_string(value: str) -> bytes:
    """Return text as a PDF string: UTF-16 in hexadecimal, after a byte order mark."""
    return b"<feff%s>" % value.encode("utf-16-be").hex().encode()


class ObjectWriter:
    """Writes numbered objects to a PDF file in any order, and at the end says where each is."""

    def __init__(self, out: IO[bytes]) -> None:
        self._out = out
        self._offset = 0
        self._digest = sha256()  # of all that is written, for the file's identifier
        # A row for each object, as it will be in the file. A million entries make many millions
        # of objects, too many to keep a Python object for each. Object 0 is always free.
        self._xref_rows = bytearray(_FREE_ROW)
        self._pending: list[tuple[int, bytes]] = []  # numbers and bodies for the next object stream
        self._write(b"%PDF-1.7\n%\x80\x80\x80\x80\n")

    def reserve(self) -> int:
        """Return a new object number, so that an object can be referred to before it is written."""
        number = len(self._xref_rows) // _XREF_ROW.size
        self._xref_rows += _FREE_ROW
        return number

    def write_object(self, body: bytes, number: int | None = None) -> int:
        """Write any object but a stream, under a reserved number or a new one, and return that."""
        if number is None:
            number = self.reserve()
        self._pending.append((number, body))
        if len(self._pending) == _OBJECTS_PER_STREAM:
            self._write_object_stream()
        return number

    def write_stream(self, entries: bytes, data: bytes, number: int | None = None) -> int:
        """Write a stream, under a reserved number or a new one, and return that.

        `entries` are those of its dictionary, without /Length.
        """
        if number is None:
            number = self.reserve()
        self._record_offset(number)
        self._write(
            b"%d 0 obj\n<<%s/Length %d>>\nstream\n%s\nendstream\nendobj\n"
            % (number, entries, len(data), data)
        )
        return number

    def finish(self, trailer_entries: bytes) -> None:
        """End the file with its cross-reference stream, whose dictionary is also the trailer."""
        self._write_object_stream()
        number = self.reserve()
        start = self._offset
        self._record_offset(number)  # the stream lists itself
        identifier = b"<%s>" % self._digest.hexdigest()[:32].encode()
        entries = b"/Type/XRef/W%s/Filter/FlateDecode" % _XREF_FIELD_WIDTHS
        entries += b"/Size %d/ID[%s%s]" % (number + 1, identifier, identifier)
        self.write_stream(entries + trailer_entries, zlib.compress(self._xref_rows), number)
        self._write(b"startxref\n%d\n%%%%EOF\n" % start)

    def _write(self, data: bytes) -> None:
        self._out.write(data)
        self._digest.update(data)
        self._offset += len(data)

    def _record_offset(self, number: int) -> None:
        """Note that this object is the next thing in the file."""
        self._set_xref_row(number, _XREF_ROW.pack(_UNCOMPRESSED, self._offset, 0))

    def _set_xref_row(self, number: int, row: bytes) -> None:
        start = number * _XREF_ROW.size
        self._xref_rows[start : start + _XREF_ROW.size] = row

    def _write_object_stream(self) -> None:
        """Compress the pending objects together, after a list of their numbers and offsets."""
        stream_number = self.reserve()
        listing = []
        offset = 0
        for index, (number, body) in enumerate(self._pending):
            self._set_xref_row(number, _XREF_ROW.pack(_IN_OBJECT_STREAM, stream_number, index))
            listing.append(b"%d %d " % (number, offset))
            offset += len(body) + 1
        header = b"".join(listing)
        bodies = b"\n".join(body for _, body in self._pending)
        entries = b"/Type/ObjStm/N %d/First %d/Filter/FlateDecode" % (len(listing), len(header))
        self.write_stream(entries, zlib.compress(header + bodies), stream_number)
        self._pending.clear()
