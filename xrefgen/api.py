"""The library. Its types mirror the JSON of the commands, and keep the pipeline's own private."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast

from xrefgen import config as configuration
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.marc import reader
from xrefgen.marc.convert import from_pymarc, to_pymarc
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.output import files, show
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import Authority
from xrefgen.tracing.record_types import OtherRecord
from xrefgen.views.records import reference_objects

if TYPE_CHECKING:
    import pymarc
    from flask import Flask

    from xrefgen.store import models
    from xrefgen.store.read.index_reader import Store

File = str | os.PathLike[str] | IO[bytes]
Source: TypeAlias = "File | pymarc.Record | Iterable[File | pymarc.Record]"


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
    """The records in a file, folder, archive, stored index or open binary file."""
    return _read(file, load_settings(encoding=encoding))


def _read(file: File, settings: Settings) -> Iterator["pymarc.Record"]:
    with closing(Inputs([file], settings, Report())) as inputs:
        yield from map(to_pymarc, reader.records(inputs.batches(), inputs.report))


def build(
    source: Source,
    output: str | os.PathLike[str],
    *,
    settings: Settings | None = None,
    **options: Any,
) -> None:
    """Make a stored index. To update one, give it first, and then the new records."""
    from xrefgen.output.stored import build_stored

    build_stored(_given(source), Path(output), _settings(settings, options), Report())


def opac_app(source: Source, *, settings: Settings | None = None, **options: Any) -> "Flask":
    """The live service, as a WSGI application."""
    from xrefgen.web.opac.app import create_app
    from xrefgen.web.opac.served_index import Editions

    return create_app(Editions(_given(source), _settings(settings, options), Report()))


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
    """References from many records, linked and filed. Close it when done."""

    def __init__(self, source: Source, *, settings: Settings | None = None, **options: Any) -> None:
        from xrefgen.store.models import SEARCHABLE
        from xrefgen.store.open_index import open_index

        with ExitStack() as stack:
            inputs = Inputs(_given(source), _settings(settings, options), Report())
            self._settings = stack.enter_context(closing(inputs)).settings
            self._store: Store | None = stack.enter_context(open_index(inputs, SEARCHABLE))
            self._stack = stack.pop_all()

    def __iter__(self) -> Iterator[Entry]:
        from xrefgen.output.index import scope_of

        with self._open() as whole:
            sections = whole.within(scope_of(self._settings, True)).sections()
        for section in sections:
            with self._open() as whole:
                found = self._worded(whole.within(scope_of(self._settings, True)).entries(section))
            yield from found

    def look_up(self, heading: str | None = None, *, id: str | None = None) -> list[Entry]:
        """The entries with this heading, established or not, or with this control number."""
        from xrefgen.store.read.entry_lookup import by_heading, by_id

        if (heading is None) == (id is None):
            raise TypeError("give either a heading or an id")
        with self._open() as store:
            return self._worded(by_id(store, id) if id else by_heading(store, heading or ""))

    def search(self, query: str, limit: int = 10) -> list[Entry]:
        """The entries that a reader may mean by these words, best first."""
        from xrefgen.search.ranking import parse_query
        from xrefgen.store.read.heading_search import search

        with self._open() as store:
            return self._worded(
                hit.entry for hit in search(store, parse_query(query), _limit(limit)).hits
            )

    def browse(self, start: str = "", limit: int = 20) -> list[Entry]:
        """The entries from this place in the alphabet on."""
        from xrefgen.store.read.entry_lookup import filing_position

        with self._open() as store:
            return self._worded(store.entries_from(filing_position(store, start), _limit(limit)))

    def write(self, file: File, format: str | None = None) -> None:
        """Write to a path, whose extension picks the format, or to an open binary file."""
        from xrefgen.output.index import FORMATS, scope_of, write_index, write_volumes
        from xrefgen.store.read.excerpts import excerpt

        settings, path = self._settings, Path(file) if isinstance(file, str | os.PathLike) else None
        chosen = files.choose_format(format, path, FORMATS)
        files.refuse_input([self._store.location.path] if self._store else [], path)
        with ExitStack() as stack:
            if not (in_volumes := chosen == "pdf" and settings.volume_pages):
                out = (
                    stack.enter_context(files.open_output(path, Report()))
                    if path
                    else cast(IO[bytes], file)
                )
                out.write(files.byte_order_mark(chosen, settings))
            with (
                self._open() as whole,
                excerpt(whole, scope_of(settings, True, chosen), settings, Report()) as store,
            ):
                if in_volumes:
                    write_volumes(store, path, settings, Report())
                else:
                    write_index(store, chosen, settings, Report(), out)

    def close(self) -> None:
        self._store = None
        self._stack.close()

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _open(self) -> Iterator["Store"]:
        if self._store is None:
            raise Error("The index has been closed.")
        with self._store.translate_errors():
            yield self._store

    def _worded(self, entries: Iterable["models.Entry"]) -> list[Entry]:
        from xrefgen.views.entries import Presenter
        from xrefgen.views.json_objects import entry_object

        presenter, made = Presenter(wording_for(self._settings, False)), []
        for entry in entries:
            values = entry_object(entry, presenter)
            found = [_reference(values["heading"], each) for each in values.pop("references")]
            made.append(Entry(**values, references=tuple(found)))
        return made


def _limit(limit: int) -> int:
    if type(limit) is not int or limit < 0:
        raise Error("limit must be a whole number, and not negative.")
    return min(limit, 2**31)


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
        raise Error(
            f"{name} is a {other} record, not an authority record that can be read."
        ) from None
    except DamagedRecord as damage:
        raise Error(f"{name} cannot be interpreted: {damage}.") from None


def _given(source: Any) -> Iterable[RecordSource]:
    if _is_file(source):
        return [source]
    import pymarc

    return _batched([source] if isinstance(source, pymarc.Record) else source)


def _is_file(item: object) -> bool:
    return isinstance(item, str | os.PathLike) or hasattr(item, "read")


def _batched(items: Iterable[Any]) -> Iterator[RecordSource]:
    position = 1
    for are_files, group in groupby(items, _is_file):
        if are_files:
            yield from group
            continue
        while chunk := list(islice(group, reader.BATCH_RECORDS)):
            # pymarc's reader gives None for a record that it cannot read.
            pieces = [
                DamagedRecord("pymarc could not read it") if each is None else from_pymarc(each)
                for each in chunk
            ]
            yield reader.Batch("input", position, None, None, pieces)
            position += len(chunk)
