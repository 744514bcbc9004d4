"""The inputs of a run: MARC files, stored indexes, or both.

SQLite is imported only when there is a stored index, so that `show` starts quickly.
"""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from hashlib import blake2b
from itertools import chain, groupby
from pathlib import Path
from typing import IO, TYPE_CHECKING
from zlib import crc32

from xrefgen.errors import Error
from xrefgen.reading import reader
from xrefgen.reading.other_files import SQLITE_SIGNATURE
from xrefgen.reading.reader import Batch, NotMarc
from xrefgen.reading.record import Record
from xrefgen.reading.sources import BLOCK_BYTES, Input, Source, file_name, open_sources
from xrefgen.reading.thesauri.options import Scheme, Table, ThesaurusOptions
from xrefgen.report import Report, SilentReport
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.local_terms import may_be_a_number

if TYPE_CHECKING:
    from xrefgen.store.xref.stored_index import StoredIndex

RecordSource = Input | Batch  # a batch holds records that a program already has in memory

_MOST_REMEMBERED_BATCHES = 10_000  # years of updates, or the largest file once


def is_database(source: object) -> bool:
    if not isinstance(source, str | os.PathLike) or source == "-" or not os.path.isfile(source):
        return False
    with suppress(OSError), open(source, "rb") as file:
        return file.read(len(SQLITE_SIGNATURE)) == SQLITE_SIGNATURE
    return False


