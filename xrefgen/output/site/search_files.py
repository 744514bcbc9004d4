"""Write the tables that `templates/site/finder.js` searches.

There are five, each sorted by key and cut into shards. Libraries keep copies of `finder.js`, so
their names and shapes can only be extended.

    ways     an access point's number             -> the access points that have it
    terms    a term, and the last number in a run -> that run of access point numbers
    near     two letters, and a length            -> the rest of each such word, to find alike ones
    places   the last heading on a browse page    -> the page's address
    numbers  an identifier or a class number      -> its entries, as `number_table` says
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from msgspec import json

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.output.site import number_table, search_encoding, search_rules
from xrefgen.output.site.folder import SiteFolder
from xrefgen.output.site.shards import Row, Table, shard_script, write_table
from xrefgen.output.site.state import SearchState
from xrefgen.search.terms import FIRST_WORD_MARK, index_terms, search_key, short_forms
from xrefgen.search.word_forms import HAN_CHARACTERS
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.entry_lookup import other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import vocabularies_of
from xrefgen.store.scratch_tables import InvertedIndex, SortedRows
from xrefgen.views.entries import Links, disambiguation_suffix
from xrefgen.views.search_page import (
    OWN_HEADING,
    VARIANT,
    classify_access_point,
    result_description,
)

# The names of each table's shards begin with its letter.
ACCESS_POINTS = "w"
TERMS = "t"
NEAR = "n"
PLACES = "p"
NUMBERS = "i"

_TYPO_PREFIX_LETTERS = 2  # a typo is corrected only after these


class SearchRow(NamedTuple):
    """An access point, as the inverted index takes it."""

    number: int
    terms: str  # separated by spaces
    result_json: str  # what a search result shows


class Tables(NamedTuple):
    """The tables that are made from the entries' rows, and what the search's rules say of them."""

    access_points: Table
    terms: Table
    near: Table
    numbers: Table
    access_point_count: int
    han_terms: list[str]

    def state(self) -> SearchState:
        """Return what an update must know of them."""
        return SearchState(
            access_points=self.access_points.shards,
            terms=self.terms.shards,
            near=self.near.shards,
            numbers=self.numbers.shards,
            access_point_count=self.access_point_count,
            han_terms=self.han_terms,
        )


def terms_of(text: str, form: str) -> str:
    """Return the terms that find an access point with this text and search key."""
    terms = index_terms(text, form)
    for short_form in short_forms(text):
        terms += " " + search_encoding.short_form_term(short_form)
    return terms


def rows_for(
    entry: Entry, address: str, links: Links, records: Mapping[Key, RecordSummary], wording: Wording
) -> Iterator[SearchRow]:
    """Yield a row for the entry's heading, and for each other access point that leads to it.

    `records` has the first record of the entry and of the headings that it leads to.
    """
    # The headings that a withdrawn record's note names do not lead back to it.
    notes = [] if keys.is_withdrawn(entry.key) else entry.references
    others = other_access_points(notes, entry.records)
    for text in [keys.text_of(entry.key), *others]:
        form = search_key(text)
        yield SearchRow(
            number=search_encoding.access_point_number(form),
            terms=terms_of(text, form),
            result_json=_result_json(entry, text, address, links, records, wording),
        )


def _result_json(
    entry: Entry,
    text: str,
    address: str,
    links: Links,
    records: Mapping[Key, RecordSummary],
    wording: Wording,
) -> str:
    """Serialise an access point as the array that `unpackAccessPoint` in `finder.js` reads."""
    use = classify_access_point(entry, text)
    kind = search_encoding.kind_number(entry.key)
    is_established = use.role == OWN_HEADING and keys.is_established(entry.key)
    targets = [_target_array(key, links, kind, wording) for key in use.targets]
    if use.role == VARIANT and use.only_target in links:
        address = ""  # the result links straight to its one target
    array = [text, use.role, kind, int(is_established), entry.titles or 0, address, targets]
    described = use.only_target or entry.key
    description = result_description(described, records.get(described), use, wording)
    if vocabularies := sorted(vocabularies_of(entry) - {""}):
        array += [description, vocabularies]
    elif description:
        array.append(description)
    return to_json(array)


def _target_array(key: Key, links: Links, kind_of_entry: int, wording: Wording) -> list[object]:
    """Return a target as `unpackTarget` reads it, omitting trailing defaults."""
    kind = search_encoding.kind_number(key)
    suffix = disambiguation_suffix(key, wording)
    array: list[object] = [keys.text_of(key), links.get(key, "")]
    return [*array, kind, suffix] if suffix or kind != kind_of_entry else array


def write_tables(index: InvertedIndex, number_rows: SortedRows, folder: SiteFolder) -> Tables:
    """Write the tables that are made from the rows of all the entries."""
    access_points = write_table(ACCESS_POINTS, access_point_rows(index), folder)
    runs = (row for term, numbers in index.numbers() for row in term_rows(term, numbers))
    terms = write_table(TERMS, runs, folder)
    return Tables(
        access_points=access_points,
        terms=terms,
        near=write_table(NEAR, near_word_rows(filter(is_near_word, index.terms())), folder),
        numbers=write_table(NUMBERS, number_table.table_rows(number_rows), folder),
        access_point_count=index.size(),
        han_terms=list(filter(is_han_term, index.terms(start=chr(HAN_CHARACTERS[0].start)))),
    )


def write_directory(
    tables: Tables,
    page_by_last_heading: dict[str, str],
    store: Store,
    wording: Wording,
    folder: SiteFolder,
) -> None:
    """Write the table of places, and `tables.js`, which has the directories and the search's rules.

    `page_by_last_heading` has each browse page's address, by the search key of its last heading.
    """
    table_by_name = {
        "ways": tables.access_points,
        "terms": tables.terms,
        "near": tables.near,
        "places": write_table(PLACES, _browse_page_rows(page_by_last_heading), folder),
        "numbers": tables.numbers,
    }
    rules = search_rules.rules_for(tables.han_terms, tables.access_point_count, store, wording)
    members = ",".join(f'"{name}":{table.directory}' for name, table in table_by_name.items())
    directories_json = "{" + members + "}"
    folder.write([shard_script("tables", f"[{to_json(rules)},{directories_json}]")])


def access_point_rows(index: InvertedIndex) -> Iterator[Row]:
    """Yield the access points that have each number."""
    for number, results_json in index.values():
        yield search_encoding.number_key(number), f"[{results_json}]"


def term_rows(term: str, numbers: list[int]) -> Iterator[Row]:
    """Yield a term's access point numbers, in runs that are keyed by their last number."""
    for last_number, run in search_encoding.encode_runs(numbers):
        yield f"{term} {search_encoding.number_key(last_number)}", f'"{run}"'


