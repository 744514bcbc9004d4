"""Reading a built index: its entries, section by section, in any process."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.order import subdivisions_of
from xrefgen.marc.record import new
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.database import has_table, unpack, unpack_gloss
from xrefgen.store.merging import LISTING
from xrefgen.tracing.details import Details
from xrefgen.tracing.model import HEADING, LINE, NO_GLOSS, SUBDIVISION, Gloss
from xrefgen.workers import WORTH_A_POOL, ordered_map

Task = TypeVar("Task")
Result = TypeVar("Result")

SECTION_ROWS = 5000

# A reference as filed: type, relation or "", gloss, and the keys of the headings it leads to.
# A complex one has a key for each of its headings and lines: "" for a line that is no heading.
Filed = tuple[str, str, Gloss, tuple[str, ...]]


class Entry(NamedTuple):
    key: str
    references: list[Filed]


class Stored(NamedTuple):
    """A record behind an entry. There are several where a file has a heading twice."""

    id: str
    organisation: str
    superseded: bool
    vocabulary: str
    details: Details


class Section(NamedTuple):
    """Whole entries, as a range of rows."""

    start: int
    end: int


class Reader:
    """Looks things up in an index. Each process opens its own."""

    def __init__(self, db: sqlite3.Connection, settings: Settings) -> None:
        self.db = db
        self.settings = settings
        self.letter = filing_for(settings.filing).letter
        # The upper terms of a hierarchy are asked for again and again.
        self.parents = lru_cache(maxsize=20_000)(self._parents)

    def _parents(self, key: str) -> list[str]:
        """Needs `hierarchy.make_tree`."""
        rows = self.db.execute("SELECT parent FROM tree WHERE child = ? ORDER BY parent", (key,))
        return [parent for (parent,) in rows]

    def entries(self, section: Section) -> list[Entry]:
        entries: list[Entry] = []
        last = ""
        references: list[Filed]
        rows = self.db.execute("SELECT * FROM filed WHERE rowid >= ? AND rowid < ?", section)
        for key, type, relation, packed, target, n, field in rows.fetchall():
            if key != last:
                last, references = key, []
                entries.append(new(Entry, (key, references)))
            if type != LISTING:
                gloss = unpack_gloss(packed) if packed else NO_GLOSS
                references.append(
                    (
                        type,
                        relation,
                        gloss,
                        (target,) if target else self.mentioned(n, field, gloss),
                    )
                )
        return entries

    def mentioned(self, n: int, field: int, gloss: Gloss) -> tuple[str, ...]:
        """The keys of the headings in one of a record's complex references."""
        rows = self.db.execute(
            """SELECT e.key, l.key FROM edge e LEFT JOIN link l ON l.edge = e.rowid
            WHERE e.kind = '' AND e.type = 'mention' AND e.n = ? AND e.field = ?""",
            (n, field),
        )
        found = {keys.text_of(written): (written, linked) for written, linked in rows}
        return tuple(
            found[text][1] or (found[text][0] if role == HEADING else "")
            for role, text in gloss.parts
            if role in (HEADING, LINE)
        )

    def key_before(self, section: Section) -> str:
        row = self.db.execute("SELECT key FROM filed WHERE rowid = ?", (section.start - 1,))
        return str((row.fetchone() or [""])[0])

    def id(self, key: str) -> str | None:
        query = "SELECT min(id) FROM record WHERE key = ? AND id <> '' AND status <> 'deleted'"
        id: str | None = self.db.execute(query, (key,)).fetchone()[0]
        return id

    def records(self, key: str) -> list[Stored]:
        query = """SELECT id, organisation, superseded, vocabulary, details FROM record
        WHERE key = ? AND status <> 'deleted'"""
        rows = sorted(self.db.execute(query, (key,)), key=_precedence)
        return [
            Stored._make((*row, Details(*unpack(more)) if more else Details()))
            for *row, more in rows
        ]

    def first_number(self, key: str) -> tuple[str, str, bool] | None:
        """How the first of `records` begins, if the heading is listed. Needs `enable_look_up`."""
        query = (
            "SELECT id, organisation, superseded FROM entry JOIN record USING (key) WHERE key = ?"
        )
        return min(self.db.execute(query, (key,)), key=_precedence, default=None)

    def is_listed(self, key: str) -> bool:
        """Whether a heading has an entry. Needs `Index.enable_look_up`."""
        return self.db.execute("SELECT 1 FROM entry WHERE key = ?", (key,)).fetchone() is not None

    def subdivided(self, key: str) -> list[str]:
        """The listed headings that are this one with subdivisions. Needs `Index.enable_look_up`."""
        form, start = key.partition(keys.SEPARATOR)[0], keys.text_of(key) + SUBDIVISION
        rows = self.db.execute(
            "SELECT key FROM entry WHERE key > ? AND key < ?", subdivisions_of(form)
        )
        return [
            each
            for (each,) in rows
            if keys.has_record(each) and keys.text_of(each).startswith(start)
        ]

    def titles(self, key: str) -> int | None:
        if not self.settings.used_in:
            return None
        row = self.db.execute("SELECT titles FROM held WHERE key = ?", (key,)).fetchone()
        return int(row[0]) if row else 0