class Inputs:
    """The sources of a run, opened as far as is needed to know its settings.

    `settings` are those that were asked for, with the ones that a stored index remembers. `base` is
    the first source if that is a stored index, of which the others may be an update.
    """

    def __init__(
        self,
        sources: Iterable[RecordSource],
        settings: Settings,
        report: Report,
        *,
        output: Path | None = None,
        replaced: "StoredIndex | None" = None,
        verify: bool = True,
        copy: bool = False,
    ) -> None:
        """Open the sources. `output` is a stored index being built, perhaps in an input folder.

        The index that it `replaced` passes on its settings and its catalogue, as a source does.
        With `verify`, each stored index is compared with its checksums before it is used. With
        `copy`, it is read from a temporary copy.
        """
        self.report = report
        for warning in settings._warnings:
            report.warn(warning, about="your terms")
        # It is told how many have been read so far, and may raise.
        self.on_records_read: Callable[[int], None] = lambda count: None
        self._output = output
        self._replay_file: IO[bytes] | None = None
        # Records in memory may be a long stream, so sources are listed only as far as the first.
        self._unlisted = iter(sources)
        self.sources: list[RecordSource] = []
        for source in self._unlisted:
            self.sources.append(source)
            if isinstance(source, Batch):
                break
        with ExitStack() as stack:
            self._stored_by_position = {
                position: stack.enter_context(closing(_open_stored(source, copy)))
                for position, source in enumerate(self.sources)
                if isinstance(source, str | os.PathLike) and is_database(source)
            }
            self._stored_by_name = {
                stored.name: stored
                for position, source in enumerate(self.sources)
                if position not in self._stored_by_position
                for stored in self._open_stored_inside(source, stack)
            }
            self.stored = [*self._stored_by_position.values(), *self._stored_by_name.values()]
            self.base = self._stored_by_position.get(0)
            self.is_one_stored_index = self.base is not None and len(self.sources) == 1
            if verify:
                self.verify()
            for stored in self.stored:
                _warn_of_other_language(stored, settings, report)
            self._remembering = [*self.stored, *filter(None, [replaced])]
            for stored in self._remembering:
                remembered = stored.index_settings
                if stored is not self.base:  # its consent is not for other files' records
                    remembered = replace(remembered, living_details=False)
                settings = remembered.fill_in(settings)
            self.settings = settings
            # By title. Those of files are known once the files have been read.
            self.schemes = {
                title: scheme for stored in self.stored for title, scheme in stored.schemes.items()
            }
            self.given = GivenFiles(
                self.base.given_checksums if self.base else None, settings, report
            )
            self._resolve_term_numbers(stack)
            self._stack = stack.pop_all()

    def _open_stored_inside(self, source: RecordSource, stack: ExitStack) -> list["StoredIndex"]:
        """Open the stored indexes in a folder or an archive, whose settings are needed first."""
        if not isinstance(source, str | os.PathLike) or source == "-":
            return []
        if not os.path.isdir(source) and not os.path.isfile(source):
            return []
        found = []
        for member in open_sources([source], SilentReport()):
            head = next(member.blocks, b"")
            if head.startswith(SQLITE_SIGNATURE) and not self._is_output(member):
                member = member._replace(blocks=chain([head], member.blocks))
                with suppress(NotMarc):  # which is reported when it is read
                    found.append(stack.enter_context(_open_copy(member)))
        return found

    def _is_output(self, source: Source) -> bool:
        with suppress(OSError):
            return self._output is not None and self._output.samefile(source.name)
        return False

    def _resolve_term_numbers(self, stack: ExitStack) -> None:
        """Find the heading for each row of the library's own terms that gives a control number."""
        numbers = tuple(term.heading for term in self.settings.prefer if may_be_a_number(term))
        if not numbers or not self.sources:
            return
        from tempfile import TemporaryFile

        from xrefgen.store.build.local_term_rows import resolve_term_numbers

        # A pipe cannot be read twice, so the batches are saved as they pass.
        file = stack.enter_context(TemporaryFile())  # noqa: SIM115 (the stack closes it)
        stored = self.base.records(Selection(ids=numbers)) if self.base else ()
        batches = chain(stored, _save_batches(self.batches_after_base(), file))
        self.settings = resolve_term_numbers(batches, self.settings)
        self._replay_file = file

    def require_sources(self) -> None:
        if not self.sources and not self.settings.titles:
            raise Error("Name a FILE of authority records. Only with --titles may there be none.")

    def verify(self) -> None:
        for stored in self.stored:
            _verify(stored, self.report)

    def close(self) -> None:
        self._stack.close()

    def batches(self, selection: Selection | None = None) -> Iterator[Batch]:
        """Read all the sources. A stored index may give only a selection."""
        if self.base:
            yield from self.base.records(selection)
        for batch in self.batches_after_base(selection):
            yield batch
            self.on_records_read(self.report.counts["read"])

    def batches_after_base(self, selection: Selection | None = None) -> Iterator[Batch]:
        if self._replay_file:
            yield from _replay_batches(self._replay_file)
            return
        files: list[Input] = []  # read together, so that progress is measured over them all
        for position, source in enumerate(chain(self.sources, self._unlisted)):
            if position == 0 and self.base:
                continue
            if position not in self._stored_by_position and not isinstance(source, Batch):
                files.append(source)
                continue
            yield from self._read_files(files, selection)
            files.clear()
            if isinstance(source, Batch):
                yield source
            else:
                yield from self._stored_by_position[position].records(selection)
        yield from self._read_files(files, selection)

    def _read_files(self, files: list[Input], selection: Selection | None) -> Iterator[Batch]:
        def read_stored(source: Source) -> Iterator[Batch]:
            if source.name in self._stored_by_name:
                return self._stored_by_name[source.name].records(selection)
            if self._is_output(source):
                return iter(())
            return _read_stored_stream(source, selection, self.settings, self.report)

        # `show` takes each record by itself, and `keep_duplicates` every version.
        skips_repeats = selection is None and not self.settings.keep_duplicates
        rdf = thesaurus_options(self.settings)._replace(
            stored_records=self._records_to_update if self.base else None,
            is_repeat=self.given.is_repeated_file if skips_repeats else None,
            on_schemes=self._add_schemes,
        )
        batches = reader.read_batches(files, self.settings.encoding, self.report, read_stored, rdf)
        return self.given.without_repeats(batches) if skips_repeats else batches

    def _add_schemes(self, schemes: dict[str, Scheme]) -> None:
        for title, scheme in schemes.items():
            # An update may name its scheme without describing it again.
            if scheme != Scheme(title=title) or self.settings.full_export:
                self.schemes[title] = scheme

    def _records_to_update(self) -> Iterator[tuple[Record, str]]:
        for batch in self.base.records() if self.base and not self.settings.full_export else ():
            for record, origin in zip(batch.pieces, batch.origins, strict=True):
                yield record, origin.file

    @property
    def _forgets_catalogue(self) -> bool:
        return not self.settings.used_in and "used_in" in self.settings._explicit

    def titles(self) -> Iterator[Batch] | None:
        """Read the records of --used-in, or else those that a stored index has kept."""
        if self.settings.used_in:
            return reader.read_batches(self.settings.used_in, self.settings.encoding, self.report)
        if self._forgets_catalogue:
            return None
        for stored in self._remembering:
            if titles := stored.titles():
                kept = stored.index_settings
                has_titles = kept.titles and self.settings.titles
                if has_titles and kept.call_number != self.settings.call_number:
                    raise Error(
                        f"{stored.name}: it has other call numbers. Give the catalogue again, with"
                        " --used-in."
                    )
                return titles
        return None

    @cached_property
    def catalogue_checksums(self) -> list[int] | None:
        """A checksum for each file of --used-in, by which to know them again."""
        paths = self.settings.used_in
        if self._forgets_catalogue:
            return None
        if not paths:
            remembered = (stored.catalogue_checksums for stored in self._remembering)
            return next(filter(None, remembered), None)
        with suppress(OSError):
            if all(map(os.path.isfile, paths)):
                return list(map(_checksum, paths))
        return None

    def has_other_catalogue(self) -> bool:
        """Say whether --used-in names a catalogue that `base` was not built with."""
        assert self.base
        if not self.settings.used_in:
            return False
        return (self.catalogue_checksums or []) != self.base.catalogue_checksums

    def reason_to_rebuild(self, can_change_catalogue: bool = False) -> str:
        """Say why the entries in `base` cannot be used as they are, or return "" if they can."""
        assert self.base
        if self.base.has_damaged_cache:
            return "its cache is damaged"
        changed = self.base.index_settings.differences(self.settings)
        if not can_change_catalogue and self.has_other_catalogue():
            changed.append("used_in")
        if self._forgets_catalogue and self.base.titles():
            changed.append("used_in")
        if changed:
            return f"it was built with other settings ({', '.join(changed)})"
        return "" if self.base.is_current else "it was built by another version"


