"""The time and memory of whole processes."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

XREFGEN = [str(Path(sys.executable).with_name("xrefgen"))]
READ_ISO = "import sys, pymarc\nfor record in pymarc.MARCReader(open(sys.argv[1], 'rb')): pass"

Row = tuple[str, str, str]  # work, target, measured


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0  # the peak of the resident memory of all its processes together
    gigabytes: float = 0  # the most that it added to the disk of the temporary folder


def measure(*command: object, watch: bool = False, statuses: tuple[int, ...] = (0,)) -> Cost:
    started, peak, free = time.perf_counter(), 0, [_free()]
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        while watch and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            free.append(_free())
            time.sleep(0.2)
    if process.returncode not in statuses:
        raise SystemExit(f"{command} failed")
    return Cost(time.perf_counter() - started, peak / 1e6, (free[0] - min(free)) / 1e9)


def _free() -> int:
    return shutil.disk_usage(tempfile.gettempdir()).free


def median(costs: Iterable[Cost]) -> Cost:
    """The middle time, and the most memory and disk."""
    seconds, *sizes = zip(*costs, strict=True)
    return Cost(statistics.median(seconds), *map(max, sizes))


def against(cost: Cost, other: Cost) -> str:
    mine, theirs = cost.seconds, other.seconds
    return f"{mine / theirs:.2f} × ({duration(mine)} against {duration(theirs)})"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds / 60:.0f} min"


def ratio(ours: list[object], baseline: list[object], turns: int) -> str:
    """They take turns, so that a machine whose speed drifts is fair to both."""
    pairs = [(measure(*ours), measure(*baseline)) for _ in range(turns)]
    return against(*map(median, zip(*pairs, strict=True)))


def xrefgen(command: str, source: Path, output: Path, *more: object) -> list[object]:
    return [*XREFGEN, command, source, *more, "-o", output, "--jobs", 2, "--quiet"]


def pymarc(source: Path) -> list[object]:
    return [sys.executable, "-c", READ_ISO, source]
