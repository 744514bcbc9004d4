"""Read a batch of queries or a request for data extension, and refuse one that is wrong."""

from typing import Annotated, Literal, TypeVar

import msgspec
from flask import abort
from msgspec import Meta, Struct

from xrefgen.views.reconciliation import KINDS_BY_TYPE, PROPERTIES, CandidateQuery, Condition

MAX_BODY_BYTES = 100_000
MAX_BATCH_SIZE = 100  # queries, or entities to extend. OpenRefine sends ten at a time.
MAX_CANDIDATES = 50  # for one query, whatever its limit
DEFAULT_CANDIDATES = 10
MAX_CHARACTERS = 1000  # of a text that is looked for. No heading is longer.
_MAX_CONDITIONS = 10

# A query with no text is a search for the value of the first of these that it has.
_NAMING_PROPERTIES = ("id", "uri", "identifiers", "heading", "variants")

_Parsed = TypeVar("_Parsed")


class _WithId(Struct, frozen=True):
    """An entity or a property, of which only the identifier counts."""

    id: str


_PropertyValue = str | int | float | bool | _WithId


class _PropertyValues(Struct, frozen=True):
    """One of a query's `properties`."""

    pid: str
    v: _PropertyValue | list[_PropertyValue]


class _Query(Struct, frozen=True):
    """A query, as the specification has it."""

    query: str = ""
    type: str | list[str] | None = None
    type_strict: Literal["any", "should", "all"] = "any"
    limit: Annotated[float, Meta(ge=0)] = 0
    properties: Annotated[tuple[_PropertyValues, ...], Meta(max_length=_MAX_CONDITIONS)] = ()


class _Extension(Struct, frozen=True):
    """A request for data extension, as the specification has it."""

    ids: list[str]
    properties: list[_WithId]


class ExtensionQuery(Struct, frozen=True, kw_only=True):
    """The entities to extend, and the properties that are wanted of each."""

    ids: list[str]
    properties: list[str]


def read_batch(text: str) -> dict[str, CandidateQuery | None]:
    """Return the queries in `queries` by name, with None for one that nothing can answer."""
    batch = _decode("queries", text, dict[str, _Query])
    _check_size("queries", len(batch))
    return {name: _candidate_query(query) for name, query in batch.items()}


def read_extension(text: str) -> ExtensionQuery:
    """Return the request in `extend`."""
    extension = _decode("extend", text, _Extension)
    _check_size("ids", len(extension.ids))
    properties = [_known_property(each.id) for each in extension.properties]
    return ExtensionQuery(ids=extension.ids, properties=list(dict.fromkeys(properties)))


def known_types(types: list[str]) -> tuple[str, ...]:
    """Return some types without blanks or repeats, or answer 400 if one is not ours."""
    if any(type and type not in KINDS_BY_TYPE for type in types):
        abort(400, f"A type must be one of: {', '.join(KINDS_BY_TYPE)}.")
    return tuple(dict.fromkeys(filter(None, types)))


def _known_property(property: str) -> str:
    if property not in PROPERTIES:
        abort(400, f"A property must be one of: {', '.join(PROPERTIES)}.")
    return property


def _decode(parameter: str, text: str, shape: type[_Parsed]) -> _Parsed:
    try:
        return msgspec.json.decode(text, type=shape)
    except (msgspec.DecodeError, RecursionError) as error:
        abort(400, f"{parameter} does not follow the Reconciliation Service API 0.2: {error}.")


def _check_size(name: str, size: int) -> None:
    if size > MAX_BATCH_SIZE:
        abort(413, f"The batch is too large. Give at most {MAX_BATCH_SIZE} {name}.")


def _candidate_query(query: _Query) -> CandidateQuery | None:
    types = known_types([query.type] if isinstance(query.type, str) else query.type or [])
    conditions = tuple(each for each in map(_condition, query.properties) if each.values)
    names = (each.values[0] for each in conditions if each.property in _NAMING_PROPERTIES)
    text = query.query.strip() or next(names, "")
    # One odd cell must not cost the rest of its batch their answers.
    if not text or len(text) > MAX_CHARACTERS:
        return None
    if query.type_strict == "all" and len(types) > 1:  # a heading has one type
        return None
    limit = int(min(query.limit, MAX_CANDIDATES)) or DEFAULT_CANDIDATES
    return CandidateQuery(text=text, limit=limit, types=types, conditions=conditions)


def _condition(given: _PropertyValues) -> Condition:
    """Return what a property asks of a candidate. A blank cell asks nothing."""
    values = given.v if isinstance(given.v, list) else [given.v]
    texts = (value.id if isinstance(value, _WithId) else str(value).strip() for value in values)
    return Condition(property=_known_property(given.pid), values=tuple(filter(None, texts)))
