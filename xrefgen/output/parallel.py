"""Drawing an index piece by piece, in order, in worker processes if there is enough of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from xrefgen.report import Report
from xrefgen.store.read import index_reader
from xrefgen.store.read.index_reader import IndexLocation, Store
from xrefgen.workers import WORTH_A_POOL, ordered_map

Task = TypeVar("Task")
Result = TypeVar("Result")


def map_in_workers(
    work: Callable[[Store, Task], Result],
    tasks: Sequence[Task],
    store: Store,
    jobs: int,
    report: Report,
) -> Iterator[Result]:
    results: Iterator[Result] = (work(store, task) for task in tasks)
    size = store.size()
    is_worth_it = jobs > 1 and len(tasks) >= WORTH_A_POOL and size > index_reader.SECTION_ROWS
    if is_worth_it and store.location.is_there:
        pool = ordered_map(partial(_in_worker, store.location, work), tasks, jobs)
        results = store.readers.enter_context(closing(pool))
    for done, result in enumerate(results, 1):
        report.progress("Writing", size * done // len(tasks), size, "entries")
        yield result


def _in_worker(
    location: IndexLocation, work: Callable[[Store, Task], Result], task: Task
) -> Result:
    return work(index_reader.open_in_worker(location), task)
