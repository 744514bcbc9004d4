"""What the page of an established heading shows."""

from itertools import zip_longest
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import HEADING
from xrefgen.tracing.public_notes import PAGE_TAGS
from xrefgen.views.entries import Links, Presenter, reference_targets
from xrefgen.views.reference_groups import equivalent_groups, group_references, separate_facts
from xrefgen.views.references import Group, Span
from xrefgen.views.search_results import display_kind
from xrefgen.views.site_addresses import catalogue_link, entry_address, page_address, page_addresses

MAX_LISTED = 500  # works or subdivided headings; the browse pages have the rest


class ExternalLinkView(NamedTuple):
    """A link to the same heading in another agency's file."""

    text: str
    source: str
    link: str


Place = ExternalLinkView  # the name under which it was released


class HeadingView(NamedTuple):
    """Everything on the page of an established heading."""

    heading: str
    kind: str
    id: str
    vocabulary: str
    scope_notes: tuple[str, ...]
    scripts: tuple[str, ...]  # the heading in other scripts
    trails: list[list[Span]]  # for each broader term, from the top down to it
    groups: list[Group]
    elsewhere: list[ExternalLinkView]
    catalogue: str  # a link, or ""
    titles: int | None
    classes: tuple[str, ...]  # class numbers


class HeadingContext(NamedTuple):
    """The other headings that a heading's page shows, and that its entry does not name."""

    trails: list[list[Key]]  # for each broader term, from the top down to it
    headings_by_caption: dict[str, list[Key]]  # its main headings, its works, its subdivisions


def read_heading_contexts(
    store: Store, entries: list[Entry]
) -> tuple[dict[Key, HeadingContext], Links]:
    """Read the context of each entry that has a record. The entries must be consecutive.

    Return the contexts by key, and the address of every heading that the pages will name.
    """
    contexts = {}
    links = {}
    named_keys = set(reference_targets(entries))
    for entry, next_entry in zip_longest(entries, entries[1:]):
        if not keys.has_record(entry.key):
            continue
        context = _read_context(store, entry, next_entry)
        contexts[entry.key] = context
        links[entry.key] = page_address(entry.key, entry.records[0])
        named_keys.update(*context.trails, *context.headings_by_caption.values())
    return contexts, links | page_addresses(store, named_keys - links.keys())


def _read_context(store: Store, entry: Entry, next_entry: Entry | None) -> HeadingContext:
    headings_by_caption = {"main": store.main_headings(entry.key)}
    # Works and subdivisions file straight after their heading, so the next entry can rule them out.
    if next_entry is None or next_entry.key.startswith(keys.filing_form(entry.key)):
        headings_by_caption["works"] = store.works(entry.key, MAX_LISTED + 1)
        headings_by_caption["subdivisions"] = store.subdivided(entry.key, MAX_LISTED + 1)
    return HeadingContext(
        trails=store.broader_trails(entry), headings_by_caption=headings_by_caption
    )


def heading_view(
    store: Store,
    entry: Entry,
    page_record: RecordSummary,
    context: HeadingContext,
    presenter: Presenter,
) -> HeadingView:
    """Return the page of `page_record`, which also shows what the entry's other records say."""
    wording = presenter.wording
    records = entry.records_from(page_record)
    catalogue = ""
    if entry.titles != 0:  # None means that the catalogue's use is not known
        catalogue = catalogue_link(entry.key, page_record, wording.settings)
    return HeadingView(
        heading=presenter.text(entry.key),
        kind=wording(f"kinds.{display_kind(entry.key)}"),
        id=page_record.id,
        vocabulary=page_record.vocabulary,
        scope_notes=presenter.display_texts(
            note for record in records for note in record.details.note_texts(PAGE_TAGS)
        ),
        scripts=presenter.display_texts(
            text for record in records for text in record.details.other_scripts
        ),
        trails=[[presenter.heading(key) for key in trail] for trail in context.trails],
        groups=_page_groups(store, entry, context, presenter),
        elsewhere=_external_links(records, wording),
        catalogue=catalogue,
        titles=entry.titles,
        classes=presenter.display_texts(
            number for record in records for number in record.details.class_numbers
        ),
    )


def _page_groups(
    store: Store, entry: Entry, context: HeadingContext, presenter: Presenter
) -> list[Group]:
    """Return a page's groups in order: references and nearby headings, facts, equivalents."""
    wording = presenter.wording
    references, facts = separate_facts(entry)
    groups = group_references(references, presenter, symbols=wording.settings.phrases == "symbols")
    for caption, heading_keys in context.headings_by_caption.items():
        if heading_keys:
            groups.append(_heading_list(store, caption, heading_keys, presenter))
    # Main headings go first. Variants go last: there may be hundreds, and none leads anywhere.
    groups.sort(key=lambda group: (group.name != "main", group.name == "used_for"))
    if facts:
        for group in group_references(facts, presenter, symbols=False):
            label = wording("captions.facts") if group.name == "related" else group.label
            groups.append(group._replace(label=label, fact=True))
    return groups + equivalent_groups(entry, presenter, symbols=False)


def _heading_list(
    store: Store, caption: str, heading_keys: list[Key], presenter: Presenter
) -> Group:
    """Return headings under a caption, ending with a link to browse any that are not listed."""
    wording = presenter.wording
    items = [[presenter.heading(key)] for key in heading_keys[:MAX_LISTED]]
    for unlisted_key in heading_keys[MAX_LISTED:]:
        link = presenter.root + entry_address(store, unlisted_key)
        items.append([Span(role=HEADING, text=wording("site.more") + " …", link=link)])
    return Group(name=caption, label=wording(f"captions.{caption}"), symbol=False, items=items)


def _external_links(records: list[RecordSummary], wording: Wording) -> list[ExternalLinkView]:
    """Return the records' links to other agencies, one for each address."""
    by_address = {}
    for record in records:
        for link in record.external_links:
            by_address[link.address] = ExternalLinkView(
                text=wording.with_separators(link.number), source=link.source, link=link.address
            )
    return list(by_address.values())
