"""Write the tables that `templates/site/finder.js` searches, and the files for an OPAC's look-ups.

There are five tables, each sorted by key.

    ways     an access point's number             -> the access points that have it
    terms    a term, and the last number in a run -> that run of access point numbers
    near     two letters, and a length            -> the rest of each such word, to find alike ones
    places   the last heading on a browse page    -> the page's address
    numbers  an identifier or a class number      -> its entries, as `search_rows` says

A table is cut into shards, of which a browser loads only those that it needs. They are scripts, not
JSON: a page opened from disk may load a script, and may not fetch. A table's directory lists index
shards, which list the shards that hold the rows. Each listing is itself a row, of a shard's last
key and its name. The keys decide where a shard ends, so that an update changes few.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise
from operator import itemgetter
from typing import NamedTuple
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import list_of_kind
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.output.site import search_encoding
from xrefgen.output.site.folder import SiteFile, SiteFolder
from xrefgen.output.site.search_encoding import KINDS, PERSONAL_KINDS
from xrefgen.output.site.search_rows import Rows, number_of
from xrefgen.search import ranking
from xrefgen.search.loose_matching import MOST_JOINED
from xrefgen.search.terms import FIRST_WORD_MARK, search_key
from xrefgen.search.word_forms import (
    HAN_CHARACTERS,
    JOINED_ARTICLES,
    SHORTEST_INFLECTED,
    SPELLED_OUT,
    usual_letter,
    word_forms,
)
from xrefgen.store.cache_encoding import to_json
from xrefgen.store.read import search_hits
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import InvertedIndex, SortedRows
from xrefgen.tracing.identifiers import ORGANISATION_BY_HOST, ORGANISATION_BY_SOURCE
from xrefgen.views.search_page import NAMED_IN_A_NOTE, result_phrase
from xrefgen.views.site_addresses import look_up_address

_Row = tuple[str, str]  # a key, and its value as JSON

_TYPO_PREFIX_LETTERS = 2  # a typo is corrected only after these

_MIN_SHARD_CHARACTERS = 2500
_MAX_SHARD_CHARACTERS = 5000
_BOUNDARY_ODDS = 8  # between those sizes, one key in this many ends a shard
_MOST_INCLUDED_SHARDS = 25
_CALL_BYTES = 40  # roughly what a script holds besides its value


class SearchFiles:
    """The rows of a whole site. They are sorted on disk, and written when all have been added."""

    def __init__(self) -> None:
        self._index = InvertedIndex()
        self._numbers = SortedRows()
        self._lookups = SortedRows()
        self._page_by_last_heading: dict[str, str] = {}

    def add(self, rows: Rows) -> None:
        self._index.add(rows.access_points)
        self._numbers.add(rows.numbers)
        self._lookups.add(rows.lookups)

    def add_browse_page(self, address: str, last_key: Key) -> None:
        self._page_by_last_heading[search_key(keys.text_of(last_key))] = address

    def write(self, store: Store, wording: Wording, folder: SiteFolder) -> None:
        """Write the tables, `tables.js` with their directories and the rules, and the look-ups."""
        self._index.invert()
        tables = {
            "ways": _write_table("w", _access_point_rows(self._index), folder),
            "terms": _write_table("t", _term_rows(self._index), folder),
            "near": _write_table("n", _near_word_rows(self._index), folder),
            "places": _write_table("p", _browse_page_rows(self._page_by_last_heading), folder),
            "numbers": _write_table("i", _number_rows(self._numbers), folder),
        }
        members = ",".join(f'"{name}":{table.directory}' for name, table in tables.items())
        directories_json = "{" + members + "}"
        rules_json = to_json(_rules(self._index, store, wording))
        script = _shard_script("tables", f"[{rules_json},{directories_json}]")
        # A small site's index shards come with it, which halves the round trips of a search.
        index_shards = [shard for table in tables.values() for shard in table.index_shards]
        if len(index_shards) <= _MOST_INCLUDED_SHARDS:
            parts = (each.content for each in [*index_shards, script])
            folder.write([SiteFile(script.address, b"".join(parts))])
        else:
            folder.write([*index_shards, script])
        folder.write(_lookup_files(self._lookups))

    def close(self) -> None:
        self._index.close()
        self._numbers.close()
        self._lookups.close()


# The rows of each table


def _access_point_rows(index: InvertedIndex) -> Iterator[_Row]:
    for number, results_json in index.values():
        yield search_encoding.number_key(number), f"[{results_json}]"


def _term_rows(index: InvertedIndex) -> Iterator[_Row]:
    for term, numbers in index.numbers():
        for last_number, run in search_encoding.encode_runs(numbers):
            yield f"{term} {search_encoding.number_key(last_number)}", f'"{run}"'


def _near_word_rows(index: InvertedIndex) -> Iterator[_Row]:
    """Yield the words that a typo may be corrected to, grouped by their start and length."""
    marks = (FIRST_WORD_MARK, search_encoding.SHORT_FORM_MARK)
    words = (
        term
        for term in index.terms()
        if len(term) > _TYPO_PREFIX_LETTERS and not term.startswith(marks)
    )
    for prefix, words_with_prefix in groupby(words, key=lambda word: word[:_TYPO_PREFIX_LETTERS]):
        for length, alike in groupby(sorted(words_with_prefix, key=len), key=len):
            endings = " ".join(word[_TYPO_PREFIX_LETTERS:] for word in alike)
            yield f"{prefix}{length:04}", to_json(endings)


def _browse_page_rows(page_by_last_heading: dict[str, str]) -> Iterator[_Row]:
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


def _number_rows(sorted_rows: SortedRows) -> Iterator[_Row]:
    for number, rows in groupby(sorted_rows, key=number_of):
        arrays = dict.fromkeys(array for _, array in rows)
        yield number, f"[{','.join(arrays)}]"


def _lookup_files(rows: SortedRows) -> Iterator[SiteFile]:
    """Yield a file for each search form, with an array of its entries."""
    for form, rows_with_form in groupby(rows, key=itemgetter(0)):
        summaries = ",".join(summary for _, summary in rows_with_form)
        yield SiteFile(look_up_address(form.decode()), f"[{summaries}]\n".encode())


# The search's rules


def _rules(index: InvertedIndex, store: Store, wording: Wording) -> dict[str, object]:
    """Return the rules that `loadRules` in `finder.js` reads."""
    forms = word_forms(search_hits.languages(store))
    return ranking.BROWSER_RULES | {
        "letters": ranking.BROWSER_LETTERS | _traditional_characters(index),
        "organisations": ORGANISATION_BY_HOST | ORGANISATION_BY_SOURCE,
        "byUse": store.has_catalogue(),
        "subdivision": wording.subdivision,
        "kinds": [wording(f"kinds.{kind}") for kind in KINDS],
        "phrases": [result_phrase(role, wording) for role in range(NAMED_IN_A_NOTE + 1)],
        "kindNames": [(kind, list_of_kind(kind)) for kind in KINDS],
        "personalKinds": PERSONAL_KINDS,
        "endings": forms.endings,
        "smallWords": sorted(forms.small_words),
        "spelledOut": SPELLED_OUT,
        "joinedArticles": JOINED_ARTICLES,
        "shortestInflected": SHORTEST_INFLECTED,
        "mostJoined": MOST_JOINED,
        "enoughMatches": ranking.ENOUGH_MATCHES,
        "mostFiledTogether": ranking.MOST_FILED_TOGETHER,
        "mostNearMatches": ranking.MOST_NEAR_MATCHES,
        # It is rounded up to a power of two, so that an update seldom changes the rules.
        "accessPointCount": 1 << index.size().bit_length(),
    }


def _traditional_characters(index: InvertedIndex) -> dict[str, str]:
    """Map the other forms of each Chinese character in the site to that character."""
    in_terms = {
        term
        for term in index.terms(start=chr(HAN_CHARACTERS[0].start))
        if len(term) == 1 and any(ord(term) in block for block in HAN_CHARACTERS)
    }
    if not in_terms:
        return {}
    usual_forms = ((each, usual_letter(each)) for each in map(chr, chain(*HAN_CHARACTERS)))
    return {each: usual for each, usual in usual_forms if usual != each and usual in in_terms}


# Shards


class _Table(NamedTuple):
    directory: str  # as JSON
    index_shards: list[SiteFile]


def _write_table(name_prefix: str, rows: Iterable[_Row], folder: SiteFolder) -> _Table:
    """Write the shards that hold a table's rows, and return what leads to them."""
    used_names = set()

    def shards_of(rows: Iterable[_Row]) -> Iterator[tuple[_Row, SiteFile]]:
        for last_key, shard_json in _cut_into_shards(rows):
            name = f"{name_prefix}{crc32(last_key.encode()):x}"
            while name in used_names:
                name += "x"
            used_names.add(name)
            yield (last_key, to_json(name)), _shard_script(name, shard_json)

    listing = []
    for row, shard in shards_of(rows):
        listing.append(row)
        folder.write([shard])
    index = list(shards_of(listing))
    directory = _json_array(_row_json(*row) for row, _ in index)
    return _Table(directory=directory, index_shards=[shard for _, shard in index])


def _cut_into_shards(rows: Iterable[_Row]) -> Iterator[tuple[str, str]]:
    """Yield each shard's last key, and its rows as JSON."""
    shard: list[str] = []
    size = 0
    key = ""
    for key, value in rows:
        row_json = _row_json(key, value)
        shard.append(row_json)
        size += len(row_json)
        is_boundary = size > _MIN_SHARD_CHARACTERS and crc32(key.encode()) % _BOUNDARY_ODDS == 0
        if is_boundary or size > _MAX_SHARD_CHARACTERS:
            yield key, _json_array(shard)
            shard = []
            size = 0
    if shard:
        yield key, _json_array(shard)


def _shard_script(name: str, value_json: str) -> SiteFile:
    """Return a script that hands a value to `finder.js`.

    It states its own size, so that a search can keep to its budget.
    """
    value = value_json.encode()
    call = b'xrefgenShard("%s",%d,%s);\n' % (name.encode(), len(value) + _CALL_BYTES, value)
    return SiteFile(f"search/{name}.js", call)


def _row_json(key: str, value_json: str) -> str:
    return f"[{to_json(key)},{value_json}]"


def _json_array(items_json: Iterable[str]) -> str:
    return f"[{','.join(items_json)}]"
