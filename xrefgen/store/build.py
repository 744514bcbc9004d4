"""The steps from batches of records to an index."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from xrefgen.filing.collation import filing_for
from xrefgen.intake import Notice, intake
from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store import holdings, linking, merging, retired, rows, versions
from xrefgen.store.database import Database, work_folder, workshop
from xrefgen.store.model import Scope
from xrefgen.store.queries import Location, Store


@contextmanager
def build_index(
    batches: Iterable[Batch], scope: Scope, settings: Settings, report: Report
) -> Iterator[Store]:
    """An index in a temporary file, with no more in it than `scope` asks for."""
    filing_for(settings.filing)  # fail before the reading, not after it
    with workshop("index", settings.jobs) as (path, db):
        if settings.used_in:
            holdings.read(db, settings, report)
        load(db, batches, settings, report, detailed=scope.complete)
        derive(db, scope, settings, report)
        with closing(Store(db, Location(path, scope, settings.filing))) as store:
            yield store


def load(
    db: Database,
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    detailed: bool = False,
    inspect: rows.Inspector | None = None,
    claim: Callable[[Notice], None] | None = None,
) -> None:
    """Store the current version of each record, and link its tracings."""
    job = partial(rows.make_rows, work_folder(db), detailed, inspect)
    for done, made in intake(batches, job, settings, report, claim):
        rows.store_rows(db, done, made)
    report.progress("Linking", 0, None, "")
    versions.settle(db, settings.keep_duplicates, report)
    linking.link(db)


def derive(db: Database, scope: Scope, settings: Settings, report: Report) -> None:
    if settings.used_in:
        holdings.match(db)
    report.progress("Filing", 0, None, "")
    if scope.reciprocals:
        merging.note_stated(db)
    merging.file_entries(db, scope, settings.hide, bool(settings.used_in))
    if scope.complete:
        retired.retire_numbers(db)
    db.commit()
