"""Update the files that several entries share, such as the search tables.

`page_batches` keeps or renders each entry's own files. A row of a search table, a look-up file and
now and then a page are made from several entries, so if one of them changes, all are read again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.output.site import (
    changed_entries,
    entry_files,
    page_batches,
    search_update,
    shared_rows,
)
from xrefgen.output.site.browse_parts import can_take_apart
from xrefgen.output.site.folder import SiteFolder
from xrefgen.output.site.page_batches import ChangedSite, PageOutput
from xrefgen.output.site.search_files import Tables
from xrefgen.output.site.shared_rows import RowKeys, Rows, RowTables
from xrefgen.output.site.state import (
    EarlierSite,
    EntryState,
    FullRunNeeded,
    RowsState,
    SiteState,
    StateWriter,
    encode,
)
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import Entry
from xrefgen.store.read import browsing
from xrefgen.store.read.entry_digests import entry_digests
from xrefgen.store.read.index_reader import Store
from xrefgen.temporary_files import temporary_folder
from xrefgen.views.site_addresses import browse_address


class _FoundEntry(NamedTuple):
    entry: Entry
    digest: bytes
    browse_address: str


class SiteUpdate:
    """An update of the site that an earlier run left. Get one from `open_update`."""

    def __init__(
        self,
        store: Store,
        settings: Settings,
        pages: list[Page],
        earlier: SiteState,
        for_workers: ChangedSite,
        lost_rows: set[RowsState],
    ) -> None:
        self.earlier = earlier
        self.for_workers = for_workers
        self._store = store
        self._renderer = page_batches.renderer_for(store, settings)
        self._pages = [page for page in pages if page.list == EVERY_ENTRY]
        self._changed_rows = lost_rows  # added or removed since the earlier run
        self._modified_lookup_files: list[str] = []

    def note_changed_rows(self, batch: PageOutput) -> None:
        """Note the shared rows that the entries of a browse page have changed."""
        self._changed_rows ^= batch.changed_rows
        self._modified_lookup_files += batch.modified_lookup_files
        changed_count = len(self._changed_rows) // 2  # most are there as they were and as they are
        if changed_count + len(self._modified_lookup_files) > changed_entries.MOST_CHANGES:
            raise FullRunNeeded

    def rewrite_shared_files(
        self, state: StateWriter, shared_addresses: list[str], folder: SiteFolder
    ) -> None:
        """Render the files whose address several entries share or shared. The last entry wins."""
        addresses = {*shared_addresses, *self.earlier.shared_addresses}
        if not addresses:
            return
        for found in self._entries_where(
            state, lambda entry: any(file.address in addresses for file in entry.files)
        ):
            read = entry_files.read_contexts(self._store, [[found.entry]])
            digests = {found.entry.key: found.digest}
            for made in entry_files.render_entries(
                self._store, self._renderer, read, digests, found.browse_address
            ):
                folder.write(made.files)

    def update_tables(
        self, state: StateWriter, withdrawn: list[Rows], rows: RowTables, folder: SiteFolder
    ) -> Tables:
        """Fill `rows` with the rows that have changed, and put them in the search tables."""
        withdrawn_changes = {each.state(owner="") for each in withdrawn} ^ {*self.earlier.withdrawn}
        changed = RowKeys(self._changed_rows | withdrawn_changes, self._modified_lookup_files)
        if changed.access_points or changed.numbers or changed.lookup_addresses:
            for found in self._entries_where(state, lambda entry: changed.overlap(entry.rows)):
                rows.add(changed.select(self._rows_of(found.entry, found.browse_address)))
            for each in withdrawn:
                rows.add(changed.select(each))
        site = self.for_workers.site
        return search_update.update_tables(site, self.earlier.search, changed, rows, folder)

    def _rows_of(self, entry: Entry, browse_page: str) -> Rows:
        links = entry_files.links_of(self._store, [entry])
        address = entry_files.address_of(entry, links, browse_page)
        records = shared_rows.records_for_results(self._store, [entry])
        return shared_rows.rows_of(entry, address, links, records, self._renderer.wording)

    def _entries_where(
        self, state: StateWriter, is_wanted: Callable[[EntryState], bool]
    ) -> Iterator[_FoundEntry]:
        """Yield in filing order the entries whose state is wanted."""
        for page in self._pages:
            address = browse_address(page)
            if wanted := {each.digest for each in state.page(address).entries if is_wanted(each)}:
                digests = entry_digests(self._store, browsing.section_of(self._store, page))
                for key, digest in digests.items():
                    if digest in wanted and (entry := self._store.entry(key)):
                        yield _FoundEntry(entry=entry, digest=digest, browse_address=address)


@contextmanager
def open_update(
    store: Store, pages: list[Page], root: Path, stamp: str, settings: Settings, report: Report
) -> Iterator[SiteUpdate]:
    """Find what has changed since the site in a folder was made, or raise `FullRunNeeded`."""
    site = EarlierSite.at(root)
    earlier = site.state()
    if earlier.stamp != stamp:
        raise FullRunNeeded
    search_update.check_shards(site, earlier.search)
    changes = changed_entries.find_changes(store, pages, site, earlier, settings.jobs, report)
    with temporary_folder() as temporary:
        for_workers = ChangedSite(
            site=site,
            lookups_file=temporary / "lookups",
            reuses_entry_html=can_take_apart(settings.templates, root),
        )
        for_workers.lookups_file.write_bytes(encode(changes.lookups))
        yield SiteUpdate(store, settings, pages, earlier, for_workers, changes.lost_rows)
