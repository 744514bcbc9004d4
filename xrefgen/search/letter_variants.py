"""The letters that are written in more than one way, and that a search takes for one."""

from collections.abc import Callable
from functools import cache

_HIRAGANA = range(0x3041, 0x3097)
_TO_KATAKANA = 0x60
HAN_CHARACTERS = (range(0x3400, 0xA000), range(0x20000, 0x32400))

# These apply to a letter that has lost its case and its marks.
LETTER_VARIANTS = {
    **{chr(hiragana + _TO_KATAKANA): chr(hiragana) for hiragana in _HIRAGANA},
    "\N{ARABIC LETTER FARSI YEH}": "\N{ARABIC LETTER YEH}",
    "\N{ARABIC LETTER ALEF MAKSURA}": "\N{ARABIC LETTER YEH}",
    "\N{ARABIC LETTER KEHEH}": "\N{ARABIC LETTER KAF}",
    "\N{ARABIC LETTER TEH MARBUTA}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER AE}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER HEH GOAL}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER ALEF WASLA}": "\N{ARABIC LETTER ALEF}",
    "\N{ARABIC TATWEEL}": "",
    **{chr(ord("\N{ARABIC-INDIC DIGIT ZERO}") + n): str(n) for n in range(10)},
    **{chr(ord("\N{EXTENDED ARABIC-INDIC DIGIT ZERO}") + n): str(n) for n in range(10)},
}

# How people who lack a letter on their keyboard spell it.
SPELLED_OUT = {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"}


def usual_letter(letter: str) -> str:
    """Return the one form in which a letter is searched. For Chinese it is the simplified one."""
    if len(letter) == 1 and any(ord(letter) in block for block in HAN_CHARACTERS):
        return _simplifier()(letter)
    return LETTER_VARIANTS.get(letter, letter)


@cache
def _simplifier() -> Callable[[str], str]:
    from opencc import OpenCC

    convert = OpenCC("t2s").convert

    def simplify(character: str) -> str:
        return str(convert(convert(character)))  # a few simplified forms have a simpler one

    return simplify
