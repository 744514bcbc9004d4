"""Turn a heading into the terms by which it is searched for.

`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re

from xrefgen.search.folding import search_form

LONGEST_RANKED = 255  # characters; longer headings rank alike
FIRST_WORD_MARK = "^"  # before the extra term for a heading's first word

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

_UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")
_WORD = re.compile(f"[{UNSPACED}]+|[^ {UNSPACED}]+")
_SPACE_IN_UNSPACED = re.compile(f"(?<=[{UNSPACED}]) (?=[{UNSPACED}])")
_APOSTROPHE = re.compile("['’]")


def split_words(text: str) -> list[str]:
    """Fold a text and split it at spaces, and where an unspaced script begins or ends."""
    return _WORD.findall(search_form(text))


def search_key(text: str) -> str:
    """Return the form by which a whole heading is compared with a whole query."""
    form = search_form(text)
    return form if form.isascii() else " ".join(_WORD.findall(_SPACE_IN_UNSPACED.sub("", form)))


def words_of(text: str, key: str) -> list[str]:
    """List the words of a heading, given its search key. "L'amour" has "lamour" and "amour"."""
    words = key.split()
    if "'" in text or "’" in text:
        words += [word for word in search_key(_APOSTROPHE.sub(" ", text)).split() if len(word) > 1]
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
    if DATES.search(text):
        texts += [DATES.sub("", each) for each in texts]
    for inverted in list(filter(None, map(INVERTED_NAME.fullmatch, texts))):
        surname, forenames, rest = inverted.groups()
        texts.append(f"{forenames} {surname} {rest}")
    return {search_key(each) for each in texts if each != text}
