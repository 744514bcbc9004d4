"""The time and memory of whole processes."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

XREFGEN = [str(Path(sys.executable).with_name("xrefgen"))]
READ_ISO = "import sys, pymarc\nfor record in pymarc.MARCReader(open(sys.argv[1], 'rb')): pass"

Row = tuple[str, str, str]  # work, target, measured


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the resident memory of all its processes together


def measure(*command: object, watch: bool = False, statuses: tuple[int, ...] = (0,)) -> Cost:
    started, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        while watch and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.2)
    if process.returncode not in statuses:
        raise SystemExit(f"{command} failed")
    return Cost(time.perf_counter() - started, peak / 1e6)


def against(cost: Cost, other: Cost) -> str:
    mine, theirs = cost.seconds, other.seconds
    return f"{mine / theirs:.2f} × ({mine:.3g} s against {theirs:.3g} s)"


def ratio(ours: list[object], baseline: list[object], turns: int) -> str:
    """They take turns, so that a machine whose speed drifts is fair to both."""
    pairs = [(measure(*ours).seconds, measure(*baseline).seconds) for _ in range(turns)]
    return against(*(Cost(statistics.median(each), 0) for each in zip(*pairs, strict=True)))


def xrefgen(command: str, source: Path, output: Path, *more: object) -> list[object]:
    return [*XREFGEN, command, source, *more, "-o", output, "--jobs", 2, "--quiet"]


def pymarc(source: Path) -> list[object]:
    return [sys.executable, "-c", READ_ISO, source]
