"""Open a .xref file: verify it, read its records, and tell whether its cache can be used."""

import re
import shutil
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.lookup_hashes import Role
from xrefgen.reading.reader import Batch
from xrefgen.search.record_selection import Selection
from xrefgen.store.connection import (
    Damaged,
    Database,
    file_identity,
    has_rows,
    open_read_only,
    select_column,
    translate_database_errors,
)
from xrefgen.store.schema import create_tables
from xrefgen.store.xref import file_format, source_records
from xrefgen.store.xref.file_format import AUTHORITIES, TITLES
from xrefgen.store.xref.index_settings import IndexSettings
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.public_notes import PUBLIC_NOTES

# Raise it whenever the same records and settings would give other rows.
CACHE_VERSION = 8


class StoredIndex:
    """An open .xref file. Only tables that are exactly ours are read, so nothing in it can run."""

    def __init__(self, path: Path, name: str, *, copy: bool = False) -> None:
        """Open the file at `path`, which messages call `name`.

        With `copy`, a temporary copy is read, so that the file itself is not held open.
        """
        self.path = path
        self.name = name
        self.identity = file_identity(path)
        self.has_damaged_cache = False  # until `verify` finds otherwise
        file_format.check_header(path, name)
        with translate_database_errors(name), ExitStack() as stack:
            self._open_path = (
                self._copy_to(stack.enter_context(temporary_folder())) if copy else path
            )
            self.db = stack.enter_context(closing(open_read_only(self._open_path)))
            self._read_about()
            self._stack = stack.pop_all()

    def _copy_to(self, folder: Path) -> Path:
        try:
            copy = shutil.copyfile(self.path, folder / "copy")
        except OSError as error:
            raise Error(
                f"{self.name}: it cannot be copied to {folder.parent} ({error.strerror})."
            ) from None
        self.check_unchanged()
        return copy

    def _read_about(self) -> None:
        try:
            schema = _schema_of(self.db)
        except UnicodeDecodeError:  # SQLite's own message quotes the damaged statement
            raise Damaged from None
        if not schema >= _our_schema("file_format"):
            raise Damaged
        about = file_format.read_about(self.db)
        self.index_settings = IndexSettings.from_json(about.settings)
        self.counts = Counter(about.counts)
        self.catalogue_checksums = about.catalogue
        self.given_checksums = about.given
        self.schemes = {scheme.title: scheme for scheme in about.schemes}
        has_our_cache = schema == _our_schema("file_format", "index", "search", "catalogue")
        self._stamp = about.derivation if has_our_cache else None

    def close(self) -> None:
        self._stack.close()

    def verify(self) -> None:
        """Compare the whole file with its checksums, if it has any.

        Raise `Error` if its records or settings are damaged. If only the cache is, stop using that.
        """
        expected = file_format.read_checksums(self._open_path)
        if expected is None or expected.database == file_format.database_checksum(self._open_path):
            return
        self.check_unchanged()
        with translate_database_errors(self.name):
            if expected.records != file_format.records_checksum(self.db):
                raise Damaged
        self.has_damaged_cache = True
        self._stamp = None

    def refuse_damage(self) -> None:
        self.verify()
        if self.has_damaged_cache:
            raise Error(f"{self.name}: its cache is damaged, which xrefgen build can repair.")

    def check_unchanged(self) -> None:
        if file_identity(self.path) != self.identity:
            raise Error(f"{self.name}: it was replaced while it was being read. Run this again.")

    @property
    def _has_record_hashes(self) -> bool:
        """Say whether its records can be found without reading them all."""
        return isinstance(self._stamp, list) and self._stamp[:1] == [CACHE_VERSION]

    @property
    def is_current(self) -> bool:
        """Say whether its entries are those that this version of xrefgen would build."""
        return self._stamp == cache_stamp(self.index_settings.filing)

    def records(self, selection: Selection | None = None) -> Iterator[Batch]:
        with translate_database_errors(self.name):
            if selection and self._has_record_hashes and (hashes := selection.hashes()):
                seqs = source_records.find_by_hashes(self.db, hashes, Role.NAMED)
                sources = source_records.read_each(self.db, seqs)
            else:
                sources = source_records.read_all(self.db, AUTHORITIES)
            yield from source_records.as_batches((source.text for source in sources), self.name)

    def titles(self) -> Iterator[Batch] | None:
        """Read its bibliographic records, or return None if it was built without a catalogue."""
        with translate_database_errors(self.name):
            return self._read_titles() if has_rows(self.db, TITLES) else None

    def _read_titles(self) -> Iterator[Batch]:
        with translate_database_errors(self.name):
            sources = source_records.read_all(self.db, TITLES)
            yield from source_records.as_batches((source.text for source in sources), self.name)


def cache_stamp(filing: str | None) -> list[object]:
    """List what the cache depends on, besides the records and the settings."""
    return [CACHE_VERSION, filing_for(filing).version, sorted(PUBLIC_NOTES)]


def _schema_of(db: Database) -> set[str]:
    """Return the statements that made a database, without their comments and spaces."""
    statements = select_column(
        db, "SELECT CAST(sql AS TEXT) FROM sqlite_master WHERE sql IS NOT NULL"
    )
    return {"".join(re.sub("-- .*", "", statement).split()) for statement in statements}


def _our_schema(*groups: str) -> set[str]:
    with closing(sqlite3.connect(":memory:")) as db:
        create_tables(db, *groups)
        return _schema_of(db)
