"""Opening SQLite files, and what can go wrong with them."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

from xrefgen.errors import Error

Database = sqlite3.Connection

_MOST_VARIABLES = 999  # in a statement, before SQLite 3.32
_UNGUARDED = "page_size = 16384", "journal_mode = OFF", "synchronous = OFF", "secure_delete = OFF"


@cache
def _schema() -> dict[str, str]:
    text = Path(__file__).with_name("schema.sql").read_text("utf-8")
    _, *parts = re.split(r"(?m)^-- \[(\w+)\].*", text)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def create(db: Database, part: str) -> None:
    db.executescript(_schema()[part])


def _attach_work(db: Database, path: Path) -> None:
    db.execute("ATTACH ? AS work", (str(path),))
    for name in ("main", "work"):
        for pragma in (*_UNGUARDED, "cache_size = -40000"):
            db.execute(f"PRAGMA {name}.{pragma}")
    create(db, "rows")


@contextmanager
def part_file(path: Path) -> Iterator[Database]:
    """For a worker's rows. SQLite copies them far faster than Python could pass them on."""
    with closing(sqlite3.connect(":memory:")) as db:
        _attach_work(db, path)
        yield db
        db.commit()


def take_part(db: Database, path: Path) -> None:
    db.execute("ATTACH ? AS part", (str(path),))
    for (table,) in db.execute("SELECT name FROM part.sqlite_master").fetchall():
        db.execute(f"INSERT INTO work.{table} SELECT * FROM part.{table}")
    db.commit()
    db.execute("DETACH part")
    path.unlink()


def work_folder(db: Database) -> Path:
    query = "SELECT file FROM pragma_database_list WHERE name = 'work'"
    return Path(db.execute(query).fetchone()[0]).parent


@contextmanager
def workshop(part: str, threads: int = 1) -> Iterator[tuple[Path, Database]]:
    """A temporary file with this part of the schema, and beside it the tables to work in."""
    with TemporaryDirectory(prefix="xrefgen-") as folder:
        path = Path(folder, "index.sqlite")
        with database_errors(), closing(sqlite3.connect(path)) as db:
            _attach_work(db, path.with_name("work.sqlite"))
            db.execute(f"PRAGMA threads = {min(threads, 2)}")
            create(db, part)
            create(db, "work")
            # Python handles signals only between its own instructions, so run one now and then.
            db.set_progress_handler(lambda: 0, 200_000)
            yield path, db


def read_only(path: Path) -> Database:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, timeout=600)
    db.executescript("PRAGMA cache_size = -32000; BEGIN")  # one lock, not one for each query
    return db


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


def has_rows(db: Database, table: str) -> bool:
    return db.execute(f"SELECT 1 FROM {table}").fetchone() is not None


def insert(db: Database, table: str, columns: str, values: Sequence[Any]) -> None:
    """Insert rows laid end to end, many to a statement: twice as fast as `executemany`."""
    width = columns.count(",") + 1
    row = f"({','.join('?' * width)})"
    step = _MOST_VARIABLES // width * width
    for at in range(0, len(values), step):
        some = values[at : at + step]
        rows = ",".join([row] * (len(some) // width))
        db.execute(f"INSERT INTO {table} ({columns}) VALUES {rows}", some)
