"""Which character set some bytes are in. Labels are often wrong, so the bytes decide."""

import codecs
import re
from collections.abc import Iterator

from xrefgen.marc import codepages, iso5426, marc8
from xrefgen.marc.marc8 import REPLACEMENT

MARC8 = "marc-8"
UTF8 = "utf-8"
GUESSED = "?"  # before the name of a code page, which is then only for what is not UTF-8

Decoded = tuple[str, tuple[str, ...]]  # text, warnings

_MARKS = {  # UTF-32 first: its little-endian mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_UNDECODED = (
    "some bytes could not be decoded and became U+FFFD. If the file is not {}, give --encoding"
)


def codec_name(name: str) -> str | None:
    """Python's name for a text encoding, or None if there is no such encoding."""
    if name.lower().replace("-", "").replace("_", "") == "marc8":
        return MARC8
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, in which no format can be recognised until it is decoded."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 4 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def text_encoding(head: bytes) -> str | None:
    """How the start of a text file says its bytes are to be read, where they are not UTF-8."""
    if head.startswith(codecs.BOM_UTF8) or is_mostly_utf8(head):
        return UTF8
    declared = _DECLARATION.match(head)
    name = codec_name(declared[1].decode()) if declared else None
    if name in ("iso8859-1", "ascii"):
        return codepages.WESTERN  # as browsers read that label
    return None if name and name.startswith(("utf-16", "utf-32")) else name


def as_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    for text in codecs.iterdecode(blocks, encoding, "replace"):
        yield text.encode(errors="replace")


def is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    faults = text.count(REPLACEMENT)
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= max(faults, 1)


def decode_text(data: bytes, encoding: str | None) -> Decoded:
    """One record of a text format: UTF-8 if it can be, else `encoding`, else by guess."""
    try:
        return _checked(data.decode(), "UTF-8")
    except UnicodeDecodeError:
        if encoding == MARC8:
            return _checked(marc8.decode(data), "MARC-8")
        if is_mostly_utf8(data) and (not encoding or encoding[0] == GUESSED):
            encoding = UTF8
        if encoding:
            return _decoded(data, encoding)
        guess = codepages.guess(data)
        return data.decode(guess.codec, "replace"), (str(guess),)


def _decoded(data: bytes, encoding: str) -> Decoded:
    codec = encoding.removeprefix(GUESSED)
    return _checked(data.decode(codec, "replace"), codec.upper())


def code_page(block: bytes, binary: bool) -> codepages.Guess | bool:
    """A guess if a file's bytes need one; or else whether to go on looking in later blocks."""
    if REPLACEMENT not in block.decode(errors="replace")[2:-2] or is_mostly_utf8(block):
        return True
    is_own = binary and (iso5426.is_declared(block) or codepages.is_marc8(block))
    if is_own is not False:
        return is_own is None
    return codepages.guess(block)


def decode_marc(data: bytes, claims_unicode: bool, encoding: str | None) -> Decoded:
    """The fields of an ISO 2709 record: UTF-8 or MARC-8, whatever Leader/09 claims."""
    if data.isascii() and 0x1B not in data and 0x26 not in data:  # no escape, no "&#x…;"
        return data.decode(), ()
    if encoding == MARC8:
        return _checked(marc8.decode(data), "MARC-8")
    if encoding and encoding[0] != GUESSED:
        return _decoded(data, encoding)
    if not (data.isascii() and 0x1B in data and marc8.ESCAPE.search(data)):
        try:
            return _checked(marc8.expand_references(data.decode()), "UTF-8")
        except UnicodeDecodeError:
            pass
    if not is_mostly_utf8(data):
        if encoding:
            return _decoded(data, encoding)
        if (declared := iso5426.decode(data)) is not None:
            return _checked(declared, "in the character set that its 100 names")
    text = marc8.decode(data)
    # ANSEL pairs can pass for UTF-8 by chance, and stray bytes for ANSEL.
    if is_mostly_utf8(data) or (claims_unicode and REPLACEMENT in text):
        return _checked(data.decode(errors="replace"), "UTF-8")
    if claims_unicode:
        return text, ("the leader says UTF-8 but the bytes are not, so they were read as MARC-8",)
    return _checked(text, "MARC-8")


def _checked(text: str, name: str) -> Decoded:
    return text, (_UNDECODED.format(name),) if REPLACEMENT in text else ()


def decode_file(data: bytes) -> str:
    """A small text file, such as settings, however Notepad saved it."""
    wide = wide_encoding(data)
    return (data.decode(wide) if wide else decode_text(data, None)[0]).removeprefix("\ufeff")
