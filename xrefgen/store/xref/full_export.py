"""Withdraw the stored records that a full export lacks.

Every stored record is read as withdrawn, and then the export follows as an update. So the usual
rules for versions decide which record replaces which, and any that is left stays withdrawn.
"""

from collections.abc import Iterable, Iterator

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import RECORD_STATUS, Record, with_leader_code
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import Database
from xrefgen.store.models import WITHDRAWN_TIMESTAMP
from xrefgen.tracing import codes, dialects
from xrefgen.tracing.models import plain_text

_MOST_WITHDRAWN = 0.1  # of the index. More suggests that the export was cut short.


class FullExport:
    """One full export, given after the stored index that is called `index_name`."""

    def __init__(self, index_name: str, settings: Settings) -> None:
        self._index_name = index_name
        self._settings = settings
        self._stored_count = 0
        self._already_deleted: set[int] = set()

    def withdraw_stored(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Pass the batches on, with every record of the stored index withdrawn."""
        for first_seq, batch in with_first_seq(batches):
            if batch.origins and batch.file == self._index_name:
                numbered = enumerate(batch.pieces, first_seq)
                yield batch._replace(pieces=[self._withdrawn(*each) for each in numbered])
            else:
                yield batch

    def _withdrawn(self, seq: int, record: Record) -> Record:
        first_by_tag = dict(reversed(record.fields))
        dialect = dialects.choose_dialect(record, first_by_tag, self._settings.profile)
        if dialect.is_auxiliary(record):
            return record
        self._stored_count += 1
        # The export says how things are now, so no stored 005 may outrank it.
        fields = [(tag, data) for tag, data in record.fields if tag != "005"]
        if record.leader[RECORD_STATUS] in codes.DELETED_STATUSES:
            self._already_deleted.add(seq)
            if first_by_tag.get("005") == WITHDRAWN_TIMESTAMP:
                return record
            return record._replace(fields=fields)
        fields.insert(sum(tag < "005" for tag, _ in fields), ("005", WITHDRAWN_TIMESTAMP))
        return Record(leader=with_leader_code(record.leader, RECORD_STATUS, "d"), fields=fields)

    def report_withdrawals(self, db: Database, report: Report) -> None:
        """Count the records that the export lacked. Raise `Error` if they are too many."""
        query = "SELECT record_seq, key FROM record WHERE timestamp = ? AND NOT is_superseded"
        withdrawn = (
            key
            for seq, key in db.execute(query, (WITHDRAWN_TIMESTAMP,))
            if seq not in self._already_deleted
        )
        first = next(withdrawn, None)
        if first is None:
            return
        count = 1 + sum(1 for _ in withdrawn)
        total = self._stored_count - len(self._already_deleted)
        if count > total * _MOST_WITHDRAWN and not self._settings.allow_withdrawals:
            raise Error(
                f"{self._index_name}: the export lacks {count:,} of its {total:,} records, such as"
                f' "{plain_text(keys.text_of(first))}". That is over a tenth, so it may have been'
                " cut short, and nothing is changed. To withdraw them, add --allow-withdrawals."
            )
        report.counts["withdrawn"] += count
