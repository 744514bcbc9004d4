"""Decode MARC-8 to Unicode by pymarc's tables, and tell it from text in a code page."""

import re
from functools import cache
from typing import NamedTuple

REPLACEMENT = "\ufffd"
# An escape sequence changes the character set. Its short form (Greek symbols, subscripts,
# superscripts, back to ASCII) is one letter; its long form names G0 or G1, and then the set.
ESCAPE_SEQUENCE = re.compile(
    rb"\x1b(?:(?P<short_form>[gbps])|\$?(?P<designator>[(,)-]?)!?(?P<set>[1-4BENQS]))"
)
ESCAPE_BYTE = 0x1B
AMPERSAND_BYTE = 0x26  # opens a character reference

# A character set is known by the last byte of its escape sequence.
_ASCII = 0x42
_ANSEL = 0x45
_EAST_ASIAN = 0x31

_G1_DESIGNATORS = (b")", b"-")
_SEPARATORS = b"\x1d\x1e\x1f"  # of records, fields and subfields
_NON_SORT_MARKS_AND_JOINERS = (0x88, 0x89, 0x8D, 0x8E)
_WITHOUT_HIGH_BITS = 0x7F7F7F  # a mask for a code of up to three bytes
_CHARACTER_REFERENCE = re.compile(r"&#[xX](?P<digits>[0-9A-Fa-f]{2,6});")
_NOT_PLAIN_ASCII = re.compile(rb"[\x1b\x80-\xff]")

# The letters that each diacritic stands on, in some language or romanization table. Windows-1252
# has its accented letters at these bytes, so its "Québec" would have a caron on the b.
_VOWELS = b"aeiouy"
_LETTERS_BY_DIACRITIC = {
    0xE0: _VOWELS,  # hook above
    0xE1: _VOWELS + b"w",  # grave
    0xE2: _VOWELS + b"bcgjklmnprstvwz",  # acute
    0xE3: _VOWELS + b"cghjswz",  # circumflex
    0xE4: _VOWELS + b"gn",  # tilde
    0xE5: _VOWELS + b"glmnr",  # macron
    0xE6: _VOWELS + b"cgs",  # breve
    0xE7: b"bcdefghimnprstuwyz",  # dot above
    0xE8: _VOWELS + b"w",  # diaeresis
    0xE9: b"cdeghijklnrstz",  # caron
    0xEA: b"auwy",  # ring
    0xED: b"dlt",  # comma above right
    0xEE: _VOWELS,  # double acute
    0xEF: _VOWELS + b"lmn",  # candrabindu
    0xF0: b"cdeghklnrstz",  # cedilla
    0xF1: _VOWELS + b"c",  # ogonek, which is often keyed for a cedilla
    0xF3: b"dhstuz",  # double dot below
    0xF4: b"lr",  # ring below
    0xF6: _VOWELS + b"cdghklnrstz",  # underscore
    0xF8: b"eo",  # right cedilla
    0xF9: b"h",  # breve below
    0xFA: b"n",  # double tilde, first half
    0xFB: b"g",  # double tilde, second half
}
_WORD_START = rb"(?:(?<![\w\x80-\xff])|(?<=\x1f.))"
_SIGNS_OF_A_CODE_PAGE = [
    rb"[\x80-\x87\x8a-\x8c\x8f-\xa0\xaf\xbb\xbe\xbf\xc9-\xdf\xfc\xfd\xff]",  # unassigned
    rb"[\xe0-\xfe](?![a-z&\xa1-\xbd\xe0-\xfe])",  # a diacritic with no letter
    rb"[\xe0-\xfe]{3}",  # too many for one letter
    rb"\xeb(?!.{1,3}\xec)|(?<!\xeb.)(?<!\xeb..)\xec",  # half a ligature
    _WORD_START + rb"[\xc0-\xc8](?-i:[a-z])",  # a symbol for a capital, as in "Åke"
    _WORD_START + rb"\xa9[0-9]",  # a flat before a number, as in "©1990"
    rb"(?<=[aeou])(?<!\xf1.)\xf1",  # an ogonek after a vowel, as in "España"
    rb"\xe4n[bdfgkstz]",  # no vowel left, as in "Händel"
    rb"(?<=[b-df-hj-np-tvwz])(?<![\xe0-\xfe].)\xf6(?:[lnr]|[st]t)",  # the same, as in "Köln"
    *(
        rb"%c[\xe0-\xfe]?(?![%s])[a-z]" % (diacritic, letters)
        for diacritic, letters in _LETTERS_BY_DIACRITIC.items()
    ),
]
_SIGNS_OF_MARC8 = [  # common in it, and rare in any code page
    rb"[\xe0\xe2][aeiou]|\xe3[aiu]|\xe4a|[\xe5\xe6][iou]|\xe5a|\xe8[ou]",  # an accented vowel
    rb"\xe1[aeio]\b|\xe1e[mrstv]",  # à, ère
    rb"\xe2[cnsz][k\W]|\xe7e\b|\xf0c|\xf2[dhkmstz]|\xf7[st]",  # ć, ński, ė, ç, ḥ, ș
    rb"[\xc0\xc2\xc3][0-9]",  # °, ℗ or © before a number
    rb"\xf2\xe3[aeo]|[\xe0-\xfe]&#x",  # two on one vowel, or one on a character reference
    rb"\x88[ -~]+\x89",  # non-sort marks
    rb"\xeb[a-zA-Z]\xec[a-zA-Z]",  # a ligature
    _WORD_START + rb"[\xe2-\xf7][A-Z]",  # an accented capital
    rb"(?<![\x80-\xff])[\xa7\xae\xb0-\xb2][a-z]",  # soft sign, alif, ayn, ł, ø
]
# Each sign starts outside ASCII, and to say so makes the search far quicker.
_ANY_SIGN = rb"(?=[\x80-\xff])(?:%s)"
_SIGN_OF_A_CODE_PAGE = re.compile(_ANY_SIGN % b"|".join(_SIGNS_OF_A_CODE_PAGE), re.IGNORECASE)
_SIGN_OF_MARC8 = re.compile(_ANY_SIGN % b"|".join(_SIGNS_OF_MARC8))


