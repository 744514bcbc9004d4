"""The check for fields in the wrong kind of record, and for records without exactly one heading."""

from collections.abc import Iterator

from xrefgen.batch_interpreter import Notice
from xrefgen.checks.messages import ERROR, WARNING
from xrefgen.reading.record import Record
from xrefgen.settings import Settings
from xrefgen.store.build.row_types import Fault
from xrefgen.tracing import codes
from xrefgen.tracing.models import Authority

CODES = ("wrong-record-kind", "no-heading", "several-headings")

# The kinds of record, as 008/09 codes them, that do not take each other's fields.
_NON_REFERENCE_KINDS = ("a", "d", "f")  # an established heading, a subdivision, or both
_REFERENCE_KINDS = ("b", "c")  # an untraced or a traced reference

_ADVICE_BY_CODE = {
    "no-heading": "Give it one heading, or delete it.",
    "several-headings": "Keep one, and make the others tracings or records of their own.",
}


def fault_from_notice(notice: Notice) -> Fault:
    """Turn a notice that every command gives in reading, of no heading or several, into a fault."""
    sentence = notice.text[0].upper() + notice.text[1:]
    message = f"{sentence}. {_ADVICE_BY_CODE[notice.code]}"
    return Fault(
        code=notice.code, severity=ERROR, tag="", message=message, record_seq=notice.record_seq
    )


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each tag that makes a reference but belongs in another kind of record."""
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
        if record_kind in _NON_REFERENCE_KINDS:
            return f'a reference record, but 008/09 is "{record_kind}". Change 008/09 to b, c or g'
    elif record_kind in _REFERENCE_KINDS and tag != "880":
        return f'the record of an established heading, but 008/09 is "{record_kind}". Change 008/09'
    return ""
