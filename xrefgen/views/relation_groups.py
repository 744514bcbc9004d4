"""An entry's references grouped by relation, as a thesaurus and a site's page list them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.display_constants import SHARED_CONSTANTS
from xrefgen.language.wording import Wording, symbol_name
from xrefgen.store.index_types import VARIANT, Entry, IndexedReference
from xrefgen.tracing.equivalents import CLOSE, EXACT, Equivalent
from xrefgen.tracing.identifiers import WEB_ADDRESS
from xrefgen.tracing.models import HEADING, NOTE, SEE_ALSO, ReferenceDetails
from xrefgen.tracing.unicode_scripts import is_in_scripts
from xrefgen.views.entries import Presenter, in_display_order
from xrefgen.views.references import PHRASE, Group, Span, has_text

NAMED = "named"  # the group of a relation that has no symbol, and is labelled in words
# The order of the printed LCSH, with a place for those relations.
_GROUP_ORDER = (NOTE, "use", "used_for", "broader", "related", NAMED, "general", "narrower")
TRANSLATION = "translation"
_EQUIVALENT_GROUP_ORDER = (
    TRANSLATION,
    "equivalent",
    "broad_match",
    "narrow_match",
    "related_match",
)
# A labelled tracing of one of these kinds, in a person's record, is a fact about the person.
_FACT_KINDS = ("topic", "place", "period")


class _GroupTitle(NamedTuple):
    """What tells one group from another. Several may share the name `NAMED`."""

    name: str
    label: str
    caption: str = ""


@dataclass
class _GroupMembers:
    remarks_by_heading: dict[Key, list[str]] = field(default_factory=dict)
    notes: list[list[Span]] = field(default_factory=list)


def separate_facts(entry: Entry) -> tuple[list[IndexedReference], list[IndexedReference]]:
    """Return an entry's true references, and apart from them the facts about its entity.

    A fact only describes: it is a date, an occupation or a place of birth, for instance.
    """
    is_person = keys.kind_of(entry.key) == "person"
    references = []
    facts = []
    for reference in entry.references:
        describes_person = (
            is_person
            and reference.relation == "labelled"
            and keys.kind_of(reference.targets[0]) in _FACT_KINDS
        )
        if reference.details.one_way or describes_person:
            facts.append(reference)
        else:
            references.append(reference)
    return references, facts


def group_references(
    references: list[IndexedReference], presenter: Presenter, symbols: bool
) -> list[Group]:
    """Group an entry's references by relation. `symbols` chooses BT over "Broader terms"."""
    members_by_title: dict[_GroupTitle, _GroupMembers] = {}
    members_of: dict[IndexedReference, _GroupMembers] = {}
    for reference in in_display_order(references):
        title = _group_title(reference, presenter, symbols)
        members_of[reference] = members_by_title.setdefault(title, _GroupMembers())
    # Within a group, simple references file by heading, and complex ones follow as recorded.
    for reference in sorted(members_of, key=lambda each: (each.details.order, each.targets)):
        details = reference.details
        members = members_of[reference]
        if has_text(details):
            members.notes.append(presenter.note(details, reference.targets))
            continue
        remarks = _variant_remarks(details, presenter) if reference.type == VARIANT else []
        for key in reference.targets:
            members.remarks_by_heading.setdefault(key, []).extend(remarks)
    return [
        Group(
            name=title.name,
            label=title.label,
            symbol=symbols and title.name not in (NOTE, NAMED),
            items=_group_items(members_by_title[title], presenter),
            caption=title.caption,
        )
        for title in sorted(members_by_title, key=lambda title: _GROUP_ORDER.index(title.name))
    ]


