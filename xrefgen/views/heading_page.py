"""The page of an established heading: its facts, its references and its place in the hierarchy."""

from collections.abc import Container, Iterable
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple
from urllib.parse import urlsplit

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.reading.record import shown_id
from xrefgen.store.index_types import VARIANT, Entry, IndexedReference, RecordSummary
from xrefgen.store.read.browsing import (
    established_with_text,
    is_narrower_term,
    narrower_terms_in,
    read_narrower_terms,
)
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.facts import GROUP_BY_FACT, Fact
from xrefgen.tracing.identifiers import WEB_ADDRESS
from xrefgen.tracing.models import HEADING, NOTE, SEE
from xrefgen.tracing.public_notes import PAGE_TAGS
from xrefgen.views.entries import Links, Presenter, description_of, display_kind, variant_keys
from xrefgen.views.references import Group, Span
from xrefgen.views.relation_groups import NAMED, equivalent_groups, group_references, separate_facts
from xrefgen.views.site_addresses import (
    catalogue_link,
    entry_address,
    heading_links,
    linked_headings,
    page_address,
    page_addresses,
)
from xrefgen.views.term_tree import (
    MAX_NARROWER,
    Branch,
    TreeNode,
    TreeView,
    branch_nodes,
    choose_branches,
    more_link,
    term_trees,
)
from xrefgen.views.title_lists import TitlePage, title_page

# For each group of facts that has captions, the kinds of heading that a value may be.
_KINDS_BY_GROUP = {
    "dates": (),
    "places": ("place",),
    "occupation": ("topic",),
    "field": ("topic", "place"),
    "affiliation": ("body",),
}

MAX_LISTED = 500  # works or subdivided headings; the browse pages have the rest

_HIERARCHY = ("broader", "narrower")
# These say only that a heading is related, or that it files nearby. The earlier says more.
_VAGUE = ("related", "main", "works", "subdivisions")


class ExternalLinkView(NamedTuple):
    text: str
    source: str
    link: str


class HeadingView(NamedTuple):
    heading: str
    kind: str
    id: str
    vocabulary: str
    scope_notes: tuple[str, ...]
    scripts: tuple[str, ...]  # the heading in other scripts
    groups: list[Group]
    elsewhere: list[ExternalLinkView]
    catalogue: str  # a link, or ""
    titles: int | None
    classes: tuple[str, ...]  # class numbers
    description: str  # a few words that say who or what it is
    biography: tuple[str, ...]  # or history; a paragraph for each 678
    links: list[ExternalLinkView]  # from 856
    trees: list[TreeView]  # its broader and narrower terms, which `groups` has too
    title_page: TitlePage | None  # the first, in the index of a collection


class HeadingContext(NamedTuple):
    """The other headings that a heading's page shows, and that its entry does not name."""

    trails: list[list[Key]]  # for each broader term, from the top down to it
    headings_by_caption: dict[str, list[Key]]  # its main headings, its works, its subdivisions
    branches: list[Branch]  # the narrower terms that are listed, each with the level below it
    has_more_narrower: bool
    node_labels: list[Key]  # under it, at any depth


class FactLinks:
    """Finds the page of the heading that a fact names, in one index, and remembers the answers."""

    def __init__(self, store: Store) -> None:
        self._store = store
        # The same few occupations and places are in most records.
        self._pages_named = lru_cache(maxsize=20_000)(self._read_pages_named)

    def address(self, fact: Fact, own_key: Key) -> str:
        """Return the address of the one other heading that a fact names, or ""."""
        for kind in _KINDS_BY_GROUP[GROUP_BY_FACT[fact.name]]:
            if address_by_key := self._pages_named(fact.text, kind):
                if len(address_by_key) > 1 or own_key in address_by_key:
                    return ""
                return next(iter(address_by_key.values()))
        return ""

    def _read_pages_named(self, text: str, kind: str) -> dict[Key, str]:
        named = established_with_text(self._store, text, kind)
        return page_addresses(self._store, named) if named else {}


