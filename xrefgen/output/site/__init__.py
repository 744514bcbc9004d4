"""Write the static site of reference pages, with the files that its search reads."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

from xrefgen.language.wording import wording_for
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.site import (
    heading_lookup_files,
    legacy_search,
    number_table,
    search_files,
    withdrawn_search,
)
from xrefgen.output.site.folder import SiteFile, SiteFolder
from xrefgen.output.site.page_batches import render_batch
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.sitemaps import sitemap_files
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import InvertedIndex, SortedRows
from xrefgen.views.site_addresses import HOME, page_address


def write_site(store: Store, folder: SiteFolder, settings: Settings, report: Report) -> None:
    """Write every file of the site to the folder.

    The index must be complete, with every established heading and its details.
    """
    wording = wording_for(settings, typeset=True)
    renderer = PageRenderer(store, wording)
    assets = renderer.assets(live=False)
    assets["finder.js"] = render(wording, "site/finder.js").encode()
    uses_legacy_search = legacy_search.is_legacy_script(assets["search.js"])
    folder.write([renderer.home(), renderer.search()])
    folder.write(SiteFile(address, content) for address, content in assets.items())

    # The files that cover the whole site are sorted on disk, and written after the pages.
    with (
        closing(InvertedIndex()) as search_index,
        closing(SortedRows()) as number_rows,
        closing(SortedRows()) as legacy_rows,
        closing(SortedRows()) as lookup_rows,
        closing(SortedRows()) as sitemap_rows,
    ):
        page_by_last_heading: dict[str, str] = {}
        sitemap_rows.add([(HOME.encode(), "")])
        work = partial(render_batch, settings, uses_legacy_search)
        browse_pages = list(browsing.every_page(store))
        for batch in map_in_workers(work, browse_pages, store, settings.jobs, report):
            folder.write(batch.files)
            search_index.add(batch.search_rows)
            number_rows.add(batch.number_rows)
            legacy_rows.add(batch.legacy_rows)
            lookup_rows.add(batch.lookup_rows)
            if settings.base_url:
                sitemap_rows.add((address.encode(), "") for address in batch.sitemap_addresses)
            if batch.browse_address:
                page_by_last_heading[batch.last_search_key] = batch.browse_address

        report.progress("Finishing", 0, None, "")
        folder.write(map(renderer.retired, store.retired_numbers()))
        folder.write(_notices_of_unused_headings(store, folder, renderer))
        search_index.add(withdrawn_search.search_rows(store, wording))
        number_rows.add(withdrawn_search.number_rows(store))
        numbers = number_table.table_rows(number_rows)
        search_files.write_tables(
            search_index, numbers, page_by_last_heading, store, wording, folder
        )
        if uses_legacy_search:
            folder.write(legacy_search.search_files(legacy_rows))
        folder.write(heading_lookup_files.lookup_files(lookup_rows))
        if settings.base_url:
            folder.write(sitemap_files((address.decode() for address, _ in sitemap_rows), wording))


def _notices_of_unused_headings(
    store: Store, folder: SiteFolder, renderer: PageRenderer
) -> Iterator[SiteFile]:
    """Yield a notice for each page that an earlier run published and the catalogue leaves out."""
    lost = {address for address in folder.unwritten_addresses() if address.startswith("headings/")}
    if lost and store.has_catalogue():
        for key, record in store.unused_records():
            if (address := page_address(key, record)) in lost:
                yield renderer.unused(key, address)
