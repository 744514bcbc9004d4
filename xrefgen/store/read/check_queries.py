"""The questions that `check` asks of linked records, and the findings that it keeps."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple

from xrefgen.filing.keys import Key
from xrefgen.report import RecordLocation
from xrefgen.store import encoding
from xrefgen.store.build import entry_table, linking
from xrefgen.store.build.linking import unbounded_sql
from xrefgen.store.build.parallel import filled_alongside
from xrefgen.store.connection import Database, has_rows, storable, work_database
from xrefgen.store.encoding import gloss_sql, unpack_gloss
from xrefgen.store.models import IndexedReference
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.models import ReferenceDetails


class Fault(NamedTuple):
    code: str
    severity: str
    tag: str
    message: str  # what is wrong, then how to mend it
    n: int = 0  # its record's number in the input, where the store found it


class Tracing(NamedTuple):
    """A heading in a record, and what a question found out about it."""

    n: int
    tag: str  # "" for the record's own heading
    key: Key
    other_id: str | None = None  # of a record that has the heading
    field: int = 0
    relation: str = ""
    own: Key = Key("")


class TargetCounts(NamedTuple):
    records: int
    headings: int  # that they refer to
    missing: int


_FIRST = """(
    SELECT min(n) FROM record o WHERE o.match = t.match AND o.kind = t.kind
    AND o.vocabulary = t.vocabulary AND o.status = 'established' AND {}
    AND (SELECT codes FROM coding WHERE n = o.n AND field = -1)
        IS (SELECT codes FROM coding WHERE n = t.n AND field = {})
)"""
_BY_MATCH = """CREATE INDEX IF NOT EXISTS work.record_match ON record (match, kind, vocabulary)
WHERE status = 'established'"""

_LIKE_ITS_HEADING = """SELECT e.n, tag, e.key FROM edge e CROSS JOIN record r ON r.n = e.n
WHERE e.match = r.match AND e.kind = r.kind AND hidden IN ('', 'same_text') AND tag <> '880'"""

# A suppressed 5XX often traces a heading that was never established. A 665 is prose.
_NEEDED = f"""FROM tie t WHERE type IN ('see_also', 'mention') AND status <> 'deleted'
AND match <> '' AND hidden <> 'suppressed' AND tag NOT IN ('665', '880')
AND NOT coalesce({gloss_sql("details", "one_way")}, 0)"""
_FOUND = "linked AND other NOT IN (SELECT key FROM record WHERE status = 'unestablished')"
_TARGETS = f"""
INSERT INTO target SELECT n, field, tag, kind, traced, other, {unbounded_sql("match")}
{_NEEDED} AND NOT ({_FOUND});

