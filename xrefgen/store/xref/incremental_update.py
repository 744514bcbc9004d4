"""Update a stored index: index the affected records before and after, and apply the difference.

An entry is a list of items, each of which comes from one record and depends only on that record's
neighbours. An entry at the edge of the affected records may be incomplete, but it is incomplete in
the same way both times, so it makes no difference.
"""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from heapq import merge
from itertools import groupby, islice, zip_longest
from pathlib import Path

from msgspec import Struct

from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.report import CollectingReport, DeferredReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.build import catalogue_matching, search_tables
from xrefgen.store.build.catalogue_loading import load_catalogue
from xrefgen.store.build.entry_table import fill_browse_pages
from xrefgen.store.build.local_term_rows import (
    check_local_terms,
    count_term_uses,
    counted_term_uses,
)
from xrefgen.store.build.pipeline import make_entries
from xrefgen.store.build.search_tables import EntryRow, count_languages
from xrefgen.store.build.withdrawn_headings import update_withdrawn_headings
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    file_of,
    has_rows,
    insert_rows,
    select_rows,
    select_value,
    small_work_database,
    work_database,
    work_folder,
)
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import STORED
from xrefgen.store.read.index_reader import RetiredRow
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import catalogue_update, source_records
from xrefgen.store.xref.affected_records import AffectedRecords
from xrefgen.store.xref.file_format import SourceRecord, write_about
from xrefgen.store.xref.full_export import FullExport
from xrefgen.store.xref.new_records import NewRecords
from xrefgen.store.xref.stored_index import StoredIndex, about_index, stored_counts


def apply_update(
    inputs: Inputs, base: StoredIndex, new_records: NewRecords, limit: int, path: Path
) -> bool:
    """Write the updated index to `path`. Return whether it differs from `base`.

    If it affects over `limit` records, raise `TooManyRecords` and report nothing.
    """
    settings = inputs.settings
    report = DeferredReport(inputs.report)
    report.progress("Updating", 0, None, "")
    has_catalogue = base.titles() is not None
    has_new_catalogue = inputs.has_other_catalogue()
    export = FullExport(base.name, settings) if settings.full_export else None
    scope = STORED._replace(variant_forms=has_catalogue)
    affected = AffectedRecords(base.db, scope, settings, limit, work_folder(new_records.db))
    affected.add_update(new_records, export)

    shutil.copyfile(base.path, path)
    base.check_unchanged()
    usage_changes = []
    if not has_new_catalogue:
        report.counts["titles"] = base.counts["titles"]
    if has_catalogue:
        usage_changes = _update_usage(inputs, base, affected, has_new_catalogue, path, report)
        affected.add_usage_changes(usage_changes)

    with (
        _partial_index() as before,
        _partial_index() as after,
        work_database(settings.jobs, path) as db,
    ):
        create_tables(db, "update")
        counts = _link_both(affected, before, after, base.counts, report)
        if export:
            export.count_withdrawals(after, report)
        first_seq = update_records(db, new_records, affected.changed_or_replaced, after)
        has_new_file = inputs.given.checksums != base.given_checksums
        has_changed = (
            has_new_catalogue or has_new_file or not have_same_records(db, base.db, first_seq)
        )
        if has_catalogue:
            db.commit()
            catalogue_update.copy_usage(before, base.path)
            catalogue_update.copy_usage(after, path)
        for partial_index in (before, after):
            make_entries(partial_index, scope, settings, SilentReport(), only_used=has_catalogue)
        counts.update(_apply_difference(db, before, after, settings))
        catalogue_update.update_title_counts(db, usage_changes, after)
        if settings.prefer:
            check_local_terms(counted_term_uses(db), after, settings, report)
        write_about(
            db, about_index(settings, counts, inputs.catalogue_checksums, inputs.given.checksums)
        )
    report.release()
    return has_changed


def _link_both(
    affected: AffectedRecords,
    before: Database,
    after: Database,
    counts: Counter[str],
    report: Report,
) -> Counter[str]:
    """Link the records in both partial indexes. Return the index's counts as they now are."""
    report_before = SilentReport()
    report_after = CollectingReport()
    affected.load_before(before, report_before)
    affected.load_after(after, report_after)
    for message in report_after.messages:
        report.warn(message, about="records")
    counts = counts.copy()
    counts.update(stored_counts(report_after.counts))
    counts.subtract(stored_counts(report_before.counts))
    counts["titles"] = report.counts["titles"]
    replaced = report_after.counts["replaced"] - report_before.counts["replaced"]
    replaced -= affected.repeats_taken_as_changed  # counted as repeats when they were read
    report.counts.update(replaced=max(replaced, 0), stored=counts["read"])
    return counts


@contextmanager
def _partial_index() -> Iterator[Database]:
    with small_work_database() as db:
        create_tables(db, "index")
        yield db


def _update_usage(
    inputs: Inputs,
    base: StoredIndex,
    affected: AffectedRecords,
    has_new_catalogue: bool,
    path: Path,
    report: Report,
) -> list[catalogue_update.UsageChange]:
    """Bring up to date which headings the catalogue uses, and return what changes."""
    with work_database(inputs.settings.jobs, path) as db:
        create_tables(db, "update")
        if has_new_catalogue:
            catalogue_update.forget_titles(db)
            load_catalogue(db, inputs.titles() or (), inputs.settings, report, save=True)
            catalogue_matching.save_catalogue(db)
            affected.add_catalogue_values(catalogue_update.values_new_to_catalogue(db))
        db.commit()
        # The records as they were need work tables of their own.
        with work_database(path=path) as before:
            affected.load_before(before, SilentReport())
            catalogue_matching.count_authorities(before, sign=-1)
            before.commit()
        if has_new_catalogue:
            catalogue_matching.list_catalogue_values(db)
        affected.load_after(db, SilentReport())
        attach_read_only(db, base.path, "base")
        changes = catalogue_update.update_usage(db, has_new_catalogue, report)
        db.commit()
        return changes


