"""Write a stored index: update a copy of the old one if that is quicker, or else build it.

An update indexes the affected records as they were and as they will be, and applies the difference
between those two partial indexes. An entry is a list of items, each of which comes from one record
and depends only on that record's neighbours. An entry at the edge of the affected records may be
incomplete, but it is incomplete in the same way both times, so it makes no difference.
"""

import os
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice, zip_longest
from pathlib import Path

from msgspec import Struct

from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.reading.reader import Batch
from xrefgen.report import CollectingReport, DeferredReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build import catalogue_matching, search_tables
from xrefgen.store.build.catalogue_loading import load_catalogue
from xrefgen.store.build.entry_table import fill_browse_pages
from xrefgen.store.build.local_term_rows import (
    check_local_terms,
    count_term_uses,
    counted_term_uses,
)
from xrefgen.store.build.pipeline import build_index, make_entries
from xrefgen.store.build.search_tables import EntryRow, count_languages
from xrefgen.store.build.withdrawn_headings import update_retired_numbers, update_withdrawn_headings
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    file_of,
    has_rows,
    select_rows,
    select_value,
    small_work_database,
    translate_database_errors,
    work_database,
    work_folder,
)
from xrefgen.store.index_types import STORED
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import warn_if_disk_is_short
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import catalogue_update, source_records
from xrefgen.store.xref.affected_records import AffectedRecords, NewRecords
from xrefgen.store.xref.file_format import About, SourceRecord, write_about
from xrefgen.store.xref.index_settings import IndexSettings
from xrefgen.store.xref.neighbours import TooManyRecords, record_limit
from xrefgen.store.xref.stored_index import StoredIndex, cache_stamp
from xrefgen.store.xref.withdrawals import FullExport

_ENTRIES_AT_A_TIME = 2000

# The entries that differ between a partial index and the one that is attached to it as `earlier`.
_DIFFERING_ENTRIES = """
    SELECT key, new.title_count,
           old.record_items AS old_records, old.reference_items AS old_references,
           new.record_items AS new_records, new.reference_items AS new_references
    FROM (SELECT key FROM earlier.entry UNION SELECT key FROM main.entry)
    LEFT JOIN earlier.entry old USING (key)
    LEFT JOIN main.entry new USING (key)
    WHERE old_records IS NOT new_records OR old_references IS NOT new_references
    ORDER BY key
"""

_MASK = cache_encoding.RECORD_SEQ_MASK


class _Difference(Struct, frozen=True, kw_only=True):
    key: Key
    title_count: int | None
    old_records: str | None
    old_references: str | None
    new_records: str | None
    new_references: str | None


def write_stored_index(inputs: Inputs, path: Path) -> bool:
    """Write the index of the inputs into an empty file. Return whether it differs from the base."""
    base = inputs.base
    if base is None or not _can_be_updated(base, inputs):
        _build_afresh(inputs, inputs.batches(), path)
        return True
    limit = record_limit(base.counts["read"])
    unread = inputs.batches_after_base()
    with small_work_database() as db:
        with translate_database_errors(base.name):
            new_records = NewRecords(db, base)
            new_records.read(unread, limit, inputs.settings, inputs.report)
            if len(new_records.changed_seqs) <= limit:
                with suppress(TooManyRecords):
                    return _apply_update(inputs, base, new_records, limit, path)
        inputs.report.counts["repeated"] -= new_records.repeat_count
        for name in ("read", "made", "hidden", "auxiliary"):
            del inputs.report.counts[name]  # they are about to be counted again
        os.truncate(path, 0)
        _build_afresh(inputs, chain(base.records(), new_records.as_batches(), unread), path)
    return True


def _can_be_updated(base: StoredIndex, inputs: Inputs) -> bool:
    if inputs.settings.titles:  # any title may give a heading another form
        return False
    # A new catalogue must be in files, since it is read again if the update becomes a full build.
    can_change_catalogue = bool(base.titles() and inputs.catalogue_checksums)
    if inputs.reason_to_rebuild(can_change_catalogue):
        return False
    # A local term that names a record by number changes with the heading of that record.
    if inputs.settings.prefer != base.index_settings.prefer:
        return False
    # Each record that is given again takes a new number, and only a build starts again from 1.
    with translate_database_errors(base.name):
        return source_records.last_seq(base.db) < _MASK // 2


def _build_afresh(inputs: Inputs, batches: Iterable[Batch], path: Path) -> None:
    report = inputs.report
    export = None
    if inputs.base and inputs.settings.full_export:
        export = FullExport(inputs.base.name, inputs.settings)
        batches = export.withdraw_stored(batches)
    warn_if_disk_is_short(inputs.sources, report, path)
    with build_index(batches, STORED, inputs.settings, report, inputs.titles(), path) as store:
        if export:
            export.count_withdrawals(store.db, report)
        counts = Counter(store.counts()) + _stored_counts(report.counts)
        counts.update(store.vocabulary_counts())
        counts["titles"] = report.counts["titles"]
        _write_about(store.db, inputs, counts)
        report.counts["stored"] = counts["read"]


