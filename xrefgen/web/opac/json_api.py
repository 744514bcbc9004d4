"""Answer each route of the JSON API, and describe them in an OpenAPI document."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from flask import Response, abort, request

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.settings import Settings
from xrefgen.store.cache_encoding import to_json
from xrefgen.store.index_types import Entry
from xrefgen.store.read import entry_lookup, heading_search
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import Hit, is_of_kind
from xrefgen.views.entries import display_kind
from xrefgen.views.json_objects import full_entry_objects
from xrefgen.views.marked_results import is_very_close, results
from xrefgen.views.search_page import Result
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

# After so many entries, mostly of other kinds, browsing stops and offers to go on.
_MAX_ENTRIES_SCANNED = 20_000
_MAX_ENTRY_NUMBER_DIGITS = 11

_STRING = {"type": "string"}
_BOOLEAN = {"type": "boolean"}
_INTEGER = {"type": "integer"}
_STRING_OR_NULL = {"type": ["string", "null"]}
_COMMON_PARAMETERS = ("lang", "phrases", "kind")  # of every route that gives entries
_FAILURES = {
    "400": "A parameter is wrong.",
    "503": "It took too long, or the index cannot be read.",
}


class _Route(NamedTuple):
    handler: Callable[[ServedIndex], Any]
    description: str
    response_schema: dict[str, Any]
    parameters: tuple[str, ...] = ()
    required: tuple[str, ...] = ()  # those of the parameters that must be given
    response_types: tuple[str, ...] = (media_types.JSON,)


class _BrowsePosition(NamedTuple):
    number: int
    key: Key
    is_scan_limit: bool  # it is only where the scan gave up, and may be of any kind


def lookup(index: ServedIndex) -> list[dict[str, Any]]:
    heading = parameters.text("heading")
    control_number = parameters.text("id")
    kinds = parameters.kinds()
    if ("heading" in request.args) == ("id" in request.args):
        abort(400, "Give either heading or id.")
    left_off: list[str] = []  # the subdivisions that had to be dropped to find an entry
    if control_number:
        entries = entry_lookup.by_id(index.store, control_number)
    else:
        entries, left_off = entry_lookup.by_catalogue_heading(index.store, heading)
    entries = [entry for entry in entries if is_of_kind(entry.key, kinds)]
    return [
        entry_object | {"fallback": bool(left_off), "left_off": left_off}
        for entry_object in _entry_objects(index, entries)
    ]


def search(index: ServedIndex) -> dict[str, Any]:
    if "q" not in request.args:
        abort(400, "Give q.")
    offset = parameters.number("offset", default=0)
    end = offset + parameters.number("limit", default=10)
    outcome = heading_search.search(
        index.store,
        parameters.query(),
        end + 1,  # one more hit than is wanted tells whether there is a next page
        parameters.kinds(),
        near=offset == 0,
        vocabularies=parameters.vocabularies(),
    )
    hits = outcome.hits[offset:end]
    near = outcome.near[: end - len(hits)]
    has_more = len(outcome.hits) > end
    has_next = has_more and end <= parameters.MAX_OFFSET
    return {
        "results": _hit_objects(index, hits),
        "near": [
            hit_object | {"very_close": is_very_close(hit)}
            for hit_object, hit in zip(_hit_objects(index, near), near, strict=True)
        ],
        "corrected": outcome.query.text if outcome.corrected else None,
        "next": _request_address_with(index, {"offset": end}) if has_next else None,
        "truncated": has_more and not has_next,
    }


def browse(index: ServedIndex) -> dict[str, Any]:
    store = index.store
    limit = parameters.number("limit", default=20)
    kinds = parameters.kinds()
    start = _browse_start(store)
    earlier = list(islice(_scan(store, start, kinds, backwards=True), limit))
    positions = list(islice(_scan(store, start, kinds, backwards=False), limit + 1))
    next_start = None
    if positions and (len(positions) > limit or positions[-1].is_scan_limit):
        next_start = positions.pop()
    entries = [entry for position in positions if (entry := store.entry(position.key))]
    return {
        "results": _entry_objects(index, entries),
        "previous": _browse_address(index, earlier[-1]) if earlier else None,
        "next": _browse_address(index, next_start) if next_start else None,
    }


def suggest(index: ServedIndex) -> Response:
    """Return OpenSearch suggestions: the query, then completions, descriptions and addresses."""
    outcome = heading_search.search(
        index.store, parameters.query(), parameters.number("limit", default=10), parameters.kinds()
    )
    wording = parameters.wording(index.settings)
    base_url = parameters.base_url(index.settings)
    suggestions = results(index.store, outcome, wording)
    completions = ["".join(span.text for span in result.matched_text) for result in suggestions]
    descriptions = [_description(result, wording) for result in suggestions]
    addresses = [base_url + result.link for result in suggestions]
    body = to_json([parameters.text("q"), completions, descriptions, addresses])
    # A client that asks for plain JSON may refuse any other type.
    offered = [media_types.SUGGESTIONS, media_types.JSON]
    media_type = request.accept_mimetypes.best_match(offered, default=media_types.SUGGESTIONS)
    return Response(body, content_type=media_type, headers={"Vary": "Accept"})


def status(index: ServedIndex) -> dict[str, Any]:
    return {"records": index.record_count, **index.store.counts(), "built": index.built_at}


def _hit_objects(index: ServedIndex, hits: Sequence[Hit]) -> list[dict[str, Any]]:
    wording = parameters.wording(index.settings)
    entry_objects = _entry_objects(index, [hit.entry for hit in hits])
    return [
        entry_object | {"matched": wording.with_separators(hit.displayed_text)}
        for entry_object, hit in zip(entry_objects, hits, strict=True)
    ]


def _browse_start(store: Store) -> Key:
    """Return the key of the entry that `at` names, or else the place where `from` would file.

    An entry's number may be another's after a new build, so `at` has its digest as well.
    """
    number, _, digest = parameters.text("at").partition("-")
    if number.isdecimal() and len(number) <= _MAX_ENTRY_NUMBER_DIGITS:
        entry = store.entry_by_number(int(number))
        if entry and keys.digest(entry.key) == digest:
            return entry.key
    return entry_lookup.filing_position(store, parameters.text("from"))


def _scan(
    store: Store, start: Key, kinds: tuple[str, ...], backwards: bool
) -> Iterator[_BrowsePosition]:
    """Yield the entries of these kinds from a key on, and last the scan's limit if it is met."""
    for scanned, (number, key) in enumerate(store.keys_from(start, backwards)):
        if scanned == _MAX_ENTRIES_SCANNED:
            yield _BrowsePosition(number=number, key=key, is_scan_limit=True)
            return
        if is_of_kind(key, kinds):
            yield _BrowsePosition(number=number, key=key, is_scan_limit=False)


