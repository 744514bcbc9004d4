"""Writes warnings, progress and the closing summary to standard error."""

import sys
import time
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.report import Report, Topic
from xrefgen.tracing.text_cleaning import safe_for_terminal

if TYPE_CHECKING:
    from xrefgen.cli.progress import ProgressBar

WARNINGS_SHOWN = 20
_SECONDS_BEFORE_PROGRESS = 0.5  # a shorter run gets no progress bar


class _SummaryItem(NamedTuple):
    """One figure in the closing summary."""

    counter: str  # its key in `Report.counts`
    label: str  # "{s}" is the plural ending
    show_zero: bool = False


# The summary's clauses, which are separated by semicolons, and the figures in each.
_SUMMARY = (
    (
        _SummaryItem(counter="read", label="record{s} read", show_zero=True),
        _SummaryItem(counter="skipped", label="skipped"),
        _SummaryItem(counter="ignored", label="ignored"),
        _SummaryItem(counter="replaced", label="replaced by another version"),
        _SummaryItem(counter="repeated", label="already in the index"),
        _SummaryItem(counter="withdrawn", label="withdrawn"),
        _SummaryItem(counter="kept", label="kept beside another version"),
        _SummaryItem(counter="auxiliary", label="not for a heading"),
    ),
    (
        _SummaryItem(counter="made", label="reference{s} made", show_zero=True),
        _SummaryItem(counter="hidden", label="hidden", show_zero=True),
        _SummaryItem(counter="other scripts", label="in other scripts left out"),
    ),
    (
        _SummaryItem(counter="titles", label="bibliographic record{s}"),
        _SummaryItem(counter="titles replaced", label="more replaced, repeated or deleted"),
    ),
    (_SummaryItem(counter="synonyms", label="synonym rule{s} written"),),
    (
        _SummaryItem(counter="synonyms: hidden", label="left out as suppressed or hidden"),
        _SummaryItem(counter="synonyms: heading", label="left out as being a heading"),
        _SummaryItem(counter="synonyms: ambiguous", label="left out as leading to many headings"),
        _SummaryItem(counter="synonyms: surname", label="left out as a bare surname"),
        _SummaryItem(counter="synonyms: initials", label="left out as initials"),
        _SummaryItem(counter="synonyms: common word", label="left out as a common word"),
        _SummaryItem(counter="synonyms: unsearchable", label="left out as unsearchable"),
        _SummaryItem(counter="synonyms: complex", label="left out as a complex reference"),
    ),
    (_SummaryItem(counter="stored", label="record{s} in the index"),),
    (_SummaryItem(counter="changes", label="change{s}"),),
    (
        _SummaryItem(counter="pages", label="page{s}"),
        _SummaryItem(counter="volumes", label="volume{s}"),
    ),
    (
        _SummaryItem(counter="written", label="file{s} written"),
        _SummaryItem(counter="unchanged", label="unchanged"),
        _SummaryItem(counter="removed", label="removed"),
    ),
    (
        _SummaryItem(counter="errors", label="error{s} found"),
        _SummaryItem(counter="findings", label="smaller fault{s} found"),
    ),
    (_SummaryItem(counter="warnings", label="warning{s}"),),
)


def print_message(message: str) -> None:
    """Print a line to standard error, with any control characters in it made visible."""
    print(safe_for_terminal(message), file=sys.stderr, flush=True)


class Console(Report):
    """The command line's report, which prints to standard error."""

    def __init__(self, quiet: bool, results_on_screen: bool) -> None:
        super().__init__()
        self.quiet = quiet
        self._results_on_screen = results_on_screen
        self._wants_bar = not quiet and sys.stderr.isatty()
        self._start_time = time.monotonic()
        self._bar: ProgressBar | None = None
        self._messages_by_kind: Counter[str] = Counter()

    def warn(self, message: str, about: Topic | None = None) -> None:
        """Count the warning, and print it unless the run is quiet."""
        self.counts["warnings"] += 1
        if not self.quiet:
            self._print_up_to_limit(
                message, kind=f"warnings about {about}" if about else "warnings"
            )

    def skip(self, message: str, count: int = 1) -> None:
        """Count a loss, and print it even in a quiet run. Lesser warnings never crowd it out."""
        self.counts["skipped"] += count
        self.counts["warnings"] += 1
        self._print_up_to_limit(message, kind="skipped records")

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        """Show or move the progress bar, once the run has lasted long enough to need one."""
        if stage == "Writing" and self._results_on_screen:
            self.stop_progress()
        if self._wants_bar and time.monotonic() - self._start_time > _SECONDS_BEFORE_PROGRESS:
            if self._bar is None:
                from xrefgen.cli.progress import ProgressBar

                self._bar = ProgressBar()
            self._bar.show(stage, done, total, unit)

    def stop_progress(self) -> None:
        """Remove the progress bar for the rest of the run."""
        self._wants_bar = False
        if self._bar:
            self._bar.close()
            self._bar = None

    def print_summary(self) -> None:
        """Print the run's counts as one sentence, unless it is quiet."""
        if self.quiet:
            return
        clauses = []
        for items in _SUMMARY:
            figures = []
            for item in items:
                count = self.counts[item.counter]
                if count or item.show_zero:
                    label = item.label.format(s="" if count == 1 else "s")
                    figures.append(f"{count:,} {label}")
            if figures:
                clauses.append(", ".join(figures))
        print_message("; ".join(clauses) + ".")

    def _print_up_to_limit(self, message: str, kind: str) -> None:
        """Print the message, unless `WARNINGS_SHOWN` of its kind have been printed."""
        self._messages_by_kind[kind] += 1
        if self._messages_by_kind[kind] <= WARNINGS_SHOWN:
            print_message(message)
        elif self._messages_by_kind[kind] == WARNINGS_SHOWN + 1:
            print_message(f"Further {kind} are counted but not shown.")
