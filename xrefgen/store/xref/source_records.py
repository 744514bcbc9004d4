"""Read, rewrite and remove the records that a stored index keeps, and find them by hash."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from xrefgen.filing.lookup_hashes import Role
from xrefgen.reading.reader import BATCH_RECORDS, Batch
from xrefgen.reading.record import NUMBERING_TAG
from xrefgen.store import cache_encoding
from xrefgen.store.connection import Database, select_column, select_rows
from xrefgen.store.xref.file_format import (
    AUTHORITIES,
    WITHDRAWN_TIMESTAMP,
    Block,
    SourceRecord,
    decode_source_record,
    pack_blocks,
)

_REWRITTEN_AT_A_TIME = 10_000
_EVERY_SEQ = range(1, cache_encoding.RECORD_SEQ_MASK)


def insert_blocks(db: Database, table: str, blocks: Iterable[Block]) -> None:
    rows = ((block.first_seq, block.records) for block in blocks)
    db.executemany(f"INSERT INTO main.{table} (n, records) VALUES (?, ?)", rows)


def read_all(db: Database, table: str = AUTHORITIES, start: int = 0) -> Iterator[SourceRecord]:
    """Read the records of `AUTHORITIES` or `TITLES` in order, from the number `start` on."""
    query = f"""
        SELECT n AS first_seq, records FROM main.{table}
        WHERE n >= coalesce((SELECT max(n) FROM main.{table} WHERE n <= ?), 0) ORDER BY n
    """
    for block in select_rows(db, Block, query, (start,)):
        yield from (record for record in block.unpack() if record.seq >= start)


def read_each(db: Database, seqs: Iterable[int]) -> Iterator[SourceRecord]:
    wanted = set(seqs)
    for _, records in _blocks_holding(db, wanted):
        yield from (record for record in records if record.seq in wanted)


def rewrite(db: Database, new_records: Iterable[SourceRecord]) -> None:
    """Put authority records in place of those with their numbers. An empty text removes one."""
    new_by_seq = {record.seq: record for record in new_records}
    for block, records in _blocks_holding(db, new_by_seq):
        changed = (new_by_seq.get(record.seq, record) for record in records)
        db.execute("DELETE FROM main.given WHERE n = ?", (block.first_seq,))
        insert_blocks(db, AUTHORITIES, pack_blocks(record for record in changed if record.text))


def last_seq(db: Database) -> int:
    query = "SELECT n AS first_seq, records FROM main.given ORDER BY n DESC LIMIT 1"
    blocks = select_rows(db, Block, query)
    return max((record.seq for block in blocks for record in block.unpack()), default=0)


def as_batches(texts: Iterable[str], name: str = "") -> Iterator[Batch]:
    decoded = map(decode_source_record, texts)
    while chunk := list(islice(decoded, BATCH_RECORDS)):
        yield Batch(
            file=name,
            first_position=1,
            format=None,
            encoding=None,
            pieces=[record for record, _ in chunk],
            origins=[origin for _, origin in chunk],
        )


def save_record_hashes(db: Database) -> None:
    db.execute(f"""
        INSERT INTO record_hash (value)
        SELECT hash.value FROM unsorted_record_hashes batch, json_each(batch.json) hash
        WHERE hash.value & {cache_encoding.RECORD_SEQ_MASK} NOT IN (
            SELECT record_seq FROM superseded WHERE NOT is_kept
        )
        ORDER BY hash.value
    """)


def save_numberings(db: Database) -> None:
    rows = db.execute("SELECT record_seq, numbering FROM work.renumbered ORDER BY record_seq")
    while numberings := dict(rows.fetchmany(_REWRITTEN_AT_A_TIME)):
        sources = read_each(db, numberings)
        rewrite(db, [_with_numbering(source, numberings[source.seq]) for source in sources])


def drop_superseded(db: Database, seqs: range = _EVERY_SEQ) -> None:
    query = """
        SELECT record_seq, is_kept FROM work.superseded WHERE record_seq >= ? AND record_seq < ?
        ORDER BY record_seq LIMIT ?
    """
    start = seqs.start
    while superseded := dict(db.execute(query, (start, seqs.stop, _REWRITTEN_AT_A_TIME))):
        removed = [SourceRecord(seq=seq, text="") for seq, kept in superseded.items() if not kept]
        earlier = read_each(db, (seq for seq, kept in superseded.items() if kept))
        rewrite(db, [*removed, *map(_as_earlier_version, earlier)])
        start = max(superseded) + 1


def find_by_hashes(db: Database, hashes: Iterable[int], role: Role) -> set[int]:
    return set().union(*records_by_hash(db, hashes, role).values())


def records_by_hash(db: Database, hashes: Iterable[int], role: Role) -> dict[int, set[int]]:
    query = f"""
        SELECT value & {cache_encoding.RECORD_SEQ_MASK} FROM record_hash
        WHERE value BETWEEN ? AND ?
    """
    return {
        hash: set(select_column(db, query, cache_encoding.record_hash_bounds(hash, role)))
        for hash in sorted(hashes)
    }


def _blocks_holding(
    db: Database, seqs: Collection[int]
) -> Iterator[tuple[Block, list[SourceRecord]]]:
    query = "SELECT n AS first_seq, records FROM main.given WHERE n <= ? ORDER BY n DESC LIMIT 1"
    last_unpacked = 0
    for seq in sorted(seqs):
        if seq <= last_unpacked:
            continue
        for block in list(select_rows(db, Block, query, (seq,))):
            records = block.unpack()
            if records and records[-1].seq >= seq:
                last_unpacked = records[-1].seq
                yield block, records


def _with_numbering(source: SourceRecord, numbering: str) -> SourceRecord:
    record = source.record
    fields = [(tag, data) for tag, data in record.fields if tag != NUMBERING_TAG]
    return source.with_record(record._replace(fields=[*fields, (NUMBERING_TAG, numbering)]))


def _as_earlier_version(source: SourceRecord) -> SourceRecord:
    """Remove its 005, so that it can never win again, unless that marks it as withdrawn."""
    record = source.record
    fields = [
        (tag, data) for tag, data in record.fields if tag != "005" or data == WITHDRAWN_TIMESTAMP
    ]
    return source.with_record(record._replace(fields=fields))
