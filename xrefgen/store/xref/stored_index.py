"""A stored index: telling one from any other file, and what it says of itself."""

import json
import os
import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

from xrefgen.errors import Error
from xrefgen.filing import record_hashes
from xrefgen.filing.collation import filing_for
from xrefgen.marc.reader import Batch, NotMarc
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.connection import (
    Damaged,
    Database,
    create,
    file_identity,
    has_rows,
    read_only,
    translate_database_errors,
)
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.store.xref.index_settings import IndexSettings

APPLICATION_ID = int.from_bytes(b"XREF", "big")
FORMAT = 1  # of what was given
DERIVATION = 2  # of the rest. Raise it when the same records would give other rows.


class StoredIndex:
    """Only tables that are exactly ours are ever read, so nothing in the file can run."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name, self.identity = path, name, file_identity(path)
        _check_header(path, name)
        with translate_database_errors(name):
            self.db = read_only(path)
            try:
                self._read_about()
            except BaseException:
                self.db.close()
                raise

    def _read_about(self) -> None:
        schema = _statements(self.db)
        if not schema >= _ours("given"):
            raise Damaged
        about = {name: json.loads(text) for name, text in self.db.execute("SELECT * FROM about")}
        self.index_settings = IndexSettings.from_json(about["settings"])
        self.counts = Counter({name: int(count) for name, count in about["counts"].items()})
        self.catalogue = about["catalogue"]
        self._stamp = about["derivation"] if schema == _ours("given", "index", "finding") else None

    def close(self) -> None:
        self.db.close()

    def check_unchanged(self) -> None:
        if file_identity(self.path) != self.identity:
            raise Error(f"{self.name}: it was replaced while it was being read. Run this again.")

    @property
    def has_handles(self) -> bool:
        return isinstance(self._stamp, list) and self._stamp[:1] == [DERIVATION]

    @property
    def is_current(self) -> bool:
        return bool(self._stamp == _stamp(self.index_settings.filing))

    def records(self, selection: Selection | None = None) -> Iterator[Batch]:
        """With a selection, only those that it may take."""
        with translate_database_errors(self.name):
            wanted = selection.handles() if selection and self.has_handles else None
            kept: Iterable[record_blocks.Kept] = (
                record_blocks.chosen(
                    self.db, source_records.having(self.db, wanted, record_hashes.NAMED)
                )
                if wanted
                else record_blocks.every(self.db, "given")
            )
            yield from record_blocks.as_batches(kept, self.name)

    def titles(self) -> Iterator[Batch] | None:
        def read() -> Iterator[Batch]:
            with translate_database_errors(self.name):
                yield from record_blocks.as_batches(
                    record_blocks.every(self.db, "title"), self.name
                )

        with translate_database_errors(self.name):
            return read() if has_rows(self.db, "title") else None


def write_about(db: Database, settings: Settings, counts: Counter[str], catalogue: Any) -> None:
    about = {
        "settings": IndexSettings.of(settings)._asdict(),
        "derivation": _stamp(settings.filing),
        "counts": dict(sorted(counts.items())),
        "catalogue": catalogue,
    }
    rows = [(name, json.dumps(value)) for name, value in about.items()]
    db.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", rows)
    db.executescript(f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}")


def _stamp(filing: str | None) -> list[object]:
    return [DERIVATION, filing_for(filing).version]


def _check_header(path: Path, name: str) -> None:
    with path.open("rb") as file:
        header, size = file.read(100), os.fstat(file.fileno()).st_size

    def number(start: int, length: int = 4) -> int:
        return int.from_bytes(header[start : start + length], "big")

    if len(header) == 100 and number(68) != APPLICATION_ID:
        raise NotMarc("this is an SQLite database, but not an index that xrefgen built")
    if number(60) > FORMAT:
        raise Error(
            f"{name}: it is a stored index of format {number(60)}, from a later xrefgen."
            " Upgrade to open it."
        )
    if size < max(number(16, 2) * number(28), 512):
        raise Error(f"{name}: the stored index is cut short. Copy it again, or build it again.")


def _statements(db: Database) -> set[str]:
    found = db.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL")
    return {"".join(re.sub("-- .*", "", sql).split()) for (sql,) in found}


@cache
def _ours(*parts: str) -> set[str]:
    with closing(sqlite3.connect(":memory:")) as db:
        create(db, *parts)
        return _statements(db)
