"""Keeping the records that an index was given, and finding them again by their handles."""

from collections.abc import Iterable

from xrefgen.filing import record_hashes
from xrefgen.store.connection import Database
from xrefgen.store.xref import record_blocks


def keep(db: Database) -> None:
    """Those that were loaded, less the versions that lost."""
    db.execute("INSERT INTO given SELECT * FROM block")
    lost, start = "SELECT n, lends FROM superseded WHERE n > ? ORDER BY n LIMIT 10000", 0
    while some := db.execute(lost, (start,)).fetchall():
        drop(db, dict(some))
        start = some[-1][0]


def keep_handles(db: Database) -> None:
    db.execute(f"""INSERT INTO handle SELECT value FROM handles, json_each(packed)
    WHERE value & {record_hashes.RECORD_MASK} NOT IN (SELECT n FROM superseded WHERE NOT lends)
    ORDER BY 1""")


def drop(db: Database, lost: dict[int, bool]) -> None:
    """One that lends its heading stays, without its 005, so that it can never win again."""
    changed = dict.fromkeys(lost, "")
    for n, text in record_blocks.chosen(db, {n for n, lends in lost.items() if lends}):
        record, origin = record_blocks.from_text(text)
        undated = record._replace(fields=[field for field in record.fields if field[0] != "005"])
        changed[n] = record_blocks.as_text(undated, origin)
    record_blocks.rewrite(db, changed)


def having(db: Database, wanted: Iterable[int], roles: range) -> set[int]:
    """The numbers of the records that have any of these handles."""
    query = f"SELECT value & {record_hashes.RECORD_MASK} FROM handle WHERE value BETWEEN ? AND ?"
    return {n for each in wanted for (n,) in db.execute(query, record_hashes.between(each, roles))}
