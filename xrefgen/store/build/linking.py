"""Find the record that each tracing means: by its $0, by its exact text, or by its NACO form.

The first of these that finds a record stands. Only a $0 can tell namesakes apart, so a tracing
without one is linked to none of them.
"""

from collections.abc import Callable
from typing import Any

from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import may_use_vocabulary
from xrefgen.filing.conflicts import may_conflict
from xrefgen.filing.normalise import written_form
from xrefgen.store.connection import Database, has_rows, select_value
from xrefgen.tracing.identifiers import OAI_TAIL, normalise_control_number

# The major authority files. Records of any agency may cite their numbers, or those of a web host.
_CITED_BY_ALL = frozenset({"de-101", "de-588", "dlc", "isni", "ocolc", "orcid", "viaf"})
_NEVER_LOCAL = frozenset({"isni", "viaf", OAI_TAIL})

_LINK_BY_NUMBER = """
    INSERT OR IGNORE INTO link (reference_id, key)
    SELECT ref.rowid, record.key
    FROM reference ref
    CROSS JOIN cited_number cited
        ON cited.record_seq = ref.record_seq AND cited.field = ref.field
       AND cited.traced_key = ref.traced_key
    CROSS JOIN record_number known ON known.number = cited.number
    CROSS JOIN record ON record.record_seq = known.record_seq
    WHERE ref.type <> 'see' AND record.status <> 'deleted'
      AND is_same_number(cited.number, cited.organisation, ref.kind,
                         known.organisation, record.kind)
    ORDER BY ref.rowid, known.merged_id <> '', known.organisation <> cited.organisation,
             record.is_superseded, record.matching_form <> ref.matching_form, record.key
"""

_SHOW_LINKS_TO_NAMESAKES = """
    UPDATE reference SET hidden = ''
    WHERE hidden = 'same_text'
      AND (SELECT key FROM link WHERE reference_id = reference.rowid)
       <> (SELECT key FROM record WHERE record_seq = reference.record_seq)
"""

# Nearly all links are made here. A variant is linked too, so that it shares the entry of an
# established heading that it is identical to.
_LINK_BY_IDENTICAL_TEXT = """
    INSERT OR IGNORE INTO link (reference_id, key)
    SELECT ref.rowid, record.key
    FROM reference ref
    CROSS JOIN record own ON own.record_seq = ref.record_seq
    CROSS JOIN record ON record.key = ref.traced_key || :before_vocabulary || own.vocabulary
    WHERE ref.kind <> ''
"""


def link_references(db: Database) -> None:
    db.executescript("""
        CREATE INDEX work.record_key ON record (key);
        CREATE INDEX work.reference_complex ON reference (record_seq, field) WHERE kind = '';
        CREATE INDEX work.cited_number_reference ON cited_number (record_seq, field);
    """)
    if has_rows(db, "cited_number"):
        index_record_numbers(db)
        db.execute(_LINK_BY_NUMBER)
        db.execute(_SHOW_LINKS_TO_NAMESAKES)
    db.execute(_LINK_BY_IDENTICAL_TEXT, {"before_vocabulary": keys.BEFORE_VOCABULARY})
    _link_by_matching_form(db, "see_also")
    _link_by_matching_form(db, "mention")


def add_sql_functions(db: Database) -> None:
    """Let queries on this connection call the rules by which numbers and headings are compared."""
    functions: dict[str, Callable[..., Any]] = {
        "as_variant": keys.as_variant,
        "as_withdrawn": keys.as_withdrawn,
        "id_in_address": keys.id_in_address,
        "is_same_number": _is_same_number,
        "may_conflict": may_conflict,
        "may_use_vocabulary": may_use_vocabulary,
        "normalise_control_number": normalise_control_number,
        "page_digest": keys.page_digest,
        "text_of": keys.text_of,
        "written_form": written_form,
    }
    for name, function in functions.items():
        db.create_function(name, -1, function, deterministic=True)


