"""Pick the few records of two stored indexes that `changes` needs to interpret.

A record is paired, and told from its namesakes, only among the records that share a heading or a
number with it. So such a group has no change to list if both indexes have it alike, and both
catalogues use it alike. The other groups are compared, and read together with the records that
their references lead to.
"""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.marc.reader import Batch
from xrefgen.settings import Settings
from xrefgen.store.connection import Database, select_value, translate_database_errors
from xrefgen.store.read.differing_records import find_differing_records
from xrefgen.store.read.stored_usage import headings_with_other_usage
from xrefgen.store.xref import record_blocks
from xrefgen.store.xref.neighbours import (
    Neighbour,
    Neighbourhood,
    TooManyRecords,
    own_hashes,
    record_limit,
)
from xrefgen.store.xref.stored_index import StoredIndex


class PickedRecords(NamedTuple):
    """The records that are read from one stored index."""

    stored: StoredIndex
    compared: list[int]
    context: list[int]  # what their references and replacements are found among

    def batches(self) -> Iterator[Batch]:
        """Read the records that are compared, and then the others."""
        for seqs in (self.compared, self.context):
            texts = (source.text for source in record_blocks.read_each(self.stored.db, seqs))
            with translate_database_errors(self.stored.name):
                yield from record_blocks.as_batches(texts, self.stored.name)

    def count_live_records(self) -> int:
        """Count the records in the whole index that are not deleted."""
        with translate_database_errors(self.stored.name):
            return int(select_value(self.stored.db, "SELECT total(records) FROM search_language"))


class _Side(NamedTuple):
    stored: StoredIndex
    neighbourhood: Neighbourhood


def pick_records(
    old: StoredIndex, new: StoredIndex, catalogue: Database | None, settings: Settings
) -> tuple[PickedRecords, PickedRecords] | None:
    """Pick the records of two indexes, or return None if all must be read.

    With a catalogue, pick enough to count the titles of each record that is compared.
    """
    if not (_has_usable_cache(old, settings) and _has_usable_cache(new, settings)):
        return None
    if bool(old.titles()) != bool(new.titles()):
        return None
    limit = record_limit(new.counts["read"])
    differing = find_differing_records(old, new, limit)
    if differing is None:
        return None
    old_side = _Side(stored=old, neighbourhood=Neighbourhood(old.db, settings, limit))
    new_side = _Side(stored=new, neighbourhood=Neighbourhood(new.db, settings, limit))
    try:
        own: set[int] = set()
        for side, seqs in ((old_side, differing.old), (new_side, differing.new)):
            with translate_database_errors(side.stored.name):
                own |= own_hashes(side.neighbourhood.add(seqs))
        headings = list(islice(headings_with_other_usage(old, new), limit + 1))
        if len(headings) > limit:
            return None
        own.update(hash_text(keys.text_of(key)) for key in headings)
        own = _add_groups([old_side, new_side], own)
        return (_with_context(old_side, set(), catalogue), _with_context(new_side, own, catalogue))
    except TooManyRecords:
        return None


def _has_usable_cache(stored: StoredIndex, settings: Settings) -> bool:
    """Say whether an index's hashes and entries are those that these settings would give."""
    if not stored.is_current or stored.index_settings.differences(settings):
        return False
    # A term that is given by number follows its record's heading, through every tracing.
    return stored.index_settings.prefer == settings.prefer


def _add_groups(sides: list[_Side], hashes: set[int]) -> set[int]:
    """Add to each side the records with these headings or numbers, and any that share one.

    Return the hashes of all those headings and numbers.
    """
    searched: set[int] = set()
    while hashes:
        searched |= hashes
        added = []
        for side in sides:
            with translate_database_errors(side.stored.name):
                added += side.neighbourhood.add_owners(hashes)
        hashes = own_hashes(added) - searched
    return searched


def _with_context(
    side: _Side, former_headings: set[int], catalogue: Database | None
) -> PickedRecords:
    """Return the records so far as those to compare, and find what else they need.

    That is what they refer to, and whatever has one of the `former_headings` as a variant.
    """
    neighbourhood = side.neighbourhood
    compared = dict(neighbourhood.records)
    with translate_database_errors(side.stored.name):
        neighbourhood.add_cited(compared.values())
        neighbourhood.add_citing(former_headings, Role.VARIANT)
        if catalogue is not None:
            _add_rivals(neighbourhood, compared.values(), catalogue)
        context = neighbourhood.records.keys() - compared.keys()
        if not neighbourhood.records:  # no index can be made of nothing
            context = {record_blocks.last_seq(side.stored.db)}
    return PickedRecords(stored=side.stored, compared=sorted(compared), context=sorted(context))


def _add_rivals(
    neighbourhood: Neighbourhood, records: Collection[Neighbour], catalogue: Database
) -> None:
    """Add the other records that the same catalogue records may match, by variant or number."""
    forms = own_hashes(records).union(*(record.cited for record in records))
    neighbourhood.add_citing(forms, Role.VARIANT)
    query = """
        SELECT DISTINCT matching_form, number
        FROM catalogue_form JOIN catalogue_number USING (title_seq, field) WHERE is_whole
    """
    neighbourhood.add_owners(
        hash_text(number) for form, number in catalogue.execute(query) if hash_text(form) in forms
    )
