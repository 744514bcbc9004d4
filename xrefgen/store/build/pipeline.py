"""The steps from batches of records to an index, in order."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path

from xrefgen.batch_interpreter import Notice, interpret_batches
from xrefgen.errors import Error
from xrefgen.filing.icu_collation import filing_for
from xrefgen.reading.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build.batch_rows import RecordChecker, import_batch_file, write_batch_rows
from xrefgen.store.build.catalogue_loading import load_catalogue
from xrefgen.store.build.catalogue_matching import (
    count_headings_without_record,
    list_catalogue_values,
    match_catalogue,
    match_collection,
    note_records_in_catalogue,
    save_catalogue,
    save_forms_to_search,
    save_usage,
    warn_of_lost_headings,
)
from xrefgen.store.build.entry_table import (
    fill_browse_pages,
    fill_entries,
    fill_stated_see_also,
    fill_stored_entries,
)
from xrefgen.store.build.linking import add_sql_functions, link_references
from xrefgen.store.build.local_term_rows import (
    check_local_terms,
    count_term_uses,
    merge_headings,
    term_uses,
)
from xrefgen.store.build.same_headings import disambiguate_headings, separate_namesakes
from xrefgen.store.build.search_tables import count_languages, fill_search_tables
from xrefgen.store.build.versions import RecordOrigins, settle_versions
from xrefgen.store.build.withdrawn_headings import fill_retired_numbers, fill_withdrawn_headings
from xrefgen.store.connection import (
    Database,
    file_of,
    has_rows,
    select_column,
    select_value,
    work_database,
    work_folder,
)
from xrefgen.store.index_types import Scope
from xrefgen.store.read.index_reader import IndexLocation, Store
from xrefgen.store.schema import create_tables
from xrefgen.store.xref.source_records import drop_superseded, save_numberings, save_record_hashes
from xrefgen.tracing.identifiers import URI

_SCOPE_FOR_CHECK = Scope(complete=True, searchable=True)
_VOCABULARIES = "SELECT DISTINCT vocabulary FROM record WHERE status = 'established'"


@contextmanager
def build_index(
    batches: Iterable[Batch],
    scope: Scope,
    settings: Settings,
    report: Report,
    titles: Iterable[Batch] | None = None,
    path: Path | None = None,
) -> Iterator[Store]:
    """Build an index with no more in it than `scope` asks for, in a temporary file or at `path`.

    With `titles`, it has only what leads to the headings that those bibliographic records use.
    """
    filing = filing_for(settings.filing)  # it fails before the reading, not after it
    if settings.titles and titles is None:
        raise Error("--titles needs the catalogue. Give its records with --used-in.")
    with work_database(settings.jobs, path) as db:
        create_tables(db, "index")
        if scope.searchable:
            create_tables(db, "search")
        if scope.stored:
            create_tables(db, "file_format")
        if titles is not None:
            load_catalogue(
                db, titles, settings, report, save=scope.stored, with_titles=settings.titles
            )
            list_catalogue_values(db)
            if scope.stored:
                save_catalogue(db)
            scope = scope._replace(variant_forms=True)
        load_records(db, batches, scope, settings, report)
        only_used = titles is not None
        if settings.titles:
            match_collection(db, filing, settings.prefer)
        elif only_used:
            match_catalogue(db)
            report.counts["without record"] = count_headings_without_record(db)
        if only_used:
            report.counts["used"] = select_value(db, "SELECT count(*) FROM used_heading")
            warn_of_lost_headings(db, report)
        if scope.stored:
            save_usage(db)
            count_term_uses(db, db)
        _prepare_entries(db, scope, settings, report, only_used)
        if scope.complete:
            count_languages(db, db)  # a static site has a search of its own, and needs them too
        vocabularies = list(select_column(db, _VOCABULARIES + " LIMIT 2"))
        location = IndexLocation.of(file_of(db, "main"), scope, settings, vocabularies)._replace(
            has_only_concepts=not has_rows(db, f"record WHERE organisation <> '{URI}'")
        )
        if scope.stored:
            drop_superseded(db)
            save_numberings(db)
            save_record_hashes(db)
            fill_stored_entries(db, scope, settings.hide, only_used)
        else:
            fill_entries(db, scope, settings.hide, only_used)
        with closing(Store(db, location)) as store:
            if scope.searchable:
                fill_search_tables(store, settings.jobs, report)
            if scope.complete:
                fill_browse_pages(db, store.letter)
            db.commit()
            yield store


@contextmanager
def stored_records(
    batches: Iterable[Batch], settings: Settings, report: Report
) -> Iterator[tuple[Database, list[str]]]:
    """Keep records as a stored index does, but with no entries. Yield their vocabularies too."""
    with work_database(settings.jobs) as db:
        create_tables(db, "index", "search", "file_format")
        load_records(db, batches, Scope(stored=True), settings, report)
        drop_superseded(db)
        save_record_hashes(db)
        yield db, list(select_column(db, _VOCABULARIES))


def load_records(
    db: Database,
    batches: Iterable[Batch],
    scope: Scope,
    settings: Settings,
    report: Report,
    check_record: RecordChecker | None = None,
    on_fault: Callable[[Notice], None] | None = None,
) -> None:
    """Load the current version of each record, and link its tracings.

    `check` gives `check_record`, which looks for faults in one record, and `on_fault`, which takes
    the faults that are met in reading.
    """
    write_rows = partial(write_batch_rows, work_folder(db), scope, check_record)
    origins = RecordOrigins()
    batches = origins.note(batches)
    first = list(islice(batches, 1))
    if first or not settings.titles:  # the index of a collection needs no authority records
        batches = chain(first, batches)
        for _, batch_file in interpret_batches(batches, write_rows, settings, report, on_fault):
            import_batch_file(db, batch_file)
    link_records(db, scope, settings, origins, report)
    if settings.prefer:
        check_local_terms(term_uses(db), db, settings, report)


def link_records(
    db: Database, scope: Scope, settings: Settings, origins: RecordOrigins, report: Report
) -> None:
    report.progress("Linking", 0, None, "")
    add_sql_functions(db)
    note_records_in_catalogue(db)
    settle_versions(db, settings.keep_duplicates, scope.stored, origins, report)
    merged_keys = merge_headings(db) if settings.prefer else set()
    separate_namesakes(db, merged_keys)
    link_references(db)


def make_entries(
    db: Database, scope: Scope, settings: Settings, report: Report, only_used: bool
) -> bool:
    """File the linked references as entries, and leave the work tables whole.

    Return whether what tells some headings apart depends on more than their own records.
    """
    depends_on_others = _prepare_entries(db, scope, settings, report, only_used)
    fill_entries(db, scope, settings.hide, only_used)
    return depends_on_others


@contextmanager
def searchable_index(db: Database, settings: Settings, report: Report) -> Iterator[Store]:
    """File and index the records in a work database. This changes their keys, so it comes last."""
    create_tables(db, "index", "search")
    make_entries(db, _SCOPE_FOR_CHECK, settings, report, only_used=False)
    count_languages(db, db)
    location = IndexLocation.of(file_of(db, "main"), _SCOPE_FOR_CHECK, settings)
    with closing(Store(db, location)) as store:
        fill_search_tables(store, settings.jobs, report)
        yield store


def _prepare_entries(
    db: Database, scope: Scope, settings: Settings, report: Report, only_used: bool
) -> bool:
    """Work out what the entries depend on, and fill the tables of what has no entry.

    With `only_used`, `used_heading` and `used_or_broader` must have been filled.
    """
    if only_used and scope.complete:
        save_forms_to_search(db)
    depends_on_others = disambiguate_headings(db, settings.hide_facts, only_used)
    report.progress("Filing", 0, None, "")
    if scope.reciprocals:
        fill_stated_see_also(db)
    if scope.complete:
        fill_retired_numbers(db)
        fill_withdrawn_headings(db)
    return depends_on_others
