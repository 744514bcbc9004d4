"""Run a function on a stream of tasks in worker processes, and keep the results in order."""

import gc
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TypeVar

from xrefgen.errors import Error

Task = TypeVar("Task")
Result = TypeVar("Result")

MIN_TASKS_FOR_POOL = 4  # fewer are done before a process could start

# Looked up by name, because Windows has no SIGHUP.
STOP_SIGNALS = [known for known in signal.Signals if known.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_TERMINAL_SIGNALS = set(STOP_SIGNALS) - {signal.SIGTERM}


def default_jobs() -> int:
    """Return how many processes to use: one for each core, up to four.

    Beyond four, the one process that reads and stores cannot keep workers busy.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def ordered_map(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Generator[Result, None, None]:
    """Yield `work(task)` for each task, in order, using up to `jobs` processes.

    Unlike `Executor.map`, this takes tasks only as it needs them, so memory stays bounded.
    """
    tasks = iter(tasks)
    first_tasks = list(islice(tasks, MIN_TASKS_FOR_POOL)) if jobs > 1 else []
    if len(first_tasks) < MIN_TASKS_FOR_POOL:
        yield from map(work, chain(first_tasks, tasks))
        return

    import multiprocessing
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    # Spawned everywhere: it is all that Windows has, and it is safe beside a progress thread.
    pool = ProcessPoolExecutor(
        max_workers=jobs, mp_context=multiprocessing.get_context("spawn"), initializer=_start_worker
    )
    pending: deque[Future[Result]] = deque()
    try:
        for task in chain(first_tasks, tasks):
            with _interrupts_deferred():
                pending.append(pool.submit(work, task))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise Error("A worker process died, perhaps for lack of memory. Try --jobs 1.") from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Block the terminal's signals while a worker may be starting.

    A new worker inherits the mask, so Ctrl-C cannot catch it before `_start_worker` runs.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _TERMINAL_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _start_worker() -> None:
    """Make a new worker ignore Ctrl-C, and exit if its parent dies."""
    import multiprocessing
    import threading

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    for terminal_signal in _TERMINAL_SIGNALS:
        signal.signal(terminal_signal, signal.SIG_IGN)  # the parent stops the workers
    threading.Thread(target=exit_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # a task makes many tuples and next to no cycles
