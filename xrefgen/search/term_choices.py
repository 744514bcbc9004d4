"""Work out the index terms of the headings that may match a query loosely.

They are only candidates: `loose_matching` decides.
"""

from collections.abc import Collection, Iterator
from itertools import combinations, pairwise

from xrefgen.search.letter_variants import SPELLED_OUT
from xrefgen.search.loose_matching import MOST_JOINED, LooseQuery
from xrefgen.search.terms import character_pairs, is_unspaced, search_key

Terms = tuple[str, ...]  # that a heading has all of

_LONGEST_SPLIT = 30  # letters of a word that may be several
_LONGEST_ACRONYM = 6
_MOST_INITIALS = 3
_DIGITS_IN_A_GROUP = 3


def choices_by_word(loose: LooseQuery) -> list[set[Terms]]:
    """List for each of a query's words the terms that may stand for it, were they in the index."""
    choices: list[set[Terms]] = [set() for _ in loose.query.words]
    for reading in loose.readings:
        spellings = reading.spellings | reading.plurals_and_singulars
        spellings |= {short for spelling in spellings for short in _contractions(spelling)}
        found: set[Terms] = {(spelling,) for spelling in spellings}
        if len(reading.positions) == 1:
            found.update(pieces for spelling in spellings for pieces in _splits(spelling, 2))
        for position in reading.positions:
            choices[position] |= found
    for word, own in zip(loose.query.words, choices, strict=True):
        own.update([tuple(character_pairs(word))] if is_unspaced(word) else _finer_splits(word))
    return choices


def splits_in_three(word: str) -> set[Terms]:
    """Return each way to cut a word in three. They are many, so try them only if it is unknown."""
    return set(_splits(word, MOST_JOINED))


def may_be_initials(word: str, known_words: Collection[str]) -> bool:
    """Say whether a word of a query may be the initials of forenames that are written out."""
    if not word.isalpha() or len(word) > _MOST_INITIALS or is_unspaced(word):
        return False
    return len(word) == 1 or word not in known_words or set(word).isdisjoint("aeiouy")


def _contractions(word: str) -> Iterator[str]:
    """Yield "jurgen", as "Jürgen" is indexed, for "juergen"."""
    everywhere = word
    for letter, spelled_out in SPELLED_OUT.items():
        if spelled_out in word:
            plain = search_key(letter)
            everywhere = everywhere.replace(spelled_out, plain)
            yield from (everywhere, word.replace(spelled_out, plain, 1))


def _splits(word: str, piece_count: int) -> Iterator[Terms]:
    if len(word) <= _LONGEST_SPLIT:
        for cuts in combinations(range(1, len(word)), piece_count - 1):
            yield tuple(word[start:end] for start, end in pairwise([0, *cuts, len(word)]))


def _finer_splits(word: str) -> Iterator[Terms]:
    """Yield a number in its groups of digits, or an acronym in its letters."""
    if word.isdigit():
        ends = range(len(word), 0, -_DIGITS_IN_A_GROUP)
        yield tuple(word[max(end - _DIGITS_IN_A_GROUP, 0) : end] for end in reversed(ends))
    elif len(word) <= _LONGEST_ACRONYM:
        yield tuple(word)
