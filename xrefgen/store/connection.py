"""Open SQLite files, move named rows in and out of them, and explain what goes wrong."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from tempfile import gettempdir
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

from msgspec import Struct, structs

from xrefgen.errors import Error
from xrefgen.store.schema import create_tables
from xrefgen.temporary_files import temporary_folder

Database = sqlite3.Connection
Parameters = Sequence[object] | Mapping[str, object]
Row = TypeVar("Row")

_READ_ONLY = "?mode=ro&immutable=1"
_WORK_PAGE_BYTES = 16384
_ROWS_PER_INSERT = 50  # SQLite before 3.32 takes 999 values in a statement
_CACHE_KIB = 40_000
_SMALL_CACHE_KIB = 8_000
_STEPS_BETWEEN_SIGNALS = 200_000

_OLDEST_VERSION = "3.25.0"  # the first with window functions

# The features that can be left out when SQLite is compiled, each with a statement that needs it.
_STATEMENT_BY_FEATURE = {
    "FTS5": "CREATE VIRTUAL TABLE trial USING fts5 (words)",
    "JSON": "SELECT value FROM json_each('[]')",
    "window functions": "SELECT row_number() OVER ()",
}


class Damaged(Exception):
    """What a stored index holds is not what xrefgen writes."""


class FileIdentity(NamedTuple):
    """What changes when a file is replaced by another."""

    inode: int
    modified_ns: int
    size: int


def file_identity(path: Path) -> FileIdentity | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return FileIdentity(inode=status.st_ino, modified_ns=status.st_mtime_ns, size=status.st_size)


def open_read_only(path: Path) -> Database:
    """Open a finished index for reading.

    Nothing writes to an index while it is read, so SQLite need take no locks.
    """
    db = sqlite3.connect(_file_uri(path) + _READ_ONLY, uri=True, check_same_thread=False)
    db.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON")
    return db


def scratch_database() -> Database:
    """Open an unnamed database, which SQLite removes when it is closed."""
    return sqlite3.connect("", check_same_thread=False)


def attach_batch_tables(db: Database, path: Path, shrinks: bool = False) -> None:
    """Attach a new file as `work`, with the tables that hold a batch's rows.

    If it `shrinks`, each commit gives the space of deleted rows back to the disk.
    """
    db.execute("ATTACH ? AS work", (os.fsencode(path),))
    db.execute(f"PRAGMA work.page_size = {_WORK_PAGE_BYTES}")
    _skip_journal(db, "work")
    if shrinks:
        db.execute("PRAGMA work.auto_vacuum = FULL")
    create_tables(db, "batch")


@contextmanager
def work_database(threads: int = 1, path: Path | None = None) -> Iterator[Database]:
    """Open a file to build an index in, with the work tables attached in a temporary file.

    The index is temporary too, unless `path` names it.
    """
    with (
        temporary_folder() as folder,
        translate_disk_errors(output=path),
        closing(_open_for_writing(path or folder / "index.sqlite")) as db,
    ):
        db.execute(f"PRAGMA threads = {min(threads, 2)}")
        attach_batch_tables(db, folder / "work.sqlite", shrinks=path is not None)
        create_tables(db, "work", "catalogue")
        # Python handles signals only between its own instructions, so run one now and then.
        db.set_progress_handler(lambda: 0, _STEPS_BETWEEN_SIGNALS)
        yield db


@contextmanager
def small_work_database() -> Iterator[Database]:
    """Open a temporary work database that takes little memory, for a job that needs several."""
    with work_database() as db:
        for schema in ("main", "work"):
            db.execute(f"PRAGMA {schema}.cache_size = -{_SMALL_CACHE_KIB}")
        yield db


def file_of(db: Database, schema: str) -> Path:
    """Return the path of the file that is attached under a name, such as "main" or "work"."""
    query = "SELECT CAST(file AS BLOB) FROM pragma_database_list WHERE name = ?"
    return Path(os.fsdecode(select_value(db, query, (schema,))))


def attach_read_only(db: Database, path: Path, schema: str) -> None:
    db.commit()
    db.execute(f"ATTACH ? AS {schema}", (_file_uri(path) + _READ_ONLY,))


def work_folder(db: Database) -> Path:
    return file_of(db, "work").parent


def select_rows(
    db: Database, row_type: Callable[..., Row], query: str, parameters: Parameters = ()
) -> Iterator[Row]:
    return (row_type(**row) for row in select_named(db, query, parameters))


def select_named(db: Database, query: str, parameters: Parameters = ()) -> Iterator[sqlite3.Row]:
    cursor = db.cursor()
    cursor.row_factory = sqlite3.Row
    return cursor.execute(query, parameters)


def select_column(db: Database, query: str, parameters: Parameters = ()) -> Iterator[Any]:
    return (value for (value,) in db.execute(query, parameters))


def select_value(db: Database, query: str, parameters: Parameters = ()) -> Any:
    """Run a query that has one column, and return its first value, or None."""
    return next(select_column(db, query, parameters), None)


def insert_rows(db: Database, table: str, rows: Iterable[Struct]) -> None:
    """Insert rows of one type, whose fields are named as the table's columns are.

    Many rows go into each statement, which saves about 5% of `index`.
    """
    remaining = iter(rows)
    while chunk := list(islice(remaining, _ROWS_PER_INSERT)):
        columns = chunk[0].__struct_fields__
        values = list(chain.from_iterable(map(structs.astuple, chunk)))
        db.execute(_insert_statement(table, columns, len(chunk)), values)


def has_rows(db: Database, table: str) -> bool:
    return select_value(db, f"SELECT 1 FROM {table}") is not None


def storable_name(file_name: str) -> str:
    """Return a file's name as valid Unicode, which SQLite needs and a file system does not."""
    return file_name.encode(errors="replace").decode()


