"""The steps from batches of records to an index."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path

from xrefgen.batch_interpreter import Notice, interpret_batches
from xrefgen.filing.collation import filing_for
from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build import (
    batch_rows,
    catalogue_usage,
    entry_table,
    linking,
    local_terms,
    retired_numbers,
    search_tables,
    versions,
)
from xrefgen.store.build.parallel import filled_alongside
from xrefgen.store.connection import Database, create, take_part, work_database, work_folder
from xrefgen.store.models import Scope
from xrefgen.store.read.index_reader import IndexLocation, Store
from xrefgen.store.xref import source_records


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
    with work_database(settings.jobs, path) as (path, db):
        create(db, "index", *["finding"] * scope.findable, *["given"] * scope.kept)
        if titles is not None:
            catalogue_usage.load_catalogue(db, titles, scope.kept, settings, report)
        load(db, batches, scope, settings, report)
        if scope.kept:
            source_records.keep(db)
        with (
            filled_alongside(db, "handle", source_records.keep_handles)
            if scope.kept
            else nullcontext()
        ):
            derive(db, scope, settings, report, only_used=titles is not None)
        with closing(Store(db, IndexLocation.of(path, scope, settings))) as store:
            store.known_counts = arrange(store, settings, report)
            yield store


def load(
    db: Database,
    batches: Iterable[Batch],
    scope: Scope,
    settings: Settings,
    report: Report,
    inspect: batch_rows.Inspector | None = None,
    claim: Callable[[Notice], None] | None = None,
) -> None:
    """Take in the current version of each record, and link its tracings."""
    job = partial(batch_rows.make_rows, work_folder(db), scope, inspect)
    for _, part in interpret_batches(batches, job, settings, report, claim):
        take_part(db, part)
    report.progress("Linking", 0, None, "")
    versions.settle(db, settings.keep_duplicates, scope.kept, report)
    linking.link(db)
    if settings.prefer:
        local_terms.verify(db, settings, report)


def derive(
    db: Database, scope: Scope, settings: Settings, report: Report, only_used: bool = False
) -> None:
    """Make the entries."""
    if only_used:
        catalogue_usage.match(db)
    report.progress("Filing", 0, None, "")
    if scope.reciprocals:
        entry_table.note_stated(db)
    entry_table.file_entries(db, scope, settings.hide, only_used)
    if scope.complete:
        retired_numbers.retire_numbers(db)


def arrange(store: Store, settings: Settings, report: Report) -> Counter[str] | None:
    """Make the ways to the entries. Returns their counts, if it came by them."""
    scope, counts = store.location.scope, None
    if scope.findable:
        report.progress("Indexing words", 0, None, "")
        counts = search_tables.make_findable(store, settings.jobs)
    elif scope.complete:
        search_tables.paginate(store.db, store.letter)
    store.db.commit()
    return counts
