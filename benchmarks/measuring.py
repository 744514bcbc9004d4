"""Measure the time, memory and disk space of whole processes."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

XREFGEN = [str(Path(sys.executable).with_name("xrefgen"))]
READ_ISO = "import sys, pymarc\nfor record in pymarc.MARCReader(open(sys.argv[1], 'rb')): pass"


class Row(NamedTuple):
    """One row of the table of results."""

    work: str
    target: str
    measured: str


class Cost(NamedTuple):
    """What one run of a command took."""

    seconds: float
    memory_mb: float = 0  # the peak of the resident memory of all its processes together
    disk_gb: float = 0  # the most that it added to the disk of the temporary folder


def measure(*command: object, watch: bool = False, statuses: tuple[int, ...] = (0,)) -> Cost:
    """Run and time a command, which must exit with one of `statuses`.

    With `watch`, also sample its memory and disk space.
    """
    started = time.perf_counter()
    peak_memory = 0
    free_at_start = least_free = _free_disk()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as child:
        while watch and child.poll() is None:
            with suppress(psutil.Error):
                process = psutil.Process(child.pid)
                family = [process, *process.children(recursive=True)]
                peak_memory = max(peak_memory, sum(member.memory_info().rss for member in family))
            least_free = min(least_free, _free_disk())
            with suppress(subprocess.TimeoutExpired):
                child.wait(timeout=0.2)
    if child.returncode not in statuses:
        raise SystemExit(f"{command} failed")
    return Cost(
        seconds=time.perf_counter() - started,
        memory_mb=peak_memory / 1e6,
        disk_gb=(free_at_start - least_free) / 1e9,
    )


def _free_disk() -> int:
    return shutil.disk_usage(tempfile.gettempdir()).free


def median_cost(costs: list[Cost]) -> Cost:
    """Return the median time of several runs, with the most memory and disk that any took."""
    return Cost(
        seconds=statistics.median(cost.seconds for cost in costs),
        memory_mb=max(cost.memory_mb for cost in costs),
        disk_gb=max(cost.disk_gb for cost in costs),
    )


def memory_row(cost: Cost, work: str = "its memory", target: str = "500 MB") -> Row:
    """Return the row for a run's peak memory."""
    return Row(work=work, target=target, measured=f"{cost.memory_mb:.0f} MB")


def file_row(stored: Path, source: Path) -> Row:
    """Return the row for the size of a stored index."""
    stored_bytes = stored.stat().st_size
    return Row(
        work="its file",
        target="3 × the input",
        measured=f"{stored_bytes / source.stat().st_size:.2f} × ({stored_bytes / 1e9:.2f} GB)",
    )


def disk_row(cost: Cost, stored: Path) -> Row:
    """Return the row for the most disk that a build took.

    SQLite sorts up to 40 MB in memory, so under some 400,000 records the ratio comes out too low.
    """
    ratio = cost.disk_gb * 1e9 / stored.stat().st_size
    return Row(
        work="the most disk that it took, that file included",
        target="1.6 × that file",
        measured=f"{ratio:.2f} × ({cost.disk_gb:.1f} GB)",
    )


def time_ratio(cost: Cost, baseline: Cost) -> str:
    """Format one run's time as a multiple of another's, followed by both times."""
    times = f"{_duration(cost.seconds)} against {_duration(baseline.seconds)}"
    return f"{cost.seconds / baseline.seconds:.2f} × ({times})"


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds / 60:.0f} min"


def compare_commands(command: list[object], baseline: list[object], turns: int) -> str:
    """Time two commands, and format the ratio of their medians.

    They take turns, so that a machine whose speed drifts is fair to both.
    """
    costs = []
    baseline_costs = []
    for _ in range(turns):
        costs.append(measure(*command))
        baseline_costs.append(measure(*baseline))
    return time_ratio(median_cost(costs), median_cost(baseline_costs))


def xrefgen(command: str, source: Path, output: Path, *arguments: object) -> list[object]:
    """Return the command line that runs xrefgen quietly on two cores."""
    return [*XREFGEN, command, source, *arguments, "-o", output, "--jobs", 2, "--quiet"]


def pymarc(source: Path) -> list[object]:
    """Return the command line that only reads an ISO 2709 file with pymarc."""
    return [sys.executable, "-c", READ_ISO, source]
