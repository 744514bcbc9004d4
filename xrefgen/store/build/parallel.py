"""Fill tables on other cores.

A task has a connection and a file of its own, and may only read the work tables. SQLite's own locks
stay on, so a step that wrote to those tables meanwhile would fail, and never give a wrong result.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import Event
from typing import NamedTuple

from xrefgen.store.connection import (
    Database,
    file_of,
    file_uri,
    open_for_writing,
    select_value,
    work_folder,
)

WORTH_A_THREAD = 20_000  # records
_STEPS_BETWEEN_CHECKS = 200_000


class Task(NamedTuple):
    """A function that inserts rows into one table, and does not commit."""

    table: str
    fill: Callable[[Database], object]


@contextmanager
def in_background(db: Database, tasks: Iterable[Task]) -> Iterator[None]:
    """Run tasks while the body of the `with` runs, and add their rows at its end.

    The body may write to the index, but not to the work tables.
    """
    tasks = list(tasks)
    if not tasks or not _is_worth_a_thread(db):
        yield
        for task in tasks:
            task.fill(db)
        return
    db.commit()
    paths = [work_folder(db) / f"task-{number}.sqlite" for number in range(len(tasks))]
    stop = Event()
    with ExitStack() as stack:
        connections = [
            stack.enter_context(closing(_connect(db, task, path, stop)))
            for task, path in zip(tasks, paths, strict=True)
        ]
        threads = stack.enter_context(ThreadPoolExecutor(len(tasks)))
        stack.callback(stop.set)
        running = [
            threads.submit(_run, task, connection)
            for task, connection in zip(tasks, connections, strict=True)
        ]
        yield
        for future in running:
            future.result()
    db.commit()
    for task, path in zip(tasks, paths, strict=True):
        db.execute("ATTACH ? AS task", (os.fsencode(path),))
        db.executescript(f"INSERT INTO {task.table} SELECT * FROM task.{task.table}; DETACH task")
        path.unlink()


def _is_worth_a_thread(db: Database) -> bool:
    records = select_value(db, "SELECT coalesce(max(record_seq), 0) FROM record")
    return bool(select_value(db, "PRAGMA threads") > 1 and records >= WORTH_A_THREAD)


def _connect(db: Database, task: Task, path: Path, stop: Event) -> Database:
    """Open a file with an empty copy of the task's table, and the work tables beside it."""
    query = """
        SELECT sql FROM main.sqlite_master WHERE name = :table
        UNION ALL SELECT sql FROM work.sqlite_master WHERE name = :table
    """
    connection = open_for_writing(path)
    connection.execute(select_value(db, query, {"table": task.table}))
    connection.execute("ATTACH ? AS work", (f"{file_uri(file_of(db, 'work'))}?mode=ro",))
    connection.execute("PRAGMA work.cache_size = -20000")
    connection.set_progress_handler(stop.is_set, _STEPS_BETWEEN_CHECKS)
    return connection


def _run(task: Task, connection: Database) -> None:
    task.fill(connection)
    connection.commit()
