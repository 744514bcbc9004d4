"""Write a stored index: by updating a copy of an earlier one where that pays, or else afresh."""

import shutil
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from xrefgen.marc.reader import Batch
from xrefgen.store.build.steps import build_index
from xrefgen.store.connection import translate_database_errors
from xrefgen.store.disk_space import warn_if_disk_is_short
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import STORED
from xrefgen.store.xref import update
from xrefgen.store.xref.full_export import FullExport
from xrefgen.store.xref.stored_index import StoredIndex, write_about


def write_stored_index(inputs: Inputs, path: Path) -> bool:
    """Write the index of the inputs into an empty file. Return whether it differs from the base."""
    base = inputs.base
    has_new_records = not inputs.is_one_stored_index
    if base and inputs.settings.full_export:
        export = FullExport(base.name, inputs.settings)
        _build_afresh(inputs, export.withdraw_stored(inputs.batches()), path, export)
        return True
    if base is None or inputs.reason_to_rebuild() or (inputs.settings.prefer and has_new_records):
        _build_afresh(inputs, inputs.batches(), path)
        return True
    unread = inputs.batches(start=1)
    if base.titles():
        _build_afresh(inputs, chain(base.records(), unread), path)
        return True
    limit = update.record_limit(base)
    batches = _read_until_over(limit, unread)
    if sum(len(batch.pieces) for batch in batches) > limit:
        _build_afresh(inputs, chain(base.records(), batches, unread), path)
        return True
    new_records = update.read_update(batches, inputs.settings, inputs.report)
    return _update(inputs, base, new_records, path)


def _read_until_over(record_limit: int, batches: Iterable[Batch]) -> list[Batch]:
    taken = []
    records = 0
    for batch in batches:
        taken.append(batch)
        records += len(batch.pieces)
        if records > record_limit:
            break
    return taken


def _update(
    inputs: Inputs, base: StoredIndex, new_records: list[update.UpdateRecord], path: Path
) -> bool:
    limit = update.record_limit(base)
    with translate_database_errors(base.name):
        affected = update.affected_records(base.db, new_records, inputs.settings, limit)
    if affected is None:
        for name in ("read", "made", "hidden", "auxiliary"):
            del inputs.report.counts[name]  # they are about to be counted again
        _build_afresh(inputs, chain(base.records(), update.as_batches(new_records)), path)
        return True
    shutil.copyfile(base.path, path)
    base.check_unchanged()
    with translate_database_errors(base.name):
        return update.apply_update(
            path, base, affected, new_records, inputs.settings, inputs.report
        )


def _build_afresh(
    inputs: Inputs, batches: Iterable[Batch], path: Path, export: FullExport | None = None
) -> None:
    report = inputs.report
    warn_if_disk_is_short(inputs.sources, report, path)
    with build_index(batches, STORED, inputs.settings, report, inputs.titles(), path) as store:
        if export:
            export.report_withdrawals(store.db, report)
        counts = Counter(store.counts()) + update.stored_counts(report.counts)
        counts.update(store.vocabulary_counts())
        counts["titles"] = report.counts["titles"]
        write_about(store.db, inputs.settings, counts, inputs.catalogue_checksums())
        report.counts["stored"] = counts["read"]