def read_heading_contexts(
    store: Store, entries: list[Entry]
) -> tuple[dict[Key, HeadingContext], Links]:
    """Read the context of each entry that has a record. The entries must be consecutive.

    Return the contexts by key, and the address of every heading that the pages will name.
    """
    listed_by_key, narrower_by_key = _read_two_levels_down(store, entries)
    contexts = {}
    links = {}
    named_keys = linked_headings(entries)
    for entry, next_entry in zip_longest(entries, entries[1:]):
        if not keys.has_record(entry.key):
            continue
        context = _read_context(store, entry, next_entry, listed_by_key[entry.key], narrower_by_key)
        contexts[entry.key] = context
        links[entry.key] = page_address(entry.key, entry.records[0])
        named_keys.update(*context.trails, *context.headings_by_caption.values())
        for branch in context.branches:
            named_keys.update([branch.key], branch.narrower)
    return contexts, links | heading_links(store, named_keys - links.keys())


def heading_view(
    store: Store,
    entry: Entry,
    page_record: RecordSummary,
    context: HeadingContext,
    presenter: Presenter,
    fact_links: FactLinks,
) -> HeadingView:
    """Return the page of `page_record`.

    Its facts and variants are that record's alone. The rest comes from all the entry's records.
    """
    wording = presenter.wording
    # Another page of the batch may link to a variant's entry. From here it would only lead back.
    presenter = presenter.without_links(set(variant_keys(entry)) - linked_headings([entry]))
    records = entry.records_from(page_record)
    catalogue = ""
    if entry.titles != 0:  # None means that the catalogue's use is not known
        catalogue = catalogue_link(entry.key, page_record, wording.settings)
    heading = presenter.text(entry.key)
    trails = [[presenter.heading(key) for key in trail] for trail in context.trails]
    below = branch_nodes(context.branches, presenter)
    if context.has_more_narrower:
        # Its entry on a browse page lists them all.
        more = more_link(presenter.root + entry_address(store, entry.key), presenter)
        below.append(TreeNode(heading=more, children=[]))

    references, labelled_facts = separate_facts(entry)
    references = _own_references(references, entry, page_record)
    groups = _reference_groups(store, references, context, below, presenter)
    if page_record.details.facts:
        groups += _fact_groups(entry, page_record, fact_links, presenter)
    groups = _with_labelled_facts(groups, labelled_facts, presenter)
    groups = _without_repeats(groups, trails, wording.list_separator)
    elsewhere = _external_links(records, wording)
    biography = presenter.display_texts(
        fact.text for fact in page_record.details.facts if fact.name == "biography"
    )
    kind = "node_label" if keys.is_node_label(entry.key) else display_kind(entry.key)
    return HeadingView(
        heading=heading,
        kind=wording(f"kinds.{kind}"),
        id=shown_id(page_record.id),
        vocabulary=page_record.vocabulary,
        scope_notes=presenter.public_notes(records, PAGE_TAGS),
        scripts=presenter.display_texts(
            text for record in records for text in record.details.other_scripts
        ),
        groups=groups + equivalent_groups(entry.equivalents, presenter, symbols=False),
        elsewhere=elsewhere,
        catalogue=catalogue,
        titles=entry.titles,
        classes=presenter.display_texts(
            number for record in records for number in record.details.class_numbers
        ),
        description=_description(entry.key, page_record, biography, wording),
        biography=biography,
        links=_web_links(page_record, elsewhere),
        trees=term_trees(heading, trails, below, wording),
        title_page=title_page(store, entry, 1, wording) if wording.settings.titles else None,
    )


