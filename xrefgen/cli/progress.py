"""The progress bar. Only a long run on a terminal imports this, and rich with it."""

from rich import progress
from rich.console import Console
from rich.text import Text


class _AmountColumn(progress.ProgressColumn):
    """The column that says how much is done, and how fast: "12 MB, 3 a second"."""

    def render(self, task: progress.Task) -> Text:
        """Return the column's text, which is empty for a stage that has no unit."""
        unit = task.fields["unit"]
        if not unit:
            return Text("")
        scale = 1
        if unit == "bytes":
            unit = "MB"
            scale = 1_000_000
        rate = f", {task.speed / scale:,.0f} a second" if task.speed else ""
        return Text(f"{task.completed / scale:,.0f} {unit}{rate}")


class ProgressBar:
    """A bar on standard error that shows one stage of the run at a time."""

    def __init__(self) -> None:
        self._progress = progress.Progress(
            "{task.description}",
            progress.BarColumn(),
            _AmountColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._stage = ""
        self._task: progress.TaskID | None = None
        self._progress.start()

    def show(self, stage: str, done: int, total: int | None, unit: str) -> None:
        """Move the bar, or start it afresh if the stage is a new one."""
        if stage == "Writing" and self._stage == "Typesetting":
            return  # the two take turns, and pages are what the user is waiting for
        if self._task is None or stage != self._stage:
            if self._task is not None:
                self._progress.remove_task(self._task)
            self._task = self._progress.add_task(stage, total=total, completed=done, unit=unit)
            self._stage = stage
        self._progress.update(self._task, completed=done, total=total)

    def close(self) -> None:
        """Take the bar off the screen."""
        self._progress.stop()
