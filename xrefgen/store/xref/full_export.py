"""Withdraw the stored records that a full export lacks.

Every stored record is read as withdrawn, and then the export follows as an update. So the usual
rules for versions decide which record replaces which, and any that is left stays withdrawn.
"""

from collections.abc import Iterable, Iterator

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import RECORD_STATUS, Record, with_leader_code
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import Database, select_column
from xrefgen.store.xref.file_format import WITHDRAWN_TIMESTAMP
from xrefgen.tracing import codes, dialects


def is_deleted(record: Record) -> bool:
    """Say whether a record's leader marks it as deleted."""
    return record.leader[RECORD_STATUS] in codes.DELETED_STATUSES


def is_auxiliary(record: Record, settings: Settings) -> bool:
    """Say whether a record is a dialect's record of something other than a heading."""
    first_by_tag = dict(reversed(record.fields))
    return dialects.choose_dialect(record, first_by_tag, settings.profile).is_auxiliary(record)


def as_withdrawn(record: Record, settings: Settings) -> Record:
    """Return a stored record as it is when a full export lacks it."""
    if is_auxiliary(record, settings):
        return record
    # The export says how things are now, so no stored 005 may outrank it.
    fields = [(tag, data) for tag, data in record.fields if tag != "005"]
    if is_deleted(record):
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
        """Pass the batches on, with every record of the stored index withdrawn."""
        for first_seq, batch in with_first_seq(batches):
            if batch.origins and batch.file == self._index_name:
                numbered = enumerate(batch.pieces, first_seq)
                yield batch._replace(pieces=[self.withdraw(*each) for each in numbered])
            else:
                yield batch

    def withdraw(self, seq: int, record: Record) -> Record:
        """Return a stored record as withdrawn."""
        if is_deleted(record):
            self._already_deleted.add(seq)
        return as_withdrawn(record, self._settings)

    def count_withdrawals(self, db: Database, report: Report) -> None:
        """Count the records that the export lacked."""
        query = "SELECT record_seq FROM record WHERE timestamp = ? AND NOT is_superseded"
        seqs = select_column(db, query, (WITHDRAWN_TIMESTAMP,))
        report.counts["withdrawn"] += sum(seq not in self._already_deleted for seq in seqs)
