"""Faults in the control subfield: `$w`, or in UNIMARC `$5`."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, WARNING
from xrefgen.marc.record import Record, subfield
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import Fault
from xrefgen.tracing import codes
from xrefgen.tracing.dialects.unimarc import Unimarc
from xrefgen.tracing.dialects.unimarc.control import SUPPRESSED, meaning
from xrefgen.tracing.models import Authority
from xrefgen.tracing.simple_references import control_codes

CODES = ("bad-control-subfield", "missing-instruction", "missing-note")

_NAMED_IN = {codes.INSTRUCTION_CODE: "i", codes.LABEL_CODE: "i4"}  # subfields
_NOTE_IN_SAME_RECORD = {"c": "663", "d": "665"}
_USUAL = {"a", "b", "g", "h", "nne", "nnaa", "nnea"}  # sound, and needing nothing else


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.dialect == Unimarc.name:
        yield from _in_unimarc(record, authority)
        return
    fields = authority.fields
    for reference in authority.references:
        tag, data = fields[reference.field]
        control = control_codes(data) if "\x1fw" in data else ""
        if not control or tag[0] not in "45":
            continue
        is_repeated = data.count("\x1fw") > 1
        if not is_repeated and control in _USUAL:
            continue
        for problem in _problems(tag, is_repeated, control, settings):
            message = f'{tag} has $w "{control}": {problem}'
            yield Fault("bad-control-subfield", WARNING, tag, message)
        code, display = control[0].lower(), control[3:4].lower()
        if code in _NAMED_IN and not any(subfield(data, s).strip() for s in _NAMED_IN[code]):
            what = " or ".join("$" + each for each in _NAMED_IN[code])
            message = f'{tag} has $w/0 "{code}" but no {what}, so the plain phrase is shown.'
            message += " Add one, or remove the code."
            yield Fault("missing-instruction", ERROR, tag, message)
        if (note := _NOTE_IN_SAME_RECORD.get(display)) and note not in dict(fields):
            message = (
                f'{tag} has $w/3 "{display}" but the record has no {note},'
                " so this reference is never shown."
            )
            yield Fault("missing-note", ERROR, tag, f"{message} Add a {note}, or remove the code.")


def _in_unimarc(record: Record, authority: Authority) -> Iterator[Fault]:
    for index in dict.fromkeys(ref.field for ref in authority.references if not ref.details.parts):
        tag, control = record.fields[index][0], subfield(record.fields[index][1], "5")
        for position, code in enumerate(control):
            if meaning(position, code) is None:
                problem = f'"{code}" is not a code for position {position}, and is read as x.'
                yield Fault(
                    "bad-control-subfield", WARNING, tag, f'{tag} has $5 "{control}": {problem}'
                )
        # The 310 for a 4XX is in another record.
        if control[1:2] == SUPPRESSED and tag[0] == "5" and not record.first("305"):
            message = (
                f'{tag} has $5/1 "0" but the record has no 305, so this reference is never shown.'
            )
            yield Fault("missing-note", WARNING, tag, f"{message} Add a 305, or remove the code.")


def _problems(tag: str, is_repeated: bool, control: str, settings: Settings) -> Iterator[str]:
    if is_repeated:
        yield "only the first $w counts. Make them one."
    if len(control) > len(codes.DEFINED):
        yield "it has more than four positions. Remove the rest."
    for position, (code, defined) in enumerate(zip(control, codes.DEFINED, strict=False)):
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
        elif position == 0 and code == codes.PARENT_BODY_CODE and tag[0] == "4":
            yield '"t" is for a 5XX only, and is read as n. Change the tag or the code.'
