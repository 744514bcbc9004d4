"""Each record's references, in the order of the record: what `show` displays."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from xrefgen.language.wording import Wording
from xrefgen.tracing.models import ESTABLISHED, HEADING, SEE_ALSO, Authority, Reference
from xrefgen.views.references import (
    ReferenceView,
    Span,
    has_text,
    note_spans,
    reference_object,
    worded,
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
    details = reference.details
    if details.parts:
        body = note_spans(details, iter(()), wording)
    else:
        body = [Span(HEADING, wording.subdivided(to.text)) for to in reference.targets if to.text]
    pattern = wording.pattern(reference.type, reference.relation, details)
    return worded(reference.type, reference.relation, pattern, body, has_text(details))


def displayed(authority: Authority) -> list[Reference]:
    return [reference for reference in authority.references if not reference.hidden]


def record_view(authority: Authority, wording: Wording) -> RecordView:
    wording = wording.of_record(authority.language)
    sources: dict[tuple[str, bool], SourceView] = {}
    for reference in displayed(authority):
        established = authority.status == ESTABLISHED
        in_use = established if reference.outward else reference.type == SEE_ALSO
        heading = wording.subdivided(reference.source.text)
        source = sources.setdefault((heading, in_use), SourceView(heading, not in_use, [], []))
        source.references.append(reference_view(reference, wording))
        source.fields.append(reference.field)
    return RecordView(
        wording.subdivided(authority.heading.text), authority.id, list(sources.values())
    )


def reference_objects(
    authority: Authority, wording: Wording, hidden: bool
) -> Iterable[dict[str, Any]]:
    wording = wording.of_record(authority.language)
    for reference in authority.references if hidden else displayed(authority):
        yield {
            "from": wording.subdivided(reference.source.text),
            **reference_object(reference_view(reference, wording)),
            "record": authority.id or None,
            "tag": reference.tag,
            "displayed": not reference.hidden,
            "reason": reference.hidden,
        }
