"""Build the preview's Flask application: its routes, and the checks on each request."""

import ipaddress
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache
from urllib.parse import urlsplit

from babel import Locale, localedata
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from xrefgen import config, resources
from xrefgen.errors import Error, suggest_known_name
from xrefgen.language import po_files
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.reading import reader
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.read import record_search
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import plain_text
from xrefgen.views.record_references import reference_objects
from xrefgen.web import media_types
from xrefgen.web.preview import panes

MAX_BODY_BYTES = 2_000_000

RESPONSE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " connect-src 'self'; img-src 'self'; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_EDITOR_SETTINGS = ("lang", "phrases", "structure")  # the editor has a menu for each
_PARAMETERS = (*_EDITOR_SETTINGS, "explain")
_ASSETS = ("style.css", "preview.js", "text_box.js", "icon.svg")
# The editor opens with this, if the first example would have a fault against the file.
_INVENTED_EXAMPLE = "100 1# $a Example, Ann, $d 1901-1999\n400 1# $a Sample, Ann, $d 1901-1999\n"
_MOST_MATCHES = 20


def create_app(settings: Settings, store: Store | None = None) -> Flask:
    """Return the preview application. With a store, it can open records and check edits there."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    settings = replace(settings, jobs=1, used_in=())
    _add_guards(app, settings)
    _add_page_routes(app, settings, has_files=store is not None)
    _add_api_route(app, settings)
    _add_editor_routes(app, settings, store)
    return app


def language_names(settings: Settings) -> dict[str, str]:
    codes = (*po_files.available_languages(settings.locales), settings.lang)
    return {code: _language_name(code) for code in codes}


def _add_guards(app: Flask, settings: Settings) -> None:
    """Refuse strange host names, add the security headers, and report every error as JSON."""

    @app.before_request
    def check_host() -> None:
        if not _is_own_host(request.headers.get("Host", ""), settings.host):
            abort(400, "This server does not answer to that host name.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in RESPONSE_HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    @app.errorhandler(Exception)
    def error_response(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 500
        if isinstance(error, Error):
            return jsonify(error=str(error)), 400
        app.logger.error("%s: %r", request.path, error)
        return jsonify(error="The server could not answer this request."), 500


def _add_page_routes(app: Flask, settings: Settings, has_files: bool) -> None:
    wording = wording_for(settings, typeset=True)

    @app.get("/")
    def editor() -> str:
        return render(
            wording,
            "preview/editor.html",
            has_files=has_files,
            max_bytes=MAX_BODY_BYTES,
            max_records=panes.MAX_EDITOR_RECORDS,
            examples=[(name.title(), _example_records(name)) for name in ("names", "subjects")],
            languages=language_names(settings),
            chosen={name: getattr(settings, name) or "" for name in _EDITOR_SETTINGS},
        )

    @app.get(f"/<any({', '.join(map(repr, _ASSETS))}):name>")
    def asset(name: str) -> Response:
        return Response(render(wording, f"preview/{name}"), mimetype=media_types.of_file(name))


def _add_api_route(app: Flask, settings: Settings) -> None:
    @app.post("/api/references")
    def references() -> Response:
        """Return the references of the records in the body, as `show` gives them in JSON."""
        requested = _request_settings(settings)
        sent = panes.read_records(_request_body(), requested, panes.MAX_API_RECORDS)
        wording = wording_for(requested, typeset=False)
        json_objects: list[object] = []
        for _, authority in sent.records:
            json_objects.extend(reference_objects(authority, wording, requested.explain))
        return jsonify(json_objects)


def _add_editor_routes(app: Flask, settings: Settings, store: Store | None) -> None:
    store_lock = threading.Lock()

    @contextmanager
    def using_store() -> Iterator[None]:
        """Take a turn at the store, and report a damaged one as an Error."""
        with store_lock, store.translate_errors() if store else nullcontext():
            yield

    @app.post("/editor/preview")
    @app.post("/editor/preview/<int(max=1000000000000):opened>")
    def preview(opened: int | None = None) -> Response:
        body = _request_body()
        requested = _request_settings(settings)
        with using_store():
            return jsonify(panes.preview(body, requested, store, opened))

    @cache
    def first_sound_example() -> str:
        _, text = _example_records("names")[0]
        with using_store():
            return text if panes.has_no_fault(text, settings, store) else _INVENTED_EXAMPLE

    @app.get("/editor/example")
    def opening_example() -> Response:
        return jsonify(text=first_sound_example())

    @app.post("/editor/notation")
    def convert_to_editor_text() -> Response:
        sent = panes.read_records(_request_body(), settings, panes.MAX_EDITOR_RECORDS)
        text = "\n".join(panes.editor_text(record) for record, _ in sent.records)
        return jsonify(text=text, hints=sent.messages)

    @app.get("/editor/records")
    def search_records() -> Response:
        with using_store():
            query = request.args.get("q", "")
            limit = _MOST_MATCHES + 1
            matches = record_search.search_records(store, query, settings, limit) if store else []
        return jsonify(
            matches=[match._asdict() for match in matches[:_MOST_MATCHES]],
            has_more=len(matches) > _MOST_MATCHES,
        )

    @app.get("/editor/records/<int(max=1000000000000):number>")
    def open_record(number: int) -> Response:
        with using_store():
            record = record_search.read_record(store, number) if store else None
        if not record:
            abort(404, "There is no such record.")
        return jsonify(text=panes.editor_text(record), has_number=bool(record.first("001")))


def _request_body() -> bytes:
    """Return the first file of a form, or else the whole body."""
    if request.mimetype == "multipart/form-data":
        return next((file.read() for file in request.files.values()), b"")
    return request.get_data()


def _request_settings(settings: Settings) -> Settings:
    for name in request.args:
        if name not in _PARAMETERS:
            raise Error(
                f'"{name}" is not a parameter. ' + suggest_known_name(name, list(_PARAMETERS))
            )
    values = {name: request.args[name] for name in _EDITOR_SETTINGS if request.args.get(name)}
    validated = config.load_settings(None, values | {"locales": settings.locales})
    # A parameter that is given but empty puts its setting back to the default.
    changes = {name: getattr(validated, name) for name in _EDITOR_SETTINGS if name in request.args}
    explain = request.args.get("explain", "false") not in ("false", "0")
    return replace(settings, explain=explain, **changes)


def _is_own_host(host_header: str, listening_host: str) -> bool:
    """Return whether a Host header names this server.

    A page elsewhere can point its own name at this address, so a strange name is refused.
    """
    try:
        name = urlsplit(f"//{host_header}").hostname or ""
    except ValueError:
        return False
    listens_everywhere = listening_host in ("0.0.0.0", "::", "*")
    try:
        address = ipaddress.ip_address(name)
    except ValueError:  # it is a name, not an IP address
        if name in ("localhost", listening_host.lower()):
            return True
        return listens_everywhere and name == socket.gethostname().lower()
    return address.is_loopback or name == listening_host or listens_everywhere


def _language_name(code: str) -> str:
    if not localedata.exists(code):
        return code
    return Locale.parse(code).display_name or code


def _example_records(file_stem: str) -> list[tuple[str, str]]:
    batches = reader.read_batches([resources.EXAMPLES / f"{file_stem}.txt"], None, Report())
    return [
        (plain_text(interpret(record, Settings()).heading.text), panes.editor_text(record))
        for record in reader.decode_records(batches, Report())
    ]
