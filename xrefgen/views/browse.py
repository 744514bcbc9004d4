"""The pages to browse, and the ways in to them."""

from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import EVERY_ENTRY, KINDS, TOP_TERMS, Page
from xrefgen.language.wording import Wording
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.unicode_scripts import NO_SCRIPT, script_of
from xrefgen.views.addresses import browse_address

_MOST_JUMPS = 600  # from a letter's first page to its others


class Link(NamedTuple):
    text: str
    address: str
    script: str = ""  # its name, for a letter


class Listing(NamedTuple):
    """A list of the established headings of one kind, or of the top terms."""

    name: str
    text: str
    address: str
    size: int


class BrowsePage(NamedTuple):
    address: str
    letter: str
    number: int
    total: int
    previous: str  # an address, or ""
    next: str
    pages: list[Link]  # on a letter's first page, its pages by their first headings


def letter_link(letter: str) -> Link:
    return Link(letter, browse_address(Page(EVERY_ENTRY, keys.NO_KEY, letter, "")))


class Contents:
    """What every page to browse needs of an index, worked out once."""

    def __init__(self, store: Store, wording: Wording) -> None:
        self._store, self._wording = store, wording
        self.letters = lru_cache(maxsize=None)(self._letters)
        self.listings = lru_cache(maxsize=None)(self._listings)
        self._under = lru_cache(maxsize=4)(lambda *which: browsing.pages_under(store, *which))

    def _letters(self, name: str) -> list[Link]:
        """Those of one script together."""
        by_script: dict[str, list[Page]] = {}
        for page in browsing.first_pages(self._store, name):
            by_script.setdefault(script_of(page.letter), []).append(page)
        return [
            Link(page.letter, browse_address(page), self._script_name(script))
            for script, pages in by_script.items()
            for page in pages
            if page.letter
        ]

    def _script_name(self, script: str) -> str:
        return (
            self._wording("site.numbers") if script == NO_SCRIPT else self._wording.script(script)
        )

    def _listings(self) -> list[Listing]:
        sizes = browsing.list_sizes(self._store)
        return [
            Listing(name, self._wording(f"lists.{name}"), browse_address(first), sizes[name])
            for name in (*KINDS, TOP_TERMS)
            for first in browsing.first_pages(self._store, name)[:1]
        ]

    def page(self, page: Page) -> BrowsePage:
        under, store = self._under(page.list, page.letter), self._store
        number = under.index(page) + 1
        jumps = [
            Link(self._wording.subdivided(keys.text_of(each.key)), browse_address(each))
            for each in (under[:: len(under) // _MOST_JUMPS + 1] if number == 1 else ())
        ]
        before, after = (
            browse_address(other) if other else ""
            for other in (browsing.page_before(store, page), browsing.page_after(store, page))
        )
        return BrowsePage(
            browse_address(page), page.letter, number, len(under), before, after, jumps
        )
