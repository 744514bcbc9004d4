"""Divide the entries into the pages that readers browse.

Where a page ends depends on the headings themselves, not on a count from the start of the letter.
So a new heading changes one page, and the addresses of the entries on the others hold.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.filing_order import is_work
from xrefgen.filing.keys import Key

# Besides the list of every entry, there is one of the top terms, and one for each kind of heading.
EVERY_ENTRY = ""
TOP_TERMS = "top"
SYSTEMATIC = "systematic"  # the concepts that have notations, in the order of those
KIND_LISTS = ("names", "subjects", "places", "titles", "genres")
_LIST_BY_KIND = {
    "person": "names",
    "body": "names",
    "meeting": "names",
    "place": "places",
    "title": "titles",
    "genre": "genres",
}

_FEWEST_ENTRIES = 60
_MOST_ENTRIES = 400
_PAGE_BREAK_ODDS = 100  # between those sizes, one heading in so many starts the next page
_NAME_LENGTH = 10


class Page(NamedTuple):
    list: str
    key: Key  # of its first entry
    letter: str  # or "" in a list that is short enough for one page
    name: str  # what tells it from the letter's first page


FilledPage = tuple[Page, list[int]]  # with the numbers of its entries


class _PagedList:
    def __init__(self, name: str) -> None:
        self._name = name
        self._size = 0
        self._letters: set[str] = set()
        self._letter = ""
        self._numbers: list[int] = []  # of the entries on the last page
        self.pages: list[FilledPage] = []

    def add(self, number: int, key: Key, letter: str) -> None:
        self._size += 1
        if not self.pages or letter != self._letter or self._is_page_break(key):
            name = keys.digest(key)[:_NAME_LENGTH] if letter in self._letters else ""
            self._letters.add(letter)
            self._letter = letter
            self._numbers = []
            page = Page(list=self._name, key=key, letter=letter, name=name)
            self.pages.append((page, self._numbers))
        self._numbers.append(number)

    def _is_page_break(self, key: Key) -> bool:
        if len(self._numbers) < _FEWEST_ENTRIES:
            return False
        is_full = len(self._numbers) >= _MOST_ENTRIES
        return is_full or _may_start_page(key)

    def _fits_one_page(self) -> bool:
        return self._name != EVERY_ENTRY and self._size <= _MOST_ENTRIES

    def take_finished(self) -> list[FilledPage]:
        """Take all the pages but the last, once it is sure that the list needs several."""
        if self._fits_one_page():
            return []
        finished = self.pages[:-1]
        del self.pages[:-1]
        return finished

    def take_all(self) -> list[FilledPage]:
        """Take the pages that are left. A short list becomes one page, with no letter."""
        if not self.pages or not self._fits_one_page():
            return self.pages
        first, _ = self.pages[0]
        numbers = [number for _, on_page in self.pages for number in on_page]
        return [(Page(list=self._name, key=first.key, letter="", name=""), numbers)]


def list_of_kind(kind: str) -> str:
    """Name the list that the headings of a kind belong in, unless they are names with titles."""
    return _LIST_BY_KIND.get(kind, "subjects")


def list_of(key: Key) -> str:
    """Name the list, among `KIND_LISTS`, that a heading belongs in."""
    name = list_of_kind(keys.kind_of(key))
    return "titles" if name == "names" and is_work(keys.filing_form(key)) else name


def paginate(
    entries: Iterable[tuple[int, Key, bool]], letter_of: Callable[[Key], str]
) -> Iterator[FilledPage]:
    """Fill the pages of every list, from each entry's number, key and whether it is a top term."""
    lists = {name: _PagedList(name) for name in (EVERY_ENTRY, TOP_TERMS, *KIND_LISTS)}
    initial = letter = ""
    for number, key, is_top_term in entries:
        if key[0] != initial:
            initial = key[0]
            letter = letter_of(key)
        lists[EVERY_ENTRY].add(number, key, letter)
        if keys.is_established(key):
            lists[list_of(key)].add(number, key, letter)
        if is_top_term:
            lists[TOP_TERMS].add(number, key, letter)
        if len(lists[EVERY_ENTRY].pages) > 1:
            for paged_list in lists.values():
                yield from paged_list.take_finished()
    for paged_list in lists.values():
        yield from paged_list.take_all()


def paginate_by_notation(concepts: Iterable[tuple[int, Key, str]]) -> list[FilledPage]:
    """Fill the pages of the systematic list, from each concept's number, key and notation."""
    paged_list = _PagedList(SYSTEMATIC)
    # Pages are found and named by keys, so each concept gets one that files as its notation does.
    for key, number in sorted(
        (keys.with_notation(key, notation), number) for number, key, notation in concepts
    ):
        paged_list.add(number, key, letter="")
    return paged_list.take_all()


@lru_cache(maxsize=1)  # each of an entry's lists asks in turn
def _may_start_page(key: Key) -> bool:
    return int(keys.digest(key), 16) % _PAGE_BREAK_ODDS == 0
