"""The routes, and the guards around them."""

import ipaddress
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from urllib.parse import urlsplit

from babel import Locale, localedata
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from xrefgen import config, resources
from xrefgen.errors import Error, suggestion
from xrefgen.language import po_files
from xrefgen.language.wording import wording_for
from xrefgen.marc import reader
from xrefgen.output.templates import render
from xrefgen.report import CollectingReport, Report
from xrefgen.settings import CHOICES, Settings
from xrefgen.store.read import record_search
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import plain
from xrefgen.views.records import reference_objects
from xrefgen.web.preview import panes
from xrefgen.web.preview.panes import typed

BODY_BYTES = 2_000_000

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " connect-src 'self'; img-src 'self'; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_CHOSEN = ("lang", "phrases", "structure")
_ASSETS = {"style.css": "text/css", "preview.js": "text/javascript", "icon.svg": "image/svg+xml"}


def create_app(settings: Settings, store: Store | None = None) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = BODY_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    settings = replace(settings, jobs=1, used_in=())
    wording = wording_for(settings, True)

    turn = threading.Lock()

    @contextmanager
    def reading() -> Iterator[None]:
        with turn, store.translate_errors() if store else nullcontext():
            yield

    @app.before_request
    def check_host() -> None:
        if not _is_ours(request.headers.get("Host", ""), settings.host):
            abort(400, "This server does not answer to that host name.")

    @app.after_request
    def secure(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def failure(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 500
        if isinstance(error, Error):
            return jsonify(error=str(error)), 400
        app.logger.error("%s: %r", request.path, error)
        return jsonify(error="The server could not answer this request."), 500

    @app.get("/")
    def editor() -> str:
        codes = (*po_files.languages(settings.locales), settings.lang)
        return render(
            wording,
            "preview/editor.html",
            has_files=store is not None,
            examples=_examples(),
            languages={code: _language_name(code) for code in codes},
            choices=CHOICES,
            chosen={name: getattr(settings, name) or "" for name in _CHOSEN},
        )

    @app.get(f"/<any({', '.join(map(repr, _ASSETS))}):name>")
    def asset(name: str) -> Response:
        return Response(render(wording, f"preview/{name}"), mimetype=_ASSETS[name])

    @app.post("/api/references")
    def references() -> Response:
        asked, report = _asked(settings), CollectingReport()
        records = panes.interpreted(panes.batches_in(_body(), report), asked, report)
        words = wording_for(asked, False)
        found = (reference_objects(authority, words, asked.explain) for _, authority in records)
        return jsonify([each for some in found for each in some])

    @app.post("/editor/preview")
    def preview() -> Response:
        body, asked = _body(), _asked(settings)
        with reading():
            return jsonify(panes.preview(body, asked, store))

    @app.post("/editor/notation")
    def notation() -> Response:
        report = CollectingReport()
        batches = panes.batches_in(_body(), report, panes.MOST_PREVIEWED)
        texts = [typed(record) for record, _ in panes.interpreted(batches, settings, report)]
        return jsonify(text="\n".join(texts), hints=report.messages)

    @app.get("/editor/records")
    def search() -> Response:
        with reading():
            found = (
                record_search.search(store, request.args.get("q", ""), settings) if store else []
            )
        return jsonify([each._asdict() for each in found])

    @app.get("/editor/records/<int(max=1000000000000):n>")
    def record(n: int) -> Response:
        with reading():
            found = store and record_search.record(store, n)
        return jsonify(text=typed(found or abort(404, "There is no such record.")))

    return app


def _body() -> bytes:
    if request.mimetype == "multipart/form-data":
        return next((file.read() for file in request.files.values()), b"")
    return request.get_data()


def _asked(settings: Settings) -> Settings:
    """The server's settings, with the few that a request may change."""
    for name in request.args.keys() - {*_CHOSEN, "explain"}:
        raise Error(f'"{name}" is not a parameter. ' + suggestion(name, [*_CHOSEN, "explain"]))
    given = {name: request.args[name] for name in _CHOSEN if request.args.get(name)}
    checked = config.load_settings(None, given | {"locales": settings.locales})
    changed = {name: getattr(checked, name) for name in _CHOSEN if name in request.args}
    explain = request.args.get("explain", "false") not in ("false", "0")
    return replace(settings, explain=explain, **changed)


def _is_ours(header: str, host: str) -> bool:
    """A page elsewhere can point its own name at this address, so a strange name is refused."""
    try:
        name = urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return False
    listens_everywhere = host in ("0.0.0.0", "::", "*")
    try:
        return ipaddress.ip_address(name).is_loopback or name == host or listens_everywhere
    except ValueError:
        return name in ("localhost", host.lower()) or (
            listens_everywhere and name == socket.gethostname().lower()
        )


def _language_name(code: str) -> str:
    return (Locale.parse(code).display_name or code) if localedata.exists(code) else code


def _examples() -> list[tuple[str, list[tuple[str, str]]]]:
    def listed(name: str) -> list[tuple[str, str]]:
        batches = reader.batches([resources.EXAMPLES / f"{name}.txt"], None, Report())
        found = reader.records(batches, Report())
        return [(plain(interpret(each, Settings()).heading.text), typed(each)) for each in found]

    return [(name.title(), listed(name)) for name in ("names", "subjects")]
