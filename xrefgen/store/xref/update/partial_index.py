"""Index some of a stored index's records, as they are before an update or after it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from xrefgen.batch_interpreter import BatchOutcome, interpret_batch
from xrefgen.marc.reader import BATCH_RECORDS
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build.batch_files import copy_batch_file
from xrefgen.store.build.batch_rows import write_batch_rows
from xrefgen.store.build.record_origins import RecordOrigins
from xrefgen.store.build.steps import link_records
from xrefgen.store.connection import Database
from xrefgen.store.models import Scope
from xrefgen.store.xref import record_blocks
from xrefgen.store.xref.record_blocks import SourceRecord
from xrefgen.workers import ordered_map


class RecordRows:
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


def load_and_link(
    db: Database,
    groups: Iterable[RecordRows],
    origins: RecordOrigins,
    scope: Scope,
    settings: Settings,
    report: Report,
) -> None:
    """Load the rows into the work tables, pick the current versions, and link them."""
    for rows in groups:
        report.counts.update(rows.counts)
        for file in rows.files:
            copy_batch_file(db, file)
    link_records(db, scope, settings, origins, report)


def _write_rows(
    folder: Path, scope: Scope, settings: Settings, sources: list[SourceRecord]
) -> tuple[BatchOutcome, Path]:
    (batch,) = record_blocks.as_batches(source.text for source in sources)
    handler = partial(write_batch_rows, folder, scope, None)
    return interpret_batch(handler, settings, batch, (source.seq for source in sources))
