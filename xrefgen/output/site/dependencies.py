"""Say what an entry's pages show of other entries, and find what has changed since the last run.

A page makes look-ups in the index, such as for the broader terms of one heading. Each entry
provides a part of some look-ups' results. An entry is rendered again if another has changed its
part of a result that it read. So a new variant of a top term does not touch the thousands of pages
below it, and a new name does.

Whatever makes a page show more of other entries must be added here. The property test in
`tests/output/test_site_update.py` finds what is missing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from msgspec import msgpack

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.filing.filing_order import main_heading_forms
from xrefgen.filing.keys import Key
from xrefgen.output.sections import map_in_workers
from xrefgen.output.site.state import Block, EarlierSite, SiteState, checksum
from xrefgen.report import Report
from xrefgen.store.index_types import Entry
from xrefgen.store.read import browsing
from xrefgen.store.read.browsing import comparable_text, narrower_terms_in
from xrefgen.store.read.entry_digests import entry_digests
from xrefgen.store.read.hierarchy import SkosRelations
from xrefgen.store.read.index_reader import Store
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.models import SEE, SEE_ALSO
from xrefgen.views.entries import Links
from xrefgen.views.heading_page import MAX_LISTED, HeadingContext
from xrefgen.views.site_addresses import browse_address, linked_headings, page_addresses

Lookup = int  # a hash. A collision only makes a page be rendered again.

# The kinds of look-up.
_ADDRESS = "a"  # of the page of the heading with a key
_PLACE = "p"  # the browse page that has the entry with a key
_RECORDS = "r"  # of the heading with a key, by which a search result describes it
_BROADER = "b"  # terms of the heading with a key
_NARROWER = "n"
_FILED_AS = "f"  # the headings that have a filing form, with their addresses
_FILED_UNDER = "u"  # those that add subdivisions or a title to it
_READING = "t"  # those that have a text, which a fact may name

# Changes are held in memory. With more entries changed than this, a full run takes less of it.
_MOST_CHANGES = 50_000


class Changes(NamedTuple):
    """Why an entry that is itself unchanged may have to be rendered again."""

    lookups: frozenset[Lookup]  # those that would now have another result
    shared_addresses: frozenset[str]  # of files that may hold what another entry made


class Update(NamedTuple):
    """The site that is being updated, as a worker is told of it."""

    site: EarlierSite
    changes_file: Path  # they may be too many to send with every task

    def changes(self) -> Changes:
        return _read_changes(self.changes_file)


class _PagePair(NamedTuple):
    """The browse page at one address, as it was and as it is."""

    address: str
    earlier: Block | None
    current: Page | None


class _PageChanges(NamedTuple):
    provided: set[tuple[Lookup, int]]  # added or removed since the earlier run
    entry_count: int


# What an entry provides and reads


def provided_by(
    entry: Entry, digest: bytes, links: Links, browse_page: str
) -> tuple[tuple[Lookup, int], ...]:
    """List the look-ups that an entry has a part in, each with a checksum of that part."""
    key = entry.key
    provided = [(_lookup(_PLACE, key), crc32((key + browse_page).encode()))]
    if keys.has_record(key) and (own_page := links.get(key)):
        heading = crc32((key + own_page).encode())
        form = keys.filing_form(key)
        provided += [
            (_lookup(_ADDRESS, key), heading),
            (_lookup(_RECORDS, key), crc32(digest)),
            (_lookup(_FILED_AS, form), heading),
            (_lookup(_READING, comparable_text(keys.text_of(key))), heading),
        ]
        provided += [(_lookup(_FILED_UNDER, main), heading) for main in main_heading_forms(form)]
    if see_alsos := [reference for reference in entry.references if reference.type == SEE_ALSO]:
        if broader := {ref.targets[0] for ref in see_alsos if ref.relation == "broader"}:
            provided.append((_lookup(_BROADER, key), checksum([key, sorted(broader)])))
        if narrower := narrower_terms_in(see_alsos):
            provided.append((_lookup(_NARROWER, key), checksum([key, narrower])))
    return tuple(provided)


def read_by_list(listed: list[Key]) -> set[Lookup]:
    """Return the look-ups of a page that only lists headings."""
    return set(map(_link_to, listed))


def read_by_entry(entry: Entry, context: HeadingContext | None) -> tuple[Lookup, ...]:
    """List the look-ups that are made for an entry's references, pages, fragments and rows."""
    lookups = set() if context is None else _read_by_heading_page(entry, context)
    lookups.update(map(_link_to, linked_headings([entry])))
    for reference in entry.references:
        if reference.type == SEE:
            lookups.update(_lookup(_RECORDS, key) for key in reference.targets)
    return tuple(sorted(lookups))


