"""Interpret one record: find its heading, its status and its references.

`interpret` is the entry point of the tracing layer. Tracings go to `simple_references`, and
reference notes to `complex_references`. An 880, a 7XX or another form of the heading is first
restated as the field that it counts as.
"""

import re

from msgspec import Struct

from xrefgen.reading.record import (
    DELIMITER,
    OAI_TAG,
    DamagedRecord,
    Field,
    Record,
    field_data,
    subfield,
    subfields,
)
from xrefgen.settings import Settings
from xrefgen.tracing import codes, dialects, equivalents
from xrefgen.tracing.complex_references import REFERENCE_NOTES, read_reference_note
from xrefgen.tracing.dialects.marc21 import SHORTEST_008, Dialect
from xrefgen.tracing.dialects.unimarc import Unimarc, is_unimarc, unknown_heading_tag
from xrefgen.tracing.headings import heading_from_field, linked_tag
from xrefgen.tracing.living_persons import with_private_tracings_hidden
from xrefgen.tracing.models import AUXILIARY, NO_HEADING, Authority, Heading, Reference
from xrefgen.tracing.record_context import RecordContext, context_for
from xrefgen.tracing.simple_references import read_tracing
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.tracing.unicode_scripts import is_written_in, script_of

# Leader/06, for the MARC 21 formats other than authority.
_FORMAT_BY_RECORD_TYPE = {
    **dict.fromkeys("acdefgijkmoprt", "bibliographic"),
    **dict.fromkeys("uvxy", "holdings"),
    "w": "classification",
    "q": "community information",
}

# The other varieties of MARC, which are recognised only in order to say so.
UNSUPPORTED_MARC_VARIETIES = ("INTERMARC", "danMARC", "MAB", "unknown MARC")
_INTERMARC_CODES = re.compile(r"[ .0-9a-z]{10}")  # in the $w of a heading

_KIND_BY_HEADING_TAG = {"1" + ending: kind for ending, kind in codes.KIND_BY_TAG_ENDING.items()}
_EMPTY_FIELD = ("150", "")  # stands in for the 1XX of a record that has none

_KIND_BY_TRACING_TAG = {
    block + ending: kind for block in "45" for ending, kind in codes.KIND_BY_TAG_ENDING.items()
}
# The fields besides tracings that may make a reference.
_OTHER_REFERENCE_TAGS = frozenset({*REFERENCE_NOTES, *equivalents.KIND_BY_TAG, "880"})


class OtherRecord(Exception):
    """A sound record that is not an authority record we can read. The message names its kind."""


class NoHeading(DamagedRecord):
    """A record with nothing to refer to or from."""


class _MainHeading(Struct, frozen=True, kw_only=True):
    """A record's own heading, which parallel 1XX or 880s may give in several scripts or languages.

    One of those forms becomes the heading, and references lead to it from the others.
    """

    heading: Heading  # NO_HEADING if the record has none
    field: Field  # that gave the heading: a 1XX, or an 880 in the preferred script
    tag: str  # of the first 1XX
    kind: str  # of heading that the tag stands for
    other_forms: dict[Field, Heading]  # the heading in other scripts and languages
    heading_count: int  # of 1XX fields that are not among the other forms


def interpret(
    record: Record, settings: Settings, contexts: dict[object, RecordContext] | None = None
) -> Authority:
    """Return the record's heading, status and references, with any local terms applied.

    Raises `OtherRecord` or `DamagedRecord` for a record that has no heading to interpret.
    To interpret many records with the same settings, pass each call the same `contexts`.
    """
    first_by_tag = dict(reversed(record.fields))
    if record.leader[6] != "z" or len(first_by_tag.get("008", "")) < SHORTEST_008:
        _require_authority_record(record.leader, first_by_tag, settings.profile)
    dialect = dialects.choose_dialect(record, first_by_tag, settings.profile)
    fields = dialect.restate(record.fields)
    coded_data = dialect.coded_data(record.leader, first_by_tag)
    context = context_for(coded_data, dialect, settings, contexts)
    control_number = clean_text(first_by_tag.get("001", ""))

    is_auxiliary = dialect.is_auxiliary(record)
    heading_fields = [] if is_auxiliary else _find_heading_fields(fields)
    main = _read_main_heading(heading_fields, fields, context, has_880="880" in first_by_tag)
    if not main.heading.text and not is_auxiliary:
        # An update file may delete a record by its number alone.
        is_deletion = context.is_deleted and (control_number or OAI_TAG in first_by_tag)
        if not is_deletion:
            raise NoHeading(_no_heading_message(record, fields, heading_fields, dialect))

    authority = Authority(
        heading=main.heading,
        references=[] if is_auxiliary else _read_references(record, fields, main, context),
        id=control_number,
        organisation=context.organisation,
        agency=context.agency,
        timestamp=clean_text(first_by_tag.get("005", "")),
        status=AUXILIARY if is_auxiliary else context.status(fields),
        vocabulary=context.vocabulary_by_kind[main.kind],
        language=context.language,
        dialect=dialect.name,
        heading_count=main.heading_count,
        fields=fields,
        parallel_headings=tuple(main.other_forms.values()),
        heading_field=main.field,
        applied_terms=(),
    )
    if main.kind == "person":
        authority = with_private_tracings_hidden(authority, settings)
    if context.term_replacer and main.heading.text:
        return context.term_replacer.apply(authority, _recorded_tag(record, fields, main.field))
    return authority


