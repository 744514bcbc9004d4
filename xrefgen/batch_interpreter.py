"""Interpreting a stream of records, and accounting for every one that does not come through."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, repeat
from typing import NamedTuple, TypeVar

from xrefgen.errors import Error
from xrefgen.marc import limits, reader
from xrefgen.marc.reader import Batch, Origin
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import AUXILIARY, Authority
from xrefgen.tracing.record_context import Context
from xrefgen.tracing.record_types import UNREADABLE, NoHeading, OtherRecord
from xrefgen.tracing.text_cleaning import clean
from xrefgen.workers import ordered_map

NOTHING_READ = "No authority record could be read."

Result = TypeVar("Result")

InterpretedRecord = tuple[int, Record, Authority, Origin]  # first, its number in the whole input
Job = Callable[[Iterator[InterpretedRecord], Settings], Result]
_Others = dict[tuple[str, str], tuple[int, int]]  # by file and kind: the first, and how many


class Notice(NamedTuple):
    n: int
    place: RecordLocation
    text: str
    skipped: bool = False
    code: str = ""  # where `check` has a code for it


class Done(NamedTuple):
    """What became of a batch."""

    file: str
    start: int  # the number in the whole input of its first record
    counts: Counter[str]
    notices: list[Notice]
    others: dict[str, list[int]]  # the positions of records of other kinds
    stored: bool  # so it was remarked on when it was first read


def interpret_batches(
    batches: Iterable[Batch],
    job: Job[Result],
    settings: Settings,
    report: Report,
    claim: Callable[[Notice], None] | None = None,
) -> Iterator[tuple[Done, Result]]:
    """Run `job` on each batch's authorities. `claim` takes the notices that have a check code."""
    others: _Others = {}
    found = damaged_in_a_row = 0
    work = partial(_work, job, settings)
    for done, result in ordered_map(work, numbered(batches), settings.jobs):
        report.counts.update(done.counts)
        found += done.counts["read"]
        for notice in done.notices:
            if claim and notice.code:
                claim(notice)
                found += 1
            elif notice.skipped:
                report.skip(f"{notice.place}: {notice.text}. Skipped.")
            elif not done.stored:
                report.warn(f"{notice.place}: {notice.text}.")
        for kind, positions in done.others.items():
            first, before = others.get((done.file, kind), (positions[0], 0))
            others[done.file, kind] = (first, before + len(positions))
        sound = done.counts["read"] or done.others
        damaged_in_a_row = 0 if sound else damaged_in_a_row + len(done.notices)
        if damaged_in_a_row > limits.DAMAGED_IN_A_ROW:
            raise Error(
                f"{done.file}: more than {limits.DAMAGED_IN_A_ROW:,} records in a row are damaged."
            )
        if sound or claim:
            yield done, result
    _account_for(others, found, report)


def numbered(batches: Iterable[Batch]) -> Iterator[tuple[int, Batch]]:
    start = 1
    for batch in batches:
        yield start, batch
        start += len(batch.pieces)


def _work(job: Job[Result], settings: Settings, task: tuple[int, Batch]) -> tuple[Done, Result]:
    start, batch = task
    done = Done(batch.file, start, Counter(), [], {}, bool(batch.origins))
    return done, job(_authorities(batch, done, settings), settings)


def _authorities(batch: Batch, done: Done, settings: Settings) -> Iterator[InterpretedRecord]:
    def notice(text: str, skipped: bool = False, code: str = "") -> None:
        id = clean(record.first("001")) if isinstance(record, Record) else None
        done.notices.append(Notice(n, RecordLocation(*origin, id), text, skipped, code))

    read = references = hidden = 0
    contexts: dict[object, Context] = {}
    origins = batch.origins or zip(repeat(batch.file), count(batch.first))
    for n, record, origin in zip(count(done.start), reader.decode(batch), origins):
        if isinstance(record, DamagedRecord):
            notice(str(record), skipped=True)
            continue
        try:
            authority = interpret(record, settings, contexts)
        except OtherRecord as other:
            done.others.setdefault(str(other), []).append(origin[1])
            continue
        except DamagedRecord as damage:
            notice(str(damage), True, "no-heading" if isinstance(damage, NoHeading) else "")
            continue
        for warning in record.warnings:
            notice(warning)
        if authority.heading_count > 1:
            text = f"it has {authority.heading_count} 1XX fields, of which the first is used"
            notice(DIALECTS[authority.dialect].speak(text), code="several-headings")
        if len(fields := record.fields) > 2 and fields[0][0] == "001" in (
            fields[1][0],
            fields[-1][0],
        ):
            notice("it has two 001 fields, of which the first is used")
        for reference in authority.references:
            if reference.hidden:
                hidden += 1
                if reference.hidden == "empty":
                    notice(f"a {reference.tag} has no text, so it makes no reference")
        read += 1
        references += len(authority.references)
        if authority.status == AUXILIARY:
            done.counts["auxiliary"] += 1
        yield n, record, authority, origin
    done.counts.update(read=read, made=references - hidden, hidden=hidden)


def _account_for(others: _Others, found: int, report: Report) -> None:
    for (file, kind), (first, number) in others.items():
        what = f"{number:,} {kind} record{'s' if number > 1 else ''}"
        if not found:
            advice = {
                **dict.fromkeys(UNREADABLE, " Convert them to MARC 21 or UNIMARC first."),
                "bibliographic": " (Bibliographic records belong with --used-in.)",
            }.get(kind, "")
            raise Error(f"{file}: found {what} and no authority records that can be read.{advice}")
        message = f"{file}: passed over {what} ({'the first is ' * (number > 1)}record {first})."
        # Those may have references, which are lost. The other kinds have none.
        if kind in UNREADABLE:
            report.skip(message, number)
        else:
            report.counts["passed over"] += number
            report.warn(message)
    if not found:
        raise Error(NOTHING_READ)
