"""Warn of the headings that the catalogue has, but that no longer lead to one authority record."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.connection import Database, has_rows, select_rows
from xrefgen.tracing.models import ESTABLISHED, plain_text


class _SharedVariant(NamedTuple):
    matching_form: str
    traced_key: Key
    key: Key  # of one of the records that trace it


class _FormerHeading(NamedTuple):
    key: Key
    id: str | None  # this and the next two are of the record's current version
    current_key: Key | None
    status: str | None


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
                " so those titles count for no heading. Change them, or add a see tracing."
            )
        else:
            cause = f"{record} is deleted or no longer establishes it. See xrefgen check --used-in."
        report.warn(
            f"The catalogue uses {_quoted([former.key])}, but {cause}", about="headings in use"
        )


def _quoted(heading_keys: Iterable[Key]) -> str:
    return "; ".join(f'"{plain_text(keys.text_of(key))}"' for key in heading_keys)
