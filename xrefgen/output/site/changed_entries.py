"""Compare an index with the one that a site was made from, by the digests in the site's state."""

from functools import partial
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.site import dependencies
from xrefgen.output.site.dependencies import Lookup
from xrefgen.output.site.state import (
    Block,
    EarlierSite,
    FullRunNeeded,
    RowsState,
    SiteState,
    checksum,
)
from xrefgen.report import Report
from xrefgen.store.read import browsing
from xrefgen.store.read.entry_digests import entry_digests
from xrefgen.store.read.index_reader import Store
from xrefgen.views.site_addresses import browse_address, page_address

# Changes are held in memory. With more entries changed than this, a full run takes less of it.
MOST_CHANGES = 50_000


class Changes(NamedTuple):
    """How an index differs from the one that a site was made from."""

    lookups: set[Lookup]  # those that would now have another result
    lost_rows: set[RowsState]  # of the entries that have changed, moved or gone


class _PagePair(NamedTuple):
    """The browse page at one address, as it was and as it is."""

    earlier: Block | None
    current: Page | None


class _PageChanges(NamedTuple):
    provided: set[tuple[Lookup, int]]  # added or removed since the earlier run
    lost_rows: set[RowsState]
    changed: int  # entries


def pagination_checksum(pages: list[Page]) -> int:
    """Return a checksum of where the pages in the list of every entry begin."""
    return checksum([page for page in pages if page.list == EVERY_ENTRY])


def find_changes(
    store: Store, pages: list[Page], site: EarlierSite, state: SiteState, jobs: int, report: Report
) -> Changes:
    """Compare every entry with its earlier digest. Only those that differ are decoded."""
    earlier = dict(state.pages)
    pairs = [_PagePair(earlier.pop(browse_address(page), None), page) for page in pages]
    pairs = [pair for pair in pairs if pair.current and pair.current.list == EVERY_ENTRY]
    pairs += [_PagePair(earlier=block, current=None) for block in earlier.values()]

    provided: set[tuple[Lookup, int]] = set()
    lost_rows: set[RowsState] = set()
    count = 0
    for page in map_in_workers(partial(_compare, site), pairs, store, jobs, report, "Comparing"):
        provided ^= page.provided  # what an entry took with it to another page cancels out
        lost_rows |= page.lost_rows
        count += page.changed
        if count > MOST_CHANGES:
            raise FullRunNeeded
    lookups = {lookup for lookup, _ in provided}
    if pagination_checksum(pages) != state.pagination:
        lookups.add(dependencies.PAGINATION)
    return Changes(lookups=lookups, lost_rows=lost_rows)


def _compare(site: EarlierSite, store: Store, pair: _PagePair) -> _PageChanges:
    earlier = site.page(pair.earlier).entries if pair.earlier else []
    current = entry_digests(store, browsing.section_of(store, pair.current)) if pair.current else {}
    unchanged = {entry.digest for entry in earlier}.intersection(current.values())
    lost = [entry for entry in earlier if entry.digest not in unchanged]
    gained = [key for key, digest in current.items() if digest not in unchanged]
    provided_before = {pair for entry in lost for pair in entry.provides}
    provided_now: set[tuple[Lookup, int]] = set()
    for entry in filter(None, map(store.entry, gained)):
        own_page = page_address(entry.key, entry.records[0]) if keys.has_record(entry.key) else None
        provided_now.update(dependencies.provided_by(entry, current[entry.key], own_page))
    return _PageChanges(
        provided=provided_before ^ provided_now,
        lost_rows={entry.rows for entry in lost},
        changed=max(len(lost), len(gained)),
    )