def equivalent_groups(
    equivalents: Iterable[Equivalent], presenter: Presenter, symbols: bool
) -> list[Group]:
    """Group translations by language, and then other 7XX headings by how closely they match.

    With `symbols`, as in a thesaurus, only the chosen scripts are listed. Without, the headings
    have links, which lead out of the index.
    """
    wording = presenter.wording
    items_by_title: dict[_GroupTitle, list[list[Span]]] = {}
    for equivalent in dict.fromkeys(equivalents):
        if symbols and not is_in_scripts(equivalent.text, wording.settings.scripts):
            continue
        is_linked = not symbols and WEB_ADDRESS.fullmatch(equivalent.address)
        link = equivalent.address if is_linked else ""
        language = equivalent.language
        item = [Span(HEADING, wording.with_separators(equivalent.text), link, lang=language)]
        if language:
            name = wording.language_name(language)
            title = _GroupTitle(TRANSLATION, label=language if symbols else name, caption=name)
        else:
            is_same = equivalent.match in (EXACT, CLOSE)
            name = "equivalent" if is_same else f"{equivalent.match}_match"
            title = _standard_title(name, wording, symbols)
            if equivalent.source:
                item.append(Span(role=PHRASE, text=f" [{equivalent.source}]"))
        items_by_title.setdefault(title, []).append(item)
    in_order = sorted(
        items_by_title, key=lambda title: (_EQUIVALENT_GROUP_ORDER.index(title.name), title.label)
    )
    return [
        Group(title.name, title.label, symbols, items_by_title[title], caption=title.caption)
        for title in in_order
    ]


def tagged_group(name: str, items: list[list[Span]], wording: Wording) -> Group:
    """Return the items under the symbol that has this name."""
    title = _standard_title(name, wording, symbols=True)
    return Group(name, title.label, symbol=True, items=items, caption=title.caption)


def _group_items(members: _GroupMembers, presenter: Presenter) -> list[list[Span]]:
    items = []
    for key, remarks in members.remarks_by_heading.items():
        item = [presenter.heading(key)]
        for remark in dict.fromkeys(remarks):
            item.append(Span(role=PHRASE, text=" " + remark))
        items.append(item)
    distinct_items = {tuple(item): item for item in items + members.notes}
    return list(distinct_items.values())


def _group_title(reference: IndexedReference, presenter: Presenter, symbols: bool) -> _GroupTitle:
    wording = presenter.wording.for_record_language(reference.details.language)
    if reference.type == NOTE:
        return _GroupTitle(name=NOTE, label="")
    if reference.type == VARIANT:
        return _standard_title("used_for", wording, symbols)
    if reference.relation in ("instruction", "labelled", "local"):
        phrase = presenter.pattern(reference).phrase or ""
        return _GroupTitle(name=NAMED, label=phrase if symbols else phrase.rstrip(":：\xa0 "))
    name = symbol_name(reference.type, reference.relation, reference.details)
    if (
        reference.type == SEE_ALSO
        and name == "related"
        and reference.relation in SHARED_CONSTANTS["captions"]
    ):
        label = wording(f"captions.{reference.relation}")
        if symbols:
            label = wording.labelled(label, "").strip()
        return _GroupTitle(name=NAMED, label=label)
    return _standard_title(name, wording, symbols, reference.details.hierarchy_kind)


def _standard_title(name: str, wording: Wording, symbols: bool, kind: str = "") -> _GroupTitle:
    """Title a group with its symbol, such as BT, or its caption, such as "Broader terms"."""
    caption = wording(f"captions.{name}")
    if not symbols:
        return _GroupTitle(name, label=caption)
    label = wording.symbol(name, kind)
    if kind and label != wording.symbol(name):
        caption += f" ({wording(f'captions.{kind}')})"
    return _GroupTitle(name, label, caption)


def _variant_remarks(details: ReferenceDetails, presenter: Presenter) -> list[str]:
    """Return what follows a variant: its annotation, and whether it was once the heading."""
    wording = presenter.wording.for_record_language(details.language)
    remarks = []
    if details.annotation:
        remarks.append(f"[{wording.label(details.annotation, details.is_supplied_label)}]")
    if details.is_former_heading:
        remarks.append(wording("text.former"))
    return remarks
