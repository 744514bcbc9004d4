"""Telling which legacy code page some bytes are in."""

import re
import unicodedata
from typing import NamedTuple

from xrefgen.marc import marc8

WESTERN = "cp1252"
NAMES = {
    WESTERN: "Windows-1252",
    **{f"cp{page}": f"Windows-{page}" for page in (1250, 1251, 1253, 1255, 1256)},
    "koi8-r": "KOI8-R",
    "gb18030": "GBK",
    "cp932": "Shift JIS",
}
_BY_NAME = {name.lower(): codec for codec, name in NAMES.items()}
# Subfields with a byte outside ASCII. Tags and codes would only mislead a model of language.
_CUTS = re.compile(rb"[\x1f$].|[\x00-\x1f<>\"]|=?\d{3} ")
_MOST = 8000  # bytes that are judged
_NOT_WESTERN = re.compile(r"\ufffd|\w[¤-©¬-´¶-¹¼-¾×÷]\w|[À-ÿ]{4}")
# Of French, Italian, Spanish and Portuguese, German and Swedish, Danish, and Icelandic.
_WESTERN_LETTERS = (
    "àâæçéèêëîïôœùûüÿ",
    "àèéìòù",
    "áâãàçéêíñóôõúüºª",
    "äåéöüß",
    "åæéø",
    "áæðéíóöúýþ",
)
_MARK = "\u0300-\u036f\ufe20-\ufe23"
_LOOSE_ACCENT = re.compile(
    f"(?i)[b-df-hj-np-tv-z][\u0300-\u0304\u0306\u0308-\u030a]|[{_MARK}]{{3}}|(?<![\\w{_MARK}])[{_MARK}]"
)


class Guess(NamedTuple):
    codec: str
    rivals: list[str]  # the others that are nearly as likely

    def __str__(self) -> str:
        said = f"the text is not Unicode, and was read as {NAMES[self.codec]}"
        if not self.rivals:
            return f"{said}. If that is wrong, give --encoding"
        others = " or ".join(f"{codec} ({NAMES[codec]})" for codec in self.rivals)
        return f"{said}, which is uncertain. If letters look wrong, give --encoding {others}"


def guess(data: bytes) -> Guess:
    import chardet

    sample = b"\n".join(piece for piece in _CUTS.split(data) if not piece.isascii())[:_MOST]
    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=list(NAMES))
    scores: dict[str, float] = {WESTERN: 0}
    for each in found:
        name = (each["encoding"] or "").lower()
        if (codec := _BY_NAME.get(name, name)) in NAMES:
            scores[codec] = each["confidence"]
    # Western names are of every language, so a model of one may take them for another's.
    if not _NOT_WESTERN.search(sample.decode(WESTERN, "replace")):
        lines = sample.decode(WESTERN).lower().splitlines()
        letters = (
            {each for each in line if each.isalpha() and not each.isascii()} for line in lines
        )
        is_spelt = all(any(some.issubset(own) for own in _WESTERN_LETTERS) for some in letters)
        scores[WESTERN] = max(scores[WESTERN] * 2, max(scores.values()) * 1.1 * is_spelt)
    readings: dict[str, str] = {}
    for codec in sorted(scores, key=lambda codec: -scores[codec]):
        readings.setdefault(sample.decode(codec, "replace"), codec)
    best, *others = readings.values()
    return Guess(best, [codec for codec in others[:3] if scores[codec] > 0.4 * scores[best]])


def is_marc8(data: bytes) -> bool | None:
    """In MARC-8, a byte outside ASCII is a known letter, or a mark that its letter can take.

    None if there is too little to go by.
    """
    if marc8.ESCAPE.search(data):
        return True
    words = [word for word in re.split(rb"[\x00-\x20]", data) if not word.isascii()][:500]
    odd = [word for word in words if _is_odd(unicodedata.normalize("NFC", marc8.decode(word)))]
    if sum(byte > 0x7F for word in odd for byte in word) < 2:  # one may be mere damage
        return len(words) > 20 or None
    return len(odd) <= len(words) / 4


def _is_odd(word: str) -> bool:
    # Marks below a letter and ties often have no composed form; the common accents have.
    return marc8.REPLACEMENT in word or bool(_LOOSE_ACCENT.search(word))
