"""Writing a stored index: by updating a copy of an earlier one if it can, or else afresh."""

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
from xrefgen.store.xref import record_blocks, update
from xrefgen.store.xref.stored_index import StoredIndex, write_about


def write_stored_index(inputs: Inputs, path: Path) -> bool:
    """Into an empty file. Returns whether it differs from the first input."""
    base = inputs.base
    if (
        base is None
        or inputs.why_derive_again()
        or (inputs.settings.prefer and not inputs.is_one_stored_index)
    ):
        _afresh(inputs, inputs.batches(), path)
        return True
    rest = inputs.batches(start=1)
    taken = [] if base.titles() else _at_most(update.most_records(base), rest)
    if base.titles() or sum(len(batch.pieces) for batch in taken) > update.most_records(base):
        _afresh(inputs, chain(base.records(), taken, rest), path)
        return True
    return _updated(inputs, base, update.read_update(taken, inputs.settings, inputs.report), path)


def _at_most(records: int, batches: Iterable[Batch]) -> list[Batch]:
    """And one batch more, if there is one."""
    taken = []
    for batch in batches:
        taken.append(batch)
        if (records := records - len(batch.pieces)) < 0:
            break
    return taken


def _updated(
    inputs: Inputs, base: StoredIndex, news: list[update.UpdateRecord], path: Path
) -> bool:
    with translate_database_errors(base.name):
        around = update.affected_records(base.db, news, inputs.settings, update.most_records(base))
    if around is None:
        for name in ("read", "made", "hidden", "auxiliary"):
            del inputs.report.counts[name]  # they are about to be counted again
        again = record_blocks.as_batches(((each.n, each.text) for each in news), "")
        _afresh(inputs, chain(base.records(), again), path)
        return True
    shutil.copyfile(base.path, path)
    base.check_unchanged()
    with translate_database_errors(base.name):
        return update.apply(path, base, around, news, inputs.settings, inputs.report)


def _afresh(inputs: Inputs, batches: Iterable[Batch], path: Path) -> None:
    report = inputs.report
    warn_if_disk_is_short(inputs.listed, report, path)
    with build_index(batches, STORED, inputs.settings, report, inputs.titles(), path) as store:
        counts = Counter(store.counts()) + update.held(report.counts)
        counts["titles"] = report.counts["titles"]
        write_about(store.db, inputs.settings, counts, inputs.catalogue())
        report.counts["stored"] = counts["read"]
