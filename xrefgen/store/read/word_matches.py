"""Find the access points that have a query's exact words, best first.

FTS5 gives the access points that have some terms, shortest first. It is asked for each rank in
turn, and only until there are enough, so a common word costs little more than a rare one.
"""

from collections.abc import Collection, Iterator
from itertools import groupby

from xrefgen.filing import keys
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.search.terms import FIRST_WORD_MARK, LONGEST_RANKED, search_key
from xrefgen.store.read import entry_lookup
from xrefgen.store.read.access_points import other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_candidates import (
    SHORTEST_PREFIX,
    Candidate,
    all_of,
    candidate_ids,
    candidates,
    candidates_with_ids,
    completions,
    has_own_entry,
    is_of_kind,
    quoted,
    texts_of,
)
from xrefgen.store.read.search_hits import Match

_FEW_CANDIDATES = 120  # so few are quicker to rank all at once
_MOST_HELD_BACK = 300  # matches that wait for those that are spelt as typed


def word_matches(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Match]:
    """Yield the matches, as they are needed."""
    yield from sorted(whole_headings(store, query, kinds))

    whole = list(map(quoted, query.whole_terms))
    last_whole = [quoted(query.prefix)] if query.prefix else []
    last_begun = []
    few = None
    if query.prefix:
        begun = completions(store, query.prefix)
        if not begun:
            return
        last_begun = [begun]
        if whole and begun.endswith("*"):
            # FTS5 gathers every word with the prefix before it looks at the other terms.
            if len(query.prefix) < SHORTEST_PREFIX:
                last_begun = []
            else:
                few = _candidates_if_few(store, whole)
    if few is None:
        few = _candidates_if_few(store, whole + last_begun)
    if few is not None:
        matches = (match for each in few for match in _matches(store, query, kinds, each))
        yield from sorted(match for match in matches if match.rank > ranking.SHORT_FORM)
        return

    first = [quoted(query.first_term)]
    has_longer_words = query.prefix and last_begun != last_whole
    yield from _matches_of_rank(store, query, kinds, ranking.STARTS, first + whole + last_whole)
    if has_longer_words:
        terms = first + whole + last_begun
        if not whole:
            terms = [completions(store, query.prefix, FIRST_WORD_MARK)]
        yield from _matches_of_rank(store, query, kinds, ranking.STARTS_IN_A_WORD, terms)
    yield from _matches_of_rank(store, query, kinds, ranking.WHOLE_WORDS, whole + last_whole)
    if has_longer_words:
        yield from _matches_of_rank(store, query, kinds, ranking.WORD_START, whole + last_begun)


def whole_headings(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Match]:
    """Yield the access points that the query is all of, or all but dates and qualifier."""
    for entry in entry_lookup.candidates_for(store, query.form):
        heading = keys.text_of(entry.key)
        for text in [heading, *other_access_points(entry.references, entry.records)]:
            rank = query.rank(text)
            if rank is None or rank > ranking.SHORT_FORM or not is_of_kind(entry.key, kinds):
                continue
            if text == heading or not has_own_entry(store, text, entry):
                is_as_typed = query.is_spelt_as_in(text)
                yield Match(
                    rank=rank if is_as_typed else ranking.SHORT_FORM,
                    is_spelt_otherwise=not is_as_typed,
                    length=min(len(search_key(text)), LONGEST_RANKED),
                    negative_titles=-(entry.titles or 0),
                    key=entry.key,
                    access_point=text,
                )


def _matches_of_rank(
    store: Store, query: Query, kinds: Collection[str], rank: int, terms: list[str]
) -> Iterator[Match]:
    """Yield the matches of one rank among the access points with these terms."""
    held_back: list[Match] = []
    for _, same_length in groupby(candidates(store, all_of(terms)), lambda each: each.length):
        for candidate in sorted(same_length, key=lambda each: (-each.titles, each.key)):
            for match in _matches(store, query, kinds, candidate):
                if match.rank == rank and match.is_spelt_otherwise:
                    held_back.append(match)
                elif match.rank == rank:
                    yield match
        if len(held_back) > _MOST_HELD_BACK:
            yield from held_back
            held_back.clear()
    yield from held_back


def _matches(
    store: Store, query: Query, kinds: Collection[str], candidate: Candidate
) -> Iterator[Match]:
    for text in texts_of(store, candidate):
        if query.prefix in search_key(text) and is_of_kind(candidate.key, kinds):
            rank = query.rank(text)
            if rank is not None:
                yield Match.of(candidate, text, rank, query.is_spelt_as_in(text))


def _candidates_if_few(store: Store, terms: list[str]) -> list[Candidate] | None:
    """List the access points that have all these terms, or return None if they are many."""
    ids = candidate_ids(store, all_of(terms), _FEW_CANDIDATES + 1)
    return None if len(ids) > _FEW_CANDIDATES else candidates_with_ids(store, ids)
