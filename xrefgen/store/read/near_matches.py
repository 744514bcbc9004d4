"""Find the headings most like a query: gather candidates by their words, and compare the best.

There is no index of trigrams, which would be large, and slow to build and to ask. Words spelt like
the query's are sought among their neighbours in the list of words, and only so many headings are
read for each, so the work hardly grows with the index.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Indel, JaroWinkler

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.search import likeness, ranking
from xrefgen.search.ranking import Query
from xrefgen.search.terms import ACRONYM_MARK, KINDS_WITH_ACRONYMS, is_unspaced, near_words
from xrefgen.search.word_forms import word_forms
from xrefgen.store import encoding
from xrefgen.store.read import search_words
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_candidates import (
    all_of,
    any_of,
    candidate_ids,
    candidates_with_ids,
    count_candidates,
    is_of_kind,
    quoted,
    texts_of,
)
from xrefgen.store.read.search_hits import Hit

_MOST_ALIKE_WORDS = 16  # for each word of the query
_LEAST_WORD_LIKENESS = 0.2
_COMPARED = 150  # candidates
_COMPARED_WHEN_QUICK = 40
# A word in this many headings is common. Its further headings are read only if they also have
# another word of the query, since the shorter ones would be compared in their place.
_COMMON = _COMPARED
_MOST_WITH_ANOTHER_WORD = 2000  # headings
_MOST_COUNTED = 2000  # headings
_MOST_FOR_AN_ALIKE_WORD = 500  # headings
_FEWEST_COUNTED = 3  # headings, so that an unknown word does not outweigh all the others
_LENGTH_THAT_HALVES = 100  # characters; a long heading has more words by chance


class _Word(NamedTuple):
    """A word of the query, and the access points that have it or a word like it."""

    text: str
    weight: float
    is_common: bool
    alike_words: list[str]  # those that the index has, the word itself among them
    score_by_id: dict[int, float]


class _Compared(NamedTuple):
    """An access point, with the key of its entry and its likeness to the query."""

    key: Key
    text: str
    likeness: float


def near_hits(
    store: Store, query: Query, kinds: Collection[str], *, quick: bool = False
) -> Iterator[Hit]:
    """Yield the entries most like a query, best first. Nonsense has none.

    With `quick`, common words are sought only as they are spelt, and fewer headings are compared.
    """
    total = store.size()
    texts = dict.fromkeys(near_words(query.text, query.form))
    words = [_look_up(store, text, total, quick) for text in texts]
    small_words = word_forms(search_words.languages(store)).small_words
    if not any(_is_sensible(word, total) for word in words if word.text not in small_words):
        return
    comparison = likeness.Comparison(query.form, {word.text: word.weight for word in words})
    compared = []
    ids = _likeliest_ids(store, words, _COMPARED_WHEN_QUICK if quick else _COMPARED)
    for candidate in candidates_with_ids(store, ids):
        for text in texts_of(store, candidate):
            if is_of_kind(candidate.key, kinds):
                is_body = keys.kind_of(candidate.key) in KINDS_WITH_ACRONYMS
                how_alike = comparison.likeness(text, is_body)
                compared.append(_Compared(key=candidate.key, text=text, likeness=how_alike))
    for best in sorted(compared, key=lambda each: (-each.likeness, each.key)):
        if best.likeness >= likeness.LEAST_LIKENESS and (entry := store.entry(best.key)):
            yield Hit(
                entry=entry, access_point=best.text, rank=ranking.NEAR, likeness=best.likeness
            )


def _is_sensible(word: _Word, total: int) -> bool:
    """Say whether the index has this word, or one too like it for it to be random letters."""
    return any(
        other == ACRONYM_MARK + word.text or likeness.is_more_than_chance(word.text, other, total)
        for other in word.alike_words
    )


def _look_up(store: Store, text: str, total: int, quick: bool) -> _Word:
    """Weigh a word by its rarity, and score the access points that have it or one like it."""
    own_ids = candidate_ids(store, quoted(text), _COMMON)
    is_common = len(own_ids) == _COMMON
    count = _heading_count(store, text) if is_common else max(len(own_ids), _FEWEST_COUNTED)
    weight = likeness.rarity(count, total)
    score_by_id = dict.fromkeys(own_ids, weight)
    alike_words = [text] if own_ids else []
    other_words = [] if quick and is_common else _words_like(store, text)
    for how_alike, other in [(1, ACRONYM_MARK + text), *other_words]:
        ids = candidate_ids(store, quoted(other), _MOST_FOR_AN_ALIKE_WORD)
        score = how_alike * min(weight, likeness.rarity(len(ids), total))
        score_by_id |= {id: score for id in ids if score > score_by_id.get(id, 0)}
        if ids:
            alike_words.append(other)
    return _Word(
        text=text,
        weight=weight,
        is_common=is_common,
        alike_words=alike_words,
        score_by_id=score_by_id,
    )


def _heading_count(store: Store, word: str) -> int:
    """Say roughly how many headings have a word."""
    count = count_candidates(store, quoted(word), _MOST_COUNTED)
    # The commonest words' headings are not counted to the end. Most have a few times as many.
    return 4 * count if count == _MOST_COUNTED else count


def _words_like(store: Store, word: str) -> list[tuple[float, str]]:
    """List the other words of the index that are most like a word, each after its likeness."""
    if len(word) < likeness.SHORTEST_ALIKE_WORD or word.isdigit() or is_unspaced(word):
        return []
    neighbours = search_words.neighbours(store, word)
    close = search_words.words_with_a_part_of(store, word)
    for scorer in (Indel.normalized_similarity, JaroWinkler.similarity):
        best = process.extract(word, neighbours, scorer=scorer, limit=2 * _MOST_ALIKE_WORDS)
        close.update(other for other, _, _ in best)
    scored = ((likeness.word_likeness(word, other), other) for other in close - {word})
    alike = ((how_alike, other) for how_alike, other in scored if how_alike >= _LEAST_WORD_LIKENESS)
    return heapq.nlargest(_MOST_ALIKE_WORDS, alike)


def _likeliest_ids(store: Store, words: list[_Word], limit: int) -> list[int]:
    """List the access points whose words weigh the most."""
    totals: defaultdict[int, float] = defaultdict(float)
    for word in words:
        score_by_id = word.score_by_id
        others = [alike for other in words if other is not word for alike in other.alike_words]
        if word.is_common and others:
            with_another = all_of([quoted(word.text), any_of(map(quoted, others))])
            ids = candidate_ids(store, with_another, _MOST_WITH_ANOTHER_WORD)
            score_by_id = score_by_id | dict.fromkeys(ids, word.weight)
        for id, score in score_by_id.items():
            totals[id] += score

    def for_its_length(id: int) -> float:
        return totals[id] / (_LENGTH_THAT_HALVES + encoding.access_point_length(id))

    return heapq.nlargest(limit, totals, key=for_its_length)
