"""List the headings of deleted records, which a search finds although no index lists them."""

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.store import encoding
from xrefgen.store.build import search_tables
from xrefgen.store.connection import Database, insert_rows, select_rows
from xrefgen.tracing.heading_details import HeadingDetails

_FILL = f"""
    INSERT INTO withdrawn_heading (key, page_digest, record_items)
    SELECT as_withdrawn(key), page_digest(id, organisation, distinction),
           {encoding.RECORD_ITEM_SQL}
    FROM (
        SELECT key, id, organisation, is_superseded, vocabulary, distinction, 0 AS item_kind,
               searched_details(details) AS details
        FROM record
        WHERE status = 'deleted' AND id <> '' AND NOT is_superseded AND text_of(key) <> ''
    ) item
"""


class _WithdrawnRow(Struct, frozen=True, kw_only=True, order=True):
    """A row of `withdrawn_heading`, without its number."""

    key: str
    page_digest: str
    record_items: str


def fill_withdrawn_headings(db: Database) -> None:
    """Fill the table `withdrawn_heading`."""
    db.create_function("as_withdrawn", 1, keys.as_withdrawn, deterministic=True)
    db.create_function("page_digest", 3, keys.page_digest, deterministic=True)
    db.create_function("text_of", 1, keys.text_of, deterministic=True)
    db.create_function("searched_details", 1, _searched_details, deterministic=True)
    db.execute(_FILL)


def _searched_details(encoded: str) -> str:
    """Keep of a deleted record's details only its numbers, and a heading that a term replaced."""
    details = encoding.decode_heading_details(encoded)
    return encoding.to_json(
        HeadingDetails(
            numbers=details.numbers,
            official=details.official,
            hides_official=bool(details.official),  # a deleted record makes no see reference
        )
    )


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
