"""The live service under load, on loopback, beside an empty Flask route on the same server."""

import asyncio
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import psutil
from corpus import SEED, heading_text
from measuring import XREFGEN, Row
from searches import queries
from stored import SIZES, built

CLIENTS, REQUESTS = 8, 3000
EMPTY = """
from flask import Flask
from xrefgen import Settings
from xrefgen.web.server import serve_forever
app = Flask("empty")
app.config["MAX_CONTENT_LENGTH"] = 1000
app.get("/")(lambda: "")
serve_forever(app, Settings(port=0), lambda address: print(address, file=__import__("sys").stderr))
"""


class Load(NamedTuple):
    rate: float
    slow: float  # seconds, at the 99th percentile
    failures: int
    bodies: list[bytes]


@contextmanager
def _server(*command: object) -> Iterator[tuple[int, psutil.Popen]]:
    with psutil.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.search(r"127.0.0.1:(\d+)", server.stderr.readline())[1]), server
        finally:
            server.terminate()


def _load(port: int, paths: list[str], before: Callable[[int], None] = lambda left: None) -> Load:
    waiting, times, bodies, statuses = paths[::-1], [], [], []

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while waiting:
            before(len(waiting))
            started = time.perf_counter()
            writer.write(f"GET {waiting.pop()} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            body = await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
            times.append(time.perf_counter() - started)
            statuses.append(head[9:12])
            bodies.extend([body] * (len(bodies) < REQUESTS))
        writer.close()

    async def together() -> None:
        await asyncio.gather(*(client() for _ in range(CLIENTS)))

    started = time.perf_counter()
    asyncio.run(together())
    rate, slow = (
        len(paths) / (time.perf_counter() - started),
        statistics.quantiles(times, n=100)[98],
    )
    return Load(rate, slow, len(paths) - statuses.count(b"200"), bodies)


def _each_kind(port: int, size: int) -> tuple[dict[str, Load], list[str]]:
    numbers = random.Random(SEED).sample(range(size), REQUESTS)
    paths = {"look-ups": [f"/api/lookup?heading={quote(heading_text(n))}" for n in numbers]}
    loads = {"look-ups": _load(port, paths["look-ups"])}
    paths["pages"] = ["/" + json.loads(body)[0]["page"] for body in loads["look-ups"].bodies]
    paths["searches"] = [f"/api/search?q={quote(each.text)}" for each in queries(1000)[:REQUESTS]]
    loads |= {name: _load(port, paths[name]) for name in ("pages", "searches")}
    return loads, [path for some in paths.values() for path in some]


def under_load(folder: Path) -> Iterator[Row]:
    path, spare = folder / "served.xref", folder / "spare.xref"
    shutil.copyfile(built(folder, SIZES[0]), path)
    with _server(sys.executable, "-c", EMPTY) as (port, _):
        empty = _load(port, ["/"] * 3 * REQUESTS)
    with _server(*XREFGEN, "opac", path, "--port", 0) as (port, server):
        loads, paths = _each_kind(port, SIZES[0])
        for (name, load), target in zip(loads.items(), (0.4, 0.15, 0.1), strict=True):
            rates = f"{load.rate:,.0f} against {empty.rate:,.0f} a second"
            found = f"{load.rate / empty.rate:.2f} × ({rates})"
            yield f"`opac`: {name}", f"at least {target} × an empty route's rate", found
        peak = [0]

        def replace_now_and_then(left: int) -> None:
            if left % 100 == 0:
                peak[0] = max(peak[0], server.memory_info().rss)
            if left % 20_000 == 15_000:
                os.replace(shutil.copyfile(path, spare), path)

        long = _load(port, random.Random(SEED).choices(paths, k=100_000), replace_now_and_then)
    path.unlink()
    yield "failures in 100,000 requests, the file replaced five times", "none", str(long.failures)
    yield "its memory", "200 MB", f"{peak[0] / 1e6:.0f} MB"


def at_ten_times(folder: Path) -> Iterator[Row]:
    loads = []
    for size in SIZES:
        with _server(*XREFGEN, "opac", built(folder, size), "--port", 0) as (port, _):
            loads.append(_each_kind(port, size)[0])
    for (name, small), large in zip(loads[0].items(), loads[1].values(), strict=True):
        times = f"{large.slow * 1000:.0f} ms against {small.slow * 1000:.0f} ms"
        found = f"{large.slow / small.slow:.1f} × ({times})"
        yield f"{name} at 4,600,000 records, 99th percentile", "2 × that at 460,000", found
