"""The Python library. Its types mirror the commands' JSON, and keep the pipeline's own private."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from xrefgen import config as configuration
from xrefgen.errors import Error
from xrefgen.jobs.destination import choose_format
from xrefgen.language.wording import wording_for
from xrefgen.output import show
from xrefgen.reading import reader
from xrefgen.reading.marc.pymarc_conversion import from_pymarc, to_pymarc
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.report import Report
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.tracing.interpreter import OtherRecord, interpret
from xrefgen.tracing.models import Authority
from xrefgen.views.record_references import reference_objects

if TYPE_CHECKING:
    import pymarc
    from flask import Flask

    from xrefgen.store import index_types

File = str | os.PathLike[str] | IO[bytes]
Source: TypeAlias = "File | pymarc.Record | Iterable[File | pymarc.Record]"

_DEFAULT_SETTINGS = Settings()
_MAX_LIMIT = 2**31  # more than any index has, and few enough for SQLite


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
    vocabulary: str | None = None
    description: str | None = None  # who or what it is, or what tells it from another like it
    near: bool = False  # it does not match what was searched for, but is like it


def load_settings(config: str | os.PathLike[str] | None = None, **options: Any) -> Settings:
    """Check settings once, for many calls. The options are the keys of `xrefgen.toml`."""
    if not isinstance(config, str | os.PathLike | None):
        raise _wrong_type("config", "a path", config)
    return configuration.load_settings(config, options)


def read(
    file: File, *, encoding: str | None = None, vocabulary_lang: str | None = None
) -> Iterator["pymarc.Record"]:
    """Iterate over the records in a file, folder, archive, stored index or open binary file."""
    if not _is_file(file):
        raise _wrong_type("file", "a path or an open binary file", file)
    return _read_records(file, load_settings(encoding=encoding, vocabulary_lang=vocabulary_lang))


def build(
    source: Source,
    output: str | os.PathLike[str],
    *,
    settings: Settings | None = None,
    **options: Any,
) -> None:
    """Make a stored index. To update one, give it first, and then the new records.

    With `full_export=True`, those are all the records, and any that they lack is withdrawn.
    """
    from xrefgen.jobs.build import run_build

    if not isinstance(output, str | os.PathLike):
        raise _wrong_type("output", "a path", output)
    run_build(_record_sources(source), Path(output), _choose_settings(settings, options), Report())


def opac_app(source: Source, *, settings: Settings | None = None, **options: Any) -> "Flask":
    """Return the live service, as a WSGI application."""
    from xrefgen.web.opac.served_index import IndexSwitcher
    from xrefgen.web.opac.service import create_app

    settings = _choose_settings(settings, options)
    return create_app(IndexSwitcher(_record_sources(source), settings, Report()))


def references(
    record: "pymarc.Record", *, settings: Settings | None = None, **options: Any
) -> list[Reference]:
    """Return a record's displayed references; with `explain=True`, its hidden ones too."""
    settings = _choose_settings(settings, options)
    _, authority = _interpret_pymarc(record, settings)
    json_objects = reference_objects(authority, wording_for(settings, False), settings.explain)
    return [_reference_from_json(values.pop("from"), values) for values in json_objects]


def render(
    record: "pymarc.Record",
    format: str = "text",
    *,
    settings: Settings | None = None,
    **options: Any,
) -> str:
    """Return a record's references as "text", "jsonl", or a fragment of "html"."""
    _require_optional_text("format", format)
    settings = _choose_settings(settings, options)
    interpreted = _interpret_pymarc(record, settings)
    format = choose_format(format, None, ("text", "html", "jsonl"))
    return show.render_records([interpreted], format, settings)


class Index:
    """References from many records, linked and filed. Close it when done."""

    def __init__(self, source: Source, *, settings: Settings | None = None, **options: Any) -> None:
        from xrefgen.jobs.publishing import OpenIndex

        settings = _choose_settings(settings, options)
        self._index = OpenIndex(_record_sources(source), settings, Report())

    def __iter__(self) -> Iterator[Entry]:
        """Yield the entries of the chosen layout, in filing order."""
        from xrefgen.output.index import listed_scope

        self._index.verify()
        scope = listed_scope(self._index.settings)
        with self._index.use_store() as store:
            sections = store.with_scope(scope).sections()
        for section in sections:
            with self._index.use_store() as store:
                entries = self._public_entries(store.with_scope(scope).entries(section))
            yield from entries

    def look_up(self, heading: str | None = None, *, id: str | None = None) -> list[Entry]:
        """Return the entries with this heading, established or not, or this control number.

        A heading or number that is no longer in use gives the entries that replaced it.
        """
        from xrefgen.store.read.entry_lookup import by_current_or_withdrawn_heading, by_id

        if (heading is None) == (id is None):
            raise TypeError("give either a heading or an id")
        _require_optional_text("heading", heading)
        _require_optional_text("id", id)
        with self._index.use_store() as store:
            entries = (
                by_id(store, id) if id else by_current_or_withdrawn_heading(store, heading or "")
            )
            return self._public_entries(entries)

    def search(self, query: str, limit: int = 10, near: bool = False) -> list[Entry]:
        """Return the entries that a reader may mean by these words, best first.

        With `near`, fewer than five matches are followed by the entries most like the query.
        """
        from xrefgen.search.ranking import parse_query
        from xrefgen.store.read.heading_search import search

        _require_text("query", query)
        limit = _check_limit(limit)
        with self._index.use_store() as store:
            found = search(store, parse_query(query), limit, near=near)
            matches = self._public_entries(hit.entry for hit in found.hits)
            near_matches = self._public_entries(hit.entry for hit in found.near)
            return matches + [replace(entry, near=True) for entry in near_matches]

    def browse(self, start: str = "", limit: int = 20) -> list[Entry]:
        """Return the entries from this place in the alphabet on."""
        from xrefgen.store.read.entry_lookup import filing_position

        _require_text("start", start)
        limit = _check_limit(limit)
        with self._index.use_store() as store:
            return self._public_entries(store.entries_from(filing_position(store, start), limit))

    def write(self, file: File, format: str | None = None) -> None:
        """Write to a path, whose extension picks the format, or to an open binary file.

        Raises `Error` rather than overwrite a stored index or any file that this one came from.
        """
        from xrefgen.jobs.publishing import run_index

        _require_optional_text("format", format)
        destination = Path(file) if isinstance(file, str | os.PathLike) else file
        is_binary_file = hasattr(file, "write") and not isinstance(file, io.TextIOBase)
        if not (isinstance(destination, Path) or is_binary_file):
            raise _wrong_type("file", "a path or an open binary file", file)
        settings = replace(self._index.settings, format=format)
        run_index(self._index, destination, settings, Report())

    def close(self) -> None:
        """Close the index, and remove its temporary files."""
        self._index.close()

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _public_entries(self, entries: Iterable["index_types.Entry"]) -> list[Entry]:
        """Word the store's entries, and return them as the library's own type."""
        from xrefgen.views.entries import Presenter
        from xrefgen.views.json_objects import entry_object

        presenter = Presenter(wording_for(self._index.settings, False))
        public_entries = []
        for entry in entries:
            values = entry_object(entry, presenter)
            entry_references = tuple(
                _reference_from_json(values["heading"], reference)
                for reference in values.pop("references")
            )
            public_entries.append(Entry(**values, references=entry_references))
        return public_entries


