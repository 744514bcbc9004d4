"""Withdraw the stored records that a full export lacks, and count what a new index takes away.

For a full export every stored record is read as withdrawn, and the export follows as an update. So
the usual rules for versions decide which record replaces which, and any other stays withdrawn.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import NamedTuple

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.reading.reader import Batch, Origin
from xrefgen.reading.record import RECORD_STATUS, Record, with_leader_code
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    open_read_only,
    select_column,
    select_value,
)
from xrefgen.store.index_types import Withdrawals
from xrefgen.store.read.index_reader import Store
from xrefgen.store.xref.file_format import WITHDRAWN_TIMESTAMP
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.tracing import codes, dialects

_ReadRecords = Callable[[], Iterable[Batch] | None]

# The entries of one index that the other lacks, or leaves out because its catalogue does.
_DIFFERING = f"""
    SELECT one.key, one.item_kinds & {cache_encoding.LISTING},
           (SELECT record_items FROM {{one}}.entry WHERE number = one.number)
    FROM {{one}}.entry one LEFT JOIN {{other}}.entry other USING (key)
    WHERE other.item_kinds IS NULL
       OR one.item_kinds & {cache_encoding.LISTING} <> other.item_kinds & {cache_encoding.LISTING}
"""


class _Heading(NamedTuple):
    key: Key
    is_listed: bool
    page_digests: list[str]
    names: set[int]  # hashes of its text, and of each number that proves it is the same record


def is_auxiliary(record: Record, settings: Settings) -> bool:
    first_by_tag = dict(reversed(record.fields))
    return dialects.choose_dialect(record, first_by_tag, settings.profile).is_auxiliary(record)


def as_withdrawn(record: Record, settings: Settings) -> Record:
    if is_auxiliary(record, settings):
        return record
    # The export says how things are now, so no stored 005 may outrank it.
    fields = [(tag, data) for tag, data in record.fields if tag != "005"]
    if _is_deleted(record):
        was_withdrawn = record.first("005") == WITHDRAWN_TIMESTAMP
        return record if was_withdrawn else record._replace(fields=fields)
    fields.insert(sum(tag < "005" for tag, _ in fields), ("005", WITHDRAWN_TIMESTAMP))
    return Record(leader=with_leader_code(record.leader, RECORD_STATUS, "d"), fields=fields)


class FullExport:
    """One full export, given after the stored index that is called `index_name`."""

    def __init__(self, index_name: str, settings: Settings) -> None:
        self._index_name = index_name
        self._settings = settings
        self._already_deleted: set[int] = set()

    def withdraw_stored(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for first_seq, batch in with_first_seq(batches):
            if batch.origins and batch.file == self._index_name:
                numbered = enumerate(batch.pieces, first_seq)
                yield batch._replace(pieces=[self.withdraw(*each) for each in numbered])
            else:
                yield batch

    def withdraw(self, seq: int, record: Record) -> Record:
        if _is_deleted(record):
            self._already_deleted.add(seq)
        return as_withdrawn(record, self._settings)

    def count_withdrawals(self, db: Database, report: Report) -> None:
        query = "SELECT record_seq FROM record WHERE timestamp = ? AND NOT is_superseded"
        seqs = select_column(db, query, (WITHDRAWN_TIMESTAMP,))
        report.counts["withdrawn"] += sum(seq not in self._already_deleted for seq in seqs)


def count_withdrawals(old: Store, new: StoredIndex, is_update: bool) -> list[Withdrawals]:
    """Count what is taken from all the old headings, and from those that readers were shown.

    A heading stays if its text does, or its record. Only an update knows a record without a 003.
    """
    with closing(open_read_only(old.location.path)) as db:
        attach_read_only(db, new.path, "new")
        staying: set[int] = set()
        listed: set[int] = set()
        for heading in _differing(db, "new", "main", is_update):
            staying |= heading.names
            if heading.is_listed:
                listed |= heading.names
        of_all: Counter[str] = Counter()
        of_listed: Counter[str] = Counter()
        example = ""
        for heading in _differing(db, "main", "new", is_update):
            if staying.isdisjoint(heading.names):
                cause = "deleted" if _has_notice(db, heading) else "missing"
                of_all[cause] += 1
            elif heading.is_listed and listed.isdisjoint(heading.names):
                cause = "unused"
            else:
                continue
            of_listed[cause] += heading.is_listed
            example = example or keys.plain_text_of(heading.key)
        held = sum(map(keys.has_record, select_column(db, "SELECT key FROM main.entry")))
    return [
        Withdrawals(
            held=total,
            missing=causes["missing"],
            deleted=causes["deleted"],
            unused=causes["unused"],
            example=example,
        )
        for total, causes in ((held, of_all), (old.counts()["established"], of_listed))
    ]


def file_with_lost_end(old: _ReadRecords, new: _ReadRecords) -> str:
    """Name a file whose last two records are among the old ones and not the new, or return "".

    A system may well drop its newest record, but seldom the two newest in one night. A file that
    ends with a new record has not been cut.
    """
    ends = list(_file_ends(old() or ()))
    lacking = {name for _, names in ends for name in names}.difference(_names_given(new))
    file = next((file for file, names in ends if len(lacking.intersection(names)) == 2), "")
    if not file:
        return ""
    new_ends = {names[-1] for _, names in _file_ends(new() or ()) if names}
    return "" if new_ends.isdisjoint(_names_given(old)) else file


def _names_given(read: _ReadRecords) -> Iterator[str]:
    for batch in read() or ():
        given = (each for each in batch.pieces if each.first("005") != WITHDRAWN_TIMESTAMP)
        yield from map(_name_of, given)


def _is_deleted(record: Record) -> bool:
    return record.leader[RECORD_STATUS] in codes.DELETED_STATUSES


def _differing(db: Database, one: str, other: str, is_update: bool) -> Iterator[_Heading]:
    for key, is_listed, items in db.execute(_DIFFERING.format(one=one, other=other)):
        if not keys.has_record(key):
            continue
        records = cache_encoding.decode_records(items, with_details=False)
        proofs = [each.page_digest(key) for each in records if each.organisation or is_update]
        yield _Heading(
            key=key,
            is_listed=bool(is_listed),
            page_digests=[record.page_digest(key) for record in records],
            names=set(map(hash, [keys.text_of(key), *proofs])),
        )


def _has_notice(db: Database, heading: _Heading) -> bool:
    query = "SELECT 1 FROM new.retired_number WHERE page_digest = ?"
    return any(select_value(db, query, (digest,)) for digest in heading.page_digests)


def _file_ends(batches: Iterable[Batch]) -> Iterator[tuple[str, list[str]]]:
    """Yield each file that some stored records came from, with the last two that it gave."""
    previous = Origin(file="", position=0)
    last: list[Record] = []
    for batch in batches:
        for record, origin in zip(batch.pieces, batch.origins, strict=True):
            if origin.file != previous.file or origin.position <= previous.position:
                yield previous.file, list(map(_name_of, last))
                last = []
            previous = origin
            if not _is_deleted(record):
                last = [*last[-1:], record]
    yield previous.file, list(map(_name_of, last))


def _name_of(record: Record) -> str:
    return record.first("001").strip() or repr(record.fields)
