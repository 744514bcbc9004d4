"""Render each kind of page, for both the static site and the live service."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import count, takewhile
from typing import Any, NamedTuple

from markupsafe import Markup

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import EVERY_ENTRY, TOP_TERMS, Page
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording, wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.look import LOGO_FILE, logo_png
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.templates import render
from xrefgen.search.ranking import MOST_COUNTED
from xrefgen.store.index_types import Entry, RecordSummary, RetiredNumber
from xrefgen.store.read import browsing
from xrefgen.store.read.hierarchy import SkosRelations
from xrefgen.store.read.index_reader import Store
from xrefgen.views.browse_navigation import BrowseNavigation, Link, places_on
from xrefgen.views.entries import Links, Presenter, anchor
from xrefgen.views.front_matter import title_of
from xrefgen.views.heading_page import FactLinks, HeadingContext, heading_view
from xrefgen.views.json_objects import full_entry_object
from xrefgen.views.references import EntryView, Span
from xrefgen.views.search_page import Answer, SearchFilter, filters_to_show, search_filters
from xrefgen.views.site_addresses import (
    HOME,
    NOT_FOUND,
    SEARCH,
    browse_address,
    fragment_address,
    heading_links,
    linked_headings,
    page_address,
    path_to_root,
    record_address,
    titles_address,
)
from xrefgen.views.skos_concepts import Concept, build_concept, json_ld
from xrefgen.views.term_tree import MAX_NARROWER
from xrefgen.views.title_lists import title_page

# The path from a heading's page to the top of the site. Fragments lie as deep.
HEADING_ROOT = "../../"
_BROWSE_ROOT = "../"  # the same from a page in the list of every entry
_MAX_TOP_TERMS_ON_HOME_PAGE = 24

_LinkedEntry = tuple[EntryView, str]  # with the link to its own page


class UnmatchedQuery(NamedTuple):
    """A query that found nothing, and the entry before which it would file."""

    query: str
    anchor: str  # or "" if it would come after the page's last entry


class _HeadingPage(NamedTuple):
    """The page of a heading, as one record establishes it."""

    entry: Entry
    record: RecordSummary
    address: str


class _UnreadEntries(Sequence[_LinkedEntry]):
    """The `entries` of a browse page, which are read only if a library's template uses them."""

    def __init__(self, read: Callable[[], list[_LinkedEntry]]) -> None:
        self._read = cache(read)

    def __getitem__(self, position: Any) -> Any:
        return self._read()[position]

    def __len__(self) -> int:
        return len(self._read())


