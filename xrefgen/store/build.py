"""The steps from batches of records to an index."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path

from xrefgen.filing.collation import filing_for
from xrefgen.intake import Notice, intake
from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store import given, holdings, leads, linking, merging, retired, rows, terms, versions
from xrefgen.store.alongside import filled_alongside
from xrefgen.store.database import Database, create, take_part, work_folder, workshop
from xrefgen.store.model import Scope
from xrefgen.store.queries import Location, Store


@contextmanager
def build_index(
    batches: Iterable[Batch],
    scope: Scope,
    settings: Settings,
    report: Report,
    titles: Iterable[Batch] | None = None,
    path: Path | None = None,
) -> Iterator[Store]:
    """An index with no more in it than `scope` asks for, in a temporary file or at `path`.

    With `titles`, it has only what leads to the headings that those bibliographic records use.
    """
    filing_for(settings.filing)  # fail before the reading, not after it
    with workshop(settings.jobs, path) as (path, db):
        create(db, "index", *["finding"] * scope.findable, *["given"] * scope.kept)
        if titles is not None:
            holdings.read(db, titles, scope.kept, settings, report)
        load(db, batches, scope, settings, report)
        if scope.kept:
            given.keep(db)
        with filled_alongside(db, "handle", given.keep_handles) if scope.kept else nullcontext():
            derive(db, scope, settings, report, only_used=titles is not None)
        with closing(Store(db, Location.of(path, scope, settings))) as store:
            store.known_counts = arrange(store, settings, report)
            yield store


def load(
    db: Database,
    batches: Iterable[Batch],
    scope: Scope,
    settings: Settings,
    report: Report,
    inspect: rows.Inspector | None = None,
    claim: Callable[[Notice], None] | None = None,
) -> None:
    """Take in the current version of each record, and link its tracings."""
    job = partial(rows.make_rows, work_folder(db), scope, inspect)
    for _, part in intake(batches, job, settings, report, claim):
        take_part(db, part)
    report.progress("Linking", 0, None, "")
    versions.settle(db, settings.keep_duplicates, scope.kept, report)
    linking.link(db)
    if settings.prefer:
        terms.verify(db, settings, report)


def derive(
    db: Database, scope: Scope, settings: Settings, report: Report, only_used: bool = False
) -> None:
    """Make the entries."""
    if only_used:
        holdings.match(db)
    report.progress("Filing", 0, None, "")
    if scope.reciprocals:
        merging.note_stated(db)
    merging.file_entries(db, scope, settings.hide, only_used)
    if scope.complete:
        retired.retire_numbers(db)


def arrange(store: Store, settings: Settings, report: Report) -> Counter[str] | None:
    """Make the ways to the entries. Returns their counts, if it came by them."""
    scope, counts = store.location.scope, None
    if scope.findable:
        report.progress("Indexing words", 0, None, "")
        counts = leads.make_findable(store, settings.jobs)
    elif scope.complete:
        leads.paginate(store.db, store.letter)
    store.db.commit()
    return counts
