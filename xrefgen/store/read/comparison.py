"""Compare two sets of records, and list what a reader would notice."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

from msgspec import structs

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import shown_id
from xrefgen.report import Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build.catalogue_loading import copy_catalogue, load_catalogue, unload_catalogue
from xrefgen.store.build.catalogue_matching import list_catalogue_values, match_catalogue
from xrefgen.store.build.local_term_rows import describe_term_changes
from xrefgen.store.build.pipeline import build_index, load_records
from xrefgen.store.cache_encoding import REFERENCE_ITEM_SQL, STATED
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    file_of,
    select_rows,
    select_value,
    work_database,
)
from xrefgen.store.index_types import IndexedReference, Scope
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.records_to_compare import PickedRecords, find_listed_heading
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.tracing.equivalents import Equivalent
from xrefgen.tracing.heading_details import HeadingDetails

NEW = "new"
RENAMED = "renamed"
DELETED = "deleted"
_REFERENCES = "references"
NOTES = "notes"
EQUIVALENTS = "equivalents"
KINDS = (NEW, RENAMED, DELETED, _REFERENCES, NOTES, EQUIVALENTS)

_FILL_LIVE_RECORDS = """
    CREATE INDEX IF NOT EXISTS work.reference_record ON reference (record_seq);

    INSERT INTO live_record (
        record_seq, key, number, organisation, numbering, kind_and_form, digest
    )
    SELECT record_seq, key, number, organisation, numbering, kind || ' ' || matching_form, (
        SELECT record.details
            || coalesce(group_concat(outward || type || relation || ref.details || traced_key), '')
        FROM reference ref
        WHERE ref.record_seq = record.record_seq AND hidden = '' AND type <> 'mention'
    )
    FROM record WHERE status <> 'deleted';
"""

# The records that are still single are paired by each of these in turn. Where several on a side
# share a value, they pair in the order of the input.
_PAIR_RECORDS = """
    WITH old_side AS (
        SELECT record_seq, organisation, {shared} AS shared,
               row_number() OVER (PARTITION BY {shared} ORDER BY record_seq) AS turn
        FROM old.live_record WHERE record_seq NOT IN (SELECT old_seq FROM work.record_pair)
    ),
    new_side AS (
        SELECT record_seq, organisation, {shared} AS shared,
               row_number() OVER (PARTITION BY {shared} ORDER BY record_seq) AS turn
        FROM work.live_record WHERE record_seq NOT IN (SELECT new_seq FROM work.record_pair)
    )
    INSERT INTO work.record_pair (new_seq, old_seq)
    SELECT new_side.record_seq, old_side.record_seq FROM new_side JOIN old_side USING (shared, turn)
    WHERE {condition}
"""
_NEITHER_HAS_003 = "new_side.organisation = '' AND old_side.organisation = ''"
_KIND = "substr(kind_and_form, 1, instr(kind_and_form, ' '))"
_PAIRING_RULES = (
    # Without a 003, several records may have one number. Their headings and kinds tell them apart.
    {"shared": "nullif(number, '') || ' ' || kind_and_form", "condition": _NEITHER_HAS_003},
    {"shared": f"nullif(number, '') || ' ' || {_KIND} || numbering", "condition": _NEITHER_HAS_003},
    {"shared": "nullif(number, '') || ' ' || organisation", "condition": "1"},
    {
        "shared": "nullif(number, '')",
        "condition": "'' IN (new_side.organisation, old_side.organisation)",
    },
    {"shared": "key", "condition": "1"},
    {"shared": "kind_and_form", "condition": "1"},
)

_FILL_CHANGED_RECORDS = """
    INSERT INTO work.changed_record (key, old_seq, new_seq)
    SELECT now.key, pair.old_seq, now.record_seq
    FROM work.live_record now
    LEFT JOIN work.record_pair pair ON pair.new_seq = now.record_seq
    LEFT JOIN old.live_record was ON was.record_seq = pair.old_seq
    WHERE was.key IS NOT now.key OR was.digest IS NOT now.digest
       OR was.is_listed <> now.is_listed OR was.is_used <> now.is_used
    UNION ALL
    SELECT key, record_seq, NULL FROM old.live_record
    WHERE record_seq NOT IN (SELECT old_seq FROM work.record_pair)
