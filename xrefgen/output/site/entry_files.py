"""Render the pages, fragments and rows of some of the entries on one browse page."""

from collections.abc import Mapping
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.output.site import dependencies, shared_rows
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.site.pages import PageRenderer
from xrefgen.output.site.shared_rows import Rows
from xrefgen.output.site.state import EntryState, file_state
from xrefgen.store.models import Entry
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Links, anchor, reference_targets
from xrefgen.views.heading_page import HeadingContext, read_heading_contexts
from xrefgen.views.site_addresses import page_address, page_addresses


class EntriesInContext(NamedTuple):
    """Some entries, with what their pages show of others."""

    entries: list[Entry]
    contexts: dict[Key, HeadingContext]  # of those that have pages of their own
    links: Links


class EntryOutput(NamedTuple):
    """The files and rows that are made from one entry."""

    key: Key
    files: list[SiteFile]
    rows: Rows
    state: EntryState


def read_contexts(store: Store, runs: list[list[Entry]]) -> EntriesInContext:
    """Read what the pages of some runs of consecutive entries show of others."""
    contexts: dict[Key, HeadingContext] = {}
    links: dict[Key, str] = {}
    for run in runs:
        run_contexts, run_links = read_heading_contexts(store, run)
        contexts.update(run_contexts)
        links.update(run_links)
    entries = [entry for run in runs for entry in run]
    return EntriesInContext(entries=entries, contexts=contexts, links=links)


def links_of(store: Store, entries: list[Entry]) -> Links:
    """Return the addresses of the entries' own pages, and of those that they refer to."""
    own = {e.key: page_address(e.key, e.records[0]) for e in entries if keys.has_record(e.key)}
    return own | page_addresses(store, set(reference_targets(entries)) - own.keys())


def address_of(entry: Entry, links: Links, browse_address: str) -> str:
    """Return the address of an entry's own page, or else of its place on its browse page."""
    return links.get(entry.key) or f"{browse_address}#{anchor(entry.key)}"


def render_entries(
    store: Store,
    renderer: PageRenderer,
    read: EntriesInContext,
    digests: Mapping[Key, bytes],
    browse_address: str,
) -> list[EntryOutput]:
    """List the files and rows of each entry, with the state that an update will need.

    Each step is taken for all the entries before the next, which is quicker.
    """
    entries, contexts, links = read
    addresses = {entry.key: address_of(entry, links, browse_address) for entry in entries}
    files = renderer.headings(entries, contexts, links)
    if renderer.wording.settings.fragments:
        for entry in entries:
            files.setdefault(entry.key, []).extend(
                renderer.fragments(entry, contexts.get(entry.key), addresses[entry.key], links)
            )
    records = shared_rows.records_for_results(store, entries)
    rows = {
        entry.key: shared_rows.rows_of(
            entry, addresses[entry.key], links, records, renderer.wording
        )
        for entry in entries
    }
    outputs = []
    for entry in entries:
        key = entry.key
        own_files = files.get(key, [])
        state = EntryState(
            digest=digests[key],
            provides=dependencies.provided_by(entry, digests[key], links.get(key)),
            links=dependencies.read_by_references(entry),
            reads=dependencies.read_by_other_parts(entry, contexts.get(key)),
            relations=dependencies.relations_checksum(entry, renderer.skos),
            files=tuple(map(file_state, own_files)),
            rows=rows[key].state(key),
        )
        outputs.append(EntryOutput(key=key, files=own_files, rows=rows[key], state=state))
    return outputs
