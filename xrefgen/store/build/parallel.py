"""Filling a table on a second core while the first does other work."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from xrefgen.store.connection import Database, file_of, unlocked, work_folder, writable

WORTH_A_THREAD = 20_000  # records


def _is_worth_it(db: Database) -> bool:
    (helpers,) = db.execute("PRAGMA threads").fetchone()
    (records,) = db.execute("SELECT coalesce(max(n), 0) FROM record").fetchone()
    return bool(helpers > 1 and records >= WORTH_A_THREAD)


@contextmanager
def filled_alongside(
    db: Database, table: str, fill: Callable[[Database], object], scratch: tuple[str, ...] = ()
) -> Iterator[None]:
    """What `fill` puts in the table is added to it at the end.

    `fill` sees the other tables as they are now, and the steps must not change those that it reads.
    It may write to `scratch` tables too, which are empty, and it must not commit.
    """
    if not _is_worth_it(db):
        yield
        fill(db)
        return
    db.commit()
    path = work_folder(db) / f"{table}.sqlite"
    with closing(writable(path)) as side, ThreadPoolExecutor(1) as thread:
        for name, known_as in (("main", "built"), ("work", "work")):
            side.execute(f"ATTACH ? AS {known_as}", (unlocked(file_of(db, name)),))
            query = f"SELECT sql FROM {known_as}.sqlite_master WHERE name = ?"
            for own in (table, *scratch):
                for (definition,) in side.execute(query, (own,)).fetchall():
                    side.execute(definition)
        side.execute("PRAGMA work.cache_size = -40000")
        # One transaction holds the files' headers as they are, however the files grow.
        side.execute("BEGIN")
        side.execute("SELECT 1 FROM built.sqlite_master, work.sqlite_master LIMIT 1").fetchall()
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
    db.executescript(f"INSERT INTO {table} SELECT * FROM side.{table}; DETACH side")
    path.unlink()
