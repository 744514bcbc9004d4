"""Read the entries of a built index, in any process."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cached_property, lru_cache
from itertools import islice, pairwise
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from msgspec import Struct

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.filing_order import main_heading_forms, subdivision_bounds, work_bounds
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key
from xrefgen.filing.normalise import naco_words
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.cache_encoding import checked_key
from xrefgen.store.connection import (
    Damaged,
    Database,
    FileIdentity,
    file_identity,
    file_of,
    has_rows,
    open_read_only,
    select_column,
    select_rows,
    select_value,
    translate_database_errors,
    translate_disk_errors,
)
from xrefgen.store.index_types import (
    NODE_LABEL,
    Entry,
    IndexedReference,
    ListedTitle,
    RecordSummary,
    RetiredNumber,
    Scope,
    Section,
)
from xrefgen.tracing.codes import NAMES_VOCABULARY, is_vocabulary_title
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO
from xrefgen.tracing.text_cleaning import clean_text

VOCABULARY_COUNT = "vocabulary:"  # with a code, it names the count of that vocabulary's headings
SECTION_ROWS = 3000  # entries that a worker takes at a time
_LONGEST_TRAIL = 12  # broader terms
EVERYTHING = Section(start=NO_KEY, end=LAST_KEY)

_STEPS_BETWEEN_CLOCK_CHECKS = 2000
_WORKER_CACHE_KIB = 20_000  # a page that is read again is also checked again

# Any vocabulary may subdivide a name, and a record that names no vocabulary may be of any.
_SHARED_VOCABULARIES = ("", NAMES_VOCABULARY)
_NO_SCHEME = Scheme()


class IndexLocation(NamedTuple):
    """All that another process needs to open the same index."""

    path: Path
    scope: Scope
    filing: str | None
    in_record_language: bool  # each reference is to be worded in the language of its record
    identity: FileIdentity | None = None  # of a stored index, which another run may replace
    vocabulary: str | None = None  # if all its headings are of one
    scheme: Scheme = _NO_SCHEME  # of that vocabulary
    has_only_concepts: bool = False  # none of its records came from MARC
    whole: "IndexLocation | None" = None  # the index that it is an excerpt of

    @classmethod
    def of(
        cls, path: Path, scope: Scope, settings: Settings, vocabularies: Sequence[str] = ()
    ) -> "IndexLocation":
        return cls(
            path=path,
            scope=scope,
            filing=settings.filing,
            in_record_language=settings.lang == "record",
            vocabulary=vocabularies[0] if len(vocabularies) == 1 else None,
        )

    def with_scheme(self, schemes: Mapping[str, Scheme]) -> "IndexLocation":
        if self.vocabulary is None:
            return self
        title = self.vocabulary if is_vocabulary_title(self.vocabulary) else ""
        for scheme in schemes.values() if self.has_only_concepts else ():
            if clean_text(scheme.title) == self.vocabulary:
                return self._replace(scheme=scheme._replace(title=self.vocabulary))
        return self._replace(scheme=Scheme(title=title))

    @property
    def is_unchanged(self) -> bool:
        if self.whole:
            return self.whole.is_unchanged
        return self.identity is None or self.identity == file_identity(self.path)


class RetiredRow(Struct, frozen=True, kw_only=True):
    id: str
    number: str
    organisation: str
    page_digest: str
    key: str
    notes: str | None
    replacements: str | None


class Store:
    """An open index. It shows only the entries and references that its scope asks for."""

    def __init__(self, db: Database, location: IndexLocation) -> None:
        self.db = db
        self.location = location
        self.letter = filing_for(location.filing).letter
        self.workers = ExitStack()  # they must let go of the file before it is removed
        self.known_counts: Mapping[str, int] | None = None  # of the whole index
        self.roots: list[Key] | None = None  # of its hierarchy, if it is only some branches
        self.whole = self  # or the index that it is an excerpt of
        self._item_kinds = cache_encoding.item_kinds_for(location.scope)
        # The upper terms of a hierarchy, and main headings, are asked for again and again.
        self.broader_terms = lru_cache(maxsize=20_000)(self._read_broader_terms)
        self._title_items = lru_cache(maxsize=1)(self._read_title_items)  # for each of their pages
        self._established_with_form = lru_cache(maxsize=100)(self._read_established_with_form)

    def close(self) -> None:
        """Stop any workers that are reading the index."""
        self.workers.close()

    def translate_errors(self) -> AbstractContextManager[None]:
        if self.location.identity is None:
            return translate_disk_errors()
        return translate_database_errors(str(self.location.path))

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        deadline = monotonic() + seconds
        self.db.set_progress_handler(lambda: monotonic() > deadline, _STEPS_BETWEEN_CLOCK_CHECKS)
        try:
            yield
        except sqlite3.OperationalError:
            if monotonic() > deadline:
                raise TimeoutError from None
            raise
        finally:
            self.db.set_progress_handler(None, 0)

    def check_integrity(self) -> None:
        with self.translate_errors():
            if select_value(self.db, "PRAGMA quick_check(1)") != "ok":
                raise Damaged

    def with_scope(self, scope: Scope) -> "Store":
        narrower = Store(self.db, self.location._replace(scope=scope))
        narrower.known_counts = self.known_counts
        narrower.whole = self.whole
        return narrower

    def on_another_connection(self) -> "Store":
        """Open the same index again, for another thread. The caller closes its `db`."""
        other = Store(_open_unchanged(file_of(self.db, "main"), self.location), self.location)
        other.known_counts = self.known_counts
        return other

    def _execute(self, query: str, **parameters: object) -> Iterator[Any]:
        """Run a query in which `:kinds` is the kinds of item that this scope shows."""
        return self.db.execute(query, {"kinds": self._item_kinds, **parameters})

    def _select_keys(self, query: str, **parameters: object) -> Iterator[Key]:
        return (checked_key(key) for (key,) in self._execute(query, **parameters))

    def _select_entries(self, condition: str, **parameters: object) -> list[Entry]:
        scope = self.location.scope
        query = f"""
            SELECT key, reference_items, CASE WHEN :with_records THEN record_items END,
                   CAST(title_count AS INTEGER)
            FROM entry WHERE item_kinds & :kinds AND {condition}
        """
        with_records = scope.control_numbers or scope.complete
        rows = self._execute(query, with_records=with_records, **parameters)
        entries = []
        for key, reference_items, record_items, titles in rows:
            references = cache_encoding.decode_references(
                reference_items, self._item_kinds, self.location.in_record_language
            )
            labels = []
            if references and NODE_LABEL in reference_items:
                labels = [each.targets[0] for each in references if each.type == NODE_LABEL]
                references = [each for each in references if each.type != NODE_LABEL]
            records = cache_encoding.decode_records(record_items, True) if record_items else []
            entries.append(
                Entry(
                    key=checked_key(key),
                    references=references,
                    records=records,
                    titles=titles,
                    node_labels=tuple(labels),
                )
            )
        if scope.complete and any(not e.records and keys.has_record(e.key) for e in entries):
            raise Damaged
        return entries

    def entries(self, section: Section) -> list[Entry]:
        condition = "key >= :start AND key < :end ORDER BY key"
        return self._select_entries(condition, start=section.start, end=section.end)

    def entry(self, key: Key) -> Entry | None:
        """Read the entry with this key, or make one for a withdrawn heading."""
        if keys.is_withdrawn(key):
            return self._withdrawn_entry(key)
        return next(iter(self._select_entries("key = :key", key=key)), None)

    def entry_by_number(self, number: int) -> Entry | None:
        """Read the entry with this number in the table, or make one for a withdrawn heading."""
        if number > cache_encoding.WITHDRAWN_OFFSET:
            query = "SELECT key FROM withdrawn_heading WHERE number = :number"
            found = self._select_keys(query, number=number - cache_encoding.WITHDRAWN_OFFSET)
            return next(map(self._withdrawn_entry, found), None)
        return next(iter(self._select_entries("number = :number", number=number)), None)

    def entries_from(self, start: str, limit: int) -> list[Entry]:
        condition = "key >= :start ORDER BY key LIMIT :limit"
        return self._select_entries(condition, start=start, limit=limit)

    def titles(self, entry: Entry, start: int = 0, stop: int | None = None) -> list[ListedTitle]:
        """Read the titles under an entry, if this is the index of a collection."""
        return (
            cache_encoding.decode_titles(self._title_items(entry.key)[start:stop])
            if entry.titles
            else []
        )

    def count_listed_titles(self, entry: Entry) -> int:
        """Count them. One that is both by and about a heading is listed twice."""
        return len(self._title_items(entry.key))

    def _read_title_items(self, key: Key) -> list[str]:
        column = select_value(self.db, "SELECT title_items FROM entry WHERE key = ?", (key,))
        return cache_encoding.split_items(column)

    def keys_from(self, start: Key, backwards: bool = False) -> Iterator[tuple[int, Key]]:
        """Iterate over entry numbers and keys from a key on, or backwards from just before it."""
        order = "key < :start ORDER BY key DESC" if backwards else "key >= :start ORDER BY key"
        query = f"SELECT number, key FROM entry WHERE item_kinds & :kinds AND {order}"
        return ((number, checked_key(key)) for number, key in self._execute(query, start=start))

    def size(self) -> int:
        """Return about how many entries there are."""
        return int(select_value(self.db, "SELECT coalesce(max(number), 0) FROM entry"))

    def has_catalogue(self) -> bool:
        return select_value(self.db, "SELECT title_count FROM entry") is not None

    def has_only_concepts(self) -> bool:
        """Say whether all the records of a complete index came from thesauri."""
        condition = f"record_items NOT NULL AND NOT {cache_encoding.IS_CONCEPT_SQL}"
        return not has_rows(self.db, f"entry WHERE {condition}")

    def count_untranslated(self) -> int:
        every_key = (key for _, key in self.keys_from(NO_KEY))
        return sum(1 for key in every_key if keys.untranslated_language(key))

    def key_after(self, start: Key, skipped: int = 0) -> Key:
        """Return the first key from `start` on, after skipping some, or `NO_KEY`."""
        query = """
            SELECT key FROM entry WHERE item_kinds & :kinds AND key >= :start
            ORDER BY key LIMIT 1 OFFSET :skipped
        """
        return next(self._select_keys(query, start=start, skipped=skipped), NO_KEY)

    def key_before(self, end: Key) -> Key:
        query = """
            SELECT key FROM entry WHERE item_kinds & :kinds AND key < :end ORDER BY key DESC LIMIT 1
        """
        return next(self._select_keys(query, end=end), NO_KEY)

    def sections(self) -> list[Section]:
        starts = [self.key_after(NO_KEY)]
        while starts[-1]:
            starts.append(self.key_after(starts[-1], SECTION_ROWS))
        return [Section(start=start, end=end or LAST_KEY) for start, end in pairwise(starts)]

    def letters(self) -> list[str]:
        letters = []
        key = self.key_after(NO_KEY)
        while key:
            letters.append(self.letter(key))
            key = self.key_after(keys.after_initial(key))
        return list(dict.fromkeys(letters))

    def counts(self) -> dict[str, int]:
        counts = {"entries": 0, "established": 0, "references": 0}
        if self.known_counts is not None and self.location.scope.complete:
            return {name: self.known_counts[name] for name in counts}
        query = "SELECT key, reference_items FROM entry WHERE item_kinds & :kinds"
        for key, references in self._execute(query):
            counts["entries"] += 1
            if keys.is_established(checked_key(key)):
                counts["established"] += 1
            counts["references"] += cache_encoding.count_references(references, self._item_kinds)
        return counts

    def vocabulary_counts(self) -> dict[str, int]:
        if self.known_counts is not None and self.location.scope.complete:
            return {
                name: count
                for name, count in self.known_counts.items()
                if name.startswith(VOCABULARY_COUNT) and count
            }
        query = "SELECT key FROM entry WHERE item_kinds & :kinds"
        established = (key for (key,) in self._execute(query) if keys.is_established(key))
        return Counter(VOCABULARY_COUNT + keys.vocabulary_of(key) for key in established)

    def vocabularies(self) -> list[str]:
        """List the codes of the established headings' vocabularies, with "" if some name none."""
        return counted_vocabularies(self.vocabulary_counts())

    def keys_with_entries(self, wanted: Iterable[Key]) -> list[Key]:
        query = """
            SELECT key FROM entry
            WHERE item_kinds & :kinds AND key IN (SELECT value FROM json_each(:keys))
        """
        return list(self._select_keys(query, keys=cache_encoding.to_json(sorted(set(wanted)))))

    def first_records(
        self, wanted: Iterable[Key], with_details: bool = False
    ) -> dict[Key, RecordSummary]:
        """Return the first record of each of these headings that is established and listed."""
        query = """
            SELECT key, record_items FROM entry
            WHERE item_kinds & :kinds AND key IN (SELECT value FROM json_each(:keys))
        """
        established = cache_encoding.to_json(sorted(set(filter(keys.has_record, wanted))))
        return {
            key: record
            for key, items in self._execute(query, keys=established)
            for record in cache_encoding.decode_records(items, with_details)[:1]
        }

    def _established_between(self, bounds: tuple[str, str], kind: str) -> Iterator[Key]:
        low, high = bounds
        query = """
            SELECT key FROM entry
            WHERE item_kinds & :kinds AND key > :low AND key < :high AND record_items NOT NULL
            ORDER BY key
        """
        between = self._select_keys(query, low=low, high=high)
        return (key for key in between if keys.has_record(key) and keys.kind_of(key) == kind)

    def subdivided(self, key: Key, limit: int) -> list[Key]:
        bounds = subdivision_bounds(keys.filing_form(key))
        return self._belonging_to(key, bounds, limit)

    def works(self, key: Key, limit: int) -> list[Key]:
        bounds = work_bounds(keys.filing_form(key))
        return self._belonging_to(key, bounds, limit)

    def _belonging_to(self, main: Key, bounds: tuple[str, str], limit: int) -> list[Key]:
        if keys.is_namesake(main):
            return []
        form = keys.filing_form(main)
        kind = keys.kind_of(main)
        belonging = (
            key
            for key in self._established_between(bounds, kind)
            if main in _choose_main_headings(key, self._established_with_form(form, kind))
        )
        return list(islice(belonging, limit))

    def main_headings(self, key: Key) -> list[Key]:
        kind = keys.kind_of(key)
        forms = main_heading_forms(keys.filing_form(key))
        return [
            main
            for form in forms
            for main in _choose_main_headings(key, self._established_with_form(form, kind))
        ]

    def _read_established_with_form(self, form: str, kind: str) -> list[Key]:
        return list(self._established_between(keys.bounds_after(form), kind))

    def _read_broader_terms(self, key: Key) -> list[Key]:
        return _broader_terms(self.references_except_narrower(key))

    def references_except_narrower(self, key: Key) -> list[IndexedReference]:
        """Read an entry's references without its narrower terms, which may be thousands."""
        query = "SELECT reference_items FROM entry WHERE item_kinds & :kinds AND key = :key"
        items = select_value(self.db, query, {"kinds": self._item_kinds, "key": key})
        return cache_encoding.decode_references(
            cache_encoding.without_narrower_terms(items), self._item_kinds
        )

    def broader_trails(self, entry: Entry) -> list[list[Key]]:
        trails = [[broader] for broader in _broader_terms(entry.references)]
        for trail in trails:
            while len(trail) < _LONGEST_TRAIL:
                seen = (entry.key, *trail)
                above = [key for key in self.broader_terms(trail[0]) if key not in seen]
                if not above:
                    break
                trail.insert(0, above[0])
        return trails

    def unused_records(
        self, numbers: list[int] | None = None
    ) -> Iterator[tuple[Key, RecordSummary]]:
        """Yield the records that the catalogue does not use, of all entries or of some."""
        among = "1" if numbers is None else "number IN (SELECT value FROM json_each(:numbers))"
        query = f"""
            SELECT key, record_items FROM entry
            WHERE {among} AND record_items NOT NULL AND NOT item_kinds & {cache_encoding.LISTING}
        """
        for key, records in self._execute(query, numbers=cache_encoding.to_json(numbers)):
            if keys.has_record(checked_key(key)):
                for record in cache_encoding.decode_records(records, with_details=False):
                    yield key, record

    def retired_numbers(self) -> Iterator[RetiredNumber]:
        return self._select_retired("SELECT * FROM retired_number")

    def retired_by_number(self, number: str) -> Iterator[RetiredNumber]:
        return self._select_retired("SELECT * FROM retired_number WHERE number = ?", number)

    def retired_by_page(self, page_digest: str) -> RetiredNumber | None:
        query = "SELECT * FROM retired_number WHERE page_digest = ?"
        return next(self._select_retired(query, page_digest), None)

    def _select_retired(self, query: str, *parameters: str) -> Iterator[RetiredNumber]:
        for row in select_rows(self.db, RetiredRow, query, parameters):
            cache_encoding.check_texts(row.id, row.organisation, row.page_digest)
            key = checked_key(row.key) if row.key else NO_KEY
            yield RetiredNumber(
                id=row.id,
                organisation=row.organisation,
                page_digest=row.page_digest,
                text=keys.text_of(key) if key else "",
                notes=cache_encoding.decode_references(
                    row.notes, cache_encoding.STATED, self.location.in_record_language
                ),
                replacements=sorted(self._final_replacements(row)),
                is_shared=bool(row.id) and not row.number,
            )

    def _final_replacements(self, first: RetiredRow) -> set[Key]:
        """Return what replaced a number, by way of any replacements that were deleted in turn."""
        replacements: set[Key] = set()
        chain = [first]
        for row in chain:
            key = checked_key(row.key) if row.key else NO_KEY
            own = cache_encoding.decode_keys(row.replacements) or self.replacements_for(key)
            replacements.update(own)
            notes = cache_encoding.decode_references(row.notes, cache_encoding.STATED)
            for named in (key for note in notes for key in note.targets):
                if named and not keys.has_record(named):
                    deleted = self._deleted_by_heading.get(naco_words(keys.text_of(named)), ())
                    chain += [each for each in deleted if each not in chain]
        return replacements

    @cached_property
    def _deleted_by_heading(self) -> dict[str, list[RetiredRow]]:
        rows: dict[str, list[RetiredRow]] = {}
        for row in select_rows(self.db, RetiredRow, "SELECT * FROM retired_number WHERE key <> ''"):
            rows.setdefault(naco_words(keys.text_of(checked_key(row.key))), []).append(row)
        return rows

    def withdrawn_keys(self) -> Iterator[Key]:
        return self._select_keys("SELECT DISTINCT key FROM withdrawn_heading ORDER BY key")

    def notices_of(self, withdrawn: Key) -> list[RetiredNumber]:
        """List the retired numbers of the deleted records that had a heading."""
        query = """
            SELECT * FROM retired_number
            WHERE page_digest IN (SELECT page_digest FROM withdrawn_heading WHERE key = ?)
            ORDER BY page_digest
        """
        return list(self._select_retired(query, withdrawn))

    def _withdrawn_entry(self, key: Key) -> Entry | None:
        """Make an entry like a variant's, which refers to the replacements, or else has the 682.

        With a catalogue, it must lead to a heading that is in the index.
        """
        notices = self.notices_of(key)
        replacements = self.keys_with_entries(
            replacement for notice in notices for replacement in notice.replacements
        )
        if not notices or (not replacements and self.has_catalogue()):
            return None
        references = [
            IndexedReference(type=SEE, relation="", details=NO_DETAILS, targets=(replacement,))
            for replacement in sorted(replacements)
        ]
        query = "SELECT record_items FROM withdrawn_heading WHERE key = ? ORDER BY page_digest"
        records = [
            record
            for items in select_column(self.db, query, (key,))
            for record in cache_encoding.decode_records(items, with_details=True)
        ]
        return Entry(
            key=key, references=references or notices[0].notes, records=records, titles=None
        )

    def replacements_for(self, variant: Key) -> list[Key]:
        """List the headings that trace this one as a variant, or that establish it anew."""
        entry = self.entry(variant)
        references = entry.references if entry else []
        tracing = [
            ref.targets[0] for ref in references if ref.type == SEE and not ref.details.parts
        ]
        low, high = keys.bounds_after(variant)
        query = "SELECT key FROM entry WHERE item_kinds & :kinds AND key >= :low AND key < :high"
        return [*tracing, *self._select_keys(query, low=low, high=high)]


