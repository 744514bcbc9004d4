"""Read the search tables: their words, the candidates that have them, and the hits that result."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from xrefgen.filing import browse_pages, keys
from xrefgen.filing.keys import LAST_KEY, Key
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.store import cache_encoding
from xrefgen.store.cache_encoding import to_json
from xrefgen.store.connection import select_column, select_rows, select_value
from xrefgen.store.index_types import Entry
from xrefgen.store.read import entry_lookup
from xrefgen.store.read.entry_lookup import other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE

SHORTEST_PREFIX = 3  # that FTS5 gathers quickly. A shorter one is looked for in each candidate.
_MOST_COMPLETIONS = 24  # of a word's start, that are quicker to list than to leave to FTS5

_REACH_BY_START = 150  # words on each side, in alphabetical order
_REACH_BY_END = 16  # the same, among the words of one length written backwards
_SHORTEST_NEIGHBOUR = 3  # letters
_MOST_EXTRA_LETTERS = 10
_SHORTEST_PART = 5  # letters of a compound
_MOST_FOR_A_PART = 12  # words


class Candidate(NamedTuple):
    """An access point that FTS5 found, with as much of its entry as is cheap to read."""

    length: int
    entry_number: int
    is_other_form: bool
    key: Key
    titles: int


class Hit(NamedTuple):
    entry: Entry
    access_point: str  # the text that matched: the entry's heading, or another that leads to it
    rank: int
    is_spelt_otherwise: bool = False
    likeness: float = 1  # to the query, which is less for a near match

    @property
    def displayed_text(self) -> str:
        """Return the text to show. An official heading that the library hides is never shown."""
        if is_hidden(self.entry, self.access_point):
            return keys.text_of(self.entry.key)
        return self.access_point


class Match(NamedTuple):
    """An access point that matches, before its entry is read. Matches sort best first."""

    rank: int
    is_spelt_otherwise: bool
    length: int
    negative_titles: int
    key: Key
    access_point: str

    @classmethod
    def of(cls, candidate: Candidate, text: str, rank: int, is_as_typed: bool) -> "Match":
        return cls(
            rank=rank if is_as_typed else max(rank, ranking.SHORT_FORM),
            is_spelt_otherwise=not is_as_typed,
            length=candidate.length,
            negative_titles=-candidate.titles,
            key=candidate.key,
            access_point=text,
        )


def quoted(term: str) -> str:
    """Return the FTS5 expression for one term, in which nothing is an operator."""
    return '"' + term.replace('"', '""') + '"'


def all_of(expressions: Iterable[str]) -> str:
    return " AND ".join(f"({expression})" for expression in dict.fromkeys(expressions))


def any_of(expressions: Iterable[str]) -> str:
    return " OR ".join(f"({expression})" for expression in dict.fromkeys(expressions))


def completions(store: Store, prefix: str, mark: str = "") -> str:
    """Return an FTS5 expression for the words with a prefix, or "" if there are none."""
    words = words_starting(store, prefix, _MOST_COMPLETIONS)
    if len(words) == _MOST_COMPLETIONS:
        return quoted(mark + prefix) + "*"
    return " OR ".join(quoted(mark + word) for word in words)


def candidates(store: Store, expression: str) -> Iterator[Candidate]:
    """Iterate over the access points that fit an FTS5 expression, shortest first."""
    ids = "SELECT rowid AS id FROM access_point WHERE access_point MATCH ? ORDER BY rowid"
    return select_rows(store.db, Candidate, _with_entries(ids), (expression,))


def candidate_ids(store: Store, expression: str, limit: int) -> list[int]:
    """List the ids of the shortest access points that fit an FTS5 expression."""
    query = "SELECT rowid FROM access_point WHERE access_point MATCH ? ORDER BY rowid LIMIT ?"
    return list(select_column(store.db, query, (expression, limit)))


def count_candidates(store: Store, expression: str, limit: int) -> int:
    """Count the access points that fit an FTS5 expression, but no further than a limit."""
    query = "SELECT count(*) FROM (SELECT 1 FROM access_point WHERE access_point MATCH ? LIMIT ?)"
    return int(select_value(store.db, query, (expression, limit)))


def candidates_with_ids(store: Store, ids: list[int]) -> list[Candidate]:
    query = _with_entries("SELECT value AS id FROM json_each(?)")
    return list(select_rows(store.db, Candidate, query, (to_json(ids),)))


def texts_of(store: Store, candidate: Candidate) -> list[str]:
    """List what a candidate may be: its entry's heading, or the other texts that lead there."""
    key = cache_encoding.checked_key(candidate.key)
    if keys.is_withdrawn(key) and store.has_catalogue() and not store.entry(key):
        return []
    if not candidate.is_other_form:
        return [keys.text_of(key)]
    entry = store.entry_by_number(candidate.entry_number)
    others = other_access_points(entry.references, entry.records) if entry else []
    return [text for text in others if entry and not has_own_entry(store, text, entry)]


