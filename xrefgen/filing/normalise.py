"""Reduce headings to their NACO forms, by which they are matched. The reader never sees these."""

import string
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from xrefgen.reading.record import Subfield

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
DROPPED_BYTES = b"'[]|"  # those of the marks that are in ASCII
_MUSICAL_SIGNS = "♭♯"
_ARABIC_COMMA = "،"


class Folding(dict[int, str]):
    """A table for `str.translate` that drops case and diacritics, and fills itself as it is used.

    Punctuation outside ASCII becomes a space. That in ASCII is left to `ascii_table`.
    """

    def __missing__(self, code_point: int) -> str:
        decomposed = unicodedata.normalize("NFKD", chr(code_point)).lower()
        self[code_point] = "".join(self.fold(character) for character in decomposed)
        return self[code_point]

    def fold(self, character: str) -> str:
        """Return what stands for one decomposed, lower-case character."""
        if character in SPECIAL_LETTERS:
            return SPECIAL_LETTERS[character]
        if character.isascii() or character in _MUSICAL_SIGNS:
            return character
        category = unicodedata.category(character)
        if category in ("Cc", "Cf") or unicodedata.combining(character):
            return ""
        if category == "Nd":
            return str(unicodedata.digit(character))
        if category[0] in "LMN":
            return character
        return "," if character == _ARABIC_COMMA else " "


class _NacoFolding(Folding):
    """A folding that keeps currency signs, as NACO does."""

    def fold(self, character: str) -> str:
        return character if unicodedata.category(character) == "Sc" else super().fold(character)


def ascii_table(keep: str) -> bytes:
    """Make a table for `bytes.translate` that lowers case and turns punctuation into spaces.

    Nearly every heading passes through one, and bytes translate several times faster than text.
    """
    spaced = "".join(c for c in map(chr, range(128)) if not c.isalnum() and c not in keep)
    return bytes.maketrans(
        (string.ascii_uppercase + spaced).encode(),
        (string.ascii_lowercase + " " * len(spaced)).encode(),
    )


_FOLDING = _NacoFolding()
_ASCII_FOLDING = ascii_table(keep="&#+@$")


def naco_words(text: str) -> str:
    """Normalise a text by NACO, without regard to subfields or commas."""
    if not text.isascii():
        text = text.translate(_FOLDING)
    return " ".join(text.encode().translate(_ASCII_FOLDING, DROPPED_BYTES).decode().split())


def _normalise_subfield(subfield: Subfield) -> str:
    code, value = subfield
    if code == "a" and "," in value:
        before, _, after = value.partition(",")
        before = naco_words(before)
        after = naco_words(after)
        form = f"{before}, {after}" if before and after else before or after
    else:
        form = naco_words(value)
    # A heading that is all symbols must not match every other such heading.
    return form or value.replace(BOUNDARY, "")


_normalise_later_subfield = lru_cache(maxsize=50_000)(_normalise_subfield)  # subdivisions recur


def matching_form(parts: Sequence[Subfield]) -> str:
    """Normalise a heading by NACO, in which subfield boundaries and the first comma of $a count."""
    if len(parts) < 2:
        return _normalise_subfield(parts[0]) if parts else ""
    first = _normalise_subfield(parts[0])
    return BOUNDARY.join([first, *map(_normalise_later_subfield, parts[1:])])


def written_form(form: str) -> str:
    """Turn a matching form into one that compares with a heading written out in a note."""
    return form.replace(BOUNDARY, " ").replace(",", "")


def subfield_codes(parts: Sequence[Subfield]) -> str:
    """Join the codes of a heading's subfields, which NACO compares too.

    Links are made without them, because catalogues mix $v and $x.
    """
    return "".join([code for code, _ in parts])
