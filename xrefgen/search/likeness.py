"""Score how similar a heading is to a query that it does not match.

A heading is like a query if it has the query's rarer words, or words spelt much like them, and
little else. The numbers here were chosen on the variants of real files, as
`benchmarks/wordings.py` asks them.
"""

from collections.abc import Container, Mapping
from functools import lru_cache
from math import log, log10

from rapidfuzz.distance import Indel, Prefix

from xrefgen.search.terms import acronyms, near_words, search_key
from xrefgen.tracing.models import SUBDIVISION

# A near match must be visibly near: by one of its words, or else as a whole.
_LEAST_LIKENESS = 0.13
_LEAST_WORD_LIKENESS = 0.42
_LEAST_LIKENESS_AS_A_WHOLE = 0.33
VERY_CLOSE = 0.8  # what a near match needs to be offered unasked
SHORTEST_ALIKE_WORD = 3  # letters; a shorter word is like no other

# The shares of a heading's likeness, which come to 1.
_QUERY_WORDS_SHARE = 0.32  # how much of the query's weight the heading has
_HEADING_WORDS_SHARE = 0.12  # how much of the heading the query has
_TRIGRAMS_SHARE = 0.23  # how many of the query's trigrams the heading has
_LETTERS_SHARE = 0.24  # how many letters both have, in the same order
_ENDS_SHARE = 0.09  # how alike their first words are, and their last: a surname, a qualifier

# Readers more often mean a main heading, so a subdivided one's differences count this much more.
_SUBDIVIDED_DIFFERENCE = 1.2

_SHORTEST_STEM = 4
_LONGEST_WEIGHED = 6  # letters; a heading's longer words all weigh the same
_BEST_OTHER_WORD = 0.95  # so that the word as typed always scores higher

# How many letters two words must share for their likeness not to be chance.
_LETTERS_BY_CHANCE = 0.72  # added each time that the number of headings grows tenfold
_LETTERS_ALLOWED = 0.4  # taken off that number
_USUAL_SHARE_OF_VOWELS = 0.3
_LETTERS_FOR_FEW_VOWELS = 1.5  # added for a word with less than the usual share of vowels


def rarity(heading_count: int, total: int) -> float:
    """Return the weight of a word that so many headings have, as BM25 does."""
    return log(1 + (max(total - heading_count, 0) + 0.5) / (heading_count + 0.5))


def word_likeness(word: str, other: str) -> float:
    """Say from 0 to 1 how alike two words are: by their letters, their stem or a shared part."""
    if word == other:
        return 1
    shorter, longer = (word, other) if len(word) <= len(other) else (other, word)
    if len(shorter) < SHORTEST_ALIKE_WORD or shorter.isdigit():
        return 0
    by_letters = 2 * Indel.normalized_similarity(word, other) - 1  # half may agree by chance
    stem = Prefix.similarity(word, other)
    by_stem = (stem / len(shorter) + stem / len(longer)) / 2 if stem >= _SHORTEST_STEM else 0
    shared = _shared_trigrams(word, other)
    by_parts = 2 * shared / (len(word) + len(other)) if shared > 1 else 0
    return _BEST_OTHER_WORD * max(by_letters, by_stem, by_parts, 0)


def is_more_than_chance(word: str, other: str, heading_count: int) -> bool:
    """Say whether two words are too alike for one to be random letters.

    The more headings there are, the more letters agree with some word by chance. Random letters
    have few vowels, so a word that has few needs more.
    """
    needed = _LETTERS_BY_CHANCE * log10(heading_count + 1) - _LETTERS_ALLOWED
    if word.isascii() and sum(map(word.count, "aeiou")) < _USUAL_SHARE_OF_VOWELS * len(word):
        needed += _LETTERS_FOR_FEW_VOWELS
    return word == other or word_likeness(word, other) * min(len(word), len(other)) >= needed


def _shared_trigrams(typed: str, other: str) -> int:
    padded = f" {other} "
    return sum(trigram in padded for trigram in _trigrams(typed))


@lru_cache(maxsize=100)
def _trigrams(text: str) -> frozenset[str]:
    padded = f" {text} "
    return frozenset(padded[start : start + 3] for start in range(len(text)))


class Comparison:
    def __init__(
        self, key: str, weight_by_word: Mapping[str, float], small_words: Container[str]
    ) -> None:
        self._key = key
        self._small_words = small_words
        self._words = list(weight_by_word)
        squares = [weight**2 for weight in weight_by_word.values()]  # the rarest words decide
        self._shares = [square / sum(squares) for square in squares]
        self._likenesses_by_word: dict[str, list[float]] = {}

    def likeness(self, text: str, is_body: bool) -> float:
        """Say from 0 to 1 how like the query a heading is, or 0 if a reader would not see it."""
        key = search_key(text)
        words = near_words(text, key)
        if not words:
            return 0
        rows = [self._likenesses(word) for word in words]
        best = [max(column) for column in zip(*rows, strict=True)]
        if is_body:
            for acronym in set(acronyms(text)).intersection(self._words):
                best[self._words.index(acronym)] = _BEST_OTHER_WORD
        of_query = sum(like * share for like, share in zip(best, self._shares, strict=True))
        weights = [min(len(word), _LONGEST_WEIGHED) for word in words]
        of_heading = sum(max(row) * weight for row, weight in zip(rows, weights, strict=True))
        likeness = (
            _QUERY_WORDS_SHARE * of_query
            + _HEADING_WORDS_SHARE * of_heading / sum(weights)
            + _TRIGRAMS_SHARE * _shared_trigrams(self._key, key) / len(_trigrams(self._key))
            + _LETTERS_SHARE * Indel.normalized_similarity(self._key, key)
            + _ENDS_SHARE * (rows[0][0] + rows[-1][-1]) / 2
        )
        if SUBDIVISION in text:
            likeness = 1 - (1 - likeness) * _SUBDIVIDED_DIFFERENCE
        has_alike_word = any(
            like >= _LEAST_WORD_LIKENESS and word not in self._small_words
            for like, word in zip(best, self._words, strict=True)
        )
        least = _LEAST_LIKENESS if has_alike_word else _LEAST_LIKENESS_AS_A_WHOLE
        return likeness if likeness >= least else 0

    def _likenesses(self, word: str) -> list[float]:
        if word not in self._likenesses_by_word:
            is_small = word in self._small_words  # "with" is not like "Smith"
            self._likenesses_by_word[word] = [
                0 if is_small and own != word else word_likeness(own, word) for own in self._words
            ]
        return self._likenesses_by_word[word]
