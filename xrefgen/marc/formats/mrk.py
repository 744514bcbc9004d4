r"""Read MarcEdit's text form (`.mrk`): `=100  1\$aTwain, Mark`."""

import re
from collections.abc import Iterator

from xrefgen.marc import marcedit_mnemonics
from xrefgen.marc.record import (
    DELIMITER,
    DamagedRecord,
    Field,
    Record,
    is_control_tag,
    normalise_leader,
)
from xrefgen.marc.text_lines import DecodedLine, Line, decode_lines, numbered_lines

_FIELD = re.compile(r"\s*=(?P<tag>[0-9A-Za-z]{3})(?:\s{1,2}|$)(?P<text>.*)", re.DOTALL)
_LEADER_TAGS = ("LDR", "000")
_LEADER_LABELS = (b"=LDR", b"=000")  # a line's label is its equals sign and its tag


def recognises(head: bytes) -> bool:
    """Tell whether any line starts with an equals sign and a tag."""
    return any(
        re.match(rb"\s*=(?:LDR|[0-9]{3})(?:\s|\xc2?\xa0)", line)
        for _, line in numbered_lines(iter([head]))
    )


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    """Yield each record's lines. A record ends at a blank line, or where another's leader is."""
    piece: list[Line] = []
    has_leader = False
    previous_number = 0
    previous_label = b""
    for number, line in numbered_lines(blocks):
        label = line.lstrip()[:4]
        is_leader = label in _LEADER_LABELS
        after_blank_line = number > previous_number + 1
        if piece and (
            is_leader
            or (after_blank_line and not (has_leader and _continues_record(label, previous_label)))
        ):
            yield piece
            piece = []
        if not piece:
            if not label.startswith(b"=") and b"$" not in line:
                continue  # a title
            has_leader = is_leader
        piece.append((number, line))
        previous_number = number
        previous_label = label
    if piece:
        yield piece


def _continues_record(label: bytes, previous_label: bytes) -> bool:
    """Tell whether a field after a blank line belongs to the record above, which has a leader.

    The blank line is only a typo, unless the tags go back to a 0XX or 1XX.
    """
    if not re.fullmatch(rb"=[0-9]{3}", label):
        return False
    return previous_label == b"=LDR" or label >= previous_label or label >= b"=200"


def decode(piece: list[Line], encoding: str | None) -> Record:
    """Read one record's lines, expanding their mnemonics."""
    lines, warnings = decode_lines(piece, encoding)
    leader = ""
    fields: list[Field] = []
    for tag, texts in _group_wrapped_lines(lines):
        text = " ".join(texts).replace(DELIMITER, " ")
        if tag in _LEADER_TAGS:
            leader = text
        elif is_control_tag(tag):
            fields.append((tag, marcedit_mnemonics.expand(text.replace("\\", " "))))
        else:
            fields.append((tag, _read_data_field(text)))
    return Record(leader=normalise_leader(leader), fields=fields, warnings=warnings)


def _group_wrapped_lines(lines: list[DecodedLine]) -> list[tuple[str, list[str]]]:
    """Return each field's tag, and the text of each of its lines."""
    fields: list[tuple[str, list[str]]] = []
    texts: list[str] = []
    for number, line in lines:
        if match := _FIELD.match(line):
            texts = [match["text"]]
            fields.append((match["tag"], texts))
        elif fields and not line.startswith("="):
            texts.append(line.strip())
        else:
            raise DamagedRecord(f'line {number} does not begin with "=", a tag and two spaces')
    return fields


def _read_data_field(text: str) -> str:
    indicators, _, subfields = text.partition("$")
    if len(indicators.strip()) > 2:  # the first $a was left out
        indicators = text[:2]
        subfields = "a" + text[2:]
    content = marcedit_mnemonics.expand(DELIMITER + subfields.replace("$", DELIMITER))
    return re.sub(r"[\\#_]", " ", indicators).ljust(2)[:2] + content
