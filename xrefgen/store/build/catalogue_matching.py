"""Work out which headings the library's own catalogue uses, and in how many titles."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from msgspec import structs

from xrefgen.filing import keys
from xrefgen.filing.filing_order import Filing
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.settings import LocalTerm
from xrefgen.store import cache_encoding
from xrefgen.store.build.collection import place_titles
from xrefgen.store.build.linking import index_record_numbers
from xrefgen.store.connection import Database, has_rows, select_rows, select_value
from xrefgen.tracing.models import ESTABLISHED

_COUNT_FORMS = """
    INSERT INTO authority_form (matching_form, kind, role, key, vocabulary, traced_key, copies)
    SELECT matching_form, kind, role, key, vocabulary, traced_key, :sign * count(*)
    FROM (
        SELECT matching_form, kind, 'heading' AS role, key, vocabulary, '' AS traced_key
        FROM record WHERE status = 'established'
        UNION ALL
        SELECT other_form.matching_form, coalesce(nullif(other_kind, ''), kind), 'other form', key,
               vocabulary, ''
        FROM other_form JOIN record USING (record_seq)
        WHERE status = 'established'
        UNION ALL
        SELECT ref.matching_form, ref.kind, 'variant', key, vocabulary, traced_key
        FROM reference ref CROSS JOIN record USING (record_seq)
        WHERE type = 'see' AND ref.kind <> '' AND NOT outward AND status = 'established'
        UNION ALL
        -- A heading with no record is of the vocabulary of the record that traces it.
        SELECT matching_form, kind, 'traced', other_key, vocabulary, '' FROM resolved_reference
        WHERE type = 'see_also' AND kind <> '' AND NOT is_linked
    )
    WHERE matching_form IN catalogue_value
    GROUP BY matching_form, kind, role, key, vocabulary, traced_key
    ON CONFLICT (matching_form, kind, role, key, vocabulary, traced_key)
    DO UPDATE SET copies = copies + excluded.copies
"""

_COUNT_NUMBERS = """
    INSERT INTO authority_number (number, organisation, kind, key, matching_form, copies)
    SELECT known.number, known.organisation, kind, key, matching_form, :sign * count(*)
    FROM record_number known CROSS JOIN record USING (record_seq)
    WHERE known.number IN catalogue_value AND status <> 'deleted'
    GROUP BY known.number, known.organisation, kind, key, matching_form
    ON CONFLICT (number, organisation, kind, key, matching_form)
    DO UPDATE SET copies = copies + excluded.copies
"""

_COUNT_BROADER_TERMS = """
    INSERT INTO broader_term (narrower, broader, copies)
    SELECT narrower, broader, :sign * count(*) FROM hierarchy_reference WHERE hidden = ''
    GROUP BY narrower, broader
    ON CONFLICT (narrower, broader) DO UPDATE SET copies = copies + excluded.copies
"""

_MATCH_BY_NUMBER = """
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT cited.title_seq, cited.field, known.key, '', CASE
        WHEN (cited.title_seq, cited.field, known.matching_form) IN (
            SELECT title_seq, field, matching_form FROM catalogue_form
        ) THEN '' ELSE cited.text
    END
    FROM catalogue_number cited
    CROSS JOIN authority_number known ON known.number = cited.number
    WHERE is_same_number(
        cited.number, cited.organisation, cited.kind, known.organisation, known.kind
    );

    -- A heading that a number has identified is not also taken for its namesakes.
    CREATE INDEX IF NOT EXISTS work.heading_use_field ON heading_use (title_seq, field);
    DELETE FROM catalogue_form
    WHERE is_whole AND (title_seq, field) IN (SELECT title_seq, field FROM heading_use);
"""

_MATCH_BY_HEADING = """
    CREATE INDEX IF NOT EXISTS work.catalogue_form_form ON catalogue_form (matching_form, kind);
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT used.title_seq, used.field, heading.key, used.matching_form,
           CASE heading.role WHEN 'heading' THEN '' END
    FROM authority_form heading
    CROSS JOIN catalogue_form used USING (matching_form, kind)
    WHERE heading.role IN ('heading', 'other form')
      AND may_use_vocabulary(used.vocabulary, heading.vocabulary);
"""

# Catalogues lag behind their authorities, so a see tracing of just one record is a use of it.
_MATCH_BY_VARIANT = """
    INSERT INTO variant_use (title_seq, field, matching_form, key, traced_key, records)
    SELECT used.title_seq, used.field, used.matching_form, variant.key, min(variant.traced_key),
           count(*) OVER (PARTITION BY used.title_seq, used.field, used.matching_form)
    FROM authority_form variant
    CROSS JOIN catalogue_form used USING (matching_form, kind)
    WHERE variant.role = 'variant' AND may_use_vocabulary(used.vocabulary, variant.vocabulary)
      -- A record whose heading it is comes first.
      AND NOT EXISTS (
          SELECT * FROM heading_use found
          WHERE found.title_seq = used.title_seq AND found.field = used.field
            AND found.matching_form = used.matching_form AND found.key <> variant.key
      )
    GROUP BY used.title_seq, used.field, used.matching_form, variant.key;

    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT title_seq, field, key, matching_form, text_of(traced_key)
    FROM variant_use WHERE records = 1;
