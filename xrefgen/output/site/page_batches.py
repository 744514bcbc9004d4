"""Render one browse page and the pages of its entries, which is a worker's unit of work."""

from dataclasses import dataclass, field
from functools import lru_cache

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.filing.keys import Key
from xrefgen.language.wording import wording_for
from xrefgen.output.site import heading_lookup_files, legacy_search, number_table, search_files
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.site.pages import PageRenderer
from xrefgen.search.terms import search_key
from xrefgen.settings import Settings
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.heading_page import read_heading_contexts
from xrefgen.views.site_addresses import browse_address


@dataclass(frozen=True, kw_only=True)
class PageOutput:
    """The files for one browse page, and its rows for the files that cover the whole site.

    A page that only lists headings of one kind has its file and nothing else.
    """

    files: list[SiteFile]
    browse_address: str = ""
    last_search_key: str = ""  # of the last heading on the browse page
    sitemap_addresses: list[str] = field(default_factory=list)
    search_rows: list[search_files.SearchRow] = field(default_factory=list)
    number_rows: list[number_table.NumberRow] = field(default_factory=list)
    legacy_rows: list[legacy_search.LegacyRow] = field(default_factory=list)
    lookup_rows: list[heading_lookup_files.LookupRow] = field(default_factory=list)


@lru_cache(maxsize=1)
def _renderer_for(store: Store, settings: Settings) -> PageRenderer:
    """Return the renderer that this process uses for all its batches."""
    return PageRenderer(store, wording_for(settings, typeset=True))


def _records_for_results(store: Store, entries: list[Entry]) -> dict[Key, RecordSummary]:
    """Return the first record of each entry, and of each heading that one is a variant of."""
    records = {entry.key: entry.records[0] for entry in entries if keys.has_record(entry.key)}
    targets = {
        key
        for entry in entries
        for ref in entry.references
        if ref.type == SEE
        for key in ref.targets
    }
    return records | store.first_records(targets - records.keys(), with_details=True)


def render_batch(
    settings: Settings, uses_legacy_search: bool, store: Store, page: Page
) -> PageOutput:
    """Render a browse page, with the heading pages, fragments and search rows of its entries."""
    renderer = _renderer_for(store, settings)
    if page.list:
        return PageOutput(files=[renderer.heading_list(page)])

    page_address = browse_address(page)
    entries = store.entries(browsing.section_of(store, page))
    surroundings_by_key, links = read_heading_contexts(store, entries)
    records = _records_for_results(store, entries)
    output = PageOutput(
        files=[renderer.browse(page, entries, links)],
        browse_address=page_address,
        last_search_key=search_key(keys.text_of(entries[-1].key)),
        sitemap_addresses=[page_address],
    )
    pages_by_key = renderer.headings(entries, surroundings_by_key, links)
    for entry in entries:
        address = links.get(entry.key) or f"{page_address}#{anchor(entry.key)}"
        output.search_rows.extend(
            search_files.rows_for(entry, address, links, records, renderer.wording)
        )
        if entry.records:
            output.number_rows.extend(number_table.rows_for(entry, address))
        if uses_legacy_search:
            presenter = Presenter(renderer.wording, links)
            output.legacy_rows.extend(legacy_search.rows_for(entry, address, presenter))
        # Only an entry with a page of its own has surroundings.
        entry_surroundings = surroundings_by_key.get(entry.key)
        if entry_surroundings is not None:
            output.sitemap_addresses.append(address)
            output.files.extend(pages_by_key[entry.key])
        if settings.fragments:
            output.files.extend(renderer.fragments(entry, entry_surroundings, address, links))
            output.lookup_rows.append(heading_lookup_files.row_for(entry, address))
    return output
