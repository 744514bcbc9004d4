"""Pick the few records of two stored indexes that `changes` needs to interpret.

A record is paired, and told from its namesakes, only among the records that share a heading or a
number with it. So such a group has no change to list if both indexes have it alike, and both
catalogues use it alike. The other groups are compared, and read together with the records that
their references lead to.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import RecordHashes, Role, hash_record, hash_text
from xrefgen.marc.reader import Batch
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.build.batch_rows import other_numbers_of
from xrefgen.store.connection import select_value, translate_database_errors
from xrefgen.store.read.differing_records import find_differing_records
from xrefgen.store.read.stored_usage import headings_with_other_usage
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.store.xref.stored_index import StoredIndex
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.record_context import RecordContext

# Picking is quicker than reading all while it takes at most a fifth of the records, within these.
_ALWAYS_WORTH_IT = 10_000
_NEVER_WORTH_IT = 100_000
_READ_AT_A_TIME = 5_000


class PickedRecords(NamedTuple):
    """The records that are read from one stored index."""

    stored: StoredIndex
    compared: list[int]
    context: list[int]  # what their references and replacements are found among

    def batches(self) -> Iterator[Batch]:
        """Read the records that are compared, and then the others."""
        for seqs in (self.compared, self.context):
            texts = (source.text for source in _read(self.stored, seqs))
            with translate_database_errors(self.stored.name):
                yield from record_blocks.as_batches(texts, self.stored.name)

    def count_live_records(self) -> int:
        """Count the records in the whole index that are not deleted."""
        with translate_database_errors(self.stored.name):
            return int(select_value(self.stored.db, "SELECT total(records) FROM search_language"))


def pick_records(
    old: StoredIndex, new: StoredIndex, settings: Settings
) -> tuple[PickedRecords, PickedRecords] | None:
    """Pick the records of two indexes, or return None if all must be read."""
    if not (_has_usable_cache(old, settings) and _has_usable_cache(new, settings)):
        return None
    if bool(old.titles()) != bool(new.titles()):
        return None
    limit = min(max(_ALWAYS_WORTH_IT, new.counts["read"] // 5), _NEVER_WORTH_IT)
    differing = find_differing_records(old, new, limit)
    if differing is None:
        return None
    old_search = _Search(old, settings, limit)
    new_search = _Search(new, settings, limit)
    try:
        own = _hashes(old_search.add(differing.old) + new_search.add(differing.new), Role.OWN)
        if new.titles():
            headings = list(islice(headings_with_other_usage(old, new), limit + 1))
            if len(headings) > limit:
                return None
            own.update(hash_text(keys.text_of(key)) for key in headings)
        own = _add_groups([old_search, new_search], own)
        return old_search.with_context(former_headings=set()), new_search.with_context(own)
    except _TooMany:
        return None


def _has_usable_cache(stored: StoredIndex, settings: Settings) -> bool:
    """Say whether an index's hashes and entries are those that these settings would give."""
    if not stored.is_current or stored.index_settings.differences(settings):
        return False
    if stored.titles() and "narrower" in settings.hide:  # its entries then do not show all usage
        return False
    # A term that is given by number follows its record's heading, through every tracing.
    return stored.index_settings.prefer == settings.prefer


class _TooMany(Exception):
    """So many records are needed that it is quicker to read them all."""


class _Search:
    """Collects records of one index by the hashes of their headings and numbers."""

    def __init__(self, stored: StoredIndex, settings: Settings, limit: int) -> None:
        self._stored = stored
        self._settings = settings
        self._limit = limit
        self._contexts: dict[object, RecordContext] = {}
        self._found: dict[int, RecordHashes] = {}

    def find(self, hashes: set[int], role: Role) -> set[int]:
        """Return the numbers of the records that have any of these hashes in a role."""
        with translate_database_errors(self._stored.name):
            return source_records.find_by_hashes(self._stored.db, sorted(hashes), role)

    def add(self, seqs: set[int]) -> list[RecordHashes]:
        """Add records, and return the hashes of those that were not yet there."""
        unread = sorted(seqs - self._found.keys())
        if len(self._found) + len(unread) > self._limit:
            raise _TooMany
        with translate_database_errors(self._stored.name):
            added = {source.seq: self._hash(source.text) for source in _read(self._stored, unread)}
        self._found.update(added)
        return list(added.values())

    def _hash(self, text: str) -> RecordHashes:
        record, _ = encoding.decode_source_record(text)
        authority = interpret(record, self._settings, self._contexts)
        return hash_record(authority, other_numbers_of(record, authority))

    def with_context(self, former_headings: set[int]) -> PickedRecords:
        """Return the records so far as those to compare, and find what else they need.

        That is what they refer to, and whatever has one of the `former_headings` as a variant.
        """
        compared = set(self._found)
        cited = _hashes(self._found.values(), Role.CITED)
        tracing = self.find(former_headings, Role.NAMED) & self.find(former_headings, Role.CITED)
        _add_groups([self], cited | _hashes(self.add(tracing), Role.OWN))
        context = self._found.keys() - compared
        if not self._found:  # no index can be made of nothing
            with translate_database_errors(self._stored.name):
                context = {record_blocks.last_seq(self._stored.db)}
        return PickedRecords(
            stored=self._stored, compared=sorted(compared), context=sorted(context)
        )


def _add_groups(searches: list[_Search], hashes: set[int]) -> set[int]:
    """Add the records with these headings or numbers, then any that share one with those.

    Return the hashes of all those headings and numbers.
    """
    searched: set[int] = set()
    while hashes:
        searched |= hashes
        added = [each for search in searches for each in search.add(search.find(hashes, Role.OWN))]
        hashes = _hashes(added, Role.OWN) - searched
    return searched


def _hashes(records: Iterable[RecordHashes], role: Role) -> set[int]:
    return {hash for record in records for hash in record.in_role(role)}


def _read(stored: StoredIndex, seqs: list[int]) -> Iterator[record_blocks.SourceRecord]:
    for start in range(0, len(seqs), _READ_AT_A_TIME):
        yield from record_blocks.read_some(stored.db, set(seqs[start : start + _READ_AT_A_TIME]))
