"""Each record's references, in the order of the record: what `show` displays."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from xrefgen.language.wording import Wording
from xrefgen.tracing.model import (
    ESTABLISHED,
    HEADING,
    SEE_ALSO,
    Authority,
    Heading,
    Reference,
)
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


def shown(heading: Heading, wording: Wording) -> str:
    return wording.subdivided(heading.text)


def reference_view(reference: Reference, wording: Wording) -> ReferenceView:
    gloss = reference.gloss
    if gloss.parts:
        body = note_spans(gloss, iter(()), wording)
    else:
        body = [
            Span(HEADING, shown(target, wording)) for target in reference.targets if target.text
        ]
    pattern = wording.pattern(reference.type, reference.relation, gloss)
    return worded(reference.type, reference.relation, pattern, body, has_text(gloss))


def displayed(authority: Authority) -> list[Reference]:
    return [reference for reference in authority.references if not reference.hidden]


def record_view(authority: Authority, wording: Wording) -> RecordView:
    wording = wording.of_record(authority.language)
    sources: dict[tuple[str, bool], SourceView] = {}
    for reference in displayed(authority):
        in_use = (
            authority.status == ESTABLISHED if reference.outward else reference.type == SEE_ALSO
        )
        heading = shown(reference.source, wording)
        source = sources.setdefault((heading, in_use), SourceView(heading, not in_use, [], []))
        source.references.append(reference_view(reference, wording))
        source.fields.append(reference.field)
    return RecordView(shown(authority.heading, wording), authority.id, list(sources.values()))


def reference_objects(
    authority: Authority, wording: Wording, hidden: bool
) -> Iterable[dict[str, Any]]:
    wording = wording.of_record(authority.language)
    for reference in authority.references if hidden else displayed(authority):
        yield {
            "from": shown(reference.source, wording),
            **reference_object(reference_view(reference, wording)),
            "record": authority.id or None,
            "tag": reference.tag,
            "displayed": not reference.hidden,
            "reason": reference.hidden,
        }
