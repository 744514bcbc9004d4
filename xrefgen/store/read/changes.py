"""What a reader would notice between two sets of records."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import fsencode
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import LocalTerm, Settings
from xrefgen.store import encoding
from xrefgen.store.build import catalogue_usage, local_terms
from xrefgen.store.build.steps import build_index, load
from xrefgen.store.connection import Database, create, work_database, work_folder
from xrefgen.store.models import IndexedReference, Scope
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.identifiers import normalise_control_number

NEW, RENAMED, DELETED, REFERENCES = KINDS = ("new", "renamed", "deleted", "references")

_DISPLAYED = "hidden = '' AND type <> 'mention'"
_LIVE = f"""
CREATE INDEX work.edge_record ON edge (n);
INSERT INTO live SELECT n, key, normalise_control_number(id), organisation, kind || ' ' || match, (
    SELECT group_concat(outward || type || relation || details || e.key) FROM edge e
    WHERE e.n = r.n AND {_DISPLAYED}
) FROM record r WHERE status <> 'deleted';
"""
# Records that are still single pair by each of these in turn: what they share, and on what terms.
_PAIRED_BY = (
    ("nullif(number, '') || ' ' || organisation", "1"),
    ("nullif(number, '')", "'' IN (a.organisation, b.organisation)"),
    ("key", "1"),
    ("form", "1"),
)
_CHANGED = """
INSERT INTO work.change
SELECT l.key, p.old, l.n FROM work.live l
LEFT JOIN work.pair p ON p.new = l.n LEFT JOIN old.live o ON o.n = p.old
WHERE o.key IS NOT l.key OR o.said IS NOT l.said
UNION ALL
SELECT key, n, NULL FROM old.live WHERE n NOT IN (SELECT old FROM work.pair)
"""


class RecordReference(NamedTuple):
    """A reference that a record makes."""

    outward: bool  # it leads from the record's own heading
    reference: IndexedReference  # whose targets are the other end, whichever way it leads
    traced: str  # the other end as the record has it, which a link may have overruled


class Change(NamedTuple):
    kind: str
    id: str
    key: Key
    was: Key | None  # the heading before, if there was a record before
    replaced_by: list[Key]
    added: list[RecordReference]
    removed: list[RecordReference]
    titles: int | None


class Comparison:
    def __init__(self, old: Database, new: Store, only_used: bool) -> None:
        self._old, self._new, self._only_used = old, new, only_used
        self.records_before: int = old.execute("SELECT count(*) FROM live").fetchone()[0]

    def __iter__(self) -> Iterator[Change]:
        """In filing order."""
        for key, old, new in self._new.db.execute("SELECT * FROM work.change ORDER BY 1, 2, 3"):
            change = self._change(key, old, new)
            if change.titles != 0 and (change.kind != REFERENCES or change.added or change.removed):
                yield change

    def counts(self) -> Counter[str]:
        return Counter(change.kind for change in self)

    def _change(self, key: Key, old: int | None, new: int | None) -> Change:
        db = self._new.db
        query = "SELECT key, id, organisation FROM record WHERE n = ?"
        was, old_id, by = self._old.execute(query, (old,)).fetchone() or (None, "", "")
        now, id, _ = db.execute(query, (new,)).fetchone() or (None, old_id, "")
        before, after = self._ties(self._old, old), self._ties(db, new)
        kind = NEW if not was else DELETED if not now else REFERENCES
        if was and now and keys.text_of(was) != keys.text_of(now):
            kind = RENAMED
        replaced_by = self._replacements(key, id, by) if kind == DELETED else []
        titles = self._titles(was, now) if self._only_used else None
        added, removed = _missing(after, before), _missing(before, after)
        return Change(kind, id, key, was, replaced_by, added, removed, titles)

    def _ties(self, db: Database, n: int | None) -> list[RecordReference]:
        query = f"""SELECT outward, {encoding.REFERENCE_SQL}, traced FROM (
            SELECT *, {encoding.STATED} AS part, other AS target FROM tie
            WHERE n = ? AND {_DISPLAYED}
        ) f ORDER BY edge"""
        return [
            RecordReference(bool(outward), reference, traced and keys.text_of(traced))
            for outward, item, traced in db.execute(query, (n,))
            for reference in encoding.references(
                item, encoding.STATED, self._new.location.by_record
            )
        ]

    def _replacements(self, key: Key, id: str, organisation: str) -> list[Key]:
        retired = self._new.retired(number=normalise_control_number(id)) if id else ()
        own = [gone for gone in retired if len({gone.organisation, organisation, ""}) < 3]
        found = [each for gone in own for each in gone.replacements]
        return sorted(set(found or self._new.replacements_for(keys.as_variant(key))))

    def _titles(self, was: Key | None, now: Key | None) -> int:
        query = """SELECT count(*) FROM (
            SELECT title FROM old.used WHERE key = ? UNION SELECT title FROM work.used WHERE key = ?
        )"""
        return int(self._new.db.execute(query, (was, now)).fetchone()[0])


def _missing(ties: list[RecordReference], among: list[RecordReference]) -> list[RecordReference]:
    """One is not, if it is there as it is traced, or as it is displayed."""

    def guises(tie: RecordReference) -> set[object]:
        outward, (type, relation, details, targets), traced = tie
        sense = (outward, type, relation, details._replace(language=""))
        return {(sense, traced), (sense, traced and keys.text_of(targets[0]))}

    there = set().union(*map(guises, among))
    return [tie for tie in dict.fromkeys(ties) if there.isdisjoint(guises(tie))]


@contextmanager
def compare(
    old_batches: Iterable[Batch],
    new_batches: Iterable[Batch],
    titles: Iterable[Batch] | None,
    settings: Settings,
    old_terms: tuple[LocalTerm, ...],
    report: Report,
) -> Iterator[Comparison]:
    """`old_terms` are the library's own, as the old side resolves their numbers."""
    with work_database(settings.jobs) as (_, old):
        if titles is not None:
            catalogue_usage.load_catalogue(old, titles, False, settings, report)
        load(old, old_batches, Scope(), replace(settings, prefer=old_terms), report)
        with build_index(new_batches, Scope(complete=True), settings, report) as new:
            for message in local_terms.consequences(old, new.db, settings.prefer):
                report.warn(message)
            report.progress("Comparing", 0, None, "")
            for db in (old, new.db):
                create(db, "changes")
                db.create_function("normalise_control_number", 1, normalise_control_number)
                db.executescript(_LIVE)
            new.db.execute("ATTACH ? AS old", (fsencode(work_folder(old) / "work.sqlite"),))
            if titles is not None:
                _count_titles(old, new.db)
            _pair(new.db)
            new.db.execute(_CHANGED)
            yield Comparison(old, new, titles is not None)


def _count_titles(old: Database, new: Database) -> None:
    for table in ("used_text", "used_number"):
        new.executescript(f"INSERT INTO work.{table} SELECT * FROM old.{table}")
    for db in (old, new):
        catalogue_usage.match(db)
        db.executescript("CREATE INDEX work.used_key ON used (key)")


def _pair(db: Database) -> None:
    for shared, condition in _PAIRED_BY:
        old, new = (
            f"""SELECT n, organisation, {shared} AS shared,
                row_number() OVER (PARTITION BY {shared} ORDER BY n) AS turn
            FROM {side}.live WHERE n NOT IN (SELECT {column} FROM work.pair)"""
            for side, column in (("old", "old"), ("work", "new"))
        )
        db.execute(f"""INSERT INTO work.pair SELECT a.n, b.n FROM ({new}) a
        JOIN ({old}) b USING (shared, turn) WHERE {condition}""")
