"""The temporary SQLite file in which records are joined and sorted, however many there are."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

from xrefgen.errors import Error
from xrefgen.tracing.model import NO_GLOSS, Gloss

# Columns are never NULL and never BLOB, both of which sqlite3 binds several times more slowly.
SCHEMA = """
CREATE TABLE record (
    n INTEGER PRIMARY KEY,  -- its number in the whole input
    key, kind, match, vocabulary, status, id, organisation, stamp, details,
    superseded
);
-- A reference, as a tie between a record's own heading and another. A complex reference has no
-- other end; each heading in it has a row of its own, of type 'mention'. Neither has a kind.
CREATE TABLE edge (n, field, tag, outward, type, relation, gloss, hidden, key, kind, match);
CREATE TABLE number (number, organisation, n);  -- how records are known
CREATE TABLE former (number, organisation, successor, successor_organisation, id);  -- merged
CREATE TABLE cited (n, key, number, organisation);  -- the $0s of an edge
CREATE TABLE link (edge INTEGER PRIMARY KEY, key);  -- the heading that an edge was found to mean
CREATE TABLE finding (n, code, severity, tag, message);
CREATE TABLE batch (n INTEGER PRIMARY KEY, file, position);

CREATE VIEW tie AS
SELECT e.rowid AS edge, e.n, e.field, e.tag, e.outward, e.type, e.relation, e.gloss, e.hidden,
       e.kind, e.match, r.vocabulary, r.status,
       r.key AS own, coalesce(l.key, e.key) AS other, l.key IS NOT NULL AS linked
FROM edge e CROSS JOIN record r ON r.n = e.n LEFT JOIN link l ON l.edge = e.rowid;

CREATE VIEW parentage AS
SELECT n, tag, hidden,
       CASE relation WHEN 'narrower' THEN other ELSE own END AS parent,
       CASE relation WHEN 'narrower' THEN own ELSE other END AS child
FROM tie WHERE type = 'see_also' AND relation IN ('narrower', 'broader') AND status <> 'deleted';
"""

MENTION = "mention"
_MOST_VARIABLES = 999  # in a statement, before SQLite 3.32


@contextmanager
def temporary_store(threads: int) -> Iterator[tuple[Path, sqlite3.Connection]]:
    with TemporaryDirectory(prefix="xrefgen-") as folder:
        path = Path(folder, "index.sqlite")
        with database_errors(), closing(sqlite3.connect(path)) as db:
            db.executescript(
                "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                " PRAGMA secure_delete = OFF;"
                f" PRAGMA cache_size = -48000; PRAGMA threads = {min(threads, 2)};" + SCHEMA
            )
            # Python handles signals only between its own instructions, so run one now and then.
            db.set_progress_handler(lambda: 0, 200_000)
            yield path, db


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        if str(error) == "interrupted":
            raise KeyboardInterrupt from None
        if "disk" in str(error) or "unable to open" in str(error):
            raise Error(
                f"The temporary folder {gettempdir()} is full or cannot be written to."
                " Free some space, or point TMPDIR at a larger disk."
            ) from None
        raise


def has_table(db: sqlite3.Connection, name: str) -> bool:
    """For the tables that are made only when something needs them."""
    return db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone() is not None


def insert(db: sqlite3.Connection, table: str, values: Sequence[Any]) -> None:
    """Insert rows laid end to end, many to a statement: twice as fast as `executemany`."""
    width = len(db.execute(f"SELECT * FROM {table} LIMIT 0").description)
    row = f"({','.join('?' * width)})"
    step = _MOST_VARIABLES // width * width
    for at in range(0, len(values), step):
        some = values[at : at + step]
        db.execute(f"INSERT INTO {table} VALUES {','.join([row] * (len(some) // width))}", some)


pack = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


def unpack(text: str) -> Any:
    return _as_tuples(json.loads(text))


def _as_tuples(values: list[Any]) -> tuple[Any, ...]:
    return tuple([_as_tuples(each) if type(each) is list else each for each in values])


@lru_cache(maxsize=1024)
def pack_gloss(gloss: Gloss) -> str:
    return "" if gloss == NO_GLOSS else pack(gloss)


@lru_cache(maxsize=1024)
def unpack_gloss(text: str) -> Gloss:
    return Gloss(*unpack(text)) if text else NO_GLOSS


def gloss_sql(column: str, name: str) -> str:
    """One attribute of a packed gloss, for use in a query."""
    return f"json_extract(nullif({column}, ''), '$[{Gloss._fields.index(name)}]')"
