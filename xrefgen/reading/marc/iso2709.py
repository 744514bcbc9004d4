"""Read ISO 2709, the binary exchange format (`.mrc`).

A record is a leader, a directory with an entry for each field, and then the fields. The lengths in
the leader and directory are often wrong, so the terminators are trusted more.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from struct import Struct
from typing import NamedTuple

from xrefgen.reading.marc.character_sets import decode_marc
from xrefgen.reading.record import CHARACTER_CODING, LEADER_LENGTH, DamagedRecord, Record

_RECORD_END = b"\x1d"
_FIELD_END = b"\x1e"
_TRAILING_PADDING = b"\r\n\t \x00\x1a"
_LEADING_PADDING = _TRAILING_PADDING + b"\xef\xbb\xbf"  # and a byte order mark
_BLANK_RECORD_LENGTH = b"     "

# A directory entry, and its parts.
_ENTRY_LENGTH = 12
_TAG = slice(0, 3)
_FIELD_LENGTH = slice(3, 7)
_FIELD_START = slice(7, 12)
_MAX_FIELD_LENGTH = 9999
_MAX_FIELD_START = 99_999

_DIRECTORY = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9 ]{9})+\x1e")
_LEADER_AND_DIRECTORY = re.compile(rb"[0-9 ]{5}[a-z ]{2}[ -~]{13}45[0 ][0 ](?:[0-9]{12})+\x1e")
_LINE_BREAK = re.compile(rb"[\r\n]")

# The length that a directory gives for a field of this many bytes and its terminator.
_DIRECTORY_LENGTH_BY_SIZE = {size: b"%04d" % (size + 1) for size in range(2000)}
_MAX_REGULAR_FIELDS = 254  # which bounds the size of a cached layout


class _DirectoryLayout(NamedTuple):
    """How to read, each in one call, the columns of a directory that has certain tags."""

    tags: list[str]
    lengths: Struct
    starts: Struct


def recognises(head: bytes) -> bool:
    """Tell whether there is the end of a directory, or a leader and the start of a long one."""
    start = head.lstrip(_LEADING_PADDING)
    if start.startswith((b"<", b"{", b"[")) and _RECORD_END not in head:
        return False
    return bool(
        re.search(rb"[0-9]{12}\x1e", head) or re.match(rb"[0-9 ]{0,5}[a-z]{2}.{17}[0-9]{96}", start)
    )


def split(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield each record's bytes, without its terminator."""
    unfinished = b""
    for block in blocks:
        pieces = (unfinished + block).split(_RECORD_END)
        unfinished = pieces.pop()
        for piece in pieces:
            # A piece that starts with its own length is one record. Searching every piece for
            # others makes `index` take 10% to 20% longer.
            if piece.startswith(b"%05d" % (len(piece) + 1)):
                yield piece
            else:
                yield from _split_irregular(piece)
    yield from _split_irregular(unfinished)


def decode(piece: bytes, encoding: str | None) -> Record:
    return _decode_regular(piece, encoding) or _decode_irregular(piece, encoding)


def _split_irregular(piece: bytes) -> Iterator[bytes]:
    """Drop padding, and separate records that have lost the terminator between them."""
    starts = [match.start() for match in _LEADER_AND_DIRECTORY.finditer(piece)]
    for start, end in pairwise([0, *starts, len(piece)]):
        padded = piece[start:end]
        record = padded.lstrip(_LEADING_PADDING)
        # A blank record length looks like padding, but belongs to the leader.
        if record[:1].isalpha() and _BLANK_RECORD_LENGTH + record in padded:
            record = _BLANK_RECORD_LENGTH + record
        if record:
            yield record


@lru_cache(maxsize=4096)
def _directory_layout(hundreds: bytes, tens: bytes, units: bytes) -> _DirectoryLayout:
    """Return the layout of a directory, given the first, second and third digits of its tags."""
    tags = [bytes(digits).decode("latin-1") for digits in zip(hundreds, tens, units, strict=True)]
    # In a Struct, "24x" skips 24 bytes and "4s" takes 4.
    return _DirectoryLayout(
        tags=tags,
        lengths=Struct("24x" + "3x4s5x" * len(tags)),
        starts=Struct("24x" + "7x5s" * len(tags)),
    )


