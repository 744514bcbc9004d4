"""The routes, and the guards around them."""

import mimetypes
from collections.abc import Callable
from hashlib import blake2b
from typing import Any
from urllib.parse import urlencode, urlsplit

from flask import Flask, Response, abort, redirect, request
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from xrefgen.filing.browse_pages import KINDS, TOP_TERMS
from xrefgen.language.wording import wording_for
from xrefgen.output.site import legacy_search
from xrefgen.output.templates import render
from xrefgen.store.encoding import to_json
from xrefgen.views.addresses import SEARCH, root_of
from xrefgen.web.opac import json_api, openapi, pages, parameters
from xrefgen.web.opac.served_index import Editions, log

_HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:;"
        " font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none';"
        " frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
    ("Cache-Control", "no-cache"),  # kept, but asked about each time, since the index may change
]
_PAGES: dict[str, Callable[..., Any]] = {
    "/": pages.home,
    "/index.html": pages.home,
    f"/{SEARCH}": pages.search,
    "/matches.json": pages.matches,
    "/headings/<string(length=2):folder>/<string(maxlength=60):name>.html": pages.heading,
    "/browse/<name>.html": pages.browse,
    f"/browse/<any({', '.join([*KINDS, TOP_TERMS])}):listed>/<name>.html": pages.browse,
}


def create_app(editions: Editions) -> Flask:
    app, settings = Flask(__name__, static_folder=None), editions.settings
    app.config.update(MAX_CONTENT_LENGTH=1000, PROVIDE_AUTOMATIC_OPTIONS=False)
    app.url_map.merge_slashes = False
    assets = _assets(editions)

    def route(rule: str, answer: Callable[..., Any]) -> None:
        is_page = rule.endswith((".html", "/")) and answer is not pages.search

        def view(**parts: str) -> AnyResponse:
            # The search box sends its query to the page that it stands on.
            if is_page and request.query_string and "q" in request.args:
                query = urlencode({"q": parameters.text("q")})
                return redirect(f"{root_of(request.path[1:])}{SEARCH}?{query}", 303)
            with editions.reading() as edition:
                found = answer(edition, **parts)
            return found if isinstance(found, AnyResponse) else _json(found)

        app.add_url_rule(rule, rule, view)

    for rule, answer in (_PAGES | {f"/api/{k}": v for k, v in json_api.ROUTES.items()}).items():
        route(rule, answer)

    @app.get("/api/openapi.json")
    @app.get("/openapi.json")
    def description() -> Response:
        prefix = request.script_root or urlsplit(settings.base_url or "").path.rstrip("/")
        return _json(openapi.document(prefix or "/"))

    @app.get("/<path:name>")
    def asset(name: str) -> Response:
        content = assets[name] if name in assets else abort(404)
        return Response(
            content, mimetype=mimetypes.guess_type(name)[0] or "application/octet-stream"
        )

    @app.after_request
    def guard(response: Response) -> Response:
        headers = response.headers
        headers.extend(_HEADERS)
        if settings.allow_origin and request.path.startswith("/api/"):
            headers.add("Vary", "Origin")
            for origin in {"*", request.headers.get("Origin")} & set(settings.allow_origin):
                headers["Access-Control-Allow-Origin"] = origin or ""
        if response.status_code == 200:
            tag = f'"{blake2b(response.get_data(), digest_size=12).hexdigest()}"'
            headers.add("ETag", tag)
            if tag in request.environ.get("HTTP_IF_NONE_MATCH", ""):
                response.status_code = 304
        return response

    @app.errorhandler(Exception)
    def failure(error: Exception) -> Response:
        status, cause = 503, "The request could not be answered."
        if isinstance(error, HTTPException):
            status, cause = error.code or 500, error.description or cause
        elif isinstance(error, TimeoutError):
            cause = "The query took too long. Make it narrower."
        else:
            log.error("%r: %r", request.path, error)
        is_api = request.path.startswith("/api/") or request.path.endswith(".json")
        response = _json({"error": cause}) if is_api else _error_page(editions, status)
        response.status_code = status
        if isinstance(error, MethodNotAllowed):
            response.headers["Allow"] = "GET, HEAD"
        return response

    return app


def _json(value: Any) -> Response:
    return Response(to_json(value), content_type="application/json")


def _assets(editions: Editions) -> dict[str, bytes]:
    """Read once, so that no request names a file."""
    with editions.reading() as edition:
        found, wording = edition.pages.assets(live=True), edition.pages.wording
    if (
        legacy_search.CALLBACK.encode() in found["search.js"]
    ):  # it would look for a static site's files
        found["search.js"] = render(wording, "default/site/search.js").encode()
    return found | {
        name: render(wording, f"opac/{name}").encode() for name in ("finder.js", "suggest.js")
    }


def _error_page(editions: Editions, status: int) -> Response:
    wording = wording_for(editions.settings, True)
    is_long = status == 400 and "q" in request.args and "offset" not in request.args
    text = render(
        wording,
        "opac/error.html",
        title=editions.settings.title or wording("site.title"),
        root=root_of(request.path[1:]),
        canonical="",
        message=wording(
            "site." + ("not_found" if status == 404 else "too_long" if is_long else "failed")
        ),
    )
    return Response(text, mimetype="text/html")
