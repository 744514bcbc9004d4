"""The order of the references within an entry, and the redundant ones that are left out."""

from xrefgen.store.models import VARIANT, IndexedReference
from xrefgen.tracing.models import NOTE, SEE, SEE_ALSO

_TYPE_ORDER = (SEE, VARIANT, SEE_ALSO, NOTE)
_RELATION_ORDER = (
    "instruction",
    "earlier",
    "later",
    "later_form",
    "full_form",
    "parent_body",
    "subordinate_body",
    "labelled",
    "musical_composition",
    "local",
    "broader",
    "",  # no stated relation
    "narrower",
)


def in_display_order(references: list[IndexedReference]) -> list[IndexedReference]:
    """Sort references, without repeats or reciprocals that the entry has in better words."""
    if len(references) <= 1:
        return references
    ordered = sorted(
        set(references),
        key=lambda reference: (
            _TYPE_ORDER.index(reference.type),
            _RELATION_ORDER.index(reference.relation),
            reference.details.order,  # complex references come last, as they were recorded
            reference.targets,
            reference.details,
        ),
    )
    return _without_redundant_reciprocals(ordered)


def _without_redundant_reciprocals(references: list[IndexedReference]) -> list[IndexedReference]:
    """Drop each reference that we supplied, where another to the same heading says as much."""
    recorded_labels = set()
    labelled_targets = set()
    targets_with_relation = set()
    for reference in references:
        details = reference.details
        if not details.is_supplied_label:
            recorded_labels.add((reference.targets, details.label))
        if details.label and not details.is_fallback_reciprocal:
            labelled_targets.add(reference.targets)
        if reference.relation and reference.type == SEE_ALSO:
            targets_with_relation.add(reference.targets)

    def is_redundant(reference: IndexedReference) -> bool:
        details = reference.details
        if details.is_fallback_reciprocal:
            return reference.targets in labelled_targets
        if reference.type != SEE_ALSO or not details.is_supplied_label:
            return False
        if reference.relation:
            return (reference.targets, details.label) in recorded_labels
        return reference.targets in targets_with_relation

    return [reference for reference in references if not is_redundant(reference)]