def index_record_numbers(db: Database) -> None:
    """Complete and index `record_number`. Many files cite no numbers, so this waits until asked."""
    if select_value(db, "SELECT 1 FROM work.sqlite_master WHERE name = 'record_number_number'"):
        return
    db.executescript("""
        INSERT INTO record_number (number, organisation, record_seq)
        SELECT number, organisation, record_seq FROM record WHERE id <> '';

        CREATE INDEX work.record_number_number
            ON record_number (number, organisation, record_seq, merged_id);
        CREATE INDEX work.merged_record_successor ON merged_record (successor_number);

        -- A merged record's numbers lead to its successor, which may itself have been merged.
        WITH RECURSIVE inherited (number, organisation, record_seq, merged_id) AS (
            SELECT merged.number, merged.organisation, successor.record_seq, merged.id
            FROM merged_record merged
            JOIN record_number successor ON successor.number = merged.successor_number
                AND successor.organisation = merged.successor_organisation
            UNION
            SELECT merged.number, merged.organisation, successor.record_seq, merged.id
            FROM inherited successor
            JOIN merged_record merged ON merged.successor_number = successor.number
                AND merged.successor_organisation = successor.organisation
        )
        INSERT INTO record_number (number, organisation, record_seq, merged_id)
        SELECT number, organisation, record_seq, merged_id FROM inherited;
    """)


def _is_same_number(
    number: str, cited_organisation: str, cited_kind: str, organisation: str, kind: str
) -> bool:
    """Say whether a `$0` means a record that has the same normalised number.

    Where either side does not say whose number it is, mere digits need more: the kinds must agree,
    and the number must not be from one of the major authority files.
    """
    if organisation and cited_organisation:
        return organisation == cited_organisation
    if not (number.isascii() and number.isdigit()):
        return True
    return (
        cited_kind in ("", kind)
        and cited_organisation not in _CITED_BY_ALL
        and "." not in cited_organisation
        and organisation not in _NEVER_LOCAL
    )


def _link_by_matching_form(db: Database, type: str) -> None:
    """Link the remaining references of one type by their normalised text.

    They are few, so they are indexed and the records are read once.
    A heading that is mentioned in a note has no kind, and is compared without subfield boundaries.
    """
    parameters = {"type": type, "is_mention": type == "mention"}
    db.execute(
        """
        INSERT INTO unlinked_reference (reference_id, traced_key, kind, vocabulary, matching_form)
        SELECT ref.rowid, ref.traced_key, ref.kind, own.vocabulary,
               CASE WHEN :is_mention THEN written_form(ref.matching_form) ELSE ref.matching_form END
        FROM reference ref CROSS JOIN record own ON own.record_seq = ref.record_seq
        WHERE ref.type = :type AND ref.matching_form <> ''
          AND ref.rowid NOT IN (SELECT reference_id FROM link)
        """,
        parameters,
    )
    if not has_rows(db, "unlinked_reference"):
        return
    db.execute("CREATE INDEX work.unlinked_form ON unlinked_reference (matching_form)")
    db.execute(
        """
        INSERT OR IGNORE INTO link (reference_id, key)
        SELECT ref.reference_id, record.key
        FROM record
        CROSS JOIN unlinked_reference ref ON ref.matching_form = CASE
            WHEN :is_mention THEN written_form(record.matching_form) ELSE record.matching_form
        END
        WHERE record.status IN ('established', 'node') AND (:is_mention OR record.kind = ref.kind)
          AND record.key NOT IN (SELECT key FROM namesake)
        ORDER BY ref.reference_id, record.vocabulary <> ref.vocabulary,
                 text_of(record.key) <> text_of(ref.traced_key), record.key
        """,
        parameters,
    )
    db.execute(
        """
        INSERT OR IGNORE INTO link (reference_id, key)
        SELECT ref.reference_id, record.key
        FROM other_form form
        CROSS JOIN unlinked_reference ref ON ref.matching_form = CASE
            WHEN :is_mention THEN written_form(form.matching_form) ELSE form.matching_form
        END
        CROSS JOIN record ON record.record_seq = form.record_seq
        WHERE record.status IN ('established', 'node') AND (:is_mention OR record.kind = ref.kind)
          AND record.key NOT IN (SELECT key FROM namesake)
        ORDER BY ref.reference_id, record.vocabulary <> ref.vocabulary, record.key
        """,
        parameters,
    )
    db.executescript("DROP INDEX unlinked_form; DELETE FROM unlinked_reference")
