"""What a search finds, and the order in which it is listed."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.store.models import Entry
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_candidates import Candidate
from xrefgen.tracing.models import SEE


class Hit(NamedTuple):
    """An entry that answers a query."""

    entry: Entry
    access_point: str  # the text that matched: the entry's heading, or another that leads to it
    rank: int
    likeness: float = 1  # to the query, which is less for a near match

    @property
    def displayed_text(self) -> str:
        """Return the text to show. An official heading that the library hides is never shown."""
        if is_hidden(self.entry, self.access_point):
            return keys.text_of(self.entry.key)
        return self.access_point


class Match(NamedTuple):
    """An access point that matches, before its entry is read. Matches sort best first."""

    rank: int
    is_spelt_otherwise: bool
    length: int
    negative_titles: int
    key: Key
    access_point: str

    @classmethod
    def of(cls, candidate: Candidate, text: str, rank: int, is_as_typed: bool) -> "Match":
        """Describe a candidate that matches with this text."""
        return cls(
            rank=rank if is_as_typed else max(rank, ranking.SHORT_FORM),
            is_spelt_otherwise=not is_as_typed,
            length=candidate.length,
            negative_titles=-candidate.titles,
            key=candidate.key,
            access_point=text,
        )


def read_hits(store: Store, matches: Iterable[Match]) -> Iterator[Hit]:
    """Read the entry of each match, as it is needed."""
    for match in matches:
        if entry := store.entry(match.key):
            yield Hit(entry=entry, access_point=match.access_point, rank=match.rank)


def in_vocabularies(vocabularies: Collection[str], hits: Iterable[Hit]) -> Iterator[Hit]:
    """Yield the hits that are in one of these vocabularies. With none, every hit is."""
    for hit in hits:
        if not vocabularies or not vocabularies_of(hit.entry).isdisjoint(vocabularies):
            yield hit


def vocabularies_of(entry: Entry) -> set[str]:
    """Return a heading's vocabulary. A variant has those of the headings that it leads to."""
    if keys.has_record(entry.key):
        return {keys.vocabulary_of(entry.key)}
    targets = (key for reference in entry.references for key in reference.targets if key)
    return {each.vocabulary for each in entry.records} | set(map(keys.vocabulary_of, targets))


def is_hidden(entry: Entry, access_point: str) -> bool:
    """Say whether a text is an official heading that the library hides behind this entry."""
    details = (record.details for record in entry.records)
    return any(access_point in each.hidden_forms for each in details)


def see_targets(entry: Entry) -> set[Key]:
    """Return the headings that a variant sends the reader to, if it says nothing else."""
    only_simple_see = all(ref.type == SEE and not ref.details.parts for ref in entry.references)
    if keys.has_record(entry.key) or not only_simple_see:
        return set()
    return {reference.targets[0] for reference in entry.references}


class DistinctHits:
    """Counts the variants of one heading once, and not at all beside the heading itself."""

    def __init__(self, store: Store, query: Query) -> None:
        self._store = store
        self._query = query
        self._listed: set[Key] = set()
        self._reached: set[Key] = set()

    def among(self, hits: Iterable[Hit]) -> Iterator[Hit]:
        """Yield the hits that lead somewhere new."""
        for hit in hits:
            entry = hit.entry
            is_own_heading = hit.access_point == keys.text_of(entry.key)
            targets = see_targets(entry) if is_own_heading else {entry.key}
            if entry.key in self._listed or (targets and targets <= self._reached):
                continue
            if len(targets) == 1 and entry.key not in targets:
                hit = self._heading_if_as_good(hit, *targets)
            self._listed.add(hit.entry.key)
            self._reached |= targets or {entry.key}
            yield hit

    def _heading_if_as_good(self, variant: Hit, target: Key) -> Hit:
        heading = keys.text_of(target)
        if self._query.rank(heading) == variant.rank and (entry := self._store.entry(target)):
            return Hit(entry=entry, access_point=heading, rank=variant.rank)
        return variant
