"""Find the stored records that some changed records affect, and those that these depend on.

Records are found by hashes, which match wherever a heading or a number might. So a few records
too many are found, and never one too few.
"""

from collections.abc import Iterable

from msgspec import Struct

from xrefgen.filing.lookup_hashes import Role, hash_broader_terms, hash_record, hash_tracings
from xrefgen.settings import Settings
from xrefgen.store.build.batch_rows import other_numbers_of
from xrefgen.store.connection import Database
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import SourceRecord
from xrefgen.tracing.heading_details import fact_fields
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import AUXILIARY, DELETED
from xrefgen.tracing.record_context import RecordContext

Hashes = tuple[int, ...]

# Reading selected records is quicker than reading all of them, up to a fifth of the index.
# That limit is kept between these two values.
MIN_RECORD_LIMIT = 10_000
MAX_RECORD_LIMIT = 200_000


class TooManyRecords(Exception):
    """More records are concerned than the limit allows."""


class Neighbour(Struct, frozen=True, kw_only=True):
    """The hashes of a record's own headings and numbers, and of those that it refers to."""

    seq: int
    number: str  # its 001, normalised
    own: Hashes  # of its heading and its numbers
    cited: Hashes  # of the headings and numbers that it refers to
    broader: Hashes  # those of them that are of its broader terms
    cited_together: tuple[Hashes, ...]  # for each reference that has more than one of those
    # A hash of all that decides which tracings lead to it and how they read. A record that is
    # deleted, or has no number or no heading, has none.
    identity: int | None


class Neighbourhood:
    """A growing set of stored records, each with those that share its heading or a number."""

    def __init__(self, db: Database, settings: Settings, limit: int) -> None:
        """Start with none. Adding more than `limit` raises `TooManyRecords`."""
        self._db = db
        self._settings = settings
        self._limit = limit
        self._contexts: dict[object, RecordContext] = {}
        self._seqs_by_own_hash: dict[int, set[int]] = {}  # for each hash that was looked up
        self.records: dict[int, Neighbour] = {}

    def describe(self, source: SourceRecord) -> Neighbour:
        """Interpret a record, whether stored or new, for the sake of its hashes."""
        record = source.record
        authority = interpret(record, self._settings, self._contexts)
        numbers = other_numbers_of(record, authority)
        hashes = hash_record(authority, numbers)
        # All the notes of a deleted record go into one row.
        groups = [hashes.cited] if authority.status == DELETED else hash_tracings(authority)
        identity = (
            authority.heading,
            authority.parallel_headings,
            authority.heading_replacement,
            authority.id,
            authority.organisation,
            authority.agency,
            authority.vocabulary,
            authority.status,
            authority.language,
            numbers,
            fact_fields(authority),
        )
        has_identity = authority.id and authority.status not in (DELETED, AUXILIARY)
        return Neighbour(
            seq=source.seq,
            number=normalise_control_number(authority.id),
            own=tuple(hashes.own),
            cited=tuple(hashes.cited),
            broader=tuple(hash_broader_terms(authority)),
            cited_together=tuple(tuple(group) for group in groups if len(group) > 1),
            identity=hash(repr(identity)) if has_identity else None,
        )

    def add_owners(self, hashes: Iterable[int]) -> list[Neighbour]:
        """Add the records that own these hashes, and all that share a hash with those.

        Return them, whether or not they were here already.
        """
        seqs: set[int] = set()
        asked: set[int] = set()
        waiting = set(hashes)
        while waiting:
            asked |= waiting
            unknown = waiting - self._seqs_by_own_hash.keys()
            self._seqs_by_own_hash |= source_records.records_by_hash(self._db, unknown, Role.OWN)
            found = {seq for hash in waiting for seq in self._seqs_by_own_hash[hash]} - seqs
            seqs |= found
            waiting = own_hashes(self.add(found)) - asked
        return [self.records[seq] for seq in sorted(seqs)]

    def add_citing(self, hashes: Iterable[int], role: Role = Role.CITED) -> None:
        """Add the records that refer to any of these hashes, and all that share one with those."""
        seqs = source_records.find_by_hashes(self._db, hashes, role)
        self.add_owners(own_hashes(self.add(seqs)))

    def add_cited(self, records: Iterable[Neighbour]) -> list[Neighbour]:
        return self.add_owners(hash for record in records for hash in record.cited)

    def add_ancestors(self, records: list[Neighbour]) -> None:
        seen: set[int] = set()
        while hashes := {hash for record in records for hash in record.broader} - seen:
            seen |= hashes
            records = self.add_owners(hashes)

    def complete_tracings(self) -> None:
        """Add records until each tracing links as it does in the whole index, or to none here.

        Otherwise a tracing whose $0 names an absent record could be linked by its text instead.
        """
        while missing := {
            hash
            for record in self.records.values()
            for group in record.cited_together
            if any(hash in self._seqs_by_own_hash for hash in group)
            for hash in group
            if hash not in self._seqs_by_own_hash
        }:
            self.add_owners(missing)

    def add(self, seqs: set[int]) -> list[Neighbour]:
        unread = seqs - self.records.keys()
        if len(self.records) + len(unread) > self._limit:
            raise TooManyRecords
        for source in source_records.read_each(self._db, unread):
            self.records[source.seq] = self.describe(source)
        return [self.records[seq] for seq in seqs]


def record_limit(stored_count: int) -> int:
    """Return how many records are worth picking out of an index that has so many."""
    return min(max(MIN_RECORD_LIMIT, stored_count // 5), MAX_RECORD_LIMIT)


def own_hashes(records: Iterable[Neighbour]) -> set[int]:
    return {hash for record in records for hash in record.own}
