"""The check for references that lead to a missing or deleted heading, or rely on a missing 664.

A work leads to its author too, and a subordinate body to its parent.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

from xrefgen.checks.messages import ERROR, WARNING, counted, fault_in, quoted, record_name
from xrefgen.filing import keys
from xrefgen.filing.conflicts import KINDS_IN_NAME_FILE
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import CheckQueries, MissingParent, TargetCounts, Tracing
from xrefgen.tracing.codes import KIND_BY_TAG_ENDING
from xrefgen.tracing.complex_references import gives_examples
from xrefgen.tracing.models import SUBDIVISION

CODES = ("blind-reference", "deleted-target", "missing-note", "unestablished-parent")

# A file is taken for part of a larger one when both this many and this share of the headings that
# it refers to are missing.
_PARTIAL_FILE_COUNT = 5
_PARTIAL_FILE_SHARE = 0.25
_PARTIAL_FILE_ADVICE = (
    "This looks like part of a larger file:"
    " check it together with the rest, or give --whole-file to list them all."
)

_GENERAL_REFERENCE_TAGS = ("260", "360", "305", "310")


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each reference that leads nowhere.

    In what looks like part of a larger file, one warning stands for all the missing headings.
    """
    target_counts = store.count_targets(_PARTIAL_FILE_SHARE)  # `missing_targets` relies on this
    is_partial = _looks_partial(target_counts) and not settings.whole_file
    yield from _missing_target_faults(store, is_partial)
    yield from _missing_parent_faults(store, is_partial, settings)
    for tracing in store.outdated_tracings() if store.first_draft < math.inf else ():
        message = (
            f"{tracing.tag} {quoted(tracing.key)} has the $0 of {quoted(tracing.linked_key)}."
            " Use that heading, or correct the $0."
        )
        yield fault_in(tracing, "outdated-tracing", WARNING, message)
    for tracing in store.tracings_without_664():
        message = (
            f'{tracing.tag} has $w/3 "b" but no record for {quoted(tracing.key)} has a 664, so'
            " this reference is never shown. Add the reference record, or remove the code."
        )
        yield fault_in(tracing, "missing-note", WARNING if is_partial else ERROR, message)


def _missing_target_faults(store: CheckQueries, is_partial: bool) -> Iterator[Fault]:
    first_unlisted = None
    unlisted_count = 0
    for tracing in store.missing_targets():
        if tracing.other_id is not None:
            yield _deleted_target(tracing)
        elif _is_only_an_example(store, tracing):
            continue
        elif established := store.records_with_variant(
            tracing.record_seq, keys.kind_of(tracing.key), tracing.matching_form
        ):
            message = f"{tracing.tag} {quoted(tracing.key)} {_is_variant_of(established)}"
            yield fault_in(tracing, "blind-reference", ERROR, message)
        elif is_partial:
            first_unlisted = first_unlisted or tracing
            unlisted_count += 1
        else:
            yield _blind_reference(store, tracing)
    if first_unlisted:
        yield _partial_file_warning(first_unlisted, other_count=unlisted_count - 1)


def _missing_parent_faults(
    store: CheckQueries, is_partial: bool, settings: Settings
) -> Iterator[Fault]:
    parents, counts = store.missing_parents()
    is_partial = is_partial or (_looks_partial(counts) and not settings.whole_file)
    unlisted = []
    for parent in parents:
        start = f'It is entered under "{parent.text}", which'
        variants = store.records_with_variant(parent.record_seq, parent.kind, parent.matching_form)
        if variants:
            yield _parent_fault(parent, f"{start} {_is_variant_of(variants)}")
        elif is_partial:
            unlisted.append(parent)
        else:
            yield _parent_fault(parent, f"{start} is not established. Establish it, or correct it.")
    if unlisted:
        message = f'It is entered under "{unlisted[0].text}", which is not established here'
        if others := len(unlisted) - 1:
            message += f", nor are the parents or authors of {counted(others, 'other heading')}"
        yield _parent_fault(unlisted[0], f"{message}. {_PARTIAL_FILE_ADVICE}")


def _parent_fault(parent: MissingParent, message: str) -> Fault:
    return Fault(
        code="unestablished-parent",
        severity=WARNING,
        tag="",
        message=message,
        record_seq=parent.record_seq,
    )


def _is_variant_of(established: list[keys.Key]) -> str:
    return f"is not established, but is a variant. Use {' or '.join(map(quoted, established))}."


def _deleted_target(tracing: Tracing) -> Fault:
    message = (
        f"{tracing.tag} {quoted(tracing.key)} has been deleted ({record_name(tracing.other_id)})."
        " Use its replacement, or remove it."
    )
    return fault_in(tracing, "deleted-target", ERROR, message)


def _blind_reference(store: CheckQueries, tracing: Tracing) -> Fault:
    problem = f"is not an established heading. Establish it, or correct the {tracing.tag}."
    is_name = tracing.tag.startswith("5") and keys.kind_of(tracing.key) in KINDS_IN_NAME_FILE
    if is_name and (kind := store.kind_in_name_file(tracing)):
        ending = next(ending for ending, each in KIND_BY_TAG_ENDING.items() if each == kind)
        problem = f"is established as a 1{ending}. Make it a 5{ending}."
    message = f"{tracing.tag} {quoted(tracing.key)} {problem}"
    return fault_in(tracing, "blind-reference", ERROR, message)


def _partial_file_warning(first: Tracing, other_count: int) -> Fault:
    """Return the one warning that stands for every blind reference of a partial file."""
    message = f"{first.tag} {quoted(first.key)} is not established here"
    if other_count:
        message += f", nor are the headings of {counted(other_count, 'other reference')}"
    return fault_in(first, "blind-reference", WARNING, f"{message}. {_PARTIAL_FILE_ADVICE}")


def _looks_partial(counts: TargetCounts) -> bool:
    """Return whether so many targets are missing that the input seems part of a larger file."""
    all_are_missing = counts.missing == counts.headings
    if counts.records == 1 or (counts.records >= _PARTIAL_FILE_COUNT and all_are_missing):
        return True
    return counts.missing >= max(_PARTIAL_FILE_COUNT, counts.headings * _PARTIAL_FILE_SHARE)


def _is_only_an_example(store: CheckQueries, tracing: Tracing) -> bool:
    """Return whether a general reference names the heading as an example, needing no record."""
    if tracing.tag not in _GENERAL_REFERENCE_TAGS:
        return False
    text = keys.text_of(tracing.key)
    if "[" in text or SUBDIVISION in text:
        return True
    return _note_gives_examples(store, tracing.record_seq, tracing.field)


@lru_cache(maxsize=1)  # the headings of one note come one after another
def _note_gives_examples(store: CheckQueries, record_number: int, field_number: int) -> bool:
    return gives_examples(store.complex_reference(record_number, field_number).parts)