@contextmanager
def translate_disk_errors(output: Path | None = None) -> Iterator[None]:
    """Turn SQLite's errors about a full disk into an `Error` that names the folders.

    Any other failure of a statement becomes an `Error` too, if this SQLite cannot run the store.
    """
    try:
        yield
    except sqlite3.OperationalError as error:
        if str(error) == "interrupted":
            raise KeyboardInterrupt from None
        if "disk" not in str(error) and "unable to open" not in str(error):
            _check_sqlite()
            raise
        other_folder = f", or the folder {output.parent}," if output else ""
        raise Error(
            f"The temporary folder {gettempdir()}{other_folder} is full or cannot be written to."
            " Free some space, or point TMPDIR at a larger disk."
        ) from None


@contextmanager
def translate_database_errors(name: str) -> Iterator[None]:
    """Turn a failure to read or decode a stored index into an `Error` that says it is damaged."""
    try:
        with translate_disk_errors():
            yield
    except sqlite3.ProgrammingError:
        raise  # a caller's mistake, which says nothing about the file
    except (Damaged, sqlite3.DatabaseError):
        raise Error(
            f"{name}: the stored index is damaged. Restore a copy, or build it again."
        ) from None


def _file_uri(path: Path) -> str:
    """Return a path as a URI, with the empty authority that SQLite needs for a Windows share."""
    name = quote(os.fsencode(path.absolute().as_posix()))
    return f"file://{name}" if name.startswith("/") else f"file:///{name}"


def _open_for_writing(path: Path) -> Database:
    db = sqlite3.connect(_file_uri(path), uri=True, check_same_thread=False)
    db.execute("PRAGMA trusted_schema = OFF")
    _skip_journal(db, "main")
    return db


def _skip_journal(db: Database, schema: str) -> None:
    """Turn off crash safety: a file is written once, and is of no use until it is whole."""
    db.executescript(f"""
        PRAGMA {schema}.journal_mode = OFF;
        PRAGMA {schema}.synchronous = OFF;
        PRAGMA {schema}.secure_delete = OFF;
        PRAGMA {schema}.cache_size = -{_CACHE_KIB};
    """)


@lru_cache(maxsize=64)
def _insert_statement(table: str, columns: tuple[str, ...], row_count: int) -> str:
    row = f"({', '.join('?' for _ in columns)})"
    return f"INSERT INTO {table} ({', '.join(columns)}) VALUES {', '.join([row] * row_count)}"


def _check_sqlite() -> None:
    """Raise `Error` if Python's SQLite is too old, or lacks a feature that the store uses.

    It is asked only after a failure, so a job that does not need the missing feature still runs.
    """
    if sqlite3.sqlite_version_info < tuple(map(int, _OLDEST_VERSION.split("."))):
        fault = "which is too old"
    elif missing := [name for name, sql in _STATEMENT_BY_FEATURE.items() if not _can_run(sql)]:
        fault = f"which was built without {' and '.join(missing)}"
    else:
        return
    raise Error(
        f"This Python uses SQLite {sqlite3.sqlite_version}, {fault}. xrefgen needs SQLite"
        f" {_OLDEST_VERSION} or later, with FTS5 and JSON. Install xrefgen with another Python,"
        " such as a current one from python.org or conda-forge."
    ) from None


def _can_run(statement: str) -> bool:
    with closing(sqlite3.connect(":memory:")) as db:
        try:
            db.execute(statement)
        except sqlite3.OperationalError:
            return False
    return True
