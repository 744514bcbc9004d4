"""The cards job: writes catalogue cards, in filing order."""

from collections.abc import Iterable
from contextlib import closing

from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import open_guarded_inputs
from xrefgen.output.cards import FORMATS, cards_scope, write_cards
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import RecordSource
from xrefgen.store.open_index import open_index
from xrefgen.store.read.excerpts import excerpt, scope_for


def run_cards(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    limit: int | None = None,
) -> None:
    """Write the cards for the sources' references to the destination.

    With a `limit`, write only about that many entries, to show how it will look.
    """
    format = choose_format(settings.format, destination, FORMATS)
    with closing(open_guarded_inputs(sources, destination, settings, report)) as inputs:
        settings = inputs.settings
        scope = cards_scope(settings)
        with (
            open_destination(destination, format, settings, report) as stream,
            open_index(inputs, scope_for(scope, settings)) as whole,
            excerpt(whole, scope, settings, report, limit) as store,
        ):
            write_cards(store, format, settings, report, stream)