def _recorded_tag(record: Record, fields: list[Field], field: Field) -> str:
    """Return the tag that one of the restated `fields` has in the record itself."""
    tag, _ = record.fields[fields.index(field)]
    return tag


def _no_heading_message(
    record: Record, fields: list[Field], heading_fields: list[Field], dialect: Dialect
) -> str:
    if heading_fields:
        return f"its {_recorded_tag(record, fields, heading_fields[0])} has no text"
    if dialect.name == Unimarc.name and (unknown_tag := unknown_heading_tag(record)):
        return f"its {unknown_tag} is not a kind of heading that xrefgen knows"
    if any(tag in equivalents.KIND_BY_TAG for tag, _ in fields):
        return dialect.in_own_terms(
            "it has only 7XX headings, as a cluster from VIAF has, and no 1XX"
        )
    return dialect.in_own_terms("it has no 1XX heading")


def _require_authority_record(
    leader: str, first_by_tag: dict[str, str], profile: str | None
) -> None:
    record_type = leader[6]
    if is_unimarc(record_type, first_by_tag) or (profile == Unimarc.name and record_type in "xyz "):
        return
    if variety := _unsupported_variety(leader, first_by_tag):
        raise OtherRecord(variety)
    if record_type in _FORMAT_BY_RECORD_TYPE:
        raise OtherRecord(_FORMAT_BY_RECORD_TYPE[record_type])
    if record_type != "z" and "245" in first_by_tag:
        raise OtherRecord("bibliographic")


def _unsupported_variety(leader: str, first_by_tag: dict[str, str]) -> str:
    record_type = leader[6]
    control_number = first_by_tag.get("001", "")
    headings = [data for tag, data in first_by_tag.items() if tag[:1] == "1"]
    if any(_INTERMARC_CODES.fullmatch(subfield(data, "w")) for data in headings):
        return "INTERMARC"
    is_marc21_type = record_type == "z" or record_type in _FORMAT_BY_RECORD_TYPE
    if control_number.startswith("FRBNF") and not is_marc21_type:
        return "INTERMARC"
    if DELIMITER in control_number or re.match(r"00 ?\*a", control_number):
        return "danMARC"  # whose 001 has subfields
    if leader[6:10] == "M2.0":
        return "MAB"
    if record_type.isdigit() and leader[5].isalpha():
        return "unknown MARC"
    return ""


def _find_heading_fields(fields: list[Field]) -> list[Field]:
    """Return the 1XX fields. A local tag counts only where the record has no standard one."""
    standard = [(tag, data) for tag, data in fields if tag in _KIND_BY_HEADING_TAG]
    return standard or [(tag, data) for tag, data in fields if tag[:1] == "1" and tag.isdigit()]


def _read_main_heading(
    heading_fields: list[Field], fields: list[Field], context: RecordContext, has_880: bool
) -> _MainHeading:
    """Return the heading in the first 1XX, or its form in the script that the settings prefer."""
    field = heading_fields[0] if heading_fields else _EMPTY_FIELD
    tag, data = field
    kind = _KIND_BY_HEADING_TAG.get(tag, "topic")
    heading = heading_from_field(kind, data, context.is_punctuated)
    forms: dict[Field, Heading] = {}
    if not heading.text:
        heading = NO_HEADING
    elif len(heading_fields) > 1 or has_880:
        forms = _all_forms(heading_fields, fields, kind, context)
        field = _preferred_field(forms, context.settings.prefer_script)
        heading = forms.pop(field)
        heading_fields = [other for other in heading_fields if other not in forms]
    return _MainHeading(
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


def _read_references(
    record: Record, fields: list[Field], main: _MainHeading, context: RecordContext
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
        elif tag not in kind_by_tag and tag not in _OTHER_REFERENCE_TAGS:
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
    if heading_tag in _KIND_BY_HEADING_TAG:
        return _KIND_BY_TRACING_TAG
    ending = heading_tag[1:]  # of a thesaurus that is recorded in local tags
    return _KIND_BY_TRACING_TAG | {"4" + ending: "topic", "5" + ending: "topic"}


def _is_same_concept(tag: str, data: str, context: RecordContext) -> bool:
    if tag not in equivalents.KIND_BY_TAG:
        return False
    equivalent = equivalents.read_equivalent(tag, data, context.is_punctuated)
    return equivalent is not None and equivalent.is_same_concept


def _restate_as_variant(tag: str, data: str) -> Field:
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
