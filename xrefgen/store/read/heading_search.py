"""Search the headings as a reader would: any word in any order, best first, one typo forgiven.

FTS5 gives the access points that have a query's terms, shortest first. It is asked for each rank in
turn, and only until there are enough hits, so a common word costs little more than a rare one.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from xrefgen.filing import browse_pages, keys
from xrefgen.filing.keys import Key
from xrefgen.search import ranking
from xrefgen.search.folding import search_form
from xrefgen.search.ranking import Query
from xrefgen.search.terms import FIRST_WORD_MARK, LONGEST_RANKED, is_unspaced, search_key
from xrefgen.store import encoding
from xrefgen.store.connection import select_column, select_rows
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup, search_words
from xrefgen.store.read.access_points import other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE

_FEW_CANDIDATES = 120  # so few are quicker to rank all at once
_SHORTEST_PREFIX = 3  # that FTS5 gathers quickly. A shorter one is looked for in each candidate.
_MOST_COMPLETIONS = 24  # of a word's start, that are quicker to list than to leave to FTS5


class Hit(NamedTuple):
    """An entry that answers a query."""

    entry: Entry
    access_point: str  # the text that matched: the entry's heading, or another that leads to it
    rank: int

    @property
    def displayed_text(self) -> str:
        """Return the text to show. An official heading that the library hides is never shown."""
        if is_hidden(self.entry, self.access_point):
            return keys.text_of(self.entry.key)
        return self.access_point


class Results(NamedTuple):
    """The hits of a search, best first."""

    hits: list[Hit]
    query: Query  # the one that they answer
    corrected: bool = False  # it is not the one that was typed


class _Candidate(NamedTuple):
    """An access point that FTS5 found, with as much of its entry as is cheap to read."""

    length: int
    entry_number: int
    is_other_form: bool
    key: Key
    titles: int


class _SortKey(NamedTuple):
    rank: int
    has_other_signs: bool
    length: int
    negative_titles: int
    key: Key
    access_point: str


def search(store: Store, query: Query, limit: int, kinds: Collection[str] = ()) -> Results:
    """Find the best entries for a query. `kinds` are kinds of heading, or names of browse lists."""
    if not query.words:
        entries = entry_lookup.by_heading(store, query.text) if query.text else []
        hits = [
            Hit(entry=entry, access_point=keys.text_of(entry.key), rank=ranking.SAME_TEXT)
            for entry in entries
            if is_of_kind(entry.key, kinds)
        ]
        return Results(hits=hits[:limit], query=query)
    if hits := list(islice(_distinct_hits(store, query, kinds), limit)):
        return Results(hits=hits, query=query)
    corrected = _best_correction(store, query, kinds)
    if not corrected:
        return Results(hits=[], query=query)
    hits = list(islice(_distinct_hits(store, corrected, kinds), limit))
    return Results(hits=hits, query=corrected, corrected=True)


def is_of_kind(key: Key, kinds: Collection[str]) -> bool:
    """Say whether a heading is of one of these kinds or lists. With none, every heading is."""
    return not kinds or keys.kind_of(key) in kinds or browse_pages.list_of(key) in kinds


def is_hidden(entry: Entry, access_point: str) -> bool:
    """Say whether a text is an official heading that the library hides behind this entry."""
    details = (record.details for record in entry.records)
    return any(each.hides_official and each.official == access_point for each in details)


def see_targets(entry: Entry) -> set[Key]:
    """Return the headings that a variant sends the reader to, if it says nothing else."""
    only_simple_see = all(ref.type == SEE and not ref.details.parts for ref in entry.references)
    if keys.has_record(entry.key) or not only_simple_see:
        return set()
    return {reference.targets[0] for reference in entry.references}


def _distinct_hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    """Count the variants of one heading once, and not at all beside the heading itself."""
    listed: set[Key] = set()
    reached: set[Key] = set()
    for hit in _ranked_hits(store, query, kinds):
        entry = hit.entry
        is_own_heading = hit.access_point == keys.text_of(entry.key)
        targets = see_targets(entry) if is_own_heading else {entry.key}
        if entry.key in listed or (targets and targets <= reached):
            continue
        if len(targets) == 1 and entry.key not in targets:
            (target,) = targets
            heading = keys.text_of(target)
            if query.rank(heading) == hit.rank and (established := store.entry(target)):
                hit = Hit(entry=established, access_point=heading, rank=hit.rank)
        listed.add(hit.entry.key)
        reached |= targets or {entry.key}
        yield hit


def _ranked_hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    exact = [
        hit
        for entry in entry_lookup.candidates_for(store, query.form)
        if is_of_kind(entry.key, kinds)
        for hit in _hits_in(store, entry, query)
        if hit.rank <= ranking.SHORT_FORM
    ]
    yield from sorted(exact, key=lambda hit: _sort_key(hit, query))

    whole = list(map(_quoted, query.whole_terms))
    last_whole = [_quoted(query.prefix)] if query.prefix else []
    last_begun = []
    few = None
    if query.prefix:
        completions = _completions(store, query.prefix)
        if not completions:
            return
        last_begun = [completions]
        if whole and completions.endswith("*"):
            # FTS5 gathers every word with the prefix before it looks at the other terms.
            if len(query.prefix) < _SHORTEST_PREFIX:
                last_begun = []
            else:
                few = _candidates_if_few(store, whole)
    if few is None:
        few = _candidates_if_few(store, whole + last_begun)
    if few is not None:
        yield from _rank_all(store, query, few, kinds)
        return

    first = [_quoted(query.first_term)]
    has_longer_words = query.prefix and last_begun != last_whole
    yield from _hits_of_rank(store, query, kinds, ranking.STARTS, first + whole + last_whole)
    if has_longer_words:
        terms = first + whole + last_begun
        if not whole:
            terms = [_completions(store, query.prefix, FIRST_WORD_MARK)]
        yield from _hits_of_rank(store, query, kinds, ranking.STARTS_IN_A_WORD, terms)
    yield from _hits_of_rank(store, query, kinds, ranking.WHOLE_WORDS, whole + last_whole)
    if has_longer_words:
        yield from _hits_of_rank(store, query, kinds, ranking.WORD_START, whole + last_begun)


def _hits_of_rank(
    store: Store, query: Query, kinds: Collection[str], rank: int, terms: list[str]
) -> Iterator[Hit]:
    """Yield the hits of one rank among the access points with these terms, as they are needed."""
    for length, group in groupby(_candidates(store, terms), lambda candidate: candidate.length):
        likely = [candidate for candidate in group if _may_match(candidate, query, kinds)]
        for candidate in sorted(likely, key=lambda each: (-each.titles, each.key)):
            if not candidate.is_other_form and query.rank(keys.text_of(candidate.key)) != rank:
                continue
            if entry := store.entry_by_number(candidate.entry_number):
                for hit in _hits_in(store, entry, query):
                    if hit.rank == rank and _sort_key(hit, query).length == length:
                        yield hit


def _may_match(candidate: _Candidate, query: Query, kinds: Collection[str]) -> bool:
    if not is_of_kind(encoding.checked_key(candidate.key), kinds):
        return False
    return candidate.is_other_form or query.prefix in search_form(keys.text_of(candidate.key))


def _rank_all(
    store: Store, query: Query, candidates: list[_Candidate], kinds: Collection[str]
) -> Iterator[Hit]:
    """Rank candidates by their keys, so that only the entries that are wanted need be read."""
    ranked: list[tuple[_SortKey, int]] = []
    for candidate in candidates:
        if not _may_match(candidate, query, kinds):
            continue
        number = candidate.entry_number
        heading = keys.text_of(candidate.key)
        if candidate.is_other_form and (entry := store.entry_by_number(number)):
            ranked += [(_sort_key(hit, query), number) for hit in _hits_in(store, entry, query)]
        elif (rank := query.rank(heading)) is not None:
            sort_key = _SortKey(
                rank=rank,
                has_other_signs=not query.has_same_signs(heading),
                length=candidate.length,
                negative_titles=-candidate.titles,
                key=candidate.key,
                access_point=heading,
            )
            ranked.append((sort_key, number))
    for sort_key, number in sorted(ranked):
        if sort_key.rank > ranking.SHORT_FORM and (entry := store.entry_by_number(number)):
            yield Hit(entry=entry, access_point=sort_key.access_point, rank=sort_key.rank)


def _hits_in(store: Store, entry: Entry, query: Query) -> list[Hit]:
    """List a hit for each of an entry's access points that matches."""
    heading = keys.text_of(entry.key)
    hits = []
    for text in [heading, *other_access_points(entry.references, entry.records)]:
        rank = query.rank(text)
        if rank is not None and (text == heading or not _has_own_entry(store, text, entry)):
            hits.append(Hit(entry=entry, access_point=text, rank=rank))
    return hits


