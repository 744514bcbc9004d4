"""Compare a library's own terms with the records, and report the rows that do not fit them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import hash_text
from xrefgen.report import Report
from xrefgen.settings import LocalTerm, Settings
from xrefgen.store.build.local_term_numbers import OPTION
from xrefgen.store.connection import Database, select_rows, select_value
from xrefgen.tracing.local_term_matching import TermForm, replaced_form, term_form
from xrefgen.tracing.models import DELETED, ESTABLISHED, NODE, plain_text


class _ChangedRecord(NamedTuple):
    """A record whose heading a row of the table changes."""

    row_name: str
    number: str
    organisation: str
    official: str


class TermUse(NamedTuple):
    """How many records of one status have their heading changed by a row of the table."""

    row_name: str
    is_whole: bool
    status: str
    records: int


def term_uses(db: Database) -> list[TermUse]:
    """Count the headings that each row changes, among the records in the work tables."""
    query = """
        SELECT row_name, is_whole, status, count(*) AS records
        FROM local_term JOIN record USING (record_seq)
        WHERE NOT is_superseded
        GROUP BY row_name, is_whole, status
    """
    return list(select_rows(db, TermUse, query))


def count_term_uses(db: Database, records: Database, sign: int = 1) -> None:
    """Add to an index's counts of changed headings those of a work database, or subtract."""
    db.executemany(
        """
        INSERT INTO local_term_use (row_name, is_whole, status, records)
        VALUES (:row_name, :is_whole, :status, :sign * :records)
        ON CONFLICT (row_name, is_whole, status) DO UPDATE SET records = records + excluded.records
        """,
        [use._asdict() | {"sign": sign} for use in term_uses(records)],
    )
    db.execute("DELETE FROM local_term_use WHERE records = 0")


def counted_term_uses(db: Database) -> list[TermUse]:
    """Return what `count_term_uses` has counted."""
    return list(select_rows(db, TermUse, "SELECT * FROM local_term_use"))


def _named_records(db: Database) -> dict[str, _ChangedRecord]:
    """Return the established record that each row names, by the row's name."""
    query = """
        SELECT row_name, number, organisation, official
        FROM local_term JOIN record USING (record_seq)
        WHERE NOT is_superseded AND is_whole AND status IN ('established', 'node')
    """
    return {record.row_name: record for record in select_rows(db, _ChangedRecord, query)}


def check_local_terms(
    uses: list[TermUse], db: Database, settings: Settings, report: Report
) -> None:
    """Warn of each row that names no established heading, and say what has become of it.

    The work tables must have every record that has the heading of a row as a variant.
    """
    current = [use for use in uses if use.status in (ESTABLISHED, NODE)]
    # Two rows may name one heading, by its text and by its number. Only one of them is applied.
    form_by_row = {term.row_name: replaced_form(term) for term in settings.prefer}
    named = {form_by_row[use.row_name] for use in current if use.is_whole}
    in_part = {form_by_row[use.row_name] for use in current}
    deleted = {form_by_row[use.row_name] for use in uses if use.is_whole and use.status == DELETED}
    unmatched = [term for term in settings.prefer if replaced_form(term) not in named]
    headings_by_variant = _headings_by_variant(db, unmatched) if unmatched else {}
    for term in unmatched:
        form = replaced_form(term)
        message = f'{OPTION}, {term.row_name}: no established heading is "{term.heading}".'
        if headings := headings_by_variant.get(form):
            report.warn(
                f"{message} {_describe_variant(term, sorted(headings))}", about="your terms"
            )
        elif form in deleted:
            report.warn(f"{message} Its record has been deleted.", about="your terms")
        elif form not in in_part:
            report.warn(message, about="your terms")


def _headings_by_variant(db: Database, terms: list[LocalTerm]) -> dict[TermForm, set[str]]:
    """Find the established headings that have the heading of one of these rows as a variant."""
    # Every variant is tested, and its hash is much quicker to make than its form.
    hashes = {hash_text(term.official or term.heading) for term in terms}
    db.create_function("may_be_in_table", 1, lambda key: hash_text(keys.text_of(key)) in hashes)
    query = """
        SELECT ref.traced_key, record.key
        FROM reference ref CROSS JOIN record USING (record_seq)
        WHERE ref.type = 'see' AND ref.kind <> '' AND may_be_in_table(ref.traced_key)
          AND record.status = 'established' AND NOT record.is_superseded
    """
    headings = defaultdict(set)
    for variant_key, key in db.execute(query):
        headings[term_form(keys.text_of(variant_key))].add(plain_text(keys.text_of(key)))
    return headings


def _describe_variant(term: LocalTerm, headings: list[str]) -> str:
    """Say which headings a row's heading is now a variant of, and what to do about the row."""
    quoted = " and ".join(f'"{heading}"' for heading in headings)
    if not term.show:
        advice = "The row still hides it."
    elif [term_form(heading) for heading in headings] == [term_form(term.use)]:
        advice = "Remove the row."
    else:
        advice = "Name the new heading, or remove the row."
    return f"It is now a variant of {quoted}. {advice}"


def describe_term_changes(
    old: Database, new: Database, terms: tuple[LocalTerm, ...]
) -> Iterator[str]:
    """Say what an update did to each heading that a row names."""
    named_before = _named_records(old)
    named_after = _named_records(new)
    for term in terms:
        before = named_before.get(term.row_name)
        if not before:
            continue
        after = named_after.get(term.row_name)
        was = plain_text(before.official)
        now = plain_text(after.official) if after else _current_heading(new, before)
        subject = f'{OPTION}, {term.row_name}: "{was}"'
        if not now:
            yield f"{subject} has been deleted. Remove the row, or name its replacement."
        elif now != was and term_form(now) == term_form(term.use):
            yield f'{subject} has been renamed "{now}", so the row is not needed. Remove it.'
        elif now != was:
            effect = "still applies" if after else "no longer applies"
            yield f'{subject} has been renamed "{now}". The row {effect}.'


def _current_heading(db: Database, record: _ChangedRecord) -> str:
    query = """
        SELECT key FROM record
        WHERE number = ? AND number <> '' AND organisation = ? AND status <> 'deleted'
    """
    key = select_value(db, query, (record.number, record.organisation))
    return plain_text(keys.text_of(key)) if key else ""