def _read_two_levels_down(
    store: Store, entries: list[Entry]
) -> tuple[dict[Key, list[Key]], dict[Key, list[Key]]]:
    """Return what each page lists under its heading, and the narrower terms of those."""
    listed_by_key = {}
    narrower_by_key = {}
    for entry in filter(lambda entry: keys.has_record(entry.key), entries):
        listed = narrower_by_key[entry.key] = narrower_terms_in(entry.references)
        if entry.node_labels:
            listed = sorted({*listed, *entry.node_labels} - _members_of(store, entry.node_labels))
        listed_by_key[entry.key] = listed
    wanted = {key for listed in listed_by_key.values() for key in listed[:MAX_NARROWER]}
    narrower_by_key |= read_narrower_terms(store, wanted - narrower_by_key.keys())
    return listed_by_key, narrower_by_key


def _read_context(
    store: Store,
    entry: Entry,
    next_entry: Entry | None,
    narrower: list[Key],
    narrower_by_key: dict[Key, list[Key]],
) -> HeadingContext:
    headings_by_caption = {"main": store.main_headings(entry.key)}
    # Works and subdivisions file straight after their heading, so the next entry can rule them out.
    if next_entry is None or next_entry.key.startswith(keys.filing_form(entry.key)):
        headings_by_caption["works"] = store.works(entry.key, MAX_LISTED + 1)
        headings_by_caption["subdivisions"] = store.subdivided(entry.key, MAX_LISTED + 1)
    return HeadingContext(
        trails=store.broader_trails(entry),
        headings_by_caption=headings_by_caption,
        branches=choose_branches(entry.key, narrower[:MAX_NARROWER], narrower_by_key),
        has_more_narrower=len(narrower) > MAX_NARROWER,
        node_labels=[
            *entry.node_labels,
            *filter(keys.is_node_label, sorted(_members_of(store, entry.node_labels))),
        ],
    )


def _members_of(store: Store, node_labels: Iterable[Key]) -> set[Key]:
    """Return what stands under some node labels, and so not beside them."""
    members: set[Key] = set()
    while node_labels:
        below = set().union(*read_narrower_terms(store, node_labels).values()) - members
        members |= below
        node_labels = list(filter(keys.is_node_label, below))
    return members


def _own_references(
    references: list[IndexedReference], entry: Entry, page_record: RecordSummary
) -> list[IndexedReference]:
    """Leave out the variants that only another record has, and those listed as other scripts."""
    unwanted = {text for record in entry.records for text in record.details.other_scripts}
    # Headings that a library's own term has joined are meant to share their variants.
    if len(entry.records) > 1 and not any(record.details.official for record in entry.records):
        tracings = {tracing for record in entry.records for tracing in record.details.tracings}
        tracings -= set(page_record.details.tracings)
        unwanted.update(text for type, text in tracings if type == SEE)
    if not unwanted:
        return references
    return [
        reference
        for reference in references
        if reference.type != VARIANT or keys.text_of(reference.targets[0]) not in unwanted
    ]


def _reference_groups(
    store: Store,
    references: list[IndexedReference],
    context: HeadingContext,
    below: list[TreeNode],
    presenter: Presenter,
) -> list[Group]:
    wording = presenter.wording
    symbols = wording.settings.uses_symbols
    others = [reference for reference in references if not is_narrower_term(reference)]
    groups = group_references(others, presenter, symbols=symbols)
    if below:
        label = wording("symbols.narrower" if symbols else "captions.narrower")
        items = [[node.heading] for node in below]
        groups.append(Group(name="narrower", label=label, symbol=symbols, items=items))
    for caption, heading_keys in context.headings_by_caption.items():
        if heading_keys:
            groups.append(_heading_list(store, caption, heading_keys, presenter))
    # Main headings go first. Variants go last: there may be hundreds, and none leads anywhere.
    groups.sort(key=lambda group: (group.name != "main", group.name == "used_for"))
    return groups


