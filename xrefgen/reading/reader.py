"""Read input files as batches of undecoded records, and decode a batch into records.

The two steps are apart so that one process can cut the files up while workers decode them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from hashlib import blake2b
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.input_formats import FORMATS, ISO_2709, format_of
from xrefgen.reading.marc import character_sets
from xrefgen.reading.marc.harvests import Harvest, ResponseEnvelope
from xrefgen.reading.marc.marcxml import CutShort
from xrefgen.reading.marc.text_lines import BYTE_ORDER_MARK
from xrefgen.reading.other_files import (
    SQLITE_SIGNATURE,
    WHAT_IS_READ,
    is_workbook,
    unread_vocabulary_format,
    why_not_read,
)
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.reading.sources import BLOCK_BYTES, Input, Source, open_sources
from xrefgen.reading.thesauri import rdf_syntaxes
from xrefgen.reading.thesauri.options import ThesaurusOptions
from xrefgen.report import RecordLocation, Report, SilentReport

if TYPE_CHECKING:
    from xrefgen.reading.thesauri.term_list import TermList
    from xrefgen.reading.thesauri.vocabulary_files import VocabularyFiles

# A batch ends when it reaches either size.
BATCH_RECORDS = 2000
_BATCH_BYTES = 2_000_000
_SAMPLE_SIZE = 20

# What to call a file that seemed to be in a format but has no records. Any other is "text".
_FILE_TYPE_BY_FORMAT = {"MARCXML": "XML", "MARC-in-JSON": "JSON"}


class Origin(NamedTuple):
    file: str
    position: int  # among the file's records, from 1


class Batch(NamedTuple):
    file: str
    first_position: int  # the position of the first record in its file, from 1
    format: str | None  # a key of FORMATS, or None where the pieces are records already
    encoding: str | None
    pieces: list[Any]  # one undecoded record each, as the format's `split` yields them
    size: int = 0  # about how many bytes they were
    file_checksum: str = ""  # of its file from the start, at least as far as these records
    origins: Sequence[Origin] = ()  # of each record, where they come out of a stored index
    positions: Sequence[int] = ()  # of each record, if that is a row or a line
    is_update: bool = False  # they have `origins`, but are only on their way into a stored index

    def origin(self, index: int) -> Origin:
        if self.origins:
            return self.origins[index]
        position = self.positions[index] if self.positions else self.first_position + index
        return Origin(file=self.file, position=position)


class NotMarc(Exception):
    """A file that holds no MARC records. The message says what it holds instead."""


class _FailedHarvest(NotMarc):
    """A page of a harvest that ought to have held records, so that to ignore it is a loss."""


class _DetectedFormat(NamedTuple):
    name: str  # a key of FORMATS, or a syntax of RDF; or "" for any other file
    head: bytes
    blocks: Iterator[bytes]  # the whole file, to give to the format
    encoding: str | None  # to decode its records by, if it is known yet
    is_own_output: bool = False  # it is SKOS that xrefgen wrote


def read_batches(
    inputs: Sequence[Input],
    encoding: str | None,
    report: Report,
    stored: Callable[[Source], Iterator[Batch]] | None = None,
    rdf: ThesaurusOptions | None = None,
) -> Iterator[Batch]:
    """Read the inputs in order, and yield their records in undecoded batches.

    `stored` reads an SQLite file, of which this layer knows nothing. A thesaurus is read only with
    `rdf`. Its records come last, since all its files are one graph.
    """
    harvest = Harvest()
    with closing(_Vocabulary(rdf, report)) as vocabulary:
        for source in open_sources(inputs, report):
            head = next(source.blocks, b"")
            source = source._replace(blocks=chain([head], source.blocks))
            with _reporting_other_files(source, report):
                if stored and head.startswith(SQLITE_SIGNATURE):
                    yield from stored(source)
                else:
                    yield from _batches_of_source(source, encoding, vocabulary, harvest, report)
        yield from vocabulary.batches()
    harvest.report_missing_pages(report)


def has_records(file: Input, columns: tuple[tuple[str, str], ...]) -> bool:
    """Tell whether a file holds records in a format that xrefgen reads, as one in a folder."""
    with suppress(Error):
        for source in open_sources([file], SilentReport()):
            with suppress(NotMarc):
                detected = _detect_format(source, encoding=None)
                if not detected.name:
                    with suppress(Error):  # a thesaurus with a mistake in it is still one
                        _term_lists(source._replace(named_by_user=False), detected, columns)
                    return True
                if detected.name not in FORMATS:
                    return not detected.is_own_output
                detected = detected._replace(encoding=character_sets.UTF8)  # no text is read
                if any(_batches_of_marc(source, detected, Harvest(), SilentReport())):
                    return True
    return False


def first_records(file: Input) -> list[Record]:
    """Return the first few MARC records of a file, or of each of the first files in an archive."""
    report = SilentReport()
    records = []
    with suppress(Error):
        for source in islice(open_sources([file], report), _SAMPLE_SIZE):
            with suppress(NotMarc):
                detected = _detect_format(source, encoding=None)
                if detected.name in FORMATS:
                    for batch in islice(_batches_of_marc(source, detected, Harvest(), report), 1):
                        records += list(islice(decode_records([batch], report), _SAMPLE_SIZE))
    return records


def decode_batch(batch: Batch) -> Iterator[Record | DamagedRecord]:
    decode_piece = FORMATS[batch.format].decode if batch.format else None
    for piece in batch.pieces:
        try:
            record: Record | DamagedRecord = (
                decode_piece(piece, batch.encoding) if decode_piece else piece
            )
            if isinstance(record, Record) and len(record.fields) > limits.RECORD_FIELDS:
                raise DamagedRecord(f"it has more than {limits.RECORD_FIELDS:,} fields")
            yield record
        except DamagedRecord as damage:
            yield damage


def decode_records(undecoded: Iterable[Batch], report: Report) -> Iterator[Record]:
    for batch in undecoded:
        for index, record in enumerate(decode_batch(batch)):
            origin = batch.origin(index)
            id = record.first("001").strip() if isinstance(record, Record) else None
            location = RecordLocation(file=origin.file, position=origin.position, id=id)
            if isinstance(record, DamagedRecord):
                report.skip(f"{location}: {record}. Skipped.")
                continue
            for warning in record.warnings:
                report.warn(f"{location}: {warning}.", about="records")
            yield record


@contextmanager
def _reporting_other_files(source: Source, report: Report) -> Iterator[None]:
    """A file with no records is an error if the user named it, and not in a folder or archive."""
    try:
        yield
    except NotMarc as reason:
        if source.named_by_user:
            raise Error(f"{source.name}: {reason}.") from None
        if isinstance(reason, _FailedHarvest):
            report.skip_part(f"{source.name}: {reason}. Skipped.")
        else:
            report.warn(f"{source.name}: {reason}. Ignored.", about="files")


def _batches_of_source(
    source: Source,
    encoding: str | None,
    vocabulary: "_Vocabulary",
    harvest: Harvest,
    report: Report,
) -> Iterator[Batch]:
    checksum = blake2b()

    def blocks() -> Iterator[bytes]:
        for block in source.blocks:
            checksum.update(block)
            yield block

    detected = _detect_format(source._replace(blocks=blocks()), encoding)
    if detected.name not in FORMATS:
        vocabulary.add(source, detected, checksum.hexdigest)
        return
    for batch in _batches_of_marc(source, detected, harvest, report):
        yield batch._replace(file_checksum=checksum.hexdigest())


def _detect_format(source: Source, encoding: str | None) -> _DetectedFormat:
    """Tell a file's format and encoding from its start."""
    blocks = source.blocks
    head = next(blocks, b"")
    if is_workbook(head):
        return _DetectedFormat(name="", head=head, blocks=chain([head], blocks), encoding=None)
    transcode_from = character_sets.wide_encoding(head)
    is_iso2709 = not transcode_from and FORMATS[ISO_2709].recognises(head)
    if not transcode_from and not is_iso2709 and encoding not in character_sets.MARC_ENCODINGS:
        transcode_from = encoding
    if transcode_from:
        blocks = character_sets.transcode_to_utf8(chain([head], blocks), transcode_from)
        head = b""
        encoding = character_sets.UTF8

    # Read on until there is enough to go by, apart from leading white space.
    limited = _ByteCounter(source.name).watch(blocks)
    while len(head.lstrip()) < BLOCK_BYTES // 4 and (block := next(limited, None)) is not None:
        head += block
    if not is_iso2709:
        encoding = encoding or character_sets.declared_encoding(head)
    head = head.removeprefix(BYTE_ORDER_MARK)
    sample = head.lstrip()[:BLOCK_BYTES]
    if not sample.strip(b"\x1a\x00\r\n\t "):
        raise NotMarc("the file is empty" if not head.strip() else "the file holds only padding")

    if advice := unread_vocabulary_format(sample):
        raise NotMarc(advice)
    return _DetectedFormat(
        name=format_of(sample) or "",
        head=head,
        blocks=chain([head], blocks),
        encoding=encoding,
        is_own_output=rdf_syntaxes.is_own_output(sample),
    )


