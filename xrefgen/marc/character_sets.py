"""Tell which character set some bytes are in, and decode them.

Labels are often wrong, so the bytes decide.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.marc import codepages, iso5426, marc8
from xrefgen.marc.marc8 import AMPERSAND_BYTE, ESCAPE_BYTE, REPLACEMENT

MARC8 = "marc-8"
ISO5426 = "iso5426"
UTF8 = "utf-8"
MARC_ENCODINGS = (MARC8, ISO5426)  # for which Python has no codec
# Stands before the name of a code page that was guessed, which is used only for what is not UTF-8.
GUESSED_PREFIX = "?"

TextAndWarnings = tuple[str, tuple[str, ...]]

_ENCODING_BY_BYTE_ORDER_MARK = {  # UTF-32 first: its little-endian mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_CODE = re.compile(r"[\x01-\x08\x0e-\x1f]")
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?P<encoding>[\w.-]+)")
_UNDECODABLE_WARNING = (
    "some bytes could not be decoded and became U+FFFD. If the file is not {}, give --encoding"
)
_MISLABELLED_WARNING = "its 100 says Unicode but the bytes are not, so they were read as ISO 5426"


class CodePageCheck(NamedTuple):
    """What one block shows about whether its file is in a legacy code page."""

    is_settled: bool  # later blocks need not be checked
    guess: codepages.Guess | None = None  # the code page, if the file is in one


def codec_name(name: str) -> str | None:
    """Return Python's name for a text encoding, or None if there is no such encoding."""
    bare_name = re.sub("[-_ ]", "", name.lower())
    if bare_name == "marc8":
        return MARC8
    if bare_name == ISO5426:
        return ISO5426
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def wide_encoding(head: bytes) -> str | None:
    """Return the codec of a file that starts as UTF-16 or UTF-32, or None for any other.

    No format can be recognised in those until they are decoded.
    """
    for byte_order_mark, encoding in _ENCODING_BY_BYTE_ORDER_MARK.items():
        if head.startswith(byte_order_mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    sample = head[:400]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > len(sample) / 4 and fewer < more / 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def text_encoding(head: bytes) -> str | None:
    """Return the encoding that the start of a text file shows or declares, if it does either."""
    if head.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(head):
        return UTF8
    declaration = _XML_DECLARATION.match(head)
    if not declaration:
        return None
    codec = codec_name(declaration["encoding"].decode())
    if codec in ("iso8859-1", "ascii"):
        return codepages.WESTERN  # as browsers read that label
    if codec and codec.startswith(("utf-16", "utf-32")):
        return None  # it cannot be true, since the declaration could be read as ASCII
    return codec


def transcode_to_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Turn blocks in some encoding into blocks of UTF-8."""
    for text in codecs.iterdecode(blocks, encoding, "replace"):
        yield text.encode(errors="replace")


def check_code_page(block: bytes, is_iso2709: bool) -> CodePageCheck:
    """Check whether a block is in a legacy code page, and if it is, guess which."""
    # The ends are left out, since a block may begin or end in the middle of a character.
    if REPLACEMENT not in block.decode(errors="replace")[2:-2] or _is_mostly_utf8(block):
        return CodePageCheck(is_settled=False)
    if is_iso2709:  # which has character sets of its own
        if iso5426.is_in_declared_set(block) or iso5426.is_mislabelled(block):
            return CodePageCheck(is_settled=True)
        is_marc8 = codepages.is_marc8(block)
        if is_marc8 is None:
            return CodePageCheck(is_settled=False)
        if is_marc8:
            return CodePageCheck(is_settled=True)
    return CodePageCheck(is_settled=True, guess=codepages.guess(block))


def decode_text(data: bytes, encoding: str | None) -> TextAndWarnings:
    """Decode one record of a text format: as UTF-8 if it can be, else `encoding`, else by guess."""
    try:
        return _with_warning_if_lossy(data.decode(), "UTF-8")
    except UnicodeDecodeError:
        if encoding == MARC8:
            return _with_warning_if_lossy(marc8.decode(data), "MARC-8")
        if _is_mostly_utf8(data) and (not encoding or encoding.startswith(GUESSED_PREFIX)):
            encoding = UTF8
        if encoding:
            return _decode_as(data, encoding)
        guess = codepages.guess(data)
        return data.decode(guess.codec, "replace"), (str(guess),)


def decode_marc(data: bytes, claims_unicode: bool, encoding: str | None) -> TextAndWarnings:
    """Decode the fields of an ISO 2709 record, as UTF-8 or MARC-8, whatever Leader/09 claims."""
    if data.isascii() and ESCAPE_BYTE not in data and AMPERSAND_BYTE not in data:
        return data.decode(), ()  # plain ASCII, whatever the encoding is said to be
    if encoding == MARC8:
        return _with_warning_if_lossy(marc8.decode(data), "MARC-8")
    if encoding and not encoding.startswith(GUESSED_PREFIX):
        return _decode_as(data, encoding)

    is_seven_bit_marc8 = data.isascii() and marc8.ESCAPE_SEQUENCE.search(data)
    if not is_seven_bit_marc8:
        try:
            return _with_warning_if_lossy(marc8.expand_character_references(data.decode()), "UTF-8")
        except UnicodeDecodeError:
            pass

    is_mostly_utf8 = _is_mostly_utf8(data)
    if not is_mostly_utf8:
        if encoding:
            return _decode_as(data, encoding)
        if (unimarc_text := iso5426.decode(data)) is not None:
            return _with_warning_if_lossy(unimarc_text, "in the character set that its 100 names")
        if iso5426.is_mislabelled(data):
            text, warnings = _decode_as(data, ISO5426)
            return text, (_MISLABELLED_WARNING, *warnings)
    text = marc8.decode(data)
    # ANSEL pairs can pass for UTF-8 by chance, and stray bytes for ANSEL.
    if is_mostly_utf8 or (claims_unicode and REPLACEMENT in text):
        return _with_warning_if_lossy(data.decode(errors="replace"), "UTF-8")
    if claims_unicode:
        return text, ("the leader says UTF-8 but the bytes are not, so they were read as MARC-8",)
    return _with_warning_if_lossy(text, "MARC-8")


def is_binary(head: bytes) -> bool:
    """Tell whether the start of a file has a zero, or more control codes than text ever has."""
    text = head.decode(wide_encoding(head) or "latin-1", "replace")
    return "\0" in text or len(_CONTROL_CODE.findall(text)) > max(2, len(text) / 50)


def decode_file(data: bytes, errors: str = "strict") -> str:
    """Decode a small text file, such as settings, however Notepad saved it."""
    if encoding := wide_encoding(data):
        text = data.decode(encoding, errors)
    else:
        text, _warnings = decode_text(data, encoding=None)
    return text.removeprefix("\ufeff")


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell whether there are valid UTF-8 sequences outside ASCII, and no more invalid ones."""
    text = data.decode(errors="replace")
    invalid = text.count(REPLACEMENT)
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid >= max(invalid, 1)


def _decode_as(data: bytes, encoding: str) -> TextAndWarnings:
    if encoding == ISO5426:
        return _with_warning_if_lossy(iso5426.decode_iso5426(data), "ISO 5426")
    codec = encoding.removeprefix(GUESSED_PREFIX)
    return _with_warning_if_lossy(data.decode(codec, "replace"), codec.upper())


def _with_warning_if_lossy(text: str, encoding_name: str) -> TextAndWarnings:
    if REPLACEMENT in text:
        return text, (_UNDECODABLE_WARNING.format(encoding_name),)
    return text, ()
