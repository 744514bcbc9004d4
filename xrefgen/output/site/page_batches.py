"""Render one browse page and the pages of its entries, which is a worker's unit of work.

In an update, whatever is as the earlier run left it, and reads nothing that has changed, is kept.
"""

from collections.abc import Iterable, Iterator, Set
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
from xrefgen.output.site import dependencies, legacy_search, shared_rows
from xrefgen.output.site.dependencies import Subject
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.shared_rows import Rows
from xrefgen.output.site.state import (
    Block,
    EarlierSite,
    EntryState,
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
from xrefgen.views.entries import Links, Presenter, anchor, reference_targets
from xrefgen.views.heading_page import HeadingContext, read_heading_contexts
from xrefgen.views.site_addresses import browse_address, page_address, page_addresses


class ChangedSite(NamedTuple):
    """The site that is being updated, and what has changed in the index since it was made."""

    site: EarlierSite
    subjects_file: Path  # they may be too many to send with every task

    def changed_subjects(self) -> Set[Subject]:
        """Return the subjects that have changed."""
        return _read_subjects(self.subjects_file)


@lru_cache(maxsize=1)
def _read_subjects(path: Path) -> Set[Subject]:
    return msgpack.decode(path.read_bytes(), type=frozenset[Subject])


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
    changed_rows: set[RowsState] = field(default_factory=set)  # before or now, and not both
    touched_lookups: list[str] = field(default_factory=list)  # missing, or written by another


class EntryOutput(NamedTuple):
    """All that is made of one entry."""

    files: list[SiteFile]
    rows: Rows
    state: EntryState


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
    batch = _Batch(store, renderer_for(store, settings), update, task)
    state = batch.render_list() if task.page.list else batch.render_entries(uses_legacy_search)
    batch.output.encoded_state = encode(state)
    return batch.output


class _Batch:
    """A browse page while it is being rendered or kept."""

    def __init__(
        self, store: Store, renderer: PageRenderer, update: ChangedSite | None, task: PageTask
    ) -> None:
        self._store = store
        self._renderer = renderer
        self._update = update
        self._page = task.page
        self._earlier = update.site.page(task.earlier) if update and task.earlier else None
        self.output = PageOutput(address=browse_address(task.page))

    def render_list(self) -> PageState:
        """Render a page that only lists headings."""
        listed = browsing.keys_on_page(self._store, self._page)
        content = self._content_checksum(listed)
        if kept := self._keep_page(content, entries=[]):
            return kept
        file = self._renderer.heading_list(self._page)
        return self._add_page(file, content, dependencies.read_by_list(listed), entries=[])

    def render_entries(self, uses_legacy_search: bool) -> PageState:
        """Render a page in the list of every entry, and all that is made of those entries."""
        section = browsing.section_of(self._store, self._page)
        digests = entry_digests(self._store, section)
        state_by_key = self._keep_entries(digests)
        entries: list[Entry] = []
        links: Links = {}
        for run in _runs_without(state_by_key.keys(), list(digests), section):
            entries = self._store.entries(run)
            contexts, links = read_heading_contexts(self._store, entries)
            for entry, made in zip(
                entries, self._render_run(entries, contexts, links, digests), strict=True
            ):
                state_by_key[entry.key] = made.state
                self._add_entry(made)
            if uses_legacy_search:
                self._add_legacy_rows(entries, links)
        states = [state_by_key[key] for key in digests]
        self._add_addresses(digests, states)

        content = self._content_checksum(list(digests.values()))
        if kept := self._keep_page(content, states):
            return kept
        if len(entries) < len(digests):
            entries = self._store.entries(section)
            links = links_of(self._store, entries)
        file = self._renderer.browse(self._page, entries, links)
        linked = filter(keys.has_record, set(reference_targets(entries)))
        return self._add_page(file, content, dependencies.read_by_links(linked), states)

    def _content_checksum(self, listed: object) -> int:
        navigation = self._renderer.navigation
        return checksum([navigation.page(self._page), navigation.letters(self._page.list), listed])

    def _keep_page(self, content: int, entries: list[EntryState]) -> PageState | None:
        """Keep the browse page's own file if it would come out the same, and return its state."""
        earlier = self._earlier
        if not (
            self._update
            and earlier
            and earlier.checksum == content
            and self._update.changed_subjects().isdisjoint(earlier.reads)
            and self._update.site.is_intact(earlier.file)
        ):
            return None
        self.output.kept_addresses.append(earlier.file.address)
        return PageState(checksum=content, reads=earlier.reads, file=earlier.file, entries=entries)

    def _add_page(
        self, file: SiteFile, content: int, reads: set[Subject], entries: list[EntryState]
    ) -> PageState:
        self.output.files.append(file)
        return PageState(
            checksum=content, reads=tuple(sorted(reads)), file=file_state(file), entries=entries
        )

    def _keep_entries(self, digests: dict[Key, bytes]) -> dict[Key, EntryState]:
        """Keep the files of the entries that would come out the same, and return their states."""
        if not self._update or not self._earlier:
            return {}
        changed_subjects = self._update.changed_subjects()
        is_intact = self._update.site.is_intact
        state_by_digest = {state.digest: state for state in self._earlier.entries}
        kept = {}
        for key, digest in digests.items():
            if (state := state_by_digest.get(digest)) is None:
                continue
            if (
                changed_subjects.isdisjoint(state.reads)
                and all(map(is_intact, state.files))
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

    def _render_run(
        self,
        entries: list[Entry],
        contexts: dict[Key, HeadingContext],
        links: Links,
        digests: dict[Key, bytes],
    ) -> Iterator[EntryOutput]:
        records = shared_rows.records_for_results(self._store, entries)
        for entry in entries:
            address = address_of(entry, links, self.output.address)
            context = contexts.get(entry.key)
            files = entry_files(self._renderer, entry, address, context, links)
            rows = shared_rows.rows_of(entry, address, links, records, self._renderer.wording)
            state = EntryState(
                digest=digests[entry.key],
                provides=dependencies.provided_by(entry, digests[entry.key]),
                reads=tuple(sorted(dependencies.read_by_entry(entry, context))),
                relations=dependencies.relations_checksum(entry, self._renderer.skos),
                files=tuple(map(file_state, files)),
                rows=rows.state(entry.key),
            )
            yield EntryOutput(files=files, rows=rows, state=state)

    def _add_entry(self, made: EntryOutput) -> None:
        self.output.files += made.files
        if self._update:
            self.output.changed_rows ^= {made.state.rows}
        else:
            self.output.rows.extend(made.rows)

    def _add_legacy_rows(self, entries: list[Entry], links: Links) -> None:
        presenter = Presenter(self._renderer.wording, links)
        for entry in entries:
            address = address_of(entry, links, self.output.address)
            self.output.rows.legacy += legacy_search.rows_for(entry, address, presenter)

    def _add_addresses(self, page_keys: Iterable[Key], states: list[EntryState]) -> None:
        """Note what the sitemap, the table of places and the look-ups need of all the entries."""
        output = self.output
        settings = self._renderer.wording.settings
        output.last_search_key = search_key(keys.text_of(max(page_keys)))
        if settings.base_url:
            output.sitemap_addresses.append(output.address)
            for key, state in zip(page_keys, states, strict=True):
                if keys.has_record(key):
                    output.sitemap_addresses += [file.address for file in state.files[:1]]
        if settings.fragments and self._update:
            for address in filter(None, (state.rows.lookup_address for state in states)):
                output.kept_addresses.append(address)
                if not self._update.site.is_untouched(address):
                    output.touched_lookups.append(address)


def _runs_without(kept: Set[Key], page_keys: list[Key], section: Section) -> list[Section]:
    """Divide a page into the runs of consecutive entries that are not kept."""
    bounds = [
        (is_kept, next(run)) for is_kept, run in groupby(page_keys, key=lambda key: key in kept)
    ]
    ends = [*(start for _, start in bounds[1:]), section.end]
    return [
        Section(start=start, end=end)
        for (is_kept, start), end in zip(bounds, ends, strict=True)
        if not is_kept
    ]


def links_of(store: Store, entries: list[Entry]) -> Links:
    """Return the addresses of the entries' own pages, and of those that they refer to."""
    own = {e.key: page_address(e.key, e.records[0]) for e in entries if keys.has_record(e.key)}
    return own | page_addresses(store, set(reference_targets(entries)) - own.keys())


def address_of(entry: Entry, links: Links, browse_page_address: str) -> str:
    """Return the address of an entry's own page, or else of its place on its browse page."""
    return links.get(entry.key) or f"{browse_page_address}#{anchor(entry.key)}"


def entry_files(
    renderer: PageRenderer, entry: Entry, address: str, context: HeadingContext | None, links: Links
) -> list[SiteFile]:
    """Render an entry's pages and fragments. Only one with a page of its own has a context."""
    files: list[SiteFile] = []
    if context is not None:
        # There is a page for each control number, where a file has the heading twice.
        pages = (renderer.heading(entry, record, context, links) for record in entry.records)
        files += {page.address: page for page in pages}.values()
    if renderer.wording.settings.fragments:
        files += renderer.fragments(entry, context, address, links)
    return files
