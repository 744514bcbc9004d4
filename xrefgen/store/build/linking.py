"""Finding the record that each tracing means. The first way that finds one stands."""

from xrefgen.filing import keys
from xrefgen.filing.normalise import BOUNDARY
from xrefgen.store.build.parallel import filled_alongside
from xrefgen.store.connection import Database, has_rows
from xrefgen.tracing.identifiers import OAI_TAIL, normalise_control_number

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
                AND k.organisation NOT IN ('isni', 'viaf', '{OAI_TAIL}')
                AND {citing}.organisation NOT GLOB '*.*')
    )"""


def _by_number(numbers: str) -> str:
    return f"""
    INSERT OR IGNORE INTO link
    SELECT e.rowid, r.key FROM edge e
    CROSS JOIN cited c ON c.n = e.n AND c.key = e.key
    {cites_sql("c", numbers, "e.kind")}
    WHERE e.rowid BETWEEN ? AND ? AND e.type <> 'see' AND r.status <> 'deleted'
    ORDER BY e.rowid, k.organisation <> c.organisation, r.superseded, r.match <> e.match, r.key
    """


# Nearly all links are made here. A variant is linked too, so that it shares the entry of an
# established heading that it is identical to.
_BY_IDENTICAL_TEXT = f"""
INSERT OR IGNORE INTO link
SELECT e.rowid, r.key FROM edge e
CROSS JOIN record own ON own.n = e.n
CROSS JOIN record r ON r.key = e.key || '{keys.BEFORE_VOCABULARY}' || own.vocabulary
WHERE e.rowid BETWEEN ? AND ? AND e.kind <> ''
"""


def unbounded_sql(column: str) -> str:
    """A matching form as it compares with a heading written out in a note."""
    return f"replace(replace({column}, '{BOUNDARY}', ' '), ',', '')"


def _by_normalised_text(db: Database, type: str, form: str, same_kind: str) -> None:
    """What is left is little, so index that, and pass over the records once."""
    db.executescript(f"""
    INSERT INTO unlinked SELECT e.rowid, e.key, e.kind, own.vocabulary, {form.format("e.match")}
    FROM edge e CROSS JOIN record own ON own.n = e.n
    WHERE e.type = '{type}' AND e.match <> '' AND e.rowid NOT IN (SELECT edge FROM link);
    CREATE INDEX work.unlinked_form ON unlinked (form);

    INSERT OR IGNORE INTO link
    SELECT u.edge, r.key FROM record r CROSS JOIN unlinked u ON u.form = {form.format("r.match")}
    WHERE EXISTS (SELECT * FROM unlinked) AND r.status IN ('established', 'node') AND {same_kind}
    ORDER BY u.edge, r.vocabulary <> u.vocabulary, text_of(r.key) <> text_of(u.key), r.key;
    INSERT OR IGNORE INTO link
    SELECT u.edge, r.key FROM form f CROSS JOIN unlinked u ON u.form = {form.format("f.match")}
    CROSS JOIN record r ON r.n = f.n WHERE r.status IN ('established', 'node') AND {same_kind}
    ORDER BY u.edge, r.vocabulary <> u.vocabulary, r.key;
    DROP INDEX unlinked_form;
    DELETE FROM unlinked;
    """)


def index_numbers(db: Database) -> None:
    """Make records findable by number. Many files cite none, so this is done only on demand."""
    if db.execute("SELECT 1 FROM work.sqlite_master WHERE name = 'number_number'").fetchone():
        return
    db.create_function("normalise_control_number", 1, normalise_control_number)
    db.executescript(f"""
    INSERT INTO number SELECT normalise_control_number(id), organisation,
    n FROM record WHERE id <> '';
    CREATE INDEX work.number_number ON number (number, organisation, n);
    CREATE INDEX work.former_successor ON former (successor);
    {_FOLLOW_MERGES};
    CREATE INDEX work.merged_number_number ON merged_number (number);
    """)


def link(db: Database) -> None:
    db.create_function("text_of", 1, keys.text_of)
    db.executescript("""
    CREATE INDEX work.record_key ON record (key);
    CREATE INDEX work.edge_note ON edge (n, field) WHERE kind = '';
    CREATE INDEX work.cited_edge ON cited (n, key);
    """)
    ways = [_BY_IDENTICAL_TEXT]
    if has_rows(db, "cited"):
        index_numbers(db)
        ways[:0] = [_by_number(each) for each in ("number", "merged_number") if has_rows(db, each)]

    def link_edges(db: Database, first: int, last: int) -> None:
        for way in ways:
            db.execute(way, (first, last))

    (edges,) = db.execute("SELECT coalesce(max(rowid), 0) FROM edge").fetchone()
    with filled_alongside(db, "link", lambda side: link_edges(side, edges // 2 + 1, edges)):
        link_edges(db, 1, edges // 2)
    _by_normalised_text(db, "see_also", "{}", "r.kind = u.kind")
    _by_normalised_text(db, "mention", unbounded_sql("{}"), "1")
