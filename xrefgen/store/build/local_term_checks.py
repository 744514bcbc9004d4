"""Hold a library's own terms against the records, and report the rows that do not fit them."""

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
    is_whole: bool
    number: str
    organisation: str
    status: str
    official: str


def _changed_records(db: Database) -> list[_ChangedRecord]:
    query = """
        SELECT row_name, is_whole, number, organisation, status, official
        FROM local_term JOIN record USING (record_seq)
        WHERE NOT is_superseded
    """
    return list(select_rows(db, _ChangedRecord, query))


def _named_records(db: Database) -> dict[str, _ChangedRecord]:
    """Return the established record that each row names, by the row's name."""
    return {
        record.row_name: record
        for record in _changed_records(db)
        if record.is_whole and record.status in (ESTABLISHED, NODE)
    }


def check_local_terms(db: Database, settings: Settings, report: Report) -> None:
    """Warn of each row that names no established heading, and say what has become of it."""
    changed = _changed_records(db)
    current = [record for record in changed if record.status in (ESTABLISHED, NODE)]
    # Two rows may name one heading, by its text and by its number. Only one of them is applied.
    form_by_row = {term.row_name: replaced_form(term) for term in settings.prefer}
    named = {form_by_row[record.row_name] for record in current if record.is_whole}
    in_part = {form_by_row[record.row_name] for record in current}
    deleted = {
        form_by_row[record.row_name]
        for record in changed
        if record.is_whole and record.status == DELETED
    }
    unmatched = [term for term in settings.prefer if replaced_form(term) not in named]
    headings_by_variant = _headings_by_variant(db, unmatched) if unmatched else {}
    for term in unmatched:
        form = replaced_form(term)
        message = f'{OPTION}, {term.row_name}: no established heading is "{term.heading}".'
        if headings := headings_by_variant.get(form):
            report.warn(f"{message} {_describe_variant(term, sorted(headings))}")
        elif form in deleted:
            report.warn(f"{message} Its record has been deleted.")
        elif form not in in_part:
            report.warn(message)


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
            yield f'{subject} has been renamed "{now}", so the row is needless. Remove it.'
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
