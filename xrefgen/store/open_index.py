"""Open an index to read: the stored one if it can be used, or else a temporary one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from xrefgen.store.connection import translate_database_errors
from xrefgen.store.disk_space import warn_if_disk_is_short
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import Scope
from xrefgen.store.read.index_reader import IndexLocation, Store

_SUMMARY_COUNTS = ("read", "made", "hidden", "titles")


@contextmanager
def open_index(inputs: Inputs, scope: Scope) -> Iterator[Store]:
    """Open the index of the inputs, and build it first unless they are one up-to-date .xref."""
    base = inputs.base
    report = inputs.report
    if base and inputs.is_one_stored_index:
        reason = inputs.reason_to_rebuild()
        if not reason:
            report.counts.update({name: base.counts[name] for name in _SUMMARY_COUNTS})
            location = IndexLocation.of(base.path, scope, inputs.settings, base.identity)
            with translate_database_errors(base.name), closing(Store(base.db, location)) as store:
                store.known_counts = base.counts
                yield store
            return
        report.warn(f"{base.name}: {reason}, so it is built again for this run. See xrefgen build.")

    from xrefgen.store.build.steps import build_index  # a look-up need not wait for this import

    warn_if_disk_is_short(inputs.sources, report)
    with build_index(inputs.batches(), scope, inputs.settings, report, inputs.titles()) as store:
        yield store