def _term_lists(
    source: Source, detected: _DetectedFormat, columns: tuple[tuple[str, str], ...]
) -> list["TermList"]:
    from xrefgen.reading.thesauri.term_files import NoThesaurus, read_term_lists
    from xrefgen.reading.thesauri.term_tables import Columns

    try:
        return read_term_lists(
            source.name, detected.head, detected.blocks, Columns(columns), source.named_by_user
        )
    except NoThesaurus as reason:
        raise NotMarc(str(reason) or why_not_read(detected.head.lstrip())) from None


class _Vocabulary:
    """The thesauri of a run: RDF, tables and tagged text."""

    def __init__(self, options: ThesaurusOptions | None, report: Report) -> None:
        self._options = options
        self._report = report
        self._files: VocabularyFiles | None = None
        self._if_empty: list[tuple[Source, str]] = []  # what to say of each file

    def add(self, source: Source, detected: _DetectedFormat, checksum: Callable[[], str]) -> None:
        options = self._options
        if options is None and detected.name:
            raise NotMarc(f"this is RDF in {detected.name}, not MARC records")
        if options is None:
            raise NotMarc(why_not_read(detected.head.lstrip()))
        if detected.is_own_output and not source.named_by_user:
            # An output may be kept beside the records that it was made from.
            raise NotMarc("this is SKOS that xrefgen wrote, which is read only if it is named")
        if options.is_one_record:
            detected = detected._replace(blocks=_ByteCounter(source.name).watch(detected.blocks))
        if detected.name:
            blocks = detected.blocks
            if detected.encoding not in (None, character_sets.UTF8, *character_sets.MARC_ENCODINGS):
                blocks = character_sets.transcode_to_utf8(blocks, str(detected.encoding))
            files = [self._opened(options).add_rdf(source.name, detected.name, blocks)]
            emptiness = f"this is RDF in {detected.name} with no concepts in it. {WHAT_IS_READ}"
        else:
            lists = _term_lists(source, detected, options.columns)
            files = [self._opened(options).add_terms(terms) for terms in lists]
            emptiness = "this table has no terms under its header"
        if options.is_repeat and options.is_repeat(source.name, checksum()):
            for file in files:
                file.leave_out()
        else:
            self._if_empty.append((source._replace(blocks=iter(())), emptiness))

    def _opened(self, options: ThesaurusOptions) -> "VocabularyFiles":
        # This is late, as its parsers load slowly.
        from xrefgen.reading.thesauri.vocabulary_files import VocabularyFiles

        self._files = self._files or VocabularyFiles(options, self._report)
        return self._files

    def batches(self) -> Iterator[Batch]:
        if not (self._files and self._if_empty):
            return
        is_empty = True
        for name, records in self._files.records():
            is_empty = False
            position = 1
            while placed := _next_batch(records):
                positions, pieces = map(list, zip(*placed, strict=True))
                yield Batch(
                    file=name,
                    first_position=position,
                    format=None,
                    encoding=None,
                    pieces=pieces,
                    positions=positions if all(positions) else (),
                )
                position += len(pieces)
        for source, emptiness in self._if_empty if is_empty else ():
            with _reporting_other_files(source, self._report):
                raise NotMarc(emptiness)

    def close(self) -> None:
        if self._files:
            self._files.close()


