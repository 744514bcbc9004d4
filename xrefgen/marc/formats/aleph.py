"""Aleph sequential: `000000001 1001  L $$aTwain, Mark`."""

import re
from collections.abc import Iterator
from itertools import groupby

from xrefgen.marc.lines import Line, decode_lines, lines
from xrefgen.marc.record import DELIMITER, DamagedRecord, Field, Record, full_leader, is_control

_FIELD = re.compile(r"\s*(\d{9})\s(\w{3})(.{0,2}?)\s+[A-Z](?:\s(.*)|$)", re.DOTALL)


def recognises(head: bytes) -> bool:
    return bool(re.search(rb"(?:^|[\r\n])\s?\d{9} \w{3}.{0,2} +[A-Z] ", head))


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    for _, piece in groupby(lines(blocks), key=lambda line: line[1].lstrip()[:9]):
        yield list(piece)


def decode(piece: list[Line], encoding: str | None) -> Record:
    numbered, warnings = decode_lines(piece, encoding)
    leader, system_number, deleted = "", "", False
    fields: list[Field] = []
    for number, line in numbered:
        found = _FIELD.match(line)
        if not found:
            raise DamagedRecord(f"line {number} is not a system number, a tag and a field")
        system_number, tag, indicators, data = found.groups("")
        if tag == "LDR":
            leader = data
        elif tag == "DEL":
            deleted = True
        elif is_control(tag):
            fields.append((tag, data.replace("^", " ")))
        elif tag != "FMT":
            content = data.replace(DELIMITER, " ").replace("$$", DELIMITER)
            fields.append((tag, indicators.ljust(2) + content))
    if all(tag != "001" for tag, _ in fields):
        fields.insert(0, ("001", system_number))
    leader = full_leader(leader)
    return Record(leader[:5] + "d" + leader[6:] if deleted else leader, fields, warnings)
