"""List the control numbers that are no longer in use, with the headings that took their place."""

from xrefgen.filing.keys import id_in_address, page_digest
from xrefgen.store.build.linking import index_record_numbers
from xrefgen.store.connection import Database, has_rows, select_value
from xrefgen.store.encoding import (
    ITEM_SEPARATOR_SQL,
    LIST_SEPARATOR_SQL,
    REFERENCE_ITEM_SQL,
    STATED,
)
from xrefgen.tracing.identifiers import normalise_control_number

# The headings that a 682 names are trusted before a record that lists the number as cancelled.
_DELETED_RECORDS = f"""
    INSERT INTO retired_number (id, number, organisation, page_digest, key, notes, replacements)
    SELECT id, number, organisation, page_digest(id, organisation, distinction), key,
        (
            SELECT group_concat({REFERENCE_ITEM_SQL}, {ITEM_SEPARATOR_SQL}) FROM (
                SELECT *, {STATED} AS item_kind, '' AS target, deleted.language FROM reference
                WHERE kind = '' AND record_seq = deleted.record_seq AND type = 'note'
                  AND hidden = ''
            ) item
        ),
        coalesce(
            (
                SELECT group_concat(key, {LIST_SEPARATOR_SQL}) FROM linked_mention
                WHERE record_seq = deleted.record_seq AND hidden = ''
            ),
            (
                SELECT group_concat(successor.key, {LIST_SEPARATOR_SQL})
                FROM record_number inherited JOIN record successor USING (record_seq)
                WHERE inherited.number = deleted.number AND inherited.merged_id <> ''
                  AND inherited.organisation = deleted.organisation
                  AND successor.status <> 'deleted'
            )
        )
    FROM record deleted
    WHERE status = 'deleted' AND (id <> '' OR distinction <> '') AND NOT is_superseded
"""

# Only a number from the same agency can have been the 001 of a record in this file.
_MERGED_RECORDS = f"""
    INSERT INTO retired_number (id, number, organisation, page_digest, key, replacements)
    SELECT id_in_address(inherited.merged_id) AS merged, normalise_control_number(merged_id),
           inherited.organisation, page_digest(inherited.merged_id, inherited.organisation), '',
           group_concat(successor.key, {LIST_SEPARATOR_SQL})
    FROM record_number inherited JOIN record successor USING (record_seq)
    WHERE inherited.merged_id <> '' AND inherited.organisation = successor.organisation
      AND successor.status <> 'deleted'
      AND NOT EXISTS (
          SELECT * FROM record_number own
          WHERE own.number = inherited.number AND own.organisation = inherited.organisation
            AND own.merged_id = ''
      )
    GROUP BY merged, inherited.organisation
"""

# The page at a former address says what the current version's page says, or leads there.
_FORMER_ADDRESSES = """
    INSERT INTO retired_number (id, number, organisation, page_digest, key, notes, replacements)
    SELECT former.id, former.number, former.organisation, former.page_digest,
           coalesce(retired.key, ''), retired.notes,
           CASE WHEN record.status = 'deleted' THEN retired.replacements ELSE record.key END
    FROM former_address former
    JOIN record USING (record_seq)
    LEFT JOIN retired_number retired
        ON retired.page_digest = page_digest(record.id, record.organisation, record.distinction)
"""

# The page at an address that several records would have lists them. It has no number, since it is
# not what a search for that number should find.
_SHARED_ADDRESSES = f"""
    INSERT INTO retired_number (id, number, organisation, page_digest, key, replacements)
    SELECT id, '', organisation, page_digest(id, organisation), '',
           group_concat(key, {LIST_SEPARATOR_SQL})
    FROM (
        SELECT shared.id, shared.organisation,
               CASE WHEN record.status <> 'deleted' THEN record.key END AS key
        FROM shared_address shared JOIN record USING (record_seq)
        ORDER BY key
    )
    GROUP BY id, organisation
"""


def fill_retired_numbers(db: Database) -> None:
    """Fill the table `retired_number`."""
    db.create_function("page_digest", -1, page_digest, deterministic=True)
    db.create_function("id_in_address", 1, id_in_address, deterministic=True)
    db.create_function("normalise_control_number", 1, normalise_control_number, deterministic=True)
    has_deletions = select_value(db, "SELECT 1 FROM record WHERE status = 'deleted'")
    if has_deletions or has_rows(db, "merged_record"):
        index_record_numbers(db)
        db.execute(_DELETED_RECORDS)
        db.execute(_MERGED_RECORDS)
    db.execute(_FORMER_ADDRESSES)
    db.execute(_SHARED_ADDRESSES)