def _has_own_entry(store: Store, text: str, named_in: Entry) -> bool:
    """Say whether a heading in a note has an entry, as a variant has although it is not linked."""
    is_other_form = any(text in record.details.other_forms for record in named_in.records)
    return not is_other_form and bool(entry_lookup.by_heading(store, text))


def _sort_key(hit: Hit, query: Query) -> _SortKey:
    return _SortKey(
        rank=hit.rank,
        has_other_signs=not query.has_same_signs(hit.access_point),
        length=min(len(search_key(hit.access_point)), LONGEST_RANKED),
        negative_titles=-(hit.entry.titles or 0),
        key=hit.entry.key,
        access_point=hit.access_point,
    )


def _quoted(term: str) -> str:
    return '"' + term.replace('"', '""') + '"'


def _all_of(expressions: Iterable[str]) -> str:
    return " AND ".join(f"({expression})" for expression in dict.fromkeys(expressions))


def _completions(store: Store, prefix: str, mark: str = "") -> str:
    """Return an FTS5 expression for the words with a prefix, or "" if there are none."""
    words = search_words.words_starting(store, prefix, _MOST_COMPLETIONS)
    if len(words) == _MOST_COMPLETIONS:
        return _quoted(mark + prefix) + "*"
    return " OR ".join(_quoted(mark + word) for word in words)


