"""From sources to batches of undecoded records, and from a batch to records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.marc import characters, limits
from xrefgen.marc.formats import FORMATS
from xrefgen.marc.harvests import Envelope, Harvest
from xrefgen.marc.lines import BYTE_ORDER_MARK
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.marc.sources import BLOCK, Input, Source, sources
from xrefgen.report import CollectingReport, RecordLocation, Report

BATCH_RECORDS = 2000
BATCH_BYTES = 2_000_000
SQLITE = b"SQLite format 3\x00"

_OTHER_FILES = {
    SQLITE: "a database",
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"{\\rtf": "an RTF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"<": "a web page",
    b"{": "JSON",
    b"[": "JSON",
}


Origin = tuple[str, int]  # a file, and the position of a record in it


class Batch(NamedTuple):
    """Some records of one file, in a form that is cheap to hand to another process."""

    file: str
    first: int  # the position of the first record in its file, from 1
    format: str | None  # None where the pieces are records already
    encoding: str | None
    pieces: list[Any]
    size: int = 0  # about how many bytes they were
    origins: Sequence[Origin] = ()  # of each record, where they come out of a stored index

    def origin(self, at: int) -> Origin:
        return self.origins[at] if self.origins else (self.file, self.first + at)


class NotMarc(Exception):
    """The message says what was found instead."""


def batches(
    inputs: Sequence[Input],
    encoding: str | None,
    report: Report,
    stored: Callable[[Source], Iterator[Batch]] | None = None,
) -> Iterator[Batch]:
    """`stored` reads an SQLite file, of which this layer knows nothing."""
    harvest = Harvest()
    for source in sources(inputs, report):
        head = next(source.blocks, b"")
        source = source._replace(blocks=chain([head], source.blocks))
        try:
            if stored and head.startswith(SQLITE):
                yield from stored(source)
            else:
                yield from _batches(source, encoding, harvest, report)
        except NotMarc as found:
            if source.named:
                raise Error(f"{source.name}: {found}.") from None
            report.warn(f"{source.name}: {found}. Passed over.")
    harvest.warn_if_partial(report)


def is_marc(file: Input) -> bool:
    try:
        return next(batches([file], None, CollectingReport()), None) is not None
    except Error:
        return False


def decode(batch: Batch) -> Iterator[Record | DamagedRecord]:
    read = FORMATS[batch.format].decode if batch.format else None
    for piece in batch.pieces:
        try:
            record: Record | DamagedRecord = read(piece, batch.encoding) if read else piece
            if isinstance(record, Record) and len(record.fields) > limits.RECORD_FIELDS:
                raise DamagedRecord(f"it has more than {limits.RECORD_FIELDS:,} fields")
            yield record
        except DamagedRecord as damage:
            yield damage


def records(batches: Iterable[Batch], report: Report) -> Iterator[Record]:
    """Every record that can be read, of whatever kind. The rest are reported."""
    for batch in batches:
        for at, record in enumerate(decode(batch)):
            if isinstance(record, DamagedRecord):
                report.skip(f"{RecordLocation(*batch.origin(at))}: {record}. Skipped.")
                continue
            place = RecordLocation(*batch.origin(at), record.first("001").strip())
            for warning in record.warnings:
                report.warn(f"{place}: {warning}.")
            yield record


class _Meter:
    """Counts bytes on their way to a format, and stops a file in which records stop coming."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.read = 0
        self._at_last_record = 0
        self._lines = 0  # since then; a line costs far more to hold than its bytes

    def saw_record(self) -> None:
        self._at_last_record, self._lines = self.read, 0

    def watch(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            if (
                self.read - self._at_last_record > limits.RECORD_BYTES
                or self._lines > limits.RECORD_LINES
            ):
                raise Error(
                    f"{self.name}: no record ends within {limits.RECORD_BYTES // 1_000_000} MB or"
                    f" {limits.RECORD_LINES:,} lines. The file is damaged, or is not MARC."
                )
            if self.read > self._at_last_record:
                self._lines += max(block.count(b"\n"), block.count(b"\r"))
            self.read += len(block)
            yield block


def _batches(
    source: Source, encoding: str | None, harvest: Harvest, report: Report
) -> Iterator[Batch]:
    meter = _Meter(source.name)
    name, blocks, encoding = _recognise(meter.watch(source.blocks), encoding)

    def with_code_page_noted() -> Iterator[bytes]:
        nonlocal encoding
        for block in blocks:
            found = characters.code_page(block, binary=name == "ISO 2709")
            if not isinstance(found, bool):
                report.warn(f"{source.name}: {found}.")
                encoding = characters.GUESSED + found.codec
            yield block
            if found is not True:
                yield from blocks

    first, started = 1, 0
    pieces: list[Any] = []
    envelope: Envelope | None = None
    for piece in FORMATS[name].split(blocks if encoding else with_code_page_noted()):
        if type(piece) is Envelope:
            envelope = piece
            continue
        pieces.append(piece)
        meter.saw_record()
        if len(pieces) == BATCH_RECORDS or meter.read - started > BATCH_BYTES:
            yield Batch(source.name, first, name, encoding, pieces, meter.read - started)
            first, started, pieces = first + len(pieces), meter.read, []
    if pieces:
        yield Batch(source.name, first, name, encoding, pieces, meter.read - started)
    is_empty = first == 1 and not pieces
    if envelope and envelope.errors and is_empty:
        raise NotMarc(" ".join(envelope.errors).rstrip("."))
    if envelope:
        harvest.note(source.name, envelope, report)
    elif is_empty:
        what = {"MARCXML": "XML", "MARC-in-JSON": "JSON"}.get(name, "text")
        raise NotMarc(f"this is {what} with no MARC records in it")


def _recognise(
    blocks: Iterator[bytes], encoding: str | None
) -> tuple[str, Iterator[bytes], str | None]:
    """The format, the blocks to give it, and the encoding to decode its records by."""
    head = next(blocks, b"")
    wide = characters.wide_encoding(head)
    binary = not wide and FORMATS["ISO 2709"].recognises(head)
    if encoding not in (None, characters.MARC8) and not binary:
        wide = wide or encoding
    if wide:
        blocks, head, encoding = characters.as_utf8(chain([head], blocks), wide), b"", "utf-8"
    while len(head.lstrip()) < BLOCK // 4 and (more := next(blocks, None)) is not None:
        head += more
    if not binary:
        encoding = encoding or characters.text_encoding(head)
    head = head.removeprefix(BYTE_ORDER_MARK)
    sample = head.lstrip()[:BLOCK]
    if not sample.strip(b"\x1a\x00\r\n\t "):
        raise NotMarc("the file is empty" if not head.strip() else "the file holds only padding")
    for name, serialisation in FORMATS.items():
        if serialisation.recognises(sample):
            return name, chain([head], blocks), encoding
    fallback = "binary data" if b"\x00" in sample else "text"
    what = next((kind for mark, kind in _OTHER_FILES.items() if sample.startswith(mark)), fallback)
    raise NotMarc(f"this is {what}, not MARC records in a format that xrefgen reads")
