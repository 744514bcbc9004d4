"""Fill the table `entry`: every reference under the heading that it leads from, in filing order."""

from collections.abc import Callable, Iterator
from itertools import chain, pairwise

from xrefgen.filing.browse_pages import EVERY_ENTRY, paginate, paginate_by_notation
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key, has_record
from xrefgen.store.cache_encoding import (
    HAS_HIERARCHY_KIND_SQL,
    IS_CONCEPT_SQL,
    IS_ONE_WAY_SQL,
    IS_TOP_TERM_SQL,
    ITEM_SEPARATOR_SQL,
    LISTING,
    RECIPROCAL,
    RECORD_ITEM_SQL,
    REFERENCE_ITEM_SQL,
    STATED,
    decode_records,
    to_json,
)
from xrefgen.store.connection import Database, has_rows, select_column, select_value
from xrefgen.store.index_types import NODE_LABEL, Scope, Section
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.tracing.codes import RECIPROCAL_RELATION
from xrefgen.tracing.models import ReferenceDetails

_FILL_ENTRIES = f"""
    WITH every_reference AS (
        -- The references that the records state.
        SELECT source AS key, {STATED} AS item_kind, type, relation, details, target,
               record_seq, field, language
        FROM displayed_reference
        WHERE type <> 'mention'

        UNION ALL
        -- Their reciprocals, unless a record states or hides one. A labelled tracing already
        -- leads both ways, and a complex reference (whose kind is '') has no reciprocal.
        SELECT target AS key, {RECIPROCAL} AS item_kind, type,
               -- An empty name in a JSON path is an error in SQLite before 3.38.5.
               coalesce(
                   json_extract(:reciprocal_relations, '$."' || nullif(relation, '') || '"'), ''
               ) AS relation,
               CASE WHEN {HAS_HIERARCHY_KIND_SQL} THEN details ELSE '' END AS details,
               source AS target,
               record_seq, field, language
        FROM displayed_reference ref
        WHERE :reciprocals AND type = 'see_also' AND kind <> '' AND relation <> 'labelled'
          AND NOT {IS_ONE_WAY_SQL}
          AND (is_linked OR other_key NOT IN (SELECT key FROM record WHERE status = 'deleted'))
          AND NOT EXISTS (
              SELECT * FROM stated_see_also stated
              WHERE stated.source = ref.target AND stated.target = ref.source
                AND NOT (stated.is_plain AND ref.relation IN ('narrower', 'broader'))
          )

        UNION ALL
        -- The variants, listed under their heading.
        SELECT own_key AS key, {LISTING} AS item_kind, 'variant' AS type, relation, details,
               other_key AS target,
               record_seq, field, language
        FROM displayed_reference
        WHERE :complete AND type = 'see' AND kind <> ''

        UNION ALL
        -- A name in a 663 has a 663 of its own. If the file lacks that record, this stands for it.
        SELECT source AS key, {LISTING} AS item_kind, type, '' AS relation,
               '{to_json(ReferenceDetails(is_from_note=True))}' AS details, target,
               record_seq, field, language
        FROM resolved_reference ref
        WHERE :complete AND hidden = 'field_663' AND type = 'see_also' AND NOT outward
          AND status = 'established' AND NOT is_linked
          AND other_key NOT IN (SELECT key FROM record WHERE status = 'deleted')
          AND written_form(matching_form) IN (
              SELECT written_form(mention.matching_form) FROM reference mention
              WHERE mention.kind = '' AND mention.type = 'mention' AND mention.hidden = ''
                AND mention.record_seq = ref.record_seq
          )

        UNION ALL
        -- The node labels, listed under their concept.
        SELECT own_key AS key, {LISTING} AS item_kind, '{NODE_LABEL}' AS type,
               'narrower' AS relation, '' AS details, other_key AS target,
               record_seq, field, language
        FROM displayed_reference
        WHERE :node_labels AND relation = 'broader' AND status = 'established'
          AND other_key IN (SELECT key FROM record WHERE status = 'node')
    ),

    every_record AS (
        SELECT *, CASE
            WHEN status IN ('established', 'node') AND (NOT :only_used OR key IN used_or_broader)
            THEN {LISTING} ELSE 0
        END AS item_kind
        FROM record
        WHERE :records AND status <> 'deleted'
    ),

    every_item AS (
        SELECT key, item_kind, NULL AS record_item, {REFERENCE_ITEM_SQL} AS reference_item
        FROM every_reference item
        WHERE key >= :start AND key < :end
          AND (:hide = '[]' OR relation NOT IN (SELECT value FROM json_each(:hide)))
          -- With a catalogue, a reference must lead to a heading that it uses.
          AND CASE
              WHEN NOT :only_used THEN 1
              WHEN type = 'variant' THEN key IN (SELECT key FROM used_heading)
              WHEN target <> '' THEN target IN (SELECT key FROM used_heading) OR (
                  type <> 'see' AND relation IN ('narrower', 'broader')
                  AND key IN used_or_broader AND target IN used_or_broader
              )
              -- A complex reference that names no established heading only explains its own.
              ELSE coalesce(
                  (SELECT max(mention.key IN (SELECT key FROM used_heading))
                   FROM linked_mention mention
                   WHERE mention.record_seq = item.record_seq AND mention.field = item.field),
                  key IN (SELECT key FROM used_heading)
              )
          END

        UNION ALL
        SELECT key, item_kind, {RECORD_ITEM_SQL}, NULL FROM every_record item
        WHERE key >= :start AND key < :end

        UNION ALL
        -- In the index of a collection, a heading in use is listed even if it has no reference.
        SELECT key, {STATED}, NULL, NULL FROM used_heading
        WHERE key >= :start AND key < :end AND EXISTS (SELECT * FROM title_list)

        -- The limit keeps SQLite from sorting every column that an item is made of.
        LIMIT -1
    )

    INSERT INTO entry (key, item_kinds, title_count, record_items, reference_items, title_items)
    SELECT key,
           max(item_kind & {STATED}) | max(item_kind & {RECIPROCAL}) | max(item_kind & {LISTING}),
           CASE WHEN :only_used THEN coalesce(
               (SELECT title_count FROM used_heading used WHERE used.key = every_item.key), 0
           ) END,
           group_concat(record_item, {ITEM_SEPARATOR_SQL}),
           group_concat(reference_item, {ITEM_SEPARATOR_SQL}),
           CASE WHEN :only_used THEN (SELECT items FROM title_list WHERE key = every_item.key) END
    FROM every_item
    GROUP BY key
"""

