"""Write or update the static site: its pages, then its search files, then its saved state."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from xrefgen.filing.browse_pages import Page
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.site import (
    heading_lookup_files,
    legacy_search,
    search_files,
    withdrawn_search,
)
from xrefgen.output.site.changed_entries import pagination_checksum
from xrefgen.output.site.folder import SiteFile, SiteFolder, open_folder
from xrefgen.output.site.page_batches import PageTask, render_batch, renderer_for
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.shared_rows import RowTables, open_row_tables
from xrefgen.output.site.sitemaps import sitemap_files
from xrefgen.output.site.stamp import stamp_of
from xrefgen.output.site.state import FullRunNeeded, SiteState, StateWriter
from xrefgen.output.site.update import SiteUpdate, open_update
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import Withdrawals
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import SortedRows
from xrefgen.views.site_addresses import HOME, browse_address, page_address


class _Site(NamedTuple):
    """What a site is made from."""

    store: Store
    settings: Settings
    renderer: PageRenderer
    pages: list[Page]
    assets: dict[str, bytes]  # by address
    uses_legacy_search: bool
    stamp: str
    guard: Callable[[Withdrawals], None]


def write_site(
    store: Store,
    root: Path,
    settings: Settings,
    report: Report,
    guard: Callable[[Withdrawals], None],
) -> None:
    """Bring the site in a folder up to date, and render only what may have changed.

    The index must be complete, with every established heading and its details. `guard` is told
    what the site would lose before anything in it is changed, and may raise.
    """
    renderer = renderer_for(store, settings)
    stamp = stamp_of(settings, root)
    assets = renderer.assets(live=False)
    assets["finder.js"] = render(renderer.wording, "site/finder.js").encode()
    site = _Site(
        store=store,
        settings=settings,
        renderer=renderer,
        pages=list(browsing.every_page(store)),
        assets=assets,
        uses_legacy_search=legacy_search.is_legacy_script(assets["search.js"]),
        stamp=stamp,
        guard=guard,
    )
    if not site.uses_legacy_search:  # version 1.0's search files cannot be updated in part
        try:
            with (
                open_update(store, site.pages, root, stamp, settings, report) as update,
                open_folder(root, report) as folder,
            ):
                _write_files(site, folder, update, report)
            return
        except FullRunNeeded:
            store.workers.close()
    with open_folder(root, report) as folder:
        _write_files(site, folder, None, report)


def _write_files(
    site: _Site, folder: SiteFolder, update: SiteUpdate | None, report: Report
) -> None:
    """Write or keep every file of the site, and write its state. Without `update`, keep none."""
    store, renderer, wording = site.store, site.renderer, site.renderer.wording
    folder.write([renderer.home(), renderer.search()])
    folder.write(SiteFile(address, content) for address, content in site.assets.items())

    # The files that cover the whole site are sorted on disk, and written after the pages.
    with open_row_tables() as rows, folder.open_state() as state_file:
        state = StateWriter(state_file)
        page_by_last_heading = _write_pages(site, folder, update, rows, state, report)
        report.progress("Finishing", 0, None, "")
        shared_addresses = folder.repeated_addresses(("headings/", "fragments/"))
        withdrawn = withdrawn_search.rows_by_key(store, wording)
        withdrawn_states = [each.state(owner="") for each in withdrawn]
        if update:
            update.rewrite_shared_files(state, shared_addresses, folder)
            tables = update.update_tables(state, withdrawn, rows, folder)
        else:
            for each in withdrawn:
                rows.add(each)
            tables = search_files.write_tables(rows.search, rows.numbers, folder)
        search_files.write_directory(tables, page_by_last_heading, store, wording, folder)
        if site.uses_legacy_search:
            folder.write(legacy_search.search_files(rows.legacy))
        folder.write(heading_lookup_files.lookup_files(rows.lookups))
        retired = map(renderer.retired, store.retired_numbers())
        unused = _notices_of_unused_headings(store, folder, renderer)
        site.guard(folder.write_notices(retired, unused))
        state.finish(
            SiteState(
                stamp=site.stamp,
                pagination=pagination_checksum(site.pages),
                pages=state.pages,
                shared_addresses=shared_addresses,
                withdrawn=withdrawn_states,
                search=tables.state(),
            )
        )


def _write_pages(
    site: _Site,
    folder: SiteFolder,
    update: SiteUpdate | None,
    rows: RowTables,
    state: StateWriter,
    report: Report,
) -> dict[str, str]:
    """Write or keep the browse pages, the files of their entries, and the sitemaps.

    Return each browse page's address, by the search key of its last heading.
    """
    settings = site.settings
    blocks = update.earlier.pages if update else {}
    tasks = [PageTask(page=page, earlier=blocks.get(browse_address(page))) for page in site.pages]
    changes = update.for_workers if update else None
    work = partial(render_batch, settings, site.uses_legacy_search, changes)
    page_by_last_heading = {}
    with closing(SortedRows()) as sitemap_rows:
        sitemap_rows.add([(HOME.encode(), "")])
        for batch in map_in_workers(work, tasks, site.store, settings.jobs, report):
            folder.write(batch.files)
            folder.keep(batch.kept_addresses)
            rows.add(batch.rows)
            state.add_page(batch.address, batch.encoded_state)
            sitemap_rows.add((address.encode(), "") for address in batch.sitemap_addresses)
            if batch.last_search_key is not None:
                page_by_last_heading[batch.last_search_key] = batch.address
            if update:
                update.note_changed_rows(batch)
        if settings.base_url:
            addresses = (address.decode() for address, _ in sitemap_rows)
            folder.write(sitemap_files(addresses, site.renderer.wording))
    return page_by_last_heading


def _notices_of_unused_headings(
    store: Store, folder: SiteFolder, renderer: PageRenderer
) -> Iterator[SiteFile]:
    """Yield a notice for each page that an earlier run published and the catalogue leaves out."""
    if not store.has_catalogue():
        return
    lost = {address for address in folder.unwritten_addresses() if address.startswith("headings/")}
    if lost:
        for key, record in store.unused_records():
            if (address := page_address(key, record)) in lost:
                yield renderer.unused(key, address)
