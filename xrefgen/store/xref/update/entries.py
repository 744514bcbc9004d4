"""Apply the difference between two partial indexes to the entries of the whole index."""

from collections import Counter
from collections.abc import Iterator
from heapq import merge
from itertools import groupby, islice

from msgspec import Struct

from xrefgen.filing.keys import Key
from xrefgen.store import encoding
from xrefgen.store.build import search_tables
from xrefgen.store.build.search_tables import EntryRow
from xrefgen.store.connection import Database, insert_rows, select_rows
from xrefgen.store.read.index_reader import RetiredRow

_ENTRIES_AT_A_TIME = 2000


class _Items(Struct, frozen=True, kw_only=True):
    """What one of the two partial indexes has under a key."""

    key: Key
    is_new: bool = False
    title_count: int | None = None
    record_items: str | None = None
    reference_items: str | None = None


def _differing_items(old: Database, new: Database) -> Iterator[tuple[_Items, _Items]]:
    """Pair the entries of two partial indexes by key, and yield the pairs that differ."""
    query = """
        SELECT key, ? AS is_new, title_count, record_items, reference_items FROM entry ORDER BY key
    """
    old_rows = select_rows(old, _Items, query, (False,))
    new_rows = select_rows(new, _Items, query, (True,))
    for key, rows in groupby(merge(old_rows, new_rows, key=_key_of), _key_of):
        sides = {bool(row.is_new): row for row in rows}
        before = sides.get(False, _Items(key=key))
        after = sides.get(True, _Items(key=key))
        if (
            before.record_items != after.record_items
            or before.reference_items != after.reference_items
        ):
            yield before, after


def _key_of(items: _Items) -> Key:
    return items.key


def update_entries(db: Database, old: Database, new: Database) -> Counter[str]:
    """Apply the difference between two partial indexes. Return how the counts change."""
    counts: Counter[str] = Counter()
    differing = _differing_items(old, new)
    while pairs := list(islice(differing, _ENTRIES_AT_A_TIME)):
        counts.update(_update_some(db, pairs))
    return counts


def _update_some(db: Database, pairs: list[tuple[_Items, _Items]]) -> Counter[str]:
    rows_before: list[EntryRow] = []
    rows_after: list[EntryRow] = []
    query = "SELECT number, key, item_kinds, record_items, reference_items FROM entry WHERE key = ?"
    for before, after in pairs:
        stored = next(select_rows(db, EntryRow, query, (before.key,)), None)
        if stored and stored.item_kinds:
            rows_before.append(stored)
        updated = _update_entry(db, stored, before, after)
        if updated and updated.item_kinds:
            rows_after.append(updated)
    removed = search_tables.search_data_for(rows_before)
    added = search_tables.search_data_for(rows_after)
    search_tables.exchange_search_data(db, removed, added)
    added.counts.subtract(removed.counts)
    return added.counts


def _update_entry(
    db: Database, stored: EntryRow | None, before: _Items, after: _Items
) -> EntryRow | None:
    """Exchange the items of one entry. Return its new row, or None if nothing is left of it."""
    records = encoding.exchange_items(
        stored.record_items if stored else None, before.record_items, after.record_items
    )
    references = encoding.exchange_items(
        stored.reference_items if stored else None, before.reference_items, after.reference_items
    )
    number = stored.number if stored else None
    if not records and not references:
        db.execute("DELETE FROM entry WHERE number = ?", (number,))
        return None
    item_kinds = encoding.item_kinds_in(records, references)
    cursor = db.execute(
        """
        INSERT INTO entry (number, key, item_kinds, title_count, record_items, reference_items)
        VALUES (?, ?, ?, ?, ?, ?)
        ON CONFLICT (number) DO UPDATE SET item_kinds = excluded.item_kinds,
            record_items = excluded.record_items, reference_items = excluded.reference_items
        """,
        (number, after.key, item_kinds, after.title_count, records, references),
    )
    return EntryRow(
        number=number or cursor.lastrowid or 0,
        key=after.key,
        item_kinds=item_kinds,
        record_items=records,
        reference_items=references,
    )


def update_retired_numbers(db: Database, old: Database, new: Database) -> None:
    """Apply the difference between two partial indexes to the table `retired_number`."""
    query = "SELECT * FROM retired_number"
    before = set(select_rows(old, RetiredRow, query))
    after = set(select_rows(new, RetiredRow, query))
    changed_pages = {row.page_digest for row in before - after}
    db.executemany(
        "DELETE FROM retired_number WHERE page_digest = ?", [(page,) for page in changed_pages]
    )
    added = (row for row in after if row not in before or row.page_digest in changed_pages)
    insert_rows(db, "retired_number", sorted(added, key=repr))  # in an order that never varies
