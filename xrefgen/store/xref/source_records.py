"""Keep the records that an index was built from, and find them again by their hashes."""

from collections.abc import Iterable

from xrefgen.filing.lookup_hashes import Role
from xrefgen.marc.record import NUMBERING_TAG
from xrefgen.store import encoding
from xrefgen.store.connection import Database, select_column
from xrefgen.store.models import WITHDRAWN_TIMESTAMP
from xrefgen.store.xref import record_blocks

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
        for source in record_blocks.read_some(db, numberings):
            record, origin = encoding.decode_source_record(source.text)
            fields = [(tag, data) for tag, data in record.fields if tag != NUMBERING_TAG]
            record = record._replace(fields=[*fields, (NUMBERING_TAG, numberings[source.seq])])
            new_texts[source.seq] = encoding.encode_source_record(record, origin)
        record_blocks.rewrite(db, new_texts)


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
    for source in record_blocks.read_some(db, kept):
        new_texts[source.seq] = _as_earlier_version(source.text)
    record_blocks.rewrite(db, new_texts)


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
