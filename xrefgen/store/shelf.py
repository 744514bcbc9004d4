"""The records of the files given to `serve`, kept on disk to be searched and opened."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from xrefgen.filing.normalise import search_form
from xrefgen.filing.selection import own_headings
from xrefgen.intake import Item, intake
from xrefgen.marc import notation
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import Record
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.database import workshop
from xrefgen.tracing.model import plain
from xrefgen.tracing.text import visible

_SHOWN = 20


def typed(record: Record) -> str:
    """A record as the editor holds it."""
    return "\n".join(map(visible, notation.write(record).split("\n")))


class Shelf:
    def __init__(self, path: Path) -> None:
        self._path = path

    def search(self, text: str) -> list[dict[str, Any]]:
        """By the start of a heading, a variant or a control number."""
        form = search_form(text)
        query = """SELECT n, heading, id, name FROM name JOIN record USING (n)
        WHERE form >= ?1 AND form < ?1 || char(1114111) ORDER BY form LIMIT 500"""
        found: dict[int, dict[str, Any]] = {}
        with closing(sqlite3.connect(self._path)) as db:
            for n, heading, id, name in db.execute(query, (form,)):
                found.setdefault(n, {"n": n, "heading": heading, "id": id, "matched": name})
        return list(found.values())[:_SHOWN]

    def record(self, n: int) -> str | None:
        with closing(sqlite3.connect(self._path)) as db:
            row = db.execute("SELECT text FROM record WHERE n = ?", (n,)).fetchone()
        return str(row[0]) if row else None


@contextmanager
def open_shelf(batches: Iterable[Batch], settings: Settings, report: Report) -> Iterator[Shelf]:
    with workshop("shelf") as (path, db):
        for _, (records, names) in intake(batches, _rows, settings, report):
            db.executemany("INSERT INTO main.record VALUES (?, ?, ?, ?)", records)
            db.executemany("INSERT INTO name VALUES (?, ?, ?)", names)
        db.executescript("CREATE INDEX name_form ON name (form)")
        yield Shelf(path)


def _rows(items: Iterator[Item], settings: Settings) -> tuple[list[Any], list[Any]]:
    records, names = [], []
    for n, record, authority in items:
        records.append((n, plain(authority.heading.text), authority.id, typed(record)))
        texts = [*(plain(heading.text) for heading in own_headings(authority)), authority.id]
        names += [(search_form(text), text, n) for text in texts if text]
    return records, names
