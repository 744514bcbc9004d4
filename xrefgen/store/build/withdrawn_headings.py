"""Keep the numbers and headings that are no longer in use, with what replaced them."""

from msgspec import Struct

from xrefgen.store import cache_encoding
from xrefgen.store.build import search_tables
from xrefgen.store.build.linking import index_record_numbers
from xrefgen.store.cache_encoding import (
    ITEM_SEPARATOR_SQL,
    LIST_SEPARATOR_SQL,
    REFERENCE_ITEM_SQL,
    STATED,
)
from xrefgen.store.connection import Database, has_rows, insert_rows, select_rows, select_value
from xrefgen.store.read.index_reader import RetiredRow
from xrefgen.tracing.heading_details import HeadingDetails

_WITHDRAWN_HEADINGS = f"""
    INSERT INTO withdrawn_heading (key, page_digest, record_items)
    SELECT as_withdrawn(key), page_digest(id, organisation, distinction),
           {cache_encoding.RECORD_ITEM_SQL}
    FROM (
        SELECT key, id, organisation, is_superseded, vocabulary, distinction, 0 AS item_kind,
               searched_details(details) AS details
        FROM record
        WHERE status = 'deleted' AND id <> '' AND NOT is_superseded AND text_of(key) <> ''
    ) item
"""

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


class _WithdrawnRow(Struct, frozen=True, kw_only=True, order=True):
    """A row without its number, which differs between indexes."""

    key: str
    page_digest: str
    record_items: str


def fill_withdrawn_headings(db: Database) -> None:
    db.create_function("searched_details", 1, _searched_details, deterministic=True)
    db.execute(_WITHDRAWN_HEADINGS)


def update_withdrawn_headings(db: Database, old: Database, new: Database) -> None:
    """Apply the difference between two partial indexes to the whole, and to its search tables."""
    query = "SELECT key, page_digest, record_items FROM withdrawn_heading"
    before = set(select_rows(old, _WithdrawnRow, query))
    after = set(select_rows(new, _WithdrawnRow, query))
    changed_keys = sorted({row.key for row in before ^ after})
    removed = search_tables.withdrawn_search_data(db, changed_keys)
    db.executemany(
        "DELETE FROM withdrawn_heading WHERE key = ? AND page_digest = ?",
        [(row.key, row.page_digest) for row in sorted(before - after)],
    )
    insert_rows(db, "withdrawn_heading", sorted(after - before))
    added = search_tables.withdrawn_search_data(db, changed_keys)
    search_tables.exchange_search_data(db, removed, added)


def fill_retired_numbers(db: Database) -> None:
    has_deletions = select_value(db, "SELECT 1 FROM record WHERE status = 'deleted'")
    if has_deletions or has_rows(db, "merged_record"):
        index_record_numbers(db)
        db.execute(_DELETED_RECORDS)
        db.execute(_MERGED_RECORDS)
    db.execute(_FORMER_ADDRESSES)
    db.execute(_SHARED_ADDRESSES)


def update_retired_numbers(db: Database, old: Database, new: Database) -> None:
    query = "SELECT * FROM retired_number"
    before = set(select_rows(old, RetiredRow, query))
    after = set(select_rows(new, RetiredRow, query))
    changed_pages = {row.page_digest for row in before - after}
    db.executemany(
        "DELETE FROM retired_number WHERE page_digest = ?", [(page,) for page in changed_pages]
    )
    added = (row for row in after if row not in before or row.page_digest in changed_pages)
    insert_rows(db, "retired_number", sorted(added, key=repr))  # in an order that never varies


def _searched_details(encoded: str) -> str:
    """Keep of a deleted record's details only its numbers, and a heading that a term replaced."""
    details = cache_encoding.decode_heading_details(encoded)
    return cache_encoding.to_json(
        HeadingDetails(
            numbers=details.numbers,
            official=details.official,
            hides_official=bool(details.official),  # a deleted record makes no see reference
        )
    )
