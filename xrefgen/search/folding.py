"""Fold text into the form that searches compare: no case, accents or punctuation."""

import unicodedata

from xrefgen.filing.normalise import DROPPED_BYTES, SPECIAL_LETTERS, Folding, ascii_table
from xrefgen.search.letter_variants import usual_letter


class _SearchFolding(Folding):
    """A folding simple enough for a browser to repeat: `site/finder.js` must agree with it."""

    def fold(self, character: str) -> str:
        category = unicodedata.category(character)
        if category.startswith("M") or category == "Cf":
            return ""
        return SPECIAL_LETTERS.get(character, character if category[0] in "LN" else " ")


class _VariantFolding(_SearchFolding):
    """A folding that also makes one letter of those that are written in several ways."""

    def fold(self, character: str) -> str:
        return usual_letter(super().fold(character))


_FOLDING = _SearchFolding()
_VARIANT_FOLDING = _VariantFolding()
_ASCII_FOLDING = ascii_table(keep="")


def search_form(text: str) -> str:
    """Return a text as people type it. A site's look-up files are named after this form."""
    if text.isascii():
        return " ".join(text.encode().translate(_ASCII_FOLDING, DROPPED_BYTES).decode().split())
    return " ".join(text.translate(_FOLDING).split())


def in_usual_letters(text: str) -> str:
    """Return the search form of a text, with one form of each letter that has several."""
    if text.isascii():
        return search_form(text)
    return " ".join(text.translate(_VARIANT_FOLDING).split())
