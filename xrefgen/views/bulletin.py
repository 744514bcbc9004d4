"""What an update changed, as a bulletin lists it and as JSON has it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from msgspec import structs

from xrefgen.filing.keys import Key
from xrefgen.language.display_constants import SHARED_CONSTANTS
from xrefgen.store.index_types import VARIANT, IndexedReference
from xrefgen.store.read.comparison import (
    DELETED,
    NEW,
    RENAMED,
    Change,
    Detail,
    RecordReference,
    Remark,
)
from xrefgen.tracing.codes import RECIPROCAL_RELATION
from xrefgen.tracing.models import HEADING, NOTE, SEE, TEXT, ReferenceDetails
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.references import Group, Span, reference_object
from xrefgen.views.relation_groups import equivalent_groups, group_references, tagged_group
from xrefgen.views.thesaurus import ISO_NOTE_TAGS

_LABEL = {NEW: "changes.new", RENAMED: "changes.renamed", DELETED: "changes.deleted"}
# The record itself is neither new nor deleted when the catalogue begins or ceases to use it.
_LABEL_BY_CATALOGUE = {NEW: "changes.added", DELETED: "changes.removed"}


class Part(NamedTuple):
    name: str  # "added" or "removed": what the update did to these references
    label: str  # or "", under a new heading, where all is added
    groups: list[Group]


class ChangeView(NamedTuple):
    change: str
    heading: str
    id: str
    label: str  # the kind of change, in words
    was: str
    replaced_by: list[str]
    parts: list[Part]
    titles: int | None
    anchor: str


def change_view(changes: list[Change], presenter: Presenter) -> ChangeView:
    """Return one entry for all the changes to a record."""
    change = changes[0]
    labels = _LABEL_BY_CATALOGUE if change.by_catalogue else _LABEL
    label = labels.get(change.kind)
    return ChangeView(
        change=change.kind,
        heading=presenter.text(change.key),
        id=change.id,
        label=presenter.wording(label) if label else "",
        was=_former_heading(change, presenter) or "",
        replaced_by=list(dict.fromkeys(presenter.text(key) for key in change.replaced_by)),
        parts=_added_and_removed(changes, presenter),
        titles=change.titles,
        anchor=anchor(change.key),
    )


def change_object(change: Change, presenter: Presenter) -> dict[str, Any]:
    return {
        "change": change.kind,
        "id": change.id or None,
        "heading": presenter.text(change.key),
        "was": _former_heading(change, presenter),
        "replaced_by": [presenter.text(key) for key in change.replaced_by],
        "added": _reference_objects(change.added, change.key, presenter)
        + _detail_objects(change.added_details, change.key, presenter),
        "removed": _reference_objects(change.removed, change.was or change.key, presenter)
        + _detail_objects(change.removed_details, change.was or change.key, presenter),
        "titles": change.titles,
        "by_catalogue": change.by_catalogue,
    }


def _former_heading(change: Change, presenter: Presenter) -> str | None:
    if change.was and change.kind == RENAMED:
        return presenter.text(change.was)
    return None


def _added_and_removed(changes: list[Change], presenter: Presenter) -> list[Part]:
    first = changes[0]
    if first.kind == DELETED:
        return []
    parts = []
    for name, references, details in (
        ("added", first.added, [each for change in changes for each in change.added_details]),
        ("removed", first.removed, [each for change in changes for each in change.removed_details]),
    ):
        groups = group_references(_from_own_heading(references), presenter, symbols=True)
        if groups := groups + _detail_groups(details, presenter):
            label = "" if first.kind == NEW else presenter.wording(f"changes.{name}")
            parts.append(Part(name=name, label=label, groups=groups))
    return parts


def _detail_groups(details: Sequence[Detail], presenter: Presenter) -> list[Group]:
    remarks = [_remark_group(each, presenter) for each in details if isinstance(each, Remark)]
    equivalents = [each for each in details if not isinstance(each, Remark)]
    return remarks + equivalent_groups(equivalents, presenter, symbols=True)


def _remark_group(remark: Remark, presenter: Presenter) -> Group:
    """Put a note under its symbol, and give any other remark its caption."""
    wording = presenter.wording
    name, text = remark.name, wording.with_separators(remark.text)
    if name == "notation" or name in ISO_NOTE_TAGS:
        symbol = name if name == "notation" else f"note_{name}"
        return tagged_group(symbol, [[Span(TEXT, text)]], wording)
    if name == "may_subdivide":
        text = wording("text.may_subdivide")
    elif name in SHARED_CONSTANTS["facts"]:
        text = wording.labelled(wording(f"facts.{name}"), text)
    return Group(name=NOTE, label="", symbol=False, items=[[Span(TEXT, text)]])


def _detail_objects(
    details: Sequence[Detail], own_heading: Key, presenter: Presenter
) -> list[dict[str, Any]]:
    """Return notes and equivalents with the keys that a reference has."""
    return [
        {
            "from": presenter.text(own_heading),
            "type": NOTE if isinstance(details[0], Remark) else "equivalent",
            "relation": None,
            "phrase": group.label or None,
            "to": [span.text for span in item if span.role == HEADING],
            "text": " ".join(filter(None, [group.label, "".join(span.text for span in item)])),
        }
        for group in _detail_groups(details, presenter)
        for item in group.items
    ]


def _from_own_heading(record_references: list[RecordReference]) -> list[IndexedReference]:
    """Turn a record's references to lead from its own heading, as the thesaurus shows them."""
    traced_outward = {item.traced for item in record_references if item.outward}
    references = []
    for item in record_references:
        reference = item.reference
        if item.outward:
            references.append(reference)
        elif reference.type == SEE:
            references.append(structs.replace(reference, type=VARIANT))
        elif item.traced not in traced_outward or not reference.details.is_supplied_label:
            inverse = RECIPROCAL_RELATION.get(reference.relation, "")
            details = ReferenceDetails(hierarchy_kind=reference.details.hierarchy_kind)
            references.append(structs.replace(reference, relation=inverse, details=details))
    return references


def _reference_objects(
    record_references: list[RecordReference], own_heading: Key, presenter: Presenter
) -> list[dict[str, Any]]:
    """Return a record's references as JSON objects, each in the direction that a reader sees."""
    objects = []
    for item in record_references:
        if item.outward:
            source = own_heading
            reference = item.reference
        else:
            source = item.reference.targets[0]
            reference = structs.replace(item.reference, targets=(own_heading,))
        for view in presenter.references([reference]):
            objects.append({"from": presenter.text(source), **reference_object(view)})
    return objects
