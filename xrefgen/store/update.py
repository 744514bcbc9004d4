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

from xrefgen.filing import handles
from xrefgen.filing.collation import filing_for
from xrefgen.intake import Item, intake
from xrefgen.marc.reader import Batch
from xrefgen.report import CollectingReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store import blocks, build, given, leads, packing
from xrefgen.store.database import Database, create, workshop
from xrefgen.store.model import KEPT
from xrefgen.store.rows import numbers_of
from xrefgen.store.stored import StoredIndex, write_about
from xrefgen.tracing.context import Context
from xrefgen.tracing.interpreter import interpret

# Records in a neighbourhood. Past the first, it must be a small part of the index to be worth it.
ALWAYS_WORTH_IT, NEVER_WORTH_IT = 10_000, 150_000

_NO_ENTRY: Any = (None, 0, None, None)


class Known(NamedTuple):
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
    read = counts["read"] - counts["replaced"] - counts["unmatched"]
    return Counter(read=read, made=counts["made"], hidden=counts["hidden"])


def read(batches: list[Batch], settings: Settings, report: Report) -> list[Known]:
    found = intake(batches, _known, settings, report) if batches else ()
    return [each for _, some in found for each in some]


def _known(items: Iterable[Item], settings: Settings) -> list[Known]:
    return [
        Known(
            n,
            blocks.as_text(record, origin),
            tuple(map(tuple, handles.of_record(authority, numbers_of(record, authority)))),
        )
        for n, record, authority, origin in items
    ]


def neighbourhood(
    db: Database, news: list[Known], settings: Settings, most: int
) -> list[Known] | None:
    """The stored records that the new ones can affect, and those that they depend on, in order."""
    found: dict[int, Known] = {}
    contexts: dict[object, Context] = {}

    def add(near: list[Known], theirs: range, its: range) -> list[Known]:
        """The records with a role towards handles of these, and all that share an own handle."""
        added: list[Known] = []
        while near and len(found) <= most:
            wanted = {handle for each in near for handle in each.having(theirs)}
            numbers = given.having(db, sorted(wanted), its) - found.keys()
            numbers = set(sorted(numbers)[: most + 1 - len(found)])
            read = ((n, *blocks.from_text(text)) for n, text in blocks.chosen(db, numbers))
            items = ((n, each, interpret(each, settings, contexts), at) for n, each, at in read)
            near, theirs, its = _known(items, settings), handles.OWN, handles.OWN
            found.update({each.n: each for each in near})
            added += near
        return added

    changed = news + add(news, handles.OWN, handles.OWN)
    linked_anew = changed + add(changed, handles.OWN, handles.CITED)
    # Whether a way back is supplied depends on what the record at the other end says.
    other_ends = add(linked_anew, handles.CITED, handles.OWN)
    add(other_ends, handles.CITED, handles.OWN)
    return sorted(found.values()) if len(found) <= most else None


def apply(
    path: Path,
    base: StoredIndex,
    around: list[Known],
    news: list[Known],
    settings: Settings,
    report: Report,
) -> bool:
    """To a copy of the base. Returns whether that changed anything."""
    report.progress("Updating", 0, None, "")
    last = blocks.last_number(base.db)
    together = around + [each._replace(n=n) for n, each in enumerate(news, last + 1)]
    with (
        _derived(around, settings, SilentReport()) as (old, before),
        _derived(together, settings, said := CollectingReport()) as (new, after),
        workshop(settings.jobs, path) as (_, db),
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
        leads.paginate(db, filing_for(settings.filing).letter)
        write_about(db, settings, counts, None)
    return True


@contextmanager
def _derived(
    records: list[Known], settings: Settings, report: Report
) -> Iterator[tuple[Database, Counter[str]]]:
    with workshop(settings.jobs) as (_, db):
        create(db, "index")
        if records:
            batches = blocks.as_batches(((each.n, each.text) for each in records), "")
            build.load(db, batches, KEPT, settings, report)
            build.derive(db, KEPT, settings, report)
        yield db, report.counts


def _contents(records: list[Known]) -> list[bytes]:
    return sorted(blocks.content(each.text) for each in records)


def _exchange_records(db: Database, records: list[Known], lost: dict[int, bool], last: int) -> None:
    come = [each for each in records if each.n > last and lost.get(each.n, True)]
    gone = [each for each in records if each.n <= last and not lost.get(each.n, True)]
    db.executemany("INSERT INTO given VALUES (?, ?)", blocks.blocks(each[:2] for each in come))
    given.drop(db, lost)
    for statement, some in (
        ("DELETE FROM handle WHERE value = ?", gone),
        ("INSERT INTO handle VALUES (?)", come),
    ):
        packed = (value for each in some for value in handles.packed(each.roles, each.n))
        db.executemany(statement, zip(sorted(packed)))


def _exchange_entries(db: Database, old: Database, new: Database) -> Counter[str]:
    """Returns how the counts change."""
    was: list[leads.Row] = []
    now: list[leads.Row] = []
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
        records, refs = map(packing.replaced, had, before, after)
        parts = packing.parts_in(records, refs)
        if records or refs:
            values = (number, key, parts, records, refs)
            stored = db.execute("INSERT OR REPLACE INTO entry VALUES (?, ?, ?, NULL, ?, ?)", values)
            now += [(stored.lastrowid or 0, key, records, refs)] * bool(parts)
        else:
            db.execute("DELETE FROM entry WHERE number = ?", (number,))
        was += [(number, key, had[0], had[1])] * bool(had_parts)
    gone, come = leads.finding(was), leads.finding(now)
    leads.exchange(db, gone, come)
    come.counts.subtract(gone.counts)
    return come.counts


def _exchange_retired(db: Database, old: Database, new: Database) -> None:
    before, after = ({*each.execute("SELECT * FROM retired")} for each in (old, new))
    db.executemany("DELETE FROM retired WHERE page = ?", [(row[3],) for row in before - after])
    pages = {row[3] for row in before - after}
    come = sorted((row for row in after if row not in before or row[3] in pages), key=str)
    db.executemany("INSERT INTO retired VALUES (?, ?, ?, ?, ?, ?, ?)", come)
