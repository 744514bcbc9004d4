"""The questions that `check` asks about linked records, and the faults that it saves."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from xrefgen.filing.conflicts import NACO_VOCABULARIES
from xrefgen.filing.keys import NO_KEY, Key
from xrefgen.filing.normalise import BOUNDARY
from xrefgen.reading.record import shown_id
from xrefgen.report import RecordLocation
from xrefgen.store import cache_encoding
from xrefgen.store.build.entry_table import fill_stated_see_also
from xrefgen.store.build.linking import index_record_numbers
from xrefgen.store.build.same_headings import duplicates
from xrefgen.store.cache_encoding import IS_ONE_WAY_SQL, REFERENCE_ITEM_SQL, STATED
from xrefgen.store.connection import (
    Database,
    has_rows,
    insert_rows,
    select_column,
    select_named,
    select_rows,
    select_value,
    storable_name,
    work_database,
)
from xrefgen.store.index_types import Fault, IndexedReference
from xrefgen.tracing.codes import HIDDEN_BY_CODE, NAMES_VOCABULARY
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.models import ReferenceDetails

_MOST_ALIKE = 5  # records whose faults are each a finding
_IS_HIDDEN_BY_CODE = f"ref.hidden IN {(*HIDDEN_BY_CODE.values(), 'no_structure')}"
# Other agencies, and thesauri, may hide any variant.
_FOLLOWS_NACO = f"""
    own.vocabulary IN {NACO_VOCABULARIES} AND own.language = ''
    AND own.record_seq NOT IN (SELECT record_seq FROM concept_record)
"""
_HIERARCHY_PAIRS = """
    SELECT min(broader, narrower) || max(broader, narrower) FROM hierarchy_reference
    WHERE hidden = '' AND broader <> narrower
