"""Measure the live service under load, on loopback, beside an empty route on the same server."""

import asyncio
import json
import os
import random
import re
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import psutil
from corpus import SEED, heading_text
from measuring import XREFGEN, Row
from searches import make_queries
from stored import LARGE, SMALL, stored_index

CLIENTS = 8
REQUESTS = 3000  # of each kind
HELD_CONNECTIONS = 1000
# Shares of an empty route's rate.
RATE_TARGETS = {"look-ups": 0.4, "pages": 0.15, "searches": 0.1, "searches that match nothing": 0.1}
EMPTY_APP = """
import sys
from flask import Flask
from xrefgen import Settings
from xrefgen.web.server import serve_forever
app = Flask("empty")
app.config["MAX_CONTENT_LENGTH"] = 1000
app.get("/")(lambda: "")
serve_forever(app, Settings(port=0), lambda address: print(address, file=sys.stderr))
"""


class LoadResult(NamedTuple):
    """How a server answered a series of requests."""

    paths: list[str]
    rate: float  # requests a second
    p99_seconds: float  # the time of an answer, at the 99th percentile
    slowest_seconds: float
    failures: int
    bodies: list[bytes]  # of the first REQUESTS answers


@contextmanager
def run_server(*command: object) -> Iterator[tuple[int, psutil.Popen]]:
    """Start a server, and yield the port that it announces and its process."""
    with psutil.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.search(r"127.0.0.1:(\d+)", server.stderr.readline())[1]), server
        finally:
            server.terminate()


