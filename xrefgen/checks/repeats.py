"""Tracings that repeat their record's heading, or each other."""

from collections.abc import Iterator

from xrefgen.checks.fault import ERROR, WARNING, quoted
from xrefgen.filing.normalise import coding_of, matching_form
from xrefgen.marc.record import Record, subfields
from xrefgen.settings import Settings
from xrefgen.store.inspection import Fault, Inspection
from xrefgen.tracing.model import SEE, Authority, plain

CODES = ("duplicate-tracing", "self-reference")

_CODING = "wi0459"  # the subfields that can make two tracings of one text mean different things


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    own = authority.heading
    own_form = matching_form(own.parts)
    seen: dict[object, int] = {}
    for reference in authority.references:
        if reference.gloss.parts or reference.hidden == "empty" or reference.tag == "880":
            continue
        tag, traced = reference.tag, reference.targets[0] if reference.outward else reference.source
        name = f'{tag} "{plain(traced.text)}"'
        # Variants that differ only by an accent are wanted, so this compares less than NACO does.
        coding = [s for s in subfields(record.fields[reference.field][1]) if s[0] in _CODING]
        sense = (tag, traced.text.casefold().rstrip(".,"), coding_of(traced.parts), *coding)
        if seen.setdefault(sense, reference.field) != reference.field:
            yield Fault("duplicate-tracing", WARNING, tag, f"{name} is traced twice. Remove one.")
        if reference.hidden or traced.kind != own.kind or matching_form(traced.parts) != own_form:
            continue
        if reference.type == SEE and coding_of(traced.parts) != coding_of(own.parts):
            continue
        if reference.type != SEE and not traced.identifiers:  # a $0 may mean a namesake
            message = f"{name} is the record's own heading. Trace the heading meant, or remove it."
            yield Fault("self-reference", ERROR, tag, message)
        elif reference.type == SEE:
            message = (
                f"{name} is the same as the record's own heading, apart from case, accents or"
                ' punctuation. Remove it, or hide it with $w "nnna".'
            )
            yield Fault("self-reference", WARNING, tag, message)


def in_store(store: Inspection, settings: Settings) -> Iterator[Fault]:
    for found in store.citing_themselves():
        cause = f"{found.tag} leads to the record's own heading, {quoted(found.key)}."
        advice = "Mend its $0, or remove it."
        yield Fault("self-reference", ERROR, found.tag, f"{cause} {advice}", found.n)
