"""Fields that do not belong in their kind of record."""

from collections.abc import Iterator

from xrefgen.batch_interpreter import Notice
from xrefgen.checks.messages import ERROR, WARNING
from xrefgen.marc.record import Record
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import Fault
from xrefgen.tracing import codes
from xrefgen.tracing.models import Authority

CODES = ("wrong-record-kind", "no-heading", "several-headings")

_ADVICE = {
    "no-heading": "Give it one heading, or delete it.",
    "several-headings": "Keep one, and make the others tracings or records of their own.",
}


def from_notice(notice: Notice) -> Fault:
    """The faults that every command meets in reading."""
    return Fault(notice.code, ERROR, "", f"I{notice.text[1:]}. {_ADVICE[notice.code]}", notice.n)


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    kind = record.first("008")[9:10]
    for tag in dict.fromkeys(reference.tag for reference in authority.references):
        if tag == "682":
            problem = "a deleted record, but Leader/05 does not say so. Change Leader/05"
        elif tag in codes.REFERENCE_RECORD_TAGS:
            if kind not in ("a", "d", "f"):
                continue
            problem = f'a reference record, but 008/09 is "{kind}". Change 008/09 to b, c or g'
        elif kind in ("b", "c") and tag != "880":
            problem = f'the record of an established heading, but 008/09 is "{kind}". Change 008/09'
        else:
            continue
        message = f"A {tag} belongs in {problem}, or remove the field."
        yield Fault("wrong-record-kind", WARNING, tag, message)
