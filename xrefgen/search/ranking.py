"""Parse a query, and say how well a heading answers it.

`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re
from typing import NamedTuple
from unicodedata import category, normalize

from xrefgen.errors import Error
from xrefgen.filing.normalise import SPECIAL_LETTERS
from xrefgen.search import terms
from xrefgen.search.terms import in_usual_letters, is_unspaced, search_key
from xrefgen.search.word_forms import LETTER_VARIANTS
from xrefgen.tracing.models import plain_text

MOST_CHARACTERS = 300
MOST_WORDS = 20
SHORTEST_TYPO_WORD = 4  # letters
ENOUGH_MATCHES = 5  # fewer are followed by near matches
MOST_NEAR_MATCHES = 10
# Equally good matches go in filing order, so many at a time from the shortest on.
MOST_FILED_TOGETHER = 60
MOST_COUNTED = 200  # matches, for the total on a page of results

_SIGNS = "+#♭"
_SIGNED_WORD = re.compile(rf"(?<!\w)(\w+)([{_SIGNS}]+)")
_LETTERS = re.compile(r"\w+")

# How well a heading answers, best first.
SAME_TEXT = 0
SAME_FORM = 1  # apart from case, accents and punctuation
SHORT_FORM = 2  # apart from dates, qualifier or inversion
STARTS = 3
STARTS_IN_A_WORD = 4
WHOLE_WORDS = 5
WORD_START = 6
NEAR = 7  # it does not match, but is like the query

# What the site's script takes as it is, so that it cannot differ.
BROWSER_LETTERS = SPECIAL_LETTERS | LETTER_VARIANTS
BROWSER_RULES: dict[str, object] = {
    "unspaced": terms.UNSPACED,
    "qualifier": terms.QUALIFIER.pattern,
    "dates": terms.DATES.pattern,
    "inverted": terms.INVERTED_NAME.pattern,
    "limits": (MOST_CHARACTERS, MOST_WORDS, SHORTEST_TYPO_WORD, terms.LONGEST_RANKED),
}


class Query(NamedTuple):
    text: str
    form: str
    words: tuple[str, ...]

    @property
    def prefix(self) -> str:
        """Return the last word if it may be only the start of one, and otherwise ""."""
        return "" if is_unspaced(self.words[-1]) else self.words[-1]

    @property
    def whole_terms(self) -> list[str]:
        """List the index terms of every word but the prefix."""
        whole_terms = []
        for word in self.words[:-1] if self.prefix else self.words:
            whole_terms += terms.character_pairs(word) if is_unspaced(word) else [word]
        return whole_terms

    @property
    def first_term(self) -> str:
        """Return the index term of the headings that start as the query does."""
        return terms.FIRST_WORD_MARK + (self.form[0] if is_unspaced(self.form) else self.words[0])

    def rank(self, text: str) -> int | None:
        """Say how well a heading answers, or return None if it does not."""
        form = search_key(text)
        if form == self.form:
            return SAME_TEXT if self.text == plain_text(text) else SAME_FORM
        words = terms.words_of(text, form)
        missing = {
            word for word in self.words if word not in (form if is_unspaced(word) else words)
        }
        if missing and not self._lacks_only_prefix(missing, words):
            return None
        if not missing and self.form in terms.short_forms(text):
            return SHORT_FORM
        if form.startswith(self.form):
            return STARTS if form[len(self.form)] == " " or not self.prefix else STARTS_IN_A_WORD
        return WORD_START if missing else WHOLE_WORDS

    def is_whole_match(self, rank: int, is_person: bool) -> bool:
        """Say whether a match is all that was asked for. A name may have further forenames."""
        if is_person and len(self.words) > 1:
            return rank <= STARTS or rank == WHOLE_WORDS
        return rank <= SHORT_FORM

    def is_spelt_as_in(self, text: str) -> bool:
        """Say whether a heading has the query's signs and no others, and any accents typed."""
        own = {word for word in _signed_words(text) if word.rstrip(_SIGNS) in self.words}
        if own != _signed_words(self.text):
            return False
        if self.text.isascii():
            return True
        typed = _LETTERS.findall(normalize("NFC", self.text).lower())
        return all(word.isascii() or word in text.lower() for word in typed)

    def _lacks_only_prefix(self, missing: set[str], words: list[str]) -> bool:
        return (
            missing == {self.prefix}
            and self.prefix not in self.words[:-1]
            and any(word.startswith(self.prefix) for word in words)
        )

    def matching_positions(self, text: str) -> set[int]:
        # Letters on both sides keep the space that a mark folds into.
        pieces = [in_usual_letters(f"x{character}x")[1:-1] for character in text]
        folded = "".join(pieces)
        positions = [position for position, piece in enumerate(pieces) for _ in piece]
        matching: set[int] = set()
        for word in self.words:
            for match in re.finditer(re.escape(word), folded):
                start = positions[match.start()]
                end = positions[match.end() - 1] + 1
                while end < len(text) and category(text[end]).startswith("M"):
                    end += 1
                starts_word = not text[start - 1 : start].isalnum()
                ends_word = not text[end : end + 1].isalnum()
                if is_unspaced(word) or (starts_word and (ends_word or word == self.prefix)):
                    matching.update(range(start, end))
        return matching

    def with_word(self, position: int, word: str) -> "Query":
        return as_query(" ".join([*self.words[:position], word, *self.words[position + 1 :]]))


def _signed_words(text: str) -> set[str]:
    """Return the folded words that end in a sign, with it: "c++", "f#". A sharp counts as "#"."""
    words = _SIGNED_WORD.findall(text.replace("♯", "#"))
    return {in_usual_letters(word) + signs for word, signs in words}


def parse_query(text: str) -> Query:
    """Parse what a reader typed. All of it is text: no word or sign in it is an operator."""
    if len(text) > MOST_CHARACTERS:
        raise Error(f"The query is too long. Give at most {MOST_CHARACTERS} characters.")
    query = as_query(text)
    if len(query.words) > MOST_WORDS:
        raise Error(f"The query is too long. Give at most {MOST_WORDS} words.")
    return query


def is_within_limits(query: Query) -> bool:
    """Say whether a query is short enough to be searched for, and not only looked up whole."""
    return len(query.text) <= MOST_CHARACTERS and len(query.words) <= MOST_WORDS


def as_query(text: str) -> Query:
    return Query(
        text=text.strip().replace("—", "--"),
        form=search_key(text),
        words=tuple(terms.split_words(text)),
    )
