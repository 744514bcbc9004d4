"""The steps from batches of records to an index."""

import marshal
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from xrefgen.filing.collation import filing_for
from xrefgen.intake import Notice, intake
from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store import holdings, linking, merging, versions
from xrefgen.store.database import insert, temporary_store
from xrefgen.store.queries import Index
from xrefgen.store.rows import Inspector, make_rows


@contextmanager
def build_index(
    batches: Iterable[Batch], settings: Settings, report: Report, complete: bool = False
) -> Iterator[Index]:
    """A `complete` index has all that a thesaurus, an authority card or a site shows."""
    filing_for(settings.filing)  # fail before the reading, not after it
    with temporary_store(settings.jobs) as (path, db):
        if settings.used_in:
            holdings.read(db, settings, report)
        load(db, batches, settings, report, detailed=complete)
        if settings.used_in:
            holdings.match(db)
        report.progress("Filing", 0, None, "")
        merging.merge(db, settings, complete)
        index = Index(path, db, settings, report)
        with index.running:
            yield index


def load(
    db: sqlite3.Connection,
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    detailed: bool = False,
    inspect: Inspector | None = None,
    claim: Callable[[Notice], None] | None = None,
) -> None:
    """Store the current version of each record, and link its tracings."""
    for done, packed in intake(
        batches, partial(make_rows, detailed, inspect), settings, report, claim
    ):
        db.execute(
            "INSERT INTO batch VALUES (?, ?, ?)", (done.start, _storable(done.file), done.position)
        )
        for table, rows in marshal.loads(packed).items():
            insert(db, table, rows)
    report.progress("Linking", 0, None, "")
    versions.settle(db, settings.keep_duplicates, report)
    linking.link(db)


def _storable(file: str) -> str:
    """A file's name need not be valid Unicode."""
    return file.encode(errors="replace").decode()
