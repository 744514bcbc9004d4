"""For `check --used-in`: the headings in a catalogue, and the records that each may mean."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec import json

from xrefgen.filing.catalogue_headings import ComparisonForm
from xrefgen.filing.keys import Key
from xrefgen.report import RecordLocation
from xrefgen.store.build.linking import index_record_numbers
from xrefgen.store.connection import Database, select_column, select_named, select_rows
from xrefgen.tracing.models import Identifier

_MOST_EXAMPLES = 5  # control numbers
_MOST_NEIGHBOURS = 200  # headings on each side of one, among which a similar one is looked for


class CatalogueHeading(NamedTuple):
    comparison_form: ComparisonForm
    text: str
    tag: str
    location: RecordLocation  # of its first title
    titles: set[int]
    ids: list[str]  # of a few of them


class Candidate(NamedTuple):
    """An authority record that a heading in the catalogue may mean."""

    key: Key
    vocabulary: str
    status: str  # "variant" where the heading is only traced
    record_seq: int


class Neighbour(NamedTuple):
    """An established heading whose matching form sorts near another."""

    matching_form: str
    key: Key
    vocabulary: str


class CatalogueQueries:
    def __init__(self, db: Database) -> None:
        self._db = db
        index_record_numbers(db)
        db.executescript("""
            CREATE INDEX work.record_form ON record (kind, matching_form);
            CREATE INDEX work.variant_form ON reference (matching_form) WHERE type = 'see';
            CREATE INDEX work.other_form_form ON other_form (matching_form);
            CREATE INDEX work.record_number_record ON record_number (record_seq);
        """)

    def vocabularies(self) -> set[tuple[str, str]]:
        """Return each kind of heading that the input establishes, with its vocabulary."""
        query = "SELECT DISTINCT kind, vocabulary FROM record WHERE status = 'established'"
        return set(self._db.execute(query))

    def headings(self) -> Iterator[CatalogueHeading]:
        # With min(), SQLite takes the other columns from the row of the first title.
        query = """
            SELECT comparison_form, text, tag, file, position, id, min(title_seq),
                   json_group_array(title_seq) AS titles, json_group_array(id) AS ids
            FROM catalogue_heading GROUP BY comparison_form
        """
        for row in select_named(self._db, query):
            ids = dict.fromkeys(filter(None, json.decode(row["ids"])))
            yield CatalogueHeading(
                comparison_form=json.decode(row["comparison_form"], type=ComparisonForm),
                text=row["text"],
                tag=row["tag"],
                location=RecordLocation(
                    file=row["file"], position=row["position"], id=row["id"] or None
                ),
                titles=set(json.decode(row["titles"])),
                ids=list(ids)[:_MOST_EXAMPLES],
            )

    def by_number(self, kind: str, cited: Iterable[Identifier]) -> list[Candidate]:
        """List the records that the $0 of a heading of this kind cites."""
        query = """
            SELECT record.key, record.vocabulary, record.status, record.record_seq
            FROM record_number known CROSS JOIN record ON record.record_seq = known.record_seq
            WHERE known.number = :number
              AND is_same_number(:number, :organisation, :kind, known.organisation, record.kind)
        """
        candidates: list[Candidate] = []
        for number, organisation in cited:
            parameters = {"number": number, "organisation": organisation, "kind": kind}
            candidates += select_rows(self._db, Candidate, query, parameters)
        return candidates

    def by_form(self, kind: str, form: str) -> list[Candidate]:
        query = """
            SELECT key, vocabulary, status, record_seq FROM record
            WHERE kind = :kind AND matching_form = :form
            UNION
            SELECT key, vocabulary, status, record_seq
            FROM other_form CROSS JOIN record USING (record_seq)
            WHERE other_form.matching_form = :form AND :kind IN (kind, other_kind)
            UNION
            SELECT key, vocabulary, 'variant', record_seq
            FROM reference ref CROSS JOIN record USING (record_seq)
            WHERE ref.type = 'see' AND ref.matching_form = :form AND ref.kind = :kind
              AND status = 'established'
        """
        return list(select_rows(self._db, Candidate, query, {"kind": kind, "form": form}))

    def successors(self, record_seq: int) -> list[Key]:
        """List the headings that a deleted or a reference record sends a reader to."""
        query = """
            SELECT key FROM linked_mention WHERE record_seq = :record_seq AND hidden = ''
            UNION
            SELECT successor.key
            FROM record_number own
            JOIN record_number inherited USING (number, organisation)
            JOIN record successor ON successor.record_seq = inherited.record_seq
            WHERE own.record_seq = :record_seq AND own.merged_id = '' AND inherited.merged_id <> ''
              AND successor.status = 'established'
        """
        return list(select_column(self._db, query, {"record_seq": record_seq}))

    def neighbours(self, kind: str, form: str) -> list[Neighbour]:
        """List the established headings whose matching forms sort just after and before a form."""
        query = """
            SELECT * FROM (
                SELECT matching_form, key, vocabulary FROM record INDEXED BY record_form
                WHERE kind = :kind AND matching_form >= :form AND status = 'established'
                ORDER BY matching_form LIMIT :limit
            )
            UNION ALL
            SELECT * FROM (
                SELECT matching_form, key, vocabulary FROM record INDEXED BY record_form
                WHERE kind = :kind AND matching_form < :form AND status = 'established'
                ORDER BY matching_form DESC LIMIT :limit
            )
        """
        parameters = {"kind": kind, "form": form, "limit": _MOST_NEIGHBOURS}
        return list(select_rows(self._db, Neighbour, query, parameters))
