"""Decide which of the records that share a control number is the current version."""

from collections.abc import Iterable
from itertools import groupby

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.connection import Database, has_rows, select_column, select_rows, select_value
from xrefgen.tracing.identifiers import OAI, OAI_TAIL
from xrefgen.tracing.models import DELETED

# The work tables that have rows for each record, besides `record` and `auxiliary_record`.
_TABLES_BY_RECORD = (
    "reference",
    "record_number",
    "merged_record",
    "cited_number",
    "other_form",
    "local_term",
    "fault",
)


class _Version(Struct, frozen=True, kw_only=True):
    record_seq: int
    id: str
    number: str
    organisation: str
    timestamp: str
    status: str
    key: Key
    kind: str
    matching_form: str

    @property
    def page_digest(self) -> str:
        return keys.page_digest(self.id, self.organisation)

    @property
    def has_heading(self) -> bool:
        return bool(keys.text_of(self.key))


def settle_versions(db: Database, keep_duplicates: bool, is_stored: bool, report: Report) -> None:
    """Leave only the current versions in the work tables, and list the others in `superseded`."""
    if is_stored:
        _supersede_repeats(db, keep_duplicates)
        _remove_superseded(db, report)
    _resolve_harvested_deletions(db, report)
    query = """
        SELECT record_seq, id, number, organisation, timestamp, status, key, kind, matching_form
        FROM record
        WHERE (organisation, number) IN (
            SELECT organisation, number FROM record WHERE id <> ''
            GROUP BY organisation, number HAVING count(*) > 1
        )
        ORDER BY organisation, number, record_seq
    """
    candidates = select_rows(db, _Version, query)
    for _, same_number in groupby(candidates, lambda each: (each.organisation, each.number)):
        for versions in _split_into_records(db, same_number):
            _settle_one_record(db, versions, keep_duplicates, report)
    _remove_superseded(db, report)


def _split_into_records(db: Database, same_number: Iterable[_Version]) -> list[list[_Version]]:
    """Group the records with one normalised number into the versions of each record.

    Case does not count in a control number, but a few systems do tell records apart by it. So a
    number in another case is the same record only if something else says so too.
    """
    records: list[list[_Version]] = []
    for version in same_number:
        spelt_alike = (each for each in records if each[-1].page_digest == version.page_digest)
        evidently_same = (each for each in records if _is_evidently_same(db, each[-1], version))
        if versions := next(spelt_alike, None) or next(evidently_same, None):
            versions.append(version)
        else:
            records.append([version])
    return records


def _is_evidently_same(db: Database, earlier: _Version, later: _Version) -> bool:
    """Say whether the later record deletes the earlier, has its heading, or traces it."""
    if later.status == DELETED or later.matching_form == earlier.matching_form:
        return True
    db.execute("CREATE INDEX IF NOT EXISTS work.reference_record ON reference (record_seq)")
    query = "SELECT traced_key FROM reference WHERE record_seq = ? AND type = 'see'"
    return keys.as_variant(earlier.key) in select_column(db, query, (later.record_seq,))


def _settle_one_record(
    db: Database, versions: list[_Version], keep_duplicates: bool, report: Report
) -> None:
    # The later 005 wins. Where either has none, the later in the input does.
    once_current = versions[:1]
    for version in versions[1:]:
        if not (version.timestamp and version.timestamp < once_current[-1].timestamp):
            once_current.append(version)
    current = once_current[-1]
    losers = [version.record_seq for version in versions if version is not current]
    kept = set()

    last_with_heading = next((each for each in reversed(once_current) if each.has_heading), None)
    if not current.has_heading:  # it was deleted by its number alone
        _copy_heading(db, last_with_heading or once_current[0], current)
        if last_with_heading:
            kept.add(last_with_heading.record_seq)

    if keep_duplicates:
        report.counts["kept"] += len(losers)
        statement = "UPDATE record SET is_superseded = 1 WHERE record_seq = ?"
        db.executemany(statement, [(seq,) for seq in losers])
        return
    for former in {version.page_digest: version for version in once_current}.values():
        if former is not current:
            _note_former_address(db, former, current)
            kept.add(former.record_seq)
    statement = "INSERT INTO superseded (record_seq, is_kept) VALUES (?, ?)"
    db.executemany(statement, [(seq, seq in kept) for seq in losers])