def is_han_term(term: str) -> bool:
    """Say whether a term is one Chinese character."""
    return len(term) == 1 and any(ord(term) in block for block in HAN_CHARACTERS)


def is_near_word(term: str) -> bool:
    """Say whether a term is a word that a typo may be corrected to."""
    marks = (FIRST_WORD_MARK, search_encoding.SHORT_FORM_MARK)
    return len(term) > _TYPO_PREFIX_LETTERS and not term.startswith(marks)


def near_word_key(word: str) -> str:
    """Return the key of the row that a word is in: its first two letters and its length."""
    return f"{word[:_TYPO_PREFIX_LETTERS]}{len(word):04}"


def near_word_rows(words: Iterable[str]) -> Iterator[Row]:
    """Yield the rest of each of the sorted words, grouped by their keys."""
    for _, words_with_prefix in groupby(words, key=lambda word: word[:_TYPO_PREFIX_LETTERS]):
        for key, words_with_key in groupby(sorted(words_with_prefix, key=len), key=near_word_key):
            yield key, to_json(" ".join(word[_TYPO_PREFIX_LETTERS:] for word in words_with_key))


def words_in_near_row(key: str, endings_json: str) -> set[str]:
    """Return the words in a row that `near_word_rows` made."""
    endings = json.decode(endings_json, type=str).split(" ")
    return {key[:_TYPO_PREFIX_LETTERS] + ending for ending in endings if ending}


def _browse_page_rows(page_by_last_heading: dict[str, str]) -> Iterator[Row]:
    """Yield each browse page's address, keyed by the last text that belongs on it.

    The last page of a letter takes all that comes after it under that letter.
    """
    for form, next_form in pairwise([*sorted(page_by_last_heading), ""]):
        address_json = to_json(page_by_last_heading[form])
        letter = form[:1]  # a heading of signs alone has none
        if letter and not next_form.startswith(letter):
            yield letter + keys.LAST_KEY, address_json
        else:
            yield form, address_json
