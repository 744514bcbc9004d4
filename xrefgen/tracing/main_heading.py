"""Choose a record's own heading from its 1XX fields.

One heading may be given in several scripts or languages, in parallel 1XX fields or linked 880s.
One of those forms becomes the heading, and references lead to it from the others.
"""

from msgspec import Struct

from xrefgen.marc.record import Field, subfield
from xrefgen.tracing import codes
from xrefgen.tracing.headings import heading_from_field, linked_tag
from xrefgen.tracing.models import NO_HEADING, Heading
from xrefgen.tracing.record_context import RecordContext
from xrefgen.tracing.unicode_scripts import is_written_in, script_of

KIND_BY_HEADING_TAG = {"1" + ending: kind for ending, kind in codes.KIND_BY_TAG_ENDING.items()}
_EMPTY_FIELD = ("150", "")  # stands in for the 1XX of a record that has none


class MainHeading(Struct, frozen=True, kw_only=True):
    """A record's own heading, with its other forms."""

    heading: Heading  # NO_HEADING if the record has none
    field: Field  # that gave the heading: a 1XX, or an 880 in the preferred script
    tag: str  # of the first 1XX
    kind: str  # of heading that the tag stands for
    other_forms: dict[Field, Heading]  # the heading in other scripts and languages
    heading_count: int  # of 1XX fields that are not among the other forms


def find_heading_fields(fields: list[Field]) -> list[Field]:
    """Return the 1XX fields. A local tag counts only where the record has no standard one."""
    standard = [(tag, data) for tag, data in fields if tag in KIND_BY_HEADING_TAG]
    return standard or [(tag, data) for tag, data in fields if tag[:1] == "1" and tag.isdigit()]


def read_main_heading(
    heading_fields: list[Field], fields: list[Field], context: RecordContext, has_880: bool
) -> MainHeading:
    """Return the heading in the first 1XX, or its form in the script that the settings prefer."""
    field = heading_fields[0] if heading_fields else _EMPTY_FIELD
    tag, data = field
    kind = KIND_BY_HEADING_TAG.get(tag, "topic")
    heading = heading_from_field(kind, data, context.is_punctuated)
    forms: dict[Field, Heading] = {}
    if not heading.text:
        heading = NO_HEADING
    elif len(heading_fields) > 1 or has_880:
        forms = _all_forms(heading_fields, fields, kind, context)
        field = _preferred_field(forms, context.settings.prefer_script)
        heading = forms.pop(field)
        heading_fields = [other for other in heading_fields if other not in forms]
    return MainHeading(
        heading=heading,
        field=field,
        tag=tag,
        kind=kind,
        other_forms=forms,
        heading_count=len(heading_fields),
    )


def _all_forms(
    heading_fields: list[Field], fields: list[Field], kind: str, context: RecordContext
) -> dict[Field, Heading]:
    """Return every form of the heading by its field, beginning with the first 1XX."""
    first_field = heading_fields[0]
    heading_tag, _ = first_field
    forms = {
        (tag, data): heading_from_field(kind, data, context.is_punctuated)
        for tag, data in heading_fields
    }
    # Several 1XX are one heading if they share a tag, and each has its own script or language.
    distinct = {(script_of(form.text), _language_labels(data)) for (_, data), form in forms.items()}
    are_parallel = context.dialect.repeats_heading or len(distinct) == len(heading_fields)
    if not are_parallel or any(tag != heading_tag for tag, _ in heading_fields):
        forms = {first_field: forms[first_field]}
    for tag, data in fields:
        if tag == "880" and linked_tag(data) == heading_tag:
            forms[tag, data] = heading_from_field(kind, data, context.is_punctuated)
    return {field: form for field, form in forms.items() if form.text}


def _language_labels(data: str) -> tuple[str, ...]:
    """Return what `$9` and `$7` say of a field's script or language.

    A number there is no label but a link, as Koha writes one.
    """
    values = [subfield(data, code).strip() for code in "97"]
    return tuple(value for value in values if not value.isdigit())


def _preferred_field(forms: dict[Field, Heading], script: str | None) -> Field:
    """Return the field of the first form in this script, or else of the first form of all."""
    for field, form in forms.items():
        if script and is_written_in(form.text, script):
            return field
    return next(iter(forms))
