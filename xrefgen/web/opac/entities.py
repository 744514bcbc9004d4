"""The entities that OpenRefine is offered: their properties, their scores, and which is sure.

Only a text that is all of a heading or of a variant can be sure. One that has a typo, a plural, or
a word more or less never is.
"""

import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import without_relator
from xrefgen.filing.filing_order import is_work
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.search import ranking
from xrefgen.search.number_queries import is_among
from xrefgen.search.ranking import Query
from xrefgen.search.terms import DATES, QUALIFIER, search_key
from xrefgen.store.index_types import Entry, RecordSummary
from xrefgen.store.read import entry_lookup, heading_search
from xrefgen.store.read.browsing import narrower_terms_in
from xrefgen.store.read.heading_search import whole_headings
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.inexact_matches import near_hits
from xrefgen.store.read.search_hits import Hit, is_hidden, read_hits, see_targets
from xrefgen.tracing.identifiers import typed_identifiers
from xrefgen.tracing.models import SEE, SUBDIVISION, plain_text
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.views.entries import Presenter, description_of, display_kind, variant_keys

# How strongly a text points to a heading, which is also the heading's score.
_HEADING_AS_TYPED = 100  # or its control number
_HEADING = 99  # apart from case, accents and punctuation
_VARIANT = 95  # or the heading in another script or language
_SHORT_NAME = 90  # a person's name without its dates, or in natural order
_WEAK = 85  # never sure, but it may cast doubt on another heading
_BEST_MATCH_SCORE = 80  # of the search's other matches, less a point for each rank
_BEST_CORRECTED_SCORE = 70  # the same, once a typo is forgiven
_BEST_NEAR_SCORE = 60  # times a near match's likeness

_LOOK_ALIKES_SOUGHT = 30  # among so many of the names that are most like the query
_HITS_TO_NARROW = 100  # are read when properties will rule out some of them
_KINDS_WITH_NAMESAKES = frozenset({"person", "body", "meeting"})
_FEWEST_NAME_WORDS = 2  # of more than one letter, so that a surname with initials is not enough

# Projects in OpenRefine keep identifiers, types and properties, so their names must not change.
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

# The display constant that names each property. "URI" is the same in every language.
PROPERTIES = {
    "heading": "site.heading",
    "variants": "captions.used_for",
    "broader": "captions.broader",
    "narrower": "captions.narrower",
    "id": "site.control_number",
    "uri": "",
    "identifiers": "captions.elsewhere",
    "vocabulary": "site.vocabulary",
    "kind": "site.kind",
}

NUMBER_PROPERTIES = ("id", "uri", "identifiers")

# Clients put an identifier into an address without escaping it.
_SAFE_IN_AN_ADDRESS = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")
_URI = re.compile(r"(?:https?|urn|info):", re.IGNORECASE)


class _Evidence(NamedTuple):
    """A heading that a whole text may mean, and how strongly the text points to it."""

    strength: int
    key: Key


class Entity(NamedTuple):
    entry: Entry
    record: RecordSummary


class Value(NamedTuple):
    text: str
    id: str = ""  # if it is another entity


class Condition(NamedTuple):
    """A property, and the values of which a candidate must have one."""

    property: str
    values: tuple[str, ...]


class CandidateQuery(NamedTuple):
    text: str
    limit: int
    types: tuple[str, ...] = ()  # none at all means every type
    conditions: tuple[Condition, ...] = ()


class Candidate(NamedTuple):
    entity: Entity
    score: float  # from 0 to 100
    is_sure: bool


class Entities:
    def __init__(self, store: Store, wording: Wording) -> None:
        self.store = store
        self.wording = wording
        self.presenter = Presenter(wording)

    def with_key(self, key: Key) -> Entity | None:
        entry = self.store.entry(key) if keys.is_established(key) else None
        return Entity(entry=entry, record=entry.records[0]) if entry else None

    def with_id(self, id: str) -> Entity | None:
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
        return description_of(entity.entry.key, entity.record, self.wording)

    def type_name(self, type: str) -> str:
        return self.wording(f"kinds.{type}")

    def property_name(self, property: str) -> str:
        constant = PROPERTIES[property]
        return self.wording(constant) if constant else property.upper()

    def values(self, entity: Entity, property: str) -> list[Value]:
        entry, record = entity.entry, entity.record
        match property:
            case "broader":
                return list(map(self._heading_value, self.store.broader_terms(entry.key)))
            case "narrower":
                return list(map(self._heading_value, narrower_terms_in(entry.references)))
            case "heading":
                texts = [self.presenter.text(entry.key)]
            case "variants":
                texts = list(dict.fromkeys(map(self.presenter.text, variant_keys(entry))))
            case "id":
                texts = [record.id]
            case "uri":
                texts = [record.uri]
            case "identifiers":
                texts = [link.address for link in record.external_links]
            case "vocabulary":
                texts = [record.vocabulary]
            case "kind":
                texts = [self.type_name(display_kind(entry.key))]
        return [Value(text=text) for text in texts if text]

    def _heading_value(self, key: Key) -> Value:
        """Return a heading as a value: an entity if it is one, and otherwise only text."""
        entity = self.with_key(key)
        return Value(text=self.presenter.text(key), id=self.id_of(entity) if entity else "")