class _Character(NamedTuple):
    text: str
    is_combining: bool = False


_UNDECODABLE = _Character(text=REPLACEMENT)
_CONTROLS_AND_SPACE = {
    code: _Character(text=chr(code)) for code in range(0x21) if code != ESCAPE_BYTE
}


def decode(data: bytes) -> str:
    """Decode one or more fields. An unknown byte, or a diacritic with no letter, becomes U+FFFD."""
    return "\x1e".join(_decode_field(field) for field in data.split(b"\x1e"))


def weigh_evidence(record: bytes) -> int:
    """Count the signs that a record is MARC-8, less the signs that it is not.

    Zero means that it could be either: the same bytes are "Přez" and, in Windows-1252, "Pérez".
    """
    if ESCAPE_SEQUENCE.search(record):
        return 1
    return len(_SIGN_OF_MARC8.findall(record)) - len(_SIGN_OF_A_CODE_PAGE.findall(record))


def expand_character_references(text: str) -> str:
    return _CHARACTER_REFERENCE.sub(_referenced_character, text) if "&#" in text else text


def _referenced_character(reference: re.Match[str]) -> str:
    """Return the character, or the reference as it is if that is a control or no character."""
    code_point = int(reference["digits"], 16)
    if code_point < 0x20 or 0xD800 <= code_point <= 0xDFFF or code_point > 0x10FFFF:
        return reference[0]
    return chr(code_point)


def _decode_field(data: bytes) -> str:
    if not _NOT_PLAIN_ASCII.search(data):
        return expand_character_references(data.decode())
    g0_set = _ASCII  # for the bytes below 0x80
    g1_set = _ANSEL  # for the rest
    decoded: list[str] = []
    pending_diacritics = ""  # MARC-8 puts them before their letter, Unicode after
    as_latin1 = data.decode("latin-1")
    offset = 0
    while offset < len(data):
        byte = data[offset]
        if byte == ESCAPE_BYTE and (escape := ESCAPE_SEQUENCE.match(data, offset)):
            if escape["short_form"] == b"s":
                g0_set = _ASCII
            elif escape["short_form"]:
                g0_set = ord(escape["short_form"])
            elif escape["designator"] in _G1_DESIGNATORS:
                g1_set = ord(escape["set"])
            else:
                g0_set = ord(escape["set"])
            offset = escape.end()
            continue
        if byte in _SEPARATORS:
            # The subfield code is ASCII whichever set is in force.
            decoded.append(REPLACEMENT * len(pending_diacritics) + as_latin1[offset : offset + 2])
            pending_diacritics = ""
            offset += 2
            continue
        if (
            byte == AMPERSAND_BYTE
            and g0_set == _ASCII
            and (reference := _CHARACTER_REFERENCE.match(as_latin1, offset))
        ):
            character = _Character(text=_referenced_character(reference))
            size = len(reference[0])
        else:
            character, size = _character_at(data, offset, g0_set if byte < 0x80 else g1_set)
        if character.is_combining:
            pending_diacritics += character.text
        else:
            decoded.append(character.text + pending_diacritics)
            pending_diacritics = ""
        offset += size
    return "".join(decoded) + REPLACEMENT * len(pending_diacritics)


def _character_at(data: bytes, offset: int, character_set: int) -> tuple[_Character, int]:
    """Return the character that starts at an offset, and the number of bytes that it takes."""
    code = data[offset]
    size = 1
    if code in _CONTROLS_AND_SPACE:
        return _CONTROLS_AND_SPACE[code], size
    if code in _NON_SORT_MARKS_AND_JOINERS:
        character_set = _ANSEL  # they belong to no set, but pymarc lists them there
    elif code == ESCAPE_BYTE or 0x80 <= code <= 0xA0:
        return _UNDECODABLE, size
    elif character_set == _EAST_ASIAN:
        three_bytes = data[offset : offset + 3]
        if min(three_bytes) >= 0x20:
            code = int.from_bytes(three_bytes, "big")
            size = 3
    return _code_table(character_set).get(code & _WITHOUT_HIGH_BITS, _UNDECODABLE), size


@cache
def _code_table(character_set: int) -> dict[int, _Character]:
    """Return one set's characters by code, high bits off, since any set may be made G0 or G1."""
    from pymarc import marc8_mapping

    table = {
        code & _WITHOUT_HIGH_BITS: _Character(text=chr(code_point), is_combining=bool(combining))
        for code, (code_point, combining) in marc8_mapping.CODESETS[character_set].items()
    }
    if character_set == _EAST_ASIAN:
        for code, code_point in marc8_mapping.ODD_MAP.items():
            table[code] = _Character(text=chr(code_point))
    return table
