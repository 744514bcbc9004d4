"""Each record's references, in the order of the record: what `show` displays."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from xrefgen.language.wording import Wording
from xrefgen.tracing.models import ESTABLISHED, HEADING, SEE_ALSO, Authority, Reference
from xrefgen.views.references import (
    ReferenceView,
    Span,
    has_text,
    make_reference_view,
    note_spans,
    reference_object,
)


class SourceView(NamedTuple):
    """A heading referred from, with what one record says under it."""

    heading: str
    variant: bool
    references: list[ReferenceView]
    fields: list[int]  # for each reference, the position in the record of the field that makes it


class RecordView(NamedTuple):
    heading: str
    id: str
    entries: list[SourceView]


def reference_view(reference: Reference, wording: Wording) -> ReferenceView:
    """Return the view of a reference that comes straight from a record, and so has no links."""
    details = reference.details
    if details.parts:
        body = note_spans(details, links=iter(()), wording=wording)
    else:
        body = [
            Span(role=HEADING, text=wording.with_separators(target.text))
            for target in reference.targets
            if target.text
        ]
    return make_reference_view(
        type=reference.type,
        relation=reference.relation,
        pattern=wording.pattern(reference.type, reference.relation, details),
        body=body,
        is_complex=has_text(details),
    )


def record_view(authority: Authority, wording: Wording) -> RecordView:
    wording = wording.for_record_language(authority.language)
    sources: dict[tuple[str, bool], SourceView] = {}
    for reference in authority.references:
        if reference.hidden:
            continue
        heading = wording.with_separators(reference.source.text)
        if reference.outward:
            is_variant = authority.status != ESTABLISHED
        else:
            is_variant = reference.type != SEE_ALSO
        source = sources.setdefault(
            (heading, is_variant),
            SourceView(heading=heading, variant=is_variant, references=[], fields=[]),
        )
        source.references.append(reference_view(reference, wording))
        source.fields.append(reference.field)
    return RecordView(
        heading=wording.with_separators(authority.heading.text),
        id=authority.id,
        entries=list(sources.values()),
    )


def reference_objects(
    authority: Authority, wording: Wording, hidden: bool
) -> Iterable[dict[str, Any]]:
    wording = wording.for_record_language(authority.language)
    for reference in authority.references:
        if reference.hidden and not hidden:
            continue
        yield {
            "from": wording.with_separators(reference.source.text),
            **reference_object(reference_view(reference, wording)),
            "record": authority.id or None,
            "tag": reference.tag,
            "displayed": not reference.hidden,
            "reason": reference.hidden,
        }
