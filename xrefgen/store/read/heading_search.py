"""Search the headings as a reader would: matches best first, one typo forgiven, then near ones."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.search.terms import is_unspaced
from xrefgen.store.read import entry_lookup, search_words
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.loose_matches import loose_matches
from xrefgen.store.read.near_matches import near_hits
from xrefgen.store.read.number_matches import number_hits
from xrefgen.store.read.search_candidates import is_of_kind
from xrefgen.store.read.search_hits import DistinctHits, Hit, in_vocabularies, read_hits
from xrefgen.store.read.word_matches import word_matches


class Results(NamedTuple):
    """The hits of a search, best first."""

    hits: list[Hit]
    query: Query  # the one that they answer
    corrected: bool = False  # it is not the one that was typed
    near: Sequence[Hit] = ()  # the headings most like the query that was typed


def search(
    store: Store,
    query: Query,
    limit: int,
    kinds: Collection[str] = (),
    *,
    near: bool = False,
    vocabularies: Collection[str] = (),
) -> Results:
    """Find the best entries for a query. `kinds` are kinds of heading, or names of browse lists.

    With `near`, few matches are followed by near matches. `limit` counts both.
    With `vocabularies`, only their headings are found, and what leads to those.
    """
    wanted_among = partial(in_vocabularies, vocabularies)
    if not query.words:
        hits = list(wanted_among(_headings_of_signs_alone(store, query, kinds)))
        return Results(hits=hits[:limit], query=query)
    answered = query
    distinct = DistinctHits(store, query)
    by_number = number_hits(store, query, kinds)
    every_hit = _merged(_hits(store, query, kinds), by_number)
    hits = list(islice(distinct.among(wanted_among(every_hit)), limit))
    if not hits and (corrected := _best_correction(store, query, kinds)):
        distinct = DistinctHits(store, corrected)
        hits = list(islice(distinct.among(wanted_among(_hits(store, corrected, kinds))), limit))
        answered = corrected if hits else query
    near_matches = []
    if near and not by_number and len(hits) < min(limit, ranking.ENOUGH_MATCHES):
        wanted = min(limit - len(hits), ranking.MOST_NEAR_MATCHES)
        # Near matches matter most when nothing matches. A filter may leave few of those compared.
        quick = bool(hits) and not kinds and not vocabularies
        nearest = wanted_among(near_hits(store, query, kinds, quick=quick))
        near_matches = list(islice(distinct.among(nearest), wanted))
    return Results(hits=hits, query=answered, corrected=answered != query, near=near_matches)


def _hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    matches = heapq.merge(word_matches(store, query, kinds), loose_matches(store, query, kinds))
    return read_hits(store, matches)


def _merged(by_words: Iterable[Hit], by_number: list[Hit]) -> Iterator[Hit]:
    """List whole-heading matches, then the records found by number, then the other matches."""
    return heapq.merge(by_words, by_number, key=lambda hit: hit.rank)


def _headings_of_signs_alone(store: Store, query: Query, kinds: Collection[str]) -> list[Hit]:
    return [
        Hit(entry=entry, access_point=keys.text_of(entry.key), rank=ranking.SAME_TEXT)
        for entry in (entry_lookup.by_heading(store, query.text) if query.text else [])
        if is_of_kind(entry.key, kinds)
    ]


def _best_correction(store: Store, query: Query, kinds: Collection[str]) -> Query | None:
    """Return the query, one typo away from this, whose first match is the best."""
    tried = [
        ((match.rank, match.length, match.key), corrected)
        for corrected in _corrections(store, query)
        for match in islice(word_matches(store, corrected, kinds), 1)
    ]
    if not tried:
        return None
    _, best = min(tried)
    return best


def _corrections(store: Store, query: Query) -> list[Query]:
    """List the query with each word that may be a typo, in each way that it may have been meant."""
    last = len(query.words) - 1
    spaced = [position for position, word in enumerate(query.words) if not is_unspaced(word)]
    known = search_words.known_words(store, query.words)
    unknown = [
        position for position in spaced if position < last and query.words[position] not in known
    ]
    if query.prefix and not search_words.words_starting(store, query.prefix, 1):
        unknown.append(last)
    if len(unknown) > 1:
        return []
    return [
        query.with_word(position, word)
        for position in unknown or spaced
        if len(query.words[position]) >= ranking.SHORTEST_TYPO_WORD
        for word in search_words.words_one_typo_from(store, query.words[position])
    ]
