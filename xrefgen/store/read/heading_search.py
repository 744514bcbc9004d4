"""Search the headings as a reader would: matches best first, one typo forgiven, then near ones."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import chain, groupby, islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.search import ranking
from xrefgen.search.number_queries import (
    class_number_form,
    class_number_forms,
    is_among,
    may_be_a_number,
)
from xrefgen.search.ranking import Query
from xrefgen.search.terms import FIRST_WORD_MARK, LONGEST_RANKED, is_unspaced, search_key
from xrefgen.store.index_types import Entry
from xrefgen.store.read import entry_lookup, search_hits
from xrefgen.store.read.entry_lookup import class_lookup, number_lookup, other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.inexact_matches import loose_matches, near_hits
from xrefgen.store.read.search_hits import (
    SHORTEST_PREFIX,
    Candidate,
    DistinctHits,
    Hit,
    Match,
    all_of,
    candidate_ids,
    candidates,
    candidates_with_ids,
    completions,
    has_own_entry,
    in_vocabularies,
    is_of_kind,
    quoted,
    read_hits,
    texts_of,
)
from xrefgen.tracing.identifiers import typed_identifiers

_FEW_CANDIDATES = 120  # so few are quicker to rank all at once
_MOST_HELD_BACK = 300  # matches that wait for those that are spelt as typed


class Results(NamedTuple):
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

    With `near`, few matches are followed by near ones, unless one is whole. `limit` counts both.
    With `vocabularies`, only their headings are found, and what leads to those.
    """
    wanted_among = partial(in_vocabularies, vocabularies)
    if not query.words:
        hits = list(wanted_among(_headings_of_signs_alone(store, query, kinds)))
        return Results(hits=hits[:limit], query=query)
    answered = query
    distinct = DistinctHits(store, query)
    by_number = _number_hits(store, query, kinds)
    # Whole-heading matches come first, then the records found by number, then the other matches.
    every_hit = heapq.merge(_hits(store, query, kinds), by_number, key=lambda hit: hit.rank)
    hits = _first(distinct.among(wanted_among(every_hit)), limit)
    is_answered = any(
        query.is_whole_match(hit.rank, is_person=keys.kind_of(hit.entry.key) == "person")
        for hit in hits
    )
    if not hits and (corrected := _best_correction(store, query, kinds)):
        distinct = DistinctHits(store, corrected)
        hits = _first(distinct.among(wanted_among(_hits(store, corrected, kinds))), limit)
        answered = corrected if hits else query
    near_matches = []
    if near and not is_answered and len(hits) < min(limit, ranking.ENOUGH_MATCHES):
        wanted = min(limit - len(hits), ranking.MOST_NEAR_MATCHES)
        nearest = wanted_among(near_hits(store, query, kinds))
        near_matches = list(islice(distinct.among(nearest), wanted))
    return Results(hits=hits, query=answered, corrected=answered != query, near=near_matches)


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


def _first(best_first: Iterator[Hit], limit: int) -> list[Hit]:
    """List the first hits, with equally good ones by their use and then in filing order."""
    hits: list[Hit] = []
    for _, equal in groupby(best_first, key=lambda hit: (hit.rank, hit.is_spelt_otherwise)):
        while shortest := list(islice(equal, ranking.MOST_FILED_TOGETHER)):
            hits += sorted(shortest, key=lambda hit: (-(hit.entry.titles or 0), hit.entry.key))
            if len(hits) >= limit:
                return hits[:limit]
    return hits


def _hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    wholes = sorted(whole_headings(store, query, kinds))
    # The words of another kind of heading are no forenames, for which a name may have initials.
    may_be_a_name = not any(
        match.rank <= ranking.SAME_FORM and keys.kind_of(match.key) != "person" for match in wholes
    )
    as_typed = chain(wholes, _word_matches(store, query, kinds))
    return read_hits(
        store, heapq.merge(as_typed, loose_matches(store, query, kinds, may_be_a_name))
    )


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
        for match in sorted(whole_headings(store, corrected, kinds))[:1]
        or islice(_word_matches(store, corrected, kinds), 1)
    ]
    if not tried:
        return None
    _, best = min(tried)
    return best


def _corrections(store: Store, query: Query) -> list[Query]:
    """List the query with each word that may be a typo, in each way that it may have been meant."""
    last = len(query.words) - 1
    spaced = [position for position, word in enumerate(query.words) if not is_unspaced(word)]
    known = search_hits.known_words(store, query.words)
    unknown = [
        position for position in spaced if position < last and query.words[position] not in known
    ]
    if query.prefix and not search_hits.words_starting(store, query.prefix, 1):
        unknown.append(last)
    if len(unknown) > 1:
        return []
    return [
        query.with_word(position, word)
        for position in unknown or spaced
        if len(query.words[position]) >= ranking.SHORTEST_TYPO_WORD
        for word in search_hits.words_one_typo_from(store, query.words[position])
    ]


def _word_matches(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Match]:
    """Yield the matches that are not whole headings, as they are needed.

    FTS5 gives the access points that have some terms, shortest first. It is asked for each rank in
    turn, and only until there are enough, so a common word costs little more than a rare one.
    """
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


def _number_hits(store: Store, query: Query, kinds: Collection[str]) -> list[Hit]:
    """List a hit for each entry that has the query as a number, the shortest first."""
    if not may_be_a_number(query.text):
        return []
    entries = entry_lookup.by_id(store, query.text) + _by_any_number(store, query.text)
    entries += _by_class_number(store, query.text)
    entries.sort(key=lambda entry: (len(search_key(keys.text_of(entry.key))), entry.key))
    return [
        Hit(entry=entry, access_point=keys.text_of(entry.key), rank=ranking.SHORT_FORM)
        for entry in entries
        if is_of_kind(entry.key, kinds)
    ]


def _by_any_number(store: Store, text: str) -> list[Entry]:
    """List the entries with a number, even a cancelled one, and even if they are withdrawn."""
    wanted = typed_identifiers(text)
    return [
        entry
        for number, _ in wanted
        for entry in entry_lookup.candidates_for(store, number_lookup(number))
        for record in entry.records
        if any(is_among(own, wanted) for own in record.searched_numbers)
    ]


def _by_class_number(store: Store, text: str) -> Iterator[Entry]:
    form = class_number_form(text)
    for entry in entry_lookup.candidates_for(store, class_lookup(form)):
        if any(form in class_number_forms(each.details.class_numbers) for each in entry.records):
            yield entry
