"""Build the search tables during `check`, when one of the checks needs to search."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.build.search_tables import count_languages, fill_search_tables
from xrefgen.store.build.steps import make_entries
from xrefgen.store.connection import Database, file_of
from xrefgen.store.models import Scope
from xrefgen.store.read.index_reader import IndexLocation, Store
from xrefgen.store.schema import create_tables

_SCOPE = Scope(complete=True, searchable=True)


@contextmanager
def searchable_index(db: Database, settings: Settings, report: Report) -> Iterator[Store]:
    """File and index the records in a work database. This changes their keys, so it comes last."""
    create_tables(db, "index", "search")
    make_entries(db, _SCOPE, settings, report)
    count_languages(db, db)
    with closing(Store(db, IndexLocation.of(file_of(db, "main"), _SCOPE, settings))) as store:
        report.progress("Indexing words", 0, None, "")
        store.known_counts = fill_search_tables(store, settings.jobs)
        yield store