def _decode_regular(piece: bytes, encoding: str | None) -> Record | None:
    """Read a record whose directory lists its fields exactly and in order, or else return None.

    This is a fast path for nearly every record. Without it `index` takes 12% to 35% longer, and up
    to 10% longer if it reads the directory an entry at a time instead of by cached layout.
    """
    head, _, body = piece.partition(_FIELD_END)
    raw_fields = body.split(_FIELD_END)
    after_last_field = raw_fields.pop()
    if (
        after_last_field
        or not 0 < len(raw_fields) <= _MAX_REGULAR_FIELDS
        or len(head) != LEADER_LENGTH + _ENTRY_LENGTH * len(raw_fields)
    ):
        return None
    layout = _directory_layout(
        head[LEADER_LENGTH::_ENTRY_LENGTH],
        head[LEADER_LENGTH + 1 :: _ENTRY_LENGTH],
        head[LEADER_LENGTH + 2 :: _ENTRY_LENGTH],
    )
    true_lengths = tuple(map(_DIRECTORY_LENGTH_BY_SIZE.get, map(len, raw_fields)))
    starts = layout.starts.unpack(head)
    if layout.lengths.unpack(head) != true_lengths or starts != tuple(sorted(starts)):
        return None
    leader = head[:LEADER_LENGTH].decode("latin-1")
    text, warnings = decode_marc(body, leader[CHARACTER_CODING] == "a", encoding)
    fields = list(zip(layout.tags, text.split("\x1e"), strict=False))
    return Record(leader=leader, fields=fields, warnings=warnings)


def _decode_irregular(piece: bytes, encoding: str | None) -> Record:
    """Read any record: by its directory if that fits, and otherwise by its field terminators."""
    head, terminator, body = piece.partition(_FIELD_END)
    if _LINE_BREAK.search(head):  # sent through mail, or a line printer
        head = _LINE_BREAK.sub(b"", head)
        body = _LINE_BREAK.sub(b"", body)
    head = head.replace("\xa0".encode(), b" ")  # copied from a web page
    if not _DIRECTORY.fullmatch(head + terminator, LEADER_LENGTH):
        raise DamagedRecord("its leader and directory cannot be read")
    leader = head[:LEADER_LENGTH].decode("latin-1")
    directory = head[LEADER_LENGTH:].decode("latin-1")
    entries = [
        directory[offset : offset + _ENTRY_LENGTH]
        for offset in range(0, len(directory), _ENTRY_LENGTH)
    ]

    directory_is_wrong = False
    raw_fields = _fields_by_directory(entries, body)
    if raw_fields is None:
        raw_fields = _fields_by_terminators(entries, body)
        directory_is_wrong = not _is_harmless_mismatch(entries, raw_fields)
    claims_unicode = leader[CHARACTER_CODING] == "a"
    text, warnings = decode_marc(_FIELD_END.join(raw_fields), claims_unicode, encoding)
    if directory_is_wrong:
        warnings += ("its directory does not fit its fields, so the field terminators were used",)
    tags = [entry[_TAG] for entry in entries]
    fields = list(zip(tags, text.split("\x1e"), strict=False))
    return Record(leader=leader, fields=fields, warnings=warnings)


def _fields_by_directory(entries: Sequence[str], body: bytes) -> list[bytes] | None:
    """Return the fields, if every entry points at one: they need not be stored in order."""
    fields = []
    for entry in entries:
        if not (entry[_FIELD_LENGTH].isdigit() and entry[_FIELD_START].isdigit()):
            return None
        start = int(entry[_FIELD_START])
        stored = body[start : start + int(entry[_FIELD_LENGTH])]
        field, terminator, excess = stored.partition(_FIELD_END)
        starts_a_field = start == 0 or body.endswith(_FIELD_END, 0, start)
        if not starts_a_field or not terminator or excess:
            return None
        fields.append(field)
    # Entries that overlap could make a small record huge.
    if len({entry[_FIELD_START] for entry in entries}) != len(entries):
        return None
    return fields


def _fields_by_terminators(entries: Sequence[str], body: bytes) -> list[bytes]:
    """Return the fields as they are stored. Raise `DamagedRecord` unless each entry has one."""
    fields = body.rstrip(_TRAILING_PADDING).split(_FIELD_END)
    unterminated = fields[-1]
    is_cut_short = (
        len(fields) == len(entries) and f"{len(unterminated) + 1:04}" < entries[-1][_FIELD_LENGTH]
    )
    if not unterminated or is_cut_short:
        fields.pop()
    if len(fields) != len(entries):
        raise DamagedRecord(
            f"its directory lists {len(entries)} fields but it has {len(fields)};"
            " it may be cut short"
        )
    return fields


def _is_harmless_mismatch(entries: Sequence[str], fields: Sequence[bytes]) -> bool:
    """Tell whether the directory only counts characters for bytes, or has run out of digits."""
    if sum(len(field) + 1 for field in fields) > _MAX_FIELD_START:
        return True
    return all(
        len(field) >= _MAX_FIELD_LENGTH
        or entry[_FIELD_LENGTH] == f"{len(field.decode(errors='replace')) + 1:04}"
        for entry, field in zip(entries, fields, strict=True)
    )
