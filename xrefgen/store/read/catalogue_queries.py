"""The headings in a catalogue, and the authority records that each may mean."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from msgspec import json

from xrefgen.filing.catalogue_headings import HeadingUse
from xrefgen.filing.keys import Key
from xrefgen.filing.normalise import BOUNDARY, coding_of, matching_form
from xrefgen.marc.reader import Origin
from xrefgen.report import RecordLocation
from xrefgen.store.build import linking
from xrefgen.store.connection import Database, storable
from xrefgen.store.encoding import LIST, to_json
from xrefgen.tracing.models import Identifier

_EXAMPLES = 5  # control numbers
_NEAR = 200  # headings on each side of one, among which a near match is looked for


class ComparisonForm(NamedTuple):
    kinds: tuple[str, ...]  # that it may be established as
    vocabulary: str
    forms: tuple[str, ...]  # by subfield
    codes: str
    identifiers: tuple[Identifier, ...]


class CatalogueHeading(NamedTuple):
    compared: ComparisonForm
    text: str
    tag: str
    place: RecordLocation  # of its first title
    titles: set[int]
    ids: list[str]


class Candidate(NamedTuple):
    key: Key
    vocabulary: str
    status: str  # "variant" where the heading is only traced
    n: int


def row(title: int, use: HeadingUse, origin: Origin, id: str) -> tuple[Any, ...]:
    forms = matching_form(use.heading.parts).split(BOUNDARY)
    kinds = dict.fromkeys(kind for kind, _ in use.whole)
    compared = (list(kinds), use.vocabulary, forms, coding_of(use.heading.parts), use.identifiers)
    return title, to_json(compared), use.heading.text, use.tag, storable(origin[0]), origin[1], id


class CatalogueQueries:
    def __init__(self, db: Database) -> None:
        self._db = db
        linking.index_numbers(db)
        db.executescript("""
        CREATE INDEX work.record_form ON record (kind, match);
        CREATE INDEX work.variant_form ON edge (match) WHERE type = 'see';
        CREATE INDEX work.form_match ON form (match);
        CREATE INDEX work.merged_number_record ON number (n);
        """)

    def vocabularies(self) -> set[tuple[str, str]]:
        """Each kind of heading that the input establishes, with its vocabulary."""
        query = "SELECT DISTINCT kind, vocabulary FROM record WHERE status = 'established'"
        return set(self._db.execute(query))

    def headings(self) -> Iterator[CatalogueHeading]:
        query = f"""SELECT heading, text, tag, file, position, id, min(title),
        json_group_array(title),
            group_concat(nullif(id, ''), '{LIST}') FROM catalogued GROUP BY heading"""
        for packed, text, tag, file, position, id, _, titles, ids in self._db.execute(query):
            examples = list(dict.fromkeys(ids.split(LIST)))[:_EXAMPLES] if ids else []
            compared, place = (
                json.decode(packed, type=ComparisonForm),
                RecordLocation(file, position, id or None),
            )
            yield CatalogueHeading(compared, text, tag, place, set(json.decode(titles)), examples)

    def _candidates(self, query: str, *values: Any) -> list[Candidate]:
        return [Candidate(*each) for each in self._db.execute(query, values)]

    def numbered(self, kind: str, cited: Iterable[Identifier]) -> list[Candidate]:
        return [
            found
            for numbers in ("number", "merged_number")
            for each in cited
            for found in self._candidates(
                f"""SELECT r.key, r.vocabulary, r.status, r.n
                FROM (SELECT ?1 AS number, ?2 AS organisation) u
                {linking.cites_sql("u", numbers, "?3")}""",
                *each,
                kind,
            )
        ]

    def with_form(self, kind: str, form: str) -> list[Candidate]:
        return self._candidates(
            """SELECT key, vocabulary, status, n FROM record WHERE kind = ?1 AND match = ?2
            UNION SELECT key, vocabulary, status, n FROM form f CROSS JOIN record USING (n)
            WHERE f.match = ?2 AND kind = ?1
            UNION SELECT r.key, vocabulary, 'variant', n FROM edge e CROSS JOIN record r USING (n)
            WHERE e.type = 'see' AND e.match = ?2 AND e.kind = ?1 AND r.status = 'established'""",
            kind,
            form,
        )

    def successors(self, n: int) -> list[Key]:
        """The headings that a deleted or a reference record sends a reader to."""
        query = """SELECT l.key FROM edge e JOIN link l ON l.edge = e.rowid
        WHERE e.kind = '' AND e.n = ?1 AND e.hidden = ''
        UNION SELECT r.key FROM number k JOIN merged_number m USING (number, organisation)
        JOIN record r ON r.n = m.n WHERE k.n = ?1 AND r.status = 'established'"""
        return [key for (key,) in self._db.execute(query, (n,))]

    def near(self, kind: str, form: str) -> list[tuple[str, Key, str]]:
        """The form, key and vocabulary of each established heading that files near it."""
        query = f"""SELECT match, key, vocabulary FROM record INDEXED BY record_form
        WHERE kind = ? AND match {{}} ? AND status = 'established' ORDER BY match {{}} LIMIT
        {_NEAR}"""
        sides = (query.format(*side) for side in ((">=", ""), ("<", "DESC")))
        return [each for side in sides for each in self._db.execute(side, (kind, form))]
