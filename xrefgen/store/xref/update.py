"""Updating a stored index without deriving all of it again.

An entry is a bag of items, each of which comes from one record and depends only on that record's
neighbours. So the neighbourhood of the update is derived twice, without the update and with it,
and the difference is applied to the whole. What the edge of the neighbourhood gets wrong, for lack
of the records beyond it, it gets wrong both times.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from heapq import merge
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.filing import record_hashes
from xrefgen.filing.collation import filing_for
from xrefgen.marc.reader import Batch
from xrefgen.report import CollectingReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.build import search_tables, steps
from xrefgen.store.build.batch_rows import numbers_of
from xrefgen.store.connection import Database, create, work_database
from xrefgen.store.models import STORED
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.store.xref.stored_index import StoredIndex, write_about
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.record_context import Context

# Records in a neighbourhood. Past the first, it must be a small part of the index to be worth it.
ALWAYS_WORTH_IT, NEVER_WORTH_IT = 10_000, 150_000

_NO_ENTRY: Any = (None, 0, None, None)


class UpdateRecord(NamedTuple):
    """A record, and its handles by role."""

    n: int
    text: str
    roles: tuple[tuple[int, ...], ...]

    def having(self, roles: range) -> Iterator[int]:
        return (handle for role in roles for handle in self.roles[role])


def most_records(base: StoredIndex) -> int:
    return min(max(ALWAYS_WORTH_IT, base.counts["read"] // 5), NEVER_WORTH_IT)


def held(counts: Counter[str]) -> Counter[str]:
    """What a run's counts say of the index that it made."""
    read_update = counts["read"] - counts["replaced"] - counts["unmatched"]
    return Counter(read=read_update, made=counts["made"], hidden=counts["hidden"])


def read_update(batches: list[Batch], settings: Settings, report: Report) -> list[UpdateRecord]:
    found = interpret_batches(batches, _known, settings, report) if batches else ()
    return [each for _, some in found for each in some]


def _known(items: Iterable[InterpretedRecord], settings: Settings) -> list[UpdateRecord]:
    return [
        UpdateRecord(
            n,
            record_blocks.as_text(record, origin),
            tuple(map(tuple, record_hashes.of_record(authority, numbers_of(record, authority)))),
        )
        for n, record, authority, origin in items
    ]


def affected_records(
    db: Database, news: list[UpdateRecord], settings: Settings, most: int
) -> list[UpdateRecord] | None:
    """The stored records that the new ones can affect, and those that they depend on, in order."""
    found: dict[int, UpdateRecord] = {}
    contexts: dict[object, Context] = {}

    def add(near: list[UpdateRecord], theirs: range, its: range) -> list[UpdateRecord]:
        """The records with a role towards handles of these, and all that share an own handle."""
        added: list[UpdateRecord] = []
        while near and len(found) <= most:
            wanted = {handle for each in near for handle in each.having(theirs)}
            numbers = source_records.having(db, sorted(wanted), its) - found.keys()
            numbers = set(sorted(numbers)[: most + 1 - len(found)])
            read_update = (
                (n, *record_blocks.from_text(text)) for n, text in record_blocks.chosen(db, numbers)
            )
            items = (
                (n, each, interpret(each, settings, contexts), at) for n, each, at in read_update
            )
            near, theirs, its = _known(items, settings), record_hashes.OWN, record_hashes.OWN
            found.update({each.n: each for each in near})
            added += near
        return added

    changed = news + add(news, record_hashes.OWN, record_hashes.OWN)
    linked_anew = changed + add(changed, record_hashes.OWN, record_hashes.CITED)
    # Whether a way back is supplied depends on what the record at the other end says.
    other_ends = add(linked_anew, record_hashes.CITED, record_hashes.OWN)
    add(other_ends, record_hashes.CITED, record_hashes.OWN)
    return sorted(found.values()) if len(found) <= most else None