def thesaurus_options(settings: Settings) -> ThesaurusOptions:
    return ThesaurusOptions(
        open_table=_open_rdf_table,
        vocabulary_language=settings.vocabulary_lang,
        reader_language=settings.lang,
        columns=settings.column_meanings,
        is_draft=bool(settings.against),
    )


class GivenFiles:
    """The checksum of each batch that an index has been given, with whether it was an update."""

    def __init__(self, earlier: dict[str, bool] | None, settings: Settings, report: Report) -> None:
        self._checksums = dict(earlier or {})
        if settings.full_export:  # which takes the place of every update
            self._checksums = dict.fromkeys(self._checksums, False)
        self._is_update = earlier is not None and not settings.full_export
        self._settings = settings
        self._report = report

    @property
    def checksums(self) -> dict[str, bool]:
        return dict(list(self._checksums.items())[-_MOST_REMEMBERED_BATCHES:])

    def lacks_update_of(self, other: dict[str, bool]) -> bool:
        """Say whether these have some of another index's files, but not all its updates."""
        lacking = other.keys() - self._checksums.keys()
        return len(lacking) < len(other) and any(other[checksum] for checksum in lacking)

    def without_repeats(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Pass on the batches that have not been given before, or all of a full export."""
        for file, of_one_file in groupby(batches, lambda batch: batch.file):
            repeated = 0
            for batch in of_one_file:
                if batch.file_checksum and self._was_given(
                    batch.file_checksum, batch.first_position
                ):
                    repeated += len(batch.pieces)
                else:
                    yield batch
            if repeated:
                self._report.counts["repeated"] += repeated
                self._report.warn(
                    f"{file}: {repeated:,} of its records came in the very same file before. They"
                    " are not applied again, since that could undo a later update.",
                    about="files",
                )

    def is_repeated_file(self, name: str, checksum: str) -> bool:
        """Say whether to leave out a file of RDF, whose batches are made with other files."""
        if not self._was_given(checksum, position=1):
            return False
        self._report.warn(
            f"{name}: the very same file came before. It is not applied again, since that could"
            " undo a later update.",
            about="files",
        )
        return True

    def _was_given(self, file_checksum: str, position: int) -> bool:
        """Say whether a part of a file has been given before. If not, note that it now has."""
        settings = self._settings
        reading = (
            settings.encoding,
            settings.profile,
            settings.vocabulary_lang,
            settings.column_meanings,
        )
        identity = repr((file_checksum, position, *reading))
        checksum = blake2b(identity.encode(), digest_size=8).hexdigest()
        if checksum in self._checksums and not settings.full_export:
            return True
        self._checksums[checksum] = self._is_update
        return False


def _open_rdf_table() -> Table:
    from xrefgen.store.scratch_tables import RdfTable

    return RdfTable()


def _open_stored(path: str | os.PathLike[str], copy: bool) -> "StoredIndex":
    from xrefgen.store.xref.stored_index import StoredIndex

    try:
        return StoredIndex(Path(path), file_name(path), copy=copy)
    except NotMarc as cause:
        raise Error(f"{file_name(path)}: {cause}.") from None


def _warn_of_other_language(stored: "StoredIndex", settings: Settings, report: Report) -> None:
    built_with = stored.index_settings.vocabulary_lang
    if settings.vocabulary_lang not in (None, built_with) and not settings.full_export:
        report.warn(
            f"{stored.name}: its headings were chosen when it was built, so --vocabulary-lang does"
            " not change them. Give the vocabulary again, with --full-export."
        )


def _verify(stored: "StoredIndex", report: Report) -> None:
    stored.verify()
    if stored.has_damaged_cache:
        report.warn(
            f"{stored.name}: its cache is damaged, but its records are whole."
            " xrefgen build makes the cache again from them."
        )


@contextmanager
def _open_copy(source: Source) -> Iterator["StoredIndex"]:
    from xrefgen.store.xref.stored_index import StoredIndex

    with temporary_folder() as folder:
        with (folder / "copy").open("wb") as copy:
            copy.writelines(source.blocks)
        with closing(StoredIndex(folder / "copy", source.name)) as stored:
            yield stored


def _read_stored_stream(
    source: Source, selection: Selection | None, settings: Settings, report: Report
) -> Iterator[Batch]:
    """Read a stored index from a pipe or an open file, when it is too late to take its settings."""
    with _open_copy(source) as stored:
        _verify(stored, report)
        loses_catalogue = stored.titles() and not (settings.used_in or "used_in" in settings.forget)
        if loses_catalogue or stored.index_settings.fill_in(settings) != settings:
            raise Error(
                f"{source.name}: it is a stored index with settings of its own, which cannot be"
                " read from a stream. Name the file itself."
            )
        yield from stored.records(selection)


def _save_batches(batches: Iterable[Batch], file: IO[bytes]) -> Iterator[Batch]:
    for batch in batches:
        pickle.dump(batch, file)
        yield batch


def _replay_batches(file: IO[bytes]) -> Iterator[Batch]:
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


def _checksum(path: os.PathLike[str]) -> int:
    checksum = 0
    with open(path, "rb") as file:
        while block := file.read(BLOCK_BYTES):
            checksum = crc32(block, checksum)
    return checksum
