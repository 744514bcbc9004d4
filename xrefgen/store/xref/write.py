"""Write a stored index: update a copy of the old one if that is quicker, or else build it."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

from xrefgen.reading.reader import Batch
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.connection import small_work_database, translate_database_errors
from xrefgen.store.encoding import RECORD_SEQ_MASK
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import STORED
from xrefgen.store.open_index import warn_if_disk_is_short
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import write_about
from xrefgen.store.xref.full_export import FullExport
from xrefgen.store.xref.incremental_update import apply_update
from xrefgen.store.xref.neighbours import TooManyRecords, record_limit
from xrefgen.store.xref.new_records import NewRecords
from xrefgen.store.xref.stored_index import StoredIndex, about_index, stored_counts


def write_stored_index(inputs: Inputs, path: Path) -> bool:
    """Write the index of the inputs into an empty file. Return whether it differs from the base."""
    base = inputs.base
    if base is None or not _can_be_updated(base, inputs):
        _build_afresh(inputs, inputs.batches(), path)
        return True
    limit = record_limit(base.counts["read"])
    unread = inputs.batches_after_base()
    with small_work_database() as db:
        with translate_database_errors(base.name):
            new_records = NewRecords(db, base)
            new_records.read(unread, limit, inputs.settings, inputs.report)
            if len(new_records.changed_seqs) <= limit:
                with suppress(TooManyRecords):
                    return apply_update(inputs, base, new_records, limit, path)
        inputs.report.counts["repeated"] -= new_records.repeat_count
        for name in ("read", "made", "hidden", "auxiliary"):
            del inputs.report.counts[name]  # they are about to be counted again
        os.truncate(path, 0)
        _build_afresh(inputs, chain(base.records(), new_records.as_batches(), unread), path)
    return True


def _can_be_updated(base: StoredIndex, inputs: Inputs) -> bool:
    # A new catalogue must be in files, since it is read again if the update becomes a full build.
    can_change_catalogue = bool(base.titles() and inputs.catalogue_checksums)
    if inputs.reason_to_rebuild(can_change_catalogue):
        return False
    # A local term that names a record by number changes with the heading of that record.
    if inputs.settings.prefer != base.index_settings.prefer:
        return False
    # Each record that is given again takes a new number, and only a build starts again from 1.
    with translate_database_errors(base.name):
        return source_records.last_seq(base.db) < RECORD_SEQ_MASK // 2


def _build_afresh(inputs: Inputs, batches: Iterable[Batch], path: Path) -> None:
    report = inputs.report
    export = None
    if inputs.base and inputs.settings.full_export:
        export = FullExport(inputs.base.name, inputs.settings)
        batches = export.withdraw_stored(batches)
    warn_if_disk_is_short(inputs.sources, report, path)
    with build_index(batches, STORED, inputs.settings, report, inputs.titles(), path) as store:
        if export:
            export.count_withdrawals(store.db, report)
        counts = Counter(store.counts()) + stored_counts(report.counts)
        counts.update(store.vocabulary_counts())
        counts["titles"] = report.counts["titles"]
        write_about(
            store.db,
            about_index(
                inputs.settings, counts, inputs.catalogue_checksums, inputs.given.checksums
            ),
        )
        report.counts["stored"] = counts["read"]