def _send_requests(
    port: int, paths: list[str], before_request: Callable[[int], None] | None = None
) -> LoadResult:
    """Request the paths from several clients at once. `before_request` is told how many remain."""
    waiting = paths[::-1]
    times = []
    bodies = []
    statuses = []

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while waiting:
            if before_request:
                before_request(len(waiting))
            started = time.perf_counter()
            writer.write(f"GET {waiting.pop()} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            body = await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
            times.append(time.perf_counter() - started)
            statuses.append(head[9:12])  # after "HTTP/1.1 "
            if len(bodies) < REQUESTS:
                bodies.append(body)
        writer.close()

    async def run_clients() -> None:
        await asyncio.gather(*(client() for _ in range(CLIENTS)))

    started = time.perf_counter()
    asyncio.run(run_clients())
    return LoadResult(
        paths=paths,
        rate=len(paths) / (time.perf_counter() - started),
        p99_seconds=statistics.quantiles(times, n=100)[98],
        slowest_seconds=max(times),
        failures=len(paths) - statuses.count(b"200"),
        bodies=bodies,
    )


def _request_each_kind(port: int, size: int) -> dict[str, LoadResult]:
    """Send look-ups, then requests for the pages that they name, then searches."""
    numbers = random.Random(SEED).sample(range(size), REQUESTS)
    look_up_paths = [f"/api/lookup?heading={quote(heading_text(number))}" for number in numbers]
    look_ups = _send_requests(port, look_up_paths)
    page_paths = ["/" + json.loads(body)[0]["page"] for body in look_ups.bodies]
    queries = make_queries(1000)[:REQUESTS]
    # With a word too many only near matches are found, which is the slowest kind of search.
    unmatched = [f"{query.text} explained" for query in queries if query.change == "exact"]
    return {
        "look-ups": look_ups,
        "pages": _send_requests(port, page_paths),
        "searches": _send_requests(port, [_search_path(query.text) for query in queries]),
        "searches that match nothing": _send_requests(port, list(map(_search_path, unmatched))),
    }


def _search_path(text: str) -> str:
    return f"/api/search?q={quote(text)}"


def under_load(folder: Path) -> Iterator[Row]:
    """Measure the rate of each kind of request, then a long run in which the index is replaced."""
    served = folder / "served.xref"
    spare = folder / "spare.xref"
    shutil.copyfile(stored_index(folder, SMALL), served)
    with run_server(sys.executable, "-c", EMPTY_APP) as (port, _):
        empty = _send_requests(port, ["/"] * 3 * REQUESTS)
    with run_server(*XREFGEN, "opac", served, "--port", 0) as (port, server):
        results = _request_each_kind(port, SMALL)
        for kind, result in results.items():
            rates = f"{result.rate:,.0f} against {empty.rate:,.0f} a second"
            yield Row(
                work=f"`opac`: {kind}",
                target=f"at least {RATE_TARGETS[kind]} × an empty route's rate",
                measured=f"{result.rate / empty.rate:.2g} × ({rates};"
                f" 99% take at most {1000 * result.p99_seconds:.0f} ms)",
            )
        peak_memory = 0

        def sample_memory_and_replace_index(remaining: int) -> None:
            nonlocal peak_memory
            if remaining % 100 == 0:
                peak_memory = max(peak_memory, server.memory_info().rss)
            if remaining % 20_000 == 15_000:
                os.replace(shutil.copyfile(served, spare), served)

        paths = [path for kind in ("look-ups", "pages", "searches") for path in results[kind].paths]
        mixed_paths = random.Random(SEED).choices(paths, k=100_000)
        long_run = _send_requests(port, mixed_paths, sample_memory_and_replace_index)
    served.unlink()
    yield Row(
        work="failures in 100,000 requests, the file replaced five times",
        target="none",
        measured=str(long_run.failures),
    )
    yield Row(work="its memory", target="200 MB", measured=f"{peak_memory / 1e6:.0f} MB")


@contextmanager
def _hold_connections(port: int) -> Iterator[None]:
    """Hold connections open: kept alive, half-way through a request, or not reading an answer."""
    requests = [
        b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n",
        b"GET /api/status HTTP/1.1\r\nHo",
        b"GET /browse/a.html HTTP/1.1\r\nHost: localhost\r\n\r\n",
    ]
    with ExitStack() as stack:
        for number in range(HELD_CONNECTIONS):
            connection = stack.enter_context(socket.socket())
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            connection.connect(("127.0.0.1", port))
            request = requests[number % len(requests)]
            connection.sendall(request)
            if request.endswith(b"\r\n\r\n"):
                connection.recv(1)  # the answer has been made, and the rest of it stays unread
        yield


def with_idle_connections(folder: Path) -> Iterator[Row]:
    """Measure the slowest look-up while other connections are idle or slow."""
    numbers = random.Random(SEED).sample(range(SMALL), REQUESTS)
    paths = [f"/api/lookup?heading={quote(heading_text(number))}" for number in numbers]
    command = (*XREFGEN, "opac", stored_index(folder, SMALL), "--port", 0)
    with run_server(*command) as (port, _), _hold_connections(port):
        result = _send_requests(port, paths)
    yield Row(
        work=f"`opac`: the slowest look-up beside {HELD_CONNECTIONS:,} idle and slow connections",
        target="1 s",
        measured=f"{result.slowest_seconds:.2f} s ({result.rate:,.0f} a second,"
        f" {result.failures} failures)",
    )


def _serve_and_request(folder: Path, size: int) -> dict[str, LoadResult]:
    with run_server(*XREFGEN, "opac", stored_index(folder, size), "--port", 0) as (port, _):
        return _request_each_kind(port, size)


def at_ten_times(folder: Path) -> Iterator[Row]:
    """Measure how the slowest answers scale to ten times the records."""
    small = _serve_and_request(folder, SMALL)
    large = _serve_and_request(folder, LARGE)
    for kind in small:
        small_ms = 1000 * small[kind].p99_seconds
        large_ms = 1000 * large[kind].p99_seconds
        yield Row(
            work=f"{kind} at 4,600,000 records, 99th percentile",
            target="2 × that at 460,000",
            measured=f"{large_ms / small_ms:.1f} × ({large_ms:.0f} ms against {small_ms:.0f} ms)",
        )
