"""Read SirsiDynix Symphony's flat file: `.100. 1 |aTwain, Mark`."""

import re
from collections.abc import Iterator

from xrefgen.reading.marc.text_lines import DecodedLine, Line, decode_lines, numbered_lines
from xrefgen.reading.record import (
    DELIMITER,
    LEADER_LENGTH,
    NO_LEADER,
    RECORD_STATUS,
    TYPE_OF_RECORD,
    DamagedRecord,
    Field,
    Record,
    is_control_tag,
    with_leader_code,
)

_BOUNDARY = b"*** DOCUMENT BOUNDARY ***"
# The tag, the indicators, and the subfields.
_FIELD = re.compile(r"\.(\d{3})\. ?([^|]{0,3})(?:\|(.*))?", re.DOTALL)


def recognises(head: bytes) -> bool:
    """Tell whether any line starts with a tag between full stops, and a subfield."""
    return bool(re.search(rb"(?m)^\.\d{3}\. .{0,2}\|[a-z0-9]", head.replace(b"\r", b"\n")))


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    """Yield the lines of each record, which stand between document boundaries."""
    piece: list[Line] = []
    for number, line in numbered_lines(blocks):
        if line.strip() == _BOUNDARY or line.startswith(b"FORM="):
            if piece:
                yield piece
            piece = []
        elif piece or line.startswith(b"."):
            piece.append((number, line))
    if piece:
        yield piece


def decode(piece: list[Line], encoding: str | None) -> Record:
    lines, warnings = decode_lines(piece, encoding)
    leader = NO_LEADER
    fields: list[Field] = []
    for number, line in _join_wrapped_lines(lines):
        match = _FIELD.fullmatch(line.replace(DELIMITER, " "))
        if not match:
            raise DamagedRecord(f"line {number} is not a tag between full stops, and subfields")
        tag, indicators, data = match.groups("")
        # Even the leader and the control fields begin with a subfield code, which is dropped.
        if tag == "000":
            leader = _expand_leader(data[1:])
        elif is_control_tag(tag):
            fields.append((tag, data[1:]))
        else:
            fields.append((tag, indicators.ljust(2)[:2] + DELIMITER + data.replace("|", DELIMITER)))
    return Record(leader=leader, fields=fields, warnings=warnings)


def _join_wrapped_lines(lines: list[DecodedLine]) -> list[DecodedLine]:
    """Return one line for each field. Symphony breaks a long field between words."""
    joined: list[DecodedLine] = []
    for number, line in lines:
        if re.match(r"\.\d{3}\.", line) or not joined:
            joined.append((number, line))
        else:
            first_number, text_so_far = joined.pop()
            joined.append((first_number, f"{text_so_far.rstrip()} {line.lstrip()}"))
    return joined


def _expand_leader(text: str) -> str:
    """Return a whole leader.

    Symphony usually keeps only a few positions: the type of record first, and its status last.
    """
    if len(text) >= 20:
        return text.ljust(LEADER_LENGTH)[:LEADER_LENGTH]
    status = text.rstrip()[-1] if len(text.rstrip()) > 2 else "n"
    leader = with_leader_code(NO_LEADER, RECORD_STATUS, status)
    return with_leader_code(leader, TYPE_OF_RECORD, text[:1] or " ")
