"""Pick the few records of two stored indexes that `changes` needs to interpret.

A record is paired, and told from its namesakes, only among the records that share a heading or a
number with it. So such a group has no change to list if both indexes have it alike, and both
catalogues use it alike. The other groups are compared, and read together with the records that
their references lead to.
"""

from collections.abc import Collection, Iterator
from heapq import merge
from itertools import groupby, islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.reading.reader import Batch
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.connection import (
    Database,
    Parameters,
    select_column,
    select_rows,
    select_value,
    small_work_database,
    translate_database_errors,
)
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import Block
from xrefgen.store.xref.neighbours import (
    Neighbour,
    Neighbourhood,
    TooManyRecords,
    own_hashes,
    record_limit,
)
from xrefgen.store.xref.stored_index import StoredIndex

_GROUP_BY_CONTENT = """
    INSERT INTO same_content (old_seq, new_seq, is_pair)
    SELECT max(old_seq), max(new_seq), count(*) = 2 AND max(old_seq) > 0 AND max(new_seq) > 0
    FROM record_digest GROUP BY digest
"""


class PickedRecords(NamedTuple):
    stored: StoredIndex
    compared: list[int]
    context: list[int]  # what their references and replacements are found among

    def batches(self) -> Iterator[Batch]:
        """Read the records that are compared, and then the others."""
        for seqs in (self.compared, self.context):
            texts = (source.text for source in source_records.read_each(self.stored.db, seqs))
            with translate_database_errors(self.stored.name):
                yield from source_records.as_batches(texts, self.stored.name)

    def count_live_records(self) -> int:
        with translate_database_errors(self.stored.name):
            return int(select_value(self.stored.db, "SELECT total(records) FROM search_language"))


class _Side(NamedTuple):
    stored: StoredIndex
    neighbourhood: Neighbourhood


class _SideBlock(NamedTuple):
    block: Block
    is_new: bool


class ListedHeading(NamedTuple):
    key: Key
    is_used: bool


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
    old_side = _Side(stored=old, neighbourhood=Neighbourhood(old.db, settings, limit))
    new_side = _Side(stored=new, neighbourhood=Neighbourhood(new.db, settings, limit))
    try:
        old_seqs, new_seqs = _find_differing_records(old, new, limit)
        own: set[int] = set()
        for side, seqs in ((old_side, old_seqs), (new_side, new_seqs)):
            with translate_database_errors(side.stored.name):
                own |= own_hashes(side.neighbourhood.add(seqs))
        headings = list(islice(_headings_with_other_usage(old, new), limit + 1))
        if len(headings) > limit:
            return None
        own.update(hash_text(keys.text_of(key)) for key in headings)
        own = _add_groups([old_side, new_side], own)
        return (_with_context(old_side, set(), catalogue), _with_context(new_side, own, catalogue))
    except TooManyRecords:
        return None


def find_listed_heading(stored: StoredIndex, key: Key) -> ListedHeading | None:
    # The key may have the words that tell it from its namesakes, which its digest ignores.
    variant = keys.as_variant(key)
    _, end = keys.bounds_after(variant)
    headings = _listed_headings(stored, "WHERE key >= ? AND key < ?", (variant, end))
    return next((each for each in headings if keys.digest(each.key) == keys.digest(key)), None)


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
            context = {source_records.last_seq(side.stored.db)}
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


def _find_differing_records(
    old: StoredIndex, new: StoredIndex, limit: int
) -> tuple[set[int], set[int]]:
    """Return the numbers of the old records that differ, and those of the new ones.

    Of several copies of one record there is only one, whose heading leads to the rest.
    The file that a record came from makes no difference. Its place does only among the records
    that share its heading or number, since those are paired in order.
    """
    with small_work_database() as db:
        for block, is_new in _unmatched_blocks(old, new):
            with translate_database_errors(new.name if is_new else old.name):
                _add_digests(db, block, is_new)
        db.execute(_GROUP_BY_CONTENT)
        if select_value(db, "SELECT count(*) FROM same_content WHERE NOT is_pair") > limit:
            raise TooManyRecords
        query = "SELECT {0} FROM same_content WHERE NOT is_pair AND {0} > 0"
        old_seqs = set(select_column(db, query.format("old_seq")))
        new_seqs = set(select_column(db, query.format("new_seq")))
        with translate_database_errors(old.name):
            old_seqs.update(_reordered_records(db, old))
        return old_seqs, new_seqs


