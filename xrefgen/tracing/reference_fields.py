"""Find the fields of a record that make references, and pass each to its reader.

Tracings go to `simple_references`, and reference notes to `complex_references`. An 880, a 7XX or
another form of the heading is first restated as the field that it counts as.
"""

from xrefgen.marc.record import DELIMITER, Field, Record, field_data, subfield, subfields
from xrefgen.tracing import codes, equivalents
from xrefgen.tracing.complex_references import REFERENCE_NOTES, read_reference_note
from xrefgen.tracing.main_heading import KIND_BY_HEADING_TAG, MainHeading
from xrefgen.tracing.models import Reference
from xrefgen.tracing.record_context import RecordContext
from xrefgen.tracing.simple_references import read_tracing

_KIND_BY_TRACING_TAG = {
    block + ending: kind for block in "45" for ending, kind in codes.KIND_BY_TAG_ENDING.items()
}
# The fields besides tracings that may make a reference.
_OTHER_TAGS = frozenset({*REFERENCE_NOTES, *equivalents.KIND_BY_TAG, "880"})


def read_references(
    record: Record, fields: list[Field], main: MainHeading, context: RecordContext
) -> list[Reference]:
    """Return all the references that a record makes, in the order of its fields.

    `fields` are the record's own, restated one for one as plain MARC 21.
    """
    kind_by_tag = _tracing_kinds(main.tag)
    references: list[Reference] = []
    linked_tracings = None  # found when the first 880 needs them
    for position, (tag, data) in enumerate(fields):
        if main.other_forms and (tag, data) in main.other_forms:
            tag = "4" + main.tag[1:]  # readers of that script need leading to the heading
        elif tag not in kind_by_tag and tag not in _OTHER_TAGS:
            continue
        elif tag == "880":
            if linked_tracings is None:
                linked_tracings = _tracings_by_link(fields)
            tag, data = _restate_880(data, linked_tracings)
        if context.settings.equivalents and _is_same_concept(tag, data, context):
            tag, data = _restate_as_variant(tag, data)

        recorded_tag, _ = record.fields[position]
        if tag in kind_by_tag:
            references += read_tracing(
                main.heading,
                tag,
                data,
                context,
                kind=kind_by_tag[tag],
                recorded_tag=recorded_tag,
                position=position,
            )
        elif tag in REFERENCE_NOTES:
            references.append(
                read_reference_note(
                    main.heading, tag, data, context, recorded_tag=recorded_tag, position=position
                )
            )
    return references


def _tracing_kinds(heading_tag: str) -> dict[str, str]:
    """Return the tags that are tracings under this 1XX, each with its kind of heading."""
    if heading_tag in KIND_BY_HEADING_TAG:
        return _KIND_BY_TRACING_TAG
    ending = heading_tag[1:]  # of a thesaurus that is recorded in local tags
    return _KIND_BY_TRACING_TAG | {"4" + ending: "topic", "5" + ending: "topic"}


def _is_same_concept(tag: str, data: str, context: RecordContext) -> bool:
    """Return whether the field is a 7XX that names the same thing as the record's heading."""
    if tag not in equivalents.KIND_BY_TAG:
        return False
    equivalent = equivalents.read_equivalent(tag, data, context.is_punctuated)
    return equivalent is not None and equivalent.is_same_concept


def _restate_as_variant(tag: str, data: str) -> Field:
    """Return a 7XX as a 4XX, without the subfields that code its relationship."""
    kept = [(code, value) for code, value in subfields(data) if code not in "wi4"]
    return "4" + tag[1:], field_data("", kept)


def _tracings_by_link(fields: list[Field]) -> dict[str, str]:
    """Return the data of each tracing that has an 880, by the `$6` that the 880 will have."""
    return {
        tag + link[3:]: data
        for tag, data in fields
        if tag[:1] in ("4", "5") and (link := _link(data))
    }


def _link(data: str) -> str:
    """Return the tag and occurrence number in `$6`, such as "400-02"."""
    return subfield(data, "6").partition("/")[0].strip()


def _restate_880(data: str, linked_tracings: dict[str, str]) -> Field:
    """Return an 880 as the field it stands for, with that field's `$w` and `$i` if it has none."""
    link = _link(data)
    tracing = linked_tracings.get(link, "")
    for code in "wi":
        if not subfield(data, code) and (value := subfield(tracing, code)):
            data += f"{DELIMITER}{code}{value}"
    return link[:3], data