class Index(Reader):
    """A built index, which lasts as long as the `build_index` block that made it."""

    def __init__(
        self, path: Path, db: sqlite3.Connection, settings: Settings, report: Report
    ) -> None:
        super().__init__(db, settings)
        self.path = path
        self.report = report
        self.rows: int = db.execute("SELECT coalesce(max(rowid), 0) FROM filed").fetchone()[0]
        self.running = ExitStack()  # workers, which must let go of the file before it is removed

    def sections(self) -> Iterator[Section]:
        start = 1
        while start <= self.rows:
            last = start + SECTION_ROWS - 1
            row = self.db.execute(
                """SELECT rowid FROM filed WHERE rowid > ?1
                AND key <> (SELECT key FROM filed WHERE rowid = ?1) LIMIT 1""",
                (last,),
            ).fetchone()
            end = row[0] if row else self.rows + 1
            yield Section(start, end)
            start = end

    def map(self, work: Callable[[Reader, Section], Result]) -> Iterator[Result]:
        """Do some work on each section, in order, in worker processes if there is enough of it."""
        return self.map_over(work, list(self.sections()))

    def map_over(
        self, work: Callable[[Reader, Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        """As `map`, for a caller with its own way of dividing the index."""
        self.db.commit()
        results: Iterator[Result] = (work(self, task) for task in tasks)
        if self.settings.jobs > 1 and len(tasks) >= WORTH_A_POOL and self.rows > 2 * SECTION_ROWS:
            shared = partial(_in_worker, self.path, self.settings, work)
            results = self.running.enter_context(
                closing(ordered_map(shared, tasks, self.settings.jobs))
            )
        for done, result in enumerate(results, 1):
            self.report.progress("Writing", self.rows * done // len(tasks), self.rows, "references")
            yield result

    def enable_look_up(self) -> None:
        """Make entries findable by key, which only output with links needs."""
        if not has_table(self.db, "entry"):
            self.db.executescript("""
            CREATE TABLE entry (key PRIMARY KEY, start) WITHOUT ROWID;
            INSERT OR IGNORE INTO entry SELECT key, rowid FROM filed ORDER BY rowid;
            """)

    def letters(self) -> list[str]:
        self.enable_look_up()
        firsts = self.db.execute("SELECT DISTINCT substr(key, 1, 1) FROM entry ORDER BY 1")
        return list(dict.fromkeys(self.letter(first) for (first,) in firsts))

    def counts(self) -> dict[str, int]:
        self.enable_look_up()
        entries = established = 0
        for (key,) in self.db.execute("SELECT key FROM entry"):
            entries += 1
            established += keys.is_established(key)
        (references,) = self.db.execute(
            """SELECT count(*) FROM (SELECT DISTINCT key, type, relation, gloss, target FROM filed
            WHERE type IN ('see', 'see_also', 'note'))"""
        ).fetchone()
        return {"entries": entries, "established": established, "references": references}


def _precedence(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """A current version before an older one, and a record with a number before one without."""
    return row[2], not row[0], row


@lru_cache(maxsize=1)
def _worker_reader(path: Path, settings: Settings) -> Reader:
    """Kept open, with its cache warm, until the worker ends."""
    db = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, timeout=600)
    db.executescript("PRAGMA cache_size = -32000; BEGIN")  # one lock, not one for each query
    return Reader(db, settings)


def _in_worker(
    path: Path, settings: Settings, work: Callable[[Reader, Task], Result], task: Task
) -> Result:
    return work(_worker_reader(path, settings), task)
