"""The files for one page to browse and for its entries. This is the part that workers share."""

from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.language.wording import wording_for
from xrefgen.output.site import legacy_search, lookup_files, search_files
from xrefgen.output.site.folder import File
from xrefgen.output.site.pages import Pages
from xrefgen.search import ranking
from xrefgen.settings import Settings
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.views.addresses import browse_address
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.heading_page import surroundings


class PageOutput(NamedTuple):
    files: list[File]
    addresses: list[str]  # for the sitemap
    listed: list[search_files.Listed]
    starts: list[legacy_search.Match]
    look_ups: list[tuple[bytes, str]]
    last: str = ""  # the form of its last heading


@lru_cache(maxsize=1)
def pages_of(store: Store, settings: Settings) -> Pages:
    return Pages(store, wording_for(settings, True))


def make_part(settings: Settings, by_start: bool, store: Store, page: Page) -> PageOutput:
    pages, here = pages_of(store, settings), browse_address(page)
    if page.list:
        return PageOutput([pages.listing(page)], [], [], [], [])
    entries = store.entries(browsing.section_of(store, page))
    around, links = surroundings(store, entries)
    last = ranking.search_key(keys.text_of(entries[-1].key))
    made = PageOutput([pages.browse(page, entries, links)], [here], [], [], [], last)
    for entry in entries:
        address = links.get(entry.key) or f"{here}#{anchor(entry.key)}"
        made.listed.extend(search_files.listed(entry, address, links))
        if by_start:
            made.starts.extend(
                legacy_search.matches(entry, address, Presenter(pages.wording, links))
            )
        if entry.key in around:
            made.addresses.append(address)
            # One for each control number, where a file has the heading twice.
            drawn = (pages.heading(entry, each, around[entry.key], links) for each in entry.records)
            made.files.extend(dict(drawn).items())
        if settings.fragments:
            made.files.extend(pages.fragments(entry, around.get(entry.key), address, links))
            made.look_ups.append(lookup_files.look_up(entry, address))
    return made
