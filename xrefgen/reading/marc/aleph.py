"""Read Aleph sequential: `000000001 1001  L $$aTwain, Mark`."""

import re
from collections.abc import Iterator
from itertools import groupby

from xrefgen.reading.marc.text_lines import Line, decode_lines, numbered_lines
from xrefgen.reading.record import (
    DELIMITER,
    RECORD_STATUS,
    DamagedRecord,
    Field,
    Record,
    is_control_tag,
    normalise_leader,
    with_leader_code,
)

# The system number, the tag, the indicators, a letter for the script, and the data.
_FIELD = re.compile(r"\s*(\d{9})\s(\w{3})(.{0,2}?)\s+[A-Z](?:\s(.*)|$)", re.DOTALL)


def recognises(head: bytes) -> bool:
    """Tell whether any line starts with a system number and a tag."""
    return bool(re.search(rb"(?:^|[\r\n])\s?\d{9} \w{3}.{0,2} +[A-Z] ", head))


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    for _, lines in groupby(numbered_lines(blocks), key=_system_number):
        yield list(lines)


def _system_number(line: Line) -> bytes:
    _number, text = line
    return text.lstrip()[:9]


def decode(piece: list[Line], encoding: str | None) -> Record:
    lines, warnings = decode_lines(piece, encoding)
    leader = ""
    system_number = ""
    is_deleted = False
    fields: list[Field] = []
    for number, line in lines:
        match = _FIELD.match(line)
        if not match:
            raise DamagedRecord(f"line {number} is not a system number, a tag and a field")
        system_number, tag, indicators, data = match.groups("")
        if tag == "LDR":
            leader = data
        elif tag == "DEL":
            is_deleted = True
        elif is_control_tag(tag):
            fields.append((tag, data.replace("^", " ")))
        elif tag != "FMT":
            content = data.replace(DELIMITER, " ").replace("$$", DELIMITER)
            fields.append((tag, indicators.ljust(2) + content))
    if all(tag != "001" for tag, _ in fields):
        fields.insert(0, ("001", system_number))
    leader = normalise_leader(leader)
    if is_deleted:
        leader = with_leader_code(leader, RECORD_STATUS, "d")
    return Record(leader=leader, fields=fields, warnings=warnings)