def _apply_difference(
    db: Database, before: Database, after: Database, settings: Settings
) -> Counter[str]:
    """Apply the difference between two partial indexes. Return how the counts change."""
    rows_changed = db.total_changes
    counts = update_entries(db, before, after)
    if db.total_changes != rows_changed:
        fill_browse_pages(db, filing_for(settings.filing).letter)
    update_retired_numbers(db, before, after)
    update_withdrawn_headings(db, before, after)
    for count in (count_languages, count_term_uses):
        count(db, after)
        count(db, before, sign=-1)
    return counts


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


_MASK = encoding.RECORD_SEQ_MASK


def update_records(
    db: Database, new_records: NewRecords, changed_or_replaced: list[SourceRecord], after: Database
) -> int:
    """Add the new records, and remove the versions that lost. Return the lowest seq that changed.

    `changed_or_replaced` has the changed records and the stored ones that they may replace, as the
    update leaves them. `after` is the partial index that they are in.
    """
    new_records.db.commit()
    after.commit()
    attach_read_only(db, file_of(new_records.db, "main"), "new")
    attach_read_only(db, file_of(new_records.db, "work"), "new_work")
    attach_read_only(db, file_of(after, "work"), "after")
    db.executescript("""
        INSERT INTO moved_record (stored_seq, record_seq)
        SELECT stored_seq, max(record_seq) FROM new_work.repeated_record GROUP BY stored_seq;

        -- After a full export nearly every block has moved whole, and need not be unpacked.
        INSERT INTO moved_block (n)
        SELECT n FROM (SELECT n, lead(n) OVER (ORDER BY n) AS next FROM main.given)
        WHERE next - n = (
            SELECT count(*) FROM moved_record WHERE stored_seq >= n AND stored_seq < next
        );

        INSERT INTO superseded (record_seq, is_kept)
        SELECT record_seq, is_kept FROM after.superseded
        UNION ALL
        SELECT stored_seq, 0 FROM moved_record
        WHERE (SELECT max(n) FROM main.given WHERE n <= stored_seq) NOT IN moved_block
        UNION ALL
        SELECT record_seq, 0 FROM new_work.repeated_record  -- given more than once
        WHERE record_seq <> (
            SELECT record_seq FROM moved_record WHERE stored_seq = repeated_record.stored_seq
        );

        DELETE FROM main.given WHERE n IN moved_block;
        INSERT INTO renumbered SELECT * FROM after.renumbered;
    """)
    stored = [each for each in changed_or_replaced if each.seq < new_records.first_seq]
    source_records.rewrite(db, stored)
    # Old records are removed first, so that the new ones can reuse their space in the file.
    source_records.drop_superseded(db, range(1, new_records.first_seq))
    db.execute("INSERT INTO main.given SELECT * FROM new.given")
    source_records.drop_superseded(db, range(new_records.first_seq, _MASK))
    source_records.save_numberings(db)
    _update_hashes(db, changed_or_replaced)
    first_removed = select_value(
        db, "SELECT record_seq FROM superseded UNION SELECT n FROM moved_block ORDER BY 1"
    )
    return min(new_records.first_seq, first_removed or _MASK, *(each.seq for each in stored))


def _update_hashes(db: Database, changed_or_replaced: list[SourceRecord]) -> None:
    """Give the moved records' hashes their new numbers, and write the changed ones' anew."""
    db.executemany(
        "INSERT INTO changed_or_replaced_record (record_seq) VALUES (?)",
        [(each.seq,) for each in changed_or_replaced],
    )
    if has_rows(db, "moved_record"):
        # To write the table anew takes a third as long as to change most of its rows.
        db.executescript(f"""
            INSERT INTO moved_run (first_seq, distance)
            SELECT stored_seq, record_seq - stored_seq FROM moved_record moved
            WHERE record_seq - 1 IS NOT (
                SELECT record_seq FROM moved_record WHERE stored_seq = moved.stored_seq - 1
            )
            UNION ALL
            SELECT stored_seq + 1, 0 FROM moved_record
            WHERE stored_seq + 1 NOT IN (SELECT stored_seq FROM moved_record);

            INSERT INTO renumbered_hash (value)
            SELECT value + coalesce((
                SELECT distance FROM moved_run WHERE first_seq <= value & {_MASK}
                ORDER BY first_seq DESC LIMIT 1
            ), 0)
            FROM record_hash;

            DELETE FROM record_hash;
            INSERT INTO record_hash SELECT * FROM renumbered_hash;
        """)
    if changed_or_replaced:
        db.executescript(f"""
            DELETE FROM record_hash WHERE value & {_MASK} IN changed_or_replaced_record;

            INSERT INTO record_hash (value)
            SELECT hash.value FROM after.unsorted_record_hashes batch, json_each(batch.json) hash
            WHERE hash.value & {_MASK} IN changed_or_replaced_record
              AND hash.value & {_MASK} NOT IN (SELECT record_seq FROM superseded WHERE NOT is_kept)
            ORDER BY hash.value;
        """)


def have_same_records(db: Database, other: Database, first_seq: int) -> bool:
    """Say whether two indexes have the same records in the same order, from a number on."""
    pairs = zip_longest(
        source_records.read_all(db, start=first_seq),
        source_records.read_all(other, start=first_seq),
        fillvalue=SourceRecord(seq=0, text=""),
    )
    return all(one.without_file_name == another.without_file_name for one, another in pairs)