def apply(
    path: Path,
    base: StoredIndex,
    around: list[UpdateRecord],
    news: list[UpdateRecord],
    settings: Settings,
    report: Report,
) -> bool:
    """To a copy of the base. Returns whether that changed anything."""
    report.progress("Updating", 0, None, "")
    last = record_blocks.last_number(base.db)
    together = around + [each._replace(n=n) for n, each in enumerate(news, last + 1)]
    with (
        _derived(around, settings, SilentReport()) as (old, before),
        _derived(together, settings, said := CollectingReport()) as (new, after),
        work_database(settings.jobs, path) as (_, db),
    ):
        for message in said.messages:
            report.warn(message)
        counts = base.counts.copy()
        counts.update(held(after))
        counts.subtract(held(before))
        report.counts.update(replaced=after["replaced"] - before["replaced"], stored=counts["read"])
        lost = {together[n - 1].n: lends for n, lends in new.execute("SELECT * FROM superseded")}
        staying = [each for each in together if lost.get(each.n, True)]
        if _contents(staying) == _contents(around):
            return False
        _exchange_records(db, together, lost, last)
        counts.update(_exchange_entries(db, old, new))
        _exchange_retired(db, old, new)
        search_tables.paginate(db, filing_for(settings.filing).letter)
        write_about(db, settings, counts, None)
    return True


@contextmanager
def _derived(
    records: list[UpdateRecord], settings: Settings, report: Report
) -> Iterator[tuple[Database, Counter[str]]]:
    with work_database(settings.jobs) as (_, db):
        create(db, "index")
        if records:
            batches = record_blocks.as_batches(((each.n, each.text) for each in records), "")
            steps.load(db, batches, STORED, settings, report)
            steps.derive(db, STORED, settings, report)
        yield db, report.counts


def _contents(records: list[UpdateRecord]) -> list[bytes]:
    return sorted(record_blocks.content(each.text) for each in records)


def _exchange_records(
    db: Database, records: list[UpdateRecord], lost: dict[int, bool], last: int
) -> None:
    come = [each for each in records if each.n > last and lost.get(each.n, True)]
    gone = [each for each in records if each.n <= last and not lost.get(each.n, True)]
    db.executemany(
        "INSERT INTO given VALUES (?, ?)", record_blocks.blocks(each[:2] for each in come)
    )
    source_records.drop(db, lost)
    for statement, some in (
        ("DELETE FROM handle WHERE value = ?", gone),
        ("INSERT INTO handle VALUES (?)", come),
    ):
        packed = (value for each in some for value in record_hashes.packed(each.roles, each.n))
        db.executemany(statement, zip(sorted(packed)))


def _exchange_entries(db: Database, old: Database, new: Database) -> Counter[str]:
    """Returns how the counts change."""
    was: list[search_tables.Row] = []
    now: list[search_tables.Row] = []
    query = "SELECT key, ?, records, refs FROM entry ORDER BY key"
    # Not the cursors themselves, which `merge` would close after their database.
    rows = merge(*((row for row in db.execute(query, (at,))) for at, db in enumerate((old, new))))
    for key, group in groupby(rows, lambda row: row[0]):
        sides = {row[1]: row[2:] for row in group}
        before, after = sides.get(0, (None, None)), sides.get(1, (None, None))
        if before == after:
            continue
        found = db.execute("SELECT number, parts, records, refs FROM entry WHERE key = ?", (key,))
        number, had_parts, *had = found.fetchone() or _NO_ENTRY
        records, refs = map(encoding.replaced, had, before, after)
        parts = encoding.parts_in(records, refs)
        if records or refs:
            values = (number, key, parts, records, refs)
            stored = db.execute("INSERT OR REPLACE INTO entry VALUES (?, ?, ?, NULL, ?, ?)", values)
            now += [(stored.lastrowid or 0, key, records, refs)] * bool(parts)
        else:
            db.execute("DELETE FROM entry WHERE number = ?", (number,))
        was += [(number, key, had[0], had[1])] * bool(had_parts)
    gone, come = search_tables.finding(was), search_tables.finding(now)
    search_tables.exchange(db, gone, come)
    come.counts.subtract(gone.counts)
    return come.counts


def _exchange_retired(db: Database, old: Database, new: Database) -> None:
    before, after = ({*each.execute("SELECT * FROM retired")} for each in (old, new))
    db.executemany("DELETE FROM retired WHERE page = ?", [(row[3],) for row in before - after])
    pages = {row[3] for row in before - after}
    come = sorted((row for row in after if row not in before or row[3] in pages), key=str)
    db.executemany("INSERT INTO retired VALUES (?, ?, ?, ?, ?, ?, ?)", come)
