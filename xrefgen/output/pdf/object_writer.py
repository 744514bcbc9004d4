"""Writing a PDF an object at a time, so that one of any size needs little memory."""

import struct
import zlib
from array import array
from hashlib import sha256
from typing import IO

_PACKED = 500  # objects in an object stream
_IN_A_STREAM = 1 << 62


def reference(number: int) -> bytes:
    return b"%d 0 R" % number


def text(value: str) -> bytes:
    return b"<feff%s>" % value.encode("utf-16-be").hex().encode()


class Writer:
    def __init__(self, out: IO[bytes]) -> None:
        self._out, self._size, self._digest = out, 0, sha256()
        self._places = array("Q", [0])  # by object: its offset, or its stream and its place there
        self._waiting: list[tuple[int, bytes]] = []
        self._write(b"%PDF-1.7\n%\x80\x80\x80\x80\n")

    def _write(self, data: bytes) -> None:
        self._out.write(data)
        self._digest.update(data)
        self._size += len(data)

    def reserve(self) -> int:
        self._places.append(0)
        return len(self._places) - 1

    def put(self, body: bytes, number: int = 0) -> int:
        number = number or self.reserve()
        self._waiting.append((number, body))
        if len(self._waiting) == _PACKED:
            self._pack()
        return number

    def put_stream(self, entries: bytes, data: bytes, number: int = 0) -> int:
        """`entries` are those of its dictionary, less the length."""
        number = number or self.reserve()
        self._places[number] = self._size
        self._write(
            b"%d 0 obj\n<<%s/Length %d>>\nstream\n%s\nendstream\nendobj\n"
            % (number, entries, len(data), data)
        )
        return number

    def _pack(self) -> None:
        stream, index, offset = self.reserve(), [], 0
        for at, (number, body) in enumerate(self._waiting):
            self._places[number] = _IN_A_STREAM | stream << 16 | at
            index.append(b"%d %d " % (number, offset))
            offset += len(body) + 1
        head, bodies = b"".join(index), b"\n".join(body for _, body in self._waiting)
        entries = b"/Type/ObjStm/N %d/First %d/Filter/FlateDecode" % (len(index), len(head))
        self.put_stream(entries, zlib.compress(head + bodies), stream)
        self._waiting.clear()

    def finish(self, trailer: bytes) -> None:
        self._pack()
        number, packer, rows = self.reserve(), zlib.compressobj(), []
        start = self._places[number] = self._size
        row = struct.Struct(">BQH").pack
        for first in range(0, len(self._places), 10_000):
            some = (
                row(2, (place ^ _IN_A_STREAM) >> 16, place & 0xFFFF)
                if place >= _IN_A_STREAM
                else row(bool(place), place, 0xFFFF * (not place))
                for place in self._places[first : first + 10_000]
            )
            rows.append(packer.compress(b"".join(some)))
        id = b"<%s>" % self._digest.hexdigest()[:32].encode()
        entries = b"/Type/XRef/W[1 8 2]/Filter/FlateDecode/Size %d/ID[%s%s]%s" % (
            number + 1,
            id,
            id,
            trailer,
        )
        self.put_stream(entries, b"".join([*rows, packer.flush()]), number)
        self._write(b"startxref\n%d\n%%%%EOF\n" % start)
