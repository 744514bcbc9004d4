"""Resolve, merge and check the rows of the library's own terms against all the records."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from msgspec import Struct

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.lookup_hashes import hash_text
from xrefgen.reading.reader import Batch
from xrefgen.report import Report, SilentReport
from xrefgen.settings import LocalTerm, Settings
from xrefgen.store.connection import Database, select_rows, select_value
from xrefgen.tracing import local_terms
from xrefgen.tracing.identifiers import normalise_control_number, other_numbers, parse_identifiers
from xrefgen.tracing.local_terms import TermForm, replaced_form, term_form
from xrefgen.tracing.models import DELETED, ESTABLISHED, NODE, plain_text

_RECORDS_LIKE_A_REPLACED_HEADING = """
    WITH replaced AS (SELECT DISTINCT record_seq, official FROM local_term)
    SELECT record_seq, key, text_hash, kind, vocabulary, written_form(matching_form) AS form,
           coalesce(official, text_of(key)) AS official,
           coalesce(official <> text_of(key), 0) AS is_replaced
    FROM record LEFT JOIN replaced USING (record_seq)
    WHERE status = 'established' AND NOT is_superseded AND written_form(matching_form) IN (
        SELECT written_form(matching_form) FROM replaced JOIN record USING (record_seq)
    )
"""

_OPTION = "--prefer"  # how messages name the table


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


class _SimilarRecord(Struct, frozen=True, kw_only=True):
    record_seq: int
    key: Key
    text_hash: int
    kind: str
    vocabulary: str
    form: str
    official: str
    is_replaced: bool


class _ResolvedTerm(NamedTuple):
    term: LocalTerm  # with the record's heading filled in
    timestamp: str  # of the record


def term_uses(db: Database) -> list[TermUse]:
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
    return list(select_rows(db, TermUse, "SELECT * FROM local_term_use"))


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
        message = f'{_OPTION}, {term.row_name}: no established heading is "{term.heading}".'
        if headings := headings_by_variant.get(form):
            report.warn(
                f"{message} {_describe_variant(term, sorted(headings))}", about="your terms"
            )
        elif form in deleted:
            report.warn(f"{message} Its record has been deleted.", about="your terms")
        elif form not in in_part:
            report.warn(message, about="your terms")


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
        subject = f'{_OPTION}, {term.row_name}: "{was}"'
        if not now:
            yield f"{subject} has been deleted. Remove the row, or name its replacement."
        elif now != was and term_form(now) == term_form(term.use):
            yield f'{subject} has been renamed "{now}", so the row is not needed. Remove it.'
        elif now != was:
            effect = "still applies" if after else "no longer applies"
            yield f'{subject} has been renamed "{now}". The row {effect}.'


def merge_headings(db: Database) -> set[Key]:
    """Give one key to each set of records that share a term, and return those keys.

    Most have one key already. But a term is typed as plain text, so it may differ from an
    established heading, or from the same term in another row, in case, punctuation or subfields.
    """
    by_term = defaultdict(list)
    for record in select_rows(db, _SimilarRecord, _RECORDS_LIKE_A_REPLACED_HEADING):
        by_term[record.form, record.kind, record.vocabulary].append(record)
    shared_keys = set()
    for records in by_term.values():
        if len(records) < 2 or _may_be_namesakes(records):
            continue
        # An established heading keeps its own spelling.
        first = min(records, key=lambda record: (record.is_replaced, record.key))
        db.executemany(
            "UPDATE record SET key = ?, text_hash = ? WHERE record_seq = ?",
            [(first.key, first.text_hash, each.record_seq) for each in records if each.is_replaced],
        )
        shared_keys.add(first.key)
    return shared_keys


def resolve_term_numbers(batches: Iterable[Batch], settings: Settings) -> Settings:
    """Fill in the heading of each row that gives a number, since tracings may not cite it."""
    latest: dict[str, _ResolvedTerm] = {}
    for match in _resolved_terms(batches, settings):
        earlier = latest.get(match.term.row_name)
        if not (earlier and match.timestamp and match.timestamp < earlier.timestamp):
            latest[match.term.row_name] = match
    terms = tuple(
        latest[term.row_name].term
        if term.row_name in latest
        else term._replace(official="", kind="")
        for term in settings.prefer
    )
    local_terms.validate_terms(terms, _OPTION)
    return replace(settings, prefer=terms)


def _named_records(db: Database) -> dict[str, _ChangedRecord]:
    """Return the established record that each row names, by the row's name."""
    query = """
        SELECT row_name, number, organisation, official
        FROM local_term JOIN record USING (record_seq)
        WHERE NOT is_superseded AND is_whole AND status IN ('established', 'node')
    """
    return {record.row_name: record for record in select_rows(db, _ChangedRecord, query)}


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
        headings[term_form(keys.text_of(variant_key))].add(keys.plain_text_of(key))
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


def _current_heading(db: Database, record: _ChangedRecord) -> str:
    query = """
        SELECT key FROM record
        WHERE number = ? AND number <> '' AND organisation = ? AND status <> 'deleted'
    """
    key = select_value(db, query, (record.number, record.organisation))
    return keys.plain_text_of(key) if key else ""


def _may_be_namesakes(records: list[_SimilarRecord]) -> bool:
    """Say whether two records had one heading already, so that a term cannot say which is meant."""
    officials = Counter(record.official for record in records)
    return any(count > 1 for count in officials.values())


def _resolved_terms(batches: Iterable[Batch], settings: Settings) -> Iterator[_ResolvedTerm]:
    remaining = iter(batches)
    first = next(remaining, None)
    if first is None:  # a stored index gives no batch if it has none of the numbers
        return
    find = partial(_resolve_in_batch, settings.prefer)
    without_terms = replace(settings, prefer=())
    results = interpret_batches(chain([first], remaining), find, without_terms, SilentReport())
    for _, matches in results:
        yield from matches


def _resolve_in_batch(
    terms: tuple[LocalTerm, ...], records: Iterator[InterpretedRecord], settings: Settings
) -> list[_ResolvedTerm]:
    terms_by_number = defaultdict(list)
    for term in filter(local_terms.may_be_a_number, terms):
        for number, _ in parse_identifiers(term.heading):
            terms_by_number[number].append(term)
    matches = []
    for record in records:
        authority = record.authority
        heading = authority.heading
        numbers = {normalise_control_number(authority.id)}
        numbers.update(other.number for other in other_numbers(authority))
        for term in chain.from_iterable(terms_by_number.get(number, ()) for number in numbers):
            if heading.text and local_terms.names_record_by_number(term, authority):
                resolved = term._replace(official=heading.text, kind=heading.kind)
                matches.append(_ResolvedTerm(term=resolved, timestamp=authority.timestamp))
    return matches
