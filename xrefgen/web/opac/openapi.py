"""Describe the JSON API as an OpenAPI document."""

from typing import Any, NamedTuple

from xrefgen.web import media_types
from xrefgen.web.opac.parameters import SCHEMAS

_STRING = {"type": "string"}
_BOOLEAN = {"type": "boolean"}
_INTEGER = {"type": "integer"}
_STRING_OR_NULL = {"type": ["string", "null"]}
_COMMON_PARAMETERS = ("lang", "phrases", "kind")  # of every route that gives entries


class _Route(NamedTuple):
    """What the document says of one route."""

    description: str
    response_schema: dict[str, Any]
    parameters: tuple[str, ...] = ()
    required: tuple[str, ...] = ()  # those of the parameters that must be given
    response_types: tuple[str, ...] = (media_types.JSON,)


def _array(items: Any) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _object(**properties: Any) -> dict[str, Any]:
    """Return the schema for an object that always has these properties."""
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
_ROUTES = {
    "lookup": _Route(
        description="The entries with a heading or a control number; give one of the two."
        " A subdivided heading with no entry falls back on its longest start that has one."
        " A heading or number that is no longer in use gives its replacements.",
        parameters=("heading", "id", *_COMMON_PARAMETERS),
        response_schema=_entries(fallback=_BOOLEAN, left_off=_array(_STRING)),
    ),
    "search": _Route(
        description="The entries that a reader may mean, best first. `results` has the matches."
        " If there are fewer than five, the first page has in `near` the entries most like the"
        " query. `limit` counts both.",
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
        description="Entries in filing order.",
        parameters=("from", "at", "limit", *_COMMON_PARAMETERS),
        response_schema=_object(results=_entries(), previous=_STRING_OR_NULL, next=_STRING_OR_NULL),
    ),
    "suggest": _Route(
        description="OpenSearch suggestions: the query, and arrays of completions, descriptions"
        " and addresses.",
        parameters=("q", "limit", *_COMMON_PARAMETERS),
        response_schema=_array({"anyOf": [_STRING, _array(_STRING)]})
        | {"minItems": 4, "maxItems": 4},
        response_types=(media_types.SUGGESTIONS, media_types.JSON),
    ),
    "status": _Route(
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
_FAILURES = {
    "400": "A parameter is wrong.",
    "503": "It took too long, or the index cannot be read.",
}


def document(server_url: str) -> dict[str, Any]:
    """Return the OpenAPI document for the service at this address."""
    paths = {f"/api/{name}": {"get": _operation(name, route)} for name, route in _ROUTES.items()}
    return {
        "openapi": "3.1.0",
        "info": {"title": "xrefgen", "version": "1"},
        "servers": [{"url": server_url}],
        "paths": paths,
        "components": {"schemas": {"Entry": _ENTRY}},
    }


def _operation(route_name: str, route: _Route) -> dict[str, Any]:
    """Return a route's OpenAPI operation object."""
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
                "schema": SCHEMAS[name],
            }
            for name in route.parameters
        ],
        "responses": responses,
    }


def _response(description: str, schema: Any, types: tuple[str, ...]) -> dict[str, Any]:
    return {"description": description, "content": {name: {"schema": schema} for name in types}}
