"""Bring the source records of an updated index up to date, with the hashes that find them."""

from itertools import zip_longest

from xrefgen.store import encoding
from xrefgen.store.connection import Database, attach_read_only, file_of, has_rows, select_value
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.store.xref.record_blocks import SourceRecord
from xrefgen.store.xref.update.new_records import NewRecords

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
    stored = {
        each.seq: each.text for each in changed_or_replaced if each.seq < new_records.first_seq
    }
    record_blocks.rewrite(db, stored)
    # Old records are removed first, so that the new ones can reuse their space in the file.
    source_records.drop_superseded(db, range(1, new_records.first_seq))
    db.execute("INSERT INTO main.given SELECT * FROM new.given")
    source_records.drop_superseded(db, range(new_records.first_seq, _MASK))
    source_records.save_numberings(db)
    _update_hashes(db, changed_or_replaced)
    first_removed = select_value(
        db, "SELECT record_seq FROM superseded UNION SELECT n FROM moved_block ORDER BY 1"
    )
    return min(new_records.first_seq, first_removed or _MASK, *stored)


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
        record_blocks.read_from(db, first_seq),
        record_blocks.read_from(other, first_seq),
        fillvalue=SourceRecord(seq=0, text=""),
    )
    content = encoding.source_record_content
    return all(content(one.text) == content(another.text) for one, another in pairs)
