"""Change some rows of the search tables that an earlier run wrote, and leave the rest unread.

The access points and numbers that changed come whole. The terms follow from how the access points
differ from their earlier rows, and the near words from which terms came or went.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from msgspec import DecodeError, json

from xrefgen.output.site import number_table, search_encoding, search_files
from xrefgen.output.site.folder import SiteFolder
from xrefgen.output.site.search_files import SearchRow, Tables
from xrefgen.output.site.shards import EarlierTable, RowChanges
from xrefgen.output.site.shared_rows import RowKeys, RowTables
from xrefgen.output.site.state import EarlierSite, FullRunNeeded, SearchState
from xrefgen.search.terms import search_key
from xrefgen.store.scratch_tables import InvertedIndex


class _TermChanges(NamedTuple):
    rows: RowChanges
    added: set[str]  # terms that the site did not have
    removed: set[str]  # and those that it no longer has


def check_shards(site: EarlierSite, state: SearchState) -> None:
    """Raise `FullRunNeeded` unless every shard is as it was written."""
    for shards in (state.access_points, state.terms, state.near, state.numbers):
        if not all(site.is_intact(shard.file) for shard in shards):
            raise FullRunNeeded


def update_tables(
    site: EarlierSite, state: SearchState, changed: RowKeys, rows: RowTables, folder: SiteFolder
) -> Tables:
    """Put `rows` in place of the earlier rows that have the changed keys."""
    try:
        return _update_tables(site, state, changed, rows, folder)
    except (DecodeError, ValueError, TypeError):  # the state names a file that is no such shard
        raise FullRunNeeded from None


def _update_tables(
    site: EarlierSite, state: SearchState, changed: RowKeys, rows: RowTables, folder: SiteFolder
) -> Tables:
    access_points = EarlierTable(site, state.access_points)
    terms = EarlierTable(site, state.terms)
    near = EarlierTable(site, state.near)
    numbers = EarlierTable(site, state.numbers)

    with closing(InvertedIndex()) as earlier_index:
        earlier_index.add(_earlier_access_points(access_points, changed.access_points))
        term_changes = _term_changes(terms, earlier_index, rows.search)
        count = state.access_point_count - earlier_index.size() + rows.search.size()

    access_point_changes: RowChanges = dict.fromkeys(
        map(search_encoding.number_key, changed.access_points)
    )
    access_point_changes.update(search_files.access_point_rows(rows.search))
    number_changes: RowChanges = dict.fromkeys(changed.numbers)
    number_changes.update(number_table.table_rows(rows.numbers))
    han_terms = {*state.han_terms, *filter(search_files.is_han_term, term_changes.added)}
    return Tables(
        access_points=access_points.update(
            search_files.ACCESS_POINTS, access_point_changes, folder
        ),
        terms=terms.update(search_files.TERMS, term_changes.rows, folder),
        near=near.update(search_files.NEAR, _near_word_changes(near, term_changes), folder),
        numbers=numbers.update(search_files.NUMBERS, number_changes, folder),
        access_point_count=count,
        han_terms=sorted(han_terms - term_changes.removed),
    )


def _earlier_access_points(access_points: EarlierTable, numbers: set[int]) -> Iterator[SearchRow]:
    """Yield the access points that had these numbers, with the terms that they were found by."""
    for number in sorted(numbers):
        for text, *_ in json.decode(access_points.get(search_encoding.number_key(number)) or "[]"):
            terms = search_files.terms_of(text, search_key(text))
            yield SearchRow(number=number, terms=terms, result_json="")


def _term_changes(
    table: EarlierTable, earlier_index: InvertedIndex, index: InvertedIndex
) -> _TermChanges:
    """Rewrite the runs of each term whose numbers differ between the two indexes."""
    before = dict(earlier_index.numbers())
    after = dict(index.numbers())
    changes = _TermChanges(rows={}, added=set(), removed=set())
    for term in sorted(before.keys() | after.keys()):
        if before.get(term) == after.get(term):
            continue
        earlier_rows = dict(table.starting_with(term + " "))
        numbers = {
            number
            for run_json in earlier_rows.values()
            for number in search_encoding.decode_run(json.decode(run_json))
        }
        numbers.difference_update(before.get(term, ()))
        numbers.update(after.get(term, ()))
        rows = dict(search_files.term_rows(term, sorted(numbers)))
        for key in earlier_rows.keys() | rows.keys():
            if earlier_rows.get(key) != rows.get(key):
                changes.rows[key] = rows.get(key)
        if not earlier_rows:
            changes.added.add(term)
        if not rows:
            changes.removed.add(term)
    return changes


def _near_word_changes(table: EarlierTable, terms: _TermChanges) -> RowChanges:
    """Rewrite the row of each word that came or went."""
    words_by_key = defaultdict(set)
    for word in filter(search_files.is_near_word, terms.added | terms.removed):
        words_by_key[search_files.near_word_key(word)].add(word)
    changes: RowChanges = {}
    for key, changed_words in sorted(words_by_key.items()):
        words = search_files.words_in_near_row(key, table.get(key) or '""') | changed_words
        changes[key] = None
        changes.update(search_files.near_word_rows(sorted(words - terms.removed)))
    return changes
