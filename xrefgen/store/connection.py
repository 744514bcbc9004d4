"""Opening SQLite files, and what can go wrong with them."""

import os
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from xrefgen.errors import Error
from xrefgen.temporary_files import temporary_folder

Database = sqlite3.Connection
FileIdentity = tuple[int, int, int]

_MOST_VARIABLES = 999  # in a statement, before SQLite 3.32
# A file is written once, and is of no use to anyone until it is whole.
_UNGUARDED = "journal_mode = OFF", "synchronous = OFF", "secure_delete = OFF"


class Damaged(Exception):
    """What a stored index holds is not what xrefgen writes."""


@cache
def _schema() -> dict[str, str]:
    text = Path(__file__).with_name("schema.sql").read_text("utf-8")
    _, *parts = re.split(r"(?m)^-- \[(\w+)\].*", text)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def create(db: Database, *parts: str) -> None:
    for part in parts:
        db.executescript(_schema()[part])


def scratch_database(path: Path | str = "") -> Database:
    sort_in_temporary_folder()
    return sqlite3.connect(path, check_same_thread=False)


def sort_in_temporary_folder() -> None:
    """Left alone, SQLite would sort in /var/tmp, whatever Python uses."""
    from tempfile import gettempdir

    _sort_in(gettempdir())


@cache
def _sort_in(folder: str) -> None:
    """Once, since it holds for the whole process and is not safe beside another thread's query."""
    with closing(sqlite3.connect(":memory:")) as db:
        quoted = storable(folder).replace("'", "''")
        if storable(folder) == folder:
            db.execute(f"PRAGMA temp_store_directory = '{quoted}'")


def _attach_work(db: Database, path: Path) -> None:
    db.execute("ATTACH ? AS work", (os.fsencode(path),))
    for name, page in (("main", 4096), ("work", 16384)):
        for pragma in (f"page_size = {page}", *_UNGUARDED, "cache_size = -40000"):
            db.execute(f"PRAGMA {name}.{pragma}")
    create(db, "rows")


@contextmanager
def work_database(threads: int = 1, path: Path | None = None) -> Iterator[tuple[Path, Database]]:
    """A file to write, temporary unless it is named, and beside it the tables to work in."""
    with temporary_folder() as folder, translate_disk_errors(beside=path):
        path = path or folder / "index.sqlite"
        with closing(scratch_database(path)) as db:
            db.execute("PRAGMA trusted_schema = OFF")
            db.execute(f"PRAGMA threads = {min(threads, 2)}")
            _attach_work(db, folder / "work.sqlite")
            create(db, "work")
            # Python handles signals only between its own instructions, so run one now and then.
            db.set_progress_handler(lambda: 0, 200_000)
            yield path, db


def file_of(db: Database, name: str) -> Path:
    query = "SELECT CAST(file AS BLOB) FROM pragma_database_list WHERE name = ?"
    return Path(os.fsdecode(db.execute(query, (name,)).fetchone()[0]))


def work_folder(db: Database) -> Path:
    return file_of(db, "work").parent


def write_part(folder: Path, rows: dict[str, list[Any]]) -> Path:
    """A worker's rows, by table. SQLite copies them far faster than Python could pass them on."""
    path = folder / f"part-{os.urandom(8).hex()}.sqlite"
    with closing(sqlite3.connect(":memory:")) as db:
        _attach_work(db, path)
        for table, values in rows.items():
            _insert(db, table, values)
        db.commit()
    return path


def _insert(db: Database, table: str, values: Sequence[Any]) -> None:
    """Insert rows laid end to end, many to a statement: twice as fast as `executemany`."""
    query = "SELECT name FROM pragma_table_info(?, 'work') WHERE dflt_value IS NULL"
    columns = [name for (name,) in db.execute(query, (table,))]
    row, most = f"({','.join('?' * len(columns))})", _MOST_VARIABLES // len(columns)
    statement, whole = f"INSERT INTO work.{table} ({', '.join(columns)}) VALUES ", 0
    for count in (most, 1):
        step = count * len(columns)
        starts = range(whole, len(values) - step + 1, step)
        if starts:
            some = (values[at : at + step] for at in starts)
            db.executemany(statement + ",".join([row] * count), some)
            whole = starts[-1] + step


def take_part(db: Database, path: Path) -> None:
    db.commit()
    db.execute("ATTACH ? AS part", (os.fsencode(path),))
    for (table,) in db.execute("SELECT name FROM part.sqlite_master").fetchall():
        db.execute(f"INSERT INTO work.{table} SELECT * FROM part.{table}")
    db.commit()
    db.execute("DETACH part")
    path.unlink()


def file_identity(path: Path) -> FileIdentity | None:
    """What changes when a file is replaced."""
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def _address(path: Path) -> str:
    # With an empty authority, which SQLite needs even for a Windows share.
    name = quote(os.fsencode(path.absolute().as_posix()))
    return f"file://{'/' * (name[0] != '/')}{name}"


def unlocked(path: Path) -> str:
    return _address(path) + "?mode=ro&immutable=1"


def read_only(path: Path) -> Database:
    """No one changes an index that is being read, so nothing is locked or written."""
    db = sqlite3.connect(unlocked(path), uri=True, check_same_thread=False)
    db.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON")
    return db


def writable(path: Path) -> Database:
    db = sqlite3.connect(_address(path), uri=True, check_same_thread=False)
    for pragma in ("trusted_schema = OFF", "cache_size = -20000", *_UNGUARDED):
        db.execute(f"PRAGMA {pragma}")
    return db


@contextmanager
def translate_disk_errors(beside: Path | None = None) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        from tempfile import gettempdir

        if str(error) == "interrupted":
            raise KeyboardInterrupt from None
        if "disk" not in str(error) and "unable to open" not in str(error):
            raise
        other = f", or the folder {beside.parent}," if beside else ""
        raise Error(
            f"The temporary folder {gettempdir()}{other} is full or cannot be written to."
            " Free some space, or point TMPDIR at a larger disk."
        ) from None


@contextmanager
def translate_database_errors(name: str) -> Iterator[None]:
    """For reading a stored index, in which any value may be other than it should be."""
    try:
        with translate_disk_errors():
            yield
    except (Damaged, sqlite3.DatabaseError, ValueError, LookupError, TypeError, AttributeError):
        raise Error(
            f"{name}: the stored index is damaged. Restore a copy, or build it again."
        ) from None


def has_rows(db: Database, table: str) -> bool:
    return db.execute(f"SELECT 1 FROM {table}").fetchone() is not None


def storable(name: str) -> str:
    """A file's name need not be valid Unicode."""
    return name.encode(errors="replace").decode()
