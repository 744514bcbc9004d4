"""The cataloguer's view: each field, what its codes say, and what comes of it."""

from itertools import groupby
from typing import NamedTuple

from xrefgen.language.wording import Wording
from xrefgen.marc.notation import write_field
from xrefgen.marc.record import Record, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes, equivalents, models
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.dialects.unimarc import Unimarc, control
from xrefgen.tracing.models import Applied, Authority, Reference, plain
from xrefgen.tracing.simple_references import control_codes
from xrefgen.tracing.text_cleaning import visible
from xrefgen.views.records import reference_view
from xrefgen.views.references import ReferenceView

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
        code: f"for the {' and '.join(sorted(names))} reference structure{'s' * (len(names) > 1)}"
        for code, names in codes.STRUCTURES_BY_CODE.items()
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

REASONS = {
    "suppressed": '$w/3 is "a", which suppresses it',
    "field_664": '$w/3 is "b", which leaves it to the 664 of a reference record',
    "field_663": '$w/3 is "c", which leaves it to this record\'s 663',
    "field_665": '$w/3 is "d", which leaves it to this record\'s 665',
    "no_structure": '$w/1 is "h", so it is valid in no reference structure',
    "other_structure": "$w/1 or 008/14-16 puts it outside the reference structure asked for",
    "deleted": "Leader/05 marks the record as deleted",
    "unwanted": 'its relation is listed under "hide" in the settings',
    "local_term": "the library's own terms hide it, or use it as the heading",
    "empty": "the field has no text",
}
_HEADINGS = {
    models.ESTABLISHED: "The established heading.",
    models.UNESTABLISHED: "The heading of a reference record: referred from, and not established.",
    models.NODE: "A node label or guide term: not a heading to use.",
    models.DELETED: "A deleted heading. Only its 682 is displayed.",
    models.AUXILIARY: (
        "Not a heading: this is a record of a contributor, language, source or merge."
    ),
}
_NOTES = {
    "667": "A note for cataloguers: never published.",
    "680": "A scope note: shown in the thesaurus layout and on site pages.",
    "681": "An example note: shown in the thesaurus layout.",
    "880": "Linked to a field that makes no reference.",
}


class Position(NamedTuple):
    position: int
    code: str
    name: str
    meaning: str
    subfield: str = "w"


class Outcome(NamedTuple):
    heading: str  # referred from
    reference: ReferenceView
    hidden: str  # why, in words


class FieldView(NamedTuple):
    number: int  # its position in the record
    source: str
    remark: str
    positions: list[Position]
    outcomes: list[Outcome]


class Explanation(NamedTuple):
    heading: str
    id: str
    profile: str
    fields: list[FieldView]


def explain(record: Record, authority: Authority, wording: Wording) -> Explanation:
    wording = wording.of_record(authority.language)
    restated, speak = authority.fields, DIALECTS[authority.dialect].speak
    made = {at: [*some] for at, some in groupby(authority.references, lambda each: each.field)}
    own = [at for at, field in enumerate(restated) if field == authority.heading_field][:1]
    fields = []
    for number, (tag, data) in enumerate(restated):
        references = made.get(number, [])
        remark = _HEADINGS[authority.status] if number in own else _remark(tag, data, references)
        applied = [
            each
            for each in authority.local
            if each.field == number or (number in own and each.field < 0)
        ]
        remark = " ".join(filter(None, [speak(remark), *map(_local_remark, applied)]))
        if remark or references:
            outcomes = [
                Outcome(
                    wording.subdivided(each.source.text),
                    reference_view(each, wording),
                    speak(REASONS.get(each.hidden or "", "")),
                )
                for each in references
            ]
            positions = _positions(control_codes(data), wording.settings)
            if authority.dialect == Unimarc.name:
                positions = _unimarc_positions(subfield(record.fields[number][1], "5"))
            positions *= bool(references) and tag[0] in "458"
            source = visible(write_field(record.fields[number]))
            fields.append(FieldView(number, source, remark, positions, outcomes))
    heading = wording.subdivided(authority.heading.text)
    return Explanation(heading, authority.id, authority.dialect, fields)


def _local_remark(applied: Applied) -> str:
    official, text = plain(applied.official.text), plain(applied.text)
    return f'Row {applied.row} of the library\'s own terms shows "{official}" as "{text}".'


def _remark(tag: str, data: str, references: list[Reference]) -> str:
    if tag in equivalents.KINDS:
        if subfield(data, "w").startswith(equivalents.HIDING_CODES):
            return "A heading in another vocabulary or language, which its $w/0 hides."
        return (
            "A heading in another vocabulary or language: shown in the thesaurus and on the site."
        )
    if references and tag[:1] == "1":
        return "Another form of the heading."
    if references:
        details = references[0].details
        if references[0].relation == "labelled" and not details.one_way:
            return ""
        if details.one_way:
            return "A fact about the entity: it makes no reference back."
        return (
            details.annotation and f'The label "{details.annotation}" only annotates the variant.'
        )
    if tag[:1] == "1":
        return "Not used: a record has one heading."
    if tag[:1] in ("4", "5"):
        return f"No reference: {visible(tag)} is not the tag of a tracing."
    return _NOTES.get(tag, "")


def _positions(coded: str, settings: Settings) -> list[Position]:
    positions = []
    for at, (code, name) in enumerate(zip(coded.lower(), POSITIONS, strict=False)):
        if code in codes.NOT_APPLICABLE:
            meaning = "not applicable"
        elif at == 0 and settings.is_local_code(code):
            meaning = "a local code, with its phrase in the settings"
        else:
            meaning = POSITIONS[name].get(code, "an unknown or obsolete code, read as n")
        positions.append(Position(at, visible(code.replace(" ", "#")), name, meaning))
    return positions


def _unimarc_positions(coded: str) -> list[Position]:
    return [
        Position(
            at,
            visible(code.replace(" ", "#")),
            name,
            control.meaning(at, code) or "an unknown code, read as x",
            "5",
        )
        for at, (code, name) in enumerate(zip(coded.lower(), control.POSITIONS, strict=False))
    ]
