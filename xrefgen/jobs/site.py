"""The site job: builds or updates a folder of static OPAC reference pages."""

from collections.abc import Iterable
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.jobs.withdrawal_guard import refuse_withdrawals
from xrefgen.output.site.steps import write_site
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource
from xrefgen.store.models import COMPLETE
from xrefgen.store.open_index import open_index
from xrefgen.store.read.excerpts import excerpt


def run_site(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    limit: int | None = None,
) -> None:
    """Write the sources' site into the destination, which must be the path of a folder.

    The folder itself refuses to overwrite any file that an earlier run did not make. With a
    `limit`, the site has only about that many entries, to show how it will look.
    """
    if not isinstance(destination, Path):
        raise Error("A site needs a folder. Name one with -o.")
    with (
        closing(open_guarded_inputs(sources, destination, settings, report)) as inputs,
        open_index(inputs, COMPLETE) as whole,
        # A site takes no --from or --to, so the excerpt has default settings.
        excerpt(whole, COMPLETE, Settings(), report, limit)
        if limit
        else nullcontext(whole) as store,
    ):
        advice = "A site is made from all its records, so give the base files with any update."
        guard = partial(
            refuse_withdrawals, destination, settings=settings, report=report, advice=advice
        )
        write_site(store, destination, inputs.settings, report, guard)
