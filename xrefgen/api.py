"""The library. Its types mirror the JSON of the commands, and keep the pipeline's own private."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from xrefgen import config as configuration
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.marc import reader
from xrefgen.marc.convert import from_pymarc, to_pymarc
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.output import files, show
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.model import Authority
from xrefgen.tracing.screening import OtherRecord
from xrefgen.views.records import reference_objects

if TYPE_CHECKING:
    import pymarc

    from xrefgen.store.queries import Store

File = str | os.PathLike[str] | IO[bytes]


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    """A cross reference: the heading `source`, and the `text` displayed under it."""

    source: str
    type: str
    relation: str | None
    phrase: str | None
    to: tuple[str, ...]
    text: str
    record: str | None = None
    tag: str | None = None
    displayed: bool = True
    reason: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """A heading in an index, with the references from it."""

    heading: str
    established: bool
    id: str | None
    references: tuple[Reference, ...]


def load_settings(config: str | os.PathLike[str] | None = None, **options: Any) -> Settings:
    """Check settings once, for many calls. The options are the keys of `xrefgen.toml`."""
    return configuration.load_settings(config, options)


def read(file: File, *, encoding: str | None = None) -> Iterator["pymarc.Record"]:
    """The records in a file, folder, archive or open binary file, in any serialisation."""
    checked = load_settings(encoding=encoding).encoding
    return (to_pymarc(record) for _, record in reader.records([file], checked, Report()))


def references(
    record: "pymarc.Record", *, settings: Settings | None = None, **options: Any
) -> list[Reference]:
    """A record's displayed references; with `explain=True`, its hidden ones too."""
    chosen = _settings(settings, options)
    _, authority = _interpreted(record, chosen)
    found = reference_objects(authority, wording_for(chosen, False), chosen.explain)
    return [_reference(each.pop("from"), each) for each in found]


def render(
    record: "pymarc.Record",
    format: str = "text",
    *,
    settings: Settings | None = None,
    **options: Any,
) -> str:
    """A record's references as "text", "jsonl", or a fragment of "html"."""
    chosen = _settings(settings, options)
    return show.draw(
        [_interpreted(record, chosen)], files.choose_format(format, None, show.FORMATS), chosen
    )


class Index:
    """References from many records, linked and filed in a temporary file. Close it when done."""

    def __init__(
        self,
        source: "File | pymarc.Record | Iterable[File | pymarc.Record]",
        *,
        settings: Settings | None = None,
        **options: Any,
    ) -> None:
        from xrefgen.output.index import scope_of
        from xrefgen.store.build import build_index

        chosen, report = _settings(settings, options), Report()
        self._settings, self._stack = chosen, ExitStack()
        built = build_index(
            _batches(source, chosen, report), scope_of(chosen, True), chosen, report
        )
        self._store: Store | None = self._stack.enter_context(built)

    def __iter__(self) -> Iterator[Entry]:
        from xrefgen.views.entries import Presenter
        from xrefgen.views.objects import entry_object

        presenter = Presenter(wording_for(self._settings, False))
        for section in self._open().sections():
            for entry in self._open().entries(section):
                values = entry_object(entry, presenter)
                found = [_reference(values["heading"], each) for each in values.pop("references")]
                yield Entry(**values, references=tuple(found))

    def write(self, file: File, format: str | None = None) -> None:
        """Write to a path, whose extension picks the format, or to an open binary file."""
        from xrefgen.output.index import FORMATS, write_index
        from xrefgen.store.database import database_errors

        with ExitStack() as stack:
            path = None
            if isinstance(file, str | os.PathLike):
                path = Path(file)
                file = stack.enter_context(files.open_output(path))
            with database_errors():
                chosen = files.choose_format(format, path, FORMATS)
                write_index(self._open(), chosen, self._settings, Report(), file)

    def close(self) -> None:
        self._store = None
        self._stack.close()

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _open(self) -> "Store":
        if self._store is None:
            raise Error("The index has been closed.")
        return self._store


def _settings(settings: Settings | None, options: dict[str, Any]) -> Settings:
    if settings is not None and options:
        raise TypeError(
            "give either settings or options; load_settings() combines a file with options"
        )
    return settings or (load_settings(**options) if options else _DEFAULTS)


_DEFAULTS = Settings()


def _reference(source: str, values: dict[str, Any]) -> Reference:
    return Reference(source=source, to=tuple(values.pop("to")), **values)


def _interpreted(given: "pymarc.Record", settings: Settings) -> tuple[Record, Authority]:
    record = from_pymarc(given)
    name = f"Record {id}" if (id := record.first("001").strip()) else "The record"
    try:
        return record, interpret(record, settings)
    except OtherRecord as other:
        raise Error(f"{name} is a {other} record, not a MARC 21 authority record.") from None
    except DamagedRecord as damage:
        raise Error(f"{name} cannot be interpreted: {damage}.") from None


def _batches(source: Any, settings: Settings, report: Report) -> Iterator[reader.Batch]:
    import pymarc

    def is_file(item: object) -> bool:
        return isinstance(item, str | os.PathLike) or hasattr(item, "read")

    position = 1
    items = [source] if is_file(source) or isinstance(source, pymarc.Record) else source
    for are_files, group in groupby(items, is_file):
        if are_files:
            yield from reader.batches(list(group), settings.encoding, report)
            continue
        while chunk := list(islice(group, reader.BATCH_RECORDS)):
            # pymarc's reader gives None for a record that it cannot read.
            pieces = [
                DamagedRecord("pymarc could not read it") if each is None else from_pymarc(each)
                for each in chunk
            ]
            yield reader.Batch("input", position, None, None, pieces)
            position += len(chunk)