"""

_MATCH_WITHOUT_RECORD = """
    INSERT INTO heading_use (title_seq, field, key, matching_form, other_text)
    SELECT used.title_seq, used.field, heading.key, '', ''
    FROM authority_form heading
    CROSS JOIN catalogue_form used USING (matching_form, kind)
    WHERE heading.role = 'traced' AND may_use_vocabulary(used.vocabulary, heading.vocabulary);
"""

_COUNT_TITLES = """
    INSERT INTO used_heading (key, title_count)
    SELECT key, count(DISTINCT title_seq) FROM heading_use GROUP BY key;

    -- For each heading that no title has as it stands, the form that most titles have in its place.
    INSERT INTO used_heading (key, form_to_search)
    SELECT key, other_text
    FROM (
        SELECT key, other_text, row_number() OVER (
            PARTITION BY key
            ORDER BY count(DISTINCT title_seq) DESC, length(other_text), other_text
        ) AS rank
        FROM heading_use
        WHERE other_text <> '' AND key NOT IN (SELECT key FROM heading_use WHERE other_text = '')
        GROUP BY key, other_text
    )
    WHERE rank = 1
    ON CONFLICT (key) DO UPDATE SET form_to_search = excluded.form_to_search;
"""

_SHARED_VARIANTS = """
    SELECT matching_form, min(traced_key) AS traced_key, key FROM variant_use WHERE records > 1
    GROUP BY matching_form, key ORDER BY matching_form, key
"""

_FORMER_HEADINGS = """
    WITH former AS (
        SELECT * FROM record_in_catalogue noted
        WHERE record_seq NOT IN (SELECT record_seq FROM record WHERE status = 'established')
          AND matching_form NOT IN (SELECT matching_form FROM variant_use WHERE records > 1)
          AND EXISTS (
              SELECT * FROM catalogue_form used
              WHERE used.matching_form = noted.matching_form AND used.kind = noted.kind
                AND may_use_vocabulary(used.vocabulary, noted.vocabulary)
                AND NOT EXISTS (
                    SELECT * FROM heading_use found
                    WHERE found.title_seq = used.title_seq AND found.field = used.field
                      AND (found.matching_form = used.matching_form OR EXISTS (
                          -- The field cites the record by its number.
                          SELECT * FROM record
                          WHERE key = found.key AND number = noted.number AND number <> ''
                      ))
                )
          )
    )
    -- With max(), SQLite takes the other columns from the row of the latest version.
    SELECT key, id, current_key, status FROM (
        SELECT former.key, now.id, now.key AS current_key, now.status, max(former.record_seq)
        FROM former
        LEFT JOIN record now ON now.number = former.number AND now.number <> ''
            AND now.kind = former.kind AND former.organisation IN (now.organisation, '')
        GROUP BY former.matching_form, former.kind
    )
    ORDER BY key
