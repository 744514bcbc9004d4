"""Ask FTS5 for the access points that have some terms, and read the entries that they lead to."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from xrefgen.filing import browse_pages, keys
from xrefgen.filing.keys import Key
from xrefgen.store import encoding
from xrefgen.store.connection import select_column, select_rows, select_value
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup, search_words
from xrefgen.store.read.access_points import other_access_points
from xrefgen.store.read.index_reader import Store

SHORTEST_PREFIX = 3  # that FTS5 gathers quickly. A shorter one is looked for in each candidate.
_MOST_COMPLETIONS = 24  # of a word's start, that are quicker to list than to leave to FTS5


class Candidate(NamedTuple):
    """An access point that FTS5 found, with as much of its entry as is cheap to read."""

    length: int
    entry_number: int
    is_other_form: bool
    key: Key
    titles: int


def quoted(term: str) -> str:
    """Return the FTS5 expression for one term, in which nothing is an operator."""
    return '"' + term.replace('"', '""') + '"'


def all_of(expressions: Iterable[str]) -> str:
    """Return the FTS5 expression for what fits each of these."""
    return " AND ".join(f"({expression})" for expression in dict.fromkeys(expressions))


def any_of(expressions: Iterable[str]) -> str:
    """Return the FTS5 expression for what fits one of these."""
    return " OR ".join(f"({expression})" for expression in dict.fromkeys(expressions))


def completions(store: Store, prefix: str, mark: str = "") -> str:
    """Return an FTS5 expression for the words with a prefix, or "" if there are none."""
    words = search_words.words_starting(store, prefix, _MOST_COMPLETIONS)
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
    """List the access points with these ids."""
    query = _with_entries("SELECT value AS id FROM json_each(?)")
    return list(select_rows(store.db, Candidate, query, (encoding.to_json(ids),)))


def _with_entries(ids_query: str) -> str:
    # The LIMIT keeps SQLite from merging the queries, and so losing the order.
    return f"""
        SELECT found.*, CAST(coalesce(entry.title_count, 0) AS INTEGER) AS titles,
               coalesce(entry.key, (
                   SELECT key FROM withdrawn_heading
                   WHERE number = found.entry_number - {encoding.WITHDRAWN_OFFSET}
               )) AS key
        FROM (SELECT {encoding.ACCESS_POINT_COLUMNS_SQL} FROM ({ids_query}) LIMIT -1) found
        LEFT JOIN entry ON entry.number = found.entry_number
    """


def texts_of(store: Store, candidate: Candidate) -> list[str]:
    """List what a candidate may be: its entry's heading, or the other texts that lead there."""
    key = encoding.checked_key(candidate.key)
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
    """Say whether a heading is of one of these kinds or lists. With none, every heading is."""
    return not kinds or keys.kind_of(key) in kinds or browse_pages.list_of(key) in kinds
