"""Serve the Reconciliation Service API 0.2, by which OpenRefine matches a column to headings.

A batch borrows the index for one query at a time, so a reader never waits for all of it.
There is no JSONP, which would let any page read the answers.
"""

import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from flask import Blueprint, Response, abort, current_app, redirect, request
from markupsafe import Markup
from msgspec import Meta, Struct
from werkzeug import Response as Redirect
from werkzeug.exceptions import RequestEntityTooLarge, TooManyRequests

from xrefgen.output.site.pages import HEADING_ROOT
from xrefgen.output.templates import render
from xrefgen.search.terms import search_key
from xrefgen.views.entries import display_kind
from xrefgen.views.front_matter import title_of
from xrefgen.views.heading_page import read_heading_contexts
from xrefgen.views.site_addresses import page_address
from xrefgen.web.opac import parameters
from xrefgen.web.opac.entities import (
    KINDS_BY_TYPE,
    NUMBER_PROPERTIES,
    PROPERTIES,
    CandidateQuery,
    Condition,
    Entities,
    Entity,
    Value,
    candidates,
)
from xrefgen.web.opac.served_index import IndexSwitcher, ServedIndex

MAX_BODY_BYTES = 100_000
MAX_BATCHES_AT_ONCE = 3  # each takes one of the server's threads, and readers must have one left

_PATH = "/reconcile"
_MAX_BATCH_SIZE = 100  # queries, or entities to extend
_OFFERED_BATCH_SIZE = 50  # so that long cells with properties still fit the body
_MAX_CANDIDATES = 50  # for one query, whatever its limit
_DEFAULT_CANDIDATES = 10
_MAX_CHARACTERS = 1000  # of a text that is looked for. No heading is longer.
_MAX_CONDITIONS = 10
_MAX_DIGITS = 4
_RETRY_AFTER_SECONDS = 2
# A query with no text is a search for the value of the first of these that it has.
_NAMING_PROPERTIES = (*NUMBER_PROPERTIES, "heading", "variants")
# OpenRefine's pages, which frame a preview. A policy has no way to name an IPv6 address.
_LOOPBACK_SOURCES = ("http://127.0.0.1:*", "http://localhost:*")

_JsonObject = dict[str, Any]
_Parsed = TypeVar("_Parsed")


class _WithId(Struct, frozen=True):
    """An entity or a property. An entity of another service is known here only by its name."""

    id: str
    name: str | None = None


_PropertyValue = str | int | float | bool | _WithId


class _PropertyValues(Struct, frozen=True):
    pid: str
    v: _PropertyValue | list[_PropertyValue]


class _Query(Struct, frozen=True):
    query: str = ""
    type: str | list[str] | None = None
    type_strict: Literal["any", "should", "all"] = "any"
    limit: Annotated[float, Meta(ge=0)] = 0
    properties: tuple[_PropertyValues, ...] = ()


class _Extension(Struct, frozen=True):
    ids: list[str]
    properties: list[_WithId]


blueprint = Blueprint("reconcile", __name__, url_prefix=_PATH)
_batch_slots = threading.Semaphore(MAX_BATCHES_AT_ONCE)


def is_requested() -> bool:
    return request.path == _PATH or request.path.startswith(f"{_PATH}/")


def wants_json() -> bool:
    """Say whether the request is for a part of the service that a program reads, not a person."""
    return is_requested() and not request.path.startswith((f"{_PATH}/view/", f"{_PATH}/preview/"))


@blueprint.route("", methods=["GET", "POST"])
@blueprint.route("/", methods=["GET", "POST"])
def _endpoint() -> _JsonObject:
    try:
        values = request.values
    except RequestEntityTooLarge:
        abort(413, f"The request is too large. Send at most {MAX_BODY_BYTES} bytes.")
    if "queries" in values:
        return _reconcile(_decode("queries", dict[str, _Query]))
    if "extend" in values:
        return _extend(_decode("extend", _Extension))
    if request.method == "POST":
        abort(400, "Give queries or extend, as a field of a form.")
    with _entities() as entities:
        return _manifest(entities)


@blueprint.get("/suggest/entity")
def _suggest_entity() -> _JsonObject:
    cursor = _number("cursor", default=0)
    end = cursor + _DEFAULT_CANDIDATES
    query = CandidateQuery(
        text=_prefix(),
        limit=_MAX_CANDIDATES,  # all, since many matches may lead to a few headings
        types=_known_types(request.args.getlist("type")),
    )
    with _entities() as entities:
        found = list(candidates(entities, query))
        shown = [
            _entity_object(entities, each.entity, type_key="notable") for each in found[cursor:end]
        ]
    # OpenRefine offers "view more" only if the answer says where to go on.
    return {"result": shown} | ({"cursor": end} if len(found) > end else {})


