"""Fold a text, and turn a heading into the terms by which it is searched for.

`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re
import unicodedata

from xrefgen.filing.normalise import DROPPED_BYTES, SPECIAL_LETTERS, Folding, ascii_table
from xrefgen.search.word_forms import usual_letter

LONGEST_RANKED = 255  # characters; longer headings rank alike
FIRST_WORD_MARK = "^"  # before the extra term for a heading's first word
ACRONYM_MARK = FIRST_WORD_MARK * 2  # before the extra term for a body's initials
KINDS_WITH_ACRONYMS = frozenset({"body", "meeting"})

# Thai, Lao, Burmese, Khmer, Japanese and Chinese, which put no space between words.
UNSPACED = (
    "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3041-\u30ff\u3400-\u9fff"
    "\U00020000-\U0003ffff"
)
QUALIFIER = re.compile(r"\([^()]*\)")
DATES = re.compile(
    r", (?:(?:b|d|ca|fl)\.|active|approximately|born|died|[ -])*[0-9](?:B\.C\.|A\.D\.|[^,.\x1f])*"
)
INVERTED_NAME = re.compile(r"([^,\x1f]+), ([^0-9,(\x1f][^,(\x1f]*)(.*)")

_SHORTEST_ACRONYM = 3
_LONGEST_SMALL_WORD = 4  # letters; such a word in lower case has no place in an acronym
_UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")
_WORD = re.compile(f"[{UNSPACED}]+|[^ {UNSPACED}]+")
_SPACE_IN_UNSPACED = re.compile(f"(?<=[{UNSPACED}]) (?=[{UNSPACED}])")
_INNER_MARK = re.compile(r"['’]|(?<=\w)\[|\](?=\w)")  # folding drops these, and leaves no space
_ASCII_FOLDING = ascii_table(keep="")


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


def split_words(text: str) -> list[str]:
    """Fold a text and split it at spaces, and where an unspaced script begins or ends."""
    return _WORD.findall(in_usual_letters(text))


def search_key(text: str) -> str:
    """Return the form by which a whole heading is compared with a whole query."""
    form = in_usual_letters(text)
    return form if form.isascii() else " ".join(_WORD.findall(_SPACE_IN_UNSPACED.sub("", form)))


def words_of(text: str, key: str) -> list[str]:
    """List the words of a heading, given its search key. "L'amour" has "lamour" and "amour"."""
    words = key.split()
    if "'" in text or "’" in text or "[" in text:
        pieces = search_key(_INNER_MARK.sub(" ", text)).split()
        words += [piece for piece in pieces if len(piece) > 1 and piece not in words]
    return words


def is_unspaced(word: str) -> bool:
    """Say whether a word is in a script that puts no space between words."""
    return not word.isascii() and bool(_UNSPACED_CHARACTER.match(word))


def character_pairs(word: str) -> list[str]:
    """List each pair of neighbouring characters, or the one character if that is all."""
    return [word[start : start + 2] for start in range(max(len(word) - 1, 1))]


def index_terms(text: str, key: str) -> str:
    """Return the terms under which a heading is indexed, given its search key.

    Text without spaces is found by each of its characters, and by each pair of them.
    """
    words = words_of(text, key)
    if key.isascii() and key:
        return f"{FIRST_WORD_MARK}{words[0]} {' '.join(words)}"
    terms = [FIRST_WORD_MARK + (key[0] if is_unspaced(key) else words[0])] if key else []
    for word in words:
        terms += [*word, *character_pairs(word)] if is_unspaced(word) else [word]
    return " ".join(terms)


def short_forms(text: str) -> set[str]:
    """Return the search keys of a heading without dates or qualifier, and in natural order."""
    if "," not in text and "(" not in text:
        return set()
    texts = [text, QUALIFIER.sub("", text)] if "(" in text else [text]
    without_dates = DATES.sub("", text)
    if without_dates != text:
        texts += [without_dates, *(DATES.sub("", each) for each in texts[1:])]
    for inverted in list(filter(None, map(INVERTED_NAME.fullmatch, texts))):
        surname, forenames, rest = inverted.groups()
        texts.append(f"{forenames} {surname} {rest}")
    return {search_key(each) for each in texts if each != text}


def near_words(text: str, key: str) -> list[str]:
    """List the words by which near matches are found. Text without spaces is taken in pairs."""
    words = words_of(text, key)
    if key.isascii():
        return words
    return [
        each for word in words for each in (character_pairs(word) if is_unspaced(word) else [word])
    ]


def acronyms(text: str) -> list[str]:
    """List the initials of a body, and of each subordinate unit, as they may be searched for."""
    found = []
    for unit in QUALIFIER.sub("", text).split(". "):
        words = unit.replace("-", " ").split()
        initials = [w[0] for w in words if w[0].isupper() or len(w) > _LONGEST_SMALL_WORD]
        if len(initials) >= _SHORTEST_ACRONYM:
            found.append(search_key("".join(initials)).replace(" ", ""))
    return found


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
