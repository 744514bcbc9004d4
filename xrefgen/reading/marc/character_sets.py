"""Tell which character set some bytes are in, and decode them.

Labels are often wrong, so the bytes decide. chardet names a code page; what is here knows when to
ask it, and when a record is in MARC-8 or ISO 5426 instead.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from xrefgen.errors import Error
from xrefgen.reading.marc import iso5426, marc8
from xrefgen.reading.marc.marc8 import AMPERSAND_BYTE, ESCAPE_BYTE, REPLACEMENT
from xrefgen.reading.record import DamagedRecord
from xrefgen.report import Report

_MARC8 = "marc-8"
_ISO5426 = "iso5426"
UTF8 = "utf-8"
MARC_ENCODINGS = (_MARC8, _ISO5426)  # for which Python has no codec
# Stands before the name of a code page that was detected, which is only for what is not UTF-8.
_DETECTED_PREFIX = "?"

_TextAndWarnings = tuple[str, tuple[str, ...]]

_CONTROL_CODE = re.compile(r"[\x01-\x08\x0e-\x1f]")
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?P<encoding>[\w.-]+)")
_UNDECODABLE_WARNING = (
    "some bytes could not be decoded and became U+FFFD. If the file is not {}, give --encoding"
)
_MISLABELLED_WARNING = "its 100 says Unicode but the bytes are not, so they were read as ISO 5426"
_DETECTED_WARNING = "text that is not Unicode was read as {}. If that is wrong, give --encoding"
_AMBIGUOUS_WARNING = (
    'it was read as MARC-8, as in "{}", but has too few accents to be sure.'
    " If that is wrong, give --encoding"
)

_NOT_ASCII = bytes(range(0x80, 0x100))
# Terminators, subfield codes and markup: the detector would take them for binary data.
_MARC_SYNTAX = re.compile(rb"[\x1f$].|[\x00-\x1f<>\"]")
_SAMPLE_BYTES = 1_000_000
_READ_AHEAD_BYTES = 32_000_000
_ACCENTED_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_FEW_WORDS = 100


class CodePageDetector:
    """Chooses one code page for a file's records, where its text first stops being UTF-8."""

    def __init__(self, file_name: str, is_iso2709: bool, report: Report) -> None:
        self.encoding: str | None = None  # while there is none, each record is judged alone
        self._file_name = file_name
        self._is_iso2709 = is_iso2709
        self._report = report

    def watch(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass the blocks on. `encoding` is set before the first block that needs it."""
        for position, block in enumerate(blocks):
            if _is_utf8(block):
                yield block
                continue
            sample, rest = self._read_sample(chain([block], blocks))
            try:
                if warning := self._choose(sample):
                    self._report.warn(f"{self._file_name}: {warning}.", about="files")
            except DamagedRecord as reason:
                # One record among many may be mere damage, and is skipped by itself.
                is_only_record = position == 0 and block.count(b"\x1d") <= 1
                if len(sample) > 1 or is_only_record:
                    raise Error(f"{self._file_name}: {reason}.") from None
            yield from rest

    def _read_sample(self, blocks: Iterator[bytes]) -> tuple[list[bytes], Iterator[bytes]]:
        """Read ahead. Return the records or lines that are not UTF-8, and all the blocks."""
        sample: list[bytes] = []
        read: list[bytes] = []
        for block in blocks:
            read.append(block)
            if not _is_utf8(block):
                parts = block.split(b"\x1d") if self._is_iso2709 else block.splitlines()
                sample += filter(_is_legacy_text, parts)
            if sum(map(len, sample)) > _SAMPLE_BYTES or sum(map(len, read)) > _READ_AHEAD_BYTES:
                break
        return sample, chain(read, blocks)

    def _choose(self, sample: list[bytes]) -> str | None:
        """Set `encoding` if the sample is in a code page, and return any warning."""
        data = b"\n".join(sample)
        if not data or iso5426.is_in_declared_set(data) or iso5426.is_mislabelled(data):
            return None
        if self._is_iso2709:
            weights = [marc8.weigh_evidence(record) for record in sample]
            if not any(weights):
                return _AMBIGUOUS_WARNING.format(marc8.decode(_text_outside_ascii(data)[0])[:60])
            # A few records in a code page look like MARC-8 by chance.
            if sum(weight < 0 for weight in weights) <= 4 * sum(weight > 0 for weight in weights):
                return None
        code_page = _code_page_of_marc(data) if self._is_iso2709 else _code_page(data)
        self.encoding = _DETECTED_PREFIX + code_page
        return _DETECTED_WARNING.format(code_page)


def decode_text(data: bytes, encoding: str | None) -> _TextAndWarnings:
    """Decode one record of a text format: as UTF-8 if it is, else `encoding`, else as detected."""
    try:
        return _with_warning_if_lossy(data.decode(), "UTF-8")
    except UnicodeDecodeError:
        if _is_mostly_utf8(data) and (not encoding or encoding.startswith(_DETECTED_PREFIX)):
            encoding = UTF8
    return _decode_as(data, encoding) if encoding else _decode_as_detected(data, _code_page(data))


def decode_marc(data: bytes, claims_unicode: bool, encoding: str | None) -> _TextAndWarnings:
    """Decode the fields of an ISO 2709 record, by its bytes, whatever Leader/09 claims."""
    if data.isascii() and ESCAPE_BYTE not in data and AMPERSAND_BYTE not in data:
        return data.decode(), ()  # plain ASCII, whatever the encoding is said to be
    if encoding and not encoding.startswith(_DETECTED_PREFIX):
        return _decode_as(data, encoding)

    is_seven_bit_marc8 = data.isascii() and marc8.ESCAPE_SEQUENCE.search(data)
    if not is_seven_bit_marc8:
        try:
            return _with_warning_if_lossy(marc8.expand_character_references(data.decode()), "UTF-8")
        except UnicodeDecodeError:
            pass

    is_mostly_utf8 = _is_mostly_utf8(data)
    if not is_mostly_utf8:
        if encoding and not marc8.ESCAPE_SEQUENCE.search(data):
            return _decode_as(data, encoding)
        if (unimarc_text := iso5426.decode(data)) is not None:
            return _with_warning_if_lossy(unimarc_text, "in the character set that its 100 names")
        if iso5426.is_mislabelled(data):
            text, warnings = _decode_as(data, _ISO5426)
            return text, (_MISLABELLED_WARNING, *warnings)
        if marc8.weigh_evidence(data) < 0:
            return _decode_as_detected(data, _code_page_of_marc(data))
    text = marc8.decode(data)
    # ANSEL pairs can pass for UTF-8 by chance, and stray bytes for ANSEL.
    if is_mostly_utf8 or (claims_unicode and REPLACEMENT in text):
        return _decode_as(data, UTF8)
    if claims_unicode:
        return text, ("the leader says UTF-8 but the bytes are not, so they were read as MARC-8",)
    return _with_warning_if_lossy(text, "MARC-8")


def codec_name(name: str) -> str | None:
    bare_name = re.sub("[-_ ]", "", name.lower())
    if bare_name == "marc8":
        return _MARC8
    if bare_name == _ISO5426:
        return _ISO5426
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def wide_encoding(head: bytes) -> str | None:
    """Return the codec of a file that starts as UTF-16 or UTF-32, or None for any other.

    No format can be recognised in those until they are decoded.
    """
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # the first begins as UTF-16's
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero in every other byte.
    sample = head[:400]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > len(sample) / 4 and fewer < more / 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def declared_encoding(head: bytes) -> str | None:
    """Return the encoding that an XML file declares, unless that is Unicode or plainly untrue."""
    declaration = _XML_DECLARATION.match(head)
    if not declaration or _is_mostly_utf8(head):
        return None
    codec = codec_name(declaration["encoding"].decode())
    if codec in ("iso8859-1", "ascii"):
        return "cp1252"  # as browsers read that label
    if codec and codec.startswith("utf-"):
        return None  # an editor leaves the declaration as it is, whatever it saves the file in
    return codec


def transcode_to_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    for text in codecs.iterdecode(blocks, encoding, "replace"):
        yield text.encode(errors="replace")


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


def file_warning(data: bytes) -> str | None:
    if wide_encoding(data) or not _is_legacy_text(data):
        return None
    code_page = _code_page(data)
    return f"it is not Unicode, and was read as {code_page}. If that is wrong, save it as UTF-8"


def _code_page(data: bytes) -> str:
    import chardet

    detected = chardet.detect(
        b"\n".join(_text_outside_ascii(data)),
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        prefer_superset=True,
    )
    return detected["encoding"] or "UTF-8"


def _code_page_of_marc(data: bytes) -> str:
    """Detect the code page of ISO 2709, which claims to be in none.

    Raise `DamagedRecord` if it has only a few Latin words, which are other words in Windows-1252.
    """
    code_page = _code_page(data)
    text = b" ".join(_text_outside_ascii(data))
    words = [word for word in _ACCENTED_WORD.findall(text) if len(word) > 1]
    western = [word.decode("cp1252", "replace") for word in words]
    is_latin = all(word.strip(_NOT_ASCII) for word in words)
    if len(words) <= _FEW_WORDS and is_latin and all(map(str.isalpha, western)):
        for word, as_western in zip(words, western, strict=True):
            if (as_detected := word.decode(code_page, "replace")) != as_western:
                raise DamagedRecord(
                    f'it is neither UTF-8 nor MARC-8, and could say "{as_western}" (Windows-1252)'
                    f' or "{as_detected}" ({code_page}). Name its character set with --encoding'
                )
    return code_page


def _text_outside_ascii(data: bytes) -> list[bytes]:
    """Return each subfield that has a byte outside ASCII, once: records repeat their names."""
    return list(dict.fromkeys(text for text in _MARC_SYNTAX.split(data) if not text.isascii()))


def _is_utf8(block: bytes) -> bool:
    """Tell whether a block is UTF-8, but for its ends, which may cut a character in two."""
    try:
        block.strip(_NOT_ASCII).decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_legacy_text(data: bytes) -> bool:
    return not data.isascii() and not _is_mostly_utf8(data)


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell whether there are valid UTF-8 sequences outside ASCII, and no more invalid ones."""
    text = data.decode(errors="replace")
    invalid = text.count(REPLACEMENT)
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid >= max(invalid, 1)


def _decode_as_detected(data: bytes, code_page: str) -> _TextAndWarnings:
    text, warnings = _decode_as(data, code_page)
    return text, (_DETECTED_WARNING.format(code_page), *warnings)


def _decode_as(data: bytes, encoding: str) -> _TextAndWarnings:
    if encoding == _MARC8:
        return _with_warning_if_lossy(marc8.decode(data), "MARC-8")
    if encoding == _ISO5426:
        return _with_warning_if_lossy(iso5426.decode_iso5426(data), "ISO 5426")
    codec = encoding.removeprefix(_DETECTED_PREFIX)
    return _with_warning_if_lossy(data.decode(codec, "replace"), codec.upper())


def _with_warning_if_lossy(text: str, encoding_name: str) -> _TextAndWarnings:
    if REPLACEMENT in text:
        return text, (_UNDECODABLE_WARNING.format(encoding_name),)
    return text, ()
