"""Work out which headings the library's own catalogue uses, and in how many titles."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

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
from xrefgen.filing.catalogue_vocabularies import may_use_vocabulary
from xrefgen.marc import reader
from xrefgen.marc.reader import Batch, Origin
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.build.linking import add_sql_functions, index_record_numbers
from xrefgen.store.build.row_types import CatalogueFormRow, CatalogueHeadingRow, CatalogueNumberRow
from xrefgen.store.connection import Database, insert_rows, storable_name
from xrefgen.store.xref.record_blocks import TITLES, Block, SourceRecord, insert_blocks, pack_blocks
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map

_MATCH_CATALOGUE = """
    INSERT INTO heading_use (title_seq, field, key)
    SELECT cited.title_seq, cited.field, record.key
    FROM catalogue_number cited
    CROSS JOIN record_number known ON known.number = cited.number
    CROSS JOIN record ON record.record_seq = known.record_seq
    WHERE record.status <> 'deleted' AND is_same_number(
        cited.number, cited.organisation, cited.kind, known.organisation, record.kind
    );

    -- A heading that a number has identified is not also taken for its namesakes.
    CREATE INDEX work.heading_use_field ON heading_use (title_seq, field);
    DELETE FROM catalogue_form
    WHERE is_whole AND (title_seq, field) IN (SELECT title_seq, field FROM heading_use);

    CREATE INDEX work.catalogue_form_form ON catalogue_form (matching_form, kind);
    INSERT INTO heading_use (title_seq, field, key)
    SELECT used.title_seq, used.field, heading.key
    FROM (
        SELECT key, kind, matching_form, vocabulary FROM record WHERE status = 'established'
        UNION
        SELECT key, kind, other_form.matching_form, vocabulary
        FROM other_form JOIN record USING (record_seq)
        WHERE status = 'established'
        UNION
        -- A heading with no record is of the vocabulary of the record that traces it.
        SELECT other_key, kind, matching_form, vocabulary FROM resolved_reference
        WHERE type = 'see_also' AND kind <> '' AND NOT is_linked
    ) heading
    CROSS JOIN catalogue_form used
        ON used.matching_form = heading.matching_form AND used.kind = heading.kind
    WHERE may_use_vocabulary(used.vocabulary, heading.vocabulary);

    INSERT INTO used_heading (key, title_count)
    SELECT key, count(DISTINCT title_seq) FROM heading_use GROUP BY key;

    INSERT INTO broader_term (narrower, broader)
    SELECT narrower, broader FROM hierarchy_reference WHERE hidden = '';
    CREATE INDEX work.broader_term_narrower ON broader_term (narrower);

    WITH RECURSIVE above (key) AS (
        SELECT key FROM used_heading
        UNION
        SELECT broader FROM above JOIN broader_term ON narrower = key
    )
    INSERT INTO used_or_broader (key) SELECT key FROM above;
"""


def load_catalogue(
    db: Database,
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    *,
    save: bool = False,
    for_check: bool = False,
) -> None:
    """Load the headings of bibliographic records.

    With `save` a stored index keeps them. With `for_check` they are loaded to be judged.
    """
    titles = 0
    read_batch = partial(_read_batch, save, for_check)
    for result in ordered_map(read_batch, with_first_seq(batches), settings.jobs):
        titles += result.titles
        for table, rows in result.rows.items():
            insert_rows(db, table, rows)
        if save:
            insert_blocks(db, TITLES, result.blocks)
        for message in result.skipped:
            report.skip(message)
        for message in result.warnings:
            report.warn(message)
    if not titles:
        names = ", ".join(map(str, settings.used_in))
        raise Error(f"{names}: --used-in needs bibliographic records, and found none.")
    report.counts["titles"] += titles


def match_catalogue(db: Database) -> None:
    """Fill `used_heading` and `used_or_broader`, once the authority records are linked."""
    add_sql_functions(db)
    db.create_function("may_use_vocabulary", 2, may_use_vocabulary, deterministic=True)
    index_record_numbers(db)
    db.executescript(_MATCH_CATALOGUE)


@dataclass
class _TitleBatch:
    """What a worker makes of a batch of bibliographic records."""

    titles: int = 0
    rows: dict[str, list[Struct]] = field(default_factory=lambda: defaultdict(list))
    blocks: list[Block] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _read_batch(save: bool, for_check: bool, task: tuple[int, Batch]) -> _TitleBatch:
    first_seq, batch = task
    result = _TitleBatch()
    sources = []
    for title_seq, record in enumerate(reader.decode_batch(batch), first_seq):
        origin = batch.origin(title_seq - first_seq)
        file, position = origin
        location = RecordLocation(file=file, position=position)
        try:
            if isinstance(record, DamagedRecord):
                raise record
            if not is_title(record):
                continue
            result.warnings += [f"{location}: {warning}." for warning in record.warnings]
            for field_number, use in enumerate(headings_used(record)):
                if not for_check:
                    _add_use(result, title_seq, field_number, use)
                elif use.tag:
                    row = _heading_row(title_seq, use, record, origin)
                    result.rows["catalogue_heading"].append(row)
        except DamagedRecord as damage:
            result.skipped.append(f"{location}: {damage}. Skipped.")
            continue
        result.titles += 1
        if save:
            text = encoding.encode_source_record(headings_only(record), origin)
            sources.append(SourceRecord(seq=title_seq, text=text))
    result.blocks = list(pack_blocks(sources))
    return result


def _add_use(result: _TitleBatch, title_seq: int, field_number: int, use: HeadingUse) -> None:
    for is_whole, forms in ((0, use.implied), (1, use.whole)):
        for kind, form in dict.fromkeys(forms):
            result.rows["catalogue_form"].append(
                CatalogueFormRow(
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
            CatalogueNumberRow(
                title_seq=title_seq,
                field=field_number,
                kind=use.heading.kind,
                number=number,
                organisation=organisation,
            )
        )


def _heading_row(
    title_seq: int, use: HeadingUse, record: Record, origin: Origin
) -> CatalogueHeadingRow:
    file, position = origin
    return CatalogueHeadingRow(
        title_seq=title_seq,
        comparison_form=encoding.to_json(ComparisonForm.of(use)),
        text=use.heading.text,
        tag=use.tag,
        file=storable_name(file),
        position=position,
        id=clean_text(record.first("001")),
    )
