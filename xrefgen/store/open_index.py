"""An index to read: a stored one as it is where that will do, or else a temporary one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from xrefgen.store.connection import translate_database_errors
from xrefgen.store.disk_space import warn_if_disk_is_short
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import Scope
from xrefgen.store.read.index_reader import IndexLocation, Store

SUMMARISED = ("read", "made", "hidden", "titles")


@contextmanager
def open_index(inputs: Inputs, scope: Scope) -> Iterator[Store]:
    base, settings, report = inputs.base, inputs.settings, inputs.report
    if base and inputs.is_one_stored_index:
        if not (why := inputs.why_derive_again()):
            report.counts.update({name: base.counts[name] for name in SUMMARISED})
            location = IndexLocation.of(base.path, scope, settings)._replace(identity=base.identity)
            with translate_database_errors(base.name), closing(Store(base.db, location)) as store:
                store.known_counts = base.counts
                yield store
            return
        report.warn(f"{base.name}: {why}, so it is derived again for this run. See xrefgen build.")
    from xrefgen.store.build.steps import build_index

    warn_if_disk_is_short(inputs.listed, report)
    with build_index(inputs.batches(), scope, settings, report, inputs.titles()) as store:
        yield store
