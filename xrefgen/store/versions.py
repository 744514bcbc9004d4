"""Records with the same 003 and 001 are versions of one record."""

from itertools import groupby

from xrefgen.filing.keys import as_variant, text_of
from xrefgen.report import Report
from xrefgen.store.database import Database

# Spaces do not count: "sh 85050296" is also written "sh85050296".
_VERSIONS = """
SELECT organisation, replace(id, ' ', ''), n, stamp, key, kind, match FROM record
WHERE (organisation, replace(id, ' ', '')) IN (
    SELECT organisation, replace(id, ' ', '') FROM record WHERE id <> ''
    GROUP BY 1, 2 HAVING count(*) > 1
)
ORDER BY 1, 2, n
"""


def settle(db: Database, keep_duplicates: bool, report: Report) -> None:
    for _, group in groupby(db.execute(_VERSIONS), key=lambda row: row[:2]):
        current, *later = (row[2:] for row in group)
        heading = current[2:]
        for version in later:
            # The later 005 wins. Where either has none, the later in the input does.
            older = version[1] and current[1] and version[1] < current[1]
            db.execute("INSERT INTO superseded VALUES (?)", ((version if older else current)[0],))
            current = current if older else version
            heading = current[2:] if text_of(current[2]) else heading
        if not text_of(current[2]):  # deleted by its number alone
            update = "UPDATE record SET key = ?, kind = ?, match = ? WHERE n = ?"
            db.execute(update, (as_variant(heading[0]), *heading[1:], current[0]))
    (count,) = db.execute("SELECT count(*) FROM superseded").fetchone()
    if not count:
        return
    if keep_duplicates:
        report.counts["kept"] += count
        db.execute("UPDATE record SET superseded = 1 WHERE n IN superseded")
        return
    made, hidden = db.execute(
        """SELECT total(hidden IN ('', 'same_text')), total(hidden NOT IN ('', 'same_text'))
        FROM edge WHERE n IN superseded AND type <> 'mention'"""
    ).fetchone()
    report.counts.update(replaced=count, made=-int(made), hidden=-int(hidden))
    for table in ("record", "edge", "number", "cited", "finding"):
        db.execute(f"DELETE FROM {table} WHERE n IN superseded")
