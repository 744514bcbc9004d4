"""The jobs that publish the filed references: `index`, `cards` and `site`.

Given a `limit`, each writes only about that many entries, to show how the whole will look.
"""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.filing.keys import NO_KEY
from xrefgen.jobs.destination import Destination, choose_format, open_destination
from xrefgen.jobs.overwrite_guard import (
    InputFile,
    files_named_by,
    identify_input,
    open_guarded_inputs,
    refuse_to_overwrite,
)
from xrefgen.jobs.withdrawal_guard import refuse_withdrawals
from xrefgen.output import word
from xrefgen.output.cards import cards_scope, write_cards
from xrefgen.output.index import check_format, index_scope, write_index, write_volumes
from xrefgen.output.look import logo_png
from xrefgen.output.output_formats import formats_of
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import COMPLETE, SEARCHABLE, Scope
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.store.open_index import open_index, unused_error
from xrefgen.store.read.excerpts import excerpt, scope_for
from xrefgen.store.read.index_reader import Store


class OpenIndex:
    """A searchable index that stays open for many reads, and remembers which files it came from.

    `settings` are those that were given, with the ones that a stored index remembers.
    """

    def __init__(self, sources: Iterable[RecordSource], settings: Settings, report: Report) -> None:
        self.input_files: list[InputFile] = files_named_by(settings)
        with ExitStack() as stack:
            inputs = Inputs(self._remember(sources), settings, report, verify=False)
            stack.enter_context(closing(inputs))
            self._unverified = inputs.stored
            if not inputs.is_one_stored_index or inputs.reason_to_rebuild():
                inputs.verify()  # since all of it is about to be read
                self._unverified = []
            self.settings = inputs.settings
            self._store: Store | None = stack.enter_context(open_index(inputs, SEARCHABLE))
            self._resources = stack.pop_all()

    @contextmanager
    def use_store(self) -> Iterator[Store]:
        """Yield the store, and turn any failure of its database into an `Error`."""
        if self._store is None:
            raise Error("The index has been closed.")
        with self._store.translate_errors():
            yield self._store

    def verify(self) -> None:
        """Raise `Error` if a stored index is damaged. This waits until all of it is to be read."""
        with self.use_store():
            for stored in self._unverified:
                stored.refuse_damage()
        self._unverified = []

    def close(self) -> None:
        self._store = None
        self._resources.close()

    def _remember(self, sources: Iterable[RecordSource]) -> Iterator[RecordSource]:
        for source in sources:
            self.input_files.append(identify_input(source))
            yield source


def run_index(
    sources: Iterable[RecordSource] | OpenIndex,
    destination: Destination,
    settings: Settings,
    report: Report,
    limit: int | None = None,
) -> None:
    """Write the index of the sources, or one that is already open, to the destination."""
    format = choose_format(settings.format, destination, formats_of("index"))
    _check_logo(settings)
    with ExitStack() as stack:
        inputs: Inputs | OpenIndex
        if isinstance(sources, OpenIndex):
            inputs = sources
            refuse_to_overwrite(inputs.input_files, destination)
            inputs.verify()
        else:
            inputs = open_guarded_inputs(sources, destination, settings, report)
            stack.enter_context(closing(inputs))
            settings = inputs.settings

        check_format(format, settings)
        if format == "docx" and isinstance(inputs, Inputs) and not limit:
            _stop_early_if_too_large(inputs)
        if format == "pdf" and settings.volume_pages:
            if not isinstance(destination, Path):
                raise Error(
                    "Volumes are files. Name them with -o: index.pdf gives index-1.pdf and so on."
                )
            with _open_excerpt(inputs, format, settings, report, limit) as store:
                write_volumes(store, destination, settings, report)
            return
        with (
            open_destination(destination, format, settings, report) as stream,
            _open_excerpt(inputs, format, settings, report, limit) as store,
        ):
            write_index(store, format, settings, report, stream)


def run_cards(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    limit: int | None = None,
) -> None:
    format = choose_format(settings.format, destination, formats_of("cards"))
    with closing(open_guarded_inputs(sources, destination, settings, report)) as inputs:
        # A layout in the settings file is for `index`, and would change what --from selects.
        settings = replace(inputs.settings, layout=("references",))
        scope = cards_scope(settings)
        with (
            open_destination(destination, format, settings, report) as stream,
            open_index(inputs, scope_for(scope, settings)) as whole,
            excerpt(whole, scope, settings, report, limit) as store,
        ):
            _refuse_blank(whole, scope, settings, report)
            write_cards(store, format, settings, report, stream)


def run_site(
    sources: Iterable[RecordSource],
    destination: Destination,
    settings: Settings,
    report: Report,
    limit: int | None = None,
) -> None:
    """Write the sources' site into the destination, which must be the path of a folder.

    The folder itself refuses to overwrite any file that an earlier run did not make.
    """
    from xrefgen.output.site.whole_site import write_site

    if not isinstance(destination, Path):
        raise Error("A site needs a folder. Name one with -o.")
    _check_logo(settings)
    with (
        closing(open_guarded_inputs(sources, destination, settings, report)) as inputs,
        open_index(inputs, COMPLETE) as whole,
        # A site takes no --from or --to, so the excerpt has default settings.
        excerpt(whole, COMPLETE, Settings(), report, limit)
        if limit
        else nullcontext(whole) as store,
    ):
        _refuse_blank(whole, COMPLETE, inputs.settings, report)
        _count_untranslated(store, report)
        advice = "A site is made from all its records, so give the base files with any update."
        guard = partial(
            refuse_withdrawals, destination, settings=settings, report=report, advice=advice
        )
        write_site(store, destination, inputs.settings, report, guard)


def _check_logo(settings: Settings) -> None:
    """Tell of a bad logo before the records are read, and not after."""
    if settings.logo:
        logo_png(settings.logo, for_print=False)


def _stop_early_if_too_large(inputs: Inputs) -> None:
    """Refuse a Word document of too many records as they are read, unless it is of only some."""
    settings = inputs.settings
    if not (settings.from_ or settings.to or settings.under or inputs.titles() or inputs.base):
        inputs.on_records_read = word.refuse_too_many


@contextmanager
def _open_excerpt(
    inputs: Inputs | OpenIndex, format: str, settings: Settings, report: Report, limit: int | None
) -> Iterator[Store]:
    """Yield as much of the index as the settings ask for, building it unless it is open."""
    whole_index: AbstractContextManager[Store]
    if isinstance(inputs, OpenIndex):
        scope = index_scope(settings, format, with_numbers=True)  # it has them already
        whole_index = inputs.use_store()
    else:
        scope = index_scope(settings, format)
        whole_index = open_index(inputs, scope_for(scope, settings))
    with whole_index as whole, excerpt(whole, scope, settings, report, limit) as store:
        _refuse_blank(whole, scope, settings, report)
        _count_untranslated(store, report)
        yield store


def _refuse_blank(whole: Store, scope: Scope, settings: Settings, report: Report) -> None:
    """Refuse an index of which a catalogue has left nothing."""
    has_catalogue = "used" in report.counts or whole.has_catalogue()
    if has_catalogue and not whole.with_scope(scope).key_after(NO_KEY):
        if report.counts["used"] or whole.key_after(NO_KEY):
            raise Error(
                "No reference leads to a heading that the catalogue uses, so there is nothing to"
                " publish. Add --titles to list its headings."
            )
        raise unused_error(settings)


def _count_untranslated(store: Store, report: Report) -> None:
    if store.location.has_only_concepts:
        report.counts["untranslated"] = store.count_untranslated()
