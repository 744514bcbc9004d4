"""Filling one table on a second core while the next steps run on the first."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from xrefgen.store.database import Database, file_of, unlocked, work_folder, writable


@contextmanager
def filled_alongside(db: Database, table: str, fill: Callable[[Database], None]) -> Iterator[None]:
    """`fill` sees the tables as they are now, and the steps must not change those that it reads."""
    db.commit()
    path = work_folder(db) / f"{table}.sqlite"
    with closing(writable(path)) as side, ThreadPoolExecutor(1) as thread:
        side.execute(
            *db.execute("SELECT sql FROM sqlite_master WHERE name = ?", (table,)).fetchone()
        )
        side.execute("ATTACH ? AS built", (unlocked(file_of(db, "main")),))
        # One transaction holds the file's header as it is, however the file grows.
        side.execute("BEGIN")
        side.execute("SELECT 1 FROM built.sqlite_master").fetchall()
        stopped = False
        side.set_progress_handler(lambda: stopped, 200_000)
        filling = thread.submit(fill, side)
        try:
            yield
            filling.result()
        finally:
            stopped = True
        side.commit()
    db.commit()
    db.execute("ATTACH ? AS side", (os.fsencode(path),))
    db.executescript(f"INSERT INTO main.{table} SELECT * FROM side.{table}; DETACH side")
    path.unlink()
