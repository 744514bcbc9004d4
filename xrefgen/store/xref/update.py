"""Update a stored index without building all of it again.

An entry is a list of items, each of which comes from one record and depends only on that record's
neighbours. So the records that an update affects are indexed twice, without the update and with it,
and the difference is applied to the whole index. What comes out wrong at the edge of those records,
for lack of the records beyond, comes out wrong both times, and so cancels out.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from heapq import merge
from itertools import chain, groupby
from pathlib import Path

from msgspec import Struct, structs

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.filing.lookup_hashes import RecordHashes, Role, hash_record
from xrefgen.marc.reader import Batch
from xrefgen.report import CollectingReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.build import search_tables, steps
from xrefgen.store.build.batch_rows import other_numbers_of
from xrefgen.store.build.browse_pages import fill_browse_pages
from xrefgen.store.build.search_tables import EntryRow
from xrefgen.store.build.withdrawn_headings import update_withdrawn_headings
from xrefgen.store.connection import Database, insert_rows, select_rows, work_database
from xrefgen.store.models import STORED
from xrefgen.store.read.index_reader import RetiredRow
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.store.xref.record_blocks import SourceRecord
from xrefgen.store.xref.stored_index import StoredIndex, write_about
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.record_context import RecordContext

# An update is quicker than a build while it affects at most a fifth of the index, within these.
ALWAYS_WORTH_IT = 10_000
NEVER_WORTH_IT = 150_000


class UpdateRecord(Struct, frozen=True, kw_only=True):
    """A source record that takes part in an update, with the hashes that find its neighbours."""

    seq: int
    text: str
    hashes: RecordHashes


def record_limit(base: StoredIndex) -> int:
    """Return how many affected records make a fresh build quicker than an update."""
    return min(max(ALWAYS_WORTH_IT, base.counts["read"] // 5), NEVER_WORTH_IT)


def stored_counts(counts: Counter[str]) -> Counter[str]:
    """Turn the counts of a run into those of the index that it made."""
    records = counts["read"] - counts["replaced"] - counts["unmatched"]
    return Counter(read=records, made=counts["made"], hidden=counts["hidden"])


def as_batches(new_records: Iterable[UpdateRecord]) -> Iterator[Batch]:
    """Turn the new records of an update back into batches."""
    for batch in record_blocks.as_batches(record.text for record in new_records):
        yield batch._replace(is_update=True)


def read_update(batches: list[Batch], settings: Settings, report: Report) -> list[UpdateRecord]:
    """Read and interpret the new records."""
    if not batches:
        return []
    results = interpret_batches(batches, _as_update_records, settings, report)
    return [record for _, records in results for record in records]


def _as_update_records(
    interpreted: Iterable[InterpretedRecord], settings: Settings
) -> list[UpdateRecord]:
    return [
        UpdateRecord(
            seq=item.seq,
            text=encoding.encode_source_record(item.record, item.origin),
            hashes=hash_record(item.authority, other_numbers_of(item.record, item.authority)),
        )
        for item in interpreted
    ]


def affected_records(
    db: Database, new_records: list[UpdateRecord], settings: Settings, limit: int
) -> list[UpdateRecord] | None:
    """List the stored records that the new ones can affect, and those that these depend on.

    Return None if there are more than `limit`.
    """
    search = _NeighbourSearch(db, settings, limit)
    changed = new_records + search.add(new_records, here=Role.OWN, there=Role.OWN)
    relinked = changed + search.add(changed, here=Role.OWN, there=Role.CITED)
    # Whether a reciprocal is supplied depends on what the record at the other end says.
    other_ends = search.add(relinked, here=Role.CITED, there=Role.OWN)
    search.add(other_ends, here=Role.CITED, there=Role.OWN)
    if len(search.found) > limit:
        return None
    return [search.found[seq] for seq in sorted(search.found)]


class _NeighbourSearch:
    """Collects stored records by the hashes that they share with others."""

    def __init__(self, db: Database, settings: Settings, limit: int) -> None:
        self._db = db
        self._settings = settings
        self._limit = limit
        self._contexts: dict[object, RecordContext] = {}
        self.found: dict[int, UpdateRecord] = {}

    def add(self, records: list[UpdateRecord], here: Role, there: Role) -> list[UpdateRecord]:
        """Add the records that have in `there` a hash that these have in `here`.

        Any record that shares a heading or number with an added one is added too.
        """
        added: list[UpdateRecord] = []
        while records and len(self.found) <= self._limit:
            hashes = {hash for record in records for hash in record.hashes.in_role(here)}
            seqs = source_records.find_by_hashes(self._db, sorted(hashes), there)
            room = self._limit + 1 - len(self.found)
            records = self._read(set(sorted(seqs - self.found.keys())[:room]))
            self.found.update({record.seq: record for record in records})
            added += records
            here = there = Role.OWN  # from now on, only the namesakes of those added
        return added

    def _read(self, seqs: set[int]) -> list[UpdateRecord]:
        interpreted = []
        for source in record_blocks.read_some(self._db, seqs):
            record, origin = encoding.decode_source_record(source.text)
            authority = interpret(record, self._settings, self._contexts)
            interpreted.append(
                InterpretedRecord(seq=source.seq, record=record, authority=authority, origin=origin)
            )
        return _as_update_records(interpreted, self._settings)


def apply_update(
    path: Path,
    base: StoredIndex,
    affected: list[UpdateRecord],
    new_records: list[UpdateRecord],
    settings: Settings,
    report: Report,
) -> bool:
    """Apply an update to the copy of `base` at `path`. Return whether that changed anything."""
    report.progress("Updating", 0, None, "")
    last_seq = record_blocks.last_seq(base.db)
    renumbered = [
        structs.replace(record, seq=seq) for seq, record in enumerate(new_records, last_seq + 1)
    ]
    together = affected + renumbered
    before = SilentReport()
    after = CollectingReport()
    with (
        _partial_index(affected, [], settings, before) as old,
        _partial_index(affected, renumbered, settings, after) as new,
        work_database(settings.jobs, path) as db,
    ):
        for message in after.messages:
            report.warn(message)
        counts = base.counts.copy()
        counts.update(stored_counts(after.counts))
        counts.subtract(stored_counts(before.counts))
        replaced = after.counts["replaced"] - before.counts["replaced"]
        report.counts.update(replaced=replaced, stored=counts["read"])
        # Only the versions that lost are in this, so a record that is not in it stays too.
        # The partial index numbered its records from 1.
        is_kept_by_seq = {
            together[position - 1].seq: is_kept
            for position, is_kept in new.execute("SELECT record_seq, is_kept FROM superseded")
        }
        if _changes_nothing(base.db, affected, renumbered, is_kept_by_seq):
            return False
        _update_records(db, affected, renumbered, is_kept_by_seq)
        counts.update(_update_entries(db, old, new))
        search_tables.count_languages(db, new)
        search_tables.count_languages(db, old, sign=-1)
        _update_retired_numbers(db, old, new)
        update_withdrawn_headings(db, old, new)
        fill_browse_pages(db, filing_for(settings.filing).letter)
        write_about(db, settings, counts, None)
    return True


@contextmanager
def _partial_index(
    stored: list[UpdateRecord], new_records: list[UpdateRecord], settings: Settings, report: Report
) -> Iterator[Database]:
    with work_database(settings.jobs) as db:
        create_tables(db, "index")
        if stored or new_records:
            stored_batches = record_blocks.as_batches(record.text for record in stored)
            batches = chain(stored_batches, as_batches(new_records))
            steps.load_records(db, batches, STORED, settings, report)
            steps.make_entries(db, STORED, settings, report)
        yield db


def _changes_nothing(
    db: Database,
    affected: list[UpdateRecord],
    new_records: list[UpdateRecord],
    is_kept_by_seq: dict[int, bool],
) -> bool:
    """Say whether an update leaves the same records in the same order, as `show` gives them."""
    staying = [
        source_records.as_earlier_version(record.text)
        if record.seq in is_kept_by_seq
        else record.text
        for record in affected + new_records
        if is_kept_by_seq.get(record.seq, True)
    ]
    if _contents(staying) != _contents(record.text for record in affected):
        return False
    # A record that is given again moves to the end, past any that the update does not affect.
    moved = [record.seq for record in affected if not is_kept_by_seq.get(record.seq, True)]
    seqs = {record.seq for record in affected}
    return not moved or all(each.seq in seqs for each in record_blocks.read_after(db, moved[0]))


def _contents(texts: Iterable[str]) -> list[bytes]:
    return list(map(encoding.source_record_content, texts))


def _update_records(
    db: Database,
    affected: list[UpdateRecord],
    new_records: list[UpdateRecord],
    is_kept_by_seq: dict[int, bool],
) -> None:
    added = [record for record in new_records if is_kept_by_seq.get(record.seq, True)]
    removed = [record for record in affected if not is_kept_by_seq.get(record.seq, True)]
    sources = (SourceRecord(seq=record.seq, text=record.text) for record in added)
    record_blocks.insert_blocks(db, record_blocks.AUTHORITIES, record_blocks.pack_blocks(sources))
    source_records.drop_superseded(db, is_kept_by_seq)
    db.executemany("DELETE FROM record_hash WHERE value = ?", _hash_rows(removed))
    db.executemany("INSERT INTO record_hash (value) VALUES (?)", _hash_rows(added))


def _hash_rows(records: list[UpdateRecord]) -> list[tuple[int]]:
    return sorted(
        (value,)
        for record in records
        for value in encoding.encode_record_hashes(record.hashes, record.seq)
    )


class _Items(Struct, frozen=True, kw_only=True):
    """What one of the two partial indexes has under a key."""

    key: Key
    is_new: bool = False
    record_items: str | None = None
    reference_items: str | None = None


def _differing_items(old: Database, new: Database) -> Iterator[tuple[_Items, _Items]]:
    """Pair the entries of two partial indexes by key, and yield the pairs that differ."""
    query = "SELECT key, ? AS is_new, record_items, reference_items FROM entry ORDER BY key"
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


def _update_entries(db: Database, old: Database, new: Database) -> Counter[str]:
    """Apply the difference between two partial indexes. Return how the counts change."""
    rows_before: list[EntryRow] = []
    rows_after: list[EntryRow] = []
    query = "SELECT number, key, item_kinds, record_items, reference_items FROM entry WHERE key = ?"
    for before, after in _differing_items(old, new):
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
        INSERT OR REPLACE INTO entry (number, key, item_kinds, record_items, reference_items)
        VALUES (?, ?, ?, ?, ?)
        """,
        (number, after.key, item_kinds, records, references),
    )
    return EntryRow(
        number=cursor.lastrowid or 0,
        key=after.key,
        item_kinds=item_kinds,
        record_items=records,
        reference_items=references,
    )


def _update_retired_numbers(db: Database, old: Database, new: Database) -> None:
    query = "SELECT * FROM retired_number"
    before = set(select_rows(old, RetiredRow, query))
    after = set(select_rows(new, RetiredRow, query))
    changed_pages = {row.page_digest for row in before - after}
    db.executemany(
        "DELETE FROM retired_number WHERE page_digest = ?", [(page,) for page in changed_pages]
    )
    added = (row for row in after if row not in before or row.page_digest in changed_pages)
    insert_rows(db, "retired_number", sorted(added, key=repr))  # in an order that never varies
