"""Load the headings of the library's own catalogue, from its bibliographic records."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from itertools import groupby
from typing import NamedTuple

from msgspec import Struct

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.errors import Error
from xrefgen.filing.catalogue_headings import (
    ComparisonForm,
    HeadingUse,
    headings_only,
    headings_used,
    is_title,
)
from xrefgen.filing.icu_collation import filing_for
from xrefgen.reading import reader
from xrefgen.reading.reader import Batch, Origin
from xrefgen.reading.record import (
    OAI_TAG,
    RECORD_STATUS,
    DamagedRecord,
    Record,
    subfield,
    with_leader_code,
)
from xrefgen.reading.sources import file_name
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build.collection import title_heading_row, title_row
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    file_of,
    insert_rows,
    select_rows,
    select_value,
    storable_name,
    work_database,
)
from xrefgen.store.xref.file_format import (
    TITLES,
    Block,
    SourceRecord,
    encode_source_record,
    pack_blocks,
)
from xrefgen.store.xref.source_records import insert_blocks
from xrefgen.tracing.catalogue_titles import TITLE_TAG, is_hidden, read_title
from xrefgen.tracing.identifiers import normalise_code, normalise_control_number
from xrefgen.tracing.models import plain_text
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map

_CATALOGUE_TABLES = (
    "title_version",
    "superseded_title",
    "catalogue_form",
    "catalogue_number",
    "variant_use",
    "heading_use",
    "used_heading",
    "catalogue_value",
    "authority_form",
    "authority_number",
    "broader_term",
    "used_or_broader",
)


class _CatalogueFormRow(Struct, frozen=True, kw_only=True):
    title_seq: int
    field: int
    is_whole: int
    kind: str
    matching_form: str
    vocabulary: str


class _CatalogueNumberRow(Struct, frozen=True, kw_only=True):
    title_seq: int
    field: int
    kind: str
    number: str
    organisation: str
    text: str


class _CatalogueHeadingRow(Struct, frozen=True, kw_only=True):
    title_seq: int
    comparison_form: str
    text: str
    tag: str
    file: str
    position: int
    id: str


class _Purpose(NamedTuple):
    save: bool
    for_check: bool
    with_titles: bool
    settings: Settings


@dataclass
class _TitleBatch:
    titles: int = 0
    rows: dict[str, list[Struct]] = field(default_factory=lambda: defaultdict(list))
    blocks: list[Block] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _TitleVersion(Struct, frozen=True, kw_only=True):
    title_seq: int
    number: str
    organisation: str
    agency: str
    timestamp: str
    oai_identifier: str
    is_deleted: int
    is_hidden: int


def load_catalogue(
    db: Database,
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    *,
    save: bool = False,
    for_check: bool = False,
    with_titles: bool = False,
) -> None:
    """Load the headings in the current version of each bibliographic record.

    With `save` a stored index keeps them. With `for_check` they are loaded to be judged.
    `with_titles` loads what the index of a collection needs too.
    """
    titles = 0
    read_batch = partial(_read_batch, _Purpose(save, for_check, with_titles, settings))
    for result in ordered_map(read_batch, with_first_seq(batches), settings.jobs):
        titles += result.titles
        for table, rows in result.rows.items():
            insert_rows(db, table, rows)
        if save:
            insert_blocks(db, TITLES, result.blocks)
        for message in result.skipped:
            report.skip(message)
        for message in result.warnings:
            report.warn(message, about="catalogue records")
    if not titles:
        names = ", ".join(map(file_name, settings.used_in))
        raise Error(f"{names}: --used-in needs bibliographic records, and found none.")
    current = _settle_title_versions(db, report)
    report.counts["titles"] += current
    hidden = int(select_value(db, "SELECT count(*) FROM title_version WHERE is_hidden"))
    report.counts.update({"titles hidden": hidden, "titles replaced": titles - current - hidden})


@contextmanager
def open_catalogue(
    batches: Iterable[Batch], settings: Settings, report: Report
) -> Iterator[Database]:
    with work_database(settings.jobs) as db:
        load_catalogue(db, batches, settings, report)
        db.commit()
        yield db


def copy_catalogue(catalogue: Database, db: Database) -> None:
    attach_read_only(db, file_of(catalogue, "work"), "catalogue")
    db.executescript("""
        INSERT INTO work.catalogue_form SELECT * FROM catalogue.catalogue_form;
        INSERT INTO work.catalogue_number SELECT * FROM catalogue.catalogue_number;
        DETACH catalogue;
    """)


def unload_catalogue(db: Database) -> None:
    for table in _CATALOGUE_TABLES:
        db.execute(f"DELETE FROM {table}")


def _read_batch(purpose: _Purpose, task: tuple[int, Batch]) -> _TitleBatch:
    first_seq, batch = task
    result = _TitleBatch()
    sources = []
    for title_seq, record in enumerate(reader.decode_batch(batch), first_seq):
        origin = batch.origin(title_seq - first_seq)
        location = RecordLocation(file=origin.file, position=origin.position)
        try:
            if isinstance(record, DamagedRecord):
                raise record
            if not is_title(record) and not _is_harvested_deletion(record):
                continue
            if purpose.with_titles and batch.origins and not _has_stored_title(record):
                raise Error(
                    f"{batch.file}: it does not have the catalogue's titles. Give the catalogue"
                    " again, with --used-in."
                )
            kept = _add_title(result, title_seq, record, origin, purpose)
        except DamagedRecord as damage:
            result.skipped.append(f"{location}: {damage}. Skipped.")
            continue
        result.warnings += [f"{location}: {warning}." for warning in record.warnings]
        result.titles += is_title(record)
        if purpose.save:
            sources.append(SourceRecord(seq=title_seq, text=encode_source_record(kept, origin)))
    result.blocks = list(pack_blocks(sources))
    return result


def _add_title(
    result: _TitleBatch, title_seq: int, record: Record, origin: Origin, purpose: _Purpose
) -> Record:
    """Add a record's rows, and return what a stored index keeps of it."""
    settings = purpose.settings
    kept = headings_only(record)
    title = None
    hidden = purpose.with_titles and is_hidden(record)
    if hidden:  # it is kept as a deletion, since it may replace a version that was shown
        leader = with_leader_code(record.leader, RECORD_STATUS, "d")
        kept = Record(leader, [(tag, data) for tag, data in kept.fields if tag < "100"])
    elif purpose.with_titles and not _is_harvested_deletion(record):
        title = read_title(record, settings.call_number)
        kept.fields.append(title.as_field())
    version = _title_version(title_seq, kept, hidden)
    uses = [] if version.is_deleted else list(headings_used(record, only_listed=bool(title)))
    for field_number, use in enumerate(uses):
        if not purpose.for_check:
            _add_use(result, title_seq, field_number, use)
        elif use.tag and not use.is_other_script:
            result.rows["catalogue_heading"].append(_heading_row(title_seq, use, record, origin))
        if title:
            row = title_heading_row(title_seq, field_number, use, settings.structure)
            result.rows["title_heading"].append(row)
    if title:
        id = clean_text(record.first("001"))
        result.rows["shown_title"].append(
            title_row(title_seq, id, title, filing_for(settings.filing))
        )
    result.rows["title_version"].append(version)
    return kept


