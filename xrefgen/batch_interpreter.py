"""Decode and interpret batches of records in workers, and report every record that is lost."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

from msgspec import Struct

from xrefgen.errors import Error
from xrefgen.reading import limits, reader
from xrefgen.reading.reader import Batch, Origin
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.interpreter import (
    UNSUPPORTED_MARC_VARIETIES,
    NoHeading,
    OtherRecord,
    interpret,
)
from xrefgen.tracing.models import AUXILIARY, Authority
from xrefgen.tracing.record_context import RecordContext
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.workers import ordered_map

NOTHING_READ = "No authority record could be read."

Result = TypeVar("Result")


class InterpretedRecord(Struct, frozen=True, kw_only=True):
    seq: int  # its number in the whole input, from 1
    record: Record
    authority: Authority
    origin: Origin


# What a worker does with the records of one batch. It must read them all.
_BatchHandler = Callable[[Iterator[InterpretedRecord], Settings], Result]


class Notice(NamedTuple):
    """A warning about one record, on its way from a worker to the report."""

    record_seq: int  # the record's number in the whole input
    location: RecordLocation
    text: str
    skipped: bool = False
    code: str = ""  # where `check` has a code for it


class BatchOutcome(NamedTuple):
    file: str
    counts: Counter[str]
    notices: list[Notice]
    other_positions: dict[str, list[int]]  # of records that are not authority records, by kind
    is_from_stored_index: bool  # so its warnings were given when it was first read


def interpret_batches(
    batches: Iterable[Batch],
    handler: _BatchHandler[Result],
    settings: Settings,
    report: Report,
    take_coded_notice: Callable[[Notice], None] | None = None,
) -> Iterator[tuple[BatchOutcome, Result]]:
    """Interpret each batch, and yield its outcome with what `handler` makes of its records.

    Notices go to the report, except that `take_coded_notice` takes those that have a check code.
    Raise `Error` if the input has no authority record at all.
    """
    work = partial(_process_batch, handler, settings)
    results = ordered_map(work, with_first_seq(batches), settings.jobs)
    return report_outcomes(results, report, take_coded_notice)


def report_outcomes(
    results: Iterable[tuple[BatchOutcome, Result]],
    report: Report,
    take_coded_notice: Callable[[Notice], None] | None = None,
) -> Iterator[tuple[BatchOutcome, Result]]:
    """Report the counts and notices of interpreted batches, and pass on those that have records."""
    other_records = _OtherRecordTally()
    authority_count = 0
    damaged_in_a_row = 0
    for outcome, result in results:
        report.counts.update(outcome.counts)
        authority_count += outcome.counts["read"]
        for notice in outcome.notices:
            if take_coded_notice and notice.code:
                take_coded_notice(notice)
                authority_count += 1
            elif notice.skipped:
                report.counts["damaged"] += 1
                report.skip(f"{notice.location}: {notice.text}. Skipped.")
            elif not outcome.is_from_stored_index:
                report.warn(f"{notice.location}: {notice.text}.", about="records")
        other_records.add(outcome)

        has_sound_record = bool(outcome.counts["read"] or outcome.other_positions)
        if has_sound_record:
            damaged_in_a_row = 0
        else:
            damaged_in_a_row += len(outcome.notices)
        if damaged_in_a_row > limits.DAMAGED_IN_A_ROW:
            raise Error(
                f"{outcome.file}: more than {limits.DAMAGED_IN_A_ROW:,} records in a row"
                " are damaged."
            )
        if has_sound_record or take_coded_notice:
            yield outcome, result
    if not authority_count:
        raise Error(other_records.why_nothing_was_read())
    other_records.report_to(report)


def with_first_seq(batches: Iterable[Batch], first_seq: int = 1) -> Iterator[tuple[int, Batch]]:
    """Yield each batch after the number, in the whole input, of its first record."""
    for batch in batches:
        yield first_seq, batch
        first_seq += len(batch.pieces)


def interpret_batch(
    handler: _BatchHandler[Result], settings: Settings, batch: Batch, seqs: Iterable[int]
) -> tuple[BatchOutcome, Result]:
    outcome = BatchOutcome(
        file=batch.file,
        counts=Counter(),
        notices=[],
        other_positions={},
        is_from_stored_index=bool(batch.origins),
    )
    result = handler(_interpret_records(batch, seqs, outcome, settings), settings)
    return outcome, result


def _process_batch(
    handler: _BatchHandler[Result], settings: Settings, task: tuple[int, Batch]
) -> tuple[BatchOutcome, Result]:
    first_seq, batch = task
    return interpret_batch(handler, settings, batch, itertools.count(first_seq))


def _interpret_records(
    batch: Batch, seqs: Iterable[int], outcome: BatchOutcome, settings: Settings
) -> Iterator[InterpretedRecord]:
    """Yield the batch's authority records, and fill in `outcome` on the way."""

    def add_notice(text: str, skipped: bool = False, code: str = "") -> None:
        """Add a notice about the record that the loop below has reached."""
        id = clean_text(record.first("001")) if isinstance(record, Record) else None
        location = RecordLocation(file=origin.file, position=origin.position, id=id)
        outcome.notices.append(
            Notice(record_seq=seq, location=location, text=text, skipped=skipped, code=code)
        )

    record_count = 0
    reference_count = 0
    hidden_count = 0
    contexts: dict[object, RecordContext] = {}
    for offset, (record, seq) in enumerate(zip(reader.decode_batch(batch), seqs, strict=False)):
        origin = batch.origin(offset)
        if isinstance(record, DamagedRecord):
            add_notice(str(record), skipped=True)
            continue
        try:
            authority = interpret(record, settings, contexts)
        except OtherRecord as kind:
            outcome.other_positions.setdefault(str(kind), []).append(origin.position)
            continue
        except DamagedRecord as damage:
            code = "no-heading" if isinstance(damage, NoHeading) else ""
            add_notice(str(damage), skipped=True, code=code)
            continue

        for warning in record.warnings:
            add_notice(warning)
        if authority.heading_count > 1:
            text = f"it has {authority.heading_count} 1XX fields, of which the first is used"
            add_notice(DIALECTS[authority.dialect].in_own_terms(text), code="several-headings")
        if _has_second_001(record):
            add_notice("it has two 001 fields, of which the first is used")
        for reference in authority.references:
            if reference.hidden:
                hidden_count += 1
                if reference.hidden == "empty":
                    add_notice(f"a {reference.tag} has no text, so it makes no reference")

        record_count += 1
        reference_count += len(authority.references)
        if authority.status == AUXILIARY:
            outcome.counts["auxiliary"] += 1
        yield InterpretedRecord(seq=seq, record=record, authority=authority, origin=origin)
    outcome.counts.update(
        read=record_count, made=reference_count - hidden_count, hidden=hidden_count
    )


