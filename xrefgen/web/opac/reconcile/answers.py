"""Make the JSON objects that the Reconciliation Service API answers with."""

from typing import Any

from xrefgen.search.terms import search_key
from xrefgen.views.entries import display_kind
from xrefgen.views.reconciliation import (
    KINDS_BY_TYPE,
    PROPERTIES,
    CandidateQuery,
    Entities,
    Entity,
    Value,
    candidates,
)

JsonObject = dict[str, Any]

_PREVIEW_WIDTH = 430  # pixels
_PREVIEW_HEIGHT = 300


def manifest(entities: Entities, service_url: str) -> JsonObject:
    """Return the description of the service at this address."""
    wording = entities.wording

    def service(path: str) -> JsonObject:
        return {"service_url": service_url, "service_path": path}

    return {
        "versions": ["0.2"],
        "name": wording.settings.title or wording("site.title"),
        "identifierSpace": f"{service_url}/view/",
        "schemaSpace": "http://www.w3.org/2004/02/skos/core#Concept",
        "defaultTypes": [_type_object(entities, type) for type in KINDS_BY_TYPE],
        "view": {"url": service_url + "/view/{{id}}"},
        "preview": {
            "url": service_url + "/preview/{{id}}",
            "width": _PREVIEW_WIDTH,
            "height": _PREVIEW_HEIGHT,
        },
        "suggest": {name: service(f"/suggest/{name}") for name in ("entity", "type", "property")},
        "extend": {"propose_properties": service("/properties"), "property_settings": []},
    }


def candidate_objects(entities: Entities, query: CandidateQuery) -> list[JsonObject]:
    """Return the candidates for one query of a batch."""
    return [
        _entity_object(entities, candidate.entity)
        | {
            "type": [_type_object(entities, display_kind(candidate.entity.entry.key))],
            "score": candidate.score,
            "match": candidate.is_sure,
        }
        for candidate in candidates(entities, query)
    ]


def suggested_entities(entities: Entities, query: CandidateQuery) -> list[JsonObject]:
    """Return the entities to offer someone who is typing."""
    return [
        _entity_object(entities, candidate.entity)
        | {"notable": [_type_object(entities, display_kind(candidate.entity.entry.key))]}
        for candidate in candidates(entities, query)
    ]


def suggested_types(entities: Entities, prefix: str) -> list[JsonObject]:
    """Return the types with a word that starts as typed."""
    return _starting_with(prefix, [_type_object(entities, type) for type in KINDS_BY_TYPE])


def suggested_properties(entities: Entities, prefix: str) -> list[JsonObject]:
    """Return the properties with a word that starts as typed."""
    return _starting_with(prefix, property_objects(entities, list(PROPERTIES)))


def property_objects(entities: Entities, properties: list[str]) -> list[JsonObject]:
    """Return some properties, each with its name."""
    return [{"id": each, "name": entities.property_name(each)} for each in properties]


def extension_row(entities: Entities, id: str, properties: list[str]) -> JsonObject:
    """Return one entity's values, by property. An unknown entity has none."""
    entity = entities.with_id(id)
    return {
        property: list(map(_value_object, entities.values(entity, property))) if entity else []
        for property in properties
    }


def _entity_object(entities: Entities, entity: Entity) -> JsonObject:
    # OpenRefine lists candidates by name alone, so that has what tells namesakes apart.
    named = {"id": entities.id_of(entity), "name": entities.presenter.label(entity.entry.key)}
    description = entities.description(entity)
    return named | {"description": description} if description else named


def _type_object(entities: Entities, type: str) -> JsonObject:
    return {"id": type, "name": entities.type_name(type)}


def _value_object(value: Value) -> JsonObject:
    return {"id": value.id, "name": value.text} if value.id else {"str": value.text}


def _starting_with(prefix: str, objects: list[JsonObject]) -> list[JsonObject]:
    word_start = " " + search_key(prefix)
    return [each for each in objects if word_start in f" {each['id']} {search_key(each['name'])}"]
