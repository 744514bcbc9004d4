"""The terms by which a heading is searched for, and how well it answers a query.

`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re
from typing import NamedTuple
from unicodedata import category

from xrefgen.errors import Error
from xrefgen.filing.normalise import SPECIAL_LETTERS, search_form
from xrefgen.tracing.models import plain

MOST_CHARACTERS, MOST_WORDS = 300, 20
SHORTEST_TYPO_WORD = 4  # letters in a word
LONGEST_RANKED = 255  # longer headings rank alike

# How well a heading answers, best first
SAME_TEXT, SAME_FORM, SHORT_FORM, STARTS, STARTS_IN_A_WORD, WHOLE_WORDS, WORD_START = range(7)

FIRST_WORD_MARK = "^"  # before the term for a heading's first word

# Thai, Lao, Burmese, Khmer, Japanese and Chinese, which put no space between words.
UNSPACED = (
    "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3041-\u30ff\u3400-\u9fff"
    "\U00020000-\U0003ffff"
)
_IS_UNSPACED = re.compile(f"[{UNSPACED}]")
_WORD = re.compile(f"[{UNSPACED}]+|[^ {UNSPACED}]+")
_GAP = re.compile(f"(?<=[{UNSPACED}]) (?=[{UNSPACED}])")
_APOSTROPHE = re.compile("['’]")

_QUALIFIER = re.compile(r"\([^()]*\)")
_DATES = re.compile(
    r", (?:(?:b|d|ca|fl)\.|active|approximately|born|died|[ -])*[0-9](?:B\.C\.|A\.D\.|[^,.\x1f])*"
)
_INVERTED = re.compile(r"([^,\x1f]+), ([^0-9,(\x1f][^,(\x1f]*)(.*)")


# What the site's script takes as it is, so that it cannot differ.
BROWSER_RULES = {
    "letters": SPECIAL_LETTERS,
    "unspaced": UNSPACED,
    "qualifier": _QUALIFIER.pattern,
    "dates": _DATES.pattern,
    "inverted": _INVERTED.pattern,
    "limits": (MOST_CHARACTERS, MOST_WORDS, SHORTEST_TYPO_WORD, LONGEST_RANKED),
}


def search_key(text: str) -> str:
    form = search_form(text)
    return form if form.isascii() else " ".join(_WORD.findall(_GAP.sub("", form)))


def words_of(text: str, form: str) -> list[str]:
    """Both "l'amour" and "amour" find "L'amour"."""
    words = form.split()
    if "'" in text or "’" in text:
        words += [word for word in search_key(_APOSTROPHE.sub(" ", text)).split() if len(word) > 1]
    return words


def is_unspaced(word: str) -> bool:
    return not word.isascii() and bool(_IS_UNSPACED.match(word))


def _pairs(word: str) -> list[str]:
    return [word[at : at + 2] for at in range(max(len(word) - 1, 1))]


def index_terms(text: str, form: str) -> str:
    """Text without spaces is found by each of its characters, and by each pair of them."""
    if form.isascii() and "'" not in text and "’" not in text:
        return form and f"{FIRST_WORD_MARK}{form.partition(' ')[0]} {form}"
    words = words_of(text, form)
    found = [FIRST_WORD_MARK + (form[0] if is_unspaced(form) else words[0])] if form else []
    for word in words:
        found += [*word, *_pairs(word)] if is_unspaced(word) else [word]
    return " ".join(found)


def short_forms(text: str) -> set[str]:
    """Without dates or qualifier, and in natural order."""
    texts = [text, _QUALIFIER.sub("", text)] if "(" in text else [text]
    if "," in text:
        if _DATES.search(text):
            texts += [_DATES.sub("", each) for each in texts]
        for found in list(map(_INVERTED.fullmatch, texts)):
            if found:
                texts.append(f"{found[2]} {found[1]} {found[3]}")
    return {search_key(each) for each in texts if each != text}


class Query(NamedTuple):
    text: str
    form: str
    words: tuple[str, ...]

    @property
    def whole_terms(self) -> list[str]:
        """Those of every word that cannot be only a start."""
        whole = self.words[:-1] if self.start else self.words
        return [term for word in whole for term in (_pairs(word) if is_unspaced(word) else [word])]

    @property
    def start(self) -> str:
        """The last word, if it may be the start of one."""
        return "" if is_unspaced(self.words[-1]) else self.words[-1]

    @property
    def first_term(self) -> str:
        return FIRST_WORD_MARK + (self.form[0] if is_unspaced(self.form) else self.words[0])

    def rank(self, text: str) -> int | None:
        """How well a heading answers, or None if it does not."""
        form = search_key(text)
        if form == self.form:
            return SAME_TEXT if self.text == plain(text) else SAME_FORM
        words = words_of(text, form)
        missing = {w for w in self.words if w not in (form if is_unspaced(w) else words)}
        if missing and (
            self.start in self.words[:-1]
            or missing != {self.start}
            or not any(word.startswith(self.start) for word in words)
        ):
            return None
        if not missing and self.form in short_forms(text):
            return SHORT_FORM
        if form.startswith(self.form):
            return STARTS if form[len(self.form)] == " " or not self.start else STARTS_IN_A_WORD
        return WORD_START if missing else WHOLE_WORDS

    def marks(self, text: str) -> set[int]:
        """The places of the characters in a heading that match."""
        pieces = [search_form(f"x{character}x")[1:-1] for character in text]
        folded, marked = "".join(pieces), set[int]()
        places = [at for at, piece in enumerate(pieces) for _ in piece]
        for word in self.words:
            for found in re.finditer(re.escape(word), folded):
                start, end = places[found.start()], places[found.end() - 1] + 1
                while end < len(text) and category(text[end])[0] == "M":
                    end += 1
                begins, ends = (
                    not text[start - 1 : start].isalnum(),
                    not text[end : end + 1].isalnum(),
                )
                if is_unspaced(word) or (begins and (ends or word == self.start)):
                    marked.update(range(start, end))
        return marked

    def corrected(self, at: int, word: str) -> "Query":
        return parse_query(" ".join([*self.words[:at], word, *self.words[at + 1 :]]), limited=False)


def parse_query(text: str, limited: bool = True) -> Query:
    """Whatever is typed is text: no word or sign in it is an operator."""
    if limited and len(text) > MOST_CHARACTERS:
        raise Error(f"The query is too long. Give at most {MOST_CHARACTERS} characters.")
    words = tuple(_WORD.findall(search_form(text)))
    if limited and len(words) > MOST_WORDS:
        raise Error(f"The query is too long. Give at most {MOST_WORDS} words.")
    return Query(text.strip().replace("—", "--"), search_key(text), words)