INSERT INTO gone SELECT id, kind, {unbounded_sql("match")} FROM record WHERE status = 'deleted';
CREATE INDEX work.gone_form ON gone (form);
"""


class CheckQueries:
    def __init__(self, db: Database) -> None:
        self.db = db

    def _tracings(self, query: str) -> Iterator[Tracing]:
        return (Tracing(*row) for row in self.db.execute(query))

    def duplicate_headings(self) -> Iterator[Tracing]:
        self.db.execute(_BY_MATCH)
        return self._tracings(f"""SELECT t.n, '', t.key, r.id FROM record t
        JOIN record r ON r.n = {_FIRST.format("o.n < t.n", -1)} WHERE t.status = 'established'""")

    def established_variants(self) -> Iterator[Tracing]:
        """One with an instruction, such as "For subject entries search under", is meant."""
        self.db.execute(_BY_MATCH)
        return self._tracings(f"""SELECT t.n, t.tag, t.traced, r.id FROM tie t
        JOIN record r ON r.n = {_FIRST.format("o.key <> t.own", "t.field")}
        WHERE t.type = 'see' AND t.hidden = '' AND t.kind <> '' AND t.relation <> 'instruction'""")

    def missing_reciprocals(self) -> Iterator[Tracing]:
        """Not broader terms, which LC records one way; nor labels, which lead both ways."""
        entry_table.note_stated(self.db)
        return self._tracings("""SELECT n, tag, other, NULL, field, relation, own FROM tie t
        WHERE type = 'see_also' AND relation IN ('', 'earlier', 'later') AND linked AND NOT outward
          AND hidden = '' AND tag <> '880' AND own <> other
          AND NOT EXISTS (SELECT * FROM stated WHERE source = t.own AND target = t.other)""")

    def variants_like_their_heading(self) -> Iterator[Tracing]:
        return self._tracings(f"""{_LIKE_ITS_HEADING} AND type = 'see'
        AND (SELECT codes FROM coding WHERE n = e.n AND field = -1)
            IS (SELECT codes FROM coding WHERE n = e.n AND field = e.field)""")

    def tracings_of_own_heading(self) -> Iterator[Tracing]:
        """One with a $0 may mean a namesake."""
        return self._tracings(f"""{_LIKE_ITS_HEADING} AND type = 'see_also'
        AND NOT EXISTS (SELECT * FROM cited c WHERE c.n = e.n AND c.key = e.key)""")

    def tracings_citing_own_record(self) -> Iterator[Tracing]:
        return self._tracings("""SELECT DISTINCT n, tag, other FROM tie t
        WHERE type = 'see_also' AND own = other AND hidden IN ('', 'same_text')
        AND EXISTS (SELECT * FROM cited c WHERE c.n = t.n AND c.key = t.traced)
        AND (SELECT count(*) FROM record WHERE key = t.own) = 1""")

    def needs(self, least_share: float) -> TargetCounts:
        """The headings are counted only until the missing ones are less than this share."""
        self.db.executescript(_TARGETS)
        query = "SELECT (SELECT count(*) FROM record), count(DISTINCT other) FROM target"
        records, missing = self.db.execute(query).fetchone()
        found = f"SELECT count(*) FROM (SELECT DISTINCT other {_NEEDED} AND {_FOUND} LIMIT ?)"
        (enough,) = self.db.execute(found, (int(missing / least_share) + 1,)).fetchone()
        return TargetCounts(records, enough + missing, missing)

    def missing_targets(self) -> Iterator[Tracing]:
        """After `needs`. Those that were deleted have the `other_id`."""
        if has_rows(self.db, "record WHERE status = 'deleted'"):
            linking.index_numbers(self.db)
        return self._tracings(f"""SELECT DISTINCT t.n, t.tag, t.traced, coalesce(
            (SELECT min(r.id) FROM cited c {linking.cites_sql("c", "number", "t.kind")}
             WHERE c.n = t.n AND c.key = t.traced AND r.status = 'deleted'),
            (SELECT min(id) FROM gone g WHERE g.form = t.form AND t.kind IN ('', g.kind))
        ), CASE t.kind WHEN '' THEN t.field ELSE 0 END FROM target t""")

    def without_664(self) -> Iterator[Tracing]:
        """The 664 that $w/3 "b" promises is in the variant's own reference record."""
        return self._tracings("""SELECT n, tag, other FROM tie t
        WHERE hidden = 'field_664' AND status <> 'deleted'
        AND n NOT IN (SELECT n FROM edge WHERE tag = '664')
        AND match NOT IN (SELECT r.match FROM edge JOIN record r USING (n) WHERE tag = '664')""")

    def references_to(self, key: Key) -> Iterator[tuple[Key, IndexedReference]]:
        """Those that other records make to or from this heading, each with its source."""
        query = f"""SELECT source, {encoding.REFERENCE_SQL} FROM (
            SELECT *, {encoding.STATED} AS part,
                CASE WHEN outward THEN own ELSE other END AS source,
                CASE WHEN outward THEN other ELSE own END AS target
            FROM tie WHERE type <> 'mention' AND hidden = '' AND (n, field) IN (
                SELECT n, field FROM tie WHERE other = ?1 AND own <> ?1 AND status <> 'deleted'
            )
        ) f ORDER BY source"""
        for source, item in self.db.execute(query, (key,)):
            yield source, encoding.references(item, encoding.STATED)[0]

    def note(self, n: int, field: int) -> ReferenceDetails:
        query = "SELECT max(details) FROM edge WHERE kind = '' AND n = ? AND field = ?"
        return unpack_gloss(self.db.execute(query, (n, field)).fetchone()[0])

    def hierarchy_links(self) -> Iterator[tuple[int, int, int]]:
        """A term, its broader term and the step between, by number, which keeps them small."""
        self.db.execute("""INSERT INTO step
        SELECT parent, child, n, tag FROM parentage WHERE parent <> child""")
        self.db.execute("""INSERT INTO term
        SELECT parent FROM step INTERSECT SELECT child FROM step ORDER BY 1""")
        return self.db.execute("""SELECT c.rowid, p.rowid, min(s.rowid) FROM step s
        JOIN term c ON c.key = s.child JOIN term p ON p.key = s.parent
        GROUP BY 1, 2 ORDER BY 1, 2""")

    def step(self, number: int) -> Tracing:
        return next(self._tracings(f"SELECT n, tag, parent FROM step WHERE rowid = {number}"))

    def term(self, number: int) -> Key:
        return Key(self.db.execute("SELECT key FROM term WHERE rowid = ?", (number,)).fetchone()[0])

    def keep(self, faults: Iterable[Fault]) -> None:
        self.db.executemany("INSERT INTO finding VALUES (?5, ?1, ?2, ?3, ?4)", faults)

    def alongside(self, check: Callable[["CheckQueries"], None]) -> AbstractContextManager[None]:
        """Keep faults on a second core, where `check` may ask only what needs no new index."""
        return filled_alongside(
            self.db, "finding", lambda db: check(CheckQueries(db)), scratch=("step", "term")
        )

    def save_location(self, n: int, place: RecordLocation) -> None:
        values = (n, storable(place.file), *place[1:])
        self.db.execute("INSERT OR IGNORE INTO headless VALUES (?, ?, ?, ?)", values)

    def findings(self) -> Iterator[tuple[RecordLocation, Key | None, Fault]]:
        """In the order of the input, each with its record's heading."""
        for _, file, position, id, key, dialect, code, severity, tag, message in self.db.execute("""
        SELECT DISTINCT f.n, coalesce(h.file, b.file),
               coalesce(h.position, b.position + f.n - b.n), coalesce(r.id, h.id), r.key,
               (SELECT name FROM dialect WHERE n = f.n),
               code, severity, tag, message
        FROM finding f LEFT JOIN headless h ON h.n = f.n
        LEFT JOIN run b ON b.n = (SELECT max(n) FROM run WHERE n <= f.n)
        LEFT JOIN record r ON r.n = f.n
        ORDER BY f.n, tag, code, message"""):
            said = DIALECTS[dialect].speak(message) if dialect else message
            yield RecordLocation(file, position, id or None), key, Fault(code, severity, tag, said)


@contextmanager
def open_check_queries(threads: int) -> Iterator[CheckQueries]:
    with work_database(threads) as (_, db):
        yield CheckQueries(db)