def _has_second_001(record: Record) -> bool:
    """Return whether the record opens with an 001, and has another straight after it or last."""
    if len(record.fields) <= 2:
        return False
    first_tag, _ = record.fields[0]
    second_tag, _ = record.fields[1]
    last_tag, _ = record.fields[-1]
    return first_tag == "001" and "001" in (second_tag, last_tag)


class _OtherRecordTally:
    """A count of the records that are not readable authority records, by file and kind."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first_positions: dict[tuple[str, str], int] = {}

    def add(self, outcome: BatchOutcome) -> None:
        for kind, positions in outcome.other_positions.items():
            self._counts[outcome.file, kind] += len(positions)
            self._first_positions.setdefault((outcome.file, kind), positions[0])

    def why_nothing_was_read(self) -> str:
        if not self._counts:
            return NOTHING_READ
        (file, kind), count = next(iter(self._counts.items()))
        records = _count_in_words(count, kind)
        message = f"{file}: found {records} and no authority records that can be read."
        if kind == "bibliographic":
            return f"{message} (Bibliographic records belong with --used-in.)"
        if kind in UNSUPPORTED_MARC_VARIETIES:
            return f"{message} Convert them to MARC 21 or UNIMARC first."
        return message

    def report_to(self, report: Report) -> None:
        """Give one warning for each kind in each file."""
        for (file, kind), count in self._counts.items():
            position = f"record {self._first_positions[file, kind]}"
            if count > 1:
                position = f"the first is {position}"
            message = f"{file}: ignored {_count_in_words(count, kind)} ({position})."
            if kind in UNSUPPORTED_MARC_VARIETIES:  # only these may have references to lose
                report.skip(message, count)
            else:
                report.counts["ignored"] += count
                report.warn(message, about="files")


def _count_in_words(count: int, kind: str) -> str:
    noun = "records" if count > 1 else "record"
    return f"{count:,} {kind} {noun}"
