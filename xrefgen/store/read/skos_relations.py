"""A heading's broader, narrower and related terms, as SKOS allows them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.models import Entry, IndexedReference
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE_ALSO


class RelatedTerms(NamedTuple):
    broader: set[Key]
    narrower: set[Key]
    related: set[Key]


def _stated(references: Iterable[IndexedReference]) -> RelatedTerms:
    found = RelatedTerms(set(), set(), set())
    for type, relation, details, targets in references:
        if (
            type == SEE_ALSO
            and not details.parts
            and not details.one_way
            and keys.has_record(targets[0])
        ):
            found[
                RelatedTerms._fields.index(relation) if relation in RelatedTerms._fields else 2
            ].add(targets[0])
    return found


class SkosRelations:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.stated = lru_cache(maxsize=5000)(self._all_stated)
        # Every way up ends at the same few terms, whose related terms may be thousands.
        self._above = lru_cache(maxsize=20_000)(self._broader)

    def _all_stated(self, key: Key) -> RelatedTerms:
        entry = self._store.entry(key)
        return _stated(entry.references if entry else ())

    def of(self, entry: Entry) -> RelatedTerms:
        """Where records disagree, the hierarchy prevails: no term is related to one in its own."""
        broader, narrower, related = _stated(entry.references)
        for other in list(related):
            theirs = self.stated(other)
            broader.update([other] * (entry.key in theirs.narrower))
            narrower.update([other] * (entry.key in theirs.broader))
            if (
                other in broader | narrower
                or self._is_above(other, entry.key)
                or self._is_above(entry.key, other)
            ):
                related.remove(other)
        return RelatedTerms(broader, narrower, related)

    def _broader(self, key: Key) -> set[Key]:
        broader, _, related = _stated(self._store.without_narrower(key))
        return broader | {other for other in related if key in self.stated(other).narrower}

    def _is_above(self, key: Key, start: Key) -> bool:
        seen, waiting = {start}, [start]
        while waiting and key not in seen:
            above = self._above(waiting.pop()) - seen
            seen |= above
            waiting += above
        return key in seen
