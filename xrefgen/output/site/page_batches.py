"""Render one browse page and the pages of its entries, which is a worker's unit of work.

An update keeps a file if nobody has edited it, and nothing that it shows has changed.
"""

from collections.abc import Set
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from msgspec import msgpack

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.filing.keys import Key
from xrefgen.language.wording import wording_for
from xrefgen.output.site import dependencies, entry_files, legacy_search
from xrefgen.output.site.browse_parts import BrowseParts
from xrefgen.output.site.dependencies import Lookup
from xrefgen.output.site.entry_files import EntriesInContext
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.shared_rows import Rows
from xrefgen.output.site.state import (
    Block,
    EarlierSite,
    EntryState,
    FileState,
    PageState,
    RowsState,
    checksum,
    encode,
    file_state,
)
from xrefgen.search.terms import search_key
from xrefgen.settings import Settings
from xrefgen.store.models import Entry, Section
from xrefgen.store.read import browsing
from xrefgen.store.read.entry_digests import entry_digests
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Presenter
from xrefgen.views.site_addresses import browse_address


class ChangedSite(NamedTuple):
    """The site that is being updated, and what has changed in the index since it was made."""

    site: EarlierSite
    lookups_file: Path  # they may be too many to send with every task
    reuses_entry_html: bool  # as `browse_parts` can


@lru_cache(maxsize=1)
def _read_lookups(path: Path) -> Set[Lookup]:
    return msgpack.decode(path.read_bytes(), type=frozenset[Lookup])


class PageTask(NamedTuple):
    """A browse page, and where the state of the earlier page at its address is."""

    page: Page
    earlier: Block | None


@dataclass(kw_only=True)
class PageOutput:
    """The files for one browse page, and its part in the files that cover the whole site.

    A page that only lists headings of one kind has its file and its state, and nothing else.
    """

    address: str
    encoded_state: bytes = b""
    files: list[SiteFile] = field(default_factory=list)
    last_search_key: str | None = None  # of the last heading on the browse page
    sitemap_addresses: list[str] = field(default_factory=list)
    rows: Rows = field(default_factory=Rows)  # only in a full run
    # Only in an update:
    kept_addresses: list[str] = field(default_factory=list)
    changed_rows: set[RowsState] = field(default_factory=set)  # added or removed
    modified_lookup_files: list[str] = field(default_factory=list)  # missing, or written by another


class _EarlierPage(NamedTuple):
    """The browse page that an earlier run left at an address, and what has changed since."""

    site: EarlierSite
    state: PageState
    changed_lookups: Set[Lookup]


@lru_cache(maxsize=1)
def renderer_for(store: Store, settings: Settings) -> PageRenderer:
    """Return the renderer that this process uses for all its batches."""
    return PageRenderer(store, wording_for(settings, typeset=True))


def render_batch(
    settings: Settings,
    uses_legacy_search: bool,
    update: ChangedSite | None,
    store: Store,
    task: PageTask,
) -> PageOutput:
    """Render a browse page, with the heading pages, fragments and search rows of its entries."""
    batch = _Batch(store, settings, update, task)
    state = batch.render_list() if task.page.list else batch.render_entries(uses_legacy_search)
    batch.output.encoded_state = encode(state)
    return batch.output