def candidates(entities: Entities, asked: CandidateQuery) -> list[Candidate]:
    """List the candidates, best first. Whether one is sure does not depend on the limit."""
    query = ranking.as_query(clean_text(asked.text))
    evidence = _evidence(entities, query, asked)
    while not evidence and (shorter := _without_relator(query.text)) != query.text:
        query = ranking.as_query(shorter)
        evidence = _evidence(entities, query, asked)
    sure_key = _sure_heading(entities, query, asked, evidence)

    scores: dict[Key, float] = {}
    for each in sorted(evidence, key=lambda each: (-each.strength, each.key)):
        scores.setdefault(each.key, each.strength)
    if len(scores) < asked.limit and ranking.is_within_limits(query):
        # Near matches beside a sure answer would only cost time.
        for key, score in _searched(entities, query, asked, near=sure_key is None):
            scores.setdefault(key, score)

    found = []
    for key in sorted(scores, key=lambda key: -scores[key]):
        if entity := entities.with_key(key):
            is_sure = key == sure_key and not _is_established_twice(entity)
            found.append(Candidate(entity=entity, score=scores[key], is_sure=is_sure))
        if len(found) == asked.limit:
            break
    return found


def _without_relator(text: str) -> str:
    """Drop a closing relator term, unless it may be a qualifier that names another person."""
    return text if text.rstrip(".,").endswith(")") else without_relator(text)


def _sure_heading(
    entities: Entities, query: Query, asked: CandidateQuery, evidence: list[_Evidence]
) -> Key | None:
    sure = _sure_evidence(evidence)
    if sure is None:
        return None
    if _is_open_to_doubt(sure) and ranking.is_within_limits(query):
        nearest = near_hits(entities.store, query, kinds=[keys.kind_of(sure.key)])
        others = (
            key for hit in islice(nearest, _LOOK_ALIKES_SOUGHT) for key in _headings_meant(hit)
        )
        look_alikes = (key for key in others if _are_look_alikes(sure.key, key))
        if any(_is_wanted(entities, key, asked) for key in look_alikes):
            return None
    return sure.key


def _sure_evidence(evidence: Collection[_Evidence]) -> _Evidence | None:
    """Return the evidence for the one heading that is sure, if there is one.

    "Mercury" is sure beside "Mercury (Planet)". A name is not sure beside any other that it may
    be: whoever writes "Smith, John" may mean "Smith, John, 1950-".
    """
    if not evidence:
        return None
    best = max(evidence)
    rivals = [each for each in evidence if each.key != best.key]
    if best.strength == _WEAK or any(rival.strength == best.strength for rival in rivals):
        return None
    if rivals and keys.kind_of(best.key) in _KINDS_WITH_NAMESAKES:
        return None
    return best


def _is_open_to_doubt(evidence: _Evidence) -> bool:
    """Say whether a similar name would prevent an automatic match with this heading.

    It would if the heading is a name, and the query is neither its exact text nor a variant.
    """
    is_name = keys.kind_of(evidence.key) in _KINDS_WITH_NAMESAKES
    return is_name and evidence.strength in (_HEADING, _SHORT_NAME)


def _are_look_alikes(name: Key, other: Key) -> bool:
    """Say whether, dates and qualifiers aside, one of two names has every word of the other.

    Such names are often one person's, or are taken for each other. A body's own units and a
    person's works are not.
    """
    if name == other or keys.kind_of(name) != keys.kind_of(other):
        return False
    if is_work(keys.filing_form(name)) or is_work(keys.filing_form(other)):
        return False
    shorter, longer = sorted((keys.text_of(name), keys.text_of(other)), key=len)
    if longer.startswith((f"{shorter}. ", shorter + SUBDIVISION)):
        return False
    fewer, more = sorted((_bare_words(shorter), _bare_words(longer)), key=len)
    return fewer == more or (len(fewer) >= _FEWEST_NAME_WORDS and fewer <= more)


def _bare_words(name: str) -> set[str]:
    return set(search_key(DATES.sub("", QUALIFIER.sub("", name))).split())


def _evidence(entities: Entities, query: Query, asked: CandidateQuery) -> list[_Evidence]:
    """List every wanted heading that the whole query is, is a variant of, or is the number of."""
    store = entities.store
    evidence = list(_evidence_of_number(entities, query.text, asked))
    # A variant may be of another kind than its heading, so every kind is looked up.
    for hit in read_hits(store, whole_headings(store, query, kinds=()) if query.words else []):
        for key in _headings_meant(hit):
            strength = _strength_of(query, hit.access_point, key)
            evidence.append(_Evidence(strength=strength if _is_direct(hit) else _WEAK, key=key))
    return [each for each in evidence if _is_wanted(entities, each.key, asked)]


