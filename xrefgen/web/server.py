"""Listening, by waitress."""

import logging
from collections.abc import Callable

from waitress.server import create_server

from xrefgen.errors import Error
from xrefgen.settings import Settings
from xrefgen.store.queries import Store
from xrefgen.web.preview.app import BODY_BYTES, create_app


def serve_forever(settings: Settings, store: Store | None, announce: Callable[[str], None]) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # fast typing is no overload
    try:
        # Above the application's limit, so that it is the one to refuse, in JSON.
        server = create_server(
            create_app(settings, store),
            host=settings.host,
            port=settings.port,
            max_request_body_size=25 * BODY_BYTES,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise Error(
            f"Cannot listen on {settings.host}, port {settings.port} ({cause})."
            " Try another --port or --host."
        ) from None
    port = getattr(server, "effective_port", settings.port)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    announce(f"The preview is at http://{host}:{port}/ (Ctrl-C stops it).")
    server.run()
