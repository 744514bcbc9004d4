"""Records with the same 003 and 001 are versions of one record."""

from itertools import groupby

from xrefgen.filing.keys import as_variant, text_of
from xrefgen.report import Report
from xrefgen.store.connection import Database, has_rows
from xrefgen.tracing.identifiers import OAI, OAI_TAIL

# Spaces do not count: "sh 85050296" is also written "sh85050296".
_VERSIONS = """
SELECT organisation, replace(id, ' ', ''), n, stamp, key, kind, match FROM record
WHERE (organisation, replace(id, ' ', '')) IN (
    SELECT organisation, replace(id, ' ', '') FROM record WHERE id <> ''
    GROUP BY 1, 2 HAVING count(*) > 1
)
ORDER BY 1, 2, n
"""

# To a stored index, a file that is given again is no news, even where its records have no number.
_REPEATS = """
INSERT INTO superseded (n) SELECT n FROM (
    SELECT n, row_number() OVER (PARTITION BY digest, key ORDER BY n DESC) AS age FROM (
        SELECT n, digest, key FROM record WHERE id = '' OR ?
        UNION ALL SELECT n, digest, '' FROM auxiliary
    )
) WHERE age > 1
"""
# The record that was harvested under the identifier, or else the one whose 001 it ends in.
_HARVESTED = f"""
SELECT id, r.organisation, 0, n FROM number k JOIN record r USING (n)
WHERE k.number = ?2 AND k.organisation = '{OAI}' AND n < ?1 AND id <> ''
UNION ALL
SELECT id, organisation, 1, n FROM record
WHERE lower(replace(id, ' ', '')) = ?3 AND n < ?1 AND id <> ''
AND NOT EXISTS (SELECT * FROM number k WHERE k.n = record.n AND k.organisation = '{OAI}')
ORDER BY 3, 4 DESC
"""
_SUPERSEDED = "(SELECT n FROM superseded)"


def settle(db: Database, keep_duplicates: bool, stored: bool, report: Report) -> None:
    """Leave the current versions, and in `superseded` the numbers of those that went."""
    if stored:
        db.execute(_REPEATS, (keep_duplicates,))
        _remove_superseded(db, report)
    _find_harvested(db, report)
    for _, group in groupby(db.execute(_VERSIONS), key=lambda row: row[:2]):
        current, *later = (row[2:] for row in group)
        lender, losers = current, []
        for version in later:
            # The later 005 wins. Where either has none, the later in the input does.
            older = version[1] and current[1] and version[1] < current[1]
            losers.append((version if older else current)[0])
            current = current if older else version
            lender = current if text_of(current[2]) else lender
        if not text_of(current[2]):  # deleted by its number alone
            update = "UPDATE record SET key = ?, kind = ?, match = ? WHERE n = ?"
            db.execute(update, (as_variant(lender[2]), *lender[3:], current[0]))
        if keep_duplicates:
            report.counts["kept"] += len(losers)
            db.executemany("UPDATE record SET superseded = 1 WHERE n = ?", zip(losers))
        else:
            lends = lender[0] if text_of(lender[2]) else 0
            rows = [(n, n == lends) for n in losers]
            db.executemany("INSERT INTO superseded VALUES (?, ?)", rows)
    _remove_superseded(db, report)


def _find_harvested(db: Database, report: Report) -> None:
    """Give each deletion by OAI-PMH the control number of the record that it deletes."""
    query = f"SELECT n, number FROM number WHERE organisation = '{OAI_TAIL}' ORDER BY n"
    deletions = db.execute(query).fetchall()
    if not deletions:
        return
    db.executescript(f"""
    CREATE INDEX work.harvested ON number (number) WHERE organisation = '{OAI}';
    CREATE INDEX work.harvested_by ON number (n) WHERE organisation = '{OAI}';
    CREATE INDEX work.record_id ON record (lower(replace(id, ' ', '')));
    """)
    for n, end in deletions:
        (name,) = db.execute(
            f"SELECT number FROM number WHERE n = ? AND organisation = '{OAI}'", (n,)
        ).fetchone()
        found = db.execute(_HARVESTED, (n, name, end)).fetchone()
        if found:
            db.execute("UPDATE record SET id = ?, organisation = ? WHERE n = ?", (*found[:2], n))
        else:
            db.execute("INSERT INTO superseded (n) VALUES (?)", (n,))
            report.counts.update(replaced=-1, unmatched=1)
            report.warn(f"The harvest deletes {name}, but no record before it has that identifier.")


def _remove_superseded(db: Database, report: Report) -> None:
    if not has_rows(db, "superseded"):
        return
    made, hidden = db.execute(
        f"""SELECT total(hidden IN ('', 'same_text')), total(hidden NOT IN ('', 'same_text'))
        FROM edge WHERE n IN {_SUPERSEDED} AND type <> 'mention'"""
    ).fetchone()
    report.counts.update(made=-int(made), hidden=-int(hidden))
    for table in (
        "record",
        "auxiliary",
        "edge",
        "number",
        "former",
        "cited",
        "form",
        "local",
        "finding",
    ):
        removed = db.execute(f"DELETE FROM {table} WHERE n IN {_SUPERSEDED}").rowcount
        report.counts["replaced"] += removed if table in ("record", "auxiliary") else 0