def _fact_groups(
    entry: Entry, record: RecordSummary, fact_links: FactLinks, presenter: Presenter
) -> list[Group]:
    facts_by_name: dict[str, list[Fact]] = {}
    for fact in record.details.facts:
        if GROUP_BY_FACT.get(fact.name) in _KINDS_BY_GROUP:
            facts_by_name.setdefault(fact.name, []).append(fact)
    return [
        Group(
            name=name,
            label=presenter.wording(f"facts.{name}"),
            symbol=False,
            items=[
                [span] for span in _fact_values(facts_by_name[name], entry, fact_links, presenter)
            ],
            fact=True,
        )
        for name in GROUP_BY_FACT
        if name in facts_by_name
    ]


def _fact_values(
    facts: list[Fact], entry: Entry, fact_links: FactLinks, presenter: Presenter
) -> list[Span]:
    """Return the values of facts that have one name. A value that is traced has that link."""
    traced_by_text = _traced_headings(entry, facts[0].name)
    texts = {fact.text for fact in facts}
    # A heading that was found by its $0, or has a local term, no longer reads as it was traced.
    renamed = []
    if len(entry.records) == 1:
        renamed = [key for text, key in traced_by_text.items() if text not in texts]
    if len(renamed) != len(texts - traced_by_text.keys()):
        renamed = []

    spans = []
    for fact in facts:
        if fact.text in traced_by_text:
            spans.append(presenter.heading(traced_by_text[fact.text]))
        elif renamed:
            spans.append(presenter.heading(renamed.pop(0)))
        else:
            address = fact_links.address(fact, entry.key)
            link = presenter.root + address if address else ""
            text = presenter.wording.with_separators(fact.text)
            if GROUP_BY_FACT[fact.name] == "dates":
                text = presenter.wording.with_dates_in_words(text)
            spans.append(Span(role=HEADING, text=text, link=link))
    return spans


def _traced_headings(entry: Entry, fact_name: str) -> dict[str, Key]:
    """Return by their text the headings that GND's 5XX fields give as the values of a fact."""
    if GROUP_BY_FACT[fact_name] == "dates":
        return {}
    targets = [ref.targets[0] for ref in entry.references if ref.details.fact == fact_name]
    return {keys.text_of(key): key for key in sorted(targets)}


def _with_labelled_facts(
    groups: list[Group], references: list[IndexedReference], presenter: Presenter
) -> list[Group]:
    """Add the facts that only a 5XX states, under the record's own label for each."""
    references = [reference for reference in references if not reference.details.fact]
    if not references:
        return groups
    fact_by_label = {group.label: group for group in groups if group.fact}
    for group in group_references(references, presenter, symbols=False):
        label = presenter.wording("captions.facts") if group.name == "related" else group.label
        stated = fact_by_label.get(label)
        if stated is None:
            fact_by_label[label] = group._replace(label=label, fact=True)
            continue
        texts = {item[0].text for item in stated.items}
        added = [item for item in group.items if item[0].text not in texts]
        fact_by_label[label] = stated._replace(items=stated.items + added)
    return [*(group for group in groups if not group.fact), *fact_by_label.values()]


def _heading_list(
    store: Store, caption: str, heading_keys: list[Key], presenter: Presenter
) -> Group:
    """Return headings under a caption, ending with a link to browse any that are not listed."""
    items = [[presenter.heading(key)] for key in heading_keys[:MAX_LISTED]]
    for unlisted_key in heading_keys[MAX_LISTED:]:
        items.append([more_link(presenter.root + entry_address(store, unlisted_key), presenter)])
    label = presenter.wording(f"captions.{caption}")
    return Group(name=caption, label=label, symbol=False, items=items)


def _description(
    key: Key, record: RecordSummary, biography: tuple[str, ...], wording: Wording
) -> str:
    """Return a record's short description, unless that is only how its biography begins."""
    opening = wording.with_separators(record.details.description.removesuffix("…"))
    if biography and biography[0].startswith(opening) and not keys.disambiguation_of(key):
        return ""
    return description_of(key, record, wording)


