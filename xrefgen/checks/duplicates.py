"""The check for a heading or tracing that repeats another, in its record or its vocabulary."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, WARNING, fault_in, quoted, record_name
from xrefgen.filing.normalise import matching_form, subfield_codes
from xrefgen.reading.record import Record, Subfield, subfields
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import CheckQueries
from xrefgen.tracing.codes import NAMES_VOCABULARY
from xrefgen.tracing.models import SEE, Authority, Heading, Reference, plain_text
from xrefgen.tracing.unicode_scripts import script_of

CODES = ("duplicate-heading", "variant-conflict", "duplicate-tracing", "self-reference")

# The subfields that can make two tracings of one text mean different things.
_DISTINGUISHING_SUBFIELDS = "wi04579"


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each tracing that has the tag, text and coding of an earlier one."""
    follows_naco = authority.vocabulary == NAMES_VOCABULARY and authority.language in ("", "eng")
    earlier_by_tag_and_text: dict[tuple[str, str], list[Reference]] = {}
    for reference in authority.references:
        if reference.details.parts or reference.hidden == "empty" or reference.tag == "880":
            continue
        traced = _traced_heading(reference)
        # Outside NACO, variants that differ only by an accent are wanted.
        is_naco = follows_naco and reference.type == SEE and script_of(traced.text) == "Latn"
        compared = matching_form(traced.parts) if is_naco else traced.text.lower().rstrip(".,")
        earlier = earlier_by_tag_and_text.setdefault((reference.tag, compared), [])
        if alike := _coded_like(record, reference, earlier):
            other = _traced_heading(alike).text
            problem = (
                f'normalises like "{plain_text(other)}"'
                if is_naco and other != traced.text
                else "is traced twice"
            )
            message = f'{reference.tag} "{plain_text(traced.text)}" {problem}. Remove one.'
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
            " from case, accents or punctuation. Remove it."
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


def _coded_like(record: Record, reference: Reference, others: list[Reference]) -> Reference | None:
    """Return the first of the other references, from a different field, with the same coding."""
    for other in others:
        if other.field != reference.field and _coding(record, other) == _coding(record, reference):
            return other
    return None


def _coding(record: Record, reference: Reference) -> tuple[str, list[Subfield]]:
    """Return the subfield codes of a traced heading, and its field's distinguishing subfields."""
    _, data = record.fields[reference.field]
    distinguishing = [
        (code, value) for code, value in subfields(data) if code in _DISTINGUISHING_SUBFIELDS
    ]
    return subfield_codes(_traced_heading(reference).parts), distinguishing
