"""The navigation of a site's browse pages: letters, lists, and the previous and next page."""

from functools import cache, lru_cache, partial
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import KIND_LISTS, SYSTEMATIC, TOP_TERMS, Page
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.unicode_scripts import NO_SCRIPT, script_of
from xrefgen.views.site_addresses import browse_address
from xrefgen.views.tree_lines import MAX_INDENT

_MAX_PAGE_LINKS = 600  # from a letter's first page to its others


class Link(NamedTuple):
    text: str
    address: str
    script: str = ""  # the name of a letter's script


class Listing(NamedTuple):
    """A list of the established headings of one kind, of the top terms, or by notation."""

    name: str
    text: str
    address: str
    size: int


class BrowsePage(NamedTuple):
    address: str
    letter: str
    number: int  # among the pages of its letter
    total: int
    previous: str  # an address, or ""
    next: str
    pages: list[Link]  # on a letter's first page, its pages by their first headings


class Place(NamedTuple):
    """Where a concept stands in the systematic list."""

    notation: str
    indent: int


def places_on(store: Store, page: Page, listed: list[Key]) -> list[Place]:
    """Return the place of each heading on a page of the systematic list, and none on another's."""
    if page.list != SYSTEMATIC:
        return []
    records = store.first_records(listed, with_details=True)
    places = []
    for key in listed:
        depth = 0
        above = key
        while depth < MAX_INDENT and (broader := store.broader_terms(above)):
            depth, above = depth + 1, broader[0]
        places.append(Place(notation=records[key].notation, indent=depth))
    return places


class BrowseNavigation:
    """The letters, lists and pages of one index. Every page shows them, so they are cached."""

    def __init__(self, store: Store, wording: Wording) -> None:
        self._store = store
        self._wording = wording
        self.letters = cache(self._read_letters)
        self.listings = cache(self._read_listings)
        self._pages_of_letter = lru_cache(maxsize=4)(partial(browsing.pages_under, store))

    def page(self, page: Page) -> BrowsePage:
        letter_pages = self._pages_of_letter(page.list, page.letter)
        number = letter_pages.index(page) + 1
        previous_page = browsing.page_before(self._store, page)
        next_page = browsing.page_after(self._store, page)
        return BrowsePage(
            address=browse_address(page),
            letter=page.letter,
            number=number,
            total=len(letter_pages),
            previous=browse_address(previous_page) if previous_page else "",
            next=browse_address(next_page) if next_page else "",
            pages=self._page_links(letter_pages) if number == 1 else [],
        )

    def _page_links(self, pages: list[Page]) -> list[Link]:
        """Link to pages by their first headings, at even intervals if there are too many."""
        interval = len(pages) // _MAX_PAGE_LINKS + 1
        return [
            Link(
                text=self._wording.with_separators(keys.text_of(page.key)),
                address=browse_address(page),
            )
            for page in pages[::interval]
        ]

    def _read_letters(self, list_name: str) -> list[Link]:
        """Return a link to each letter of a list, with the letters of one script together."""
        pages_by_script: dict[str, list[Page]] = {}
        for page in browsing.first_pages(self._store, list_name):
            pages_by_script.setdefault(script_of(page.letter), []).append(page)
        return [
            Link(text=page.letter, address=browse_address(page), script=self._script_name(script))
            for script, pages in pages_by_script.items()
            for page in pages
            if page.letter
        ]

    def _script_name(self, script: str) -> str:
        if script == NO_SCRIPT:
            return self._wording("site.numbers")
        return self._wording.script_name(script)

    def _read_listings(self) -> list[Listing]:
        sizes = browsing.list_sizes(self._store)
        listings = []
        for name in (*KIND_LISTS, SYSTEMATIC, TOP_TERMS):
            if pages := browsing.first_pages(self._store, name):
                listings.append(
                    Listing(
                        name=name,
                        text=self._wording(f"lists.{name}"),
                        address=browse_address(pages[0]),
                        size=sizes[name],
                    )
                )
        return listings