def _next_batch(records: Iterator[tuple[int, Any]]) -> list[tuple[int, Any]]:
    batch = []
    size = 0
    for position, record in islice(records, BATCH_RECORDS):
        batch.append((position, record))
        if isinstance(record, Record):
            size += sum(len(data) for _, data in record.fields)
        if size > _BATCH_BYTES:
            break
    return batch


def _batches_of_marc(
    source: Source, detected: _DetectedFormat, harvest: Harvest, report: Report
) -> Iterator[Batch]:
    counter = _ByteCounter(source.name)
    code_page = character_sets.CodePageDetector(source.name, detected.name == ISO_2709, report)
    first_position = 1
    bytes_before_batch = 0
    pieces: list[Any] = []

    def current_batch() -> Batch:
        return Batch(
            file=source.name,
            first_position=first_position,
            format=detected.name,
            encoding=detected.encoding or code_page.encoding,
            pieces=pieces,
            size=counter.bytes_read - bytes_before_batch,
        )

    blocks = detected.blocks if detected.encoding else code_page.watch(detected.blocks)
    envelope: ResponseEnvelope | None = None
    cut_short = ""
    for piece in FORMATS[detected.name].split(counter.watch(blocks)):
        if isinstance(piece, ResponseEnvelope):
            envelope = piece
            continue
        if isinstance(piece, CutShort) and piece.is_in_record:
            report.counts["incomplete"] += 1
            continue
        if isinstance(piece, CutShort):
            cut_short = f"the file is cut short: </{piece.root}> is missing. Fetch it again."
            continue
        pieces.append(piece)
        counter.mark_end_of_record()
        if len(pieces) == BATCH_RECORDS or counter.bytes_read - bytes_before_batch > _BATCH_BYTES:
            yield current_batch()
            first_position += len(pieces)
            bytes_before_batch = counter.bytes_read
            pieces = []
    if pieces:
        yield current_batch()

    is_empty = first_position == 1 and not pieces
    if envelope and cut_short:
        envelope.errors.append(cut_short)
    if envelope and envelope.errors and is_empty:
        raise _FailedHarvest(" ".join(envelope.errors).rstrip("."))
    if envelope:
        harvest.add_file(source.name, envelope, report)
    elif is_empty:
        file_type = _FILE_TYPE_BY_FORMAT.get(detected.name, "text")
        raise NotMarc(f"this is {file_type} with no MARC records in it")
    elif cut_short:
        report.skip_part(f"{source.name}: {cut_short}")


class _ByteCounter:
    """Counts bytes on their way to a format, and stops a file in which records stop coming."""

    def __init__(self, file_name: str) -> None:
        self.bytes_read = 0
        self._file_name = file_name
        self._bytes_at_last_record = 0
        self._lines_since_last_record = 0  # a line costs far more to hold than its bytes

    def mark_end_of_record(self) -> None:
        self._bytes_at_last_record = self.bytes_read
        self._lines_since_last_record = 0

    def watch(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass the blocks on, and raise `Error` once too much has gone by without a record."""
        for block in blocks:
            bytes_since_last_record = self.bytes_read - self._bytes_at_last_record
            if (
                bytes_since_last_record > limits.RECORD_BYTES
                or self._lines_since_last_record > limits.RECORD_LINES
            ):
                megabytes = limits.RECORD_BYTES // 1_000_000
                raise Error(
                    f"{self._file_name}: no record ends within {megabytes} MB or"
                    f" {limits.RECORD_LINES:,} lines. The file is damaged, or is not MARC."
                )
            if bytes_since_last_record:
                self._lines_since_last_record += max(block.count(b"\n"), block.count(b"\r"))
            self.bytes_read += len(block)
            yield block
