"""Route the requests under `/reconcile`.

A batch borrows the index for one query at a time, so a reader never waits for all of it.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, Response, abort, redirect, request
from markupsafe import Markup
from werkzeug import Response as Redirect
from werkzeug.exceptions import RequestEntityTooLarge, TooManyRequests

from xrefgen.output.site.pages import HEADING_ROOT
from xrefgen.output.templates import render
from xrefgen.views.entries import display_kind
from xrefgen.views.heading_page import read_heading_contexts
from xrefgen.views.reconciliation import PROPERTIES, CandidateQuery, Entities, Entity
from xrefgen.views.site_addresses import page_address
from xrefgen.web.opac import parameters
from xrefgen.web.opac.reconcile import answers, origins, queries
from xrefgen.web.opac.reconcile.answers import JsonObject
from xrefgen.web.opac.served_index import IndexSwitcher, ServedIndex

PATH = "/reconcile"
MAX_BATCHES_AT_ONCE = 3  # each takes one of the server's threads, and readers must have one left

_RETRY_AFTER_SECONDS = 2
_SUGGESTIONS_PER_PAGE = 10
_MAX_DIGITS = 4


def create_blueprint(switcher: IndexSwitcher) -> Blueprint:
    """Return the routes of the reconciliation service for the switcher's current index."""
    service = _Service(switcher)
    blueprint = Blueprint("reconcile", __name__, url_prefix=PATH)
    for rule in ("", "/"):
        blueprint.add_url_rule(rule, view_func=service.endpoint, methods=["GET", "POST"])
    blueprint.add_url_rule("/suggest/entity", view_func=service.suggest_entity)
    blueprint.add_url_rule("/suggest/type", view_func=service.suggest_type)
    blueprint.add_url_rule("/suggest/property", view_func=service.suggest_property)
    blueprint.add_url_rule("/properties", view_func=service.propose_properties)
    blueprint.add_url_rule("/view/<string(maxlength=200):id>", view_func=service.view)
    blueprint.add_url_rule("/preview/<string(maxlength=200):id>", view_func=service.preview)
    blueprint.add_url_rule("/preview.css", view_func=service.preview_style)
    return blueprint


def is_requested() -> bool:
    """Say whether the request is for the reconciliation service."""
    return request.path == PATH or request.path.startswith(f"{PATH}/")


def wants_json() -> bool:
    """Say whether the request is for a part of the service that a program reads, not a person."""
    return is_requested() and not request.path.startswith((f"{PATH}/view/", f"{PATH}/preview/"))