class PageRenderer:
    def __init__(self, store: Store, wording: Wording, live: bool = False) -> None:
        self.wording = wording
        self._live = live
        self._store = store
        self.navigation = BrowseNavigation(store, wording)
        self.skos = SkosRelations(store)
        self._fact_links = FactLinks(store)
        # JSON has plain hyphens where the pages have dashes.
        self._json_presenter = Presenter(wording_for(wording.settings, typeset=False))
        self._base_url = wording.settings.base_url
        self.title = title_of(store, wording, "site.title")

    def home(self) -> SiteFile:
        listings = {listing.name: listing for listing in self.navigation.listings()}
        top_listing = listings.pop(TOP_TERMS, None)
        top_terms = []
        if top_listing and top_listing.size <= _MAX_TOP_TERMS_ON_HOME_PAGE:
            first_page = browsing.first_pages(self._store, TOP_TERMS)[0]
            top_terms = self._linked_headings(first_page, root="")
        return self._render_page(
            "site/home.html",
            HOME,
            letters=self.navigation.letters(EVERY_ENTRY),
            counts=self._store.counts(),
            kinds=list(listings.values()),
            top=top_listing,
            top_terms=top_terms,
        )

    def search(
        self, answer: Answer | None = None, chosen: Mapping[str, str] | None = None
    ) -> SiteFile:
        """Render the page of search results. Without an answer, `search.js` fills it in.

        `chosen` has the value of each filter that narrowed the search.
        """
        return self._render_page(
            "site/search.html",
            SEARCH,
            answer=answer,
            filters=filters_to_show(self._search_filters, chosen or {}),
            letters=self.navigation.letters(EVERY_ENTRY),
        )

    def browse(self, page: Page, unmatched: UnmatchedQuery | None = None) -> SiteFile:
        """Render a page of entries in filing order, marking where an unmatched query would be."""
        linked = self._read_linked_entries(page)
        html = self._render_entries(linked)
        anchors = [view.anchor for view, _ in linked]
        place = len(linked)
        if unmatched and unmatched.anchor in anchors:
            place = anchors.index(unmatched.anchor)
        return self._render_browse(page, linked, html[:place], unmatched, html[place:])

    def entry_html(self, entries: list[Entry], links: Links) -> list[str]:
        """Render each entry as its browse page shows it."""
        return self._render_entries(self._linked_entries(entries, links))

    def browse_from_html(self, page: Page, entry_html: list[str]) -> SiteFile:
        """Render a page of entries around what `entry_html` made of them, in this run or before."""
        entries = _UnreadEntries(partial(self._read_linked_entries, page))
        return self._render_browse(page, entries, entry_html, unmatched=None, later_html=[])

    def heading_list(self, page: Page) -> SiteFile:
        view = self.navigation.page(page)
        return self._render_page(
            "site/list.html",
            view.address,
            page=view,
            name=self.wording(f"lists.{page.list}"),
            headings=self._linked_headings(page, path_to_root(view.address)),
            places=places_on(self._store, page, browsing.keys_on_page(self._store, page)),
            letters=self.navigation.letters(page.list),
        )

    def heading(
        self, entry: Entry, record: RecordSummary, context: HeadingContext, links: Links
    ) -> SiteFile:
        page = _HeadingPage(entry=entry, record=record, address=page_address(entry.key, record))
        browse_page = browsing.page_of(self._store, entry.key)
        return self._render_headings([page], {entry.key: context}, links, browse_page)[0]

    def headings(
        self,
        entries: list[Entry],
        contexts: Mapping[Key, HeadingContext],
        links: Links,
        browse_page: Page,
    ) -> dict[Key, list[SiteFile]]:
        """Render the pages of those entries that have a context, and return them by key.

        There is a page for each control number, where a file has the heading twice.
        """
        pages: list[_HeadingPage] = []
        for entry in entries:
            if entry.key in contexts:
                by_address = {page_address(entry.key, record): record for record in entry.records}
                pages += (
                    _HeadingPage(entry=entry, record=record, address=address)
                    for address, record in by_address.items()
                )
        files_by_key: dict[Key, list[SiteFile]] = {}
        files = self._render_headings(pages, contexts, links, browse_page)
        for page, file in zip(pages, files, strict=True):
            files_by_key.setdefault(page.entry.key, []).append(file)
        for entry in entries if self.wording.settings.titles else ():
            later_pages = (self.titles(entry, number) for number in count(2))
            files_by_key.get(entry.key, []).extend(filter(None, takewhile(bool, later_pages)))
        return files_by_key

    def titles(self, entry: Entry, number: int) -> SiteFile | None:
        """Render a later page of a heading's titles, if it has so many."""
        page = title_page(self._store, entry, number, self.wording)
        if page is None:
            return None
        links = {entry.key: titles_address(entry, 1)}
        heading = Presenter(self.wording, links, HEADING_ROOT).heading(entry.key)
        address = titles_address(entry, number)
        return self._render_page("site/titles.html", address, heading=heading, page=page)

    def fragments(
        self, entry: Entry, context: HeadingContext | None, address: str, links: Links
    ) -> list[SiteFile]:
        """Render an entry as HTML and as JSON, for an OPAC to include in its own pages."""
        presenter = Presenter(self.wording, links, self._base_url or HEADING_ROOT)
        view = None
        if context is not None:
            view = heading_view(
                self._store, entry, entry.records[0], context, presenter, self._fact_links
            )
        html = render(
            self.wording,
            "site/fragment.html",
            entry=presenter.entry(entry),
            heading=view,
            root=presenter.root,
        )
        json = csv_and_json.json_lines(
            [full_entry_object(self._store, entry, address, self._json_presenter)]
        )
        return [
            SiteFile(fragment_address(entry.key, "html"), html.encode()),
            SiteFile(fragment_address(entry.key, "json"), json.encode()),
        ]

    def retired(self, retired: RetiredNumber) -> SiteFile:
        address = record_address(retired.id, retired.page_digest)
        linked_keys = list(retired.replacements)
        for note in retired.notes:
            linked_keys.extend(note.targets)
        links = heading_links(self._store, filter(None, linked_keys))
        presenter = Presenter(self.wording, links, path_to_root(address))
        return self._render_page(
            "site/retired.html",
            address,
            heading=self.wording.with_separators(retired.text or retired.id),
            notes=[presenter.note(note.details, note.targets) for note in retired.notes],
            replacements=presenter.headings(retired.replacements),
            is_shared=retired.is_shared,
        )

    def unused(self, key: Key, address: str) -> SiteFile:
        heading = self.wording.with_separators(keys.text_of(key))
        return self._render_page("site/unused.html", address, heading=heading)

    def not_found(self) -> SiteFile:
        """Render the page that a web server shows for any address, so its links are absolute."""
        root = self._base_url or "/"
        message = self.wording("site.not_found")
        html = render(
            self.wording,
            "opac/error.html",
            title=self.title,
            root=root,
            canonical="",
            message=message,
        )
        return SiteFile(NOT_FOUND, html.encode())

    def assets(self, live: bool) -> dict[str, bytes]:
        """Return the style sheet, `search.js`, the logo and the user's static files, by address."""
        assets = {
            name: render(
                self.wording, f"site/{name}", live=live, most_counted=MOST_COUNTED
            ).encode()
            for name in ("style.css", "search.js")
        }
        if logo := self.wording.settings.logo:
            assets[LOGO_FILE] = logo_png(logo, for_print=False)
        if templates := self.wording.settings.templates:
            for path in sorted((templates / "site" / "static").rglob("*")):
                if path.is_file():
                    assets[path.relative_to(templates / "site").as_posix()] = path.read_bytes()
        return assets

    def _render_page(self, template: str, address: str, /, **variables: Any) -> SiteFile:
        html = render(
            self.wording,
            template,
            title=self.title,
            root=path_to_root(address),
            live=self._live,
            canonical=self._base_url + address if self._base_url else "",
            **variables,
        )
        return SiteFile(address, html.encode())

    @cached_property
    def _search_filters(self) -> list[SearchFilter]:
        return search_filters(self._store, self.wording)

    def _render_headings(
        self,
        pages: list[_HeadingPage],
        contexts: Mapping[Key, HeadingContext],
        links: Links,
        browse_page: Page,
    ) -> list[SiteFile]:
        """Render headings' pages, taking each step for all of them before the next.

        That is quicker than a page at a time, since one step's code fits the processor's cache.
        """
        presenter = Presenter(self.wording, links, HEADING_ROOT)
        browse_page_address = browse_address(browse_page)
        views = [
            heading_view(
                self._store,
                page.entry,
                page.record,
                contexts[page.entry.key],
                presenter,
                self._fact_links,
            )
            for page in pages
        ]
        concepts = [
            json_ld(self._skos_concept(page.entry, page.record, page.address, links))
            for page in pages
        ]
        return [
            self._render_page(
                "site/heading.html",
                page.address,
                heading=view,
                skos=concept,
                letter=Link(browse_page.letter, f"{browse_page_address}#{anchor(page.entry.key)}"),
            )
            for page, view, concept in zip(pages, views, concepts, strict=True)
        ]

    def _render_browse(
        self,
        page: Page,
        entries: Sequence[_LinkedEntry],
        entry_html: list[str],
        unmatched: UnmatchedQuery | None,
        later_html: list[str],  # of the entries after the unmatched query
    ) -> SiteFile:
        view = self.navigation.page(page)
        return self._render_page(
            "site/browse.html",
            view.address,
            page=view,
            entries=entries,
            entries_html=Markup("".join(entry_html)),
            later_html=Markup("".join(later_html)),
            letters=self.navigation.letters(EVERY_ENTRY),
            missed=unmatched,
        )

    def _render_entries(self, entries: list[_LinkedEntry]) -> list[str]:
        entry_html: list[Markup] = []
        render(self.wording, "site/browse_entries.html", entries=entries, add=entry_html.append)
        return list(map(str, entry_html))

    def _linked_entries(self, entries: list[Entry], links: Links) -> list[_LinkedEntry]:
        presenter = Presenter(self.wording, links, _BROWSE_ROOT)
        return [
            (
                presenter.entry(entry),
                presenter.link(entry.key) if keys.has_record(entry.key) else "",
            )
            for entry in entries
        ]

    def _read_linked_entries(self, page: Page) -> list[_LinkedEntry]:
        entries = self._store.entries(browsing.section_of(self._store, page))
        with_pages = [entry.key for entry in entries if keys.has_record(entry.key)]
        links = heading_links(self._store, [*with_pages, *linked_headings(entries)])
        return self._linked_entries(entries, links)

    def _linked_headings(self, page: Page, root: str) -> list[Span]:
        """Return the headings on a page of a list, each linked to its page or else its entry."""
        page_keys = browsing.keys_on_page(self._store, page)
        presenter = Presenter(self.wording, heading_links(self._store, page_keys), root)
        return list(map(presenter.heading, page_keys))

    def _skos_concept(
        self, entry: Entry, record: RecordSummary, address: str, links: Links
    ) -> Concept:
        """Describe a heading in SKOS, with the addresses of pages as its URIs."""
        base = self._base_url or HEADING_ROOT

        def uri_of(key: Key) -> str:
            return base + links[key] if key in links and keys.has_record(key) else ""

        relations = self.skos.of(entry)
        # This too must not make a page huge. Each of the rest names its broader term on its own.
        if len(relations.narrower) > MAX_NARROWER:
            relations = relations._replace(narrower=set(sorted(relations.narrower)[:MAX_NARROWER]))
        return build_concept(entry, record, relations, base + address, uri_of, self._json_presenter)