def _browse_address(index: ServedIndex, start: _BrowsePosition) -> str:
    heading = keys.plain_text_of(start.key)[:MOST_CHARACTERS]
    at = f"{start.number}-{keys.digest(start.key)}"
    return _request_address_with(index, {"from": heading, "at": at})


def _description(result: Result, wording: Wording) -> str:
    if not result.leads_to:
        return result.description or result.kind
    headings = wording.list_separator.join(span.text for span in result.leads_to)
    reference = f"{result.phrase} {headings}"
    return f"{reference} ({result.description})" if result.description else reference


def _path_prefix(settings: Settings) -> str:
    """Return the path under which a WSGI server or a proxy has put the service, or ""."""
    return request.script_root or urlsplit(settings.base_url or "").path.rstrip("/")


def _request_address_with(index: ServedIndex, changes: dict[str, object]) -> str:
    current = {name: value for name, value in request.args.items() if name in parameters.SCHEMAS}
    return f"{_path_prefix(index.settings)}{request.path}?{urlencode(current | changes)}"


def _entry_objects(index: ServedIndex, entries: list[Entry]) -> list[dict[str, Any]]:
    entry_objects = full_entry_objects(index.store, entries, parameters.wording(index.settings))
    return [
        entry_object | {"kind": display_kind(entry.key)}
        for entry_object, entry in zip(entry_objects, entries, strict=True)
    ]


# The table of routes, and the OpenAPI document


def _array(items: Any) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "required": list(properties), "properties": properties}


