"""Find loose matches, with the words of a query in other forms, and near ones, only like it.

Nothing is indexed for either. A loose query is widened to the forms that the index has. Words spelt
like the query's are sought among their neighbours in the list of words, and only so many headings
are read for each, so the work hardly grows with the index. Trigrams would be large and slow.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Indel, JaroWinkler

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.search import likeness, loose_matching, ranking
from xrefgen.search.loose_matching import LooseQuery, Terms
from xrefgen.search.ranking import Query
from xrefgen.search.terms import (
    ACRONYM_MARK,
    FIRST_WORD_MARK,
    KINDS_WITH_ACRONYMS,
    is_unspaced,
    near_words,
)
from xrefgen.search.word_forms import word_forms
from xrefgen.store import cache_encoding
from xrefgen.store.read import search_hits
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import (
    SHORTEST_PREFIX,
    Candidate,
    Hit,
    Match,
    all_of,
    any_of,
    candidate_ids,
    candidates,
    candidates_with_ids,
    completions,
    count_candidates,
    is_of_kind,
    quoted,
    texts_of,
)

_LOOSE_BATCH = 60  # candidates that are ranked together
_LARGEST_LOOSE_BATCH = 300
_MOST_FRUITLESS_BATCHES = 4  # in a row, after which the longer candidates are not looked at

_MOST_ALIKE_WORDS = 8  # for each word of the query
_LEAST_WORD_LIKENESS = 0.2
_COMPARED = 100  # candidates
# A word in this many headings is common. Its further headings are read only if they also have
# another word of the query, since the shorter ones would be compared in their place.
_COMMON = 150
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
    key: Key
    text: str
    likeness: float


def loose_query(store: Store, query: Query) -> LooseQuery:
    return LooseQuery(query, word_forms(search_hits.languages(store)))


def loose_matches(
    store: Store, query: Query, kinds: Collection[str], may_be_a_name: bool
) -> Iterator[Match]:
    """Yield the matches, in batches from the shortest headings on, each batch best first."""
    loose = loose_query(store, query)
    choices = _choices_in_index(store, loose)
    expression = _expression(store, loose, choices, may_be_a_name)
    if not expression:
        return
    shortest_first = _in_batches(candidates(store, expression))
    batch = next(shortest_first, [])
    if len(batch) >= _LOOSE_BATCH:  # a long heading may yet be the query with a qualifier
        first_words = (quoted(FIRST_WORD_MARK + terms[0]) for own in choices for terms in own)
        starting = candidates(store, all_of([expression, any_of(first_words)]))
        batch += next(_in_batches(starting), [])
    fruitless = 0
    while batch and fruitless < _MOST_FRUITLESS_BATCHES:
        matches = sorted({match for each in batch for match in _matches_of(store, loose, each)})
        fruitless = 0 if matches else fruitless + 1
        yield from (match for match in matches if is_of_kind(match.key, kinds))
        batch = next(shortest_first, [])


def near_hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    """Yield the entries most like a query, best first. Nonsense has none."""
    total = store.size()
    texts = dict.fromkeys(near_words(query.text, query.form))
    words = [_look_up(store, text, total) for text in texts]
    small_words = word_forms(search_hits.languages(store)).small_words
    if not any(_is_sensible(word, total) for word in words if word.text not in small_words):
        return
    weights = {word.text: word.weight for word in words}
    comparison = likeness.Comparison(query.form, weights, small_words)
    compared = []
    ids = _likeliest_ids(store, words, _COMPARED)
    for candidate in candidates_with_ids(store, ids):
        for text in texts_of(store, candidate):
            if is_of_kind(candidate.key, kinds):
                is_body = keys.kind_of(candidate.key) in KINDS_WITH_ACRONYMS
                how_alike = comparison.likeness(text, is_body)
                compared.append(_Compared(key=candidate.key, text=text, likeness=how_alike))
    for best in sorted(compared, key=lambda each: (-each.likeness, each.key)):
        if best.likeness and (entry := store.entry(best.key)):
            yield Hit(
                entry=entry, access_point=best.text, rank=ranking.NEAR, likeness=best.likeness
            )


def _in_batches(shortest_first: Iterator[Candidate]) -> Iterator[list[Candidate]]:
    """Cut between two lengths if it can: within one, the order depends on the index's updates."""
    batch: list[Candidate] = []
    for candidate in shortest_first:
        is_full = len(batch) >= _LOOSE_BATCH and candidate.length > batch[-1].length
        if is_full or len(batch) == _LARGEST_LOOSE_BATCH:
            yield batch
            batch = []
        batch.append(candidate)
    if batch:
        yield batch