@blueprint.get("/suggest/type")
def _suggest_type() -> _JsonObject:
    with _entities() as entities:
        return _suggestions(_type_objects(entities, KINDS_BY_TYPE))


@blueprint.get("/suggest/property")
def _suggest_property() -> _JsonObject:
    with _entities() as entities:
        return _suggestions(_property_objects(entities, PROPERTIES))


@blueprint.get("/properties")
def _propose_properties() -> _JsonObject:
    """List the properties that a column can be extended with. Every type has the same."""
    limit = _number("limit", default=len(PROPERTIES))
    with _entities() as entities:
        properties = _property_objects(entities, PROPERTIES)[:limit]
    return {"type": request.args.get("type", ""), "limit": limit, "properties": properties}


@blueprint.get("/view/<string(maxlength=200):id>")
def _view(id: str) -> Redirect:
    with _switcher().current_index() as index:
        entity = _entity_or_404(index, id)
    return redirect(HEADING_ROOT + page_address(entity.entry.key, entity.record), 303)


@blueprint.get("/preview/<string(maxlength=200):id>")
def _preview(id: str) -> Response:
    """Return the small page that a client shows in a frame: the entry's fragment."""
    with _switcher().current_index() as index:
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
    ancestors = " ".join([*_LOOPBACK_SOURCES, *_switcher().settings.allow_origin])
    policy = (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; font-src 'self';"
        f" form-action 'none'; base-uri 'none'; frame-ancestors {ancestors}"
    )
    return Response(html, mimetype="text/html", headers={"Content-Security-Policy": policy})


@blueprint.get("/preview.css")
def _preview_style() -> Response:
    with _switcher().current_index() as index:
        return Response(render(index.renderer.wording, "opac/preview.css"), mimetype="text/css")


def _manifest(entities: Entities) -> _JsonObject:
    wording = entities.wording
    service_url = parameters.base_url(wording.settings).rstrip("/") + _PATH

    def service(path: str) -> _JsonObject:
        return {"service_url": service_url, "service_path": path}

    return {
        "versions": ["0.2"],
        "name": title_of(entities.store, wording, "site.title"),
        "identifierSpace": f"{service_url}/view/",
        "schemaSpace": "http://www.w3.org/2004/02/skos/core#Concept",
        "defaultTypes": _type_objects(entities, KINDS_BY_TYPE),
        "batchSize": _OFFERED_BATCH_SIZE,
        "view": {"url": service_url + "/view/{{id}}"},
        "preview": {"url": service_url + "/preview/{{id}}", "width": 430, "height": 300},
        "suggest": {name: service(f"/suggest/{name}") for name in ("entity", "type", "property")},
        "extend": {"propose_properties": service("/properties"), "property_settings": []},
    }


def _reconcile(batch: dict[str, _Query]) -> _JsonObject:
    _check_size("queries", len(batch))
    queries = {name: _candidate_query(query) for name, query in batch.items()}
    results = {}
    with _batch_slot():
        for name, query in queries.items():
            with _entities() as entities:
                results[name] = {"result": _candidate_objects(entities, query) if query else []}
    return results


def _extend(extension: _Extension) -> _JsonObject:
    _check_size("ids", len(extension.ids))
    properties = list(dict.fromkeys(_known_property(each.id) for each in extension.properties))
    rows = {}
    with _batch_slot():
        for id in extension.ids:
            with _entities() as entities:
                rows[id] = _extension_row(entities, id, properties)
    with _entities() as entities:
        return {"meta": _property_objects(entities, properties), "rows": rows}


def _switcher() -> IndexSwitcher:
    switcher: IndexSwitcher = current_app.config["INDEX_SWITCHER"]
    return switcher


@contextmanager
def _entities() -> Iterator[Entities]:
    """Borrow the index for one step, with the wording that the JSON API has."""
    with _switcher().current_index(to_search=True) as index:
        yield Entities(index.store, parameters.wording(index.settings))


@contextmanager
def _batch_slot() -> Iterator[None]:
    """Hold a slot for a batch. If none is free, answer 429, so that OpenRefine tries again."""
    if not _batch_slots.acquire(blocking=False):
        message = "Too many batches are running. Try again soon."
        raise TooManyRequests(message, retry_after=_RETRY_AFTER_SECONDS)
    try:
        yield
    finally:
        _batch_slots.release()


# Reading a request


def _decode(parameter: str, shape: type[_Parsed]) -> _Parsed:
    try:
        return msgspec.json.decode(request.values[parameter], type=shape)
    except (msgspec.DecodeError, RecursionError) as error:
        abort(400, f"{parameter} does not follow the Reconciliation Service API 0.2: {error}.")


