"""What a run is given: MARC files, stored indexes, or both. Only an index needs SQLite loaded."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING
from zlib import crc32

from xrefgen.errors import Error
from xrefgen.marc import reader
from xrefgen.marc.reader import SQLITE, Batch, NotMarc
from xrefgen.marc.sources import BLOCK, Input, Source
from xrefgen.report import Report
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.build import local_terms
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.local_terms import may_be_a_number

if TYPE_CHECKING:
    from xrefgen.store.xref.stored_index import StoredIndex

RecordSource = Input | Batch  # a batch, for records that a program has in hand


def is_database(given: object) -> bool:
    if not isinstance(given, str | os.PathLike) or given == "-" or not os.path.isfile(given):
        return False
    with suppress(OSError), open(given, "rb") as file:
        return file.read(len(SQLITE)) == SQLITE
    return False


class Inputs:
    """`settings` are those asked for, with the ones that a stored index remembers."""

    def __init__(
        self,
        given: Iterable[RecordSource],
        settings: Settings,
        report: Report,
        output: Path | None = None,
    ) -> None:
        """`output` is a stored index that is being built, perhaps in a folder that is given."""
        self.report, self._output = report, output
        # Records in hand may be a long stream, so it is looked through only as far as those.
        self._rest, listed = iter(given), []
        for each in self._rest:
            listed.append(each)
            if isinstance(each, Batch):
                break
        self.listed = listed
        with ExitStack() as stack:
            self._stored = {
                at: stack.enter_context(closing(_opened(Path(each))))
                for at, each in enumerate(listed)
                if isinstance(each, str | os.PathLike) and is_database(each)
            }
            self._stack = stack.pop_all()
        self.stored = list(self._stored.values())
        for stored in self.stored:
            settings = stored.index_settings.under(settings)
        self.settings = settings
        self.base = self._stored.get(0)  # what the rest may be an update of
        self.is_one_stored_index = self.base is not None and len(listed) == 1
        self._spool: IO[bytes] | None = None
        if listed and (
            numbers := [term.heading for term in settings.prefer if may_be_a_number(term)]
        ):
            try:
                self._resolve(numbers)
            except BaseException:
                self.close()
                raise

    def _resolve(self, numbers: list[str]) -> None:
        """A row of the library's own terms may give a number, which only its record explains."""
        from tempfile import TemporaryFile

        if self.is_one_stored_index:
            self.settings = local_terms.resolved(
                self.batches(Selection(ids=tuple(numbers))), self.settings
            )
            return
        spool = self._stack.enter_context(TemporaryFile())  # noqa: SIM115 (closed with the rest)
        self.settings = local_terms.resolved(
            local_terms.spooled(self.batches(), spool), self.settings
        )
        self._spool = spool

    def close(self) -> None:
        self._stack.close()

    def batches(self, selection: Selection | None = None, start: int = 0) -> Iterator[Batch]:
        if self._spool:
            yield from local_terms.replayed(self._spool)
            return
        files: list[Input] = []
        for at, each in enumerate(chain(self.listed, self._rest)):
            if at < start:
                continue
            if at not in self._stored and not isinstance(each, Batch):
                files.append(each)  # read together, so that progress is of them all
                continue
            yield from self._read(files, selection)
            files.clear()
            yield from [each] if isinstance(each, Batch) else self._stored[at].records(selection)
        yield from self._read(files, selection)

    def _read(self, files: list[Input], selection: Selection | None) -> Iterator[Batch]:
        def stored(source: Source) -> Iterator[Batch]:
            with suppress(OSError):
                if self._output and self._output.samefile(source.name):
                    return iter(())
            return _from_stream(selection, self.settings, self.report, source)

        return reader.batches(files, self.settings.encoding, self.report, stored)

    def titles(self) -> Iterator[Batch] | None:
        """The records of --used-in, or else those that a stored index has kept."""
        if self.settings.used_in:
            return reader.batches(self.settings.used_in, self.settings.encoding, self.report)
        return next(filter(None, (each.titles() for each in self._stored.values())), None)

    def catalogue(self) -> list[int] | None:
        """A checksum for each file of --used-in, by which to know them again."""
        if not self.settings.used_in:
            return next(filter(None, (each.catalogue for each in self._stored.values())), None)
        paths = self.settings.used_in
        with suppress(OSError):
            return list(map(_checksum, paths)) if all(map(os.path.isfile, paths)) else None
        return None

    def why_derive_again(self) -> str:
        """Or nothing, if what the first input has derived will do."""
        assert self.base
        changed = self.base.index_settings.differences(self.settings)
        if self.settings.used_in and (self.catalogue() or []) != self.base.catalogue:
            changed.append("used_in")
        if changed:
            return f"it was built with other settings ({', '.join(changed)})"
        return "" if self.base.is_current else "it was built by another version"


def _opened(path: Path) -> "StoredIndex":
    from xrefgen.store.xref.stored_index import StoredIndex

    try:
        return StoredIndex(path, str(path))
    except NotMarc as found:
        raise Error(f"{path}: {found}.") from None


def _from_stream(
    selection: Selection | None, settings: Settings, report: Report, source: Source
) -> Iterator[Batch]:
    """A stored index in a folder, an archive or a pipe, which gives only its records."""
    from xrefgen.store.xref.stored_index import StoredIndex

    with temporary_folder() as folder:
        with (folder / "copy").open("wb") as copy:
            copy.writelines(source.blocks)
        with closing(StoredIndex(folder / "copy", source.name)) as stored:
            if stored.index_settings.under(settings) != settings or stored.titles():
                report.warn(
                    f"{source.name}: only its records are read."
                    " To use the settings that it was built with, name the file itself."
                )
            yield from stored.records(selection)


def _checksum(path: Path) -> int:
    running = 0
    with path.open("rb") as file:
        while block := file.read(BLOCK):
            running = crc32(block, running)
    return running
