"""Fill the entries of a stored index in little disk space.

SQLite holds all of a sort on disk until its last row is written, and the work tables are as large
again. So the entries are sorted in parts, and each work table is emptied once it has been used.
"""

from itertools import pairwise

from xrefgen.filing.keys import LAST_KEY, NO_KEY
from xrefgen.store.build.entry_table import fill_entries
from xrefgen.store.build.parallel import Task, in_background
from xrefgen.store.connection import Database, select_column, select_value
from xrefgen.store.models import Scope, Section

WORTH_SORTING_IN_PARTS = 20_000  # records
# Where each part ends, as a share of all the entries. The index grows meanwhile, so they shrink.
_PART_ENDS = (0.40, 0.76)
_SAMPLE_ROWS = 2000

# A record and its variants are filed under its own key, and each reference under the traced key.
_SAMPLE_KEYS = """
    WITH RECURSIVE sample (place) AS (
        SELECT 1 UNION ALL SELECT place + :step FROM sample WHERE place < :last
    ),
    sampled_reference AS (SELECT * FROM resolved_reference WHERE reference_id IN sample)
    SELECT key FROM record WHERE record_seq IN sample
    UNION ALL SELECT own_key FROM sampled_reference
    UNION ALL SELECT other_key FROM sampled_reference
    ORDER BY 1
"""


def fill_stored_entries(
    db: Database, scope: Scope, hide: tuple[str, ...], only_used: bool, record_hashes: Task
) -> None:
    """Fill `entry`, and `record_hash` meanwhile. Of the work tables, only deleted records stay."""
    db.executescript("""
        DROP INDEX work.record_key;
        DELETE FROM record_number;
        DELETE FROM cited_number;
    """)
    create_key_index = select_value(db, "SELECT sql FROM sqlite_master WHERE name = 'entry_key'")
    db.execute("DROP INDEX entry_key")
    first, *others = _parts(db)
    with in_background(db, [record_hashes]):
        fill_entries(db, scope, hide, only_used, first)
    db.executescript("DELETE FROM unsorted_record_hashes")
    for part in others:
        # Only a reciprocal that files under its source asks for one of these.
        db.execute("DELETE FROM stated_see_also WHERE source < ?", (part.start,))
        db.commit()
        fill_entries(db, scope, hide, only_used, part)
    db.executescript("""
        DELETE FROM reference;
        DELETE FROM link;
        DELETE FROM stated_see_also;
        DELETE FROM record WHERE status <> 'deleted';
    """)
    db.execute(create_key_index)


def _parts(db: Database) -> list[Section]:
    """Divide the entries that are to be made, by a sample of their keys."""
    records = select_value(db, "SELECT coalesce(max(record_seq), 0) FROM record")
    ends = []
    if records >= WORTH_SORTING_IN_PARTS:
        references = select_value(db, "SELECT coalesce(max(rowid), 0) FROM reference")
        last = max(records, references)
        parameters = {"step": last // _SAMPLE_ROWS + 1, "last": last}
        if sample := list(select_column(db, _SAMPLE_KEYS, parameters)):
            ends = [sample[int(share * len(sample))] for share in _PART_ENDS]
    return [Section(start=start, end=end) for start, end in pairwise([NO_KEY, *ends, LAST_KEY])]
