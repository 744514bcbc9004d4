"""Decide which records with one heading are of the same person or concept."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct, json

from xrefgen.filing.keys import Key
from xrefgen.store import cache_encoding
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.facts import Fact, contradict, read_facts
from xrefgen.tracing.identifiers import URI


class Candidate(Struct, frozen=True, kw_only=True, dict=True):  # for `cached_property`
    """The columns of the table `record` that tell namesakes from duplicates."""

    record_seq: int
    key: Key
    text_hash: int
    kind: str
    vocabulary: str
    id: str
    number: str
    organisation: str
    language: str
    is_superseded: bool
    fact_fields: str
    notation: str
    is_protected: bool
    broader_forms: str  # as JSON

    @cached_property
    def broader(self) -> set[str]:
        return json.decode(self.broader_forms, type=set[str])

    @property
    def is_concept(self) -> bool:
        return self.organisation == URI


class Entity(NamedTuple):
    records: list[Candidate]
    is_doubtful: bool = False  # they say too little to show which of the others they are of


def allows_namesakes(vocabulary: str) -> bool:
    return any(
        each.allows_namesakes and each.vocabulary == vocabulary for each in DIALECTS.values()
    )


def entities(records: list[Candidate]) -> list[Entity]:
    """Divide records by their own URIs, else by their places in the hierarchy, and by facts."""
    by_number = defaultdict(list)
    others = []
    for record in records:
        is_person = record.kind == "person"
        if record.id and (record.is_concept or (is_person and allows_namesakes(record.vocabulary))):
            by_number[record.number, record.organisation].append(record)
        else:
            others.append(record)
    return [
        *map(Entity, by_number.values()),
        *(entity for place in _by_place(others) for entity in _by_facts(place)),
    ]


def _by_place(records: list[Candidate]) -> list[Entity]:
    """Put together the records that share a broader term, directly or through others."""
    by_broader = defaultdict(list)
    for record in records:
        for form in record.broader:
            by_broader[form].append(record)
    places = []
    while by_broader:
        _, place = by_broader.popitem()
        for record in place:
            place += [other for form in record.broader for other in by_broader.pop(form, ())]
        places.append(Entity(list(dict.fromkeys(place))))
    if len(places) < 2:
        return [Entity(records)] if records else []
    unplaced = [record for record in records if not record.broader]
    return [*places, Entity(unplaced, is_doubtful=True)] if unplaced else places


def _by_facts(place: Entity) -> list[Entity]:
    """Divide persons whose facts contradict each other. Those with the most facts lead the way."""
    by_facts = defaultdict(list)
    for record in sorted(place.records, key=lambda each: (each.number, each.organisation)):
        has_facts = record.kind == "person" and record.id
        facts = read_facts(cache_encoding.decode_fields(record.fact_fields)) if has_facts else ()
        by_facts[facts].append(record)
    persons: list[list[tuple[Fact, ...]]] = []
    doubtful = []
    for facts in sorted(by_facts, key=len, reverse=True):
        fitting = [each for each in persons if not any(contradict(facts, other) for other in each)]
        if len(fitting) > 1:
            doubtful.append(Entity(by_facts[facts], is_doubtful=True))
        elif fitting:
            fitting[0].append(facts)
        else:
            persons.append([facts])
    if len(persons) < 2:
        return [place]
    sure = [[record for facts in person for record in by_facts[facts]] for person in persons]
    return [*map(Entity, sure), *doubtful]
