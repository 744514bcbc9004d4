"""Render the sitemaps that tell search engines of a site's pages."""

from collections.abc import Iterator
from itertools import islice

from xrefgen.language.wording import Wording
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.templates import render

ADDRESSES_PER_SITEMAP = 50_000  # the protocol's limit for one file


def sitemap_files(addresses: Iterator[str], wording: Wording) -> Iterator[SiteFile]:
    """Yield as many numbered sitemaps as the addresses need, and then the index of them."""
    base = wording.settings.base_url
    names: list[str] = []
    while batch := list(islice(addresses, ADDRESSES_PER_SITEMAP)):
        name = f"sitemap-{len(names) + 1}.xml"
        names.append(name)
        sitemap = render(wording, "site/sitemap.xml", base=base, addresses=batch)
        yield SiteFile(name, sitemap.encode())
    sitemap_index = render(wording, "site/sitemaps.xml", base=base, addresses=names)
    yield SiteFile("sitemap.xml", sitemap_index.encode())