"""


class Tracing(NamedTuple):
    """A heading in a record, and what a question found out about it."""

    record_seq: int
    tag: str  # "" for the record's own heading
    key: Key
    other_id: str | None = None  # of another record that has the heading
    field: int = 0
    relation: str = ""
    own_key: Key = NO_KEY
    linked_key: Key = NO_KEY
    matching_form: str = ""


class TargetCounts(NamedTuple):
    """How many records there are, how many headings they refer to, and how many are missing."""

    records: int
    headings: int
    missing: int


class HierarchyLink(NamedTuple):
    """A link from a term to its broader term. All three are numbers, to save memory."""

    narrower: int
    broader: int
    number: int


class MissingParent(NamedTuple):
    record_seq: int
    kind: str
    text: str
    matching_form: str


class LocatedFault(NamedTuple):
    location: RecordLocation
    key: Key | None
    fault: Fault
    is_concept: bool


class CheckQueries:
    def __init__(self, db: Database) -> None:
        self.db = db
        self.first_draft = math.inf  # from this number on, records are checked against the others

    def _select_tracings(self, query: str, *parameters: object) -> Iterator[Tracing]:
        return select_rows(self.db, Tracing, query, parameters)

    def _index_established_forms(self) -> None:
        self.db.execute("""
            CREATE INDEX IF NOT EXISTS work.record_established_form
            ON record (matching_form) WHERE status = 'established'
        """)

    def duplicate_headings(self) -> Iterator[Tracing]:
        """Find the headings that another record also establishes."""
        for record, other in list(duplicates(self.db, self.first_draft)):
            yield Tracing(record_seq=record.record_seq, tag="", key=record.key, other_id=other.id)

    def established_variants(self) -> Iterator[Tracing]:
        """Find the variants that are another record's heading, whether or not they are displayed.

        One with an instruction, such as "For subject entries search under", is meant to be.
        """
        self._index_established_forms()
        return self._select_tracings(f"""
            SELECT ref.record_seq, ref.tag, ref.traced_key AS key, first.id AS other_id
            FROM reference ref
            CROSS JOIN compared_record own ON own.record_seq = ref.record_seq
            JOIN record first ON first.record_seq = (
                SELECT min(record_seq) FROM compared_record other
                WHERE other.matching_form = ref.matching_form AND other.key <> own.key
                  AND may_conflict(ref.kind, own.vocabulary, other.kind, other.vocabulary)
                  AND (SELECT codes FROM subfield_codes
                       WHERE record_seq = other.record_seq AND field = -1)
                   IS (SELECT codes FROM subfield_codes
                       WHERE record_seq = ref.record_seq AND field = ref.field)
            )
            WHERE ref.type = 'see' AND ref.kind <> '' AND ref.relation <> 'instruction'
              AND (ref.hidden = '' OR ({_IS_HIDDEN_BY_CODE} AND {_FOLLOWS_NACO}))
        """)

    def records_with_variant(self, record_seq: int, kind: str, form: str) -> list[Key]:
        """List the headings that have a variant with the form that a record refers to."""
        written = f"replace(replace(ref.matching_form, '{BOUNDARY}', ' '), ',', '')"
        self.db.execute(f"""
            CREATE INDEX IF NOT EXISTS work.variant_written_form
            ON reference ({written.replace("ref.", "")}) WHERE type = 'see'
        """)
        query = f"""
            SELECT DISTINCT other.key FROM reference ref
            CROSS JOIN compared_record other ON other.record_seq = ref.record_seq
            CROSS JOIN compared_record own ON own.record_seq = :record_seq
            WHERE ref.type = 'see' AND {written} = written_form(:form) AND other.key <> own.key
              AND ref.kind <> '' AND NOT ref.outward AND (
                  may_conflict(coalesce(nullif(:kind, ''), ref.kind), own.vocabulary,
                               ref.kind, other.vocabulary)
                  OR (other.vocabulary = '{NAMES_VOCABULARY}' AND ref.kind = :kind)
              )
            ORDER BY other.key
        """
        parameters = {"record_seq": record_seq, "kind": kind, "form": form}
        return list(select_column(self.db, query, parameters))

    def kind_in_name_file(self, tracing: Tracing) -> str | None:
        """Return the kind under which the name file establishes what a tracing names."""
        self._index_established_forms()
        query = f"""
            SELECT min(kind) FROM compared_record
            WHERE matching_form = ? AND vocabulary = '{NAMES_VOCABULARY}'
        """
        return select_value(self.db, query, (tracing.matching_form,)) or None

    def outdated_tracings(self) -> Iterator[Tracing]:
        """Find the tracings whose $0 leads to a heading that is not their text."""
        return self._select_tracings(f"""
            SELECT DISTINCT ref.record_seq, ref.tag, ref.traced_key AS key, other.key AS linked_key
            FROM resolved_reference ref
            CROSS JOIN compared_record own ON own.record_seq = ref.record_seq
            JOIN compared_record other ON other.key = ref.other_key
            WHERE ref.type = 'see_also' AND ref.kind <> '' AND ref.tag <> '880' AND {_FOLLOWS_NACO}
              AND other.key <> own.key AND ref.matching_form NOT IN (
                  SELECT other.matching_form
                  UNION SELECT matching_form FROM other_form WHERE record_seq = other.record_seq
              )
        """)

    def missing_parents(self) -> tuple[list[MissingParent], TargetCounts]:
        """List the works and units whose author or parent body is not established."""
        if has_rows(self.db, "parent_heading"):
            self._index_established_forms()
        query = """
            SELECT record_seq, kind, text, parent.matching_form
            FROM parent_heading parent CROSS JOIN compared_record own USING (record_seq)
            WHERE NOT EXISTS (
                SELECT * FROM compared_record other
                WHERE other.matching_form = parent.matching_form
                  AND other.kind IN (own.kind, CASE own.kind WHEN 'body' THEN 'place' END)
            )
        """
        missing = list(select_rows(self.db, MissingParent, query))
        counts = TargetCounts(
            records=select_value(self.db, "SELECT count(*) FROM record"),
            headings=select_value(
                self.db, "SELECT count(DISTINCT matching_form) FROM parent_heading"
            ),
            missing=len({parent.matching_form for parent in missing}),
        )
        return missing, counts

    def missing_reciprocals(self) -> Iterator[Tracing]:
        """Find the see also tracings that the other record does not answer.

        LC records broader terms one way, and a label leads both ways, so neither is looked at.
        """
        fill_stated_see_also(self.db)
        return self._select_tracings(f"""
            SELECT record_seq, tag, other_key AS key, field, relation, own_key
            FROM resolved_reference ref
            WHERE type = 'see_also' AND relation IN ('', 'earlier', 'later') AND is_linked
              AND NOT outward AND hidden = '' AND tag <> '880' AND own_key <> other_key
              AND NOT EXISTS (
                  SELECT * FROM stated_see_also stated
                  WHERE stated.source = ref.own_key AND stated.target = ref.other_key
              )
              AND min(own_key, other_key) || max(own_key, other_key) NOT IN ({_HIERARCHY_PAIRS})
        """)

    def related_in_hierarchy(self) -> Iterator[Tracing]:
        """Find the plain see also tracings between a term and its broader term."""
        return self._select_tracings(f"""
            SELECT record_seq, tag, other_key AS key FROM displayed_reference
            WHERE type = 'see_also' AND relation = '' AND kind <> '' AND details = ''
              AND min(own_key, other_key) || max(own_key, other_key) IN ({_HIERARCHY_PAIRS})
        """)

    def variants_like_their_heading(self) -> Iterator[Tracing]:
        """Find the variants that NACO cannot tell from their record's heading."""
        return self._select_tracings(f"""
            SELECT ref.record_seq, ref.tag, ref.traced_key AS key
            FROM reference ref CROSS JOIN compared_record own ON own.record_seq = ref.record_seq
            WHERE ref.matching_form = own.matching_form AND ref.tag <> '880' AND ref.type = 'see'
              AND may_conflict(ref.kind, own.vocabulary, own.kind, own.vocabulary)
              AND (ref.hidden IN ('', 'same_text') OR ({_IS_HIDDEN_BY_CODE} AND {_FOLLOWS_NACO}))
              AND (SELECT codes FROM subfield_codes
                   WHERE record_seq = ref.record_seq AND field = -1)
               IS (SELECT codes FROM subfield_codes
                   WHERE record_seq = ref.record_seq AND field = ref.field)
        """)

    def tracings_of_own_heading(self) -> Iterator[Tracing]:
        """Find the see also tracings of a record's own heading. One with a $0 may be a namesake."""
        return self._select_tracings("""
            SELECT ref.record_seq, ref.tag, ref.traced_key AS key
            FROM reference ref CROSS JOIN record ON record.record_seq = ref.record_seq
            WHERE ref.matching_form = record.matching_form AND ref.kind = record.kind
              AND ref.hidden IN ('', 'same_text') AND ref.tag <> '880' AND ref.type = 'see_also'
              AND NOT EXISTS (
                  SELECT * FROM cited_number cited
                  WHERE cited.record_seq = ref.record_seq AND cited.traced_key = ref.traced_key
              )
        """)

    def tracings_citing_own_record(self) -> Iterator[Tracing]:
        """Find the see also tracings whose $0 leads back to their own record."""
        return self._select_tracings("""
            SELECT DISTINCT record_seq, tag, other_key AS key
            FROM resolved_reference ref
            WHERE type = 'see_also' AND own_key = other_key AND hidden IN ('', 'same_text')
              AND EXISTS (
                  SELECT * FROM cited_number cited
                  WHERE cited.record_seq = ref.record_seq AND cited.traced_key = ref.traced_key
              )
              AND (SELECT count(*) FROM record WHERE key = ref.own_key) = 1
        """)

    def count_targets(self, least_missing_share: float) -> TargetCounts:
        """Count the headings that are referred to, until the missing ones are under this share."""
        self.db.executescript(f"""
            INSERT INTO namesake_form (matching_form)
            SELECT matching_form FROM namesake CROSS JOIN record USING (key)
            UNION SELECT written_form(matching_form) FROM namesake CROSS JOIN record USING (key);

            INSERT INTO missing_target
                (record_seq, field, tag, kind, traced_key, other_key, matching_form)
            SELECT record_seq, field, tag, kind, traced_key, other_key, matching_form
            FROM needed_target WHERE NOT is_established AND NOT {IS_ONE_WAY_SQL};

            INSERT INTO deleted_heading (id, kind, written_form)
            SELECT id, kind, written_form(matching_form) FROM record WHERE status = 'deleted';
            CREATE INDEX work.deleted_heading_form ON deleted_heading (written_form);
        """)
        records = select_value(self.db, "SELECT count(*) FROM record")
        missing = select_value(self.db, "SELECT count(DISTINCT other_key) FROM missing_target")
        query = f"""
            SELECT count(*) FROM (
                SELECT DISTINCT other_key FROM needed_target
                WHERE is_established AND NOT {IS_ONE_WAY_SQL} LIMIT ?
            )
        """
        established = select_value(self.db, query, (int(missing / least_missing_share) + 1,))
        return TargetCounts(records=records, headings=established + missing, missing=missing)

    def missing_targets(self) -> Iterator[Tracing]:
        """List the targets that `count_targets` found missing. A deleted one has `other_id`."""
        if select_value(self.db, "SELECT 1 FROM deleted_heading"):
            index_record_numbers(self.db)
        return self._select_tracings("""
            SELECT DISTINCT missing.record_seq, missing.tag, missing.traced_key AS key,
                missing.matching_form,
                CASE missing.kind WHEN '' THEN missing.field ELSE 0 END AS field,
                coalesce(
                    (
                        SELECT min(record.id)
                        FROM cited_number cited
                        CROSS JOIN record_number known
                            ON known.number = cited.number AND known.merged_id = ''
                        CROSS JOIN record ON record.record_seq = known.record_seq
                        WHERE cited.record_seq = missing.record_seq
                          AND cited.traced_key = missing.traced_key AND record.status = 'deleted'
                          AND is_same_number(cited.number, cited.organisation, missing.kind,
                                             known.organisation, record.kind)
                    ),
                    (
                        SELECT min(id) FROM deleted_heading deleted
                        WHERE deleted.written_form = written_form(missing.matching_form)
                          AND missing.kind IN ('', deleted.kind)
                    )
                ) AS other_id
            FROM missing_target missing
        """)

    def tracings_without_664(self) -> Iterator[Tracing]:
        """Find the tracings whose $w/3 "b" promises a 664 that no reference record has."""
        return self._select_tracings("""
            SELECT record_seq, tag, other_key AS key FROM resolved_reference
            WHERE hidden = 'field_664' AND status <> 'deleted'
              AND record_seq NOT IN (SELECT record_seq FROM reference WHERE tag = '664')
              AND matching_form NOT IN (
                  SELECT record.matching_form FROM reference JOIN record USING (record_seq)
                  WHERE tag = '664'
              )
        """)

    def references_to(self, key: Key) -> Iterator[tuple[int, Key, IndexedReference]]:
        """List the references that other records make to or from a heading.

        Each follows its record's number and its source.
        """
        query = f"""
            SELECT record_seq, source, {REFERENCE_ITEM_SQL}
            FROM (
                SELECT *, {STATED} AS item_kind FROM resolved_reference
                WHERE type <> 'mention' AND hidden = '' AND (record_seq, field) IN (
                    SELECT record_seq, field FROM resolved_reference
                    WHERE other_key = :key AND own_key <> :key AND status <> 'deleted'
                )
            ) item
            ORDER BY own_key, source
        """
        for record_seq, source, item in self.db.execute(query, {"key": key}):
            (reference,) = cache_encoding.decode_references(item, STATED)
            yield record_seq, source, reference

    def complex_reference(self, record_seq: int, field: int) -> ReferenceDetails:
        query = """
            SELECT max(details) FROM reference WHERE kind = '' AND record_seq = ? AND field = ?
        """
        return cache_encoding.decode_reference_details(
            select_value(self.db, query, (record_seq, field))
        )

    def hierarchy_links(self) -> Iterator[HierarchyLink]:
        self.db.executescript("""
            INSERT INTO hierarchy_link (broader, narrower, record_seq, tag)
            SELECT broader, narrower, record_seq, tag FROM hierarchy_reference
            WHERE broader <> narrower;

            INSERT INTO inner_term (key)
            SELECT broader FROM hierarchy_link INTERSECT SELECT narrower FROM hierarchy_link
            ORDER BY broader;
        """)
        query = """
            SELECT below.rowid AS narrower, above.rowid AS broader, min(link.rowid) AS number
            FROM hierarchy_link link
            JOIN inner_term below ON below.key = link.narrower
            JOIN inner_term above ON above.key = link.broader
            GROUP BY below.rowid, above.rowid
            ORDER BY below.rowid, above.rowid
        """
        return select_rows(self.db, HierarchyLink, query)

    def tracing_of_link(self, link: int) -> Tracing:
        query = "SELECT record_seq, tag, broader AS key FROM hierarchy_link WHERE rowid = ?"
        return next(self._select_tracings(query, link))

    def term(self, number: int) -> Key:
        return Key(select_value(self.db, "SELECT key FROM inner_term WHERE rowid = ?", (number,)))

    def save_faults(self, faults: Iterable[Fault]) -> None:
        insert_rows(self.db, "fault", faults)

    def save_location(self, record_seq: int, location: RecordLocation) -> None:
        """Save where a record is that may have no heading, and so no row."""
        self.db.execute(
            """
            INSERT OR IGNORE INTO record_without_heading (record_seq, file, position, id)
            VALUES (?, ?, ?, ?)
            """,
            (record_seq, storable_name(location.file), location.position, location.id),
        )

    def saved_faults(self) -> Iterator[LocatedFault]:
        """List the saved faults in the order of the input, and then those of which many are alike.

        Each is in its record's own terms.
        """
        self.db.execute(f"""
            UPDATE fault SET many = '' WHERE many IN (
                SELECT many FROM fault WHERE many <> ''
                GROUP BY many HAVING count(DISTINCT record_seq) <= {_MOST_ALIKE}
            )
        """)
        query = """
            SELECT DISTINCT fault.record_seq,
                coalesce(noted.file, source.file) AS file,
                coalesce(
                    noted.position, source.position + fault.record_seq - source.first_seq
                ) AS position,
                coalesce(record.id, noted.id) AS id,
                record.key,
                (SELECT name FROM record_dialect WHERE record_seq = fault.record_seq) AS dialect,
                (SELECT unit FROM concept_record WHERE record_seq = fault.record_seq) AS unit,
                code, severity, tag, message, other_key, many
            FROM fault
            LEFT JOIN record_without_heading noted ON noted.record_seq = fault.record_seq
            LEFT JOIN source_file source ON source.first_seq = (
                SELECT max(first_seq) FROM source_file WHERE first_seq <= fault.record_seq
            )
            LEFT JOIN record ON record.record_seq = fault.record_seq
            ORDER BY many, fault.record_seq, tag, code, message
        """
        for row in select_named(self.db, query):
            message = row["message"]
            if row["dialect"]:
                message = DIALECTS[row["dialect"]].in_own_terms(message)
            id = shown_id(row["id"]) or None
            location = RecordLocation(row["file"], row["position"], id, row["unit"] or "record")
            values = {name: row[name] for name in Fault.__struct_fields__}
            fault = Fault(**values | {"message": message})
            yield LocatedFault(
                location=location, key=row["key"], fault=fault, is_concept=bool(row["unit"])
            )


@contextmanager
def open_check_queries(threads: int) -> Iterator[CheckQueries]:
    with work_database(threads) as db:
        yield CheckQueries(db)