def _strength_of(query: Query, access_point: str, heading: Key) -> int:
    if not query.is_spelt_as_in(access_point):
        return _WEAK
    is_own_heading = access_point == keys.text_of(heading)
    if is_own_heading and keys.is_namesake(heading):
        return _WEAK
    rank = query.rank(access_point)
    if rank == ranking.SHORT_FORM:
        is_full_name = sum(len(word) > 1 for word in query.words) >= _FEWEST_NAME_WORDS
        return _SHORT_NAME if is_full_name and keys.kind_of(heading) == "person" else _WEAK
    if not is_own_heading:
        return _VARIANT
    # A bibliographic record ends a heading with a full stop or a comma.
    is_as_typed = query.text.rstrip(".,") == plain_text(access_point).rstrip(".,")
    return _HEADING_AS_TYPED if is_as_typed else _HEADING


def _evidence_of_number(
    entities: Entities, text: str, asked: CandidateQuery
) -> Iterator[_Evidence]:
    """Yield the headings whose records have a text as their number. "1984" may be a title."""
    has_digits_and_letters = any(map(str.isdigit, text)) and any(map(str.isalpha, text))
    numbers = [each.values for each in asked.conditions if each.property in NUMBER_PROPERTIES]
    if on_page := entry_lookup.by_page(entities.store, text):  # `Entities.id_of` may give this
        entry, _ = on_page
        yield _Evidence(strength=_HEADING_AS_TYPED, key=entry.key)
    if not (has_digits_and_letters or _URI.match(text) or any(text in each for each in numbers)):
        return
    wanted = typed_identifiers(text)
    for entry in entry_lookup.by_id(entities.store, text):
        is_own = any(is_among(own, wanted) for record in entry.records for own in record.numbers)
        yield _Evidence(strength=_HEADING_AS_TYPED if is_own else _WEAK, key=entry.key)


def _headings_meant(hit: Hit) -> list[Key]:
    """List a hit's own heading if that has a record, and those that it refers the reader to.

    It has both where one record's heading is another's variant.
    """
    own = [hit.entry.key] if keys.has_record(hit.entry.key) else []
    see_references = (reference for reference in hit.entry.references if reference.type == SEE)
    return own + [key for reference in see_references for key in reference.targets if key]


def _is_direct(hit: Hit) -> bool:
    """Say whether a hit is a form of its heading, and not withdrawn or only named in a note."""
    entry = hit.entry
    if hit.access_point != keys.text_of(entry.key):
        other_forms = (text for record in entry.records for text in record.details.other_forms)
        return hit.access_point in other_forms or is_hidden(entry, hit.access_point)
    if keys.is_withdrawn(entry.key):
        return False
    return keys.has_record(entry.key) or bool(see_targets(entry))


def _is_established_twice(entity: Entity) -> bool:
    """Say whether several records have the heading, unless the library itself has joined them."""
    records = [record for record in entity.entry.records if not record.superseded]
    return len(records) > 1 and not any(record.details.official for record in records)


def _searched(
    entities: Entities, query: Query, asked: CandidateQuery, near: bool
) -> Iterator[tuple[Key, float]]:
    """Yield the wanted headings that a reader's search leads to, each with its score."""
    kinds = [kind for type in asked.types for kind in KINDS_BY_TYPE[type]]
    # Some hits lead to no established heading, or to one of another type.
    limit = _HITS_TO_NARROW if asked.conditions else asked.limit + ranking.ENOUGH_MATCHES
    results = heading_search.search(entities.store, query, limit, kinds, near=near)
    best = _BEST_CORRECTED_SCORE if results.corrected else _BEST_MATCH_SCORE
    scored: list[tuple[Hit, float]] = [(hit, best - hit.rank) for hit in results.hits]
    scored += [(hit, round(_BEST_NEAR_SCORE * hit.likeness, 1)) for hit in results.near]
    for hit, score in scored:
        for key in _headings_meant(hit):
            if _is_wanted(entities, key, asked):
                yield key, score


def _is_wanted(entities: Entities, key: Key, asked: CandidateQuery) -> bool:
    if asked.types and display_kind(key) not in asked.types:
        return False
    if not asked.conditions:
        return True
    entity = entities.with_key(key)
    return entity is not None and all(_meets(entities, entity, each) for each in asked.conditions)


def _meets(entities: Entities, entity: Entity, condition: Condition) -> bool:
    own = entities.values(entity, condition.property)
    if condition.property == "id":
        own.append(Value(text=entities.id_of(entity)))
    forms = {_compared_form(text) for value in own for text in (value.text, value.id) if text}
    return not forms.isdisjoint(map(_compared_form, condition.values))


def _compared_form(text: str) -> str:
    """Return a value without case, accents or punctuation, or the spaces that numbers vary in."""
    return search_key(text).replace(" ", "")
