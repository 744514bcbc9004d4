"""Describe established headings as the Reconciliation Service API's entities.

An entity has an identifier, a type and properties. Projects in OpenRefine keep all three, so their
names must not change.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read import entry_lookup
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.nearby_headings import narrower_terms_in
from xrefgen.views.entries import Presenter, variant_keys
from xrefgen.views.heading_labels import description_of, display_kind

# Each type is a kind as readers are told it. These are the kinds and lists to search for it.
KINDS_BY_TYPE = {
    "topic": ("topic",),
    "person": ("person",),
    "body": ("body",),
    "meeting": ("meeting",),
    "title": ("titles",),
    "place": ("place",),
    "genre": ("genre",),
    "event": ("event",),
    "period": ("period",),
    "medium": ("medium",),
    "subdivision": (
        "general_subdivision",
        "place_subdivision",
        "period_subdivision",
        "form_subdivision",
    ),
}

# Clients put an identifier into an address without escaping it.
_SAFE_IN_AN_ADDRESS = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")


class Entity(NamedTuple):
    """An established heading, as one record establishes it."""

    entry: Entry
    record: RecordSummary


class Value(NamedTuple):
    """One value of a property."""

    text: str
    id: str = ""  # if it is another entity


class Entities:
    """The finder and describer of one index's entities, in one wording."""

    def __init__(self, store: Store, wording: Wording) -> None:
        self.store = store
        self.wording = wording
        self.presenter = Presenter(wording)

    def with_key(self, key: Key) -> Entity | None:
        """Return the entity for a heading, if the index lists it as established."""
        entry = self.store.entry(key) if keys.is_established(key) else None
        return Entity(entry=entry, record=entry.records[0]) if entry else None

    def with_id(self, id: str) -> Entity | None:
        """Return the entity with an identifier. A retired number gives its one replacement."""
        if on_page := entry_lookup.by_page(self.store, id):
            entry, record = on_page
            return Entity(entry=entry, record=record)
        entries = [e for e in entry_lookup.by_id(self.store, id) if keys.is_established(e.key)]
        found = [
            Entity(entry=entry, record=record)
            for entry in entries
            for record in entry.records
            if keys.id_in_address(record.id) == id
        ]
        found = found or [Entity(entry=entry, record=entry.records[0]) for entry in entries]
        return found[0] if len(found) == 1 else None

    def id_of(self, entity: Entity) -> str:
        """Return an entity's control number, or its page's digest if that number will not do."""
        number = keys.id_in_address(entity.record.id)
        if _SAFE_IN_AN_ADDRESS.fullmatch(number) and self.with_id(number) == entity:
            return number
        return entity.record.page_digest(entity.entry.key)

    def description(self, entity: Entity) -> str:
        """Return the few words that say who or what an entity is."""
        description = description_of(entity.entry.key, entity.record, self.wording)
        return self.wording.with_separators(description)

    def type_name(self, type: str) -> str:
        """Return what a reader is told for a type."""
        return self.wording(f"kinds.{type}")

    def property_name(self, property: str) -> str:
        """Return what a reader is told for a property."""
        constant = PROPERTIES[property].display_constant
        return self.wording(constant) if constant else property.upper()

    def values(self, entity: Entity, property: str) -> list[Value]:
        """List an entity's values for one of `PROPERTIES`."""
        return [value for value in PROPERTIES[property].read(self, entity) if value.text]

    def heading_value(self, key: Key) -> Value:
        """Return a heading as a value: an entity if it is one, and otherwise only text."""
        entity = self.with_key(key)
        return Value(text=self.presenter.text(key), id=self.id_of(entity) if entity else "")


def _heading(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=entities.presenter.text(entity.entry.key))]


def _variants(entities: Entities, entity: Entity) -> list[Value]:
    texts = dict.fromkeys(map(entities.presenter.text, variant_keys(entity.entry)))
    return [Value(text=text) for text in texts]


def _broader(entities: Entities, entity: Entity) -> list[Value]:
    return list(map(entities.heading_value, entities.store.broader_terms(entity.entry.key)))


def _narrower(entities: Entities, entity: Entity) -> list[Value]:
    return list(map(entities.heading_value, narrower_terms_in(entity.entry.references)))


def _control_number(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=entity.record.id)]


def _uri(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=entity.record.uri)]


def _identifiers(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=link.address) for link in entity.record.external_links]


def _vocabulary(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=entity.record.vocabulary)]


def _kind(entities: Entities, entity: Entity) -> list[Value]:
    return [Value(text=entities.type_name(display_kind(entity.entry.key)))]


class Property(NamedTuple):
    """Something that a client may ask of an entity, or narrow a query by."""

    display_constant: str  # or "" for an abbreviation that is the same in every language
    read: Callable[[Entities, Entity], list[Value]]


PROPERTIES = {
    "heading": Property(display_constant="site.heading", read=_heading),
    "variants": Property(display_constant="captions.used_for", read=_variants),
    "broader": Property(display_constant="captions.broader", read=_broader),
    "narrower": Property(display_constant="captions.narrower", read=_narrower),
    "id": Property(display_constant="site.control_number", read=_control_number),
    "uri": Property(display_constant="", read=_uri),
    "identifiers": Property(display_constant="captions.elsewhere", read=_identifiers),
    "vocabulary": Property(display_constant="site.vocabulary", read=_vocabulary),
    "kind": Property(display_constant="site.kind", read=_kind),
}
