"""A heading's broader, narrower and related terms, as SKOS allows them."""

from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.model import Entry
from xrefgen.store.queries import Store
from xrefgen.tracing.model import SEE_ALSO


class Kin(NamedTuple):
    broader: set[Key]
    narrower: set[Key]
    related: set[Key]


def _stated(entry: Entry | None) -> Kin:
    found = Kin(set(), set(), set())
    for type, relation, gloss, targets in entry.references if entry else ():
        if (
            type == SEE_ALSO
            and not gloss.parts
            and not gloss.one_way
            and keys.has_record(targets[0])
        ):
            found[Kin._fields.index(relation) if relation in Kin._fields else 2].add(targets[0])
    return found


class Kinship:
    def __init__(self, store: Store) -> None:
        self.stated = lru_cache(maxsize=5000)(lambda key: _stated(store.entry(key)))

    def of(self, entry: Entry) -> Kin:
        """Where records disagree, the hierarchy prevails: no term is related to one in its own."""
        broader, narrower, related = _stated(entry)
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
        return Kin(broader, narrower, related)

    def _broader(self, key: Key) -> set[Key]:
        broader, _, related = self.stated(key)
        return broader | {other for other in related if key in self.stated(other).narrower}

    def _is_above(self, key: Key, start: Key) -> bool:
        seen, waiting = {start}, [start]
        while waiting and key not in seen:
            above = self._broader(waiting.pop()) - seen
            seen |= above
            waiting += above
        return key in seen
