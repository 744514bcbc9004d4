"""Tracings that repeat their record's heading, or each other."""

from collections.abc import Iterator

from xrefgen.checks.fault import ERROR, WARNING, quoted
from xrefgen.filing.normalise import matching_form
from xrefgen.marc.record import Record, Subfield, subfields
from xrefgen.settings import Settings
from xrefgen.store.inspection import Fault, Inspection, Located
from xrefgen.tracing.model import SEE, Authority, plain

CODES = ("duplicate-tracing", "self-reference")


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
        sense = (
            tag,
            traced.text.casefold().rstrip(".,"),
            _coding(record.fields[reference.field][1]),
        )
        if seen.setdefault(sense, reference.field) != reference.field:
            yield Fault("duplicate-tracing", WARNING, tag, f"{name} is traced twice. Remove one.")
        if reference.hidden or traced.kind != own.kind or matching_form(traced.parts) != own_form:
            continue
        if reference.type != SEE:
            if not traced.identifiers:  # a $0 may mean a namesake: `in_store` judges those
                message = (
                    f"{name} is the record's own heading. Trace the heading meant, or remove it."
                )
                yield Fault("self-reference", ERROR, tag, message)
        else:
            message = (
                f"{name} is the same as the record's own heading, apart from case, accents or"
                ' punctuation. Remove it, or hide it with $w "nnna".'
            )
            yield Fault("self-reference", WARNING, tag, message)


def _coding(data: str) -> tuple[Subfield, ...]:
    """What can make two tracings of the same text mean different things."""
    return tuple(part for part in subfields(data) if part[0] in "wi049")


def in_store(store: Inspection, settings: Settings) -> Iterator[Located]:
    for found in store.citing_themselves():
        message = f"{found.tag} leads to the record's own heading, {quoted(found.key)}."
        yield (
            found.n,
            Fault("self-reference", ERROR, found.tag, f"{message} Mend its $0, or remove it."),
        )
