"""Dividing the entries into pages to browse.

Where a page ends depends on the headings themselves, not on a count from the start of the letter.
So a new heading changes one page, and the addresses of the entries on the others hold.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import is_work

# Besides the list of every entry, there is one for each kind of established heading.
EVERY_ENTRY, TOP_TERMS = "", "top"
KINDS = ("names", "subjects", "places", "titles", "genres")
_LIST_BY_KIND = {"person": "names", "body": "names", "meeting": "names"}
_LIST_BY_KIND |= {"place": "places", "title": "titles", "genre": "genres"}

_FEWEST, _ODDS, _MOST = 60, 100, 400  # entries on a page; one heading in _ODDS may start the next


class Page(NamedTuple):
    list: str
    key: Key  # of its first entry
    letter: str  # or "" in a list that is short enough for one page
    name: str  # what tells it from the letter's first page


def list_of(key: Key) -> str:
    name = _LIST_BY_KIND.get(keys.kind_of(key), "subjects")
    return "titles" if name == "names" and is_work(keys.filing_form(key)) else name


def paginate(
    entries: Iterable[tuple[int, Key, bool]], letter_of: Callable[[Key], str]
) -> Iterator[tuple[Page, list[int]]]:
    """From each entry's number, its key, and whether it is a top term. Yields the numbers too."""
    unfinished: dict[str, tuple[Page, list[int]]] = {}
    held: dict[str, list[tuple[Page, list[int]]]] = defaultdict(list)  # while a list is short
    sizes: dict[str, int] = defaultdict(int, {EVERY_ENTRY: _MOST})
    seen: set[tuple[str, str]] = set()
    initial = letter = ""
    for number, key, is_top in entries:
        if key[0] != initial:
            initial, letter = key[0], letter_of(key)
        names = (EVERY_ENTRY, list_of(key)) if keys.is_established(key) else (EVERY_ENTRY,)
        digest = ""
        for name in (*names, TOP_TERMS) if is_top else names:
            page, numbers = unfinished.get(name) or (None, [])
            if page and page.letter == letter and len(numbers) < _MOST:
                digest = digest or (keys.digest(key) if len(numbers) >= _FEWEST else "")
                if len(numbers) < _FEWEST or int(digest, 16) % _ODDS:
                    numbers.append(number)
                    continue
            if page:
                held[name].append((page, numbers))
                sizes[name] += len(numbers)
                yield from held.pop(name) if sizes[name] > _MOST else ()
            later = keys.digest(key)[:10] if (name, letter) in seen else ""
            seen.add((name, letter))
            unfinished[name] = Page(name, key, letter, later), [number]
    for name, last in unfinished.items():
        pages = [*held[name], last]
        if sizes[name] + len(last[1]) <= _MOST:
            pages = [(Page(name, pages[0][0].key, "", ""), [n for _, some in pages for n in some])]
        yield from pages
