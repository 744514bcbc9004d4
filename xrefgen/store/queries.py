"""Reading a built index, in any process."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key
from xrefgen.marc.record import new
from xrefgen.store import packing
from xrefgen.store.database import Database, read_only
from xrefgen.store.model import Entry, Retired, Scope, Section, Stored
from xrefgen.tracing.model import SEE, SEE_ALSO, SUBDIVISION

SECTION_ROWS = 3000
LONGEST_TRAIL = 12

EVERYTHING = Section(NO_KEY, LAST_KEY)


class Location(NamedTuple):
    """All that another process needs to open the same index."""

    path: Path
    scope: Scope
    filing: str | None


class Store:
    def __init__(self, db: Database, location: Location) -> None:
        self.db = db
        self.location = location
        self.letter = filing_for(location.filing).letter
        self.readers = ExitStack()  # workers, which must let go of the file before it is removed
        self._parts = packing.parts_of(location.scope)
        # The upper terms of a hierarchy are asked for again and again.
        self._parents = lru_cache(maxsize=20_000)(self._broader_terms)

    def close(self) -> None:
        self.readers.close()

    def _listed(self, columns: str, rest: str, *values: Any) -> Iterator[Any]:
        query = f"SELECT {columns} FROM entry WHERE parts & {self._parts} AND {rest}"
        return self.db.execute(query, values)

    def _entries(self, rest: str, *values: Any) -> list[Entry]:
        parts, (_, numbers, complete) = self._parts, self.location.scope
        columns = f"key, refs, {'records' if numbers or complete else 0}, titles"
        references, records = packing.references, packing.records
        return [
            new(Entry, (key, references(refs, parts), records(own, complete), titles))
            for key, refs, own, titles in self._listed(columns, rest, *values)
        ]

    def entries(self, section: Section) -> list[Entry]:
        return self._entries("key >= ? AND key < ? ORDER BY key", *section)

    def entry(self, key: Key) -> Entry | None:
        return next(iter(self._entries("key = ?", key)), None)

    def size(self) -> int:
        """About how many entries there are."""
        return int(self.db.execute("SELECT coalesce(max(number), 0) FROM entry").fetchone()[0])

    def all_keys(self) -> Iterator[Key]:
        return (key for (key,) in self._listed("key", "1 ORDER BY key"))

    def key_after(self, key: Key, skipped: int = 0) -> Key:
        """The first key from this one on, or `NO_KEY`."""
        found = self._listed("key", "key >= ? ORDER BY key LIMIT 1 OFFSET ?", key, skipped)
        return Key(next(found, [NO_KEY])[0])

    def key_before(self, key: Key) -> Key:
        return Key(next(self._listed("key", "key < ? ORDER BY key DESC LIMIT 1", key), [NO_KEY])[0])

    def sections(self) -> list[Section]:
        starts = [self.key_after(NO_KEY)]
        while starts[-1]:
            starts.append(self.key_after(starts[-1], SECTION_ROWS))
        return [Section(start, end or LAST_KEY) for start, end in pairwise(starts)]

    def letters(self) -> list[str]:
        found, key = [], self.key_after(NO_KEY)
        while key:
            found.append(self.letter(key))
            key = self.key_after(keys.after_initial(key))
        return list(dict.fromkeys(found))

    def counts(self) -> dict[str, int]:
        entries = established = references = 0
        for key, refs in self._listed("key, refs", "1"):
            entries += 1
            established += keys.is_established(key)
            references += packing.count_references(refs, self._parts)
        return {"entries": entries, "established": established, "references": references}

    def _among(self, columns: str, wanted: Iterable[Key]) -> Iterator[Any]:
        chosen = packing.pack(sorted(set(wanted)))
        return self._listed(columns, "key IN (SELECT value FROM json_each(?))", chosen)

    def with_entries(self, wanted: Iterable[Key]) -> list[Key]:
        return [key for (key,) in self._among("key", wanted)]

    def first_records(self, wanted: Iterable[Key]) -> dict[Key, Stored]:
        """For those that are listed and established, the first record, less its details."""
        found = self._among("key, records", filter(keys.has_record, wanted))
        return {key: packing.records(records, False)[0] for key, records in found}

    def subdivided(self, key: Key) -> list[Key]:
        """The established headings that are this one with subdivisions."""
        start = keys.text_of(key) + SUBDIVISION
        found = self._listed("key", "key > ? AND key < ?", *keys.subdivisions_between(key))
        return [k for (k,) in found if keys.has_record(k) and keys.text_of(k).startswith(start)]

    def _broader_terms(self, key: Key) -> list[Key]:
        entry = self.entry(key)
        return broader_terms(entry) if entry else []

    def broader_trails(self, entry: Entry) -> list[list[Key]]:
        """For each broader term, a way down to it from the top."""
        found = [[parent] for parent in broader_terms(entry)]
        for trail in found:
            while len(trail) < LONGEST_TRAIL:
                above = [key for key in self._parents(trail[0]) if key not in (entry.key, *trail)]
                if not above:
                    break
                trail.insert(0, above[0])
        return found

    def retired(self) -> Iterator[Retired]:
        query = "SELECT id, organisation, key, notes, successors FROM retired"
        for id, organisation, key, notes, successors in self.db.execute(query):
            found = successors.split(packing.LIST) if successors else self._standing_for(key)
            text = keys.text_of(key) if key else ""
            notes = packing.references(notes, packing.STATED)
            yield Retired(id, organisation, text, notes, sorted(set(found)))

    def _standing_for(self, key: Key) -> list[Key]:
        """The headings that trace this one as a variant, or establish it anew."""
        anew = self._listed("key", "key > ? AND key < ?", *keys.established_between(key))
        entry = self.entry(key)
        simple = [ref for ref in entry.references if not ref.gloss.parts] if entry else []
        return [ref.targets[0] for ref in simple if ref.type == SEE] + [each for (each,) in anew]


def broader_terms(entry: Entry) -> list[Key]:
    above = (ref for ref in entry.references if ref.relation == "broader" and ref.type == SEE_ALSO)
    return sorted({ref.targets[0] for ref in above})


@lru_cache(maxsize=1)
def reopened(location: Location) -> Store:
    """For a worker. It stays open, with its cache warm, until the worker ends."""
    return Store(read_only(location.path), location)