def _web_links(record: RecordSummary, elsewhere: list[ExternalLinkView]) -> list[ExternalLinkView]:
    """Return the record's links to the web that are not among `elsewhere`, each with its host."""
    by_address = {}
    for fact in record.details.facts:
        # A stored index may come from anywhere, so its addresses are checked again.
        if fact.name == "link" and WEB_ADDRESS.fullmatch(fact.address):
            host = "" if fact.text == fact.address else urlsplit(fact.address).netloc
            by_address[fact.address] = ExternalLinkView(
                text=fact.text, source=host, link=fact.address
            )
    for link in elsewhere:
        by_address.pop(link.link, None)
    return list(by_address.values())


def _external_links(records: list[RecordSummary], wording: Wording) -> list[ExternalLinkView]:
    by_address = {}
    for record in records:
        for link in record.external_links:
            by_address[link.address] = ExternalLinkView(
                text=wording.with_separators(link.number), source=link.source, link=link.address
            )
    return list(by_address.values())


def _without_repeats(groups: list[Group], trails: list[list[Span]], separator: str) -> list[Group]:
    """Remove from a page's groups the headings that it lists in a better place.

    The text of a note is never changed. Nor is a fact, unless it is an affiliation that a reference
    gives too: one who was born and died in Paris has Paris twice.
    """
    if not any(group.name == NAMED or group.name in _VAGUE for group in groups):
        return groups
    groups = _join_named_relations(groups, separator)
    named_texts = {
        span.text for group in groups if _is_named_relation(group) for span in _headings(group)
    }
    listed = {step for trail in trails for step in trail}
    for group in groups:
        if group.fact or group.name in (NAMED, *_HIERARCHY):
            listed.update(_headings(group))
        elif group.name in (NOTE, "general"):
            listed.update(span for item in group.items for span in item)

    shortened = {}
    vague = [group for group in groups if group.name in _VAGUE and not group.fact]
    for group in sorted(vague, key=lambda group: _VAGUE.index(group.name)):
        shortened[id(group)] = _without(group, listed)
        listed.update(_headings(group))
    for group in groups:
        if group.name == "affiliation":
            items = [item for item in group.items if item[0].text not in named_texts]
            shortened[id(group)] = group._replace(items=items)
    remaining = (shortened.get(id(group), group) for group in groups)
    return [group for group in remaining if group.items]


def _is_named_relation(group: Group) -> bool:
    return group.name == NAMED and not group.fact


def _is_lone_heading(item: list[Span]) -> bool:
    return len(item) == 1 and item[0].role == HEADING


def _headings(group: Group) -> Iterable[Span]:
    """Return the headings that are items of a group by themselves, and not parts of a note."""
    return (item[0] for item in group.items if _is_lone_heading(item))


def _without(group: Group, unwanted: Container[Span]) -> Group:
    items = [item for item in group.items if not (_is_lone_heading(item) and item[0] in unwanted)]
    return group._replace(items=items)


def _join_named_relations(groups: list[Group], separator: str) -> list[Group]:
    """Put a heading that has several named relations under one caption: "Founder; Director"."""
    labels_by_heading: dict[Span, list[str]] = {}
    for group in filter(_is_named_relation, groups):
        for heading in _headings(group):
            labels_by_heading.setdefault(heading, []).append(group.label)
    repeated = {span: labels for span, labels in labels_by_heading.items() if len(labels) > 1}
    if not repeated:
        return groups

    joined = []
    for group in groups:
        if not _is_named_relation(group):
            joined.append(group)
            continue
        joined.append(_without(group, repeated))
        items_by_label: dict[str, list[list[Span]]] = {}
        for heading, labels in repeated.items():
            if labels[0] == group.label:
                items_by_label.setdefault(separator.join(labels), []).append([heading])
        for label, items in items_by_label.items():
            joined.append(group._replace(label=label, items=items))
    return joined
