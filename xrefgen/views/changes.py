"""What an update changed, as a bulletin lists it and as JSON has it."""

from typing import Any, NamedTuple

from xrefgen.filing.keys import Key
from xrefgen.store.models import VARIANT, Entry, IndexedReference
from xrefgen.store.read.changes import DELETED, NEW, RENAMED, Change, RecordReference
from xrefgen.tracing.codes import INVERSE
from xrefgen.tracing.models import NO_DETAILS, SEE
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.reference_groups import groups
from xrefgen.views.references import Group, reference_object


class Part(NamedTuple):
    name: str  # "added" or "removed"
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
    letter: str = ""


def change_view(change: Change, presenter: Presenter) -> ChangeView:
    kind, wording = change.kind, presenter.wording
    ties = {} if kind == DELETED else {"added": change.added, "removed": change.removed}
    parts = [
        Part(name, wording(f"changes.{name}") * (kind != NEW), _groups(change.key, some, presenter))
        for name, some in ties.items()
        if some
    ]
    return ChangeView(
        kind,
        presenter.text(change.key),
        change.id,
        wording(f"changes.{kind}") if kind in (NEW, RENAMED, DELETED) else "",
        presenter.text(change.was) if change.was and kind == RENAMED else "",
        list(map(presenter.text, change.replaced_by)),
        parts,
        change.titles,
        anchor(change.key),
    )


def _groups(key: Key, ties: list[RecordReference], presenter: Presenter) -> list[Group]:
    """As the thesaurus shows them under the record's own heading."""
    labelled = {tie.traced for tie in ties if tie.outward}
    seen: list[IndexedReference] = []
    for outward, reference, traced in ties:
        if outward:
            seen.append(reference)
        elif reference.type == SEE:
            seen.append(reference._replace(type=VARIANT))
        elif traced not in labelled or not reference.details.supplied:
            back = INVERSE.get(reference.relation, "")
            seen.append(reference._replace(relation=back, details=NO_DETAILS))
    return groups(Entry(key, seen, [], None), presenter, symbols=True)


def change_object(change: Change, presenter: Presenter) -> dict[str, Any]:
    def objects(ties: list[RecordReference], own: Key) -> list[dict[str, Any]]:
        return [
            {"from": presenter.text(own if outward else filed.targets[0]), **reference_object(view)}
            for outward, filed, _ in ties
            for view in presenter.references([filed if outward else filed._replace(targets=(own,))])
        ]

    return {
        "change": change.kind,
        "id": change.id or None,
        "heading": presenter.text(change.key),
        "was": presenter.text(change.was) if change.was and change.kind == RENAMED else None,
        "replaced_by": list(map(presenter.text, change.replaced_by)),
        "added": objects(change.added, change.key),
        "removed": objects(change.removed, change.was or change.key),
        "titles": change.titles,
    }
