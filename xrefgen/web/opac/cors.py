"""Let pages from the origins in `--allow-origin` call the JSON API, and OpenRefine reconcile."""

from flask import Response, request

from xrefgen.settings import Settings
from xrefgen.web.opac.reconcile import origins
from xrefgen.web.opac.reconcile import routes as reconcile

_PREFLIGHT_SECONDS = 7200  # for which a browser may keep the answer


def answer_preflight(settings: Settings) -> Response | None:
    """Answer a preflight from an allowed origin. Return None for any other request."""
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


def add_headers(response: Response, settings: Settings) -> None:
    """Let an allowed origin read a response of the API, with its ETag."""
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
    if reconcile.is_requested() and origins.is_loopback(origin):
        return origin
    return origin if origin in settings.allow_origin else ""
