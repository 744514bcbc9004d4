"""Writes warnings, a progress bar and the closing summary to standard error."""

import sys
import time
from collections import Counter
from typing import NamedTuple

from xrefgen.report import Report, Topic
from xrefgen.tracing.text_cleaning import safe_for_terminal

_WARNINGS_SHOWN = 20
_SECONDS_BEFORE_PROGRESS = 0.5  # a shorter run gets no progress bar


class _Figure(NamedTuple):
    counter: str  # its key in `Report.counts`
    label: str  # "{s}" is the plural ending
    show_zero: bool = False


# The summary's clauses, which are separated by semicolons, and the figures in each.
_SUMMARY = (
    (
        _Figure("read", "record{s} read", show_zero=True),
        _Figure("skipped", "skipped"),
        _Figure("ignored", "ignored"),
        _Figure("replaced", "replaced by another version"),
        _Figure("repeated", "already in the index"),
        _Figure("withdrawn", "withdrawn"),
        _Figure("kept", "kept beside another version"),
        _Figure("auxiliary", "not for a heading"),
    ),
    (
        _Figure("made", "reference{s} made", show_zero=True),
        _Figure("hidden", "hidden", show_zero=True),
        _Figure("other scripts", "in other scripts left out"),
    ),
    (
        _Figure("titles", "bibliographic record{s}"),
        _Figure("titles replaced", "more replaced, repeated or deleted"),
        _Figure("titles hidden", "more hidden from readers"),
        _Figure("without record", "heading{s} in them with no record, which --titles would list"),
    ),
    (
        _Figure("compared", "record{s} in the file"),
        _Figure("replacing", "of them changed"),
    ),
    (_Figure("untranslated", "term{s} not translated"),),
    (_Figure("synonyms", "synonym rule{s} written"),),
    (
        _Figure("synonyms: hidden", "left out as suppressed or hidden"),
        _Figure("synonyms: heading", "left out as being a heading"),
        _Figure("synonyms: ambiguous", "left out as leading to many headings"),
        _Figure("synonyms: surname", "left out as a bare surname"),
        _Figure("synonyms: initials", "left out as initials"),
        _Figure("synonyms: common word", "left out as a common word"),
        _Figure("synonyms: unsearchable", "left out as unsearchable"),
        _Figure("synonyms: complex", "left out as a complex reference"),
    ),
    (_Figure("stored", "record{s} in the index"),),
    (_Figure("changes", "change{s}"),),
    (
        _Figure("pages", "page{s}"),
        _Figure("volumes", "volume{s}"),
    ),
    (
        _Figure("written", "file{s} written"),
        _Figure("unchanged", "unchanged"),
        _Figure("removed", "removed"),
    ),
    (
        _Figure("errors", "error{s} found"),
        _Figure("findings", "smaller fault{s} found"),
    ),
    (_Figure("warnings", "warning{s}"),),
)


def print_message(message: str) -> None:
    """Print a line to standard error, with any control characters in it made visible."""
    print(safe_for_terminal(message), file=sys.stderr, flush=True)


class Console(Report):
    def __init__(self, quiet: bool, results_on_screen: bool) -> None:
        super().__init__()
        self.quiet = quiet
        self._results_on_screen = results_on_screen
        self._wants_bar = not quiet and sys.stderr.isatty()
        self._start_time = time.monotonic()
        self._bar: _ProgressBar | None = None
        self._messages_by_kind: Counter[str] = Counter()

    def warn(self, message: str, about: Topic | None = None) -> None:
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
                self._bar = _ProgressBar()
            self._bar.show(stage, done, total, unit)

    def stop_progress(self) -> None:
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
        """Print the message, unless `_WARNINGS_SHOWN` of its kind have been printed."""
        self._messages_by_kind[kind] += 1
        if self._messages_by_kind[kind] <= _WARNINGS_SHOWN:
            print_message(message)
        elif self._messages_by_kind[kind] == _WARNINGS_SHOWN + 1:
            print_message(f"Further {kind} are counted but not shown.")


class _ProgressBar:
    """A bar on standard error that shows one stage of the run at a time."""

    def __init__(self) -> None:
        from rich import console, progress  # only a long run on a terminal waits for this

        self._progress = progress.Progress(
            "{task.description}",
            progress.BarColumn(),
            "{task.fields[amount]}",
            progress.TimeRemainingColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._stage = ""
        self._progress.start()

    def show(self, stage: str, done: int, total: int | None, unit: str) -> None:
        """Move the bar, or start it afresh if the stage is a new one."""
        if stage == "Writing" and self._stage == "Typesetting":
            return  # the two take turns, and pages are what the user is waiting for
        if stage != self._stage:
            for task_id in self._progress.task_ids:
                self._progress.remove_task(task_id)
            self._progress.add_task(stage, total=total, completed=done, amount="")
            self._stage = stage
        (task,) = self._progress.tasks
        amount = _amount_text(done, task.speed, unit) if unit else ""
        self._progress.update(task.id, completed=done, total=total, amount=amount)

    def close(self) -> None:
        self._progress.stop()


def _amount_text(done: int, speed: float | None, unit: str) -> str:
    """Say how much is done, and how fast: "12 MB, 3 a second"."""
    scale = 1
    if unit == "bytes":
        unit, scale = "MB", 1_000_000
    rate = f", {speed / scale:,.0f} a second" if speed else ""
    return f"{done / scale:,.0f} {unit}{rate}"
