"""Headings reduced to forms that can be compared. The reader never sees these."""

import string
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from xrefgen.marc.record import Subfield

BOUNDARY = "|"  # between subfields, in a matching form

# Letters that do not decompose, and marks that are dropped without leaving a space.
SPECIAL_LETTERS = {
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
    "ß": "ss",
    "ø": "o",
    "đ": "d",
    "ð": "d",
    "ł": "l",
    "ı": "i",
    "ς": "σ",
    **dict.fromkeys("'‘’ʹʺʻʼʾʿ[]|", ""),
}
_SIGNS = "♭♯"


class Folding(dict[int, str]):
    """For `str.translate`: no case, no diacritics, and spaces for punctuation outside ASCII."""

    def __missing__(self, point: int) -> str:
        decomposed = unicodedata.normalize("NFKD", chr(point)).lower()
        self[point] = "".join(self.fold(character) for character in decomposed)
        return self[point]

    def fold(self, character: str) -> str:
        if character in SPECIAL_LETTERS:
            return SPECIAL_LETTERS[character]
        if character.isascii() or character in _SIGNS:
            return character
        category = unicodedata.category(character)
        if category in ("Cc", "Cf") or unicodedata.combining(character):
            return ""
        if category == "Nd":
            return str(unicodedata.digit(character))
        return character if category[0] in "LMN" else "," if character == "،" else " "


class _NacoFolding(Folding):
    def fold(self, character: str) -> str:
        return character if unicodedata.category(character) == "Sc" else super().fold(character)


class _SearchFolding(Folding):
    """Simple enough for a browser to repeat: `site/finder.js` must agree with it."""

    def fold(self, character: str) -> str:
        category = unicodedata.category(character)
        if category[0] == "M" or category == "Cf":
            return ""
        return SPECIAL_LETTERS.get(character, character if category[0] in "LN" else " ")


def ascii_table(keep: str) -> bytes:
    """For `bytes.translate`, far faster than `str.translate`: lower case, no punctuation."""
    spaced = "".join(c for c in map(chr, range(128)) if not c.isalnum() and c not in keep)
    return bytes.maketrans(
        (string.ascii_uppercase + spaced).encode(),
        (string.ascii_lowercase + " " * len(spaced)).encode(),
    )


DROPPED = b"'[]|"
_FOLDING, _SEARCH_FOLDING = _NacoFolding(), _SearchFolding()
_NACO, _SEARCH = ascii_table(keep="&#+@$"), ascii_table(keep="")


def _naco(text: str) -> str:
    if not text.isascii():
        text = text.translate(_FOLDING)
    return " ".join(text.encode().translate(_NACO, DROPPED).decode().split())


def _matching_part(part: Subfield) -> str:
    code, value = part
    if code == "a" and "," in value:
        before, _, after = value.partition(",")
        before, after = _naco(before), _naco(after)
        form = f"{before}, {after}" if before and after else before or after
    else:
        form = _naco(value)
    # A heading that is all symbols must not match every other such heading.
    return form or value.replace(BOUNDARY, "")


_later_part = lru_cache(maxsize=50_000)(_matching_part)  # subdivisions recur endlessly


def matching_form(parts: Sequence[Subfield]) -> str:
    """NACO normalisation, in which subfield boundaries and the first comma of `$a` count."""
    if len(parts) < 2:
        return _matching_part(parts[0]) if parts else ""
    return BOUNDARY.join([_matching_part(parts[0]), *map(_later_part, parts[1:])])


def coding_of(parts: Sequence[Subfield]) -> str:
    """NACO compares the codes too. Links are made without them, since catalogues mix $v and $x."""
    return "".join([code for code, _ in parts])


def search_form(text: str) -> str:
    """What people type to find a heading: forgiving of case, accents and punctuation."""
    if text.isascii():
        return " ".join(text.encode().translate(_SEARCH, DROPPED).decode().split())
    return " ".join(text.translate(_SEARCH_FOLDING).split())
