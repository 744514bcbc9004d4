"""Work out which headings the library's own catalogue uses, and in how many titles."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from msgspec import Struct, structs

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
from xrefgen.store.build.title_versions import (
    is_harvested_deletion,
    settle_title_versions,
    title_version,
)
from xrefgen.store.connection import Database, insert_rows, storable_name
from xrefgen.store.xref.record_blocks import TITLES, Block, SourceRecord, insert_blocks, pack_blocks
from xrefgen.tracing.models import plain_text
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map

_MATCH_BY_NUMBER = """
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT cited.title_seq, cited.field, record.key, '', CASE
        WHEN (cited.title_seq, cited.field, record.matching_form) IN (
            SELECT title_seq, field, matching_form FROM catalogue_form
        ) THEN '' ELSE cited.text
    END
    FROM catalogue_number cited
    CROSS JOIN record_number known ON known.number = cited.number
    CROSS JOIN record ON record.record_seq = known.record_seq
    WHERE record.status <> 'deleted' AND is_same_number(
        cited.number, cited.organisation, cited.kind, known.organisation, record.kind
    );

    -- A heading that a number has identified is not also taken for its namesakes.
    CREATE INDEX IF NOT EXISTS work.heading_use_field ON heading_use (title_seq, field);
    DELETE FROM catalogue_form
    WHERE is_whole AND (title_seq, field) IN (SELECT title_seq, field FROM heading_use);
"""

_MATCH_BY_HEADING = """
    CREATE INDEX IF NOT EXISTS work.catalogue_form_form ON catalogue_form (matching_form, kind);
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT used.title_seq, used.field, heading.key, used.matching_form, heading.other_text
    FROM (
        SELECT key, kind, matching_form, vocabulary, '' AS other_text
        FROM record WHERE status = 'established'
        UNION
        SELECT key, kind, other_form.matching_form, vocabulary, NULL
        FROM other_form JOIN record USING (record_seq)
        WHERE status = 'established'
    ) heading
    CROSS JOIN catalogue_form used
        ON used.matching_form = heading.matching_form AND used.kind = heading.kind
    WHERE may_use_vocabulary(used.vocabulary, heading.vocabulary);
"""

# Catalogues lag behind their authorities, so a see tracing of just one record is a use of it.
_MATCH_BY_VARIANT = """
    INSERT INTO variant_use (title_seq, field, matching_form, key, traced_key, records)
    SELECT used.title_seq, used.field, used.matching_form, record.key, min(ref.traced_key),
           count(*) OVER (PARTITION BY used.title_seq, used.field, used.matching_form)
    FROM reference ref
    CROSS JOIN catalogue_form used
        ON used.matching_form = ref.matching_form AND used.kind = ref.kind
    CROSS JOIN record ON record.record_seq = ref.record_seq
    WHERE ref.type = 'see' AND ref.kind <> '' AND NOT ref.outward AND record.status = 'established'
      AND may_use_vocabulary(used.vocabulary, record.vocabulary)
      -- A record whose heading it is comes first.
      AND NOT EXISTS (
          SELECT * FROM heading_use found
          WHERE found.title_seq = used.title_seq AND found.field = used.field
            AND found.matching_form = used.matching_form AND found.key <> record.key
      )
    GROUP BY used.title_seq, used.field, used.matching_form, record.key;

    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT title_seq, field, key, matching_form, text_of(traced_key)
    FROM variant_use WHERE records = 1;
"""

# A heading with no record is of the vocabulary of the record that traces it.
_MATCH_WITHOUT_RECORD = """
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT used.title_seq, used.field, heading.other_key, '', ''
    FROM (
        SELECT DISTINCT other_key, kind, matching_form, vocabulary FROM resolved_reference
        WHERE type = 'see_also' AND kind <> '' AND NOT is_linked
    ) heading
    CROSS JOIN catalogue_form used
        ON used.matching_form = heading.matching_form AND used.kind = heading.kind
    WHERE may_use_vocabulary(used.vocabulary, heading.vocabulary);