def _wrong_type(argument: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{argument} must be {expected}, not {type(value).__name__}")


def _require_text(argument: str, value: object) -> None:
    if not isinstance(value, str):
        raise _wrong_type(argument, "a str", value)


def _require_optional_text(argument: str, value: object) -> None:
    if value is not None:
        _require_text(argument, value)


def _check_limit(limit: int) -> int:
    if type(limit) is not int:
        raise _wrong_type("limit", "an int", limit)
    if limit < 0:
        raise Error("limit must be a whole number, and not negative.")
    return min(limit, _MAX_LIMIT)


def _choose_settings(settings: Settings | None, options: dict[str, Any]) -> Settings:
    """Return the settings that were given, or else those that the options make."""
    if settings is None:
        return load_settings(**options) if options else _DEFAULT_SETTINGS
    if not isinstance(settings, Settings):
        raise _wrong_type("settings", "the result of load_settings()", settings)
    if options:
        raise TypeError(
            "give either settings or options; load_settings() combines a file with options"
        )
    return settings


def _reference_from_json(source: str, values: dict[str, Any]) -> Reference:
    return Reference(source=source, to=tuple(values.pop("to")), **values)


def _read_records(file: File, settings: Settings) -> Iterator["pymarc.Record"]:
    """Yield the records. This is apart from `read` so that a wrong argument raises at once."""
    with closing(Inputs([file], settings, Report())) as inputs:
        yield from map(to_pymarc, reader.decode_records(inputs.batches(Selection()), inputs.report))


def _interpret_pymarc(
    pymarc_record: "pymarc.Record", settings: Settings
) -> tuple[Record, Authority]:
    """Convert and interpret one record, and raise `Error` if it is no usable authority record."""
    import pymarc

    if not isinstance(pymarc_record, pymarc.Record):
        raise _wrong_type("record", "a pymarc.Record", pymarc_record)
    record = from_pymarc(pymarc_record)
    control_number = record.first("001").strip()
    name = f"Record {control_number}" if control_number else "The record"
    for warning in record.warnings:
        Report().warn(f"{name}: {warning}.")
    try:
        return record, interpret(record, settings)
    except OtherRecord as kind:
        raise Error(
            f"{name} is a {kind} record, not an authority record that can be read."
        ) from None
    except DamagedRecord as damage:
        raise Error(f"{name} cannot be interpreted: {damage}.") from None


def _record_sources(source: Any) -> Iterable[RecordSource]:
    """Turn a caller's `source` into the files and batches of records that a job takes."""
    if _is_file(source):
        return [source]
    import pymarc

    if isinstance(source, pymarc.Record):
        return _batch_records([source])
    try:
        items = iter(source)
    except TypeError:
        expected = "a path, an open binary file, a pymarc.Record or an iterable of those"
        raise _wrong_type("source", expected, source) from None
    return _batch_records(items)


def _is_file(item: object) -> bool:
    return isinstance(item, str | os.PathLike) or hasattr(item, "read")


def _batch_records(items: Iterable[Any]) -> Iterator[RecordSource]:
    """Gather each run of pymarc records into batches, and pass files on as they are."""
    position = 1
    for are_files, group in groupby(items, _is_file):
        if are_files:
            yield from group
            continue
        while chunk := list(islice(group, reader.BATCH_RECORDS)):
            records = [_convert_source_item(item) for item in chunk]
            yield reader.Batch(
                file="input", first_position=position, format=None, encoding=None, pieces=records
            )
            position += len(chunk)


def _convert_source_item(item: object) -> Record | DamagedRecord:
    import pymarc

    if item is None:  # which pymarc's reader gives for a record that it cannot read
        return DamagedRecord("pymarc could not read it")
    if not isinstance(item, pymarc.Record):
        expected = "a path, an open binary file or a pymarc.Record"
        raise _wrong_type("each item of source", expected, item)
    return from_pymarc(item)
