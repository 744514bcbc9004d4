"""Searching as a reader would: any word in any order, best first, and one slip forgiven.

FTS5 gives the ways that have a query's terms, shortest first. It is asked for each rank in turn,
and only until there are enough, so a common word costs little more than a rare one.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from xrefgen.filing import browse_pages, keys
from xrefgen.filing.keys import Key
from xrefgen.filing.normalise import search_form
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.store.build import search_tables
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE

_FEW = 120  # ways, that are quicker to rank all at once
_SHORTEST_START = 3  # of a word, that FTS5 can gather quickly. A shorter is looked for in each way.
_MATCHING = "SELECT rowid AS id FROM way WHERE way MATCH ? ORDER BY rowid"
_MOST_ENDINGS = 24  # of a word's start, that are quicker to list than to leave to FTS5


_Order = tuple[int, int, int, Key, str]
# Its length, whether it is another than the heading, and the entry's number, key and titles.
_Way = tuple[int, int, int, Key, int]


class Hit(NamedTuple):
    entry: Entry
    way: str  # the text that matched: the entry's heading, or another that leads to it
    rank: int

    @property
    def shown(self) -> str:
        """An official heading that the library hides is found, and never displayed."""
        return keys.text_of(self.entry.key) if is_hidden(self.entry, self.way) else self.way


def is_hidden(entry: Entry, way: str) -> bool:
    return any(
        each.details.hides_official and each.details.official == way for each in entry.records
    )


class Results(NamedTuple):
    hits: list[Hit]
    query: Query  # that they answer
    corrected: bool


def search(store: Store, query: Query, limit: int, kinds: Collection[str] = ()) -> Results:
    """`kinds` are kinds of heading, or names in `pages.KINDS`."""
    if not query.words:
        found = entry_lookup.by_heading(store, query.text) if query.text else []
        hits = [Hit(entry, keys.text_of(entry.key), ranking.SAME_TEXT) for entry in found]
        return Results(
            [hit for hit in hits if is_of_kind(hit.entry.key, kinds)][:limit], query, False
        )
    if hits := list(islice(_hits(store, query, kinds), limit)):
        return Results(hits, query, False)
    tried = [
        (best.rank, len(ranking.search_key(best.way)), best.entry.key, each)
        for each in _corrections(store, query)
        for best in islice(_hits(store, each, kinds), 1)
    ]
    if not tried:
        return Results([], query, False)
    query = min(tried)[-1]
    return Results(list(islice(_hits(store, query, kinds), limit)), query, True)


def is_of_kind(key: Key, kinds: Collection[str]) -> bool:
    return not kinds or keys.kind_of(key) in kinds or browse_pages.list_of(key) in kinds


def _hits(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    """Variants that lead to one heading count once, and not at all beside the heading itself."""
    listed: set[Key] = set()
    reached: set[Key] = set()
    for hit in _ranked(store, query, kinds):
        entry, way, rank = hit
        leads_to = {entry.key} if way != keys.text_of(entry.key) else see_targets(entry)
        if entry.key in listed or (leads_to and leads_to <= reached):
            continue
        if len(leads_to) == 1 and entry.key not in leads_to:
            (target,) = leads_to
            if query.rank(keys.text_of(target)) == rank and (own := store.entry(target)):
                hit = Hit(own, keys.text_of(target), rank)
        listed.add(hit.entry.key)
        reached |= leads_to or {entry.key}
        yield hit


def see_targets(entry: Entry) -> set[Key]:
    """The headings that a variant sends the reader to, if it says nothing else."""
    simple = all(each.type == SEE and not each.details.parts for each in entry.references)
    is_variant = simple and not keys.has_record(entry.key)
    return {each.targets[0] for each in entry.references} if is_variant else set()


def _ranked(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Hit]:
    exact = [
        entry for entry in entry_lookup.led_by(store, query.form) if is_of_kind(entry.key, kinds)
    ]
    found = [hit for entry in exact for hit in _answers(store, entry, query)]
    yield from sorted((hit for hit in found if hit.rank <= ranking.SHORT_FORM), key=_order)

    whole, start = list(map(_quoted, query.whole_terms)), query.start
    last, begun = ([_quoted(start)], [_begun(store, start, "")]) if start else ([], [])
    if begun == [""]:
        return
    # FTS5 gathers every word that starts so before it looks at the other terms.
    if whole and begun and begun[0].endswith("*") and len(start) < _SHORTEST_START:
        begun = []
    few = _few(store, whole) if whole and begun and begun[0].endswith("*") else None
    if few is not None or (few := _few(store, whole + begun)) is not None:
        yield from _all_of(store, query, few, kinds)
        return
    first = [_quoted(query.first_term)]
    asked = {ranking.STARTS: first + whole + last}
    if start and begun != last:
        at_start = (
            first + whole + begun if whole else [_begun(store, start, ranking.FIRST_WORD_MARK)]
        )
        asked[ranking.STARTS_IN_A_WORD] = at_start
    asked[ranking.WHOLE_WORDS] = whole + last
    if start and begun != last:
        asked[ranking.WORD_START] = whole + begun
    for rank, terms in asked.items():
        for length, group in groupby(_ways(store, terms), lambda row: row[0]):
            likely = [row for row in group if _may_answer(row, query, kinds)]
            for _, other, number, key, _ in sorted(likely, key=lambda row: (-row[4], row[3])):
                if other or query.rank(keys.text_of(key)) == rank:
                    entry = store.numbered(number)
                    hits = _answers(store, entry, query) if entry else []
                    yield from (hit for hit in hits if _order(hit)[:2] == (rank, length))


def _may_answer(way: _Way, query: Query, kinds: Collection[str]) -> bool:
    _, other, _, key, _ = way
    return is_of_kind(key, kinds) and bool(other or query.start in search_form(keys.text_of(key)))


def _all_of(store: Store, query: Query, few: list[_Way], kinds: Collection[str]) -> Iterator[Hit]:
    """Ranked by their keys, so that only the entries that are wanted need be read."""
    found: list[tuple[_Order, int]] = []
    likely = [way for way in few if _may_answer(way, query, kinds)]
    for length, other, number, key, titles in likely:
        if other and (entry := store.numbered(number)):
            found += [(_order(hit), number) for hit in _answers(store, entry, query)]
        elif (rank := query.rank(keys.text_of(key))) is not None:
            found.append(((rank, length, -titles, key, keys.text_of(key)), number))
    for (rank, _, _, _, way), number in sorted(found):
        if rank > ranking.SHORT_FORM and (entry := store.numbered(number)):
            yield Hit(entry, way, rank)


def _answers(store: Store, entry: Entry, query: Query) -> list[Hit]:
    own = keys.text_of(entry.key)
    ranks = [
        (way, query.rank(way)) for way in [own, *search_tables.other_access_points(*entry[1:3])]
    ]
    return [
        Hit(entry, way, rank)
        for way, rank in ranks
        if rank is not None and (way == own or not _has_entry(store, way, entry))
    ]


def _has_entry(store: Store, way: str, named_in: Entry) -> bool:
    """A heading in a note may be a variant, which is not linked, and has an entry all the same."""
    is_own = any(way in record.details.other_forms for record in named_in.records)
    return not is_own and bool(entry_lookup.by_heading(store, way))


def _order(hit: Hit) -> _Order:
    length = min(len(ranking.search_key(hit.way)), ranking.LONGEST_RANKED)
    return hit.rank, length, -(hit.entry.titles or 0), hit.entry.key, hit.way


def _quoted(term: str) -> str:
    return '"' + term.replace('"', '""') + '"'


def _begun(store: Store, start: str, mark: str) -> str:
    """An expression for the words that start so, or nothing if there are none."""
    query = "SELECT word FROM word WHERE word >= ?1 AND word < ?1 || char(1114111) LIMIT ?2"
    words = [_quoted(mark + word) for (word,) in store.db.execute(query, (start, _MOST_ENDINGS))]
    return _quoted(mark + start) + "*" if len(words) == _MOST_ENDINGS else " OR ".join(words)


def _with_entries(store: Store, rowids: str, value: str) -> Iterator[_Way]:
    query = f"""WITH found (length, other, number) AS (
        SELECT {search_tables.way_sql("id")} FROM ({rowids}) LIMIT -1
    ) SELECT found.*, key, coalesce(titles, 0) FROM found CROSS JOIN entry USING (number)"""
    return store.db.execute(query, (value,))


def _ways(store: Store, terms: Iterable[str]) -> Iterator[_Way]:
    return _with_entries(store, _MATCHING, _all(terms))


def _few(store: Store, terms: list[str]) -> list[_Way] | None:
    """All the ways with these terms, unless they are many."""
    found = [id for (id,) in store.db.execute(f"{_MATCHING} LIMIT {_FEW + 1}", (_all(terms),))]
    if len(found) > _FEW:
        return None
    return list(_with_entries(store, "SELECT value AS id FROM json_each(?)", str(found)))


def _all(terms: Iterable[str]) -> str:
    return " AND ".join(f"({each})" for each in dict.fromkeys(terms))


def _corrections(store: Store, query: Query) -> list[Query]:
    """With each word that may be a slip, in each way that it may have been meant."""
    places = [at for at, word in enumerate(query.words) if not ranking.is_unspaced(word)]
    whole = [at for at in places if at < len(query.words) - 1]
    unknown = [at for at in whole if not _is_word(store, query.words[at])]
    if query.start and not _begun(store, query.start, ""):
        unknown.append(len(query.words) - 1)
    found = []
    for at in (unknown or places) if len(unknown) < 2 else ():
        if len(query.words[at]) >= ranking.SHORTEST_TYPO_WORD:
            found += [query.corrected(at, word) for word in near_words(store, query.words[at])]
    return found


def _is_word(store: Store, word: str) -> bool:
    return store.db.execute("SELECT 1 FROM word WHERE word = ?", (word,)).fetchone() is not None


def near_words(store: Store, word: str) -> list[str]:
    """Those a letter away. One slip leaves either the first half of a word or its end alone."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    half, size = len(word) // 2, len(word)
    query = """SELECT group_concat(word, ' ') FROM (
        SELECT word FROM word WHERE word >= ?1 AND word < ?1 || char(1114111)
            AND +length(word) BETWEEN ?3 - 1 AND ?3 + 1
        UNION ALL SELECT word FROM word WHERE length(word) IN (?3 - 1, ?3, ?3 + 1)
            AND backwards >= ?2 AND backwards < ?2 || char(1114111)
    )"""
    (alike,) = store.db.execute(query, (word[:half], word[:half:-1], size)).fetchone()
    words = (alike or "").split()
    near = process.extract(word, words, scorer=OSA.distance, score_cutoff=1, limit=None)
    return sorted({each for each, _, _ in near} - {word})
