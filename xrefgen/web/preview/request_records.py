"""Read the records in a request's body, within the preview's limits."""

import io
from collections.abc import Iterator

from werkzeug.exceptions import RequestEntityTooLarge

from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.errors import Error
from xrefgen.reading import limits, reader
from xrefgen.reading.record import Record
from xrefgen.report import CollectingReport, Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import rdf_options
from xrefgen.tracing.models import Authority

MAX_API_RECORDS = 1000  # in one request to the API
MAX_EDITOR_RECORDS = 50  # in the editor at once
_MAX_MESSAGES = 5  # about skipped records, in one error


def read_batches(body: bytes, report: Report, max_records: int) -> list[reader.Batch]:
    """Split a body into batches of undecoded records, and answer 413 if it holds too much.

    The limits hold for what an archive unpacks to, and not only for the request.
    """
    batches: list[reader.Batch] = []
    record_count = 0
    byte_count = 0
    rdf = rdf_options(Settings())._replace(is_one_record=True)
    for batch in reader.read_batches([io.BytesIO(body)], None, report, rdf=rdf):
        batches.append(batch)
        record_count += len(batch.pieces)
        byte_count += batch.size
        if record_count > max_records:
            raise RequestEntityTooLarge(f"Send at most {max_records:,} records at a time.")
        if byte_count > limits.RECORD_BYTES:
            raise RequestEntityTooLarge("The archive unpacks to too much.")
    return batches


def interpret_all(
    batches: list[reader.Batch], settings: Settings, report: CollectingReport
) -> list[tuple[Record, Authority]]:
    """Return every record with its interpretation, or raise Error if any had to be skipped.

    It is all or none, since a caller cannot be left to guess which were skipped.
    """
    records = []
    try:
        for _, batch_records in interpret_batches(batches, _collect_records, settings, report):
            records.extend(batch_records)
    except Error as error:
        raise Error(" ".join(report.messages) or str(error)) from None
    if report.counts["skipped"]:
        raise Error(" ".join(report.messages[:_MAX_MESSAGES]))
    return records


def _collect_records(
    interpreted: Iterator[InterpretedRecord], settings: Settings
) -> list[tuple[Record, Authority]]:
    """Keep a batch's records and their interpretations. This is `interpret_batches`'s job."""
    return [(item.record, item.authority) for item in interpreted]
