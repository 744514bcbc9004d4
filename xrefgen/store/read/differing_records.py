"""Find the records that differ between two stored indexes, without interpreting any."""

from collections.abc import Iterator
from contextlib import closing
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from xrefgen.store import encoding
from xrefgen.store.connection import (
    Database,
    scratch_database,
    select_column,
    select_rows,
    select_value,
    translate_database_errors,
    translate_disk_errors,
)
from xrefgen.store.schema import create_tables
from xrefgen.store.xref.record_blocks import Block
from xrefgen.store.xref.stored_index import StoredIndex

_GROUP_BY_CONTENT = """
    INSERT INTO same_content (old_seq, new_seq, is_pair)
    SELECT max(old_seq), max(new_seq), count(*) = 2 AND max(old_seq) > 0 AND max(new_seq) > 0
    FROM record_digest GROUP BY digest
"""


class DifferingRecords(NamedTuple):
    """The numbers of the records that differ, in each index.

    Of several copies of one record there is only one, whose heading leads to the rest.
    """

    old: set[int]
    new: set[int]


class _SideBlock(NamedTuple):
    block: Block
    is_new: bool


def find_differing_records(
    old: StoredIndex, new: StoredIndex, limit: int
) -> DifferingRecords | None:
    """Compare the records of two indexes. Return None if more than `limit` differ.

    The file that a record came from makes no difference. Its place does only among the records
    that share its heading or number, since those are paired in order.
    """
    with translate_disk_errors(), closing(scratch_database()) as db:
        create_tables(db, "differing_records")
        for block, is_new in _unmatched_blocks(old, new):
            with translate_database_errors(new.name if is_new else old.name):
                _add_digests(db, block, is_new)
        db.execute(_GROUP_BY_CONTENT)
        if select_value(db, "SELECT count(*) FROM same_content WHERE NOT is_pair") > limit:
            return None
        query = "SELECT {0} FROM same_content WHERE NOT is_pair AND {0} > 0"
        differing = DifferingRecords(
            old=set(select_column(db, query.format("old_seq"))),
            new=set(select_column(db, query.format("new_seq"))),
        )
        with translate_database_errors(old.name):
            differing.old.update(_reordered_records(db, old))
        return differing


def _unmatched_blocks(old: StoredIndex, new: StoredIndex) -> Iterator[_SideBlock]:
    """Yield the blocks that only one index has. An update leaves nearly all as they were."""

    def first_seq(each: _SideBlock) -> int:
        return each.block.first_seq

    blocks = merge(_blocks(old, is_new=False), _blocks(new, is_new=True), key=first_seq)
    for _, group in groupby(blocks, first_seq):
        first, *other = group
        if not other or first.block != other[0].block:
            yield from (first, *other)


def _blocks(stored: StoredIndex, is_new: bool) -> Iterator[_SideBlock]:
    query = "SELECT n AS first_seq, records FROM given ORDER BY n"
    with translate_database_errors(stored.name):
        for block in select_rows(stored.db, Block, query):
            yield _SideBlock(block=block, is_new=is_new)


def _add_digests(db: Database, block: Block, is_new: bool) -> None:
    rows = [
        (hash(encoding.source_record_without_origin(record.text)), record.seq)
        for record in block.unpack()
    ]
    seqs = "0, ?" if is_new else "?, 0"
    db.executemany(f"INSERT INTO record_digest (digest, old_seq, new_seq) VALUES (?, {seqs})", rows)


def _reordered_records(db: Database, old: StoredIndex) -> Iterator[int]:
    """Yield the old records that share a heading or number, and that now come in another order."""
    if not select_value(db, "SELECT 1 FROM same_content WHERE is_pair AND old_seq <> new_seq"):
        return
    db.execute("CREATE INDEX same_content_old ON same_content (old_seq)")
    query = "SELECT new_seq FROM same_content WHERE old_seq = ?"
    for old_seqs in _records_sharing_a_hash(old.db):
        new_seqs = [select_value(db, query, (seq,)) or seq for seq in old_seqs]
        if new_seqs != sorted(new_seqs):
            yield from old_seqs


def _records_sharing_a_hash(db: Database) -> Iterator[list[int]]:
    """Yield, in order, the records that have each hash which is the own hash of more than one."""
    # The rows for one hash in one role are adjacent, and differ only in their record_seq.
    query = f"""
        SELECT value | :mask, value & :mask FROM record_hash own
        WHERE {encoding.IS_OWN_HASH_SQL} AND EXISTS (
            SELECT * FROM record_hash other
            WHERE other.value BETWEEN own.value & ~:mask AND own.value | :mask
              AND other.value <> own.value
        )
        ORDER BY value
    """
    rows = db.execute(query, {"mask": encoding.RECORD_SEQ_MASK})
    for _, same_hash in groupby(rows, lambda row: row[0]):
        yield [seq for _, seq in same_hash]