def _candidates(store: Store, terms: list[str]) -> Iterator[_Candidate]:
    """Iterate over the access points that have all these terms, shortest first."""
    query = f"""
        SELECT found.*, entry.key, CAST(coalesce(entry.title_count, 0) AS INTEGER) AS titles
        FROM (
            SELECT {encoding.ACCESS_POINT_COLUMNS_SQL}
            FROM (SELECT rowid AS id FROM access_point WHERE access_point MATCH ? ORDER BY rowid)
            LIMIT -1
        ) found
        CROSS JOIN entry ON entry.number = found.entry_number
    """
    return select_rows(store.db, _Candidate, query, (_all_of(terms),))


def _candidates_if_few(store: Store, terms: list[str]) -> list[_Candidate] | None:
    """List the access points that have all these terms, or return None if they are many."""
    query = "SELECT rowid FROM access_point WHERE access_point MATCH ? ORDER BY rowid LIMIT ?"
    ids = list(select_column(store.db, query, (_all_of(terms), _FEW_CANDIDATES + 1)))
    if len(ids) > _FEW_CANDIDATES:
        return None
    query = f"""
        SELECT found.*, entry.key, CAST(coalesce(entry.title_count, 0) AS INTEGER) AS titles
        FROM (
            SELECT {encoding.ACCESS_POINT_COLUMNS_SQL} FROM (SELECT value AS id FROM json_each(?))
            LIMIT -1
        ) found
        CROSS JOIN entry ON entry.number = found.entry_number
    """
    return list(select_rows(store.db, _Candidate, query, (encoding.to_json(ids),)))


def _best_correction(store: Store, query: Query, kinds: Collection[str]) -> Query | None:
    """Return the query, one typo away from this, whose first hit is the best."""
    tried = [
        ((hit.rank, len(search_key(hit.access_point)), hit.entry.key), corrected)
        for corrected in _corrections(store, query)
        for hit in islice(_distinct_hits(store, corrected, kinds), 1)
    ]
    if not tried:
        return None
    _, best = min(tried)
    return best


def _corrections(store: Store, query: Query) -> list[Query]:
    """List the query with each word that may be a typo, in each way that it may have been meant."""
    last = len(query.words) - 1
    spaced = [position for position, word in enumerate(query.words) if not is_unspaced(word)]
    unknown = [
        position
        for position in spaced
        if position < last and not search_words.is_word(store, query.words[position])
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