def has_own_entry(store: Store, text: str, named_in: Entry) -> bool:
    """Say whether a heading in a note has an entry, as a variant has although it is not linked."""
    is_other_form = any(text in record.details.other_forms for record in named_in.records)
    return not is_other_form and bool(entry_lookup.by_heading(store, text))


def is_of_kind(key: Key, kinds: Collection[str]) -> bool:
    return not kinds or keys.kind_of(key) in kinds or browse_pages.list_of(key) in kinds


def read_hits(store: Store, matches: Iterable[Match]) -> Iterator[Hit]:
    for match in matches:
        if entry := store.entry(match.key):
            yield Hit(
                entry=entry,
                access_point=match.access_point,
                rank=match.rank,
                is_spelt_otherwise=match.is_spelt_otherwise,
            )


def in_vocabularies(vocabularies: Collection[str], hits: Iterable[Hit]) -> Iterator[Hit]:
    """Yield the hits that are in one of these vocabularies. With none, every hit is."""
    for hit in hits:
        if not vocabularies or not vocabularies_of(hit.entry).isdisjoint(vocabularies):
            yield hit


def vocabularies_of(entry: Entry) -> set[str]:
    """Return a heading's vocabulary. A variant has those of the headings that it leads to."""
    if keys.has_record(entry.key):
        return {keys.vocabulary_of(entry.key)}
    targets = (key for reference in entry.references for key in reference.targets if key)
    return {each.vocabulary for each in entry.records} | set(map(keys.vocabulary_of, targets))


def is_hidden(entry: Entry, access_point: str) -> bool:
    details = (record.details for record in entry.records)
    return any(access_point in each.hidden_forms for each in details)


def see_targets(entry: Entry) -> set[Key]:
    """Return the headings that a variant sends the reader to, if it says nothing else."""
    only_simple_see = all(ref.type == SEE and not ref.details.parts for ref in entry.references)
    if keys.has_record(entry.key) or not only_simple_see:
        return set()
    return {reference.targets[0] for reference in entry.references}


class DistinctHits:
    """Lists each heading once: itself, or the first variant that leads to it."""

    def __init__(self, store: Store, query: Query) -> None:
        self._store = store
        self._query = query
        self._listed: set[Key] = set()
        self._reached: set[Key] = set()

    def among(self, hits: Iterable[Hit]) -> Iterator[Hit]:
        """Yield the hits that lead somewhere new."""
        for hit in hits:
            entry = hit.entry
            is_own_heading = hit.access_point == keys.text_of(entry.key)
            targets = see_targets(entry) if is_own_heading else {entry.key}
            if entry.key in self._listed or (targets and targets <= self._reached):
                continue
            if len(targets) == 1 and entry.key not in targets:
                hit = self._heading_if_as_good(hit, *targets)
                self._listed |= targets
            self._listed.add(entry.key)
            self._reached |= targets or {entry.key}
            yield hit

    def _heading_if_as_good(self, variant: Hit, target: Key) -> Hit:
        heading = keys.text_of(target)
        if self._query.rank(heading) == variant.rank and (entry := self._store.entry(target)):
            return variant._replace(entry=entry, access_point=heading)
        return variant