def _entries(**extra_properties: Any) -> dict[str, Any]:
    """Return the schema for an array of entries, with any properties that one route adds."""
    entry = {"$ref": "#/components/schemas/Entry"}
    if extra_properties:
        return _array({"allOf": [entry, _object(**extra_properties)]})
    return _array(entry)


_REFERENCE = _object(
    type={"enum": ["see", "see_also", "note"]},
    relation=_STRING_OR_NULL,
    phrase=_STRING_OR_NULL,
    to=_array(_STRING),
    text=_STRING,
)
_ENTRY = _object(
    heading=_STRING,
    established=_BOOLEAN,
    id=_STRING_OR_NULL,
    references=_array(_REFERENCE),
    vocabulary=_STRING_OR_NULL,
    description=_STRING_OR_NULL | {"description": "Who or what it is, or what tells it apart."},
    page=_STRING | {"description": "Its address, from the top of the service."},
    variants=_array(_STRING),
    scope_notes=_array(_STRING),
    titles={"type": ["integer", "null"]},
    kind=_STRING,
)
ROUTES = {
    "lookup": _Route(
        handler=lookup,
        description="The entries with a heading or a control number; give one of the two."
        " A subdivided heading with no entry falls back on its longest start that has one."
        " A heading or number that is no longer in use gives its replacements.",
        parameters=("heading", "id", *_COMMON_PARAMETERS),
        response_schema=_entries(fallback=_BOOLEAN, left_off=_array(_STRING)),
    ),
    "search": _Route(
        handler=search,
        description="The entries that a reader may mean, best first. `results` has the matches."
        " If there are fewer than five and none is the whole query, the first page has in `near`"
        " the entries most like it. `limit` counts both.",
        parameters=("q", "limit", "offset", "vocabulary", *_COMMON_PARAMETERS),
        required=("q",),
        response_schema=_object(
            results=_entries(matched=_STRING),
            near=_entries(matched=_STRING, very_close=_BOOLEAN),
            corrected=_STRING_OR_NULL,
            next=_STRING_OR_NULL,
            truncated=_BOOLEAN
            | {"description": "There are more matches, but `offset` can go no further."},
        ),
    ),
    "browse": _Route(
        handler=browse,
        description="Entries in filing order.",
        parameters=("from", "at", "limit", *_COMMON_PARAMETERS),
        response_schema=_object(results=_entries(), previous=_STRING_OR_NULL, next=_STRING_OR_NULL),
    ),
    "suggest": _Route(
        handler=suggest,
        description="OpenSearch suggestions: the query, and arrays of completions, descriptions"
        " and addresses.",
        parameters=("q", "limit", *_COMMON_PARAMETERS),
        response_schema=_array({"anyOf": [_STRING, _array(_STRING)]})
        | {"minItems": 4, "maxItems": 4},
        response_types=(media_types.SUGGESTIONS, media_types.JSON),
    ),
    "status": _Route(
        handler=status,
        description="Counts, and when the index was built.",
        response_schema=_object(
            records=_INTEGER,
            entries=_INTEGER,
            established=_INTEGER,
            references=_INTEGER,
            built=_STRING,
        ),
    ),
}


def openapi_document(settings: Settings) -> dict[str, Any]:
    paths = {f"/api/{name}": {"get": _operation(name, route)} for name, route in ROUTES.items()}
    return {
        "openapi": "3.1.0",
        "info": {"title": "xrefgen", "version": "1"},
        "servers": [{"url": _path_prefix(settings) or "/"}],
        "paths": paths,
        "components": {"schemas": {"Entry": _ENTRY}},
    }


def _operation(route_name: str, route: _Route) -> dict[str, Any]:
    responses = {"200": _response("The answer.", route.response_schema, route.response_types)}
    for status, description in _FAILURES.items():
        responses[status] = _response(description, _object(error=_STRING), (media_types.JSON,))
    return {
        "operationId": route_name,
        "description": route.description,
        "parameters": [
            {
                "name": name,
                "in": "query",
                "required": name in route.required,
                "schema": parameters.SCHEMAS[name],
            }
            for name in route.parameters
        ],
        "responses": responses,
    }


def _response(description: str, schema: Any, types: tuple[str, ...]) -> dict[str, Any]:
    return {"description": description, "content": {name: {"schema": schema} for name in types}}
