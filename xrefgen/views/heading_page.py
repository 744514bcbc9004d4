"""What the page of an established heading shows."""

from itertools import chain
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import HEADING
from xrefgen.views.addresses import catalogue_link, entry_address, page_address, page_addresses
from xrefgen.views.entries import Links, Presenter, referred_to
from xrefgen.views.reference_groups import equivalent_groups, facts_apart, groups
from xrefgen.views.references import Group, Span
from xrefgen.views.search_results import kind_of

MOST_LISTED = 500  # works or subdivided headings; the pages to browse have the rest


class Place(NamedTuple):
    """The same heading somewhere else."""

    text: str
    source: str
    link: str


class HeadingView(NamedTuple):
    heading: str
    kind: str
    id: str
    vocabulary: str
    scope_notes: tuple[str, ...]
    scripts: tuple[str, ...]
    trails: list[list[Span]]  # for each broader term, from the top down to it
    groups: list[Group]
    elsewhere: list[Place]
    catalogue: str  # a link, or ""
    titles: int | None
    classes: tuple[str, ...]


class Surroundings(NamedTuple):
    """What a heading's page shows that is not in its entry."""

    trails: list[list[Key]]
    under: dict[str, list[Key]]  # by caption: its main headings, its works, its subdivisions


def surroundings(store: Store, entries: list[Entry]) -> tuple[dict[Key, Surroundings], Links]:
    """For entries that follow one another. With the address of each heading that they name."""
    found, links, named = {}, {}, list(referred_to(entries))
    for entry, following in zip(entries, [*entries[1:], None], strict=False):
        if keys.has_record(key := entry.key):
            under = {"main": store.main_headings(key)}
            if not following or following.key.startswith(keys.filing_form(key)):
                under["works"] = store.works(key, MOST_LISTED + 1)
                under["subdivisions"] = store.subdivided(key, MOST_LISTED + 1)
            found[key] = Surroundings(store.broader_trails(entry), under)
            links[key] = page_address(key, entry.records[0])
            named += chain(*found[key].trails, *under.values())
    return found, links | page_addresses(store, set(named) - links.keys())


def heading_view(
    store: Store, entry: Entry, own: RecordSummary, around: Surroundings, presenter: Presenter
) -> HeadingView:
    """The page is that of the record `own`, and says what any of the entry's records says."""
    key, wording = entry.key, presenter.wording
    details = [record.details for record in (own, *entry.records)]
    referring, described = facts_apart(entry)
    found = groups(referring, presenter, symbols=wording.settings.phrases == "symbols")
    for name, listed in around.under.items():
        items = [[presenter.heading(each)] for each in listed[:MOST_LISTED]]
        for rest in listed[MOST_LISTED:]:
            more = presenter.root + entry_address(store, rest)
            items.append([Span(HEADING, wording("site.more") + " …", more)])
        if items:
            found.append(Group(name, wording(f"captions.{name}"), False, items))
    # Variants go last: there may be hundreds, and none is a way on.
    found.sort(key=lambda group: (group.name != "main", group.name == "used_for"))
    for group in groups(described, presenter, symbols=False) if described.references else ():
        label = wording("captions.facts") if group.name == "related" else group.label
        found.append(group._replace(label=label, fact=True))
    found += equivalent_groups(entry, presenter, symbols=False)
    places = {
        place[2]: place for record in (own, *entry.records) for place in record.external_links
    }.values()
    return HeadingView(
        presenter.text(key),
        wording(f"kinds.{kind_of(key)}"),
        own.id,
        own.vocabulary,
        presenter.prose(note for each in details for note in each.scope_notes),
        presenter.prose(text for each in details for text in each.scripts),
        [[presenter.heading(each) for each in trail] for trail in around.trails],
        found,
        [Place(wording.subdivided(text), source, link) for text, source, link in places],
        "" if entry.titles == 0 else catalogue_link(key, own, wording.settings),
        entry.titles,
        presenter.prose(number for each in details for number in each.classes),
    )
