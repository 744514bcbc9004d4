"""Where a job sends its warnings, counts and progress, as opposed to its results."""

import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from xrefgen.errors import RecordWarning

# The things that a run may warn about very many times. Only the first few warnings about each are
# shown, so that they cannot hide a warning about something else.
Topic = Literal["records", "files", "catalogue records", "headings in use", "your terms", "cycles"]


class RecordLocation(NamedTuple):
    file: str
    position: int
    id: str | None = None
    unit: str = "record"  # or "row" or "line"

    def __str__(self) -> str:
        if self.id:
            return f"{self.file}, {self.unit} {self.position} ({self.id})"
        return f"{self.file}, {self.unit} {self.position}"


class Report:
    """A receiver of a job's warnings, counts and progress.

    This one, the library's, issues Python warnings. The command line has a subclass, `Console`.
    """

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def warn(self, message: str, about: Topic | None = None) -> None:
        """Tell the user of something doubtful, by which nothing was lost.

        Give `about` unless the warning is about the whole run.
        """
        warnings.warn(message, RecordWarning, stacklevel=2)

    def skip(self, message: str, count: int = 1) -> None:
        """Tell the user that `count` records or files were lost, and count them as skipped."""
        self.counts["skipped"] += count
        self.warn(message)

    def skip_part(self, message: str) -> None:
        """Tell the user that a part of the input was lost, with any number of records in it."""
        self.counts["incomplete"] += 1
        self.skip(message)

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        """Say how far a long stage has got."""

    def stop_progress(self) -> None:
        """Stop showing progress, because results are about to appear in its place."""


class CollectingReport(Report):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def warn(self, message: str, about: Topic | None = None) -> None:
        self.messages.append(message)


class DeferredReport(Report):
    """A report that holds back its warnings and counts, for work that may be given up."""

    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report
        self._held: list[Callable[[], None]] = []

    def warn(self, message: str, about: Topic | None = None) -> None:
        self._held.append(partial(self._report.warn, message, about))

    def skip(self, message: str, count: int = 1) -> None:
        self._held.append(partial(self._report.skip, message, count))

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        self._report.progress(stage, done, total, unit)

    def release(self) -> None:
        for tell in self._held:
            tell()
        self._report.counts.update(self.counts)


class SilentReport(Report):
    """A report that drops warnings, for reading again what has been reported on already."""

    def warn(self, message: str, about: Topic | None = None) -> None:
        pass