def counted_vocabularies(counts: Mapping[str, int]) -> list[str]:
    named = (name for name, count in counts.items() if count and name.startswith(VOCABULARY_COUNT))
    return sorted(name.removeprefix(VOCABULARY_COUNT) for name in named)


@lru_cache(maxsize=2)
def open_in_worker(location: IndexLocation) -> Store:
    """Open an index in a worker. It stays open, with its cache warm, until the worker ends."""
    db = _open_unchanged(location.path, location)
    db.execute(f"PRAGMA cache_size = -{_WORKER_CACHE_KIB}")
    store = Store(db, location)
    if location.whole:
        store.whole = open_in_worker(location.whole)
    return store


def _open_unchanged(path: Path, location: IndexLocation) -> Database:
    db = open_read_only(path)
    if not location.is_unchanged:
        db.close()
        raise Error(f"{location.path}: it was replaced while it was being read. Run this again.")
    return db


def _broader_terms(references: Iterable[IndexedReference]) -> list[Key]:
    upward = (ref for ref in references if ref.relation == "broader" and ref.type == SEE_ALSO)
    return sorted({reference.targets[0] for reference in upward})


def _choose_main_headings(key: Key, candidates: list[Key]) -> list[Key]:
    """Pick, among headings that file as the start of this one does, those that it belongs to.

    They match its start by NACO, and are in its own vocabulary if any is. Of several namesakes none
    is picked, since the text cannot say which is meant.
    """
    text = keys.text_of(key)
    matching = [
        main
        for main in candidates
        if _starts_with(text, keys.text_of(main)) and not keys.is_namesake(main)
    ]
    vocabulary = keys.vocabulary_of(key)
    if own := [main for main in matching if keys.vocabulary_of(main) == vocabulary]:
        return own
    if vocabulary == "":
        return matching
    return [main for main in matching if keys.vocabulary_of(main) in _SHARED_VOCABULARIES]


def _starts_with(text: str, start: str) -> bool:
    return text.startswith(start) or naco_words(text).startswith(naco_words(start) + " ")
