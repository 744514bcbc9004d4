"""Mapping a function over tasks, in order, in as many processes as help."""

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

WORTH_A_POOL = 4  # tasks; fewer are done before a process could start

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_FROM_A_TERMINAL = set(STOP_SIGNALS) - {signal.SIGTERM}


def default_jobs() -> int:
    """Beyond four, the one process that reads and stores cannot keep workers busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def ordered_map(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Generator[Result, None, None]:
    """Unlike `Executor.map`, this takes tasks only as it needs them, so memory stays bounded."""
    tasks = iter(tasks)
    first = list(islice(tasks, WORTH_A_POOL)) if jobs > 1 else []
    if len(first) < WORTH_A_POOL:
        yield from map(work, chain(first, tasks))
        return

    import multiprocessing
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    # Spawned everywhere: it is all that Windows has, and it is safe beside a progress thread.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    pending: deque[Future[Result]] = deque()
    try:
        for task in chain(first, tasks):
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
    """A new worker inherits the mask, so Ctrl-C cannot catch it before `_start_worker` runs."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _FROM_A_TERMINAL)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _start_worker() -> None:
    import multiprocessing
    import threading

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    for each in _FROM_A_TERMINAL:
        signal.signal(each, signal.SIG_IGN)  # the parent stops the workers
    threading.Thread(target=leave_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # a task makes many tuples and next to no cycles
