"""Run waitress's connections so that idle and slow ones keep nobody else waiting.

Left to itself, waitress stops accepting at its limit, and lets a thread wait for a slow reader.
"""

import sys
import time
from typing import Any

from waitress import wasyncore
from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.server import BaseWSGIServer

# Windows has no poll(), and its select() takes 512 sockets.
MAX_CONNECTIONS = 400 if sys.platform == "win32" else 2000
_ACCEPTED_AT_ONCE = 64
_FILES_PER_CONNECTION = 2  # its socket, and a temporary file for a large answer
_OTHER_FILES = 64 + _ACCEPTED_AT_ONCE
_MAX_UNSENT_BYTES = 256_000  # in memory, for one connection
_IDLE_SECONDS = 120
_SECONDS_BETWEEN_CHECKS = 30

WAITRESS_OPTIONS: dict[str, Any] = {
    "connection_limit": sys.maxsize,  # `run` keeps the limit
    "outbuf_overflow": _MAX_UNSENT_BYTES,
    "outbuf_high_watermark": sys.maxsize,  # above it, a thread would wait for the reader
}

SocketMap = dict[int, Any]  # waitress's listeners and connections, by file descriptor


class _Connection(HTTPChannel):
    """A connection that ends if its client sends more requests without reading the answers."""

    def write_soon(self, data: bytes) -> int:
        # A body comes in one piece, even a file of any size, which `wsgi.file_wrapper` hands
        # over unread. So whatever is still unsent belongs to earlier answers.
        if self.total_outbufs_len > _MAX_UNSENT_BYTES:
            raise ClientDisconnected
        return super().write_soon(data)


def run(sockets: SocketMap) -> None:
    """Serve the sockets for ever. Above the limit, close the connections that are longest idle."""
    limit = _connection_limit()
    listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = _Connection
    next_check = 0.0
    while True:
        count_before = len(sockets)
        # poll() has no limit, where select() fails on a file descriptor above 1,023.
        wasyncore.loop(timeout=1, use_poll=True, map=sockets, count=1)
        if len(sockets) > count_before:
            _accept_waiting(listeners, sockets)
        if len(sockets) > limit or time.monotonic() > next_check:
            _close_idle(sockets, limit)
            next_check = time.monotonic() + _SECONDS_BETWEEN_CHECKS


def _connection_limit() -> int:
    """Raise the process's limit on open files if need be, and return how many connections fit."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS
    import resource

    wanted = MAX_CONNECTIONS * _FILES_PER_CONNECTION + _OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < allowed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    return max((allowed - _OTHER_FILES) // _FILES_PER_CONNECTION, _ACCEPTED_AT_ONCE)


def _accept_waiting(listeners: list[BaseWSGIServer], sockets: SocketMap) -> None:
    """Accept a burst of connections. waitress would poll every socket again for each of them."""
    most = len(sockets) + _ACCEPTED_AT_ONCE
    for listener in listeners:
        while (count_before := len(sockets)) < most:
            listener.handle_accept()
            if len(sockets) == count_before:
                break


def _close_idle(sockets: SocketMap, limit: int) -> None:
    """Close the connections that have timed out, and the next longest idle down to the limit.

    waitress's own timeout never closes a connection whose client has stopped reading.
    """
    idle = [
        each for each in sockets.values() if isinstance(each, HTTPChannel) and not each.requests
    ]
    cutoff = time.time() - _IDLE_SECONDS
    for connection in sorted(idle, key=lambda each: each.last_activity):
        if len(sockets) <= limit and connection.last_activity > cutoff:
            break
        connection.handle_close()
