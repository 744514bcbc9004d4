"""Run a task in a child process, with the same job function as its command, or cancel it."""

import gc
import json
import multiprocessing
import os
import re
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import time
import zipfile
from collections import Counter, defaultdict
from concurrent.futures import Executor
from contextlib import closing, suppress
from enum import Enum
from itertools import chain
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from msgspec import Struct

from xrefgen.errors import Error
from xrefgen.jobs.checking import run_check
from xrefgen.jobs.publishing import run_cards, run_index, run_site
from xrefgen.report import Report, Topic
from xrefgen.web.publish.tasks import Task

_FIRST_ENTRIES = 120  # enough for a few pages
_MAX_MESSAGES = 20  # of skipped records, and of the warnings on each topic
_EXAMPLES_PER_FAULT = 5
_SECONDS_BETWEEN_UPDATES = 0.2
_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 2  # before a process is killed
_JOB_BY_COMMAND = {"index": run_index, "cards": run_cards, "site": run_site}

_TO_UTF_8 = "convert the file to UTF-8, and add it again"
# The page's user cannot give options. Each pattern is the command's advice, with the page's.
_PAGE_ADVICE = {
    r"give --whole-file to list them all": (
        "make a report of faults that lists every reference to a missing heading"
    ),
    r"Bibliographic records belong with --used-in": (
        "Put a catalogue’s records in a file of their own"
    ),
    r"--used-in needs": "a catalogue needs",
    r"add --titles": "tick “List the titles” in step 3",
    r"Add --titles": "Tick “List the titles” in step 3",
    r"give it to --prefer": "add it as your library’s own terms",
    r"^--prefer\b": "Your table of terms",
    r"give --encoding[^.]*": _TO_UTF_8,
    r"Name its character set with --encoding": f"Please {_TO_UTF_8}",
    r", or give --font-path\. Or leave out .*": ", where xrefgen runs. Or choose HTML, not PDF.",
    r" Try --jobs 1\.": "",
    r", or a part at a time with --from.*": ".",
}


class Purpose(str, Enum):
    READ = "read"  # to say what is in the files, and what is wrong with it
    FIRST_PAGES = "first-pages"
    WHOLE = "whole"


class Progress(Struct, frozen=True, kw_only=True):
    stage: str
    done: int = 0
    total: int | None = None
    unit: str = ""


class FaultGroup(Struct, frozen=True, kw_only=True):
    """How many findings of `check` have one code and severity, and the first few of them."""

    code: str
    severity: str
    count: int
    examples: list[dict[str, Any]]