def _check_size(name: str, size: int) -> None:
    if size > _MAX_BATCH_SIZE:
        abort(413, f"The batch is too large. Give at most {_MAX_BATCH_SIZE} {name}.")


def _candidate_query(query: _Query) -> CandidateQuery | None:
    """Return what to look for, or None if nothing can answer the query."""
    if len(query.properties) > _MAX_CONDITIONS:
        abort(400, f"A query has too many properties. Give at most {_MAX_CONDITIONS}.")
    types = _known_types([query.type] if isinstance(query.type, str) else query.type or [])
    conditions = tuple(each for each in map(_condition, query.properties) if each.values)
    names = (  # of {id, name}, the id is a number and the name a heading
        each.values[0 if each.property in NUMBER_PROPERTIES else -1]
        for each in conditions
        if each.property in _NAMING_PROPERTIES
    )
    text = query.query.strip() or next(names, "")
    # One odd cell must not cost the rest of its batch their answers.
    if not text or len(text) > _MAX_CHARACTERS:
        return None
    if query.type_strict == "all" and len(types) > 1:  # a heading has one type
        return None
    limit = int(min(query.limit, _MAX_CANDIDATES)) or _DEFAULT_CANDIDATES
    return CandidateQuery(text=text, limit=limit, types=types, conditions=conditions)


def _condition(given: _PropertyValues) -> Condition:
    """Return what a property asks of a candidate. A blank cell asks nothing."""
    values = given.v if isinstance(given.v, list) else [given.v]
    texts = (text.strip() for value in values for text in _texts_of(value))
    return Condition(property=_known_property(given.pid), values=tuple(filter(None, texts)))


def _texts_of(value: _PropertyValue) -> list[str]:
    if isinstance(value, _WithId):
        return [value.id, value.name or ""]
    # A spreadsheet's column of numbers may come as 12345.0.
    return [re.sub(r"^(\d+)\.0$", r"\1", str(value))]


def _known_types(types: list[str]) -> tuple[str, ...]:
    if any(type and type not in KINDS_BY_TYPE for type in types):
        abort(400, f"A type must be one of: {', '.join(KINDS_BY_TYPE)}.")
    return tuple(dict.fromkeys(filter(None, types)))


def _known_property(property: str) -> str:
    if property not in PROPERTIES:
        abort(400, f"A property must be one of: {', '.join(PROPERTIES)}.")
    return property


def _entity_or_404(index: ServedIndex, id: str) -> Entity:
    entity = Entities(index.store, index.renderer.wording).with_id(id)
    return entity or abort(404, "No heading has this identifier.")


def _prefix() -> str:
    prefix = request.args.get("prefix", "")
    if len(prefix) > _MAX_CHARACTERS:
        abort(400, f"prefix is too long. Give at most {_MAX_CHARACTERS} characters.")
    return prefix


def _number(name: str, default: int) -> int:
    value = request.args.get(name, str(default))
    if not (value.isascii() and value.isdigit() and len(value) <= _MAX_DIGITS):
        abort(400, f"{name} must be a whole number of at most {_MAX_DIGITS} digits.")
    return int(value)


# The objects of an answer


def _candidate_objects(entities: Entities, query: CandidateQuery) -> list[_JsonObject]:
    return [
        _entity_object(entities, candidate.entity, type_key="type")
        | {"score": candidate.score, "match": candidate.is_sure}
        for candidate in candidates(entities, query)
    ]


def _entity_object(entities: Entities, entity: Entity, type_key: str) -> _JsonObject:
    key = entity.entry.key
    # OpenRefine lists candidates by name alone, so that has what tells namesakes apart.
    named = {"id": entities.id_of(entity), "name": entities.presenter.label(key)}
    if description := entities.description(entity):
        named["description"] = description
    return named | {type_key: _type_objects(entities, [display_kind(key)])}


def _type_objects(entities: Entities, types: Iterable[str]) -> list[_JsonObject]:
    return [{"id": each, "name": entities.type_name(each)} for each in types]


def _property_objects(entities: Entities, properties: Iterable[str]) -> list[_JsonObject]:
    return [{"id": each, "name": entities.property_name(each)} for each in properties]


def _extension_row(entities: Entities, id: str, properties: list[str]) -> _JsonObject:
    entity = entities.with_id(id)
    return {
        property: list(map(_value_object, entities.values(entity, property))) if entity else []
        for property in properties
    }


def _value_object(value: Value) -> _JsonObject:
    return {"id": value.id, "name": value.text} if value.id else {"str": value.text}


def _suggestions(objects: list[_JsonObject]) -> _JsonObject:
    """Return the types or properties with a word that starts as typed."""
    word_start = " " + search_key(_prefix())
    found = [each for each in objects if word_start in f" {each['id']} {search_key(each['name'])}"]
    return {"result": found[_number("cursor", default=0) :]}
