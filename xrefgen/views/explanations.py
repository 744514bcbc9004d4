"""What `show --explain` says of a record: each field, its codes, and the references it makes."""

from collections.abc import Collection
from itertools import groupby
from typing import NamedTuple

from xrefgen.language.wording import Wording
from xrefgen.reading.marc.typed_fields import write_field
from xrefgen.reading.record import Record, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes, equivalents, models
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.dialects.unimarc import Unimarc, control_subfield
from xrefgen.tracing.facts import FACT_TAGS, read_facts
from xrefgen.tracing.living_persons import HIDDEN_FOR_LIVING, is_protected
from xrefgen.tracing.models import AppliedLocalTerm, Authority, Reference, plain_text
from xrefgen.tracing.public_notes import PUBLIC_NOTES
from xrefgen.tracing.simple_references import control_codes
from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.views.record_references import reference_view
from xrefgen.views.references import ReferenceView


def _structure_meaning(structures: Collection[str]) -> str:
    """Describe a code of $w/1, from the reference structures in which it makes a tracing valid."""
    noun = "structures" if len(structures) > 1 else "structure"
    return f"for the {' and '.join(sorted(structures))} reference {noun}"


_NOT_APPLICABLE = "not applicable"  # UNIMARC's `control_subfield.meaning` uses the same words

# The four positions of $w, in order, with the meaning of each code.
POSITIONS = {
    "special relationship": {
        "a": "the tracing is an earlier heading",
        "b": "the tracing is a later heading",
        "d": "the tracing is an acronym",
        "f": "the tracing is the literary work on which the composition is based",
        "g": "the tracing is a broader term",
        "h": "the tracing is a narrower term",
        "i": "the phrase is in $i",
        "r": "the relationship is named in $i or coded in $4",
        "t": "the tracing is the immediate parent body",
    },
    "tracing use restriction": {
        code: _structure_meaning(structures)
        for code, structures in codes.STRUCTURES_BY_CODE.items()
    }
    | {codes.NO_STRUCTURE_CODE: "valid in no reference structure"},
    "earlier form of heading": {
        "a": "the pre-AACR 2 form of the heading",
        "e": "once established in the national authority file",
        "o": "once established in another authority file",
    },
    "reference display": {
        "a": "not displayed",
        "b": "not displayed, because a 664 is used",
        "c": "not displayed, because a 663 is used",
        "d": "not displayed, because a 665 is used",
    },
}

# Why a reference is not displayed, by the value of `Reference.hidden`.
_HIDDEN_REASONS = {
    "suppressed": '$w/3 is "a", which suppresses it',
    "field_664": '$w/3 is "b", which leaves it to the 664 of a reference record',
    "field_663": '$w/3 is "c", which leaves it to this record\'s 663',
    "field_665": '$w/3 is "d", which leaves it to this record\'s 665',
    "no_structure": '$w/1 is "h", so it is valid in no reference structure',
    "other_structure": "$w/1 or 008/14-16 puts it outside the reference structure asked for",
    "deleted": "Leader/05 marks the record as deleted",
    "unwanted": 'its relation is listed under "hide" in the settings',
    "hidden_fact": 'it states a fact that is listed under "hide_facts" in the settings',
    HIDDEN_FOR_LIVING: "it is a private detail of a person who may be living",
    "local_term": "the library's own terms hide it, or use it as the heading",
    "empty": "the field has no text",
}
_HEADING_REMARK_BY_STATUS = {
    models.ESTABLISHED: "The established heading.",
    models.UNESTABLISHED: "The heading of a reference record: referred from, and not established.",
    models.NODE: "A node label or guide term: not a heading to use.",
    models.DELETED: "A deleted heading. Only its 682 is displayed.",
    models.AUXILIARY: (
        "Not a heading: this is a record of a contributor, language, source or merge."
    ),
}
_REMARK_BY_TAG = {
    "046": "Dates: shown on the heading's page of a site.",
    "370": "Places: shown on the heading's page of a site.",
    "371": "An address: never published.",
    "372": "A field of activity: shown on the heading's page of a site.",
    "373": "An affiliation: shown on the heading's page of a site.",
    "374": "An occupation: shown on the heading's page of a site.",
    "375": "Gender: never published.",
    "678": "A biography or history: shown on the heading's page of a site.",
    "856": "A link: shown on the heading's page of a site.",
    "667": "A note for cataloguers: never published.",
    **{tag: note.explanation for tag, note in PUBLIC_NOTES.items()},
    "880": "Linked to a field that makes no reference.",
}


class Position(NamedTuple):
    position: int
    code: str
    name: str
    meaning: str
    subfield: str = "w"

    @property
    def is_set(self) -> bool:
        """Whether the code has an effect, and does not only fill its position."""
        return self.meaning != _NOT_APPLICABLE


class Outcome(NamedTuple):
    """A reference that a field makes, whether or not it is displayed."""

    heading: str  # referred from
    reference: ReferenceView
    hidden: str  # why, in words


class FieldView(NamedTuple):
    number: int  # its position in the record
    source: str  # the field as the record has it
    remark: str
    positions: list[Position]
    outcomes: list[Outcome]


class Explanation(NamedTuple):
    heading: str
    id: str
    profile: str  # its dialect
    fields: list[FieldView]