def _stored_counts(counts: Counter[str]) -> Counter[str]:
    records = counts["read"] - counts["replaced"] - counts["unmatched"]
    return Counter(read=records, made=counts["made"], hidden=counts["hidden"])


def _write_about(db: Database, inputs: Inputs, counts: Counter[str]) -> None:
    about = About(
        settings=IndexSettings.of(inputs.settings).as_json(),
        derivation=cache_stamp(inputs.settings.filing),
        counts=dict(sorted(counts.items())),
        catalogue=inputs.catalogue_checksums,
        # A stored index that does not come first may have overruled the files before it.
        given=inputs.given.checksums if len(inputs.stored) == bool(inputs.base) else {},
        schemes=sorted(inputs.schemes.values()),
    )
    write_about(db, about)


def _apply_update(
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
        counts = _link_both(affected, before, after, base.counts, report)
        if export:
            export.count_withdrawals(after, report)
        first_seq = _update_records(db, new_records, affected.changed_or_replaced, after)
        has_new_file = inputs.given.checksums != base.given_checksums
        has_changed = (
            has_new_catalogue or has_new_file or not _have_same_records(db, base.db, first_seq)
        )
        if has_catalogue:
            db.commit()
            catalogue_update.copy_usage(before, base.path)
            catalogue_update.copy_usage(after, path)
        for partial_index in (before, after):
            if make_entries(partial_index, scope, settings, SilentReport(), has_catalogue):
                raise TooManyRecords  # all that is above and below those headings may be affected
        counts.update(_apply_difference(db, before, after, settings))
        catalogue_update.update_title_counts(db, usage_changes, after)
        if settings.prefer:
            check_local_terms(counted_term_uses(db), after, settings, report)
        _write_about(db, inputs, counts)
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
    counts.update(_stored_counts(report_after.counts))
    counts.subtract(_stored_counts(report_before.counts))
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
    with work_database(inputs.settings.jobs, path) as db:
        if has_new_catalogue:
            db.execute("DELETE FROM main.title")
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
    before.commit()
    attach_read_only(after, file_of(before, "main"), "earlier")
    differing = select_rows(after, _Difference, _DIFFERING_ENTRIES)
    rows_changed = db.total_changes
    counts: Counter[str] = Counter()
    while differences := list(islice(differing, _ENTRIES_AT_A_TIME)):
        counts.update(_update_entries(db, differences))
    if db.total_changes != rows_changed:
        fill_browse_pages(db, filing_for(settings.filing).letter)
    update_retired_numbers(db, before, after)
    update_withdrawn_headings(db, before, after)
    for count in (count_languages, count_term_uses):
        count(db, after)
        count(db, before, sign=-1)
    return counts


def _update_entries(db: Database, differences: list[_Difference]) -> Counter[str]:
    rows_before: list[EntryRow] = []
    rows_after: list[EntryRow] = []
    query = "SELECT number, key, item_kinds, record_items, reference_items FROM entry WHERE key = ?"
    for difference in differences:
        stored = next(select_rows(db, EntryRow, query, (difference.key,)), None)
        if stored:
            rows_before.append(stored)
        if updated := _update_entry(db, stored, difference):
            rows_after.append(updated)
    removed = search_tables.search_data_for(rows_before)
    added = search_tables.search_data_for(rows_after)
    search_tables.exchange_search_data(db, removed, added)
    added.counts.subtract(removed.counts)
    return added.counts


def _update_entry(
    db: Database, stored: EntryRow | None, difference: _Difference
) -> EntryRow | None:
    """Exchange the items of one entry. Return its new row, or None if nothing is left of it."""
    records = cache_encoding.exchange_items(
        stored.record_items if stored else None, difference.old_records, difference.new_records
    )
    references = cache_encoding.exchange_items(
        stored.reference_items if stored else None,
        difference.old_references,
        difference.new_references,
    )
    number = stored.number if stored else None
    if not records and not references:
        db.execute("DELETE FROM entry WHERE number = ?", (number,))
        return None
    item_kinds = cache_encoding.item_kinds_in(records, references)
    cursor = db.execute(
        """
        INSERT INTO entry (number, key, item_kinds, title_count, record_items, reference_items)
        VALUES (?, ?, ?, ?, ?, ?)
        ON CONFLICT (number) DO UPDATE SET item_kinds = excluded.item_kinds,
            record_items = excluded.record_items, reference_items = excluded.reference_items
        """,
        (number, difference.key, item_kinds, difference.title_count, records, references),
    )
    return EntryRow(
        number=number or cursor.lastrowid or 0,
        key=difference.key,
        item_kinds=item_kinds,
        record_items=records,
        reference_items=references,
    )


def _update_records(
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


def _have_same_records(db: Database, other: Database, first_seq: int) -> bool:
    """Say whether two indexes have the same records in the same order, from a number on."""
    pairs = zip_longest(
        source_records.read_all(db, start=first_seq),
        source_records.read_all(other, start=first_seq),
        fillvalue=SourceRecord(seq=0, text=""),
    )
    return all(one.without_file_name == another.without_file_name for one, another in pairs)
