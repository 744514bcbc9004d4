"""Render an index piece by piece, in order, in worker processes if there is enough of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from xrefgen.report import Report
from xrefgen.store.read import index_reader
from xrefgen.store.read.index_reader import IndexLocation, Store
from xrefgen.workers import MIN_TASKS_FOR_POOL, ordered_map

Task = TypeVar("Task")
Result = TypeVar("Result")


def map_in_workers(
    work: Callable[[Store, Task], Result],
    tasks: Sequence[Task],
    store: Store,
    jobs: int,
    report: Report,
    stage: str = "Writing",
) -> Iterator[Result]:
    """Yield `work(store, task)` for each task, in order, and report progress.

    Each worker opens the index for itself, so none is used if the file has been replaced since.
    """
    size = store.size()
    is_large = len(tasks) >= MIN_TASKS_FOR_POOL and size > index_reader.SECTION_ROWS
    results: Iterator[Result]
    if jobs > 1 and is_large and store.location.is_unchanged:
        pool = ordered_map(partial(_run_in_worker, store.location, work), tasks, jobs)
        results = store.workers.enter_context(closing(pool))
    else:
        results = (work(store, task) for task in tasks)
    for tasks_done, result in enumerate(results, 1):
        report.progress(stage, size * tasks_done // len(tasks), size, "entries")
        yield result


def _run_in_worker(
    location: IndexLocation, work: Callable[[Store, Task], Result], task: Task
) -> Result:
    return work(index_reader.open_in_worker(location), task)
