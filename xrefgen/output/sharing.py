"""Drawing an index piece by piece, in order, in worker processes if there is enough of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from xrefgen.report import Report
from xrefgen.store import queries
from xrefgen.store.queries import Location, Store
from xrefgen.workers import WORTH_A_POOL, ordered_map

Task = TypeVar("Task")
Result = TypeVar("Result")


def shared_out(
    work: Callable[[Store, Task], Result],
    tasks: Sequence[Task],
    store: Store,
    jobs: int,
    report: Report,
) -> Iterator[Result]:
    results: Iterator[Result] = (work(store, task) for task in tasks)
    size = store.size()
    is_worth_it = jobs > 1 and len(tasks) >= WORTH_A_POOL and size > queries.SECTION_ROWS
    if is_worth_it and store.location.is_there:
        pool = ordered_map(partial(_in_worker, store.location, work), tasks, jobs)
        results = store.readers.enter_context(closing(pool))
    for done, result in enumerate(results, 1):
        report.progress("Writing", size * done // len(tasks), size, "entries")
        yield result


def _in_worker(location: Location, work: Callable[[Store, Task], Result], task: Task) -> Result:
    return work(queries.reopened(location), task)
