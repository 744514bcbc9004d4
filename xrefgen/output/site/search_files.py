"""The tables that `site/finder.js` searches.

Each way in has a number made from its form alone: its length, its first two letters and a hash. So
a term's numbers, in order, are its headings from the shortest on, and an update moves none.
"""

from base64 import b64encode
from collections.abc import Iterator
from itertools import groupby, pairwise
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.language.display_constants import WORDS
from xrefgen.language.wording import Wording
from xrefgen.output.site.folder import Folder
from xrefgen.output.site.shards import Row, script, write_table
from xrefgen.search import ranking
from xrefgen.store.build import search_tables
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.store.scratch_tables import InvertedIndex
from xrefgen.views.entries import Links
from xrefgen.views.search_results import (
    NAMED_IN_A_NOTE,
    OWN,
    VARIANT,
    destinations,
    kind_of,
    phrase_for,
)

Listed = tuple[int, str, str]  # a way's number, its terms, and what a result shows
_SHORT = "="  # before the term for a short form
_KINDS = {kind: at for at, kind in enumerate(WORDS["kinds"])}
_LETTERS = {letter: at for at, letter in enumerate(" 0123456789abcdefghijklmnopqrstuvwxyz")}
_ODDS, _MOST = 300, 700  # numbers in a run; one in _ODDS ends it


def _letter(character: str) -> int:
    return _LETTERS[character] if character in _LETTERS else len(_LETTERS) + ord(character) % 26


def _number(form: str) -> int:
    first, second = map(_letter, form[:2].ljust(2))
    return (
        min(len(form), ranking.LONGEST_RANKED) << 24
        | first << 18
        | second << 12
        | crc32(form.encode()) & 0xFFF
    )


def listed(entry: Entry, address: str, links: Links) -> Iterator[Listed]:
    kind = _KINDS[kind_of(entry.key)]
    for way in [
        keys.text_of(entry.key),
        *search_tables.other_access_points(entry.references, entry.records),
    ]:
        role, targets = destinations(entry, way)
        found = [(keys.text_of(key), links.get(key, "")) for key in targets]
        is_passed = role == VARIANT and len(found) == 1 and found[0][1]  # by its one link
        form = ranking.search_key(way)
        terms = ranking.index_terms(way, form)
        for short in ranking.short_forms(way):
            terms += f" {_SHORT}{crc32(short.encode()) & 0x3FFFF:x}"
        established = role == OWN and keys.is_established(entry.key)
        shown = (
            way,
            role,
            kind,
            +established,
            entry.titles or 0,
            "" if is_passed else address,
            found,
        )
        yield _number(form), terms, to_json(shown)


def write_tables(
    found: InvertedIndex, places: dict[str, str], by_use: bool, wording: Wording, folder: Folder
) -> None:
    """`places` has the form of the last heading on each page to browse, and the page's address."""
    tables = {
        "ways": ((f"{number:08x}", f"[{value}]") for number, value in found.values()),
        "terms": _runs(found),
        "near": _near_words(found),
        "places": _places(places),
    }
    written = (
        f'"{name}":{write_table(name[0], rows, folder.put)}' for name, rows in tables.items()
    )
    about = ranking.BROWSER_RULES | {
        "byUse": by_use,
        "subdivision": wording.subdivision,
        "kinds": [wording(f"kinds.{kind}") for kind in _KINDS],
        "phrases": [phrase_for(role, wording) for role in range(NAMED_IN_A_NOTE + 1)],
    }
    folder.put([script("tables", f"[{to_json(about)},{{{','.join(written)}}}]")])


def _places(addresses: dict[str, str]) -> Iterator[Row]:
    """The last page of a letter takes all that comes after it under that letter."""
    for form, following in pairwise([*sorted(addresses), ""]):
        ends_a_letter = form and form[:1] != following[:1]  # a heading of signs alone has no form
        yield form[0] + keys.LAST_KEY if ends_a_letter else form, to_json(addresses[form])


def _runs(found: InvertedIndex) -> Iterator[Row]:
    """A term's numbers, keyed by the last: three bytes each, and the length when it changes."""
    for term, numbers in found.numbers():
        run, length = bytearray(), -1
        for number in numbers:
            if number >> 24 != length:
                length = number >> 24
                run += bytes((255, 255, length))
            run += (number & 0xFFFFFF).to_bytes(3, "big")
            if number == numbers[-1] or number % _ODDS == 0 or len(run) > 3 * _MOST:
                yield f"{term} {number:08x}", f'"{b64encode(run).decode()}"'
                run, length = bytearray(), -1


def _near_words(found: InvertedIndex) -> Iterator[Row]:
    """The rest of each word, by its first two letters and its length."""
    words = (
        term
        for term in found.terms()
        if len(term) > 2 and term[0] not in ranking.FIRST_WORD_MARK + _SHORT
    )
    for start, alike in groupby(words, lambda word: word[:2]):
        for length, some in groupby(sorted(alike, key=len), len):
            yield f"{start}{length:04}", to_json(" ".join(word[2:] for word in some))
