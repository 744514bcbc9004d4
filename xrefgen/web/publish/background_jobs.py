"""Run a task in the background, follow its progress, and cancel it."""

import multiprocessing
import os
import secrets
import shutil
import signal
import sys
import threading
from concurrent.futures import Executor
from contextlib import closing
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path

from xrefgen.web.publish.child import Outcome, Progress, Purpose, run_in_child
from xrefgen.web.publish.tasks import Task

_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 2  # before a process is killed


class BackgroundJob:
    """A task that waits for its turn, and then runs in a child process.

    It has a folder of its own inside `parent`. `outcome` is None until it has ended.
    """

    def __init__(self, task: Task, purpose: Purpose, parent: Path, queue: Executor) -> None:
        self.id = secrets.token_hex(8)
        self.task = task
        self.purpose = purpose
        self.progress = Progress(stage="Waiting")
        self.outcome: Outcome | None = None
        self._folder = parent / f"job-{self.id}"
        self._is_cancelled = threading.Event()
        self._future = queue.submit(self._run)

    def discard(self) -> None:
        """Cancel the job if it has not ended, and remove its files as soon as it has."""
        self._is_cancelled.set()
        self._future.cancel()
        self._future.add_done_callback(lambda _: shutil.rmtree(self._folder, ignore_errors=True))

    def _run(self) -> None:
        self.progress = Progress(stage="Starting")
        try:
            self._folder.mkdir()
            self.outcome = self._run_process()
        except EOFError:
            self.outcome = Outcome(error="The work stopped early, perhaps for lack of memory.")
        except OSError as error:
            self.outcome = Outcome(error=f"The server could not start the work ({error.strerror}).")

    def _run_process(self) -> Outcome:
        context = multiprocessing.get_context("spawn")  # a fork is not safe beside threads
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(
            target=run_in_child, args=(self.task, self.purpose, self._folder, sender)
        )
        with closing(receiver):
            with closing(sender):
                process.start()
            try:
                outcome = self._follow(receiver)
                if not self._is_cancelled.is_set():
                    process.join(_SECONDS_TO_STOP)
                return outcome
            finally:
                _stop(process)

    def _follow(self, receiver: Connection) -> Outcome:
        """Keep `progress` up to date until the job ends or is cancelled."""
        while not self._is_cancelled.is_set():
            if receiver.poll(_POLL_SECONDS):
                message: Progress | Outcome = receiver.recv()
                if isinstance(message, Outcome):
                    return message
                self.progress = message
        return Outcome(error="The work was cancelled.")


def _stop(process: BaseProcess) -> None:
    """End a process with all that it has started. On Windows, its workers end when it does."""
    if not process.is_alive():
        return
    assert process.pid
    if sys.platform == "win32":
        process.terminate()
    else:
        try:
            os.killpg(process.pid, signal.SIGTERM)
        except (ProcessLookupError, PermissionError):  # it is too young to have its own group
            process.terminate()
    process.join(_SECONDS_TO_STOP)
    process.kill()
    process.join()
