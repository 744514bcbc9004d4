"""Read and write the compressed blocks in which a stored index keeps its source records."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice

from msgspec import Struct

from xrefgen.marc.reader import BATCH_RECORDS, Batch
from xrefgen.store import encoding
from xrefgen.store.connection import Database, select_rows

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
