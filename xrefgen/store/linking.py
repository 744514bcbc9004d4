"""Finding the record that each tracing means. The first way that finds one stands."""

import sqlite3

from xrefgen.filing.normalise import unbounded_sql
from xrefgen.store.database import has_table
from xrefgen.tracing.identifiers import squeezed

# A merged record's numbers lead to its successor, which may itself have been merged.
_FOLLOW_MERGES = """
WITH RECURSIVE merged (number, organisation, id, n) AS (
    SELECT f.number, f.organisation, f.id, k.n FROM former f
    JOIN number k ON k.number = f.successor AND k.organisation = f.successor_organisation
    UNION
    SELECT f.number, f.organisation, f.id, m.n FROM merged m
    JOIN former f ON f.successor = m.number AND f.successor_organisation = m.organisation
)
INSERT INTO merged_number SELECT * FROM merged
"""

_CITED_BY_ALL = ("de-101", "de-588", "dlc", "isni", "ocolc", "orcid", "viaf")  # and any web host


def cites_sql(citing: str, numbers: str, kind: str) -> str:
    """Joins records `r` to the numbers cited in `citing` for a heading of this kind.

    Where either side does not say whose number it is, mere digits need more: the kinds must agree,
    and the number must not be from one of the great files that everyone cites.
    """
    return f"""
    CROSS JOIN {numbers} k ON k.number = {citing}.number
    CROSS JOIN record r ON r.n = k.n AND (
        k.organisation = {citing}.organisation AND k.organisation <> ''
        OR '' IN (k.organisation, {citing}.organisation)
           AND (k.number GLOB '*[^0-9]*' OR {kind} IN ('', r.kind)
                AND {citing}.organisation NOT IN {_CITED_BY_ALL}
                AND {citing}.organisation NOT GLOB '*.*')
    )"""


def _by_number(numbers: str) -> str:
    return f"""
    INSERT OR IGNORE INTO link
    SELECT e.rowid, r.key FROM edge e
    CROSS JOIN cited c ON c.n = e.n AND c.key = e.key
    {cites_sql("c", numbers, "e.kind")}
    WHERE e.type <> 'see' AND r.status <> 'deleted'
    ORDER BY e.rowid, k.organisation <> c.organisation, r.superseded, r.match <> e.match, r.key
    """


# Nearly all links are made here. A variant is linked too, so that it shares the entry of an
# established heading that it is identical to.
_BY_IDENTICAL_TEXT = """
INSERT OR IGNORE INTO link
SELECT e.rowid, r.key FROM edge e
CROSS JOIN record own ON own.n = e.n
CROSS JOIN record r ON r.key = e.key || char(1) || own.vocabulary
WHERE e.kind <> ''
"""


def _by_normalised_text(db: sqlite3.Connection, type: str, form: str, same_kind: str) -> None:
    """What is left is little, so index that, and pass over the records once."""
    db.executescript(f"""
    CREATE TABLE unlinked AS
    SELECT e.rowid AS edge, e.key, e.kind, own.vocabulary, {form.format("e.match")} AS form
    FROM edge e CROSS JOIN record own ON own.n = e.n
    WHERE e.type = '{type}' AND e.match <> '' AND e.rowid NOT IN (SELECT edge FROM link);
    CREATE INDEX unlinked_form ON unlinked (form);

    INSERT OR IGNORE INTO link
    SELECT u.edge, r.key FROM record r CROSS JOIN unlinked u ON u.form = {form.format("r.match")}
    WHERE EXISTS (SELECT * FROM unlinked) AND r.status IN ('established', 'node') AND {same_kind}
    ORDER BY u.edge, r.vocabulary <> u.vocabulary,
             NOT instr(r.key, substr(u.key, instr(u.key, char(1)))),  -- the very text first
             r.key;
    DROP TABLE unlinked;
    """)


def index_numbers(db: sqlite3.Connection) -> None:
    """Make records findable by number. Many files cite none, so this is done only on demand."""
    if has_table(db, "merged_number"):
        return
    db.create_function("squeezed", 1, squeezed)
    db.executescript(f"""
    INSERT INTO number SELECT squeezed(id), organisation, n FROM record WHERE id <> '';
    CREATE INDEX number_number ON number (number, organisation, n);
    CREATE INDEX former_successor ON former (successor);
    CREATE TABLE merged_number (number, organisation, id, n);
    {_FOLLOW_MERGES};
    CREATE INDEX merged_number_number ON merged_number (number);
    """)


def link(db: sqlite3.Connection) -> None:
    db.executescript("""
    CREATE INDEX record_key ON record (key);
    CREATE INDEX edge_note ON edge (n, field) WHERE kind = '';
    CREATE INDEX cited_edge ON cited (n, key);
    """)
    if db.execute("SELECT 1 FROM cited").fetchone():
        index_numbers(db)
        db.execute(_by_number("number"))
        if db.execute("SELECT 1 FROM merged_number").fetchone():
            db.execute(_by_number("merged_number"))
    db.execute(_BY_IDENTICAL_TEXT)
    _by_normalised_text(db, "see_also", "{}", "r.kind = u.kind")
    _by_normalised_text(db, "mention", unbounded_sql("{}"), "1")
