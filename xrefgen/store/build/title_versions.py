"""Decide which of the bibliographic records that share a control number is the current version."""

import re
from collections.abc import Iterable
from hashlib import sha256
from itertools import groupby

from msgspec import Struct

from xrefgen.filing.catalogue_headings import headings_only
from xrefgen.marc.record import OAI_TAG, RECORD_STATUS, Record, subfield
from xrefgen.report import Report
from xrefgen.store.connection import Database, select_rows, select_value
from xrefgen.tracing.identifiers import normalise_code, normalise_control_number
from xrefgen.tracing.text_cleaning import clean_text


class TitleVersion(Struct, frozen=True, kw_only=True):
    """A row of `title_version`."""

    title_seq: int
    number: str
    organisation: str
    agency: str
    timestamp: str
    oai_identifier: str
    is_deleted: int


def is_harvested_deletion(record: Record) -> bool:
    """Say whether a record only stands in for one that OAI-PMH says is deleted."""
    return record.leader[RECORD_STATUS] == "d" and [tag for tag, _ in record.fields] == [OAI_TAG]


def title_version(title_seq: int, record: Record) -> TitleVersion:
    """Pick out what tells the versions of a bibliographic record apart."""
    number = normalise_control_number(record.first("001"))
    if not number and not is_harvested_deletion(record):
        # Only what a stored index keeps is compared, so that it counts as the files did.
        number = sha256(ascii(headings_only(record).fields).encode()).hexdigest()
    return TitleVersion(
        title_seq=title_seq,
        number=number,
        organisation=normalise_code(record.first("003")),
        agency=normalise_code(subfield(record.first("040"), "a")),
        timestamp=clean_text(record.first("005")),
        oai_identifier=clean_text(record.first(OAI_TAG)),
        is_deleted=int(record.leader[RECORD_STATUS] == "d"),
    )


def settle_title_versions(db: Database, tables: Iterable[str], report: Report) -> int:
    """Remove from these tables the rows of the versions that lost. Return how many titles stay."""
    _resolve_harvested_deletions(db, report)
    query = """
        SELECT * FROM title_version
        WHERE number IN (SELECT number FROM title_version GROUP BY number HAVING count(*) > 1)
        ORDER BY number, title_seq
    """
    for _, same_number in groupby(select_rows(db, TitleVersion, query), lambda each: each.number):
        losers = [(version.title_seq,) for version in _superseded(same_number)]
        db.executemany("INSERT INTO superseded_title (title_seq) VALUES (?)", losers)
    for table in ("title_version", *tables):
        db.execute(f"DELETE FROM {table} WHERE title_seq IN superseded_title")
    return int(select_value(db, "SELECT count(*) FROM title_version WHERE NOT is_deleted"))


def _superseded(same_number: Iterable[TitleVersion]) -> list[TitleVersion]:
    """List the versions that lose: the later 005 wins, or else the later in the input."""
    current: list[TitleVersion] = []
    losers = []
    for version in same_number:
        earlier = next((each for each in current if _is_same_title(each, version)), None)
        if earlier and version.timestamp and version.timestamp < earlier.timestamp:
            losers.append(version)
            continue
        if earlier:
            current.remove(earlier)
            losers.append(earlier)
        current.append(version)
    return losers


def _is_same_title(earlier: TitleVersion, later: TitleVersion) -> bool:
    """Say whether two records with one 001 are versions of one, as far as their agencies tell."""
    if earlier.organisation and later.organisation:
        return earlier.organisation == later.organisation
    return earlier.agency == later.agency or not earlier.agency or not later.agency


def _resolve_harvested_deletions(db: Database, report: Report) -> None:
    """Give each deletion by OAI-PMH the control number of the title that it deletes."""
    query = "SELECT * FROM title_version WHERE number = '' ORDER BY title_seq"
    deletions = list(select_rows(db, TitleVersion, query))
    if not deletions:
        return
    db.executescript("""
        CREATE INDEX IF NOT EXISTS work.title_number ON title_version (number);
        CREATE INDEX IF NOT EXISTS work.title_oai_identifier ON title_version (oai_identifier);
    """)
    # The title that was harvested under the identifier, or else the one whose 001 it ends in.
    deleted_query = """
        SELECT number, organisation, agency FROM title_version
        WHERE title_seq < :deletion AND number <> ''
          AND (oai_identifier = :identifier OR (number = :tail AND oai_identifier = ''))
        ORDER BY oai_identifier DESC, title_seq DESC
    """
    statement = """
        UPDATE title_version SET number = ?, organisation = ?, agency = ? WHERE title_seq = ?
    """
    for deletion in deletions:
        identifier = deletion.oai_identifier
        tail = normalise_control_number(re.split("[:/]", identifier)[-1])
        parameters = {"deletion": deletion.title_seq, "identifier": identifier, "tail": tail}
        if deleted := db.execute(deleted_query, parameters).fetchone():
            db.execute(statement, (*deleted, deletion.title_seq))
        else:
            report.warn(
                f"The catalogue's harvest deletes {identifier}, but no title before it has that"
                " identifier.",
                about="catalogue records",
            )
