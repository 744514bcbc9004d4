"""The site job: builds or updates a folder of static OPAC reference pages."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.jobs.destination import Destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.site import write_site
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource
from xrefgen.store.models import COMPLETE
from xrefgen.store.open_index import open_index


def run_site(
    sources: Iterable[RecordSource], destination: Destination, settings: Settings, report: Report
) -> None:
    """Write the sources' site into the destination, which must be the path of a folder.

    The folder itself refuses to overwrite any file that an earlier run did not make.
    """
    if not isinstance(destination, Path):
        raise Error("A site needs a folder. Name one with -o.")
    with (
        closing(open_guarded_inputs(sources, destination, settings, report)) as inputs,
        open_index(inputs, COMPLETE) as store,
    ):
        write_site(store, destination, inputs.settings, report)