"""

_COUNT_USES = """
    INSERT INTO used_heading (key, title_count)
    SELECT key, count(DISTINCT title_seq) FROM heading_use GROUP BY key;

    INSERT INTO broader_term (narrower, broader)
    SELECT narrower, broader FROM hierarchy_reference WHERE hidden = '';
    CREATE INDEX IF NOT EXISTS work.broader_term_narrower ON broader_term (narrower);

    WITH RECURSIVE above (key) AS (
        SELECT key FROM used_heading
        UNION
        SELECT broader FROM above JOIN broader_term ON narrower = key
    )
    INSERT INTO used_or_broader (key) SELECT key FROM above;
"""

# For each heading that no title has as it stands, the form that most titles have in its place.
_FORMS_TO_SEARCH = """
    SELECT record_seq, details, other_text
    FROM (
        SELECT key, other_text, row_number() OVER (
            PARTITION BY key
            ORDER BY count(DISTINCT title_seq) DESC, length(other_text), other_text
        ) AS rank
        FROM heading_use
        WHERE other_text <> '' AND key NOT IN (SELECT key FROM heading_use WHERE other_text = '')
        GROUP BY key, other_text
    )
    JOIN record USING (key)
    WHERE rank = 1
"""

_CATALOGUE_TABLES = (
    "title_version",
    "superseded_title",
    "catalogue_form",
    "catalogue_number",
    "variant_use",
    "heading_use",
    "used_heading",
    "broader_term",
    "used_or_broader",
)


def load_catalogue(
    db: Database,
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    *,
    save: bool = False,
    for_check: bool = False,
) -> None:
    """Load the headings in the current version of each bibliographic record.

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
    tables = ["catalogue_heading"] if for_check else ["catalogue_form", "catalogue_number"]
    current = settle_title_versions(db, tables, report)
    report.counts["titles"] += current
    report.counts["titles replaced"] += titles - current


def match_catalogue(db: Database) -> None:
    """Fill `used_heading` and `used_or_broader`, once the authority records are linked."""
    add_sql_functions(db)
    db.create_function("may_use_vocabulary", 2, may_use_vocabulary, deterministic=True)
    index_record_numbers(db)
    db.executescript(_MATCH_BY_NUMBER)
    db.executescript(_MATCH_BY_HEADING)
    db.executescript(_MATCH_BY_VARIANT)
    db.executescript(_MATCH_WITHOUT_RECORD)
    db.executescript(_COUNT_USES)


def save_forms_to_search(db: Database) -> None:
    """Give each record that the catalogue has only in another form that form, for links to it."""
    for record_seq, encoded, text in db.execute(_FORMS_TO_SEARCH).fetchall():
        details = encoding.decode_heading_details(encoded)
        db.execute(
            "UPDATE record SET details = ? WHERE record_seq = ?",
            (encoding.to_json(structs.replace(details, catalogue_form=text)), record_seq),
        )


def unload_catalogue(db: Database) -> None:
    """Forget a catalogue and what it uses, so that another can be loaded."""
    for table in _CATALOGUE_TABLES:
        db.execute(f"DELETE FROM {table}")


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
        location = RecordLocation(file=origin.file, position=origin.position)
        try:
            if isinstance(record, DamagedRecord):
                raise record
            if not is_title(record) and not is_harvested_deletion(record):
                continue
            version = title_version(title_seq, record)
            uses = [] if version.is_deleted else list(headings_used(record))
            result.warnings += [f"{location}: {warning}." for warning in record.warnings]
            for field_number, use in enumerate(uses):
                if not for_check:
                    _add_use(result, title_seq, field_number, use)
                elif use.tag:
                    row = _heading_row(title_seq, use, record, origin)
                    result.rows["catalogue_heading"].append(row)
        except DamagedRecord as damage:
            result.skipped.append(f"{location}: {damage}. Skipped.")
            continue
        result.rows["title_version"].append(version)
        if is_title(record):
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
                text=plain_text(use.heading.text).rstrip(".,;: "),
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
