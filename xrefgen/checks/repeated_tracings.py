"""Tracings that repeat their record's heading, or each other."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, WARNING, quoted
from xrefgen.filing.normalise import coding_of
from xrefgen.marc.record import Record, subfields
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import CheckQueries, Fault
from xrefgen.tracing.models import Authority, Reference, plain

CODES = ("duplicate-tracing", "self-reference")

_CODING = "wi0459"  # the subfields that can make two tracings of one text mean different things


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    seen: dict[tuple[str, str], list[Reference]] = {}
    for reference in authority.references:
        if reference.details.parts or reference.hidden == "empty" or reference.tag == "880":
            continue
        # Variants that differ only by an accent are wanted, so this compares less than NACO does.
        text = (reference.targets[0] if reference.outward else reference.source).text
        alike = seen.setdefault((reference.tag, text.casefold().rstrip(".,")), [])
        if alike and _repeats(record, reference, alike):
            message = f'{reference.tag} "{plain(text)}" is traced twice. Remove one.'
            yield Fault("duplicate-tracing", WARNING, reference.tag, message)
        alike.append(reference)


def _repeats(record: Record, reference: Reference, earlier: list[Reference]) -> bool:
    def coding(each: Reference) -> list[object]:
        traced = each.targets[0] if each.outward else each.source
        found = subfields(record.fields[each.field][1])
        return [coding_of(traced.parts), *(part for part in found if part[0] in _CODING)]

    own = coding(reference)
    return any(each.field != reference.field and coding(each) == own for each in earlier)


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    for found in store.variants_like_their_heading():
        message = (
            f"{found.tag} {quoted(found.key)} is the same as the record's own heading, apart from"
            ' case, accents or punctuation. Remove it, or hide it with $w "nnna".'
        )
        yield Fault("self-reference", WARNING, found.tag, message, found.n)
    for found in store.tracings_of_own_heading():
        cause = f"{found.tag} {quoted(found.key)} is the record's own heading."
        advice = "Trace the heading meant, or remove it."
        yield Fault("self-reference", ERROR, found.tag, f"{cause} {advice}", found.n)
    for found in store.tracings_citing_own_record():
        cause = f"{found.tag} leads to the record's own heading, {quoted(found.key)}."
        advice = "Mend its $0, or remove it."
        yield Fault("self-reference", ERROR, found.tag, f"{cause} {advice}", found.n)
