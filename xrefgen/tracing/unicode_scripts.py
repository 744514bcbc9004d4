"""The script that a text is written in, by its ISO 15924 code."""

from collections import Counter
from functools import lru_cache

LATIN, NO_SCRIPT = "Latn", "Zyyy"
# Codes that stand for a mixture of Unicode's scripts, or for a variety of one.
_MADE_OF = {
    "Jpan": {"Hani", "Hira", "Kana"},
    "Hrkt": {"Hira", "Kana"},
    "Kore": {"Hang", "Hani"},
    "Hans": {"Hani"},
    "Hant": {"Hani"},
}


@lru_cache(maxsize=20_000)
def _of_character(character: str) -> str:
    if character.isascii():
        return LATIN if character.isalpha() else NO_SCRIPT
    from fontTools.unicodedata import script

    found: str = script(character)
    return found if character.isalpha() and found not in ("Zinh", "Zzzz") else NO_SCRIPT


def script_of(text: str) -> str:
    """Latin letters stand in headings of every script, so any other that has a share prevails."""
    if text.isascii():
        return LATIN if text.lower() != text.upper() else NO_SCRIPT
    found = Counter(map(_of_character, text))
    del found[NO_SCRIPT]
    latin = found.pop(LATIN, 0)
    if not found or (found.total() == 1 and latin > 3 and not found.keys() & _MADE_OF["Kore"]):
        return LATIN if latin else NO_SCRIPT
    return found.most_common(1)[0][0]


def is_written_in(text: str, code: str) -> bool:
    return script_of(text) in _MADE_OF.get(code, {code})


def is_among(text: str, codes: tuple[str, ...]) -> bool:
    """Text with no letters is in every script, and no codes stand for all."""
    return not codes or any(is_written_in(text, code) for code in (*codes, NO_SCRIPT))


def is_script(code: str) -> bool:
    from fontTools.unicodedata import Scripts

    return code in _MADE_OF or code in Scripts.NAMES
