"""The progress bar. Only a long run on a terminal imports this, and rich with it."""

from rich import progress
from rich.console import Console
from rich.text import Text


class _Amount(progress.ProgressColumn):
    def render(self, task: progress.Task) -> Text:
        unit = task.fields["unit"]
        scale, unit = (1e6, "MB") if unit == "bytes" else (1, unit)
        rate = f", {task.speed / scale:,.0f} a second" if task.speed else ""
        return Text(f"{task.completed / scale:,.0f} {unit}{rate}" if unit else "")


class Bar:
    def __init__(self) -> None:
        columns = "{task.description}", progress.BarColumn(), _Amount()
        self._progress = progress.Progress(
            *(*columns, progress.TimeRemainingColumn()),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._stage: tuple[str, progress.TaskID] | None = None
        self._progress.start()

    def show(self, stage: str, done: int, total: int | None, unit: str) -> None:
        if stage == "Writing" and self._stage and self._stage[0] == "Typesetting":
            return  # the two take turns, and pages are what the user is waiting for
        if not self._stage or self._stage[0] != stage:
            if self._stage:
                self._progress.remove_task(self._stage[1])
            task = self._progress.add_task(stage, total=total, completed=done, unit=unit)
            self._stage = stage, task
        self._progress.update(self._stage[1], completed=done, total=total)

    def close(self) -> None:
        self._progress.stop()