def _unmatched_blocks(old: StoredIndex, new: StoredIndex) -> Iterator[_SideBlock]:
    """Yield the blocks that only one index has. An update leaves nearly all as they were."""

    def first_seq(each: _SideBlock) -> int:
        return each.block.first_seq

    blocks = merge(_blocks(old, is_new=False), _blocks(new, is_new=True), key=first_seq)
    for _, group in groupby(blocks, first_seq):
        first, *other = group
        if not other or first.block != other[0].block:
            yield from (first, *other)


def _blocks(stored: StoredIndex, is_new: bool) -> Iterator[_SideBlock]:
    query = "SELECT n AS first_seq, records FROM given ORDER BY n"
    with translate_database_errors(stored.name):
        for block in select_rows(stored.db, Block, query):
            yield _SideBlock(block=block, is_new=is_new)


def _add_digests(db: Database, block: Block, is_new: bool) -> None:
    rows = [(hash(record.without_origin), record.seq) for record in block.unpack()]
    seqs = "0, ?" if is_new else "?, 0"
    db.executemany(f"INSERT INTO record_digest (digest, old_seq, new_seq) VALUES (?, {seqs})", rows)


def _reordered_records(db: Database, old: StoredIndex) -> Iterator[int]:
    """Yield the old records that share a heading or number, and that now come in another order."""
    if not select_value(db, "SELECT 1 FROM same_content WHERE is_pair AND old_seq <> new_seq"):
        return
    db.execute("CREATE INDEX work.same_content_old ON same_content (old_seq)")
    query = "SELECT new_seq FROM same_content WHERE old_seq = ?"
    for old_seqs in _records_sharing_a_hash(old.db):
        new_seqs = [select_value(db, query, (seq,)) or seq for seq in old_seqs]
        if new_seqs != sorted(new_seqs):
            yield from old_seqs


def _records_sharing_a_hash(db: Database) -> Iterator[list[int]]:
    """Yield, in order, the records that have each hash which is the own hash of more than one."""
    # The rows for one hash in one role are adjacent, and differ only in their record_seq.
    query = f"""
        SELECT value | :mask, value & :mask FROM record_hash own
        WHERE {cache_encoding.IS_OWN_HASH_SQL} AND EXISTS (
            SELECT * FROM record_hash other
            WHERE other.value BETWEEN own.value & ~:mask AND own.value | :mask
              AND other.value <> own.value
        )
        ORDER BY value
    """
    rows = db.execute(query, {"mask": cache_encoding.RECORD_SEQ_MASK})
    for _, same_hash in groupby(rows, lambda row: row[0]):
        yield [seq for _, seq in same_hash]


def _headings_with_other_usage(old: StoredIndex, new: StoredIndex) -> Iterator[Key]:
    """Yield the headings that only one index lists, or that only one's catalogue uses."""
    for heading, in_each in groupby(merge(_listed_headings(old), _listed_headings(new))):
        if len(list(in_each)) == 1:
            yield heading.key


def _listed_headings(
    stored: StoredIndex, condition: str = "", parameters: Parameters = ()
) -> Iterator[ListedHeading]:
    query = f"SELECT key, title_count > 0 FROM saved_usage {condition} ORDER BY key"
    with translate_database_errors(stored.name):
        for key, is_used in stored.db.execute(query, parameters):
            yield ListedHeading(key=cache_encoding.checked_key(key), is_used=bool(is_used))
