"""Render one browse page and the files of its entries, which is a worker's unit of work.

An update keeps a file if nobody has edited it, and nothing that it shows has changed.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from msgspec import msgpack

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.filing.keys import NO_KEY, Key
from xrefgen.language.wording import wording_for
from xrefgen.output.site import dependencies, search_rows
from xrefgen.output.site.dependencies import Changes, Update
from xrefgen.output.site.folder import Kept, SiteFile
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.search_rows import Rows
from xrefgen.output.site.state import (
    Block,
    EarlierSite,
    EntryState,
    FileState,
    PageState,
    checksum,
)
from xrefgen.settings import Settings
from xrefgen.store.index_types import Entry, Section
from xrefgen.store.read import browsing
from xrefgen.store.read.entry_digests import entry_digests
from xrefgen.store.read.index_reader import Store
from xrefgen.views.browse_navigation import places_on
from xrefgen.views.entries import anchor
from xrefgen.views.heading_page import HeadingContext, read_heading_contexts
from xrefgen.views.site_addresses import browse_address


class PageTask(NamedTuple):
    page: Page
    earlier: Block | None  # where the state of the earlier page at its address is


@dataclass(kw_only=True)
class PageOutput:
    """The files for one browse page, and its part in the files that cover the whole site."""

    address: str
    encoded_state: bytes = b""
    files: list[SiteFile | Kept] = field(default_factory=list)  # in filing order
    # A page that only lists headings has none of these:
    last_key: Key = NO_KEY
    sitemap_addresses: list[str] = field(default_factory=list)
    rows: Rows = field(default_factory=Rows)


class _EarlierPage(NamedTuple):
    """The browse page that an earlier run left at an address, and what has changed since."""

    site: EarlierSite
    state: PageState
    changes: Changes


@lru_cache(maxsize=1)
def renderer_for(store: Store, settings: Settings) -> PageRenderer:
    """Return the renderer that this process uses for all its batches."""
    return PageRenderer(store, wording_for(settings, typeset=True))


def render_batch(
    settings: Settings, update: Update | None, store: Store, task: PageTask
) -> PageOutput:
    earlier = None
    if update and task.earlier and (earlier_state := update.site.page(task.earlier)):
        earlier = _EarlierPage(site=update.site, state=earlier_state, changes=update.changes())
    batch = _Batch(store, settings, task.page, earlier)
    state = batch.render_list() if task.page.list else batch.render_entries()
    batch.output.encoded_state = msgpack.encode(state)
    return batch.output


class _Batch:
    """A browse page while it is being rendered or kept."""

    def __init__(
        self, store: Store, settings: Settings, page: Page, earlier: _EarlierPage | None
    ) -> None:
        self._store = store
        self._settings = settings
        self._renderer = renderer_for(store, settings)
        self._page = page
        self._earlier = earlier
        self._files_by_key: dict[Key, Sequence[SiteFile | Kept]] = {}
        self.output = PageOutput(address=browse_address(page))

    def render_list(self) -> PageState:
        listed = browsing.keys_on_page(self._store, self._page)
        content = self._content_checksum([listed, places_on(self._store, self._page, listed)])
        is_linked_alike = self._earlier is not None and self._earlier.changes.lookups.isdisjoint(
            dependencies.read_by_list(listed)
        )
        file = self._keep_page(content) if is_linked_alike else None
        file = file or self._add_page(self._renderer.heading_list(self._page))
        return PageState(checksum=content, file=file, entries=[])

    def render_entries(self) -> PageState:
        section = browsing.section_of(self._store, self._page)
        digests = entry_digests(self._store, section)
        kept = self._keep_entries(digests)
        rendered = self._add_entries(_runs_without(kept.keys(), list(digests), section), digests)
        state_by_key = {key: kept.get(key) or rendered[key] for key in digests}
        self._add_to_output(state_by_key)

        content = self._content_checksum(list(digests.values()))
        file = None if rendered else self._keep_page(content)
        if file is None:
            entry_html = [state.html for state in state_by_key.values()]
            file = self._add_page(self._renderer.browse_from_html(self._page, entry_html))
        return PageState(checksum=content, file=file, entries=list(state_by_key.values()))

    def _keep_entries(self, digests: dict[Key, bytes]) -> dict[Key, EntryState]:
        """Keep the files of the entries that would come out the same, and return their states."""
        if self._earlier is None:
            return {}
        site, earlier, changes = self._earlier
        state_by_digest = {state.digest: state for state in earlier.entries}
        kept = {}
        for key, digest in digests.items():
            if (state := state_by_digest.get(digest)) is None:
                continue
            addresses = [file.address for file in state.files]
            if (
                changes.lookups.isdisjoint(state.reads)
                and changes.shared_addresses.isdisjoint(addresses)
                and all(map(site.is_intact, state.files))
                and (state.relations is None or state.relations == self._relations_now(key))
            ):
                kept[key] = state
                self._files_by_key[key] = addresses
        return kept

    def _relations_now(self, key: Key) -> int | None:
        entry = self._store.entry(key)
        return dependencies.relations_checksum(entry, self._renderer.skos) if entry else None

    def _add_entries(self, runs: list[Section], digests: dict[Key, bytes]) -> dict[Key, EntryState]:
        """Render the entries in some runs, and return their states.

        Each step is taken for all the entries before the next, which is quicker.
        """
        if not runs:
            return {}
        renderer = self._renderer
        entries, contexts, links = _read_runs(self._store, runs)
        # An entry without a page of its own is found at its place on this one.
        addresses = {
            entry.key: links.get(entry.key) or f"{self.output.address}#{anchor(entry.key)}"
            for entry in entries
        }
        files = renderer.headings(entries, contexts, links, self._page)
        if self._settings.fragments:
            for entry in entries:
                files.setdefault(entry.key, []).extend(
                    renderer.fragments(entry, contexts.get(entry.key), addresses[entry.key], links)
                )
        self._files_by_key.update(files)
        entry_html = renderer.entry_html(entries, links)
        entry_rows = search_rows.rows_of(self._store, entries, addresses, links, renderer.wording)
        return {
            entry.key: EntryState(
                digest=digests[entry.key],
                provides=dependencies.provided_by(
                    entry, digests[entry.key], links, self.output.address
                ),
                reads=dependencies.read_by_entry(entry, contexts.get(entry.key)),
                relations=dependencies.relations_checksum(entry, renderer.skos),
                files=tuple(map(FileState.of, files.get(entry.key, ()))),
                html=html,
                rows=rows,
            )
            for entry, html, rows in zip(entries, entry_html, entry_rows, strict=True)
        }

    def _add_to_output(self, state_by_key: dict[Key, EntryState]) -> None:
        output = self.output
        output.last_key = max(state_by_key)
        for key, state in state_by_key.items():
            output.files += self._files_by_key.get(key, ())
            output.rows.extend(state.rows)
        if self._settings.base_url:
            output.sitemap_addresses.append(output.address)
            for key, state in state_by_key.items():
                if keys.has_record(key):
                    output.sitemap_addresses += [file.address for file in state.files[:1]]

    def _content_checksum(self, listed: object) -> int:
        navigation = self._renderer.navigation
        return checksum([navigation.page(self._page), navigation.letters(self._page.list), listed])

    def _keep_page(self, content: int) -> FileState | None:
        """Keep the earlier page if it had this content and is still whole."""
        if self._earlier is None:
            return None
        site, earlier, _ = self._earlier
        if earlier.checksum != content or not site.is_intact(earlier.file):
            return None
        self.output.files.append(earlier.file.address)
        return earlier.file

    def _add_page(self, file: SiteFile) -> FileState:
        self.output.files.append(file)
        return FileState.of(file)


def _runs_without(kept: Set[Key], page_keys: list[Key], section: Section) -> list[Section]:
    """Divide a page into the runs of consecutive entries that are not kept."""
    starts = [next(run) for _, run in groupby(page_keys, key=lambda key: key in kept)]
    ends = [*starts[1:], section.end]
    return [
        Section(start=start, end=end)
        for start, end in zip(starts, ends, strict=True)
        if start not in kept
    ]


def _read_runs(
    store: Store, runs: list[Section]
) -> tuple[list[Entry], dict[Key, HeadingContext], dict[Key, str]]:
    """Read the entries in some runs, the contexts of those that have pages, and all their links."""
    entries: list[Entry] = []
    contexts: dict[Key, HeadingContext] = {}
    links: dict[Key, str] = {}
    for run in map(store.entries, runs):
        run_contexts, run_links = read_heading_contexts(store, run)
        entries += run
        contexts.update(run_contexts)
        links.update(run_links)
    return entries, contexts, links