class _Service:
    """The handlers of the routes, with what they share."""

    def __init__(self, switcher: IndexSwitcher) -> None:
        self._switcher = switcher
        self._batch_slots = threading.Semaphore(MAX_BATCHES_AT_ONCE)

    def endpoint(self) -> JsonObject:
        """Answer a batch of queries or a request for data extension, or else give the manifest."""
        try:
            values = request.values
        except RequestEntityTooLarge:
            abort(413, f"The request is too large. Send at most {queries.MAX_BODY_BYTES} bytes.")
        if "queries" in values:
            return self._reconcile(values["queries"])
        if "extend" in values:
            return self._extend(values["extend"])
        if request.method == "POST":
            abort(400, "Give queries or extend, as a field of a form.")
        top = self._switcher.settings.base_url or request.root_url
        with self._entities() as entities:
            return answers.manifest(entities, top.rstrip("/") + PATH)

    def _reconcile(self, text: str) -> JsonObject:
        batch = queries.read_batch(text)
        results = {}
        with self._batch_slot():
            for name, query in batch.items():
                with self._entities() as entities:
                    found = answers.candidate_objects(entities, query) if query else []
                results[name] = {"result": found}
        return results

    def _extend(self, text: str) -> JsonObject:
        query = queries.read_extension(text)
        rows = {}
        with self._batch_slot():
            for id in query.ids:
                with self._entities() as entities:
                    rows[id] = answers.extension_row(entities, id, query.properties)
        with self._entities() as entities:
            return {"meta": answers.property_objects(entities, query.properties), "rows": rows}

    def suggest_entity(self) -> JsonObject:
        """Offer the headings for what has been typed so far."""
        cursor = _number("cursor", default=0)
        query = CandidateQuery(
            text=_prefix(),
            limit=min(cursor + _SUGGESTIONS_PER_PAGE, queries.MAX_CANDIDATES),
            types=queries.known_types(request.args.getlist("type")),
        )
        with self._entities() as entities:
            return {"result": answers.suggested_entities(entities, query)[cursor:]}

    def suggest_type(self) -> JsonObject:
        """Offer the types for what has been typed so far."""
        with self._entities() as entities:
            found = answers.suggested_types(entities, _prefix())
        return {"result": found[_number("cursor", default=0) :]}

    def suggest_property(self) -> JsonObject:
        """Offer the properties for what has been typed so far."""
        with self._entities() as entities:
            found = answers.suggested_properties(entities, _prefix())
        return {"result": found[_number("cursor", default=0) :]}

    def propose_properties(self) -> JsonObject:
        """List the properties that a column can be extended with. Every type has the same."""
        limit = _number("limit", default=len(PROPERTIES))
        with self._entities() as entities:
            properties = answers.property_objects(entities, list(PROPERTIES)[:limit])
        return {"type": request.args.get("type", ""), "limit": limit, "properties": properties}

    def view(self, id: str) -> Redirect:
        """Redirect to an entity's own page."""
        with self._switcher.current_index() as index:
            entity = _entity_or_404(index, id)
        return redirect(HEADING_ROOT + page_address(entity.entry.key, entity.record), 303)

    def preview(self, id: str) -> Response:
        """Return the small page that a client shows in a frame: the entry's fragment."""
        with self._switcher.current_index() as index:
            entity = _entity_or_404(index, id)
            key = entity.entry.key
            contexts, links = read_heading_contexts(index.store, [entity.entry])
            fragment, _ = index.renderer.fragments(entity.entry, contexts[key], links[key], links)
            wording = index.renderer.wording
            html = render(
                wording,
                "opac/preview.html",
                title=Entities(index.store, wording).presenter.label(key),
                root=HEADING_ROOT,
                kind=wording(f"kinds.{display_kind(key)}"),
                fragment=Markup(fragment.content.decode()),
            )
        policy = origins.preview_policy(self._switcher.settings)
        return Response(html, mimetype="text/html", headers={"Content-Security-Policy": policy})

    def preview_style(self) -> Response:
        """Return the styles that fit a preview into its frame."""
        with self._switcher.current_index() as index:
            return Response(render(index.renderer.wording, "opac/preview.css"), mimetype="text/css")

    @contextmanager
    def _entities(self) -> Iterator[Entities]:
        """Borrow the index for one step, with the wording that the JSON API has."""
        with self._switcher.current_index() as index:
            yield Entities(index.store, parameters.wording(index.settings))

    @contextmanager
    def _batch_slot(self) -> Iterator[None]:
        """Hold a slot for a batch. If none is free, answer 429, so that OpenRefine tries again."""
        if not self._batch_slots.acquire(blocking=False):
            message = "Too many batches are running. Try again soon."
            raise TooManyRequests(message, retry_after=_RETRY_AFTER_SECONDS)
        try:
            yield
        finally:
            self._batch_slots.release()


def _entity_or_404(index: ServedIndex, id: str) -> Entity:
    entity = Entities(index.store, index.renderer.wording).with_id(id)
    if entity is None:
        abort(404, "No heading has this identifier.")
    return entity


def _prefix() -> str:
    prefix = request.args.get("prefix", "")
    if len(prefix) > queries.MAX_CHARACTERS:
        abort(400, f"prefix is too long. Give at most {queries.MAX_CHARACTERS} characters.")
    return prefix


def _number(name: str, default: int) -> int:
    value = request.args.get(name, str(default))
    if not (value.isascii() and value.isdigit() and len(value) <= _MAX_DIGITS):
        abort(400, f"{name} must be a whole number of at most {_MAX_DIGITS} digits.")
    return int(value)
