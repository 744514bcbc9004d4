"""Work out a heading's broader, narrower and related terms, as SKOS allows them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.models import Entry, IndexedReference
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE_ALSO


class RelatedTerms(NamedTuple):
    """The terms that a heading is related to. The fields are named as SKOS's properties are."""

    broader: set[Key]
    narrower: set[Key]
    related: set[Key]


def _stated_in(references: Iterable[IndexedReference]) -> RelatedTerms:
    terms = RelatedTerms(broader=set(), narrower=set(), related=set())
    for reference in references:
        if reference.type != SEE_ALSO or reference.details.parts or reference.details.one_way:
            continue
        target = reference.targets[0]
        if not keys.has_record(target):
            continue
        if reference.relation == "broader":
            terms.broader.add(target)
        elif reference.relation == "narrower":
            terms.narrower.add(target)
        else:
            terms.related.add(target)
    return terms


class SkosRelations:
    """Answers questions about the relations in one index, and remembers the answers."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.stated = lru_cache(maxsize=5000)(self._read_stated)
        # Every path up ends at the same few terms, whose related terms may be thousands.
        self._broader = lru_cache(maxsize=20_000)(self._read_broader)

    def of(self, entry: Entry) -> RelatedTerms:
        """Return an entry's relations.

        Where records disagree the hierarchy prevails: no term is related to one above or below it.
        """
        terms = _stated_in(entry.references)
        for other in list(terms.related):
            theirs = self.stated(other)
            if entry.key in theirs.narrower:
                terms.broader.add(other)
            if entry.key in theirs.broader:
                terms.narrower.add(other)
            if (
                other in terms.broader
                or other in terms.narrower
                or self._is_above(other, entry.key)
                or self._is_above(entry.key, other)
            ):
                terms.related.remove(other)
        return terms

    def _read_stated(self, key: Key) -> RelatedTerms:
        entry = self._store.entry(key)
        return _stated_in(entry.references if entry else ())

    def _read_broader(self, key: Key) -> set[Key]:
        terms = _stated_in(self._store.references_except_narrower(key))
        return terms.broader | {
            other for other in terms.related if key in self.stated(other).narrower
        }

    def _is_above(self, key: Key, start: Key) -> bool:
        seen = {start}
        unvisited = [start]
        while unvisited and key not in seen:
            above = self._broader(unvisited.pop()) - seen
            seen |= above
            unvisited += above
        return key in seen
