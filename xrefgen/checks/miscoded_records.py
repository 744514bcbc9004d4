"""The check of a record's coding: `$w` or UNIMARC's `$5`, its kind, and its one heading."""

from collections.abc import Iterator

from xrefgen.batch_interpreter import Notice
from xrefgen.checks.messages import ERROR, WARNING
from xrefgen.reading.record import Record, subfield
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.tracing import codes
from xrefgen.tracing.dialects.unimarc import Unimarc
from xrefgen.tracing.dialects.unimarc.control_subfield import SUPPRESSED, meaning
from xrefgen.tracing.models import Authority
from xrefgen.tracing.simple_references import control_codes

CODES = (
    "bad-control-subfield",
    "missing-instruction",
    "missing-note",
    "wrong-record-kind",
    "no-heading",
    "several-headings",
)

_SUBFIELD_W = "\x1fw"  # as it begins in a field's data
# The codes of $w/0 that promise a phrase, and the subfields that may hold it.
_PHRASE_SUBFIELDS = {codes.INSTRUCTION_CODE: ("i",), codes.LABEL_CODE: ("i", "4")}
# The codes of $w/3 that promise a note in the same record, and the note's tag.
_PROMISED_NOTE_TAGS = {"c": "663", "d": "665"}
# In 008/09: an untraced or a traced reference, which takes no field of an established heading.
_REFERENCE_KINDS = ("b", "c")

_ADVICE_BY_CODE = {
    "no-heading": "Give it one heading, or delete it.",
    "several-headings": "Keep one, and make the others tracings or records of their own.",
}


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.dialect == Unimarc.name:
        yield from _faults_in_subfield_5(record, authority)
    else:
        yield from _faults_in_subfield_w(authority, settings)
    yield from _misplaced_fields(record, authority)


def fault_from_notice(notice: Notice) -> Fault:
    """Turn a notice that every command gives in reading, of no heading or several, into a fault."""
    sentence = notice.text[0].upper() + notice.text[1:]
    message = f"{sentence}. {_ADVICE_BY_CODE[notice.code]}"
    return Fault(
        code=notice.code, severity=ERROR, tag="", message=message, record_seq=notice.record_seq
    )


def _faults_in_subfield_w(authority: Authority, settings: Settings) -> Iterator[Fault]:
    for reference in authority.references:
        tag, data = authority.fields[reference.field]
        if _SUBFIELD_W not in data or not tag.startswith(("4", "5")):
            continue
        control = control_codes(data)
        if not control:
            continue
        for problem in _coding_problems(tag, data, control, settings):
            message = f'{tag} has $w "{control}": {problem}'
            yield Fault(code="bad-control-subfield", severity=WARNING, tag=tag, message=message)
        if fault := _missing_phrase(tag, data, control):
            yield fault
        if fault := _missing_note(tag, control, authority):
            yield fault


def _coding_problems(tag: str, data: str, control: str, settings: Settings) -> Iterator[str]:
    """Yield what is wrong with the form of a $w, and how to correct it."""
    if data.count(_SUBFIELD_W) > 1:
        yield "only the first $w counts. Make them one."
    if len(control) > len(codes.DEFINED_W_CODES):
        yield "it has more than four positions. Remove the rest."
    for position, (code, defined) in enumerate(zip(control, codes.DEFINED_W_CODES, strict=False)):
        if code in codes.NOT_APPLICABLE or (position == 0 and settings.is_local_code(code)):
            continue
        if code.lower() not in defined:
            choices = ", ".join(sorted({*defined, "n"}))
            yield (
                f'"{code}" is not a code for position {position}, and is read as n.'
                f" Use one of {choices}."
            )
        elif code not in defined:
            yield f'"{code}" is a capital. Make it lower case.'
        elif position == 0 and code == codes.PARENT_BODY_CODE and tag.startswith("4"):
            yield '"t" is for a 5XX only, and is read as n. Change the tag or the code.'


def _missing_phrase(tag: str, data: str, control: str) -> Fault | None:
    """Return a fault if $w/0 promises a phrase or a label that the field does not give."""
    relation_code = control[0].lower()
    subfield_codes = _PHRASE_SUBFIELDS.get(relation_code)
    if not subfield_codes or any(subfield(data, code).strip() for code in subfield_codes):
        return None
    expected = " or ".join("$" + code for code in subfield_codes)
    message = (
        f'{tag} has $w/0 "{relation_code}" but no {expected}, so the plain phrase is shown.'
        " Add one, or remove the code."
    )
    return Fault(code="missing-instruction", severity=ERROR, tag=tag, message=message)


def _missing_note(tag: str, control: str, authority: Authority) -> Fault | None:
    """Return a fault if $w/3 leaves the reference to a note that the record does not have."""
    display_code = control[3:4].lower()
    note_tag = _PROMISED_NOTE_TAGS.get(display_code)
    if not note_tag or note_tag in dict(authority.fields):
        return None
    message = (
        f'{tag} has $w/3 "{display_code}" but the record has no {note_tag},'
        f" so this reference is never shown. Add a {note_tag}, or remove the code."
    )
    return Fault(code="missing-note", severity=ERROR, tag=tag, message=message)


def _faults_in_subfield_5(record: Record, authority: Authority) -> Iterator[Fault]:
    tracing_field_numbers = dict.fromkeys(
        reference.field for reference in authority.references if not reference.details.parts
    )
    for field_number in tracing_field_numbers:
        tag, data = record.fields[field_number]
        control = subfield(data, "5")
        for position, code in enumerate(control):
            if meaning(position, code) is None:
                message = (
                    f'{tag} has $5 "{control}":'
                    f' "{code}" is not a code for position {position}, and is read as x.'
                )
                yield Fault(code="bad-control-subfield", severity=WARNING, tag=tag, message=message)
        # Only a 5XX is checked, since the 310 for a 4XX is in another record.
        if control[1:2] == SUPPRESSED and tag.startswith("5") and not record.first("305"):
            message = (
                f'{tag} has $5/1 "0" but the record has no 305, so this reference is never shown.'
                " Add a 305, or remove the code."
            )
            yield Fault(code="missing-note", severity=WARNING, tag=tag, message=message)


def _misplaced_fields(record: Record, authority: Authority) -> Iterator[Fault]:
    record_kind = record.first("008")[9:10]
    for tag in dict.fromkeys(reference.tag for reference in authority.references):
        if problem := _misplacement(tag, record_kind):
            message = f"A {tag} belongs in {problem}, or remove the field."
            yield Fault(code="wrong-record-kind", severity=WARNING, tag=tag, message=message)


def _misplacement(tag: str, record_kind: str) -> str:
    """Say where a field belongs and what to change, or return "" if it may be in this record."""
    if tag == "682":
        return "a deleted record, but Leader/05 does not say so. Change Leader/05"
    if tag in codes.REFERENCE_RECORD_TAGS:
        if record_kind in codes.ESTABLISHED_RECORDS:
            return f'a reference record, but 008/09 is "{record_kind}". Change 008/09 to b, c or g'
    elif record_kind in _REFERENCE_KINDS and tag != "880":
        return f'the record of an established heading, but 008/09 is "{record_kind}". Change 008/09'
    return ""
