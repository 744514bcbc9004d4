"""Search and open the source records of a stored index, for the cataloguer's preview."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import Role
from xrefgen.reading.record import Record
from xrefgen.search.ranking import parse_query
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.read import heading_search
from xrefgen.store.read.index_reader import Store
from xrefgen.store.xref import source_records
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import SEE, plain_text


class RecordMatch(NamedTuple):
    seq: int
    heading: str
    id: str
    matched: str  # the text that led to it


class _Attempt(NamedTuple):
    selection: Selection
    role: Role
    matched: str = ""


def search_records(store: Store, text: str, settings: Settings, limit: int) -> list[RecordMatch]:
    """Find records by control number, as readers search, and by a heading hidden from readers."""
    matches: dict[int, RecordMatch] = {}
    for attempt in _attempts(store, text, limit):
        seqs = source_records.find_by_hashes(store.db, attempt.selection.hashes(), attempt.role)
        unread = sorted(seqs - matches.keys())[: limit - len(matches)]
        for source in source_records.read_each(store.db, unread):
            authority = interpret(source.record, settings)
            if attempt.selection.takes(authority, explain=False):
                heading = plain_text(authority.heading.text)
                matches[source.seq] = RecordMatch(
                    seq=source.seq,
                    heading=heading,
                    id=authority.id,
                    matched=attempt.matched or heading,
                )
    return list(matches.values())


def read_record(store: Store, seq: int) -> Record | None:
    return next((source.record for source in source_records.read_each(store.db, [seq])), None)


def _attempts(store: Store, text: str, limit: int) -> Iterator[_Attempt]:
    yield _Attempt(selection=Selection(ids=(text,)), role=Role.OWN)
    for hit in heading_search.search(store, parse_query(text), limit).hits:
        entry = hit.entry
        targets = [key for ref in entry.references if ref.type == SEE for key in ref.targets]
        for key in [entry.key] if entry.records else targets:
            selection = Selection(headings=(keys.plain_text_of(key),))
            yield _Attempt(selection=selection, role=Role.OWN, matched=plain_text(hit.access_point))
    yield _Attempt(selection=Selection(headings=(text,)), role=Role.NAMED)