def relations_checksum(entry: Entry, skos_relations: SkosRelations) -> int | None:
    """Return a checksum of a heading's SKOS relations, or None if it has no related term.

    Whether a term counts as related depends on all that is above both of the two. That is too much
    to keep track of, so every run works it out again.
    """
    if not keys.has_record(entry.key):
        return None
    for reference in entry.references:
        if reference.type == SEE_ALSO and reference.relation not in ("broader", "narrower"):
            return checksum([sorted(terms) for terms in skos_relations.of(entry)])
    return None


def _read_by_heading_page(entry: Entry, context: HeadingContext) -> set[Lookup]:
    form = keys.filing_form(entry.key)
    lookups = {_lookup(_FILED_AS, form), _lookup(_FILED_UNDER, form)}
    for main in main_heading_forms(form):
        lookups.add(_lookup(_FILED_AS, main))
    for trail in context.trails:
        for key in trail:
            lookups.add(_link_to(key))
            lookups.add(_lookup(_BROADER, key))
    for branch in context.branches:
        lookups.add(_lookup(_NARROWER, branch.key))
        lookups.update(map(_link_to, [branch.key, *branch.narrower]))
    for key in context.node_labels:
        lookups.update([_lookup(_ADDRESS, key), _lookup(_NARROWER, key)])
    for record in entry.records:
        for fact in record.details.facts:
            lookups.add(_lookup(_READING, comparable_text(fact.text)))
    for listed in context.headings_by_caption.values():  # "More" leads to the first that is not
        lookups.update(_lookup(_PLACE, key) for key in listed[MAX_LISTED:])
    return lookups


def _link_to(key: Key) -> Lookup:
    """Return the look-up for a link, which leads to a heading's page, or else to its entry."""
    return _lookup(_ADDRESS if keys.has_record(key) else _PLACE, key)


def _lookup(kind: str, name: str) -> Lookup:
    return crc32((kind + name).encode())


# What has changed


@contextmanager
def open_update(
    store: Store, pages: list[Page], root: Path, stamp: str, jobs: int, report: Report
) -> Iterator[tuple[Update | None, dict[str, Block]]]:
    """Compare the index with the site in a folder. Give also where its pages' states are.

    There is no update if the site has no state that can be used, or if too much has changed.
    """
    site = EarlierSite.at(root)
    state = site.state() if site else None
    changes = None
    if site and state and state.stamp == stamp:
        changes = _find_changes(store, pages, site, state, jobs, report)
    if not (site and state and changes):
        yield None, {}
        return
    with temporary_folder() as temporary:
        update = Update(site=site, changes_file=temporary / "changes")
        update.changes_file.write_bytes(msgpack.encode(changes))
        yield update, state.pages


@lru_cache(maxsize=1)
def _read_changes(path: Path) -> Changes:
    return msgpack.decode(path.read_bytes(), type=Changes)


def _find_changes(
    store: Store, pages: list[Page], site: EarlierSite, state: SiteState, jobs: int, report: Report
) -> Changes | None:
    page_by_address = {browse_address(page): page for page in pages if page.list == EVERY_ENTRY}
    pairs = [
        _PagePair(
            address=address, earlier=state.pages.get(address), current=page_by_address.get(address)
        )
        for address in page_by_address | state.pages
    ]
    provided: set[tuple[Lookup, int]] = set()
    count = 0
    for page in map_in_workers(partial(_compare, site), pairs, store, jobs, report, "Comparing"):
        if page is None or count + page.entry_count > _MOST_CHANGES:
            store.workers.close()
            return None
        provided ^= page.provided  # most of what an entry took to another page cancels out
        count += page.entry_count
    lookups = frozenset(lookup for lookup, _ in provided)
    return Changes(lookups=lookups, shared_addresses=frozenset(state.shared_addresses))


def _compare(site: EarlierSite, store: Store, pair: _PagePair) -> _PageChanges | None:
    """Compare a page's entries by their digests, and decode only those that differ.

    Return None if the page's state is damaged.
    """
    earlier = []
    if pair.earlier:
        if (state := site.page(pair.earlier)) is None:
            return None
        earlier = state.entries
    current = entry_digests(store, browsing.section_of(store, pair.current)) if pair.current else {}
    unchanged = {entry.digest for entry in earlier}.intersection(current.values())
    lost = [entry for entry in earlier if entry.digest not in unchanged]
    gained = [key for key, digest in current.items() if digest not in unchanged]
    provided_before = {part for entry in lost for part in entry.provides}
    provided_now: set[tuple[Lookup, int]] = set()
    links = page_addresses(store, gained)
    for entry in filter(None, map(store.entry, gained)):
        provided_now.update(provided_by(entry, current[entry.key], links, pair.address))
    return _PageChanges(
        provided=provided_before ^ provided_now, entry_count=max(len(lost), len(gained))
    )
