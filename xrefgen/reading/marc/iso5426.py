"""Decode a UNIMARC record by the character set that its 100 `$a` names, usually ISO 5426."""

import re
import unicodedata

from xrefgen.reading.marc.marc8 import REPLACEMENT
from xrefgen.reading.record import DamagedRecord

# The codes of two sets: at position 13 in an authority record, and at 26 in a bibliographic one.
# The date that comes first may have unknown digits, as in 19XX.
_DECLARED_SETS = re.compile(
    rb"\x1fa[\dXxu?.|# -]{8}(?:[acx][a-z]{3}[a-z |]|[a-z|][\d u|?]{8}[ -~]{9})"
    rb"(?P<g0>\d\d)(?P<g1>\d\d|  |##)"
)
_UNICODE = b"50"
_LATIN_SETS = {b"01", b"03", b"  ", b"##"}  # ISO 646, ISO 5426, and two spellings of none
_CODE_PAGES = {b"79": "cp866", b"89": "cp1251", b"99": "koi8-r"}  # which RUSMARC adds
_UNSUPPORTED_SETS = {
    b"02": "basic Cyrillic (ISO registration 37)",
    b"04": "extended Cyrillic (ISO 5427)",
    b"05": "Greek (ISO 5428)",
    b"06": "African (ISO 6438)",
    b"07": "Georgian (ISO 10586)",
    b"08": "Hebrew (ISO 8957)",
    b"09": "Hebrew (ISO 8957)",
    b"11": "extended Latin (ISO 5426-2)",
}
# ISO 5426, by the first byte of each row. A space is a place that the standard leaves empty.
_ROWS = {
    0x88: "\x98\x9c",
    0x98: "\x98   \x9c",
    0xA1: "¡„£$¥†§′‘“«♭©℗®ʻʼ‚   ‡·″’”»♯ʹʺ¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307",
    0xC8: "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324",
    0xD8: "\u0332\u0333\u0329\u032d \ufe20\ufe21\ufe23",
    0xE1: "ÆĐ   Ĳ ŁØŒ Þ",
    0xF1: "æđð ıĳ łøœßþ",
}
_CHARACTER_BY_BYTE = dict.fromkeys(range(0x80, 0x100), REPLACEMENT) | {
    byte: character
    for first_byte, row in _ROWS.items()
    for byte, character in enumerate(row, first_byte)
    if character != " "
}
_DIACRITICS_AND_LETTER = re.compile(
    rb"(?P<diacritics>[\xc0-\xdf]+)(?P<letter>[^\x00-\x1f\xc0-\xdf])"
)


def is_in_declared_set(data: bytes) -> bool:
    """Tell whether UNIMARC records name an old character set, and seem really to be in it.

    Many records that name ISO 5426 are in a Windows code page, whose letters it has few of.
    """
    codes = _declared_sets(data)
    if not codes:
        return False
    if not _LATIN_SETS.issuperset(codes):
        return True
    special_letters = len(re.findall(rb"[\xe0-\xff]", data))
    common_special_letters = len(re.findall(rb"[\xf8-\xfb]", data))  # ł, ø, œ and ß
    letters_with_diacritics = len(_DIACRITICS_AND_LETTER.findall(data))
    return special_letters <= letters_with_diacritics or special_letters == common_special_letters


def is_mislabelled(data: bytes) -> bool:
    """Tell whether UNIMARC records name Unicode, but are plainly in ISO 5426.

    They are if each diacritic makes a real letter with the one after it, and those outnumber the
    special letters. Text in a code page or in MARC-8 hardly ever passes that test.
    """
    declared = _DECLARED_SETS.search(data)
    if not declared or declared["g0"] != _UNICODE:
        return False
    accented = [match.group() for match in _DIACRITICS_AND_LETTER.finditer(data)]
    if len(accented) <= len(re.findall(rb"[\xe0-\xff]", data)):
        return False
    return all(
        len(unicodedata.normalize("NFC", decode_iso5426(letter))) == 1 for letter in set(accented)
    )


def decode(data: bytes) -> str | None:
    """Decode a UNIMARC record that names an old character set. Return None for any other record.

    Raise `DamagedRecord` if it names a set that xrefgen cannot read.
    """
    codes = _declared_sets(data)
    if not codes:
        return None
    for code in codes:
        if code in _CODE_PAGES:
            return data.decode(_CODE_PAGES[code], "replace")
    for code in codes:
        if code not in _LATIN_SETS:
            name = _UNSUPPORTED_SETS.get(code, f"number {code.decode()}")
            raise DamagedRecord(
                f"its character set is {name}, which cannot be read. Export it as UTF-8"
            )
    return decode_iso5426(data)


def decode_iso5426(data: bytes) -> str:
    # ISO 5426 puts diacritics before their letter, Unicode after.
    reordered = _DIACRITICS_AND_LETTER.sub(rb"\g<letter>\g<diacritics>", data)
    return reordered.decode("latin-1").translate(_CHARACTER_BY_BYTE)


def _declared_sets(data: bytes) -> list[bytes]:
    """Return the codes of the sets that a UNIMARC record names, or none if it names Unicode."""
    declared = _DECLARED_SETS.search(data)
    if not declared or declared["g0"] == _UNICODE:
        return []
    return [declared["g0"], declared["g1"]]
