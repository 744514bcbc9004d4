"""Find the heading for each row of a library's own terms that gives a control number."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.marc.reader import Batch
from xrefgen.report import SilentReport
from xrefgen.settings import LocalTerm, Settings
from xrefgen.tracing import local_term_matching
from xrefgen.tracing.identifiers import normalise_control_number, other_numbers, parse_identifiers

OPTION = "--prefer"  # how messages name the table


class _Match(NamedTuple):
    term: LocalTerm  # with the record's heading filled in
    timestamp: str  # of the record


def resolve_term_numbers(batches: Iterable[Batch], settings: Settings) -> Settings:
    """Return the settings with those headings filled in, since tracings may not cite a number."""
    latest: dict[str, _Match] = {}
    for match in _matches(batches, settings):
        earlier = latest.get(match.term.row_name)
        if not (earlier and match.timestamp and match.timestamp < earlier.timestamp):
            latest[match.term.row_name] = match
    terms = tuple(
        latest[term.row_name].term
        if term.row_name in latest
        else term._replace(official="", kind="")
        for term in settings.prefer
    )
    local_term_matching.validate_terms(terms, OPTION)
    return replace(settings, prefer=terms)


def _matches(batches: Iterable[Batch], settings: Settings) -> Iterator[_Match]:
    remaining = iter(batches)
    first = next(remaining, None)
    if first is None:  # a stored index gives no batch if it has none of the numbers
        return
    find = partial(_matches_in_batch, settings.prefer)
    without_terms = replace(settings, prefer=())
    results = interpret_batches(chain([first], remaining), find, without_terms, SilentReport())
    for _, matches in results:
        yield from matches


def _matches_in_batch(
    terms: tuple[LocalTerm, ...], records: Iterator[InterpretedRecord], settings: Settings
) -> list[_Match]:
    terms_by_number = defaultdict(list)
    for term in filter(local_term_matching.may_be_a_number, terms):
        for number, _ in parse_identifiers(term.heading):
            terms_by_number[number].append(term)
    matches = []
    for record in records:
        authority = record.authority
        heading = authority.heading
        numbers = {normalise_control_number(authority.id)}
        numbers.update(other.number for other in other_numbers(authority))
        for term in chain.from_iterable(terms_by_number.get(number, ()) for number in numbers):
            if heading.text and local_term_matching.names_record_by_number(term, authority):
                resolved = term._replace(official=heading.text, kind=heading.kind)
                matches.append(_Match(term=resolved, timestamp=authority.timestamp))
    return matches
