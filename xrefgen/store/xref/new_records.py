"""Read the new records of an update, and interpret only those that the index does not have.

A record that is given again unchanged is a repeat. It changes no entry. It only takes the stored
record's place, so that it is where a fresh build has it and messages name its latest file.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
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
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.reading.reader import Batch, Origin, decode_batch
from xrefgen.reading.record import OAI_TAG, Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store import encoding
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
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import (
    AUTHORITIES,
    Block,
    SourceRecord,
    encode_source_record,
    pack_blocks,
)
from xrefgen.store.xref.full_export import is_auxiliary
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map


class _Repeat(Struct, frozen=True, kw_only=True):
    """A row of `repeated_record`."""

    record_seq: int
    stored_seq: int
    file_if_no_003: str


class _ReadBatch(NamedTuple):
    """What a worker makes of one batch."""

    blocks: list[Block]  # of all its authority records
    repeats: list[_Repeat]
    changed_seqs: list[int]


class NewRecords:
    """The records of an update, numbered after the stored ones and kept in a work database."""

    def __init__(self, db: Database, base: StoredIndex) -> None:
        create_tables(db, "file_format", "update")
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
        """Yield the records that were read as batches again, for a fresh build."""
        sources = source_records.read_all(self.db)
        for batch in source_records.as_batches(source.text for source in sources):
            yield batch._replace(is_update=True)

    def changed(self) -> list[SourceRecord]:
        """Return the records that are not repeats."""
        return source_records.read_some(self.db, self.changed_seqs)

    def take_repeats_of(self, stored_seqs: Iterable[int]) -> list[SourceRecord]:
        """Return the repeats of these stored records, which from now on count as changed."""
        condition = "stored_seq IN (SELECT value FROM json_each(?))"
        parameters = (encoding.to_json(list(stored_seqs)),)
        query = f"SELECT record_seq FROM repeated_record WHERE {condition}"
        seqs = set(select_column(self.db, query, parameters))
        self.db.execute(f"DELETE FROM repeated_record WHERE {condition}", parameters)
        return source_records.read_some(self.db, seqs)

    def stored_not_repeated(self) -> Iterator[SourceRecord]:
        """Iterate in order over the stored records that were not given again."""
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
        """Count, for each file, the repeats that have no 003."""
        query = "SELECT file_if_no_003, count(*) FROM repeated_record GROUP BY file_if_no_003"
        return Counter(dict(self.db.execute(query)))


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
) -> Iterator[_Repeat]:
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
            yield _Repeat(record_seq=seq, stored_seq=version.seq, file_if_no_003=file)


def _may_be_version(stored: Record, record: Record) -> bool:
    """Say whether a stored record has a record's number, or none, as a harvest's deletion has."""
    number = normalise_control_number(_id_of(stored))
    return number in ("", normalise_control_number(_id_of(record)))


def _id_of(record: Record) -> str:
    return clean_text(record.first("001"))