# SQLite holds all of a sort on disk until its last row is written, and the work tables are as large
# again. So the entries are sorted in parts, and each work table is emptied once it has been used.

WORTH_SORTING_IN_PARTS = 1_000_000  # records. It saves disk, but each part reads every reference.
# Where each part ends, as a share of all the entries. The index grows meanwhile, so they shrink.
_PART_ENDS = (0.40, 0.76)
_SAMPLE_ROWS = 2000

# A record and its variants are filed under its own key, and each reference under the traced key.
_SAMPLE_KEYS = """
    WITH RECURSIVE sample (place) AS (
        SELECT 1 UNION ALL SELECT place + :step FROM sample WHERE place < :last
    ),
    sampled_reference AS (SELECT * FROM resolved_reference WHERE reference_id IN sample)
    SELECT key FROM record WHERE record_seq IN sample
    UNION ALL SELECT own_key FROM sampled_reference
    UNION ALL SELECT other_key FROM sampled_reference
    ORDER BY 1
"""


def fill_stated_see_also(db: Database) -> None:
    """List the see also references that the records make, whether displayed or hidden."""
    db.execute("""
        INSERT OR IGNORE INTO stated_see_also (source, target, is_plain)
        SELECT source, target, relation = '' AND hidden = ''
        FROM resolved_reference
        WHERE type = 'see_also' AND kind <> '' AND status <> 'deleted'
        ORDER BY 1, 2, 3
    """)


