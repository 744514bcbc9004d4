"""The JSON API, described."""

from typing import Any

from xrefgen.web.opac.parameters import SCHEMAS

_TEXT, _FLAG, _COUNT = {"type": "string"}, {"type": "boolean"}, {"type": "integer"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_WORDED = ("lang", "phrases", "kind")


def _array(items: Any) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "required": list(properties), "properties": properties}


def _entries(**more: Any) -> dict[str, Any]:
    entry = {"$ref": "#/components/schemas/Entry"}
    return _array({"allOf": [entry, _object(**more)]} if more else entry)


_REFERENCE = _object(
    type={"enum": ["see", "see_also", "note"]},
    relation=_TEXT_OR_NULL,
    phrase=_TEXT_OR_NULL,
    to=_array(_TEXT),
    text=_TEXT,
)
_ENTRY = _object(
    heading=_TEXT,
    established=_FLAG,
    id=_TEXT_OR_NULL,
    references=_array(_REFERENCE),
    page=_TEXT | {"description": "Its address, from the top of the service."},
    variants=_array(_TEXT),
    scope_notes=_array(_TEXT),
    titles={"type": ["integer", "null"]},
    kind=_TEXT,
)
# What each does, its parameters, and its answer.
_ROUTES = {
    "lookup": (
        "The entries with a heading or a control number; give one of the two. A subdivided heading"
        " with no entry falls back on its longest start that has one.",
        ("heading", "id", *_WORDED),
        _entries(fallback=_FLAG, left_off=_array(_TEXT)),
    ),
    "search": (
        "The entries that a reader may mean, best first.",
        ("q", "limit", "offset", *_WORDED),
        _object(results=_entries(matched=_TEXT), corrected=_TEXT_OR_NULL, next=_TEXT_OR_NULL),
    ),
    "browse": (
        "Entries in filing order.",
        ("from", "at", "limit", *_WORDED),
        _object(results=_entries(), previous=_TEXT_OR_NULL, next=_TEXT_OR_NULL),
    ),
    "suggest": (
        "OpenSearch suggestions: the query, and arrays of completions, descriptions and addresses.",
        ("q", "limit", *_WORDED),
        _array({"anyOf": [_TEXT, _array(_TEXT)]}) | {"minItems": 4, "maxItems": 4},
    ),
    "status": (
        "Counts, and when the index was built.",
        (),
        _object(records=_COUNT, entries=_COUNT, established=_COUNT, references=_COUNT, built=_TEXT),
    ),
}
_FAILURES = {
    "400": "A parameter is wrong.",
    "503": "It took too long, or the index cannot be read.",
}


def _response(description: str, schema: Any) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def document(server: str) -> dict[str, Any]:
    failures = {status: _response(text, _object(error=_TEXT)) for status, text in _FAILURES.items()}
    paths = {
        f"/api/{name}": {
            "get": {
                "operationId": name,
                "description": description,
                "parameters": [
                    {
                        "name": each,
                        "in": "query",
                        "required": (name, each) == ("search", "q"),
                        "schema": SCHEMAS[each],
                    }
                    for each in names
                ],
                "responses": {"200": _response("The answer.", schema), **failures},
            }
        }
        for name, (description, names, schema) in _ROUTES.items()
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "xrefgen", "version": "1"},
        "servers": [{"url": server}],
        "paths": paths,
        "components": {"schemas": {"Entry": _ENTRY}},
    }