class Outcome(Struct, frozen=True, kw_only=True):
    error: str = ""
    result: Path | None = None
    counts: dict[str, int] = {}
    messages: list[str] = []  # of losses first, and about single records last
    has_important_message: bool = False  # one that is more than a doubt about a single record
    faults: list[FaultGroup] = []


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
        self._folder = Path(tempfile.mkdtemp(prefix="job-", dir=parent))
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
            self.outcome = self._run_process()
        except EOFError:
            self.outcome = Outcome(error="The work stopped early, perhaps for lack of memory.")
        except OSError as error:
            self.outcome = Outcome(error=f"The server could not start the work ({error.strerror}).")

    def _run_process(self) -> Outcome:
        context = multiprocessing.get_context("spawn")  # a fork is not safe beside threads
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(
            target=_run_in_child, args=(self.task, self.purpose, self._folder, sender)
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


# In the child process


class _PipeReport(Report):
    """A report that sends its progress to the server, and keeps its first messages."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self.losses: list[str] = []
        self.warnings_by_topic: dict[Topic | None, list[str]] = defaultdict(list)
        self._pipe = pipe
        self._stage = ""
        self._next_update = 0.0

    def warn(self, message: str, about: Topic | None = None) -> None:
        self.counts["warnings"] += 1
        if len(self.warnings_by_topic[about]) < _MAX_MESSAGES:
            self.warnings_by_topic[about].append(message)

    def skip(self, message: str, count: int = 1) -> None:
        """Count a loss, and keep its message apart, so that warnings never crowd it out."""
        self.counts.update(skipped=count, warnings=1)
        if len(self.losses) < _MAX_MESSAGES:
            self.losses.append(message)

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        if stage == "Writing" and self._stage == "Typesetting":
            return  # the two take turns, and pages are what the user is waiting for
        if stage != self._stage or time.monotonic() > self._next_update:
            self._stage = stage
            self._next_update = time.monotonic() + _SECONDS_BETWEEN_UPDATES
            self._pipe.send(Progress(stage=stage, done=done, total=total, unit=unit))


def _run_in_child(task: Task, purpose: Purpose, folder: Path, pipe: Connection) -> None:
    with suppress(KeyboardInterrupt):  # it was cancelled
        _configure_process(folder)
        report = _PipeReport(pipe)
        result = None
        faults = []
        error = ""
        try:
            if purpose is Purpose.READ and task.command == "check":
                faults = _find_faults(task, folder, report)
            else:
                result = _make(task, purpose, folder, report)
        except Error as failure:
            error = str(failure)
        except OSError as failure:
            error = f"The server could not read or write a file ({failure.strerror})."
        about_records = report.warnings_by_topic.pop("records", [])
        important = [*report.losses, *chain.from_iterable(report.warnings_by_topic.values())]
        messages = important + about_records
        pipe.send(
            Outcome(
                error=_for_the_page(error, task, folder),
                result=result,
                counts=dict(report.counts),
                messages=[_for_the_page(message, task, folder) for message in messages],
                has_important_message=bool(important),
                faults=faults,
            )
        )


def _configure_process(folder: Path) -> None:
    """Make this process easy to stop with its workers, and keep its temporary files in `folder`."""
    if sys.platform != "win32":
        os.setsid()  # its workers and Typst join this process group
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ["TMPDIR"] = tempfile.tempdir = str(folder)
    gc.set_threshold(100_000)  # a run makes many tuples and next to no cycles
    threading.Thread(target=_exit_with_server, daemon=True).start()


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _make(task: Task, purpose: Purpose, folder: Path, report: Report) -> Path:
    output = folder / "output" / task.output_name
    output.parent.mkdir()
    settings = task.load_settings(output)
    if task.command == "check":
        run_check(task.files.records, output, settings, report)
    else:
        limit = None if purpose is Purpose.WHOLE else _FIRST_ENTRIES
        _JOB_BY_COMMAND[task.command](task.files.records, output, settings, report, limit=limit)
    if purpose is Purpose.FIRST_PAGES:
        return min(output.parent.iterdir())  # the first, if the server's settings ask for volumes
    if output.is_file():
        return output
    return _zip(output.parent, folder / f"{output.stem}.zip", report)


def _zip(folder: Path, archive_path: Path, report: Report) -> Path:
    """Move a folder's files into a zip file. It has no dates, so it is the same each time."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    with zipfile.ZipFile(archive_path, "w") as archive:
        for done, path in enumerate(files):
            report.progress("Packing", done, len(files), "files")
            member = zipfile.ZipInfo(path.relative_to(folder).as_posix())
            member.compress_type = zipfile.ZIP_DEFLATED
            member.external_attr = 0o100644 << 16  # a plain file, which a web server may read
            member.file_size = path.stat().st_size
            with path.open("rb") as source, archive.open(member, "w") as target:
                shutil.copyfileobj(source, target)
    shutil.rmtree(folder)
    return archive_path


def _find_faults(task: Task, folder: Path, report: Report) -> list[FaultGroup]:
    output = folder / "findings.jsonl"
    run_check(task.files.records, output, task.load_settings(output), report)
    counts = Counter[tuple[str, str]]()
    examples: dict[tuple[str, str], list[dict[str, Any]]] = {}
    with output.open("rb") as lines:
        for finding in map(json.loads, lines):
            kind = (finding["severity"], finding["code"])
            counts[kind] += 1
            if counts[kind] <= _EXAMPLES_PER_FAULT:
                finding["message"] = _with_page_advice(finding["message"])
                examples.setdefault(kind, []).append(finding)
    output.unlink()
    return [
        FaultGroup(code=code, severity=severity, count=count, examples=examples[severity, code])
        for (severity, code), count in sorted(counts.items())
    ]


def _for_the_page(message: str, task: Task, folder: Path) -> str:
    """Return a message with the page's advice, and the user's names for the server's files."""
    for file in task.uploads():
        message = message.replace(str(file.path), file.name)
    return _with_page_advice(message.replace(f"{folder / 'output'}{os.sep}", ""))


def _with_page_advice(message: str) -> str:
    for command_advice, page_advice in _PAGE_ADVICE.items():
        message = re.sub(command_advice, page_advice, message)
    return message
