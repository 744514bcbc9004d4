"""Write or update the static site: its pages, then the files that cover all of it, then its state.

A first run and an update are the same steps. An update only skips the rendering of the entries
that `dependencies` finds unchanged, and takes from the state what they add to shared files.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from xrefgen.language.wording import Wording
from xrefgen.output.sections import map_in_workers
from xrefgen.output.site.dependencies import open_update
from xrefgen.output.site.folder import SiteFile, SiteFolder, open_folder
from xrefgen.output.site.page_batches import PageTask, render_batch, renderer_for
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.search_files import SearchFiles
from xrefgen.output.site.search_rows import withdrawn_rows
from xrefgen.output.site.state import SiteState, StateWriter, stamp_of
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import Withdrawals
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import SortedRows
from xrefgen.views.site_addresses import HOME, NOT_FOUND, browse_address, page_address

ADDRESSES_PER_SITEMAP = 50_000  # the protocol's limit for one file
_COMMENT_OR_INDENT = re.compile(r"(?m)^ *//.*\n|^ +")  # a third of what a reader would wait for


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
    wording = renderer.wording
    stamp = stamp_of(settings, root) + renderer.title
    pages = list(browsing.every_page(store))
    assets = renderer.assets(live=False)
    assets["finder.js"] = _COMMENT_OR_INDENT.sub("", render(wording, "site/finder.js")).encode()
    with (
        open_update(store, pages, root, stamp, settings.jobs, report) as (update, blocks),
        open_folder(root, report) as folder,
        folder.open_state() as state_file,
        closing(SearchFiles()) as search,
        closing(SortedRows()) as sitemap,
    ):
        folder.write([renderer.home(), renderer.search()])
        if not folder.has_foreign_file(NOT_FOUND):  # a library may have made its own
            folder.write([renderer.not_found()])
        folder.write(SiteFile(address, content) for address, content in assets.items())

        state = StateWriter(state_file)
        tasks = [PageTask(page=page, earlier=blocks.get(browse_address(page))) for page in pages]
        work = partial(render_batch, settings, update)
        for batch in map_in_workers(work, tasks, store, settings.jobs, report):
            folder.write(batch.files)
            state.add_page(batch.address, batch.encoded_state)
            sitemap.add((address.encode(), "") for address in batch.sitemap_addresses)
            search.add(batch.rows)
            if batch.last_key:
                search.add_browse_page(batch.address, batch.last_key)

        report.progress("Finishing", 0, None, "")
        if settings.base_url:
            sitemap.add([(HOME.encode(), "")])
            folder.write(_sitemap_files((address.decode() for address, _ in sitemap), wording))
        search.add(withdrawn_rows(store, wording))
        search.write(store, wording, folder)
        retired = map(renderer.retired, store.retired_numbers())
        unused = _notices_of_unused_headings(store, folder, renderer)
        guard(folder.write_notices(retired, unused))
        state.finish(
            SiteState(
                stamp=stamp,
                pages=state.pages,
                shared_addresses=folder.repeated_addresses(),
            )
        )


def _sitemap_files(addresses: Iterator[str], wording: Wording) -> Iterator[SiteFile]:
    base = wording.settings.base_url
    names: list[str] = []
    while batch := list(islice(addresses, ADDRESSES_PER_SITEMAP)):
        name = f"sitemap-{len(names) + 1}.xml"
        names.append(name)
        sitemap = render(wording, "site/sitemap.xml", base=base, addresses=batch)
        yield SiteFile(name, sitemap.encode())
    sitemap_index = render(wording, "site/sitemaps.xml", base=base, addresses=names)
    yield SiteFile("sitemap.xml", sitemap_index.encode())


def _notices_of_unused_headings(
    store: Store, folder: SiteFolder, renderer: PageRenderer
) -> Iterator[SiteFile]:
    if not store.has_catalogue():
        return
    lost = {address for address in folder.unwritten_addresses() if address.startswith("headings/")}
    if lost:
        for key, record in store.unused_records():
            if (address := page_address(key, record)) in lost:
                yield renderer.unused(key, address)
