"""Reading a built index, in any process."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import lru_cache
from itertools import islice, pairwise
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key
from xrefgen.filing.order import main_forms, subdivisions_of, works_of
from xrefgen.marc.record import new
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.connection import (
    Damaged,
    Database,
    FileIdentity,
    file_identity,
    read_only,
    translate_database_errors,
    translate_disk_errors,
)
from xrefgen.store.models import (
    Entry,
    IndexedReference,
    RecordSummary,
    RetiredNumber,
    Scope,
    Section,
)
from xrefgen.tracing.models import SEE, SEE_ALSO

SECTION_ROWS = 3000
LONGEST_TRAIL = 12
_COUNTED = ("entries", "established", "references")

EVERYTHING = Section(NO_KEY, LAST_KEY)


class IndexLocation(NamedTuple):
    """All that another process needs to open the same index."""

    path: Path
    scope: Scope
    filing: str | None
    by_record: bool  # each reference is to be worded in the language of its record
    identity: FileIdentity | None = None  # of a stored index, which another run may replace

    @classmethod
    def of(cls, path: Path, scope: Scope, settings: Settings) -> "IndexLocation":
        return cls(path, scope, settings.filing, settings.lang == "record")

    @property
    def is_there(self) -> bool:
        return self.identity is None or self.identity == file_identity(self.path)


class Store:
    def __init__(self, db: Database, location: IndexLocation) -> None:
        self.db = db
        self.location = location
        self.letter = filing_for(location.filing).letter
        self.readers = ExitStack()  # workers, which must let go of the file before it is removed
        self.known_counts: Mapping[str, int] | None = None  # of the whole index
        self.roots: list[Key] | None = None  # of its hierarchy, if it is only some branches
        self._parts = encoding.parts_of(location.scope)
        # The upper terms of a hierarchy are asked for again and again.
        self._parents = lru_cache(maxsize=20_000)(self._broader_terms)
        self._filed_as = lru_cache(maxsize=100)(self._with_form)

    def close(self) -> None:
        self.readers.close()

    def translate_errors(self) -> AbstractContextManager[None]:
        is_stored = self.location.identity is not None
        return (
            translate_database_errors(str(self.location.path))
            if is_stored
            else translate_disk_errors()
        )

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Raises `TimeoutError` if the queries take longer."""
        end = monotonic() + seconds
        self.db.set_progress_handler(lambda: monotonic() > end, 2000)
        try:
            yield
        except sqlite3.OperationalError as error:
            raise TimeoutError if monotonic() > end else error from None
        finally:
            self.db.set_progress_handler(None, 0)

    def check_integrity(self) -> None:
        """Reads all of the file, and raises `Error` if any of it is damaged."""
        with self.translate_errors():
            if self.db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise Damaged

    def within(self, scope: Scope) -> "Store":
        """The same index, as an output that shows less of it sees it."""
        other = Store(self.db, self.location._replace(scope=scope))
        other.known_counts = self.known_counts
        return other

    def _listed(self, columns: str, rest: str, *values: Any) -> Iterator[Any]:
        query = f"SELECT {columns} FROM entry WHERE parts & {self._parts} AND {rest}"
        return self.db.execute(query, values)

    def _entries(self, rest: str, *values: Any) -> list[Entry]:
        parts, (_, numbers, complete, *_) = self._parts, self.location.scope
        columns = f"key, refs, {'records' if numbers or complete else 'NULL'}, titles"
        references, records = encoding.references, encoding.records
        by_record = self.location.by_record
        return [
            new(Entry, (key, references(refs, parts, by_record), records(own, complete), titles))
            for key, refs, own, titles in self._listed(columns, rest, *values)
        ]

    def entries(self, section: Section) -> list[Entry]:
        return self._entries("key >= ? AND key < ? ORDER BY key", *section)

    def entry(self, key: Key) -> Entry | None:
        return next(iter(self._entries("key = ?", key)), None)

    def numbered(self, number: int) -> Entry | None:
        return next(iter(self._entries("number = ?", number)), None)

    def entries_from(self, start: str, limit: int) -> list[Entry]:
        return self._entries("key >= ? ORDER BY key LIMIT ?", start, limit)

    def keys_from(self, start: Key, backwards: bool = False) -> Iterator[tuple[int, Key]]:
        """With their numbers. Backwards, it leaves out the start."""
        order = "key < ? ORDER BY key DESC" if backwards else "key >= ? ORDER BY key"
        return self._listed("number, key", order, start)

    def size(self) -> int:
        """About how many entries there are."""
        return int(self.db.execute("SELECT coalesce(max(number), 0) FROM entry").fetchone()[0])

    def has_catalogue(self) -> bool:
        """Whether it was built with a catalogue."""
        return any(next(self._listed("titles NOT NULL", "1"), ()))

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
        if self.known_counts is not None and self.location.scope.complete:
            return {name: self.known_counts[name] for name in _COUNTED}
        entries = established = references = 0
        for key, refs in self._listed("key, refs", "1"):
            entries += 1
            established += keys.is_established(key)
            references += encoding.count_references(refs, self._parts)
        return dict(zip(_COUNTED, (entries, established, references), strict=True))

    def _among(self, columns: str, wanted: Iterable[Key]) -> Iterator[Any]:
        chosen = encoding.to_json(sorted(set(wanted)))
        return self._listed(columns, "key IN (SELECT value FROM json_each(?))", chosen)

    def keys_with_entries(self, wanted: Iterable[Key]) -> list[Key]:
        return [key for (key,) in self._among("key", wanted)]

    def first_records(
        self, wanted: Iterable[Key], detailed: bool = False
    ) -> dict[Key, RecordSummary]:
        """For those that are listed and established, the first record."""
        found = self._among("key, records", filter(keys.has_record, wanted))
        return {key: encoding.records(records, detailed)[0] for key, records in found}

    def _established(self, bounds: tuple[str, str], kind: str, most: int) -> list[Key]:
        found = self._listed(
            "key", "key > ? AND key < ? AND records NOT NULL ORDER BY key", *bounds
        )
        wanted = (key for (key,) in found if keys.has_record(key) and keys.kind_of(key) == kind)
        return list(islice(wanted, most))

    def subdivided(self, key: Key, most: int) -> list[Key]:
        """The established headings that are this one with subdivisions."""
        return self._established(subdivisions_of(keys.filing_form(key)), keys.kind_of(key), most)

    def works(self, key: Key, most: int) -> list[Key]:
        """Those that are this one with a title."""
        return self._established(works_of(keys.filing_form(key)), keys.kind_of(key), most)

    def main_headings(self, key: Key) -> list[Key]:
        """Those that this one adds subdivisions or a title to, shortest first."""
        forms = main_forms(keys.filing_form(key))
        return [each for form in forms for each in self._filed_as(form, keys.kind_of(key))]

    def _with_form(self, form: str, kind: str) -> list[Key]:
        return self._established(keys.filed_as(form), kind, 5)

    def _broader_terms(self, key: Key) -> list[Key]:
        return broader_terms(self.without_narrower(key))

    def without_narrower(self, key: Key) -> list[IndexedReference]:
        """Its other references. A broad term may have too many narrower ones to read in passing."""
        (refs,) = next(self._listed("refs", "key = ?", key), [None])
        return encoding.references(encoding.without_narrower(refs), self._parts)

    def broader_trails(self, entry: Entry) -> list[list[Key]]:
        """For each broader term, a way down to it from the top."""
        found = [[parent] for parent in broader_terms(entry.references)]
        for trail in found:
            while len(trail) < LONGEST_TRAIL:
                above = [key for key in self._parents(trail[0]) if key not in (entry.key, *trail)]
                if not above:
                    break
                trail.insert(0, above[0])
        return found

    def retired(
        self, page: str | None = None, number: str | None = None
    ) -> Iterator[RetiredNumber]:
        """All, or those with this digest or number."""
        query = "SELECT id, organisation, page, key, notes, successors FROM retired"
        asked = [] if page is number is None else [page or number]
        query += f" WHERE {'page' if page else 'number'} = ?" * len(asked)
        for id, by, digest, key, notes, successors in self.db.execute(query, asked):
            found = successors.split(encoding.LIST) if successors else self.replacements_for(key)
            text = keys.text_of(key) if key else ""
            notes = encoding.references(notes, encoding.STATED, self.location.by_record)
            yield RetiredNumber(id, by, digest, text, notes, sorted(set(found)))

    def replacements_for(self, key: Key) -> list[Key]:
        """The headings that trace this one as a variant, or establish it anew."""
        anew = self._listed("key", "key > ? AND key < ?", *keys.established_between(key))
        entry = self.entry(key)
        simple = [ref for ref in entry.references if not ref.details.parts] if entry else []
        return [ref.targets[0] for ref in simple if ref.type == SEE] + [each for (each,) in anew]


def broader_terms(references: Iterable[IndexedReference]) -> list[Key]:
    above = (ref for ref in references if ref.relation == "broader" and ref.type == SEE_ALSO)
    return sorted({ref.targets[0] for ref in above})


@lru_cache(maxsize=1)
def open_in_worker(location: IndexLocation) -> Store:
    """For a worker. It stays open, with its cache warm, until the worker ends."""
    db = read_only(location.path)
    if not location.is_there:
        raise Error(f"{location.path}: it was replaced while it was being read. Run this again.")
    return Store(db, location)