def explain(record: Record, authority: Authority, wording: Wording) -> Explanation:
    wording = wording.for_record_language(authority.language)
    references_by_field = {
        number: list(references)
        for number, references in groupby(authority.references, lambda reference: reference.field)
    }
    heading_field_number = None
    if authority.heading_field in authority.fields:
        heading_field_number = authority.fields.index(authority.heading_field)

    field_views = []
    for number in range(len(authority.fields)):
        references = references_by_field.get(number, [])
        remark = _field_remark(
            authority, number, number == heading_field_number, references, wording.settings
        )
        if not remark and not references:
            continue
        field_views.append(
            FieldView(
                number=number,
                source=safe_for_terminal(write_field(record.fields[number])),
                remark=remark,
                positions=_control_positions(record, authority, number, wording.settings)
                if references
                else [],
                outcomes=[_outcome(reference, authority, wording) for reference in references],
            )
        )
    return Explanation(
        heading=wording.with_separators(authority.heading.text),
        id=authority.id,
        profile=authority.dialect,
        fields=field_views,
    )


def _outcome(reference: Reference, authority: Authority, wording: Wording) -> Outcome:
    reason = _HIDDEN_REASONS.get(reference.hidden or "", "")
    return Outcome(
        heading=wording.with_separators(reference.source.text),
        reference=reference_view(reference, wording),
        hidden=DIALECTS[authority.dialect].in_own_terms(reason),
    )


def _field_remark(
    authority: Authority,
    field_number: int,
    is_heading: bool,
    references: list[Reference],
    settings: Settings,
) -> str:
    """Say what a field is for, and how the library's own terms changed it."""
    tag, data = authority.fields[field_number]
    if is_heading:
        purpose = _HEADING_REMARK_BY_STATUS[authority.status]
    elif tag in FACT_TAGS:
        purpose = _fact_field_purpose(tag, data, settings, is_protected(authority, settings))
    else:
        purpose = _field_purpose(tag, data, references)
    sentences = [DIALECTS[authority.dialect].in_own_terms(purpose)]
    for local_term in authority.applied_terms:
        changed_own_heading = local_term.field < 0
        if local_term.field == field_number or (is_heading and changed_own_heading):
            sentences.append(_local_term_remark(local_term))
    return " ".join(sentence for sentence in sentences if sentence)


def _local_term_remark(local_term: AppliedLocalTerm) -> str:
    official = plain_text(local_term.official.text)
    shown = plain_text(local_term.text)
    row = local_term.row_name[0].upper() + local_term.row_name[1:]
    return f'{row} of the library\'s own terms shows "{official}" as "{shown}".'


def _fact_field_purpose(tag: str, data: str, settings: Settings, protected: bool) -> str:
    shown = read_facts([(tag, data)], settings.hide_facts, protected)
    if shown != read_facts([(tag, data)], settings.hide_facts):
        return "The person may be living, so no birthday, birthplace or residence is shown."
    if shown:
        return _REMARK_BY_TAG[tag]
    if read_facts([(tag, data)]):
        return 'Not shown: it is listed under "hide_facts" in the settings.'
    if tag == "856":
        return "Not shown: it has no http or https address."
    return "Not shown: it has nothing that a site's page displays."


def _field_purpose(tag: str, data: str, references: list[Reference]) -> str:
    """Say what a field other than the heading is for, unless its references make that plain."""
    if tag in equivalents.KIND_BY_TAG:
        if subfield(data, "w").startswith(equivalents.HIDING_CODES):
            return "A heading in another vocabulary or language, which its $w/0 hides."
        return (
            "A heading in another vocabulary or language: shown in the thesaurus and on the site."
        )
    if tag.startswith("1"):
        if references:
            return "Another form of the heading."
        return "Not used: a record has one heading."
    if references:
        return _tracing_remark(references[0])
    if tag.startswith(("4", "5")):
        return f"No reference: {safe_for_terminal(tag)} is not the tag of a tracing."
    return _REMARK_BY_TAG.get(tag, "")


def _tracing_remark(reference: Reference) -> str:
    details = reference.details
    if details.one_way:
        return "A fact about the entity: it makes no reference back."
    if details.annotation and reference.relation != "labelled":
        return f'The label "{details.annotation}" only annotates the variant.'
    return ""


def _control_positions(
    record: Record, authority: Authority, field_number: int, settings: Settings
) -> list[Position]:
    """Explain the control subfield of a tracing or an 880: $w, or in UNIMARC $5."""
    tag, data = authority.fields[field_number]
    if not tag.startswith(("4", "5", "8")):
        return []
    if authority.dialect == Unimarc.name:
        _, unimarc_data = record.fields[field_number]
        return _unimarc_positions(subfield(unimarc_data, "5"))
    return _marc21_positions(control_codes(data), settings)


def _marc21_positions(control_text: str, settings: Settings) -> list[Position]:
    positions = []
    for position, (code, name) in enumerate(zip(control_text.lower(), POSITIONS, strict=False)):
        if code in codes.NOT_APPLICABLE:
            meaning = _NOT_APPLICABLE
        elif position == 0 and settings.is_local_code(code):
            meaning = "a local code, with its phrase in the settings"
        else:
            meaning = POSITIONS[name].get(code, "an unknown or obsolete code, read as n")
        positions.append(
            Position(position=position, code=_printable_code(code), name=name, meaning=meaning)
        )
    return positions


def _unimarc_positions(control_text: str) -> list[Position]:
    named_codes = zip(control_text.lower(), control_subfield.POSITIONS, strict=False)
    return [
        Position(
            position=position,
            code=_printable_code(code),
            name=name,
            meaning=control_subfield.meaning(position, code) or "an unknown code, read as x",
            subfield="5",
        )
        for position, (code, name) in enumerate(named_codes)
    ]


def _printable_code(code: str) -> str:
    return safe_for_terminal(code.replace(" ", "#"))
