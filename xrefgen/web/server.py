"""Run a web application on a port, with waitress."""

import logging
import os
import socket
from collections.abc import Callable
from errno import EACCES, EADDRINUSE

from flask import Flask
from waitress.server import create_server

from xrefgen.errors import Error
from xrefgen.settings import Settings
from xrefgen.web import connections


def serve_forever(app: Flask, settings: Settings, announce: Callable[[str], None]) -> None:
    """Serve the application until interrupted, after passing its address to `announce`."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no overload
    sockets: connections.SocketMap = {}
    try:
        _check_port_is_free(settings.host, settings.port)
        server = create_server(
            app,
            map=sockets,
            host=settings.host,
            port=settings.port,
            ident="xrefgen",
            # Requests take turns at the index, so more threads only let a reader pass a batch.
            threads=app.config.get("THREADS", 1),
            # Above the application's limit, so that it is the one to refuse, in JSON.
            max_request_body_size=25 * app.config["MAX_CONTENT_LENGTH"],
            **connections.WAITRESS_OPTIONS,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise Error(
            f"Cannot listen on {settings.host}, port {settings.port} ({cause})."
            " Try another --port or --host."
        ) from None
    port = getattr(server, "effective_port", settings.port)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    announce(f"http://{host}:{port}/")
    try:
        connections.run(sockets)
    except (SystemExit, KeyboardInterrupt):
        server.task_dispatcher.shutdown()


def _check_port_is_free(host: str, port: int) -> None:
    """Raise OSError if the port is taken or forbidden.

    waitress sets SO_REUSEADDR, which on Windows lets it share a port that is in use.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        if error.errno in (EADDRINUSE, EACCES):
            raise OSError(error.errno, os.strerror(error.errno)) from None