def _matches_of(store: Store, loose: LooseQuery, candidate: Candidate) -> Iterator[Match]:
    for text in texts_of(store, candidate):
        rank = loose.rank(text, is_person=keys.kind_of(candidate.key) == "person")
        if rank is not None:
            yield Match.of(candidate, text, rank, is_as_typed=False)


def _choices_in_index(store: Store, loose: LooseQuery) -> list[list[Terms]]:
    """List for each of a query's words the terms in the index that may stand for it."""
    choices = loose_matching.choices_by_word(loose)
    known = search_hits.known_words(store, loose.query.words)
    for word, own in zip(loose.query.words, choices, strict=True):
        if word not in known and not is_unspaced(word):
            own |= loose_matching.splits_in_three(word)
    known = search_hits.known_words(store, {t for own in choices for terms in own for t in terms})
    return [sorted(filter(known.issuperset, own)) for own in choices]


def _expression(
    store: Store, loose: LooseQuery, choices: list[list[Terms]], may_be_a_name: bool
) -> str:
    """Return the FTS5 expression for the candidates, or "" if there can be none."""
    words = loose.query.words
    known = {terms[0] for own in choices for terms in own if len(terms) == 1}
    needed = []  # for each word that a heading must have in some form
    whole: list[Terms] = []  # it must have one of them whole, too
    for position, (word, own) in enumerate(zip(words, choices, strict=True)):
        if word in loose.optional_words:
            continue
        whole += own
        if len(words) > 1 and loose_matching.may_be_initials(word, known):
            continue
        if may_be_a_name and len(words) > 1 and word.isalpha() and not is_unspaced(word):
            own = [*own, (word[0],)]  # the heading may have only the initial
        forms = _forms(own)
        if len(words) > 1 and position == len(words) - 1 and loose.query.prefix:
            if len(word) < SHORTEST_PREFIX:
                continue
            forms += filter(None, [completions(store, word)])
        if not forms:
            return ""
        needed.append(any_of(forms))
    if not whole:
        return ""
    as_typed = all_of(map(quoted, [*loose.query.whole_terms, *filter(None, [loose.query.prefix])]))
    if may_be_a_name or len(needed) < 2:  # otherwise each but the last is whole already
        needed.append(any_of(_forms(whole)))
    return f"({all_of(needed)}) NOT ({as_typed})"


def _forms(choices: list[Terms]) -> list[str]:
    """List an FTS5 expression for each choice that can find something which the others do not.

    Whatever has "blue" and "s" has "blue", and FTS5 would read every heading with "s" for it.
    """
    single = {terms[0] for terms in choices if len(terms) == 1}
    return [
        all_of(map(quoted, terms))
        for terms in choices
        if len(terms) == 1 or single.isdisjoint(terms)
    ]


def _is_sensible(word: _Word, total: int) -> bool:
    """Say whether the index has this word, or one too like it for it to be random letters."""
    return any(
        other == ACRONYM_MARK + word.text or likeness.is_more_than_chance(word.text, other, total)
        for other in word.alike_words
    )


def _look_up(store: Store, text: str, total: int) -> _Word:
    """Weigh a word by its rarity, and score the access points that have it or one like it."""
    own_ids = candidate_ids(store, quoted(text), _COMMON)
    is_common = len(own_ids) == _COMMON
    count = _heading_count(store, text) if is_common else max(len(own_ids), _FEWEST_COUNTED)
    weight = likeness.rarity(count, total)
    score_by_id = dict.fromkeys(own_ids, weight)
    alike_words = [text] if own_ids else []
    other_words = [] if is_common else _words_like(store, text)  # a common word is no slip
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
    neighbours = search_hits.neighbours(store, word)
    close = search_hits.words_with_a_part_of(store, word)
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
        return totals[id] / (_LENGTH_THAT_HALVES + cache_encoding.access_point_length(id))

    return heapq.nlargest(limit, totals, key=for_its_length)
