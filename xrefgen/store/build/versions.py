"""Apply `version_rules` to the work tables, so that only each record's current version stays."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import groupby

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.filing import keys
from xrefgen.reading.reader import Batch, Origin
from xrefgen.report import RecordLocation, Report
from xrefgen.store import cache_encoding
from xrefgen.store.build.version_rules import (
    Addition,
    Identity,
    Outcome,
    RecordState,
    Version,
    VersionHistory,
)
from xrefgen.store.connection import Database, has_rows, select_column, select_rows, select_value
from xrefgen.store.xref.file_format import WITHDRAWN_TIMESTAMP
from xrefgen.tracing.identifiers import OAI, OAI_TAIL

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

# A number that only one record has needs no settling, unless that record is a deletion.
_VERSIONS = """
    SELECT record_seq, id, number, organisation, agency, numbering, timestamp, status, key, kind,
           CASE WHEN kind <> '' THEN vocabulary ELSE '' END AS vocabulary, matching_form
    FROM record
    WHERE id <> '' AND (status = 'deleted' OR number IN (
        SELECT number FROM record WHERE id <> '' GROUP BY number
        HAVING count(*) > 1 AND NOT (:only_without_003 AND min(organisation) <> '')
    ))
    ORDER BY number, record_seq
"""

_SHARED = "it has no 003, and its 001 is also that of another record. Both are kept"
_UNMATCHED = "it deletes a record, but no record before it matches, so it removes nothing"
_AMBIGUOUS = (
    "it deletes by a 001 that several records have, so it removes none."
    " Give the deletion its heading or its 040"
)


class RecordOrigins:
    """The file and position of each record that is not from a stored index."""

    def __init__(self) -> None:
        self._first_seqs: list[int] = []
        self._batches: list[Batch] = []  # without their records
        self._origin_by_seq: Mapping[int, Origin] = {}
        self.has_stored_index = False
        self.end_of_first_file = 0  # the number of its last record in the whole input
        # For each file of an update, how many such records it gives again, which are not loaded.
        self.repeats_without_003: Counter[str] = Counter()

    def note(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Pass the batches on, noting where each is from."""
        for first_seq, batch in with_first_seq(batches):
            self._first_seqs.append(first_seq)
            origins = batch.origins if batch.is_update else batch.origins[:1]  # to save memory
            self._batches.append(batch._replace(pieces=[], origins=origins))
            if batch.origins:
                self.has_stored_index = True
            elif batch.first_position == first_seq:
                self.end_of_first_file = first_seq + len(batch.pieces) - 1
            yield batch

    def note_update(self, origin_by_seq: Mapping[int, Origin], repeats: Counter[str]) -> None:
        """Note where the new records of an update are from. All the others are stored."""
        self.has_stored_index = True
        self._origin_by_seq = origin_by_seq
        self.repeats_without_003 = repeats

    def of(self, record_seq: int) -> Origin | None:
        """Return where a record is from, or None if it was already in a stored index."""
        if not self._batches:
            return self._origin_by_seq.get(record_seq)
        at = bisect_right(self._first_seqs, record_seq) - 1
        batch = self._batches[at]
        if batch.origins and not batch.is_update:
            return None
        return batch.origin(record_seq - self._first_seqs[at])

    def file_after_base(self, record_seq: int) -> str | None:
        """Name the file or stored index that gave a record, unless it is an index that is first."""
        if origin := self.of(record_seq):
            return origin.file
        if not self._batches:
            return None
        index_name = self._batches[bisect_right(self._first_seqs, record_seq) - 1].file
        return None if index_name == self._batches[0].file else index_name


def settle_versions(
    db: Database, keep_duplicates: bool, is_stored: bool, origins: RecordOrigins, report: Report
) -> None:
    """Leave only the current versions in the work tables, and list the others in `superseded`."""
    if is_stored:
        _supersede_repeats(db, keep_duplicates)
        _remove_superseded(db, report)
    _resolve_harvested_deletions(db, report)
    warnings = _VersionWarnings(db, origins, report)
    files = _files_with_own_numbering(db, origins)
    for history, additions in _histories(db, origins, files):
        accepted = []
        for addition in additions:
            warnings.note(addition)
            seq = addition.version.record_seq
            if addition.outcome is Outcome.AMBIGUOUS:
                db.execute("INSERT INTO superseded (record_seq) VALUES (?)", (seq,))
                report.counts.update(replaced=-1, unmatched=1)
            else:
                accepted.append(seq)
                _note_numbering(db, addition.version)
        if len(accepted) > 1:
            _apply_history(db, history, accepted, keep_duplicates, report)
    warnings.report_counts()
    _settle_withdrawn_without_number(db)
    _remove_superseded(db, report)


