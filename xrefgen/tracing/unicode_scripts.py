"""Find the script that a text is written in, as an ISO 15924 code."""

from collections import Counter
from functools import lru_cache
from itertools import pairwise

LATIN = "Latn"
_GREEK = "Grek"
NO_SCRIPT = "Zyyy"  # of text that has no letters
_INHERITED_OR_UNKNOWN = ("Zinh", "Zzzz")

# Codes that stand for a mixture of Unicode's scripts, or for a variety of one.
_COMPONENT_SCRIPTS = {
    "Jpan": {"Hani", "Hira", "Kana"},
    "Hrkt": {"Hira", "Kana"},
    "Kore": {"Hang", "Hani"},
    "Hans": {"Hani"},
    "Hant": {"Hani"},
}
_HAN_AND_HANGUL = _COMPONENT_SCRIPTS["Kore"]


def script_of(text: str) -> str:
    """Return the code of the script that the text is written in.

    Latin letters stand in headings of every script, so any other that has a share prevails.
    """
    if text.isascii():
        has_letters = text.lower() != text.upper()
        return LATIN if has_letters else NO_SCRIPT
    counts = Counter(map(_script_of_character, text))
    del counts[NO_SCRIPT]
    latin_count = counts.pop(LATIN, 0)
    if not counts:
        return LATIN if latin_count else NO_SCRIPT
    commonest, _ = counts.most_common(1)[0]
    # Single letters among Latin ones are symbols, unless each can be a word in its script.
    if latin_count > 3 and commonest not in _HAN_AND_HANGUL:
        scripts = map(_script_of_character, text)
        has_word = (commonest, commonest) in pairwise(scripts)
        if counts.total() == 1 or (commonest == _GREEK and not has_word):
            return LATIN
    return commonest


def is_written_in(text: str, code: str) -> bool:
    """Return whether the text is in this script, or in one that the code includes."""
    return script_of(text) in _COMPONENT_SCRIPTS.get(code, {code})


def is_in_scripts(text: str, codes: tuple[str, ...]) -> bool:
    """Return whether the text is in any of these scripts.

    Text with no letters is in every script, and an empty `codes` stands for all scripts.
    """
    return not codes or any(is_written_in(text, code) for code in (*codes, NO_SCRIPT))


def is_script_code(code: str) -> bool:
    from fontTools.unicodedata import Scripts

    return code in _COMPONENT_SCRIPTS or code in Scripts.NAMES


@lru_cache(maxsize=20_000)
def _script_of_character(character: str) -> str:
    if character.isascii():
        return LATIN if character.isalpha() else NO_SCRIPT
    from fontTools.unicodedata import script

    code: str = script(character)
    return code if character.isalpha() and code not in _INHERITED_OR_UNKNOWN else NO_SCRIPT
