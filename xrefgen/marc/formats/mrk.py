"""MarcEdit's text form: `=100  1\\$aTwain, Mark`."""

import re
from collections.abc import Iterator

from xrefgen.marc import mnemonics
from xrefgen.marc.lines import Line, decode_lines, lines
from xrefgen.marc.record import DELIMITER, DamagedRecord, Field, Record, full_leader, is_control

_FIELD = re.compile(r"\s*=([0-9A-Za-z]{3})(?:\s{1,2}|$)(.*)", re.DOTALL)
_LEADER_TAGS = ("LDR", "000")


def recognises(head: bytes) -> bool:
    return any(
        re.match(rb"\s*=(?:LDR|[0-9]{3})(?:\s|\xc2?\xa0)", line) for _, line in lines(iter([head]))
    )


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    piece: list[Line] = []
    led = False  # by a leader; then a blank line before a later field is only a slip
    for number, line in lines(blocks):
        start = line.lstrip()[:4]
        leader = start in (b"=LDR", b"=000")
        gap = bool(piece) and number > piece[-1][0] + 1
        if gap and led and re.fullmatch(rb"=[0-9]{3}", start):
            last = piece[-1][1].lstrip()[:4]
            gap = start < min(last, b"=2") and last != b"=LDR"
        if piece and (leader or gap):
            yield piece
            piece = []
        if piece or start.startswith(b"=") or b"$" in line:  # anything else is a title
            led = led if piece else leader
            piece.append((number, line))
    if piece:
        yield piece


def decode(piece: list[Line], encoding: str | None) -> Record:
    numbered, warnings = decode_lines(piece, encoding)
    raw: list[tuple[str, list[str]]] = []
    for number, line in numbered:
        if found := _FIELD.match(line):
            raw.append((found[1], [found[2]]))
        elif raw and not line.startswith("="):
            raw[-1][1].append(line.strip())
        else:
            raise DamagedRecord(f'line {number} does not begin with "=", a tag and two spaces')
    leader = ""
    fields: list[Field] = []
    for tag, parts in raw:
        data = " ".join(parts).replace(DELIMITER, " ")
        if tag in _LEADER_TAGS:
            leader = data
        elif is_control(tag):
            fields.append((tag, mnemonics.expand(data.replace("\\", " "))))
        else:
            indicators, _, rest = data.partition("$")
            if len(indicators.strip()) > 2:
                indicators, rest = data[:2], "a" + data[2:]
            content = mnemonics.expand(DELIMITER + rest.replace("$", DELIMITER))
            fields.append((tag, re.sub(r"[\\#_]", " ", indicators).ljust(2)[:2] + content))
    return Record(full_leader(leader), fields, warnings)
