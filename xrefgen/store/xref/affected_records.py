"""Choose the records that an update must index: the new ones, and the stored ones they affect.

A record that is given again unchanged is a repeat. It changes no entry. It only takes the stored
record's place, so that it is where a fresh build has it and messages name its latest file.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from xrefgen.batch_interpreter import (
    BatchOutcome,
    InterpretedRecord,
    Notice,
    interpret_batch,
    report_outcomes,
    with_first_seq,
)
from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.reading.reader import BATCH_RECORDS, Batch, Origin, decode_batch
from xrefgen.reading.record import OAI_TAG, Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build.batch_rows import copy_batch_file, write_batch_rows
from xrefgen.store.build.pipeline import link_records
from xrefgen.store.build.versions import RecordOrigins
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    insert_rows,
    open_read_only,
    select_column,
    select_rows,
    select_value,
    storable_name,
)
from xrefgen.store.index_types import Scope
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import source_records
from xrefgen.store.xref.catalogue_update import UsageChange
from xrefgen.store.xref.file_format import (
    AUTHORITIES,
    Block,
    SourceRecord,
    encode_source_record,
    pack_blocks,
)
from xrefgen.store.xref.neighbours import (
    Neighbour,
    Neighbourhood,
    TooManyRecords,
    own_hashes,
)
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.store.xref.withdrawals import FullExport, as_withdrawn, is_auxiliary
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map


class _RepeatedRecordRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    stored_seq: int
    file_if_no_003: str


class _ReadBatch(NamedTuple):
    blocks: list[Block]  # of all its authority records
    repeats: list[_RepeatedRecordRow]
    changed_seqs: list[int]


class NewRecords:
    """The records of an update, numbered after the stored ones and kept in a work database."""

    def __init__(self, db: Database, base: StoredIndex) -> None:
        create_tables(db, "file_format")
        attach_read_only(db, base.path, "base")
        self.db = db
        self._base = base
        self.first_seq = source_records.last_seq(base.db) + 1
        self.changed_seqs: list[int] = []  # of those that are not repeats
        self.repeat_count = 0

    def read(
        self, batches: Iterator[Batch], limit: int, settings: Settings, report: Report
    ) -> None:
        """Read batches until they end, or until over `limit` records are not repeats."""
        first = next(batches, None)
        if first is None:
            return
        tasks = with_first_seq(self._until_over(limit, chain([first], batches)), self.first_seq)
        results = ordered_map(partial(_read_batch, self._base.path, settings), tasks, settings.jobs)
        for _, batch in report_outcomes(results, report):
            source_records.insert_blocks(self.db, AUTHORITIES, batch.blocks)
            insert_rows(self.db, "repeated_record", batch.repeats)
            self.changed_seqs += batch.changed_seqs
            self.repeat_count += len(batch.repeats)
        self.db.execute("CREATE INDEX work.repeated_stored ON repeated_record (stored_seq)")

    def _until_over(self, limit: int, batches: Iterator[Batch]) -> Iterator[Batch]:
        while len(self.changed_seqs) <= limit and (batch := next(batches, None)):
            yield batch

    def as_batches(self) -> Iterator[Batch]:
        sources = source_records.read_all(self.db)
        for batch in source_records.as_batches(source.text for source in sources):
            yield batch._replace(is_update=True)

    def changed(self) -> list[SourceRecord]:
        return list(source_records.read_each(self.db, self.changed_seqs))

    def take_repeats_of(self, stored_seqs: Iterable[int]) -> list[SourceRecord]:
        """Return the repeats of these stored records, which from now on count as changed."""
        condition = "stored_seq IN (SELECT value FROM json_each(?))"
        parameters = (cache_encoding.to_json(list(stored_seqs)),)
        query = f"SELECT record_seq FROM repeated_record WHERE {condition}"
        seqs = set(select_column(self.db, query, parameters))
        self.db.execute(f"DELETE FROM repeated_record WHERE {condition}", parameters)
        return list(source_records.read_each(self.db, seqs))

    def stored_not_repeated(self) -> Iterator[SourceRecord]:
        blocks_with_any = """
            SELECT n AS first_seq, records FROM base.given WHERE n IN (
                SELECT n FROM (SELECT n, lead(n) OVER (ORDER BY n) AS next FROM base.given)
                WHERE next - n IS NOT (
                    SELECT count(DISTINCT stored_seq) FROM repeated_record
                    WHERE stored_seq >= n AND stored_seq < next
                )
            )
            ORDER BY n
        """
        is_repeated = "SELECT 1 FROM repeated_record WHERE stored_seq = ?"
        for block in select_rows(self.db, Block, blocks_with_any):
            for source in block.unpack():
                if not select_value(self.db, is_repeated, (source.seq,)):
                    yield source

    def count_repeats_without_003(self) -> Counter[str]:
        query = "SELECT file_if_no_003, count(*) FROM repeated_record GROUP BY file_if_no_003"
        return Counter(dict(self.db.execute(query)))


class _RecordRows:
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
        self._rows_before = _RecordRows(folder, scope, settings)
        self._rows_after = _RecordRows(folder, scope, settings)
        self._other_rows = _RecordRows(folder, scope, settings)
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
        stored_sources = list(source_records.read_each(self._base, stored_seqs))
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
        self._add_with_neighbours(set(map(hash_text, values)))

    def add_usage_changes(self, changes: list[UsageChange]) -> None:
        """Add the records whose entries or references depend on these headings being used."""
        hashes = {change: hash_text(keys.text_of(change.key)) for change in changes}
        self._neighbourhood.add_owners(hashes.values())
        self._add_with_neighbours(
            {hash for change, hash in hashes.items() if change.changes_references}
        )

    def load_before(self, db: Database, report: Report) -> None:
        self._load_and_link(db, self._rows_before, RecordOrigins(), report)

    def load_after(self, db: Database, report: Report) -> None:
        self._load_and_link(db, self._rows_after, self._origins, report)

    def _load_and_link(
        self, db: Database, changing: _RecordRows, origins: RecordOrigins, report: Report
    ) -> None:
        self._neighbourhood.complete_tracings()
        seqs = self._neighbourhood.records.keys() - self._rows_before.seqs - self._other_rows.seqs
        self._other_rows.add(source_records.read_each(self._base, seqs))
        for rows in (self._other_rows, changing):
            report.counts.update(rows.counts)
            for file in rows.files:
                copy_batch_file(db, file)
        link_records(db, self._scope, self._settings, origins, report)

    def _add_with_neighbours(self, hashes: set[int]) -> None:
        """Add the records that own these hashes, those that cite them, and those that they cite."""
        owners = self._neighbourhood.add_owners(hashes)
        self._neighbourhood.add_citing(hashes | own_hashes(owners))
        self._neighbourhood.add_cited(owners)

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


def _read_batch(
    base_path: Path, settings: Settings, task: tuple[int, Batch]
) -> tuple[BatchOutcome, _ReadBatch]:
    """Pick out the repeats in a batch, and interpret the rest. This runs in a worker."""
    first_seq, batch = task
    pieces = dict(enumerate(decode_batch(batch), first_seq))
    origins = {seq: batch.origin(seq - first_seq) for seq in pieces}
    records = {seq: piece for seq, piece in pieces.items() if isinstance(piece, Record)}
    sources = {
        seq: SourceRecord(seq=seq, text=encode_source_record(record, origins[seq]))
        for seq, record in records.items()
    }
    with closing(open_read_only(base_path)) as db:
        repeats = list(_find_repeats(db, records, origins, sources, settings))

    repeated_seqs = {repeat.record_seq for repeat in repeats}
    other_seqs = [seq for seq in pieces if seq not in repeated_seqs]
    others = batch._replace(
        format=None,
        pieces=[pieces[seq] for seq in other_seqs],
        origins=[origins[seq] for seq in other_seqs],
    )
    outcome, changed_seqs = interpret_batch(_seqs_of, settings, others, other_seqs)
    outcome.counts.update(read=len(repeats), repeated=len(repeats))
    for seq in repeated_seqs:
        for warning in records[seq].warnings:  # these are about this file, and not the record
            file, position = origins[seq]
            location = RecordLocation(file=file, position=position, id=_id_of(records[seq]))
            outcome.notices.append(Notice(record_seq=seq, location=location, text=warning))
    outcome.notices.sort(key=lambda notice: notice.record_seq)

    sound = (sources[seq] for seq in sorted([*repeated_seqs, *changed_seqs]))
    result = _ReadBatch(blocks=list(pack_blocks(sound)), repeats=repeats, changed_seqs=changed_seqs)
    return outcome._replace(is_from_stored_index=bool(batch.origins)), result


def _seqs_of(records: Iterator[InterpretedRecord], settings: Settings) -> list[int]:
    return [record.seq for record in records]


def _find_repeats(
    db: Database,
    records: dict[int, Record],
    origins: dict[int, Origin],
    sources: dict[int, SourceRecord],
    settings: Settings,
) -> Iterator[_RepeatedRecordRow]:
    """Find the records that are the same as the only stored version with their number."""
    if settings.keep_duplicates:  # every copy is kept
        return
    hashes_by_seq = {
        seq: [hash_text(number) for number in (id, record.first(OAI_TAG)) if number]
        for seq, record in records.items()
        if (id := _id_of(record)) and not is_auxiliary(record, settings)
    }
    holders = source_records.records_by_hash(db, chain(*hashes_by_seq.values()), Role.OWN)
    stored = {each.seq: each for each in source_records.read_each(db, chain(*holders.values()))}
    for seq, hashes in hashes_by_seq.items():
        record = records[seq]
        versions = {stored[stored_seq] for hash in hashes for stored_seq in holders[hash]}
        if len(versions) > 1:
            versions = {each for each in versions if _may_be_version(each.record, record)}
        if len(versions) != 1:
            continue
        (version,) = versions
        if version.without_origin == sources[seq].without_origin:
            file = "" if record.first("003") else storable_name(origins[seq].file)
            yield _RepeatedRecordRow(record_seq=seq, stored_seq=version.seq, file_if_no_003=file)


def _may_be_version(stored: Record, record: Record) -> bool:
    """Say whether a stored record has a record's number, or none, as a harvest's deletion has."""
    number = normalise_control_number(_id_of(stored))
    return number in ("", normalise_control_number(_id_of(record)))


def _id_of(record: Record) -> str:
    return clean_text(record.first("001"))


def _write_rows(
    folder: Path, scope: Scope, settings: Settings, sources: list[SourceRecord]
) -> tuple[BatchOutcome, Path]:
    (batch,) = source_records.as_batches(source.text for source in sources)
    handler = partial(write_batch_rows, folder, scope, None)
    return interpret_batch(handler, settings, batch, (source.seq for source in sources))


def _numbers_with_same_identity(stored: list[Neighbour], new: list[Neighbour]) -> set[str]:
    """Return the numbers of the records whose new versions alter nothing that others refer to.

    Such a record may gain variants, tracings or notes, and the records that trace it need not be
    read. A broad term has thousands.
    """
    stored_by_number = defaultdict(list)
    for record in stored:
        stored_by_number[record.number].append(record.identity)
    owners = Counter(hash for record in stored for hash in record.own)
    same_identity = {record.number for record in new}
    for record in new:
        if record.identity is None or stored_by_number[record.number] != [record.identity]:
            same_identity.discard(record.number)
        if any(owners[hash] > 1 for hash in record.own):  # its broader terms may tell it apart
            same_identity.discard(record.number)
    return same_identity