def _histories(
    db: Database, origins: RecordOrigins, own_numbering: set[str], only_without_003: bool = False
) -> Iterator[tuple[VersionHistory, list[Addition]]]:
    """Yield the history of each number, given the files that have a numbering of their own."""
    versions = select_rows(db, Version, _VERSIONS, {"only_without_003": only_without_003})
    for _, same_number in groupby(versions, lambda each: each.number):
        history = VersionHistory(partial(_variants_of, db))
        additions = []
        for version in same_number:
            if (file := origins.file_after_base(version.record_seq)) is None:
                additions.append(history.add_stored(version))
            else:
                additions.append(history.add_new(version, file in own_numbering))
        yield history, additions


def _files_with_own_numbering(db: Database, origins: RecordOrigins) -> set[str]:
    """Find the files in which most numbers that earlier records have too name unrelated headings.

    What is found of one file changes the records that the next is compared with.
    """
    found: set[str] = set()
    while True:
        related = origins.repeats_without_003.copy()
        unrelated: dict[str, list[int]] = defaultdict(list)
        for _, additions in _histories(db, origins, found, only_without_003=True):
            last_by_file = {
                origins.file_after_base(each.version.record_seq): each
                for each in additions
                if not each.version.organisation
            }
            for file, (outcome, version, other) in last_by_file.items():
                if file is None or file in found:
                    continue
                if other:
                    unrelated[file].append(version.record_seq)
                elif version.has_heading and outcome in (Outcome.REPLACES, Outcome.OUTDATED):
                    related[file] += 1
        # One unrelated heading is as likely to be a change of heading.
        files = [file for file, seqs in unrelated.items() if len(seqs) > max(related[file], 1)]
        if not files:
            return found
        found.add(min(files, key=lambda file: min(unrelated[file])))


def _variants_of(db: Database, version: Version) -> list[keys.Key]:
    db.execute("CREATE INDEX IF NOT EXISTS work.reference_record ON reference (record_seq)")
    query = "SELECT traced_key FROM reference WHERE record_seq = ? AND type = 'see' AND kind <> ''"
    return list(select_column(db, query, (version.record_seq,)))


def _apply_history(
    db: Database, history: VersionHistory, seqs: list[int], keep_duplicates: bool, report: Report
) -> None:
    for record in history.records:
        if record.last_with_heading and not record.current.has_heading:
            _copy_heading(db, record.last_with_heading, record.current)
    _give_addresses(db, history.records)
    current = {record.current.record_seq for record in history.records}
    losers = [seq for seq in seqs if seq not in current]
    if keep_duplicates:
        report.counts["kept"] += len(losers)
        statement = "UPDATE record SET is_superseded = 1 WHERE record_seq = ?"
        db.executemany(statement, [(seq,) for seq in losers])
    else:
        needed = {version.record_seq for version in history.needed}
        statement = "INSERT INTO superseded (record_seq, is_kept) VALUES (?, ?)"
        db.executemany(statement, [(seq, seq in needed) for seq in losers])


def _note_numbering(db: Database, version: Version) -> None:
    statement = "UPDATE record SET numbering = :new WHERE record_seq = :seq AND numbering <> :new"
    parameters = {"seq": version.record_seq, "new": version.numbering}
    if db.execute(statement, parameters).rowcount:
        db.execute("INSERT INTO renumbered (record_seq, numbering) VALUES (:seq, :new)", parameters)


def _copy_heading(db: Database, source: Version, target: Version) -> None:
    """Complete a record that was deleted by its number alone."""
    db.execute(
        """
        UPDATE record SET key = ?, organisation = ?, (kind, matching_form, details) = (
            SELECT kind, matching_form, details FROM record WHERE record_seq = ?
        )
        WHERE record_seq = ?
        """,
        (keys.as_variant(source.key), target.organisation, source.record_seq, target.record_seq),
    )


def _give_addresses(db: Database, records: list[RecordState]) -> None:
    """Give each record an address of its own, and make every address that it has had lead to it.

    An address that several records would have goes to none of them, but lists them all: it may
    have been published for any one.
    """
    if len(records) == 1 and len(records[0].identities) == 1:
        return
    claims = Counter(
        address for record in records for address in {each.address for each in record.identities}
    )

    def distinction(identity: Identity, record: RecordState) -> str:
        if claims[identity.address] == 1:
            return ""
        parts = f"|{identity.kind}|{identity.vocabulary}|{identity.agency}"  # never change this
        return f"{parts}|{numbering}" if (numbering := record.current.numbering) else parts

    def digest(identity: Identity, record: RecordState) -> str:
        return keys.page_digest(identity.id, identity.organisation, distinction(identity, record))

    for record in records:
        current = record.current
        if own := distinction(current.identity, record):
            statement = "UPDATE record SET distinction = ? WHERE record_seq = ?"
            db.execute(statement, (own, current.record_seq))
        by_digest = {digest(identity, record): identity for identity in sorted(record.identities)}
        del by_digest[digest(current.identity, record)]
        db.executemany(
            """
            INSERT INTO former_address (id, number, organisation, page_digest, record_seq)
            VALUES (?, ?, ?, ?, ?)
            """,
            [
                (former.id, current.number, former.organisation, page, current.record_seq)
                for page, former in by_digest.items()
            ],
        )
        shared = {each.address for each in record.identities if distinction(each, record)}
        db.executemany(
            "INSERT INTO shared_address (id, organisation, record_seq) VALUES (?, ?, ?)",
            [(id, organisation, current.record_seq) for id, organisation in sorted(shared)],
        )