def known_words(store: Store, words: Iterable[str]) -> set[str]:
    query = "SELECT word FROM json_each(?) asked CROSS JOIN search_word ON word = asked.value"
    return set(select_column(store.db, query, (to_json(list(words)),)))


def languages(store: Store) -> frozenset[str]:
    return frozenset(select_column(store.db, "SELECT language FROM search_language"))


def words_starting(store: Store, prefix: str, limit: int) -> list[str]:
    query = "SELECT word FROM search_word WHERE word >= ? AND word < ? LIMIT ?"
    return list(select_column(store.db, query, (prefix, prefix + LAST_KEY, limit)))


def words_one_typo_from(store: Store, word: str) -> list[str]:
    """List the words that differ by one letter: wrong, missing, extra or swapped.

    One typo leaves either the first half of a word or its end alone, so only those are compared.
    """
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT word FROM search_word
            WHERE word >= :start AND word < :start || :last
              AND +length(word) BETWEEN :length - 1 AND :length + 1
            UNION ALL
            SELECT word FROM search_word
            WHERE length(word) IN (:length - 1, :length, :length + 1)
              AND reversed >= :reversed_end AND reversed < :reversed_end || :last
        )
    """
    half = len(word) // 2
    parameters = {
        "start": word[:half],
        "reversed_end": word[:half:-1],
        "length": len(word),
        "last": LAST_KEY,
    }
    candidates = (select_value(store.db, query, parameters) or "").split()
    close = process.extract(word, candidates, scorer=OSA.distance, score_cutoff=1, limit=None)
    return sorted({candidate for candidate, _, _ in close} - {word})


def neighbours(store: Store, word: str) -> list[str]:
    """List the words that start most like a word, and those of each length that end like it."""
    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT * FROM (
                SELECT word FROM search_word WHERE word >= :word ORDER BY word LIMIT :reach
            )
            UNION ALL
            SELECT * FROM (
                SELECT word FROM search_word WHERE word < :word ORDER BY word DESC LIMIT :reach
            )
        )
    """
    found = [select_value(store.db, query, {"word": word, "reach": _REACH_BY_START})]
    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT * FROM (
                SELECT word FROM search_word WHERE length(word) = :length AND reversed >= :reversed
                ORDER BY reversed LIMIT :reach
            )
            UNION ALL
            SELECT * FROM (
                SELECT word FROM search_word WHERE length(word) = :length AND reversed < :reversed
                ORDER BY reversed DESC LIMIT :reach
            )
        )
    """
    for length in range(max(len(word) // 2, _SHORTEST_NEIGHBOUR), len(word) + _MOST_EXTRA_LETTERS):
        parameters = {"length": length, "reversed": word[::-1], "reach": _REACH_BY_END}
        found.append(select_value(store.db, query, parameters))
    return list(dict.fromkeys(" ".join(filter(None, found)).split()))


def words_with_a_part_of(store: Store, word: str) -> set[str]:
    """Return the words that begin or end a compound, and those that start as a later part does."""
    cuts = range(_SHORTEST_PART - 1, len(word))
    words = known_words(store, (part for cut in cuts for part in (word[:cut], word[-cut:])))
    for start in range(2, len(word) - _SHORTEST_PART + 1):
        words.update(words_starting(store, word[start : start + _SHORTEST_PART], _MOST_FOR_A_PART))
    return words


def _with_entries(ids_query: str) -> str:
    # The LIMIT keeps SQLite from merging the queries, and so losing the order.
    return f"""
        SELECT found.*, CAST(coalesce(entry.title_count, 0) AS INTEGER) AS titles,
               coalesce(entry.key, (
                   SELECT key FROM withdrawn_heading
                   WHERE number = found.entry_number - {cache_encoding.WITHDRAWN_OFFSET}
               )) AS key
        FROM (SELECT {cache_encoding.ACCESS_POINT_COLUMNS_SQL} FROM ({ids_query}) LIMIT -1) found
        LEFT JOIN entry ON entry.number = found.entry_number
    """
