"""Keep the records that an index was built from, in compressed blocks, and find them by hash."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice

from msgspec import Struct

from xrefgen.filing.lookup_hashes import Role
from xrefgen.reading.reader import BATCH_RECORDS, Batch
from xrefgen.reading.record import NUMBERING_TAG
from xrefgen.store import encoding
from xrefgen.store.connection import Database, select_column, select_rows
from xrefgen.store.models import WITHDRAWN_TIMESTAMP

# The two tables of blocks. Their names are part of the format.
AUTHORITIES = "given"
TITLES = "title"

_RECORDS_PER_BLOCK = 32


class SourceRecord(Struct, frozen=True, kw_only=True):
    """A record as `encoding.encode_source_record` writes it, with its number in the input."""

    seq: int
    text: str


class Block(Struct, frozen=True, kw_only=True):
    """Consecutive records, compressed together."""

    first_seq: int
    records: bytes

    def unpack(self) -> list[SourceRecord]:
        """Decompress the records."""
        texts = encoding.decompress_block(self.records)
        return [
            SourceRecord(seq=seq, text=text)
            for seq, text in enumerate(texts, self.first_seq)
            if text
        ]


def pack_blocks(records: Iterable[SourceRecord]) -> Iterator[Block]:
    """Compress records into blocks. A number that is missing leaves its place empty."""
    for _, group in groupby(records, lambda record: record.seq // _RECORDS_PER_BLOCK):
        texts = {record.seq: record.text for record in group}
        numbers = range(min(texts), max(texts) + 1)
        compressed = encoding.compress_block([texts.get(seq, "") for seq in numbers])
        yield Block(first_seq=numbers.start, records=compressed)


def insert_blocks(db: Database, table: str, blocks: Iterable[Block]) -> None:
    """Add blocks to `AUTHORITIES` or `TITLES`."""
    rows = ((block.first_seq, block.records) for block in blocks)
    db.executemany(f"INSERT INTO main.{table} (n, records) VALUES (?, ?)", rows)


def read_all(db: Database, table: str) -> Iterator[SourceRecord]:
    """Read every record of `AUTHORITIES` or `TITLES`, in order."""
    query = f"SELECT n AS first_seq, records FROM main.{table} ORDER BY n"
    for block in select_rows(db, Block, query):
        yield from block.unpack()


def read_from(db: Database, seq: int) -> Iterator[SourceRecord]:
    """Read the authority records from the one with this number on, in order."""
    query = """
        SELECT n AS first_seq, records FROM main.given
        WHERE n >= coalesce((SELECT max(n) FROM main.given WHERE n <= ?), 0) ORDER BY n
    """
    for block in select_rows(db, Block, query, (seq,)):
        yield from (record for record in block.unpack() if record.seq >= seq)


def read_some(db: Database, seqs: Collection[int]) -> list[SourceRecord]:
    """Read the authority records with these numbers, in order."""
    blocks = _blocks_holding(db, seqs)
    return [record for _, records in blocks for record in records if record.seq in seqs]


def read_each(db: Database, seqs: Iterable[int]) -> Iterator[SourceRecord]:
    """Read the authority records with these numbers, which are in order, a batch at a time."""
    remaining = iter(seqs)
    while some := set(islice(remaining, BATCH_RECORDS)):
        yield from read_some(db, some)


def rewrite(db: Database, new_texts: dict[int, str]) -> None:
    """Give these authority records another text, or remove those whose text is empty."""
    for block, records in _blocks_holding(db, new_texts):
        changed = (
            SourceRecord(seq=record.seq, text=new_texts.get(record.seq, record.text))
            for record in records
        )
        db.execute("DELETE FROM main.given WHERE n = ?", (block.first_seq,))
        insert_blocks(db, AUTHORITIES, pack_blocks(record for record in changed if record.text))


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


def last_seq(db: Database) -> int:
    """Return the number of the last authority record, or 0."""
    query = "SELECT n AS first_seq, records FROM main.given ORDER BY n DESC LIMIT 1"
    blocks = select_rows(db, Block, query)
    return max((record.seq for block in blocks for record in block.unpack()), default=0)


def as_batches(texts: Iterable[str], name: str = "") -> Iterator[Batch]:
    """Decode the texts of source records into batches, as if they had been read from files."""
    decoded = map(encoding.decode_source_record, texts)
    while chunk := list(islice(decoded, BATCH_RECORDS)):
        yield Batch(
            file=name,
            first_position=1,
            format=None,
            encoding=None,
            pieces=[record for record, _ in chunk],
            origins=[origin for _, origin in chunk],
        )


_REWRITTEN_AT_A_TIME = 10_000
_EVERY_SEQ = range(1, encoding.RECORD_SEQ_MASK)


def save_record_hashes(db: Database) -> None:
    """Fill `record_hash`, in order, for the records that are saved."""
    db.execute(f"""
        INSERT INTO record_hash (value)
        SELECT hash.value FROM unsorted_record_hashes batch, json_each(batch.json) hash
        WHERE hash.value & {encoding.RECORD_SEQ_MASK} NOT IN (
            SELECT record_seq FROM superseded WHERE NOT is_kept
        )
        ORDER BY hash.value
    """)


def save_numberings(db: Database) -> None:
    """Write into the records that `renumbered` lists which numbering they belong to."""
    rows = db.execute("SELECT record_seq, numbering FROM work.renumbered ORDER BY record_seq")
    while numberings := dict(rows.fetchmany(_REWRITTEN_AT_A_TIME)):
        new_texts = {}
        for source in read_some(db, numberings):
            record, origin = encoding.decode_source_record(source.text)
            fields = [(tag, data) for tag, data in record.fields if tag != NUMBERING_TAG]
            record = record._replace(fields=[*fields, (NUMBERING_TAG, numberings[source.seq])])
            new_texts[source.seq] = encoding.encode_source_record(record, origin)
        rewrite(db, new_texts)


def drop_superseded(db: Database, seqs: range = _EVERY_SEQ) -> None:
    """Remove the versions that `superseded` lists, among the records with these numbers."""
    query = """
        SELECT record_seq, is_kept FROM work.superseded WHERE record_seq >= ? AND record_seq < ?
        ORDER BY record_seq LIMIT ?
    """
    start = seqs.start
    while superseded := dict(db.execute(query, (start, seqs.stop, _REWRITTEN_AT_A_TIME))):
        _drop(db, superseded)
        start = max(superseded) + 1


def _drop(db: Database, is_kept_by_seq: dict[int, bool]) -> None:
    """Remove versions that lost. One that is kept loses its 005, so that it can never win again."""
    new_texts = dict.fromkeys(is_kept_by_seq, "")
    kept = {seq for seq, is_kept in is_kept_by_seq.items() if is_kept}
    for source in read_some(db, kept):
        new_texts[source.seq] = _as_earlier_version(source.text)
    rewrite(db, new_texts)


def _as_earlier_version(text: str) -> str:
    """Return a source record without its 005, unless that marks it as withdrawn."""
    record, origin = encoding.decode_source_record(text)
    fields = [
        (tag, data) for tag, data in record.fields if tag != "005" or data == WITHDRAWN_TIMESTAMP
    ]
    return encoding.encode_source_record(record._replace(fields=fields), origin)


def find_by_hashes(db: Database, hashes: Iterable[int], role: Role) -> set[int]:
    """Return the numbers of the records that have any of these hashes in this role."""
    return set().union(*records_by_hash(db, hashes, role).values())


def records_by_hash(db: Database, hashes: Iterable[int], role: Role) -> dict[int, set[int]]:
    """Return, for each of these hashes, the numbers of the records that have it in this role."""
    query = f"""
        SELECT value & {encoding.RECORD_SEQ_MASK} FROM record_hash
        WHERE value BETWEEN ? AND ?
    """
    return {
        hash: set(select_column(db, query, encoding.record_hash_bounds(hash, role)))
        for hash in sorted(hashes)
    }
