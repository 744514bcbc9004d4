"""List each heading once on a page, under the caption that says most about it."""

from collections.abc import Container, Iterable

from xrefgen.tracing.models import HEADING, NOTE
from xrefgen.views.references import Group, Span

_NAMED = "named"  # a relation that is labelled in words, such as "Author of"
_HIERARCHY = ("broader", "narrower")
# These say only that a heading is related, or that it files nearby. The earlier says more.
_VAGUE = ("related", "main", "works", "subdivisions")


def without_repeats(groups: list[Group], trails: list[list[Span]], separator: str) -> list[Group]:
    """Remove from a page's groups the headings that it lists in a better place.

    The text of a note is never changed. Nor is a fact, unless it is an affiliation that a reference
    gives too: one who was born and died in Paris has Paris twice.
    """
    if not any(group.name == _NAMED or group.name in _VAGUE for group in groups):
        return groups
    groups = _join_named_relations(groups, separator)
    named_texts = {
        span.text for group in groups if _is_named_relation(group) for span in _headings(group)
    }
    listed = {step for trail in trails for step in trail}
    for group in groups:
        if group.fact or group.name in (_NAMED, *_HIERARCHY):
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
    return group.name == _NAMED and not group.fact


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
