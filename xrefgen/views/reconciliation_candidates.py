"""Find the established headings that a text may mean, score them, and mark the one that is sure."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.relators import without_relator
from xrefgen.search import ranking, sure_match
from xrefgen.search.numbers import is_among
from xrefgen.search.ranking import Query
from xrefgen.search.sure_match import Evidence
from xrefgen.search.terms import search_key
from xrefgen.store.read import entry_lookup, heading_search
from xrefgen.store.read.near_matches import near_hits
from xrefgen.store.read.search_hits import Hit, is_hidden, read_hits, see_targets
from xrefgen.store.read.word_matches import whole_headings
from xrefgen.tracing.identifiers import typed_identifiers
from xrefgen.tracing.models import SEE
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.views.heading_labels import display_kind
from xrefgen.views.reconciliation_entities import KINDS_BY_TYPE, Entities, Entity

_SCORE_BY_STRENGTH = {
    sure_match.HEADING_AS_TYPED: 100,
    sure_match.HEADING: 99,
    sure_match.VARIANT: 95,
    sure_match.SHORT_NAME: 90,
    sure_match.WEAK: 85,
}
_BEST_MATCH_SCORE = 80  # of the search's other matches, less a point for each rank
_BEST_CORRECTED_SCORE = 70  # the same, once a typo is forgiven
_BEST_NEAR_SCORE = 60  # times a near match's likeness
_LOOK_ALIKES_SOUGHT = 30  # among so many of the names that are most like the query
_HITS_TO_NARROW = 100  # are read when properties will rule out some of them


class Condition(NamedTuple):
    """A property, and the values of which a candidate must have one."""

    property: str
    values: tuple[str, ...]


class CandidateQuery(NamedTuple):
    """A text to reconcile, with what narrows it."""

    text: str
    limit: int
    types: tuple[str, ...] = ()  # none at all means every type
    conditions: tuple[Condition, ...] = ()


class Candidate(NamedTuple):
    """An entity that a text may mean."""

    entity: Entity
    score: float  # from 0 to 100
    is_sure: bool


def candidates(entities: Entities, asked: CandidateQuery) -> list[Candidate]:
    """List the candidates, best first. Whether one is sure does not depend on the limit."""
    query = ranking.as_query(clean_text(asked.text))
    evidence = _evidence(entities, query, asked)
    while not evidence and (shorter := _without_relator(query.text)) != query.text:
        query = ranking.as_query(shorter)
        evidence = _evidence(entities, query, asked)
    sure_key = _sure_heading(entities, query, asked, evidence)

    scores: dict[Key, float] = {}
    for each in sorted(evidence):
        scores.setdefault(each.key, _SCORE_BY_STRENGTH[each.strength])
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
    entities: Entities, query: Query, asked: CandidateQuery, evidence: list[Evidence]
) -> Key | None:
    """Return the heading that the evidence is sure of, unless it has a look-alike."""
    sure = sure_match.sure_evidence(evidence)
    if sure is None:
        return None
    if sure_match.is_open_to_doubt(sure) and ranking.is_within_limits(query):
        nearest = near_hits(entities.store, query, kinds=[keys.kind_of(sure.key)])
        others = (
            key for hit in islice(nearest, _LOOK_ALIKES_SOUGHT) for key in _headings_meant(hit)
        )
        look_alikes = (key for key in others if sure_match.are_look_alikes(sure.key, key))
        if any(_is_wanted(entities, key, asked) for key in look_alikes):
            return None
    return sure.key


def _evidence(entities: Entities, query: Query, asked: CandidateQuery) -> list[Evidence]:
    """List every wanted heading that the whole query is, is a variant of, or is the number of."""
    store = entities.store
    evidence = list(_evidence_of_number(entities, query.text))
    # A variant may be of another kind than its heading, so every kind is looked up.
    for hit in read_hits(store, whole_headings(store, query, kinds=()) if query.words else []):
        for key in _headings_meant(hit):
            strength = sure_match.strength_of(query, hit.access_point, key)
            evidence.append(
                Evidence(strength=strength if _is_direct(hit) else sure_match.WEAK, key=key)
            )
    return [each for each in evidence if _is_wanted(entities, each.key, asked)]


def _evidence_of_number(entities: Entities, text: str) -> Iterator[Evidence]:
    """Yield the headings whose records have a text as their number. "1984" may be a title."""
    if not any(map(str.isdigit, text)) or not any(map(str.isalpha, text)):
        return
    wanted = typed_identifiers(text)
    for entry in entry_lookup.by_id(entities.store, text):
        is_own = any(is_among(own, wanted) for record in entry.records for own in record.numbers)
        yield Evidence(
            strength=sure_match.HEADING_AS_TYPED if is_own else sure_match.WEAK, key=entry.key
        )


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
    """Say whether a heading is of a type that was asked for, and meets every condition."""
    if asked.types and display_kind(key) not in asked.types:
        return False
    if not asked.conditions:
        return True
    entity = entities.with_key(key)
    return entity is not None and all(_meets(entities, entity, each) for each in asked.conditions)


def _meets(entities: Entities, entity: Entity, condition: Condition) -> bool:
    own = entities.values(entity, condition.property)
    forms = {_compared_form(text) for value in own for text in (value.text, value.id) if text}
    return not forms.isdisjoint(map(_compared_form, condition.values))


def _compared_form(text: str) -> str:
    """Return a value without case, accents or punctuation, or the spaces that numbers vary in."""
    return search_key(text).replace(" ", "")