"""


class _SharedVariant(NamedTuple):
    matching_form: str
    traced_key: Key
    key: Key  # of one of the records that trace it


class _FormerHeading(NamedTuple):
    key: Key
    id: str | None  # this and the next two are of the record's current version
    current_key: Key | None
    status: str | None


def list_catalogue_values(db: Database) -> None:
    db.executescript("""
        DELETE FROM catalogue_value;
        INSERT INTO catalogue_value (value)
        SELECT matching_form FROM catalogue_form UNION SELECT number FROM catalogue_number;
    """)


def match_catalogue(db: Database) -> None:
    """Fill `used_heading` and `used_or_broader`.

    The authority records must be linked, and `list_catalogue_values` must have run.
    """
    count_authorities(db)
    find_used_headings(db)
    find_broader_headings(db)


def match_collection(db: Database, filing: Filing, terms: tuple[LocalTerm, ...]) -> None:
    """Do the same for the index of a collection, in which every heading in use is listed."""
    _count(db, _COUNT_FORMS, _COUNT_NUMBERS)
    find_used_headings(db)
    place_titles(db, filing, terms)
    _count(db, _COUNT_BROADER_TERMS)  # which may now lead to headings that have no record
    find_broader_headings(db)


def count_authorities(db: Database, sign: int = 1) -> None:
    """Add what the linked records have in common with the catalogue, and their hierarchy.

    With a `sign` of -1, take them away.
    """
    _count(db, _COUNT_FORMS, _COUNT_NUMBERS, _COUNT_BROADER_TERMS, sign=sign)


def count_headings_without_record(db: Database) -> int:
    """`find_used_headings` must have run, which leaves no whole form where a number matched."""
    query = """
        SELECT count(DISTINCT form) FROM (
            SELECT max(matching_form) AS form
            FROM catalogue_form LEFT JOIN heading_use USING (title_seq, field, matching_form)
            WHERE is_whole GROUP BY title_seq, field HAVING count(key) = 0
        )
    """
    return int(select_value(db, query))


def find_used_headings(db: Database) -> None:
    """Fill `heading_use` and `used_heading` from the titles that are loaded."""
    db.executescript(_MATCH_BY_NUMBER)
    db.executescript(_MATCH_BY_HEADING)
    db.executescript(_MATCH_BY_VARIANT)
    db.executescript(_MATCH_WITHOUT_RECORD)
    db.executescript(_COUNT_TITLES)


def find_broader_headings(db: Database) -> None:
    """Fill `used_or_broader` with the headings in use, and all that are above them."""
    db.execute("""
        WITH RECURSIVE above (key) AS (
            SELECT key FROM used_heading
            UNION
            SELECT broader FROM above JOIN broader_term ON narrower = key
        )
        INSERT INTO used_or_broader (key) SELECT key FROM above
    """)


def save_forms_to_search(db: Database) -> None:
    """Where the catalogue uses only another form of a heading, save it for catalogue links."""
    query = """
        SELECT record_seq, details, form_to_search FROM used_heading JOIN record USING (key)
        WHERE form_to_search <> ''
    """
    for record_seq, encoded, text in db.execute(query).fetchall():
        details = cache_encoding.decode_heading_details(encoded)
        db.execute(
            "UPDATE record SET details = ? WHERE record_seq = ?",
            (cache_encoding.to_json(structs.replace(details, catalogue_form=text)), record_seq),
        )


def save_catalogue(db: Database) -> None:
    """Keep the headings of the loaded titles in a stored index, in place of any others."""
    db.executescript("""
        DELETE FROM saved_catalogue_form;
        DELETE FROM saved_catalogue_number;
        INSERT INTO saved_catalogue_form SELECT * FROM catalogue_form;
        INSERT INTO saved_catalogue_number SELECT * FROM catalogue_number;
    """)


def save_usage(db: Database) -> None:
    db.executescript("""
        DELETE FROM saved_usage;
        INSERT INTO saved_usage (key, title_count, form_to_search)
        SELECT key, coalesce(title_count, 0), coalesce(form_to_search, '')
        FROM used_or_broader LEFT JOIN used_heading USING (key);
    """)


def note_records_in_catalogue(db: Database) -> None:
    """Note the headings and variants that the catalogue has, before later versions replace them."""
    if has_rows(db, "catalogue_value"):
        db.execute("""
            INSERT INTO record_in_catalogue
                (record_seq, key, kind, matching_form, vocabulary, number, organisation)
            SELECT record_seq, key, kind, matching_form, vocabulary, number, organisation
            FROM record
            WHERE status IN ('established', 'deleted')
              AND matching_form IN catalogue_value
            UNION ALL
            SELECT record_seq, traced_key, variant.kind, variant.matching_form, vocabulary, number,
                   organisation
            FROM reference variant JOIN record USING (record_seq)
            WHERE type = 'see' AND variant.kind <> '' AND hidden IN ('', 'deleted', 'local_term')
              AND status IN ('established', 'deleted')
              AND variant.matching_form IN catalogue_value
        """)


def warn_of_lost_headings(db: Database, report: Report) -> None:
    """Warn of each heading in the catalogue that was split, deleted, or renamed without a tracing.

    `find_used_headings` must have run.
    """
    variants = select_rows(db, _SharedVariant, _SHARED_VARIANTS)
    for _, group in groupby(variants, lambda each: each.matching_form):
        tracings = list(group)
        report.warn(
            f"The catalogue uses {_quoted([tracings[0].traced_key])}, which is a variant of several"
            " headings and so is not counted as a use of any. Give each title one of these:"
            f" {_quoted(each.key for each in tracings)}.",
            about="headings in use",
        )
    for former in select_rows(db, _FormerHeading, _FORMER_HEADINGS):
        record = f"its record ({former.id})" if former.id else "its record"
        if former.current_key and former.status == ESTABLISHED:
            cause = (
                f"{record} is now {_quoted([former.current_key])} and does not trace the old form,"
                " so those titles do not count for it. Change them, or add a see tracing."
            )
        else:
            cause = f"{record} is deleted or no longer establishes it. See xrefgen check --used-in."
        report.warn(
            f"The catalogue uses {_quoted([former.key])}, but {cause}", about="headings in use"
        )


def _count(db: Database, *statements: str, sign: int = 1) -> None:
    index_record_numbers(db)
    for statement in statements:
        db.execute(statement, {"sign": sign})


def _quoted(heading_keys: Iterable[Key]) -> str:
    return "; ".join(f'"{keys.plain_text_of(key)}"' for key in heading_keys)
