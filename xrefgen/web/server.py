"""Run a web application with waitress, so that idle and slow connections keep no reader waiting."""

import logging
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

import waitress
from flask import Flask

from xrefgen.errors import Error
from xrefgen.settings import Settings

# Windows has no poll(), and its select() takes 512 sockets.
MAX_CONNECTIONS = 500 if sys.platform == "win32" else 2000
IDLE_SECONDS = 30  # short, because at the limit a new connection waits for another to end
_FILES_PER_CONNECTION = 2  # its socket, and a temporary file for a large answer
_OTHER_FILES = 64


def serve_forever(app: Flask, settings: Settings, announce: Callable[[str], None]) -> None:
    """Serve the application until interrupted, after passing its address to `announce`.

    The application's own settings for waitress are in `app.config["WAITRESS"]`.
    """
    logging.getLogger("waitress").setLevel(logging.WARNING)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no overload
    listeners = _listen(settings.host, settings.port)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    with suppress(KeyboardInterrupt):
        announce(f"http://{host}:{listeners[0].getsockname()[1]}/")
        waitress.serve(
            app,
            sockets=listeners,
            ident="xrefgen",
            # Above the application's limit, so that it is the one to refuse, in JSON.
            max_request_body_size=25 * app.config["MAX_CONTENT_LENGTH"],
            connection_limit=_connection_limit(),
            backlog=MAX_CONNECTIONS,
            asyncore_use_poll=True,  # select() fails on a file descriptor above 1,023
            channel_timeout=IDLE_SECONDS,
            cleanup_interval=1,
            log_socket_errors=False,
            outbuf_overflow=256_000,  # a larger answer waits in a temporary file
            outbuf_high_watermark=sys.maxsize,  # above it, a thread would wait for the reader
            **{"threads": 1, **app.config.get("WAITRESS", {})},
        )


def _listen(host: str, port: int) -> list[socket.socket]:
    """Return a listening socket for each address of the host.

    waitress's own would share a port that is in use, on Windows.
    """
    try:
        found = socket.getaddrinfo(
            None if host == "*" else host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        families = {address: family for family, _, _, _, address in found}
        listeners = [socket.create_server(each, family=families[each]) for each in families]
    except (socket.gaierror, UnicodeError):
        cause = "no such host"
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
    else:
        if sys.platform == "linux":
            # waitress's timeout does not end a connection whose client has stopped reading.
            for each in listeners:
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, IDLE_SECONDS * 1000)
        return listeners
    raise Error(f"Cannot listen on {host}, port {port} ({cause}). Try another --port or --host.")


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
    return (allowed - _OTHER_FILES) // _FILES_PER_CONNECTION