"""


class RecordReference(NamedTuple):
    outward: bool  # it leads from the record's own heading
    reference: IndexedReference  # whose targets are the other end, whichever way it leads
    traced: str  # the other end as the record has it, which a link may have overruled


class Remark(NamedTuple):
    """What a heading's entry or page says, besides references and equivalents."""

    name: str  # a note's tag, a fact's name, "notation" or "may_subdivide"
    text: str


Detail = Remark | Equivalent


class Change(NamedTuple):
    kind: str
    id: str
    key: Key
    was: Key | None  # the heading before, if there was a record before
    replaced_by: list[Key]
    added: list[RecordReference]
    removed: list[RecordReference]
    titles: int | None
    by_catalogue: bool = False  # the catalogue has begun or ceased to use the heading
    # In a change of notes or of equivalents, these stand in place of `added` and `removed`.
    added_details: Sequence[Detail] = ()
    removed_details: Sequence[Detail] = ()


class Side(NamedTuple):
    batches: Iterable[Batch]
    settings: Settings
    own_titles: Iterable[Batch] | None  # the catalogue that decides which headings readers see
    picked: PickedRecords | None = None  # if `batches` has only these records of a stored index


class _Record(NamedTuple):
    record_seq: int
    key: Key
    id: str
    number: str
    organisation: str
    is_listed: bool
    is_used: bool
    details: str  # encoded


class Comparison:
    def __init__(self, old: Database, new: Store, only_used: bool, records_before: int) -> None:
        self._old = old
        self._new = new
        self._only_used = only_used
        self.records_before = records_before

    def __iter__(self) -> Iterator[Change]:
        return chain.from_iterable(self.by_record())

    def by_record(self) -> Iterator[list[Change]]:
        query = (
            "SELECT key, old_seq, new_seq FROM work.changed_record ORDER BY key, old_seq, new_seq"
        )
        for key, old_seq, new_seq in self._new.db.execute(query):
            old = _read_record(self._old, old_seq)
            new = _read_record(self._new.db, new_seq)
            if not self._only_used and not any(each.is_listed for each in (old, new) if each):
                continue  # readers see it on neither side
            change = self._describe(key, old, new)
            if change.titles == 0 and not change.by_catalogue:
                continue
            is_noticed = change.kind != _REFERENCES or change.added or change.removed
            changes = [change] if is_noticed else []
            if old and new and change.kind in (RENAMED, _REFERENCES):
                changes += _changed_details(change, old, new)
            if changes:
                yield changes

    def counts(self) -> Counter[str]:
        return Counter(change.kind for change in self)

    def records_gone(self) -> int:
        query = "SELECT count(*) FROM work.changed_record WHERE new_seq IS NULL"
        return int(select_value(self._new.db, query))

    def _describe(self, key: Key, old: _Record | None, new: _Record | None) -> Change:
        before = self._references(self._old, old.record_seq) if old else []
        after = self._references(self._new.db, new.record_seq) if new else []
        replaced_by = []
        by_catalogue = False
        if old and new and keys.text_of(old.key) != keys.text_of(new.key):
            kind = RENAMED
        elif old and new:
            kind = _REFERENCES
            if old.is_listed != new.is_listed:
                kind = NEW if new.is_listed else DELETED
            by_catalogue = kind != _REFERENCES or old.is_used != new.is_used
            if by_catalogue or not self._only_used:
                before = _seen_by_readers(before, old)
                after = _seen_by_readers(after, new)
        elif old:
            kind = DELETED
            replaced_by = self._replacements(old)
        else:
            kind = NEW
        latest = new or old
        return Change(
            kind=kind,
            id=shown_id(latest.id) if latest else "",
            key=key,
            was=old.key if old else None,
            replaced_by=replaced_by,
            added=_missing_from(before, after),
            removed=_missing_from(after, before),
            titles=self._count_titles(old, new) if self._only_used else None,
            by_catalogue=by_catalogue,
        )

    def _references(self, db: Database, record_seq: int) -> list[RecordReference]:
        query = f"""
            SELECT outward, traced_key, {REFERENCE_ITEM_SQL}
            FROM (
                SELECT reference_id, record_seq, field, outward, traced_key, type, relation,
                       details, language, {STATED} AS item_kind, other_key AS target
                FROM resolved_reference
                WHERE record_seq = ? AND hidden = '' AND type <> 'mention'
            ) item
            ORDER BY reference_id
        """
        with_language = self._new.location.in_record_language
        return [
            RecordReference(
                outward=bool(outward),
                reference=reference,
                traced=keys.text_of(traced_key) if traced_key else "",
            )
            for outward, traced_key, item in db.execute(query, (record_seq,))
            for reference in cache_encoding.decode_references(item, STATED, with_language)
        ]

    def _replacements(self, deleted: _Record) -> list[Key]:
        replacements = [
            key
            for retired in self._new.retired_by_number(deleted.number)
            if deleted.organisation in ("", retired.organisation) or not retired.organisation
            for key in retired.replacements
        ]
        return sorted(set(replacements or self._new.replacements_for(keys.as_variant(deleted.key))))

    def _count_titles(self, old: _Record | None, new: _Record | None) -> int:
        query = """
            SELECT count(*) FROM (
                SELECT title_seq FROM old.heading_use WHERE key = :old
                UNION
                SELECT title_seq FROM work.heading_use WHERE key = :new
            )
        """
        parameters = {"old": old and old.key, "new": new and new.key}
        return int(select_value(self._new.db, query, parameters))


