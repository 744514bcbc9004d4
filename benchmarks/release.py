"""Compare this checkout with another release's, taking turns on the same files."""

import json
import random
import shutil
import statistics
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote

from corpus import SEED, heading_text, subjects_file
from measuring import XREFGEN, Cost, Row, measure, median_cost, memory_row, time_ratio
from service import run_server

RUN_FROM = "import sys; sys.path[0] = sys.argv.pop(1); from xrefgen.cli import main; main()"
QUERIES = 300


def _programs(release: Path) -> dict[str, list[object]]:
    return {"ours": XREFGEN, "release": [sys.executable, "-c", RUN_FROM, release]}


def _compare(
    release: Path, source: Path, job: list[str], output: str, turns: int, target: float
) -> Iterator[Row]:
    costs: dict[str, list[Cost]] = {"ours": [], "release": []}
    for _ in range(turns):
        for name, program in _programs(release).items():
            path = source.with_name(f"{name}-{output}")
            if path.is_dir():
                shutil.rmtree(path)
            path.unlink(missing_ok=True)
            command = [*program, *job, source, "-o", path, "--jobs", 2, "--quiet"]
            costs[name].append(measure(*command, watch=True))
    ours, theirs = map(median_cost, costs.values())
    work = f"`{' '.join(job)}` to {output}, from {source.name}"
    yield Row(work=work, target=f"{target} × the release", measured=time_ratio(ours, theirs))
    yield memory_row(ours, target="1,500 MB" if output.endswith(".pdf") else "500 MB")


def _median_costs(ports: list[int], paths: list[str]) -> list[Cost]:
    """Ask each server for each path in turn, and return the median time of each server."""
    connections = [HTTPConnection("127.0.0.1", port) for port in ports]
    seconds: list[list[float]] = [[] for _ in ports]
    for path in paths:
        for connection, own in zip(connections, seconds, strict=True):
            started = time.perf_counter()
            connection.request("GET", path)
            assert "error" not in json.load(connection.getresponse())
            own.append(time.perf_counter() - started)
    return [Cost(seconds=statistics.median(own)) for own in seconds]


def _beside_searches(port: int, look_ups: list[str], searches: list[str]) -> Cost:
    searcher = threading.Thread(target=_median_costs, args=([port], searches))
    searcher.start()
    (cost,) = _median_costs([port], look_ups)
    searcher.join()
    return cost


def _service_rows(folder: Path, size: int, release: Path) -> Iterator[Row]:
    headings = [quote(heading_text(n)) for n in random.Random(SEED).sample(range(size), QUERIES)]
    look_ups = [f"/api/lookup?heading={each}" for each in headings]
    searches = [f"/api/search?q={each}" for each in headings]
    unmatched = [f"{each}%20explained" for each in searches]
    with ExitStack() as stack:
        servers = (
            run_server(*program, "opac", folder / f"{name}-stored.xref", "--port", 0)
            for name, program in _programs(release).items()
        )
        ports = [port for port, _ in map(stack.enter_context, servers)]
        look_up, _ = _median_costs(ports, look_ups)
        whole = _median_costs(ports, searches)
        nothing = _median_costs(ports, unmatched)
        beside = [_beside_searches(port, look_ups[:100], unmatched[:120]) for port in ports]
    for work, target, costs in [
        ("a search for a whole heading", "3 × a look-up", (whole[0], look_up)),
        ("the same", "× the release", whole),
        ("a search that matches nothing", "0.5 × the release", nothing),
        ("a look-up beside such searches", "× the release", beside),
    ]:
        yield Row(work=work, target=target, measured=time_ratio(*costs))


def rows(folder: Path, size: int, release: Path) -> Iterator[Row]:
    """Compare `index`, `build` and the live service."""
    source = subjects_file(folder, size)
    yield from _compare(release, source, ["index"], "index.txt", turns=3, target=0.8)
    yield from _compare(release, source, ["build"], "stored.xref", turns=2, target=0.8)
    yield from _service_rows(folder, size, release)


def site_rows(folder: Path, size: int, release: Path) -> Iterator[Row]:
    """Compare a fresh site."""
    return _compare(release, subjects_file(folder, size), ["site"], "site", turns=1, target=0.7)


def pdf_rows(folder: Path, size: int, release: Path) -> Iterator[Row]:
    """Compare a thesaurus in PDF."""
    job = ["index", "--layout=thesaurus"]
    return _compare(release, subjects_file(folder, size), job, "book.pdf", turns=1, target=0.6)
