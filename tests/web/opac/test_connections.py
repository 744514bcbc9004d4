"""Test that idle and slow connections to the real server keep no reader waiting."""

import socket
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import listening

resource = pytest.importorskip("resource")

TIMEOUT = 30  # seconds: far above an answer's time, and far below an idle connection's
LARGE_FILE_BYTES = 6_000_000  # more than the kernel's buffers take
STATUS = b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n"
LARGE = b"GET /static/large.txt HTTP/1.1\r\nHost: localhost\r\n\r\n"
HALF = 20
LIMITED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_NOFILE, {limits})
{setup}
runpy.run_module("xrefgen", run_name="__main__")
"""
# As on Windows, which has no poll(), and whose select() takes 512 sockets.
WITHOUT_POLL = """
import select
from xrefgen.web import connections
del select.poll
connections.MAX_CONNECTIONS = 400
"""


@contextmanager
def service(limits, setup=""):
    """Run the service with limits on open files, and give a function that sends it a request."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY and hard < 4096:
        pytest.skip("too few files may be open")
    Path("limited.py").write_text(LIMITED.format(limits=limits, setup=setup))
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


def test_a_client_that_sends_many_requests_and_reads_nothing_holds_up_nobody():
    with service(limits=(1024, 1024)) as send:
        greedy = send(LARGE * 20)
        for _ in range(20):  # connections take turns, so all of its requests have had theirs
            assert body(send(STATUS))
        assert len(body(greedy)) == LARGE_FILE_BYTES


@pytest.mark.parametrize(
    ("limits", "setup"), [((512, 512), ""), ((4096, 4096), WITHOUT_POLL)], ids=["files", "select"]
)
def test_beyond_the_limit_the_longest_idle_connection_gives_way(limits, setup):
    with service(limits, setup) as send:
        oldest = send(STATUS)
        assert body(oldest)
        half_sent = [send(STATUS[:HALF]) for _ in range(1100)]
        assert body(send(STATUS))
        assert oldest.recv(1) == b""
        half_sent[-1].sendall(STATUS[HALF:])
        assert body(half_sent[-1])