@contextmanager
def compare(
    old_side: Side, new_side: Side, catalogue: Database | None, report: Report
) -> Iterator[Comparison]:
    """Load both sides and pair their records. With a catalogue, list only what it uses."""
    settings = new_side.settings
    has_catalogue = any(
        each is not None for each in (catalogue, old_side.own_titles, new_side.own_titles)
    )
    scope = Scope(complete=True, variant_forms=has_catalogue)
    with work_database(settings.jobs) as old:
        load_records(old, old_side.batches, scope, old_side.settings, _report(old_side, report))
        with build_index(new_side.batches, scope, settings, _report(new_side, report)) as new:
            report.progress("Comparing", 0, None, "")
            for db, side in ((old, old_side), (new.db, new_side)):
                _fill_live_records(db, side)
                if catalogue is not None:
                    _match_catalogue(db, catalogue)
            if _rows_of_terms(old_side) == _rows_of_terms(new_side):  # they are paired by row
                for message in describe_term_changes(old, new.db, settings.prefer):
                    report.warn(message, about="your terms")
            old.commit()
            attach_read_only(new.db, file_of(old, "work"), "old")
            for rule in _PAIRING_RULES:
                new.db.execute(_PAIR_RECORDS.format(**rule))
            new.db.execute(_FILL_CHANGED_RECORDS)
            records_before = _count_live_records(old, old_side)
            yield Comparison(
                old, new, only_used=catalogue is not None, records_before=records_before
            )


def _read_record(db: Database, record_seq: int | None) -> _Record | None:
    query = """
        SELECT record_seq, record.key, id, record.number, record.organisation, is_listed, is_used,
               details
        FROM record JOIN live_record USING (record_seq) WHERE record_seq = ?
    """
    return next(select_rows(db, _Record, query, (record_seq,)), None)


def _changed_details(change: Change, old: _Record, new: _Record) -> Iterator[Change]:
    """Yield a change for a record's notes and one for its equivalents, if they differ."""
    old_details, new_details = map(
        cache_encoding.decode_heading_details, (old.details, new.details)
    )
    for kind, read in ((NOTES, _remarks), (EQUIVALENTS, _equivalents)):
        before, after = dict.fromkeys(read(old_details)), dict.fromkeys(read(new_details))
        if before.keys() != after.keys():
            yield change._replace(
                kind=kind,
                added=[],
                removed=[],
                by_catalogue=False,
                added_details=[each for each in after if each not in before],
                removed_details=[each for each in before if each not in after],
            )


