"""A library's own terms, held against the records."""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import IO, TYPE_CHECKING

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.marc.reader import Batch
from xrefgen.report import Report, SilentReport
from xrefgen.settings import LocalTerm, Settings
from xrefgen.tracing import local_terms
from xrefgen.tracing.identifiers import identifiers, normalise_control_number, other_numbers
from xrefgen.tracing.models import plain

if TYPE_CHECKING:
    from xrefgen.store.connection import Database

NAME = "--prefer"


def spooled(batches: Iterable[Batch], file: IO[bytes]) -> Iterator[Batch]:
    """Keeps them too, since a pipe cannot be read twice."""
    for batch in batches:
        pickle.dump(batch, file)
        yield batch


def replayed(file: IO[bytes]) -> Iterator[Batch]:
    file.seek(0)
    while file.read(1):
        file.seek(-1, 1)
        yield pickle.load(file)


def resolved(batches: Iterable[Batch], settings: Settings) -> Settings:
    """With the heading of each row that gives a control number, since tracings may not cite it."""
    found: dict[int, tuple[str, LocalTerm]] = {}
    rest = iter(batches)
    official = replace(settings, prefer=())
    for first in rest:
        for _, some in interpret_batches(
            chain([first], rest), partial(_named, settings.prefer), official, SilentReport()
        ):
            for stamp, term in some:
                if not (stamp and stamp < found.get(term.row, ("",))[0]):
                    found[term.row] = stamp, term
    terms = tuple(
        found[term.row][1] if term.row in found else term._replace(official="", kind="")
        for term in settings.prefer
    )
    local_terms.check(terms, NAME)
    return replace(settings, prefer=terms)


def _named(
    terms: tuple[LocalTerm, ...], items: Iterator[InterpretedRecord], settings: Settings
) -> list[tuple[str, LocalTerm]]:
    by_number: dict[str, list[LocalTerm]] = {}
    for term in filter(local_terms.may_be_a_number, terms):
        for number, _ in identifiers(term.heading):
            by_number.setdefault(number, []).append(term)
    return [
        (
            authority.stamp,
            term._replace(official=authority.heading.text, kind=authority.heading.kind),
        )
        for _, _, authority, _ in items
        for number in {
            normalise_control_number(authority.id),
            *(each.number for each in other_numbers(authority)),
        }
        for term in by_number.get(number, ())
        if authority.heading.text and local_terms.names_by_number(term, authority)
    ]


def named(db: "Database") -> dict[int, tuple[str, str, str]]:
    """By row: the 001, the 003 and the official heading of the record that it names."""
    query = """SELECT row, id, organisation, official FROM local JOIN record USING (n)
    WHERE status IN ('established', 'node') AND NOT superseded"""
    return {row: (id, by, plain(official)) for row, id, by, official in db.execute(query)}


def verify(db: "Database", settings: Settings, report: Report) -> None:
    """Raises `Error` if a term is another record's heading."""
    query = """SELECT min(row), max(row), min(key), max(CASE WHEN row IS NULL THEN id END)
    FROM record LEFT JOIN local USING (n)
    WHERE status = 'established' AND NOT superseded AND (match, kind, vocabulary) IN (
        SELECT match, kind, vocabulary FROM local JOIN record USING (n)
        WHERE status = 'established' AND official <> text_of(key)
    ) GROUP BY match, kind, vocabulary HAVING count(DISTINCT coalesce(row, 0)) > 1"""
    for row, other, key, id in db.execute(query).fetchall():
        whose = (
            f"the term of row {other}"
            if other != row
            else f"the established heading of {f'record {id}' if id else 'another record'}"
        )
        raise Error(
            f'{NAME}, row {row}: "{plain(keys.text_of(key))}" is {whose}. Choose another term,'
            f" or qualify it."
        )
    found, seen = named(db), set[local_terms.Form]()
    seen.update(local_terms.comparison_form(official) for _, _, official in found.values())
    for term in settings.prefer:
        if (
            term.row not in found
            and local_terms.comparison_form(term.official or term.heading) not in seen
        ):
            report.warn(f'{NAME}, row {term.row}: no established heading is "{term.heading}".')


def consequences(old: "Database", new: "Database", terms: tuple[LocalTerm, ...]) -> Iterator[str]:
    """What an update did to the headings that the rows name."""
    before, after = named(old), named(new)
    for term in (term for term in terms if term.row in before):
        id, by, was = before[term.row]
        query = """SELECT key FROM record WHERE replace(id, ' ', '') = replace(?, ' ', '') AND
        id <> ''
        AND organisation = ? AND status <> 'deleted'"""
        if term.row in after:
            now = after[term.row][2]
        else:
            now = next((plain(keys.text_of(key)) for (key,) in new.execute(query, (id, by))), "")
        said = f'{NAME}, row {term.row}: "{was}"'
        if not now:
            yield f"{said} has been deleted. Remove the row, or name its replacement."
        elif now != was and local_terms.comparison_form(now) == local_terms.comparison_form(
            term.use
        ):
            yield f'{said} has been renamed "{now}", so the row is needless. Remove it.'
        elif now != was:
            yield (
                f'{said} has been renamed "{now}". The row'
                f" {'still applies' if term.row in after else 'no longer applies'}."
            )
