"""The character sets that a UNIMARC record names in 100 `$a`, and ISO 5426, the usual old one."""

import re

from xrefgen.marc.marc8 import REPLACEMENT
from xrefgen.marc.record import DamagedRecord

# In an authority record they are at position 13, and in a bibliographic one at 26.
_DECLARED = re.compile(
    rb"\x1fa\d{8}(?:[acx][a-z]{3}[a-z |]|[a-z|][\d u|?]{8}[ -~]{9})(\d\d)(\d\d|  |##)"
)
_UNICODE, _LATIN = b"50", {b"01", b"03", b"  ", b"##"}
_CODE_PAGES = {b"79": "cp866", b"89": "cp1251", b"99": "koi8-r"}  # which RUSMARC adds
_OTHERS = {
    b"02": "basic Cyrillic (ISO registration 37)",
    b"04": "extended Cyrillic (ISO 5427)",
    b"05": "Greek (ISO 5428)",
    b"06": "African (ISO 6438)",
    b"07": "Georgian (ISO 10586)",
    b"08": "Hebrew (ISO 8957)",
    b"09": "Hebrew (ISO 8957)",
    b"11": "extended Latin (ISO 5426-2)",
}
# By the first byte of each row. A space is a place that the standard leaves empty.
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
_TABLE = dict.fromkeys(range(0x80, 0x100), REPLACEMENT) | {
    byte: character
    for first, row in _ROWS.items()
    for byte, character in enumerate(row, first)
    if character != " "
}
_BEFORE_ITS_LETTER = re.compile(rb"([\xc0-\xdf]+)([^\x00-\x1f\xc0-\xdf])")


def is_declared(data: bytes) -> bool:
    """Many records that name ISO 5426 are in a Windows code page, whose letters it has few of."""
    found = _DECLARED.search(data)
    if not found or found[1] == _UNICODE:
        return False
    letters, marks = len(re.findall(rb"[\xe0-\xff]", data)), len(_BEFORE_ITS_LETTER.findall(data))
    return (
        bool({found[1], found[2]} - _LATIN)
        or letters <= marks
        or letters == len(re.findall(rb"[\xf8-\xfb]", data))
    )


def decode(data: bytes) -> str | None:
    """None unless it is a UNIMARC record that names an old character set."""
    found = _DECLARED.search(data)
    if not found or found[1] == _UNICODE:
        return None
    if codec := _CODE_PAGES.get(found[1]) or _CODE_PAGES.get(found[2]):
        return data.decode(codec, "replace")
    for code in {found[1], found[2]} - _LATIN:
        name = _OTHERS.get(code, f"number {code.decode()}")
        raise DamagedRecord(
            f"its character set is {name}, which cannot be read. Export it as UTF-8"
        )
    return _BEFORE_ITS_LETTER.sub(rb"\2\1", data).decode("latin-1").translate(_TABLE)
