"""SirsiDynix Symphony's flat file: `.100. 1 |aTwain, Mark`."""

import re
from collections.abc import Iterator

from xrefgen.marc.lines import Line, decode_lines, lines
from xrefgen.marc.record import DELIMITER, NO_LEADER, DamagedRecord, Field, Record, is_control

_BOUNDARY = b"*** DOCUMENT BOUNDARY ***"
_FIELD = re.compile(r"\.(\d{3})\. ?([^|]{0,3})(?:\|(.*))?", re.DOTALL)


def recognises(head: bytes) -> bool:
    return bool(re.search(rb"(?m)^\.\d{3}\. .{0,2}\|[a-z0-9]", head.replace(b"\r", b"\n")))


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    piece: list[Line] = []
    for line in lines(blocks):
        if line[1].strip() == _BOUNDARY or line[1].startswith(b"FORM="):
            yield from [piece] * bool(piece)
            piece = []
        elif piece or line[1].startswith(b"."):
            piece.append(line)
    yield from [piece] * bool(piece)


def decode(piece: list[Line], encoding: str | None) -> Record:
    numbered, warnings = decode_lines(piece, encoding)
    joined: list[tuple[int, str]] = []
    for number, line in numbered:
        if re.match(r"\.\d{3}\.", line) or not joined:
            joined.append((number, line))
        else:  # Symphony breaks a long field between words
            joined[-1] = (joined[-1][0], f"{joined[-1][1].rstrip()} {line.lstrip()}")
    leader, fields = NO_LEADER, list[Field]()
    for number, line in joined:
        found = _FIELD.fullmatch(line.replace(DELIMITER, " "))
        if not found:
            raise DamagedRecord(f"line {number} is not a tag between full stops, and subfields")
        tag, indicators, data = found.groups("")
        if tag == "000":
            leader = _leader(data[1:])
        elif is_control(tag):
            fields.append((tag, data[1:]))
        else:
            fields.append((tag, indicators.ljust(2)[:2] + DELIMITER + data.replace("|", DELIMITER)))
    return Record(leader, fields, warnings)


def _leader(text: str) -> str:
    """Symphony keeps only a few positions: the type of record first, and its status last."""
    if len(text) >= 20:
        return text.ljust(24)[:24]
    status = text.rstrip()[-1] if len(text.rstrip()) > 2 else "n"
    return NO_LEADER[:5] + status + text[:1].ljust(1) + NO_LEADER[7:]
