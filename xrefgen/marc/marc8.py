"""MARC-8 to Unicode, by pymarc's tables, losing nothing silently."""

import re
from functools import cache

REPLACEMENT = "\ufffd"
ESCAPE = re.compile(rb"\x1b(?:([gbps])|(\$?)([(,)-]?)!?([1-4BENQS]))")

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_SEPARATORS = b"\x1d\x1e\x1f"
_REFERENCE = re.compile(r"&#[xX]([0-9A-Fa-f]{2,6});")
_NOT_PLAIN = re.compile(rb"[\x1b\x80-\xff]")

Character = tuple[str, bool]  # the character, and whether it is a combining mark


@cache
def character_set(final: int) -> dict[int, Character]:
    """One set, by code with the high bit off, since any set may be made G0 or G1."""
    from pymarc import marc8_mapping

    table = {
        code & 0x7F7F7F: (chr(point), bool(combining))
        for code, (point, combining) in marc8_mapping.CODESETS[final].items()
    }
    if final == _EAST_ASIAN:
        table |= {code: (chr(point), False) for code, point in marc8_mapping.ODD_MAP.items()}
    return table


def expand_references(text: str) -> str:
    """Expand `&#xXXXX;`, which is how MARC-8 carries the characters it lacks."""
    return _REFERENCE.sub(_referenced, text) if "&#" in text else text


def _referenced(match: re.Match[str]) -> str:
    point = int(match[1], 16)
    if point < 0x20 or 0xD800 <= point <= 0xDFFF or point > 0x10FFFF:
        return match[0]
    return chr(point)


def decode(data: bytes) -> str:
    """Decode fields. What cannot be decoded, or a mark with no letter, becomes U+FFFD."""
    return "\x1e".join(
        _decode_field(field) if _NOT_PLAIN.search(field) else expand_references(field.decode())
        for field in data.split(b"\x1e")
    )


def _decode_field(data: bytes) -> str:
    sets = [_ASCII, _ANSEL]  # G0 and G1
    text: list[str] = []
    marks = ""  # MARC-8 puts them before their letter, Unicode after
    latin = data.decode("latin-1")
    at = 0
    while at < len(data):
        byte = data[at]
        if escape := byte == 0x1B and ESCAPE.match(data, at):
            short, _, designator, final = escape.groups()
            if short:
                sets[0] = _ASCII if short == b"s" else short[0]
            else:
                sets[designator in (b")", b"-")] = final[0]
            at = escape.end()
        elif byte in _SEPARATORS:
            # The subfield code is ASCII whichever set is in force.
            text.append(REPLACEMENT * len(marks) + latin[at : at + 2])
            marks = ""
            at += 2
        else:
            if reference := byte == 0x26 and sets[0] == _ASCII and _REFERENCE.match(latin, at):
                character, combining, size = _referenced(reference), False, len(reference[0])
            else:
                character, combining, size = _character_at(data, at, sets[byte >> 7])
            if combining:
                marks += character
            else:
                text.append(character + marks)
                marks = ""
            at += size
    return "".join(text) + REPLACEMENT * len(marks)


def _character_at(data: bytes, at: int, final: int) -> tuple[str, bool, int]:
    code, size = data[at], 1
    if code <= 0x20 and code != 0x1B:
        return chr(code), False, 1
    if 0x80 <= code <= 0xA0:  # non-sort marks and joiners belong to no set
        final = _ANSEL if code in (0x88, 0x89, 0x8D, 0x8E) else 0
    elif final == _EAST_ASIAN and not any(byte < 0x20 for byte in data[at : at + 3]):
        code, size = int.from_bytes(data[at : at + 3], "big"), 3
    found = character_set(final).get(code & 0x7F7F7F) if final and code != 0x1B else None
    return (*(found or (REPLACEMENT, False)), size)