def _copy_heading(db: Database, source: _Version, target: _Version) -> None:
    db.execute(
        """
        UPDATE record SET key = ?, (kind, matching_form, details) = (
            SELECT kind, matching_form, details FROM record WHERE record_seq = ?
        )
        WHERE record_seq = ?
        """,
        (keys.as_variant(source.key), source.record_seq, target.record_seq),
    )


def _note_former_address(db: Database, former: _Version, current: _Version) -> None:
    db.execute(
        """
        INSERT INTO former_address (id, number, organisation, page_digest, record_seq)
        VALUES (?, ?, ?, ?, ?)
        """,
        (former.id, former.number, former.organisation, former.page_digest, current.record_seq),
    )


def _supersede_repeats(db: Database, keep_duplicates: bool) -> None:
    """Keep only the last copy of a record that is given again, where no 001 would tell it."""
    db.execute(
        """
        INSERT INTO superseded (record_seq)
        SELECT record_seq FROM (
            SELECT record_seq, row_number() OVER (
                PARTITION BY content_hash, key ORDER BY record_seq DESC
            ) AS age
            FROM (
                SELECT record_seq, content_hash, key FROM record WHERE id = '' OR :keep_duplicates
                UNION ALL
                SELECT record_seq, content_hash, '' FROM auxiliary_record
            )
        )
        WHERE age > 1
        """,
        {"keep_duplicates": keep_duplicates},
    )


def _resolve_harvested_deletions(db: Database, report: Report) -> None:
    """Give each deletion by OAI-PMH the control number of the record that it deletes."""
    query = (
        "SELECT record_seq, number FROM record_number WHERE organisation = ? ORDER BY record_seq"
    )
    deletions = db.execute(query, (OAI_TAIL,)).fetchall()
    if not deletions:
        return
    db.executescript(f"""
        CREATE INDEX work.harvested_number ON record_number (number) WHERE organisation = '{OAI}';
        CREATE INDEX work.harvested_record ON record_number (record_seq)
            WHERE organisation = '{OAI}';
        CREATE INDEX work.record_by_number ON record (number);
    """)
    identifier_query = f"""
        SELECT number FROM record_number WHERE record_seq = ? AND organisation = '{OAI}'
    """
    # The record that was harvested under the identifier, or else the one whose 001 it ends in.
    deleted_query = f"""
        SELECT record_seq FROM (
            SELECT record_seq, 1 AS preference
            FROM record_number harvested JOIN record USING (record_seq)
            WHERE harvested.number = :identifier AND harvested.organisation = '{OAI}'
              AND record_seq < :deletion AND id <> ''
            UNION ALL
            SELECT record_seq, 2 FROM record
            WHERE number = :tail AND record_seq < :deletion AND id <> '' AND NOT EXISTS (
                SELECT * FROM record_number harvested
                WHERE harvested.record_seq = record.record_seq AND harvested.organisation = '{OAI}'
            )
        )
        ORDER BY preference, record_seq DESC
    """
    for deletion, tail in deletions:
        identifier = select_value(db, identifier_query, (deletion,))
        parameters = {"deletion": deletion, "identifier": identifier, "tail": tail}
        if deleted := select_value(db, deleted_query, parameters):
            db.execute(
                """
                UPDATE record SET (id, number, organisation) = (
                    SELECT id, number, organisation FROM record WHERE record_seq = :deleted
                )
                WHERE record_seq = :deletion
                """,
                {"deleted": deleted, "deletion": deletion},
            )
        else:
            db.execute("INSERT INTO superseded (record_seq) VALUES (?)", (deletion,))
            report.counts.update(replaced=-1, unmatched=1)
            report.warn(
                f"The harvest deletes {identifier}, but no record before it has that identifier."
            )


def _remove_superseded(db: Database, report: Report) -> None:
    """Delete the rows of the versions that lost, and take them out of the counts."""
    if not has_rows(db, "superseded"):
        return
    made, hidden = db.execute("""
        SELECT total(hidden IN ('', 'same_text')), total(hidden NOT IN ('', 'same_text'))
        FROM reference
        WHERE record_seq IN (SELECT record_seq FROM superseded) AND type <> 'mention'
    """).fetchone()
    report.counts.update(made=-int(made), hidden=-int(hidden))
    statement = "DELETE FROM {table} WHERE record_seq IN (SELECT record_seq FROM superseded)"
    for table in ("record", "auxiliary_record"):
        report.counts["replaced"] += db.execute(statement.format(table=table)).rowcount
    for table in _TABLES_BY_RECORD:
        db.execute(statement.format(table=table))
