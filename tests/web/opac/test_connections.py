"""Test that idle and slow connections to the real server keep no reader waiting."""

import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import xrefgen
from tests.support import listening, stream
from xrefgen.store.read import heading_search

resource = pytest.importorskip("resource")

TIMEOUT = 30  # seconds: far above an answer's time, and far below an idle connection's
LARGE_FILE_BYTES = 6_000_000  # more than the kernel's buffers take
STATUS = b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n"
LARGE = b"GET /static/large.txt HTTP/1.1\r\nHost: localhost\r\n\r\n"
HALF = 20
LIMITED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_NOFILE, {limits})
from xrefgen.web import server
server.IDLE_SECONDS = {idle_seconds}
{setup}
runpy.run_module("xrefgen", run_name="__main__")
"""
# As on Windows, which has no poll(), and whose select() takes 512 sockets.
WITHOUT_POLL = """
import select
del select.poll
server.MAX_CONNECTIONS = 500
"""


@contextmanager
def service(limits, setup="", idle_seconds=600):
    """Run the service with limits on open files, and give a function that sends it a request."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY and hard < 4096:
        pytest.skip("too few files may be open")
    Path("limited.py").write_text(
        LIMITED.format(limits=limits, setup=setup, idle_seconds=idle_seconds)
    )
    Path("tea.txt").write_text("150 ## $a Tea")
    Path("templates/site/static").mkdir(parents=True)
    Path("templates/site/static/large.txt").write_bytes(b"a" * LARGE_FILE_BYTES)
    arguments = ("opac", "tea.txt", "--port", 0, "--templates", "templates")
    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (4096, hard))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        port = urlsplit(stack.enter_context(listening(*arguments, module="limited"))).port

        def send(request):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port), TIMEOUT))
            connection.sendall(request)
            return connection

        yield send


def body(connection):
    with HTTPResponse(connection) as response:
        response.begin()
        assert response.status == 200
        return response.read()


def test_over_a_thousand_connections_are_held_and_all_are_answered_in_the_end():
    with service(limits=(256, 4096)) as send:
        kept_alive = [send(STATUS) for _ in range(550)]
        assert all(map(body, kept_alive))
        half_sent = [send(STATUS[:HALF]) for _ in range(550)]
        slow_readers = [send(LARGE) for _ in range(5)]
        assert body(send(STATUS))

        kept_alive[0].sendall(STATUS)
        half_sent[0].sendall(STATUS[HALF:])
        assert body(kept_alive[0]) == body(half_sent[0])
        assert {len(body(each)) for each in slow_readers} == {LARGE_FILE_BYTES}


def test_clients_that_send_many_requests_and_read_nothing_hold_up_nobody():
    with service(limits=(1024, 1024)) as send:
        greedy = [send(LARGE * 4) for _ in range(5)]  # more clients than the server has threads
        for _ in range(20):  # connections take turns, so all of their requests have had theirs
            assert body(send(STATUS))
        assert {len(body(each)) for each in greedy} == {LARGE_FILE_BYTES}


def test_few_requests_are_answered_ahead_of_a_client_that_reads_nothing():
    counting = """
import flask
def count(app, **_):
    if flask.request.path.endswith("large.txt"):
        with open("asked", "a") as file:
            file.write("x")
flask.request_started.connect(count)
"""
    with service((1024, 1024), counting) as send:
        send(LARGE * 150)
        for _ in range(150):
            assert body(send(STATUS))
        assert 0 < len(Path("asked").read_text()) <= 20


@pytest.mark.parametrize(
    ("limits", "setup"), [((512, 512), ""), ((4096, 4096), WITHOUT_POLL)], ids=["files", "select"]
)
def test_beyond_the_limit_a_reader_gets_the_place_of_an_idle_connection(limits, setup):
    with service(limits, setup, idle_seconds=2) as send:
        half_sent = [send(STATUS[:HALF]) for _ in range(550)]
        assert body(send(STATUS))
        assert half_sent[0].recv(1) == b""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has TCP_USER_TIMEOUT")
def test_a_client_that_has_stopped_reading_gives_up_its_place():
    with service((1024, 1024), "server.MAX_CONNECTIONS = 5", idle_seconds=2) as send:
        stopped = [send(LARGE) for _ in range(3)]  # waitress counts two sockets of its own
        assert all(each.recv(1) for each in stopped)
        assert body(send(STATUS))


def test_a_look_up_is_answered_while_a_search_is_still_running(monkeypatch):
    app = xrefgen.opac_app(stream("150 ## $a Tea"))
    started, may_end = threading.Event(), threading.Event()
    search = heading_search.search

    def slow_search(*arguments, **options):
        started.set()
        assert may_end.wait(20)
        return search(*arguments, **options)

    monkeypatch.setattr(heading_search, "search", slow_search)
    with ThreadPoolExecutor(1) as thread:
        searching = thread.submit(app.test_client().get, "/api/search?q=tea")
        assert started.wait(20)
        assert app.test_client().get("/api/lookup?heading=tea").json[0]["heading"] == "Tea"
        may_end.set()
        assert searching.result().json["results"][0]["heading"] == "Tea"
