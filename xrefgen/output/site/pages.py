"""Each kind of page. The static site and the live service both draw them here."""

from typing import Any, NamedTuple

from xrefgen.filing.browse_pages import EVERY_ENTRY, TOP_TERMS, Page
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording, wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.site.folder import File
from xrefgen.output.templates import render
from xrefgen.store.models import Entry, RecordSummary, RetiredNumber
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.skos_relations import SkosRelations
from xrefgen.views.addresses import (
    HOME,
    SEARCH,
    entry_address,
    fragment_address,
    page_address,
    page_addresses,
    record_address,
    root_of,
)
from xrefgen.views.browse import Contents, letter_link
from xrefgen.views.entries import Links, Presenter
from xrefgen.views.heading_page import Surroundings, heading_view
from xrefgen.views.json_objects import whole_object
from xrefgen.views.references import Span
from xrefgen.views.search_results import Answer
from xrefgen.views.skos_concepts import Concept, concept, json_ld

HEADING_ROOT = "../../"  # fragments lie as deep as the pages of headings
_TOP_TERMS_AT_HOME = 24


class Missed(NamedTuple):
    """A query that found nothing, and the entry before which it would stand."""

    query: str
    anchor: str


class Pages:
    def __init__(self, store: Store, wording: Wording) -> None:
        self.store, self.wording = store, wording
        self.contents = Contents(store, wording)
        self._kinship, self._plain = (
            SkosRelations(store),
            Presenter(wording_for(wording.settings, False)),
        )
        self._base = wording.settings.base_url
        self._title = wording.settings.title or wording("site.title")

    def page(self, template: str, address: str, /, **variables: Any) -> File:
        canonical = self._base + address if self._base else ""
        common = {"title": self._title, "root": root_of(address), "canonical": canonical}
        return address, render(self.wording, template, **common | variables).encode()

    def home(self) -> File:
        listings = {each.name: each for each in self.contents.listings()}
        top, first = listings.pop(TOP_TERMS, None), browsing.first_pages(self.store, TOP_TERMS)
        few = top and top.size <= _TOP_TERMS_AT_HOME
        return self.page(
            "site/home.html",
            HOME,
            letters=self.contents.letters(EVERY_ENTRY),
            counts=self.store.counts(),
            kinds=list(listings.values()),
            top=top,
            top_terms=self._listed(first[0], "") if few else [],
        )

    def search(self, answer: Answer | None = None) -> File:
        """Without an answer, it is a script that finds one."""
        letters = self.contents.letters(EVERY_ENTRY)
        return self.page("site/search.html", SEARCH, answer=answer, letters=letters)

    def browse(
        self, page: Page, entries: list[Entry], links: Links, missed: Missed | None = None
    ) -> File:
        view = self.contents.page(page)
        presenter = Presenter(self.wording, links, root_of(view.address))
        return self.page(
            "site/browse.html",
            view.address,
            page=view,
            entries=[(presenter.entry(entry), presenter.link(entry.key)) for entry in entries],
            letters=self.contents.letters(EVERY_ENTRY),
            missed=missed,
        )

    def listing(self, page: Page) -> File:
        view = self.contents.page(page)
        return self.page(
            "site/list.html",
            view.address,
            page=view,
            name=self.wording(f"lists.{page.list}"),
            headings=self._listed(page, root_of(view.address)),
            letters=self.contents.letters(page.list),
        )

    def _listed(self, page: Page, root: str) -> list[Span]:
        listed = browsing.keys_on_page(self.store, page)
        presenter = Presenter(self.wording, page_addresses(self.store, listed), root)
        return [
            span if span.link else span._replace(link=root + entry_address(self.store, key))
            for key, span in zip(listed, map(presenter.heading, listed), strict=True)
        ]

    def heading(
        self, entry: Entry, record: RecordSummary, around: Surroundings, links: Links
    ) -> File:
        address = page_address(entry.key, record)
        presenter = Presenter(self.wording, links, HEADING_ROOT)
        view = heading_view(self.store, entry, record, around, presenter)
        return self.page(
            "site/heading.html",
            address,
            heading=view,
            skos=json_ld(self._concept(entry, record, address, links)),
            letter=letter_link(self.store.letter(entry.key)),
        )

    def _concept(self, entry: Entry, record: RecordSummary, address: str, links: Links) -> Concept:
        base = self._base or HEADING_ROOT

        def uri_of(key: Key) -> str:
            return base + links[key] if key in links else ""

        return concept(entry, record, self._kinship.of(entry), base + address, uri_of, self._plain)

    def fragments(
        self, entry: Entry, around: Surroundings | None, address: str, links: Links
    ) -> list[File]:
        presenter = Presenter(self.wording, links, self._base or HEADING_ROOT)
        view = around and heading_view(self.store, entry, entry.records[0], around, presenter)
        html = render(
            self.wording, "site/fragment.html", entry=presenter.entry(entry), heading=view
        )
        found = whole_object(entry, address, self._plain)
        return [
            (fragment_address(entry.key, "html"), html.encode()),
            (fragment_address(entry.key, "json"), csv_and_json.json_lines([found]).encode()),
        ]

    def retired(self, gone: RetiredNumber) -> File:
        address = record_address(gone.id, gone.page)
        named = [*gone.replacements, *(key for note in gone.notes for key in note.targets)]
        presenter = Presenter(self.wording, page_addresses(self.store, named), root_of(address))
        return self.page(
            "site/retired.html",
            address,
            heading=self.wording.subdivided(gone.text or gone.id),
            notes=[presenter.note(note.details, note.targets) for note in gone.notes],
            replacements=presenter.headings(gone.replacements),
        )

    def assets(self, live: bool) -> dict[str, bytes]:
        names = ("style.css", "search.js")
        found = {name: render(self.wording, f"site/{name}", live=live).encode() for name in names}
        if templates := self.wording.settings.templates:
            for path in sorted((templates / "site" / "static").rglob("*")):
                if path.is_file():
                    found[path.relative_to(templates / "site").as_posix()] = path.read_bytes()
        return found
