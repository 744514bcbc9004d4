"""Fold text into the form that searches compare: no case, accents or punctuation."""

import unicodedata

from xrefgen.filing.normalise import DROPPED_BYTES, SPECIAL_LETTERS, Folding, ascii_table


class _SearchFolding(Folding):
    """A folding simple enough for a browser to repeat: `site/finder.js` must agree with it."""

    def fold(self, character: str) -> str:
        category = unicodedata.category(character)
        if category.startswith("M") or category == "Cf":
            return ""
        return SPECIAL_LETTERS.get(character, character if category[0] in "LN" else " ")


_FOLDING = _SearchFolding()
_ASCII_FOLDING = ascii_table(keep="")


def search_form(text: str) -> str:
    """Return a text as people type it to find a heading."""
    if text.isascii():
        return " ".join(text.encode().translate(_ASCII_FOLDING, DROPPED_BYTES).decode().split())
    return " ".join(text.translate(_FOLDING).split())
