"""Work out how an update changes which headings the catalogue uses.

The index counts what its records have in common with the catalogue, and an update takes away and
adds those of the records that it affects. Only the titles that this concerns are matched again.
`db` is the copy that is being updated, to which the old index is attached as `base`.
"""

from pathlib import Path
from typing import NamedTuple

from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.build import catalogue_matching
from xrefgen.store.build.catalogue_matching import warn_of_lost_headings
from xrefgen.store.connection import Database, attach_read_only, select_column, select_rows

_DROP_UNCOUNTED = """
    DELETE FROM authority_form WHERE copies <= 0 OR matching_form NOT IN catalogue_value;
    DELETE FROM authority_number WHERE copies <= 0 OR number NOT IN catalogue_value;
    DELETE FROM broader_term WHERE copies = 0;
"""


def _differing_rows(table: str) -> str:
    """Return a query for the rows of a table that only the old index has, or only the new."""
    return f"""
        SELECT * FROM (SELECT * FROM main.{table} EXCEPT SELECT * FROM base.{table})
        UNION ALL
        SELECT * FROM (SELECT * FROM base.{table} EXCEPT SELECT * FROM main.{table})
    """


_LOAD_TITLES_TO_MATCH_AGAIN = f"""
    INSERT INTO changed_value (value)
    SELECT matching_form FROM ({_differing_rows("authority_form")})
    UNION SELECT number FROM ({_differing_rows("authority_number")});

    -- A heading in a title is matched by its form only if its number is not known.
    INSERT OR IGNORE INTO changed_value (value)
    SELECT matching_form FROM saved_catalogue_form
    WHERE is_whole AND (title_seq, field) IN (
        SELECT title_seq, field FROM saved_catalogue_number WHERE number IN changed_value
    );

    INSERT INTO recounted_heading (key)
    SELECT key FROM authority_form WHERE matching_form IN changed_value
    UNION SELECT key FROM base.authority_form WHERE matching_form IN changed_value
    UNION SELECT key FROM authority_number WHERE number IN changed_value
    UNION SELECT key FROM base.authority_number WHERE number IN changed_value;

    -- Those headings need all their titles, in whatever form. A lost heading needs its warning.
    INSERT INTO recounted_title (title_seq)
    SELECT title_seq FROM saved_catalogue_form WHERE matching_form IN (
        SELECT value FROM changed_value
        UNION SELECT matching_form FROM authority_form WHERE key IN recounted_heading
        UNION SELECT matching_form FROM record_in_catalogue
        WHERE record_seq IN (SELECT record_seq FROM record WHERE status = 'deleted')
    )
    UNION
    SELECT title_seq FROM saved_catalogue_number
    WHERE number IN (SELECT number FROM authority_number WHERE key IN recounted_heading);

    INSERT INTO catalogue_form
    SELECT * FROM saved_catalogue_form WHERE title_seq IN recounted_title;
    INSERT INTO catalogue_number
    SELECT * FROM saved_catalogue_number WHERE title_seq IN recounted_title;
"""

_KEEP_OTHER_COUNTS = """
    DELETE FROM used_heading WHERE key NOT IN recounted_heading;
    INSERT INTO used_heading (key, title_count, form_to_search)
    SELECT key, title_count, form_to_search FROM base.saved_usage
    WHERE title_count > 0 AND key NOT IN recounted_heading;
"""

_USAGE_CHANGES = f"""
    SELECT key, coalesce(new.title_count, 0) AS title_count,
           (new.title_count > 0) IS NOT (old.title_count > 0) AS changes_references
    FROM (SELECT DISTINCT key FROM ({_differing_rows("saved_usage")}))
    LEFT JOIN main.saved_usage new USING (key)
    LEFT JOIN base.saved_usage old USING (key)
"""


class UsageChange(NamedTuple):
    key: Key  # before it is disambiguated
    title_count: int
    changes_references: bool  # it or a narrower term has started or stopped being used


def values_new_to_catalogue(db: Database) -> list[str]:
    query = """
        SELECT matching_form FROM catalogue_form UNION SELECT number FROM catalogue_number
        EXCEPT SELECT value FROM catalogue_value
    """
    return list(select_column(db, query))


def update_usage(db: Database, has_new_catalogue: bool, report: Report) -> list[UsageChange]:
    """Count the linked records in the work tables, and find what that does to the headings in use.

    The same records as they were before the update must have been taken away.
    """
    catalogue_matching.count_authorities(db)
    db.executescript(_DROP_UNCOUNTED)
    if not has_new_catalogue:
        db.executescript(_LOAD_TITLES_TO_MATCH_AGAIN)
    catalogue_matching.find_used_headings(db)
    warn_of_lost_headings(db, report)
    if not has_new_catalogue:
        db.executescript(_KEEP_OTHER_COUNTS)
    catalogue_matching.find_broader_headings(db)
    catalogue_matching.save_usage(db)
    return list(select_rows(db, UsageChange, _USAGE_CHANGES))


def copy_usage(partial_index: Database, stored_index: Path) -> None:
    """Tell a partial index which of its headings are used, which only the whole index knows."""
    attach_read_only(partial_index, stored_index, "whole")
    partial_index.executescript("""
        INSERT INTO used_or_broader (key)
        SELECT key FROM whole.saved_usage
        WHERE key IN (SELECT key FROM record UNION SELECT traced_key FROM reference);

        INSERT INTO used_heading (key, title_count, form_to_search)
        SELECT key, title_count, form_to_search FROM whole.saved_usage
        WHERE key IN used_or_broader AND title_count > 0;

        DETACH whole;
    """)


def update_title_counts(db: Database, changes: list[UsageChange], after: Database) -> None:
    """Give the entries their new numbers of titles. `after` has the records of those headings."""
    new_keys = dict(after.execute("SELECT old_key, new_key FROM disambiguated"))
    db.executemany(
        "UPDATE entry SET title_count = ? WHERE key = ?",
        [(change.title_count, new_keys.get(change.key, change.key)) for change in changes],
    )
