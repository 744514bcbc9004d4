"""Hold a library's own terms against the records, and report the rows that do not fit them."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.report import Report
from xrefgen.settings import LocalTerm, Settings
from xrefgen.store.build.linking import add_sql_functions
from xrefgen.store.build.local_term_numbers import OPTION
from xrefgen.store.connection import Database, select_rows, select_value
from xrefgen.tracing.local_terms import term_form
from xrefgen.tracing.models import plain_text


class _NamedRecord(NamedTuple):
    """The record that a row of the table names."""

    table_row: int
    number: str
    organisation: str
    official: str


def _named_records(db: Database) -> dict[int, _NamedRecord]:
    query = """
        SELECT table_row, number, organisation, official
        FROM local_term JOIN record USING (record_seq)
        WHERE status IN ('established', 'node') AND NOT is_superseded
    """
    return {record.table_row: record for record in select_rows(db, _NamedRecord, query)}


def check_local_terms(db: Database, settings: Settings, report: Report) -> None:
    """Warn of each row that names no record. Raise `Error` if a term is another's heading."""
    _refuse_clashes(db)
    named = _named_records(db)
    official_forms = {term_form(plain_text(record.official)) for record in named.values()}
    for term in settings.prefer:
        form = term_form(term.official or term.heading)
        if term.row not in named and form not in official_forms:
            report.warn(f'{OPTION}, row {term.row}: no established heading is "{term.heading}".')


def _refuse_clashes(db: Database) -> None:
    add_sql_functions(db)
    clash = db.execute("""
        SELECT min(table_row), max(table_row), min(key),
               max(CASE WHEN table_row IS NULL THEN id END)
        FROM record LEFT JOIN local_term USING (record_seq)
        WHERE status = 'established' AND NOT is_superseded
          AND (matching_form, kind, vocabulary) IN (
              SELECT matching_form, kind, vocabulary FROM local_term JOIN record USING (record_seq)
              WHERE status = 'established' AND official <> text_of(key)
          )
        GROUP BY matching_form, kind, vocabulary
        HAVING count(DISTINCT coalesce(table_row, 0)) > 1
    """).fetchone()
    if not clash:
        return
    row, other_row, key, other_id = clash
    if other_row != row:
        owner = f"the term of row {other_row}"
    elif other_id:
        owner = f"the established heading of record {other_id}"
    else:
        owner = "the established heading of another record"
    raise Error(
        f'{OPTION}, row {row}: "{plain_text(keys.text_of(key))}" is {owner}.'
        " Choose another term, or qualify it."
    )


def describe_term_changes(
    old: Database, new: Database, terms: tuple[LocalTerm, ...]
) -> Iterator[str]:
    """Say what an update did to each heading that a row names."""
    named_before = _named_records(old)
    named_after = _named_records(new)
    for term in terms:
        before = named_before.get(term.row)
        if not before:
            continue
        after = named_after.get(term.row)
        was = plain_text(before.official)
        now = plain_text(after.official) if after else _current_heading(new, before)
        subject = f'{OPTION}, row {term.row}: "{was}"'
        if not now:
            yield f"{subject} has been deleted. Remove the row, or name its replacement."
        elif now != was and term_form(now) == term_form(term.use):
            yield f'{subject} has been renamed "{now}", so the row is needless. Remove it.'
        elif now != was:
            effect = "still applies" if after else "no longer applies"
            yield f'{subject} has been renamed "{now}". The row {effect}.'


def _current_heading(db: Database, record: _NamedRecord) -> str:
    query = """
        SELECT key FROM record
        WHERE number = ? AND number <> '' AND organisation = ? AND status <> 'deleted'
    """
    key = select_value(db, query, (record.number, record.organisation))
    return plain_text(keys.text_of(key)) if key else ""
