"""Choose the records that an update must index, to find its effect on the whole index."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from xrefgen.batch_interpreter import BatchOutcome, interpret_batch
from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.reading.reader import BATCH_RECORDS
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build.batch_rows import copy_batch_file, write_batch_rows
from xrefgen.store.build.pipeline import link_records
from xrefgen.store.build.versions import RecordOrigins
from xrefgen.store.connection import Database
from xrefgen.store.models import Scope
from xrefgen.store.xref import source_records
from xrefgen.store.xref.catalogue_update import UsageChange
from xrefgen.store.xref.file_format import SourceRecord
from xrefgen.store.xref.full_export import FullExport, as_withdrawn
from xrefgen.store.xref.neighbours import (
    Neighbour,
    Neighbourhood,
    TooManyRecords,
    own_hashes,
)
from xrefgen.store.xref.new_records import NewRecords
from xrefgen.workers import ordered_map


class RecordRows:
    """The rows of some records, made once and loaded into as many work databases as need them.

    Each record keeps the number that it has in the stored index.
    """

    def __init__(self, folder: Path, scope: Scope, settings: Settings) -> None:
        self._write_rows = partial(_write_rows, folder, scope, settings)
        self._jobs = settings.jobs
        self.files: list[Path] = []
        self.seqs: set[int] = set()
        self.counts: Counter[str] = Counter()

    def add(self, sources: Iterable[SourceRecord]) -> None:
        """Interpret more records, which must be in the order of their numbers."""
        for outcome, file in ordered_map(self._write_rows, self._in_batches(sources), self._jobs):
            self.counts.update(outcome.counts)
            self.files.append(file)

    def _in_batches(self, sources: Iterable[SourceRecord]) -> Iterator[list[SourceRecord]]:
        remaining = iter(sources)
        while batch := list(islice(remaining, BATCH_RECORDS)):
            self.seqs.update(source.seq for source in batch)
            yield batch


def load_and_link(
    db: Database,
    groups: Iterable[RecordRows],
    origins: RecordOrigins,
    scope: Scope,
    settings: Settings,
    report: Report,
) -> None:
    """Load the rows into the work tables, pick the current versions, and link them."""
    for rows in groups:
        report.counts.update(rows.counts)
        for file in rows.files:
            copy_batch_file(db, file)
    link_records(db, scope, settings, origins, report)


def _write_rows(
    folder: Path, scope: Scope, settings: Settings, sources: list[SourceRecord]
) -> tuple[BatchOutcome, Path]:
    (batch,) = source_records.as_batches(source.text for source in sources)
    handler = partial(write_batch_rows, folder, scope, None)
    return interpret_batch(handler, settings, batch, (source.seq for source in sources))


class AffectedRecords:
    """The records that an update changes, with those that they affect or depend on.

    `changed_or_replaced` has the changed records, and the stored ones that they may replace, since
    they share a number or a heading. The other records are the same before the update and after it.
    """

    def __init__(
        self, base: Database, scope: Scope, settings: Settings, limit: int, folder: Path
    ) -> None:
        """Start empty. Adding over `limit` records raises `TooManyRecords`. Rows go in `folder`."""
        self._base = base
        self._scope = scope
        self._settings = settings
        self._limit = limit
        self._neighbourhood = Neighbourhood(base, settings, limit)
        self._rows_before = RecordRows(folder, scope, settings)
        self._rows_after = RecordRows(folder, scope, settings)
        self._other_rows = RecordRows(folder, scope, settings)
        self._origins = RecordOrigins()
        self.changed_or_replaced: list[SourceRecord] = []
        self.repeats_taken_as_changed = 0

    def add_update(self, new_records: NewRecords, export: FullExport | None) -> None:
        """Add the changed records, those that a full export lacks, and their neighbours."""
        describe = self._neighbourhood.describe
        new_sources = new_records.changed()
        new = [describe(source) for source in new_sources]
        lacking = [describe(source) for source in self._withdraw(new_records, export)]
        matching = self._neighbourhood.add_owners(own_hashes(new + lacking))
        stored_seqs = {record.seq for record in matching + lacking}
        # Beside another version, even a repeat may decide which is the current one.
        repeats = new_records.take_repeats_of(stored_seqs)
        self.repeats_taken_as_changed = len(repeats)
        new_sources = sorted(new_sources + repeats, key=lambda source: source.seq)
        origins = {source.seq: source.origin for source in new_sources}
        self._origins.note_update(origins, new_records.count_repeats_without_003())
        stored_sources = source_records.read_some(self._base, stored_seqs)
        self._rows_before.add(stored_sources)
        if export:
            stored_sources = [
                source.with_record(as_withdrawn(source.record, self._settings))
                for source in stored_sources
            ]
        self.changed_or_replaced = stored_sources + new_sources
        self._rows_after.add(self.changed_or_replaced)

        # Whether a reciprocal is supplied depends on what the record at the other end says.
        self._neighbourhood.add_cited(new + lacking + matching)
        same_identity = (
            set() if self._settings.keep_duplicates else _numbers_with_same_identity(matching, new)
        )
        self._add_with_neighbours(
            own_hashes(each for each in new + lacking if each.number not in same_identity)
        )
        terms = {hash_text(term.official or term.heading) for term in self._settings.prefer}
        self._neighbourhood.add_citing(terms, Role.VARIANT)  # for `check_local_terms`

    def add_catalogue_values(self, values: Iterable[str]) -> None:
        """Add the records that have any of these forms and numbers, in any role."""
        self._add_with_neighbours(set(map(hash_text, values)))

    def add_usage_changes(self, changes: list[UsageChange]) -> None:
        """Add the records whose entries or references depend on these headings being used."""
        hashes = {change: hash_text(keys.text_of(change.key)) for change in changes}
        self._neighbourhood.add_owners(hashes.values())
        self._add_with_neighbours(
            {hash for change, hash in hashes.items() if change.changes_references}
        )

    def load_before(self, db: Database, report: Report) -> None:
        """Link the records in a work database as they were."""
        groups = [self._rows_of_others(), self._rows_before]
        load_and_link(db, groups, RecordOrigins(), self._scope, self._settings, report)

    def load_after(self, db: Database, report: Report) -> None:
        """Link the records in a work database as the update leaves them."""
        groups = [self._rows_of_others(), self._rows_after]
        load_and_link(db, groups, self._origins, self._scope, self._settings, report)

    def _add_with_neighbours(self, hashes: set[int]) -> None:
        """Add the records that own these hashes, those that cite them, and those that they cite."""
        owners = self._neighbourhood.add_owners(hashes)
        self._neighbourhood.add_citing(hashes | own_hashes(owners))
        self._neighbourhood.add_cited(owners)

    def _rows_of_others(self) -> RecordRows:
        self._neighbourhood.complete_tracings()
        seqs = self._neighbourhood.records.keys() - self._rows_before.seqs - self._other_rows.seqs
        self._other_rows.add(source_records.read_each(self._base, seqs))
        return self._other_rows

    def _withdraw(self, new_records: NewRecords, export: FullExport | None) -> list[SourceRecord]:
        """Withdraw the records that an export does not repeat. Return those that change."""
        if export is None:
            return []
        altered = []
        for source in new_records.stored_not_repeated():
            record = source.record
            withdrawn = export.withdraw(source.seq, record)
            if withdrawn != record:
                altered.append(source.with_record(withdrawn))
            if len(altered) > self._limit:
                raise TooManyRecords
        return altered


def _numbers_with_same_identity(stored: list[Neighbour], new: list[Neighbour]) -> set[str]:
    """Return the numbers of the records whose new versions alter nothing that others refer to.

    Such a record may gain variants, tracings or notes, and the records that trace it need not be
    read. A broad term has thousands.
    """
    stored_by_number = defaultdict(list)
    for record in stored:
        stored_by_number[record.number].append(record.identity)
    same_identity = {record.number for record in new}
    for record in new:
        if record.identity is None or stored_by_number[record.number] != [record.identity]:
            same_identity.discard(record.number)
    return same_identity