def fill_entries(
    db: Database, scope: Scope, hide: tuple[str, ...], only_used: bool, part: Section = EVERYTHING
) -> None:
    """Sort the references and records into entries.

    Reciprocals need `fill_stated_see_also` first, and `only_used` needs `match_catalogue`.
    A stored index may be filled a `part` at a time.
    """
    parameters = {
        "reciprocals": scope.reciprocals,
        "complete": scope.complete,
        "node_labels": scope.complete and has_rows(db, "record WHERE status = 'node'"),
        "records": scope.control_numbers or scope.complete,
        "only_used": only_used,
        "start": part.start,
        "end": part.end,
        "hide": to_json(hide),
        "reciprocal_relations": to_json(RECIPROCAL_RELATION),
    }
    db.execute(_FILL_ENTRIES, parameters)


def fill_stored_entries(db: Database, scope: Scope, hide: tuple[str, ...], only_used: bool) -> None:
    """Fill `entry`. Of the work tables, only deleted records stay."""
    db.executescript("""
        DROP INDEX work.record_key;
        DELETE FROM record_number;
        DELETE FROM cited_number;
        DELETE FROM unsorted_record_hashes;
    """)
    create_key_index = select_value(db, "SELECT sql FROM sqlite_master WHERE name = 'entry_key'")
    db.execute("DROP INDEX entry_key")
    for part in _parts(db):
        # Only a reciprocal that files under its source asks for one of these.
        db.execute("DELETE FROM stated_see_also WHERE source < ?", (part.start,))
        db.commit()
        fill_entries(db, scope, hide, only_used, part)
    db.executescript("""
        DELETE FROM reference;
        DELETE FROM link;
        DELETE FROM stated_see_also;
        DELETE FROM record WHERE status <> 'deleted';
    """)
    db.execute(create_key_index)


def fill_browse_pages(db: Database, letter_of: Callable[[Key], str]) -> None:
    """Divide all the entries into pages, in place of any that the index has."""
    db.execute("DELETE FROM browse_page")
    entries = db.execute(f"""
        SELECT number, key, {IS_TOP_TERM_SQL} FROM entry WHERE item_kinds ORDER BY key
    """)
    for page, numbers in chain(paginate(entries, letter_of), paginate_by_notation(_notations(db))):
        entry_numbers = None if page.list == EVERY_ENTRY else to_json(numbers)
        db.execute(
            """
            INSERT INTO browse_page (list, key, letter, name, entry_numbers) VALUES (?, ?, ?, ?, ?)
            """,
            (page.list, page.key, page.letter, page.name, entry_numbers),
        )


def _notations(db: Database) -> Iterator[tuple[int, Key, str]]:
    """Yield the number, key and first notation of each concept that has one."""
    query = f"SELECT number, key, record_items FROM entry WHERE item_kinds AND {IS_CONCEPT_SQL}"
    for number, key, records in db.execute(query):
        notation = decode_records(records, with_details=True)[0].notation
        if notation and has_record(key):
            yield number, key, notation


def _parts(db: Database) -> list[Section]:
    """Divide the entries that are to be made, by a sample of their keys."""
    records = select_value(db, "SELECT coalesce(max(record_seq), 0) FROM record")
    ends = []
    if records >= WORTH_SORTING_IN_PARTS:
        references = select_value(db, "SELECT coalesce(max(rowid), 0) FROM reference")
        last = max(records, references)
        parameters = {"step": last // _SAMPLE_ROWS + 1, "last": last}
        if sample := list(select_column(db, _SAMPLE_KEYS, parameters)):
            ends = [sample[int(share * len(sample))] for share in _PART_ENDS]
    return [Section(start=start, end=end) for start, end in pairwise([NO_KEY, *ends, LAST_KEY])]
