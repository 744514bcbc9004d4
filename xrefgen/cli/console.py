"""Standard error: warnings, progress and the closing summary."""

import sys
import time
from typing import TYPE_CHECKING

from xrefgen.report import Report
from xrefgen.tracing.text_cleaning import visible

if TYPE_CHECKING:
    from xrefgen.cli.progress import Bar

WARNINGS_SHOWN = 20
_PATIENCE = 0.5  # seconds; a shorter run gets no progress bar

# What the summary counts: always those with True, and the others where there are any.
_SUMMARY = (
    (
        ("read", "record{s} read", True),
        ("skipped", "skipped", False),
        ("passed over", "passed over", False),
        ("replaced", "replaced by another version", False),
        ("kept", "kept beside another version", False),
        ("auxiliary", "not of headings", False),
    ),
    (
        ("made", "reference{s} made", True),
        ("hidden", "hidden", True),
        ("other scripts", "in other scripts left out", False),
    ),
    (("titles", "bibliographic record{s}", False),),
    (("stored", "record{s} in the index", False),),
    (("changes", "change{s}", False),),
    (("pages", "page{s}", False), ("volumes", "volume{s}", False)),
    (
        ("written", "file{s} written", False),
        ("unchanged", "unchanged", False),
        ("removed", "removed", False),
    ),
    (("errors", "error{s} found", False), ("findings", "lesser fault{s} found", False)),
    (("warnings", "warning{s}", False),),
)


def say(message: str) -> None:
    print(visible(message), file=sys.stderr, flush=True)


class Console(Report):
    def __init__(self, quiet: bool, results_on_screen: bool) -> None:
        super().__init__()
        self.quiet = quiet
        self._results_on_screen = results_on_screen
        self._wants_bar = not quiet and sys.stderr.isatty()
        self._started = time.monotonic()
        self._bar: Bar | None = None
        self._shown = {True: 0, False: 0}

    def warn(self, message: str) -> None:
        self.counts["warnings"] += 1
        if not self.quiet:
            self._tell(message, lost=False)

    def skip(self, message: str, count: int = 1) -> None:
        """A loss is told even in a quiet run, and is never crowded out by lesser warnings."""
        self.counts["skipped"] += count
        self.counts["warnings"] += 1
        self._tell(message, lost=True)

    def _tell(self, message: str, lost: bool) -> None:
        self._shown[lost] += 1
        if self._shown[lost] <= WARNINGS_SHOWN:
            say(message)
        elif self._shown[lost] == WARNINGS_SHOWN + 1:
            say(f"Further {'skipped records' if lost else 'warnings'} are counted but not shown.")

    def progress(self, stage: str, done: int, total: int | None, unit: str) -> None:
        if stage == "Writing" and self._results_on_screen:
            self.stop_progress()
        if self._wants_bar and time.monotonic() - self._started > _PATIENCE:
            if self._bar is None:
                from xrefgen.cli.progress import Bar

                self._bar = Bar()
            self._bar.show(stage, done, total, unit)

    def stop_progress(self) -> None:
        self._wants_bar = False
        if self._bar:
            self._bar.close()
            self._bar = None

    def summarise(self) -> None:
        clauses = [
            ", ".join(
                f"{self.counts[name]:,} {words.format(s='' if self.counts[name] == 1 else 's')}"
                for name, words, always in clause
                if always or self.counts[name]
            )
            for clause in _SUMMARY
        ]
        if not self.quiet:
            say("; ".join(filter(None, clauses)) + ".")
