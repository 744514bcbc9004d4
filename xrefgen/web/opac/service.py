"""Build the live service's Flask application: its routes, headers, CORS and error pages."""

import re
from collections.abc import Callable
from functools import partial
from hashlib import blake2b
from typing import Any
from urllib.parse import urlencode

from flask import Flask, Response, abort, redirect, request
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import HTTPException, MethodNotAllowed, TooManyRequests

from xrefgen.filing.browse_pages import KIND_LISTS, SYSTEMATIC, TOP_TERMS
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.search import ranking
from xrefgen.settings import Settings
from xrefgen.store.cache_encoding import to_json
from xrefgen.views.site_addresses import SEARCH, path_to_root
from xrefgen.web import media_types
from xrefgen.web.opac import json_api, live_pages, parameters, reconcile
from xrefgen.web.opac.served_index import IndexSwitcher, log

_RESPONSE_HEADERS = [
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
_PREFLIGHT_SECONDS = 7200  # for which a browser may keep the answer
# OpenRefine's pages come from its user's own machine, so those may always reconcile.
_LOOPBACK_ORIGIN = re.compile(r"https?://(?:127\.0\.0\.1|localhost|\[::1\])(?::[0-9]{1,5})?")
_LIST_NAMES = ", ".join([*KIND_LISTS, SYSTEMATIC, TOP_TERMS])
_PAGE_ROUTES: dict[str, Callable[..., Any]] = {
    "/": live_pages.home,
    "/index.html": live_pages.home,
    f"/{SEARCH}": live_pages.search,
    "/matches.json": live_pages.matches,
    f"/{live_pages.OPENSEARCH_ADDRESS}": live_pages.opensearch_description,
    "/sitemap.xml": live_pages.sitemap_index,
    "/sitemap-<int:number>.xml": live_pages.sitemap,
    "/headings/<string(length=2):folder>/<string(maxlength=60):name>.html": live_pages.heading,
    "/titles/<folder>/<name>-<int(min=2, max=999999):number>.html": live_pages.titles,
    "/browse/<name>.html": live_pages.browse,
    f"/browse/<any({_LIST_NAMES}):list_name>/<name>.html": live_pages.browse,
}
_SEARCHES = (live_pages.search, live_pages.matches, json_api.search, json_api.suggest)
_THREADS = 16  # most wait for their turn to search, and the rest let other requests pass


def create_app(switcher: IndexSwitcher) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config.update(
        MAX_CONTENT_LENGTH=reconcile.MAX_BODY_BYTES,
        PROVIDE_AUTOMATIC_OPTIONS=False,
        INDEX_SWITCHER=switcher,
        WAITRESS={
            "threads": _THREADS,
            # No more is read from a client until it has taken the answers to this much.
            "recv_bytes": 1024,
        },
    )
    app.url_map.merge_slashes = False
    settings = switcher.settings
    assets = _load_assets(switcher)

    for rule, handler in _PAGE_ROUTES.items():
        _add_route(app, switcher, rule, handler)
    for name, route in json_api.ROUTES.items():
        _add_route(app, switcher, f"/api/{name}", route.handler)
    app.register_blueprint(reconcile.blueprint)

    @app.get("/api/openapi.json")
    @app.get("/openapi.json")
    def openapi_document() -> Response:
        return _json_response(json_api.openapi_document(settings))

    @app.get("/<path:name>")
    def asset(name: str) -> Response:
        if name not in assets:
            abort(404)
        return Response(assets[name], mimetype=media_types.of_file(name))

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in _RESPONSE_HEADERS:
            response.headers.setdefault(name, value)
        _add_cors_headers(response, settings)
        _add_etag(response)
        return response

    app.before_request(partial(_answer_preflight, settings))
    app.register_error_handler(Exception, partial(_error_response, switcher))
    return app


def _add_route(app: Flask, switcher: IndexSwitcher, rule: str, handler: Callable[..., Any]) -> None:
    """Route a rule to a handler, which takes the index and returns a response or a JSON value."""
    # The search box sends its query to the page that it stands on.
    redirects_queries = rule.endswith((".html", "/")) and handler is not live_pages.search

    def view(**path_parts: str) -> AnyResponse:
        if redirects_queries and "q" in request.args:
            query = urlencode({"q": parameters.text("q")})
            return redirect(f"{_path_to_root()}{SEARCH}?{query}", 303)
        with switcher.current_index(to_search=handler in _SEARCHES) as index:
            result = handler(index, **path_parts)
        return result if isinstance(result, AnyResponse) else _json_response(result)

    app.add_url_rule(rule, endpoint=rule, view_func=view)


def _load_assets(switcher: IndexSwitcher) -> dict[str, bytes]:
    """Return the style sheet, scripts and static files, read once so no request names a file."""
    with switcher.current_index() as index:
        assets = index.renderer.assets(live=True)
        wording = index.renderer.wording
    for name in ("finder.js", "suggest.js"):
        assets[name] = render(wording, f"opac/{name}").encode()
    return assets


def _add_etag(response: Response) -> None:
    if response.status_code != 200 or request.method not in ("GET", "HEAD"):
        return
    digest = blake2b(response.get_data(), digest_size=12)
    digest.update(response.content_type.encode())  # suggestions come in two types
    etag = digest.hexdigest()
    response.set_etag(etag)
    if request.if_none_match.contains_weak(etag):
        response.status_code = 304


def _error_response(switcher: IndexSwitcher, error: Exception) -> Response:
    """Answer a failed request in JSON or with a page, whichever it asked for."""
    status = 503
    message = "The request could not be answered."
    if isinstance(error, HTTPException):
        status = error.code or 500
        message = error.description or message
    elif isinstance(error, TimeoutError):
        message = "The query took too long. Make it narrower."
    else:
        log.error("%r: %r", request.path, error)

    if request.path.startswith("/api/") or request.path.endswith(".json") or reconcile.wants_json():
        response = _json_response({"error": message})
    else:
        response = _error_page(switcher, status)
    response.status_code = status
    if isinstance(error, MethodNotAllowed):
        response.headers["Allow"] = ", ".join(sorted(error.valid_methods or ()))
    if isinstance(error, TooManyRequests):
        response.headers["Retry-After"] = str(error.retry_after)
    return response


def _error_page(switcher: IndexSwitcher, status: int) -> Response:
    if status == 404:
        message_name = "site.not_found"
    elif not ranking.is_within_limits(ranking.as_query(request.args.get("q", ""))):
        message_name = "site.too_long"
    else:
        message_name = "site.failed"
    wording = wording_for(switcher.settings, typeset=True)
    html = render(
        wording,
        "opac/error.html",
        title=switcher.title,
        root=_path_to_root(),
        canonical="",
        message=wording(message_name),
    )
    return Response(html, mimetype="text/html")


def _path_to_root() -> str:
    return path_to_root(request.path.removeprefix("/"))


def _json_response(value: Any) -> Response:
    return Response(to_json(value), content_type=media_types.JSON)


def _answer_preflight(settings: Settings) -> Response | None:
    if request.method != "OPTIONS" or "Access-Control-Request-Method" not in request.headers:
        return None
    if not _is_api_request() or not _allowed_origin(settings):
        return None
    response = Response(status=204)
    methods = "GET, HEAD, POST" if reconcile.is_requested() else "GET, HEAD"
    response.headers["Access-Control-Allow-Methods"] = methods
    response.headers["Access-Control-Max-Age"] = str(_PREFLIGHT_SECONDS)
    # The service has no credentials and changes nothing, so any header is harmless.
    if header_names := request.headers.get("Access-Control-Request-Headers"):
        response.headers["Access-Control-Allow-Headers"] = header_names
    return response


def _add_cors_headers(response: Response, settings: Settings) -> None:
    if not (settings.allow_origin or reconcile.is_requested()) or not _is_api_request():
        return
    response.vary.add("Origin")
    if origin := _allowed_origin(settings):
        response.headers["Access-Control-Allow-Origin"] = origin
        response.headers["Access-Control-Expose-Headers"] = "ETag"


def _is_api_request() -> bool:
    return (
        request.path.startswith("/api/")
        or request.path == "/openapi.json"
        or reconcile.is_requested()
    )


def _allowed_origin(settings: Settings) -> str:
    """Return the request's origin if it is allowed, "*" if all are, or else ""."""
    if "*" in settings.allow_origin:
        return "*"
    origin = request.headers.get("Origin", "")
    if reconcile.is_requested() and _LOOPBACK_ORIGIN.fullmatch(origin):
        return origin
    return origin if origin in settings.allow_origin else ""
