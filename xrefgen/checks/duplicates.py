"""The check for a heading or tracing that repeats another, in its record or its vocabulary."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, WARNING, fault_in, quoted, record_name
from xrefgen.filing.normalise import subfield_codes
from xrefgen.reading.record import Record, Subfield, subfields
from xrefgen.settings import Settings
from xrefgen.store.build.row_types import Fault
from xrefgen.store.read.check_queries import CheckQueries
from xrefgen.tracing.models import Authority, Heading, Reference, plain_text

CODES = ("duplicate-heading", "variant-conflict", "duplicate-tracing", "self-reference")

# The subfields that can make two tracings of one text mean different things.
_DISTINGUISHING_SUBFIELDS = "wi04579"


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each tracing that has the tag, text and coding of an earlier one."""
    earlier_by_tag_and_text: dict[tuple[str, str], list[Reference]] = {}
    for reference in authority.references:
        if reference.details.parts or reference.hidden == "empty" or reference.tag == "880":
            continue
        text = _traced_heading(reference).text
        # Variants that differ only by an accent are wanted, so this compares less than NACO does.
        compared_text = text.casefold().rstrip(".,")
        earlier = earlier_by_tag_and_text.setdefault((reference.tag, compared_text), [])
        if earlier and _is_coded_like_any(record, reference, earlier):
            message = f'{reference.tag} "{plain_text(text)}" is traced twice. Remove one.'
            yield Fault(
                code="duplicate-tracing", severity=WARNING, tag=reference.tag, message=message
            )
        earlier.append(reference)


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    if not {"duplicate-heading", "variant-conflict"}.issubset(settings.ignore):
        yield from _conflicts(store)
    if "self-reference" not in settings.ignore:
        yield from _self_references(store)


def _conflicts(store: CheckQueries) -> Iterator[Fault]:
    """Yield a fault for each heading or variant that another record establishes."""
    for heading in store.duplicate_headings():
        message = (
            f"{quoted(heading.key)} is also established by {record_name(heading.other_id)}."
            " Merge the records, or qualify one heading."
        )
        yield fault_in(heading, "duplicate-heading", ERROR, message)
    for variant in store.established_variants():
        see_also_tag = "5" + variant.tag[1:] if variant.tag.startswith("4") else "5XX"
        message = (
            f"{variant.tag} {quoted(variant.key)} is the established heading of"
            f" {record_name(variant.other_id)}. Qualify the variant, or make it a {see_also_tag}."
        )
        yield fault_in(variant, "variant-conflict", ERROR, message)


def _self_references(store: CheckQueries) -> Iterator[Fault]:
    for tracing in store.variants_like_their_heading():
        message = (
            f"{tracing.tag} {quoted(tracing.key)} is the same as the record's own heading, apart"
            ' from case, accents or punctuation. Remove it, or hide it with $w "nnna".'
        )
        yield fault_in(tracing, "self-reference", WARNING, message)
    for tracing in store.tracings_of_own_heading():
        message = (
            f"{tracing.tag} {quoted(tracing.key)} is the record's own heading."
            " Trace the heading meant, or remove it."
        )
        yield fault_in(tracing, "self-reference", ERROR, message)
    for tracing in store.tracings_citing_own_record():
        message = (
            f"{tracing.tag} leads to the record's own heading, {quoted(tracing.key)}."
            " Correct its $0, or remove it."
        )
        yield fault_in(tracing, "self-reference", ERROR, message)


def _traced_heading(reference: Reference) -> Heading:
    """Return the end of a simple reference that is not the record's own heading."""
    return reference.targets[0] if reference.outward else reference.source


def _is_coded_like_any(record: Record, reference: Reference, others: list[Reference]) -> bool:
    """Return whether one of the other references, from a different field, has the same coding."""
    coding = _coding(record, reference)
    return any(
        other.field != reference.field and _coding(record, other) == coding for other in others
    )


def _coding(record: Record, reference: Reference) -> tuple[str, list[Subfield]]:
    """Return the subfield codes of a traced heading, and its field's distinguishing subfields."""
    _, data = record.fields[reference.field]
    distinguishing = [
        (code, value) for code, value in subfields(data) if code in _DISTINGUISHING_SUBFIELDS
    ]
    return subfield_codes(_traced_heading(reference).parts), distinguishing