class _Batch:
    """A browse page while it is being rendered or kept."""

    def __init__(
        self, store: Store, settings: Settings, update: ChangedSite | None, task: PageTask
    ) -> None:
        self._store = store
        self._settings = settings
        self._renderer = renderer_for(store, settings)
        self._update = update
        self._page = task.page
        self._earlier = None
        if update and task.earlier:
            self._earlier = _EarlierPage(
                site=update.site,
                state=update.site.page(task.earlier),
                changed_lookups=_read_lookups(update.lookups_file),
            )
        self.output = PageOutput(address=browse_address(task.page))

    def render_list(self) -> PageState:
        """Render a page that only lists headings."""
        listed = browsing.keys_on_page(self._store, self._page)
        content = self._content_checksum(listed)
        is_linked_alike = self._earlier is not None and self._earlier.changed_lookups.isdisjoint(
            dependencies.read_by_list(listed)
        )
        file = self._keep_page(content) if is_linked_alike else None
        file = file or self._add_page(self._renderer.heading_list(self._page))
        return PageState(checksum=content, file=file, entries=[])

    def render_entries(self, uses_legacy_search: bool) -> PageState:
        """Render a page in the list of every entry, and the files of those entries."""
        section = browsing.section_of(self._store, self._page)
        digests = entry_digests(self._store, section)
        listed_alike = self._entries_listed_alike(digests)
        state_by_key = self._keep_entries(digests)
        runs = _runs_without(state_by_key.keys(), list(digests), section)
        read = entry_files.read_contexts(self._store, list(map(self._store.entries, runs)))
        state_by_key |= self._add_entries(read, digests)
        if uses_legacy_search:
            self._add_legacy_rows(read)
        state_by_key = {key: state_by_key[key] for key in digests}
        self._add_addresses(state_by_key)

        content = self._content_checksum(list(digests.values()))
        file = self._keep_page(content) if len(listed_alike) == len(digests) else None
        if file is None and len(read.entries) == len(digests):
            file = self._add_page(self._renderer.browse(self._page, read.entries, read.links))
        file = file or self._add_page(self._render_page_again(section, digests, listed_alike))
        return PageState(checksum=content, file=file, entries=list(state_by_key.values()))

    # The entries' own files

    def _keep_entries(self, digests: dict[Key, bytes]) -> dict[Key, EntryState]:
        """Keep the files of the entries that would come out the same, and return their states."""
        if self._earlier is None:
            return {}
        site, earlier, changed_lookups = self._earlier
        state_by_digest = {state.digest: state for state in earlier.entries}
        kept = {}
        for key, digest in digests.items():
            if (state := state_by_digest.get(digest)) is None:
                continue
            if (
                changed_lookups.isdisjoint(state.links)
                and changed_lookups.isdisjoint(state.reads)
                and all(map(site.is_intact, state.files))
                and (state.relations is None or state.relations == self._relations_now(key))
            ):
                kept[key] = state
            else:
                self.output.changed_rows.add(state.rows)
        self.output.kept_addresses += [file.address for s in kept.values() for file in s.files]
        return kept

    def _relations_now(self, key: Key) -> int | None:
        entry = self._store.entry(key)
        return dependencies.relations_checksum(entry, self._renderer.skos) if entry else None

    def _add_entries(
        self, read: EntriesInContext, digests: dict[Key, bytes]
    ) -> dict[Key, EntryState]:
        """Render the files of the entries that are not kept, and return their states."""
        output = self.output
        states = {}
        for made in entry_files.render_entries(
            self._store, self._renderer, read, digests, output.address
        ):
            states[made.key] = made.state
            output.files += made.files
            if self._update:
                output.changed_rows ^= {made.state.rows}
            else:
                output.rows.extend(made.rows)
        return states

    def _add_legacy_rows(self, read: EntriesInContext) -> None:
        presenter = Presenter(self._renderer.wording, read.links)
        for entry in read.entries:
            address = entry_files.address_of(entry, read.links, self.output.address)
            self.output.rows.legacy += legacy_search.rows_for(entry, address, presenter)

    def _add_addresses(self, state_by_key: dict[Key, EntryState]) -> None:
        """Note what the table of places, the sitemap and the look-ups need of all the entries."""
        output = self.output
        output.last_search_key = search_key(keys.text_of(max(state_by_key)))
        if self._settings.base_url:
            output.sitemap_addresses.append(output.address)
            for key, state in state_by_key.items():
                if keys.has_record(key):
                    output.sitemap_addresses += [file.address for file in state.files[:1]]
        if self._settings.fragments and self._update:
            for state in state_by_key.values():
                if address := state.rows.lookup_address:
                    output.kept_addresses.append(address)
                    if not self._update.site.is_untouched(address):
                        output.modified_lookup_files.append(address)

    # The browse page's own file

    def _content_checksum(self, listed: object) -> int:
        navigation = self._renderer.navigation
        return checksum([navigation.page(self._page), navigation.letters(self._page.list), listed])

    def _entries_listed_alike(self, digests: dict[Key, bytes]) -> set[bytes]:
        """Return the digests of the entries that the earlier page shows as this one will."""
        if self._earlier is None:
            return set()
        _, earlier, changed_lookups = self._earlier
        alike = {each.digest for each in earlier.entries if changed_lookups.isdisjoint(each.links)}
        return alike.intersection(digests.values())

    def _keep_page(self, content: int) -> FileState | None:
        """Keep the earlier page if it had this content and is still whole."""
        if self._earlier is None:
            return None
        site, earlier, _ = self._earlier
        if earlier.checksum != content or not site.is_intact(earlier.file):
            return None
        self.output.kept_addresses.append(earlier.file.address)
        return earlier.file

    def _add_page(self, file: SiteFile) -> FileState:
        self.output.files.append(file)
        return file_state(file)

    def _render_page_again(
        self, section: Section, digests: dict[Key, bytes], listed_alike: set[bytes]
    ) -> SiteFile:
        """Render the page, but take from the earlier one what it can of the entries' HTML."""
        earlier = self._earlier
        is_allowed = self._update and self._update.reuses_entry_html
        if not (is_allowed and earlier and earlier.site.is_intact(earlier.state.file)):
            return self._render_page(self._store.entries(section))
        parts = BrowseParts.of(earlier.site.read(earlier.state.file), len(earlier.state.entries))
        earlier_digests = [entry.digest for entry in earlier.state.entries]
        html_by_digest = dict(zip(earlier_digests, parts.entries, strict=True))

        # If only the navigation has changed, one entry is rendered to show where they all go.
        changed = [key for key in digests if digests[key] not in listed_alike] or [min(digests)]
        file = self._render_page(list(filter(None, map(self._store.entry, changed))))
        parts = BrowseParts.of(file.content, len(changed))
        html_by_digest.update(zip([digests[key] for key in changed], parts.entries, strict=True))
        entries = [html_by_digest[digest] for digest in digests.values()]
        return SiteFile(file.address, parts._replace(entries=entries).joined())

    def _render_page(self, entries: list[Entry]) -> SiteFile:
        links = entry_files.links_of(self._store, entries)
        return self._renderer.browse(self._page, entries, links)


def _runs_without(kept: Set[Key], page_keys: list[Key], section: Section) -> list[Section]:
    """Divide a page into the runs of consecutive entries that are not kept."""
    starts = [next(run) for _, run in groupby(page_keys, key=lambda key: key in kept)]
    ends = [*starts[1:], section.end]
    return [
        Section(start=start, end=end)
        for start, end in zip(starts, ends, strict=True)
        if start not in kept
    ]