def _has_stored_title(record: Record) -> bool:
    return record.leader[RECORD_STATUS] == "d" or bool(record.first(TITLE_TAG))


def _add_use(result: _TitleBatch, title_seq: int, field_number: int, use: HeadingUse) -> None:
    for is_whole, forms in ((0, use.implied), (1, use.whole)):
        for kind, form in dict.fromkeys(forms):
            result.rows["catalogue_form"].append(
                _CatalogueFormRow(
                    title_seq=title_seq,
                    field=field_number,
                    is_whole=is_whole,
                    kind=kind,
                    matching_form=form,
                    vocabulary=use.vocabulary,
                )
            )
    for number, organisation in use.identifiers:
        result.rows["catalogue_number"].append(
            _CatalogueNumberRow(
                title_seq=title_seq,
                field=field_number,
                kind=use.heading.kind,
                number=number,
                organisation=organisation,
                text=plain_text(use.heading.text).rstrip(".,;: "),
            )
        )


def _heading_row(
    title_seq: int, use: HeadingUse, record: Record, origin: Origin
) -> _CatalogueHeadingRow:
    return _CatalogueHeadingRow(
        title_seq=title_seq,
        comparison_form=cache_encoding.to_json(ComparisonForm.of(use)),
        text=use.heading.text,
        tag=use.tag,
        file=storable_name(origin.file),
        position=origin.position,
        id=clean_text(record.first("001")),
    )


def _is_harvested_deletion(record: Record) -> bool:
    """Say whether a record only stands in for one that OAI-PMH says is deleted."""
    return record.leader[RECORD_STATUS] == "d" and [tag for tag, _ in record.fields] == [OAI_TAG]


def _title_version(title_seq: int, record: Record, is_hidden: bool) -> _TitleVersion:
    number = normalise_control_number(record.first("001"))
    if not number and not _is_harvested_deletion(record):
        # Only what a stored index keeps is compared, so that it counts as the files did.
        number = sha256(ascii([record.fields, is_hidden and title_seq]).encode()).hexdigest()
    return _TitleVersion(
        title_seq=title_seq,
        number=number,
        organisation=normalise_code(record.first("003")),
        agency=normalise_code(subfield(record.first("040"), "a")),
        timestamp=clean_text(record.first("005")),
        oai_identifier=clean_text(record.first(OAI_TAG)),
        is_deleted=int(record.leader[RECORD_STATUS] == "d"),
        is_hidden=int(is_hidden),
    )


def _settle_title_versions(db: Database, report: Report) -> int:
    """Remove the rows of the versions that lost. Return how many titles stay."""
    _resolve_harvested_deletions(db, report)
    query = """
        SELECT * FROM title_version
        WHERE number IN (SELECT number FROM title_version GROUP BY number HAVING count(*) > 1)
        ORDER BY number, title_seq
    """
    for _, same_number in groupby(select_rows(db, _TitleVersion, query), lambda each: each.number):
        losers = [(version.title_seq,) for version in _superseded(same_number)]
        db.executemany("INSERT INTO superseded_title (title_seq) VALUES (?)", losers)
    for table in (
        "title_version",
        "catalogue_heading",
        "catalogue_form",
        "catalogue_number",
        "title_heading",
    ):
        db.execute(f"DELETE FROM {table} WHERE title_seq IN superseded_title")
    return int(select_value(db, "SELECT count(*) FROM title_version WHERE NOT is_deleted"))


def _superseded(same_number: Iterable[_TitleVersion]) -> list[_TitleVersion]:
    """List the versions that lose: the later 005 wins, or else the later in the input."""
    current: list[_TitleVersion] = []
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


def _is_same_title(earlier: _TitleVersion, later: _TitleVersion) -> bool:
    """Say whether two records with one 001 are versions of one, as far as their agencies tell."""
    if earlier.organisation and later.organisation:
        return earlier.organisation == later.organisation
    return earlier.agency == later.agency or not earlier.agency or not later.agency


def _resolve_harvested_deletions(db: Database, report: Report) -> None:
    """Give each deletion by OAI-PMH the control number of the title that it deletes."""
    query = "SELECT * FROM title_version WHERE number = '' ORDER BY title_seq"
    deletions = list(select_rows(db, _TitleVersion, query))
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