def _settle_withdrawn_without_number(db: Database) -> None:
    """Let a withdrawn record that has no 001 give way to any later one with its heading.

    One that stays keeps the address of its page, which was made from that heading.
    """
    query = "SELECT 1 FROM record WHERE id = '' AND timestamp = ?"
    if not select_value(db, query, (WITHDRAWN_TIMESTAMP,)):
        return
    db.create_function("heading_digest", 3, _heading_digest, deterministic=True)
    db.execute(
        """
        INSERT OR IGNORE INTO superseded (record_seq)
        SELECT record_seq FROM (
            SELECT record_seq, timestamp, row_number() OVER (
                PARTITION BY as_variant(key), vocabulary, organisation
                ORDER BY timestamp = :withdrawn, record_seq DESC
            ) AS place
            FROM record WHERE id = ''
        )
        WHERE place > 1 AND timestamp = :withdrawn
        """,
        {"withdrawn": WITHDRAWN_TIMESTAMP},
    )
    db.execute(
        """
        UPDATE record SET distinction = heading_digest(key, vocabulary, details)
        WHERE id = '' AND timestamp = ?
        """,
        (WITHDRAWN_TIMESTAMP,),
    )


def _heading_digest(key: keys.Key, vocabulary: str, details: str) -> str:
    """Return the digest that a deleted record's heading had while it was established."""
    established = keys.Key(key + keys.BEFORE_VOCABULARY + vocabulary)
    if details and (official := cache_encoding.decode_heading_details(details).official):
        established = keys.with_text(established, official)
    return keys.digest(established)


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
                UPDATE record SET (id, number, organisation, agency, kind, vocabulary) = (
                    SELECT id, number, organisation, agency, kind, vocabulary
                    FROM record WHERE record_seq = :deleted
                )
                WHERE record_seq = :deletion
                """,
                {"deleted": deleted, "deletion": deletion},
            )
        else:
            db.execute("INSERT INTO superseded (record_seq) VALUES (?)", (deletion,))
            report.counts.update(replaced=-1, unmatched=1)
            report.warn(
                f"The harvest deletes {identifier}, but no record before it has that identifier.",
                about="records",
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


class _VersionWarnings:
    """A tally of the warnings. A record that is already in a stored index has had its own."""

    def __init__(self, db: Database, origins: RecordOrigins, report: Report) -> None:
        self._report = report
        self._db = db
        self._origins = origins
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first: dict[tuple[str, str], RecordLocation] = {}

    def note(self, addition: Addition) -> None:
        outcome, version, unrelated = addition
        origin = self._origins.of(version.record_seq)
        if origin is None:
            return
        location = RecordLocation(file=origin.file, position=origin.position, id=version.id)
        if cause := self._cause(version, outcome):
            key = (origin.file, cause)
            self._counts[key] += 1
            self._first[key] = min(location, self._first.get(key, location))
        elif unrelated and unrelated.numbering == version.numbering:
            self._note_replacement(location, version, outcome, unrelated)

    def _note_replacement(
        self, location: RecordLocation, version: Version, outcome: Outcome, other: Version
    ) -> None:
        if outcome is Outcome.REPLACES:
            winner, loser = version, other
        elif outcome is Outcome.OUTDATED and not version.organisation:
            winner, loser = other, version
        else:
            return
        new, old = (keys.plain_text_of(each.key) for each in (winner, loser))
        advice = "" if other.organisation else " If they are two records, give each a 003."
        self._report.warn(
            f'{location}: "{new}" replaces "{old}", which has the same control number.{advice}',
            about="records",
        )

    def _cause(self, version: Version, outcome: Outcome) -> str:
        is_first_version = outcome in (Outcome.NEW, Outcome.SHARES_NUMBER)
        if is_first_version and version.is_deletion and not self._is_only_a_notice(version):
            return _UNMATCHED
        if outcome is Outcome.SHARES_NUMBER:
            return _SHARED
        return _AMBIGUOUS if outcome is Outcome.AMBIGUOUS else ""

    def _is_only_a_notice(self, deletion: Version) -> bool:
        """Say whether a deleted record seems to be in a base file, for the sake of its page."""
        if self._origins.has_stored_index or not deletion.has_heading:
            return False
        return deletion.record_seq <= self._origins.end_of_first_file or (
            deletion.record_seq in self._deletions_with_notes
        )

    @cached_property
    def _deletions_with_notes(self) -> set[int]:
        query = """
            SELECT record_seq FROM reference CROSS JOIN record USING (record_seq)
            WHERE type = 'note' AND hidden = '' AND status = 'deleted'
        """
        return set(select_column(self._db, query))

    def report_counts(self) -> None:
        for (file, cause), count in self._counts.items():
            others = f" The same goes for {count - 1:,} more in this file." if count > 1 else ""
            self._report.warn(f"{self._first[file, cause]}: {cause}.{others}", about="files")
