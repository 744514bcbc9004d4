"""What a run has to say besides its results: warnings, counts and progress."""

import warnings
from collections import Counter
from typing import NamedTuple

from xrefgen.errors import RecordWarning


class RecordLocation(NamedTuple):
    """Where a record is, as messages name it."""

    file: str
    position: int
    id: str | None = None

    def __str__(self) -> str:
        return f"{self.file}, record {self.position}" + (f" ({self.id})" if self.id else "")


class Report:
    """The library's report, which uses Python warnings. The command line has its own."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def warn(self, message: str) -> None:
        warnings.warn(message, RecordWarning, stacklevel=2)

    def skip(self, message: str, count: int = 1) -> None:
        """Something was lost, which a warning alone does not mean."""
        self.counts["skipped"] += count
        self.warn(message)

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        """Say how far a long stage has got."""


class CollectingReport(Report):
    """Keeps warnings for the caller to show."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        self.messages.append(message)


class SilentReport(Report):
    """For reading again what has been reported on already."""

    def warn(self, message: str) -> None:
        pass
