"""Guess which legacy code page some bytes are in, and tell those code pages from MARC-8."""

import re
import unicodedata
from typing import NamedTuple

from xrefgen.marc import marc8

WESTERN = "cp1252"
# The code pages that can be guessed: Python's name for each, and the one that people know.
_NAME_BY_CODEC = {
    WESTERN: "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp1255": "Windows-1255",
    "cp1256": "Windows-1256",
    "koi8-r": "KOI8-R",
    "gb18030": "GBK",
    "cp932": "Shift JIS",
}
_CODEC_BY_NAME = {name.lower(): codec for codec, name in _NAME_BY_CODEC.items()}

# Tags, subfield codes and markup, which would only mislead a model of language.
_MARC_SYNTAX = re.compile(rb"[\x1f$].|[\x00-\x1f<>\"]|=?\d{3} ")
_SAMPLE_BYTES = 8000
_SAMPLE_WORDS = 500
_MAX_ALTERNATIVES = 3
_MIN_ALTERNATIVE_SCORE = 0.4  # as a share of the best score

# An undefined byte, a symbol inside a word, or four accented letters in a row.
_NOT_WESTERN = re.compile(r"\ufffd|\w[¤-©¬-´¶-¹¼-¾×÷]\w|[À-ÿ]{4}")
_WESTERN_ALPHABETS = (  # their letters outside ASCII
    "àâæçéèêëîïôœùûüÿ",  # French
    "àèéìòù",  # Italian
    "áâãàçéêíñóôõúüºª",  # Spanish and Portuguese
    "äåéöüß",  # German and Swedish
    "åæéø",  # Danish
    "áæðéíóöúýþ",  # Icelandic
)

_COMBINING = "\u0300-\u036f\ufe20-\ufe23"
# Marks below a letter and ties often have no composed form; the common accents have.
_MISPLACED_DIACRITIC = re.compile(
    "(?i)[b-df-hj-np-tv-z][\u0300-\u0304\u0306\u0308-\u030a]"  # an accent left on a consonant
    f"|[{_COMBINING}]{{3}}"  # three in a row
    f"|(?<![\\w{_COMBINING}])[{_COMBINING}]"  # one with no letter
)


class Guess(NamedTuple):
    """A guessed code page. As a string, it is the warning that tells the user of the guess."""

    codec: str
    alternatives: list[str]  # the other codecs that are nearly as likely

    def __str__(self) -> str:
        warning = f"the text is not Unicode, and was read as {_NAME_BY_CODEC[self.codec]}"
        if not self.alternatives:
            return f"{warning}. If that is wrong, give --encoding"
        others = " or ".join(f"{codec} ({_NAME_BY_CODEC[codec]})" for codec in self.alternatives)
        return f"{warning}, which is uncertain. If letters look wrong, give --encoding {others}"


def guess(data: bytes) -> Guess:
    """Guess the code page of some records, from their subfields that have a byte outside ASCII."""
    values = [value for value in _MARC_SYNTAX.split(data) if not value.isascii()]
    sample = b"\n".join(values)[:_SAMPLE_BYTES]
    scores = _score_codecs(sample)
    # Of codecs that give the same text, only the likeliest counts.
    codec_by_text: dict[str, str] = {}
    for codec in sorted(scores, key=lambda codec: -scores[codec]):
        codec_by_text.setdefault(sample.decode(codec, "replace"), codec)
    best, *runners_up = codec_by_text.values()
    alternatives = [
        codec
        for codec in runners_up[:_MAX_ALTERNATIVES]
        if scores[codec] > _MIN_ALTERNATIVE_SCORE * scores[best]
    ]
    return Guess(codec=best, alternatives=alternatives)


def _score_codecs(sample: bytes) -> dict[str, float]:
    """Score the codecs that the sample could be in. A higher score is likelier."""
    import chardet

    scores: dict[str, float] = {WESTERN: 0}
    codecs = list(_NAME_BY_CODEC)
    for result in chardet.detect_all(sample, ignore_threshold=True, include_encodings=codecs):
        name = (result["encoding"] or "").lower()
        codec = _CODEC_BY_NAME.get(name, name)
        if codec in _NAME_BY_CODEC:
            scores[codec] = result["confidence"]

    # Western names are of every language, so a model of one may take them for another's.
    as_western = sample.decode(WESTERN, "replace")
    if not _NOT_WESTERN.search(as_western):
        top_score = max(scores.values())
        scores[WESTERN] *= 2
        if all(_fits_one_western_alphabet(line) for line in as_western.lower().splitlines()):
            scores[WESTERN] = max(scores[WESTERN], top_score * 1.1)
    return scores


def _fits_one_western_alphabet(text: str) -> bool:
    letters = {character for character in text if character.isalpha() and not character.isascii()}
    return any(letters.issubset(alphabet) for alphabet in _WESTERN_ALPHABETS)


def is_marc8(data: bytes) -> bool | None:
    """Tell whether bytes are MARC-8, or return None if there is too little to go by.

    In MARC-8, a byte outside ASCII is a known letter, or a diacritic that its letter can take.
    """
    if marc8.ESCAPE_SEQUENCE.search(data):
        return True
    words = [word for word in re.split(rb"[\x00-\x20]", data) if not word.isascii()]
    words = words[:_SAMPLE_WORDS]
    unlikely_words = [word for word in words if _is_unlikely_in_marc8(word)]
    unlikely_bytes = [byte for word in unlikely_words for byte in word if byte > 0x7F]
    if len(unlikely_bytes) < 2:  # one may be mere damage
        return True if len(words) > 20 else None
    return len(unlikely_words) <= len(words) / 4


def _is_unlikely_in_marc8(word: bytes) -> bool:
    text = unicodedata.normalize("NFC", marc8.decode(word))
    return marc8.REPLACEMENT in text or bool(_MISPLACED_DIACRITIC.search(text))
