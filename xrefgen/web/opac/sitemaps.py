"""Answer requests for sitemaps, which together list the same pages as a static site's.

Each covers a run of browse pages, so a request reads only that stretch of the index.
"""

from collections.abc import Iterator
from itertools import takewhile
from math import ceil

from flask import Response, abort

from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.output.templates import render
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.views.site_addresses import HOME, browse_address, page_addresses
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

# Far below the protocol's 50,000 addresses, since readers wait while a sitemap is made.
BROWSE_PAGES_PER_SITEMAP = 25


def sitemap_index(index: ServedIndex) -> Response:
    """Return the list of the sitemaps."""
    names = [f"sitemap-{number + 1}.xml" for number in range(_sitemap_count(index.store))]
    return _xml_response(index, "site/sitemaps.xml", names)


def sitemap(index: ServedIndex, number: int) -> Response:
    """Return the sitemap with this number. The first is 1, and has the home page too."""
    store = index.store
    if not 1 <= number <= _sitemap_count(store):
        abort(404)
    skipped = (number - 1) * BROWSE_PAGES_PER_SITEMAP
    addresses = [HOME] if number == 1 else []
    for page in browsing.run_of_pages(store, EVERY_ENTRY, skipped, BROWSE_PAGES_PER_SITEMAP):
        addresses += _addresses_from(store, page)
    return _xml_response(index, "site/sitemap.xml", sorted(addresses))


def _sitemap_count(store: Store) -> int:
    return max(1, ceil(browsing.page_count(store, EVERY_ENTRY) / BROWSE_PAGES_PER_SITEMAP))


def _addresses_from(store: Store, page: Page) -> Iterator[str]:
    """Yield the address of a browse page, and those of its headings' own pages."""
    section = browsing.section_of(store, page)
    keys_onward = (key for _, key in store.keys_from(section.start))
    yield browse_address(page)
    yield from page_addresses(store, takewhile(lambda key: key < section.end, keys_onward)).values()


def _xml_response(index: ServedIndex, template: str, addresses: list[str]) -> Response:
    base = parameters.base_url(index.settings)
    xml = render(index.renderer.wording, template, base=base, addresses=addresses)
    return Response(xml, mimetype=media_types.of_file(template))
