"""ISO 2709, the exchange format. Its lengths are often wrong, so the terminators lead."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from struct import Struct

from xrefgen.marc.characters import decode_marc
from xrefgen.marc.record import DamagedRecord, Record, new

_RECORD_END, _FIELD_END = b"\x1d", b"\x1e"
_PADDING = b"\r\n\t \x00\x1a\xef\xbb\xbf"
_DIRECTORY = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9 ]{9})+\x1e")
_START = re.compile(rb"[0-9 ]{5}[a-z ]{2}[ -~]{13}45[0 ][0 ](?:[0-9]{12})+\x1e")
_WRAPPED = re.compile(rb"[\r\n]")
# The length that a directory gives for a field of this many bytes and its terminator.
_LENGTHS = {size: b"%04d" % (size + 1) for size in range(2000)}


def recognises(head: bytes) -> bool:
    start = head.lstrip(_PADDING)
    if start.startswith((b"<", b"{", b"[")) and _RECORD_END not in head:
        return False
    return bool(
        re.search(rb"[0-9]{12}\x1e", head) or re.match(rb"[0-9 ]{0,5}[a-z]{2}.{17}[0-9]{96}", start)
    )


def split(blocks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        *whole, rest = (rest + block).split(_RECORD_END)
        for piece in whole:
            if piece[:5] == b"%05d" % (len(piece) + 1):
                yield piece
            else:
                yield from _records_in(piece)
    yield from _records_in(rest)


def _records_in(piece: bytes) -> Iterator[bytes]:
    """Drop padding, and part records that have lost the terminator between them."""
    starts = [found.start() for found in _START.finditer(piece)]
    for start, end in zip([0, *starts], [*starts, len(piece)], strict=True):
        part = piece[start:end]
        if bare := part.lstrip(_PADDING):
            # A blank record length looks like padding, but belongs to the leader.
            yield b" " * 5 + bare if bare[:1].isalpha() and b"     " + bare in part else bare


@lru_cache(maxsize=4096)
def _layout(hundreds: bytes, tens: bytes, units: bytes) -> tuple[list[str], Struct, Struct]:
    """For a directory with these tags: the tags, and readers of its lengths and of its starts."""
    tags = [bytes(digits).decode("latin-1") for digits in zip(hundreds, tens, units, strict=True)]
    return tags, Struct("24x" + "3x4s5x" * len(tags)), Struct("24x" + "7x5s" * len(tags))


def decode(piece: bytes, encoding: str | None) -> Record:
    head, _, body = piece.partition(_FIELD_END)
    raw = body.split(_FIELD_END)
    if 1 < len(raw) < 256 and len(head) == 12 + 12 * len(raw) and not raw.pop():
        tags, lengths, starts = _layout(head[24::12], head[25::12], head[26::12])
        stored = starts.unpack(head)
        fits = lengths.unpack(head) == tuple(map(_LENGTHS.get, map(len, raw)))
        if fits and stored == tuple(sorted(stored)):
            text, warnings = decode_marc(body, head[9] == 0x61, encoding)
            fields = list(zip(tags, text.split("\x1e")))  # noqa: B905 (a keyword slows it)
            return new(Record, (head[:24].decode("latin-1"), fields, warnings))
    return _decode_irregular(piece, encoding)


def _decode_irregular(piece: bytes, encoding: str | None) -> Record:
    if _WRAPPED.search(piece.partition(_FIELD_END)[0]):  # sent through mail, or a line printer
        piece = _WRAPPED.sub(b"", piece)
    head, end, body = piece.partition(_FIELD_END)
    head = head.replace("\xa0".encode(), b" ")  # copied from a web page
    if not _DIRECTORY.fullmatch(head + end, 24):
        raise DamagedRecord("its leader and directory cannot be read")
    label = head.decode("latin-1")
    entries = [label[at : at + 12] for at in range(24, len(label), 12)]
    raw = body.rstrip(_PADDING[:6]).split(_FIELD_END)
    if not raw[-1] or (len(raw) == len(entries) and f"{len(raw[-1]) + 1:04}" < entries[-1][3:7]):
        raw.pop()  # nothing, or a field that is cut short
    fields, mended = _by_directory(entries, body), False
    if fields is None:
        if len(raw) != len(entries):
            raise DamagedRecord(
                f"its directory lists {len(entries)} fields but it has {len(raw)};"
                " it may be cut short"
            )
        fields, mended = raw, not _is_excusable(entries, raw)
    text, warnings = decode_marc(_FIELD_END.join(fields), label[9] == "a", encoding)
    if mended:
        warnings += ("its directory does not fit its fields, so the field terminators were used",)
    tags = (entry[:3] for entry in entries)
    return Record(label[:24], list(zip(tags, text.split("\x1e"), strict=False)), warnings)


def _by_directory(entries: Sequence[str], body: bytes) -> list[bytes] | None:
    """The fields, if every entry points at one: they need not be stored in order."""
    fields = []
    for entry in entries:
        if not entry[3:].isdigit():
            return None
        start = int(entry[7:])
        field = body[start : start + int(entry[3:7])]
        if (
            field.find(_FIELD_END) != len(field) - 1
            or not field
            or (start and body[start - 1] != 0x1E)
        ):
            return None
        fields.append(field[:-1])
    # Entries that overlap could make a small record huge.
    return fields if len({entry[7:] for entry in entries}) == len(entries) else None


def _is_excusable(entries: Sequence[str], fields: Sequence[bytes]) -> bool:
    """Whether the directory only counts characters for bytes, or has run out of digits."""
    return sum(map(len, fields)) + len(fields) > 99_999 or all(
        len(field) > 9998 or entry[3:7] == f"{len(field.decode(errors='replace')) + 1:04}"
        for entry, field in zip(entries, fields, strict=True)
    )