def _remarks(details: HeadingDetails) -> Iterator[Detail]:
    yield from (Remark("notation", number) for number in details.class_numbers)
    yield from (Remark(note.tag, note.text) for note in details.notes)
    yield from (Remark(fact.name, fact.address or fact.text) for fact in details.facts)
    if details.may_subdivide:
        yield Remark("may_subdivide", "")


def _equivalents(details: HeadingDetails) -> Iterator[Detail]:
    yield from details.displayed_equivalents
    yield from map(Equivalent, details.other_scripts)
    yield from (Equivalent(link.address, link.source) for link in details.external_links)


def _seen_by_readers(references: list[RecordReference], record: _Record) -> list[RecordReference]:
    """Leave out the references that an index drops because its catalogue does not use a record."""
    if record.is_used:
        return references
    if record.is_listed:
        return [each for each in references if each.reference.relation in ("broader", "narrower")]
    return []


def _missing_from(
    others: list[RecordReference], references: list[RecordReference]
) -> list[RecordReference]:
    """List the references that are not among the others, either as traced or as displayed."""
    present = set().union(*map(_identities, others))
    return [each for each in dict.fromkeys(references) if present.isdisjoint(_identities(each))]


def _identities(made: RecordReference) -> set[object]:
    reference = made.reference
    details = structs.replace(reference.details, language="", order=0)
    meaning = (made.outward, reference.type, reference.relation, details)
    displayed = keys.text_of(reference.targets[0]) if made.traced else ""
    return {(meaning, made.traced), (meaning, displayed)}


def _report(side: Side, report: Report) -> Report:
    """Return the report for loading a side. What a few picked records lack is no fault."""
    if not side.picked:
        return report
    counts = side.picked.stored.counts
    report.counts.update({name: counts[name] for name in ("read", "made", "hidden")})
    return SilentReport()


def _fill_live_records(db: Database, side: Side) -> None:
    db.executescript(_FILL_LIVE_RECORDS)
    if side.picked:
        for table in ("live_record", "local_term"):
            db.execute(f"DELETE FROM {table} WHERE record_seq > ?", (len(side.picked.compared),))
        if side.picked.stored.titles():
            _copy_usage(db, side.picked.stored)
    elif side.own_titles is not None:
        _mark_unused_records(db, side.own_titles, side.settings)


def _count_live_records(db: Database, side: Side) -> int:
    if side.picked:
        return side.picked.count_live_records()
    return int(select_value(db, "SELECT count(*) FROM live_record"))


def _rows_of_terms(side: Side) -> list[tuple[int, str]]:
    return [(term.row, term.heading) for term in side.settings.prefer]


def _mark_unused_records(db: Database, titles: Iterable[Batch], settings: Settings) -> None:
    """Mark the records that an index with this catalogue leaves out."""
    load_catalogue(db, titles, settings, SilentReport())
    list_catalogue_values(db)
    match_catalogue(db)
    db.execute("""
        UPDATE live_record
        SET is_listed = key IN used_or_broader, is_used = key IN (SELECT key FROM used_heading)
    """)
    unload_catalogue(db)


def _copy_usage(db: Database, stored: StoredIndex) -> None:
    """Mark the records that a stored index leaves out."""
    for record_seq, key in db.execute("SELECT record_seq, key FROM live_record").fetchall():
        listed = find_listed_heading(stored, key)
        db.execute(
            "UPDATE live_record SET is_listed = ?, is_used = ? WHERE record_seq = ?",
            (listed is not None, listed is not None and listed.is_used, record_seq),
        )


def _match_catalogue(db: Database, catalogue: Database) -> None:
    copy_catalogue(catalogue, db)
    list_catalogue_values(db)
    match_catalogue(db)
    db.executescript("CREATE INDEX work.heading_use_key ON heading_use (key)")
