"""An index in each layout and format."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.marc.characters import decode_file
from xrefgen.output import csv_and_json
from xrefgen.output.files import write_text
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.pdf.rendered_entry import RenderedEntry
from xrefgen.output.templates import TEMPLATE_BY_FORMAT, document, offers, render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import COMPLETE, Scope, Section
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.views import hierarchy_lines, preface
from xrefgen.views.entries import Presenter, passage
from xrefgen.views.json_objects import entry_object
from xrefgen.views.thesaurus import terms

FORMATS = ("text", "html", "pdf", "jsonl", "csv", "skos")
DATA_FORMATS = ("jsonl", "csv")

Drawn = list[RenderedEntry]  # for PDF, one for each entry; otherwise one of them all


def scope_of(settings: Settings, numbers: bool, format: str = "") -> Scope:
    is_plain = settings.layout == "references" and format != "skos"
    return Scope(settings.reciprocals, numbers) if is_plain else COMPLETE


def check_format(format: str, settings: Settings) -> None:
    if format in DATA_FORMATS and settings.layout == "hierarchy":
        raise Error(f"The hierarchy layout is for text, html and pdf, not for {format}.")
    if format == "pdf" and settings.paper == "card":
        raise Error("An index is printed on a4, letter or a5 paper, not on cards.")


def write_index(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    check_format(format, settings)
    if format == "skos":
        from xrefgen.output.skos import write_skos

        write_text(write_skos(store, settings, report), out)
        return
    if format in DATA_FORMATS:
        write_text([csv_and_json.csv_lines([csv_and_json.INDEX_COLUMNS])] * (format == "csv"), out)
        work = partial(_data, format, settings)
        write_text(map_in_workers(work, store.sections(), store, settings.jobs, report), out)
        return
    variables = _front_matter(store, format, settings, report)
    drawings = (each for section in _drawn(store, format, settings, report) for each in section)
    if format == "pdf":
        from xrefgen.output.pdf.book import write_book

        write_book(drawings, variables, settings, report, out)
    else:
        name, body = (
            TEMPLATE_BY_FORMAT[format].format("document"),
            (each.source for each in drawings),
        )
        write_text(document(wording_for(settings, format == "html"), name, body, **variables), out)


def write_volumes(store: Store, path: Path | None, settings: Settings, report: Report) -> None:
    from xrefgen.output.pdf.book import write_in_volumes

    if path is None:
        raise Error("Volumes are files. Name them with -o: index.pdf gives index-1.pdf and so on.")
    variables = _front_matter(store, "pdf", settings, report)
    drawings = (each for section in _drawn(store, "pdf", settings, report) for each in section)
    write_in_volumes(drawings, variables, settings, report, path)


def _front_matter(store: Store, format: str, settings: Settings, report: Report) -> dict[str, Any]:
    wording, blocks = wording_for(settings, format != "text"), []
    if settings.preface:
        is_plain = settings.preface.suffix.lower() in ("", ".txt")
        text = decode_file(settings.preface.read_bytes())
        blocks = preface.from_text(text) if is_plain else preface.from_markdown(text)
    name = TEMPLATE_BY_FORMAT[format].format("document")
    for variable, is_asked in (
        ("preface", blocks),
        ("volume", format == "pdf" and settings.volume_pages),
    ):
        if is_asked and not offers(wording, name, variable):
            report.warn(
                f'Your {name} has no place for the "{variable}". Copy the built-in one anew.'
            )
    if format == "text":
        return {"title": settings.title, "preface": blocks}
    return {
        "title": settings.title or wording(f"text.{settings.layout}"),
        "layout": settings.layout,
        "counts": store.counts(),
        "letters": hierarchy_lines.letters(store)
        if settings.layout == "hierarchy"
        else store.letters(),
        "preface": blocks,
    }


def _drawn(store: Store, format: str, settings: Settings, report: Report) -> Iterator[Drawn]:
    if settings.layout == "hierarchy":
        lines = hierarchy_lines.nodes(store, wording_for(settings, format != "text"), report)
        while some := list(islice(lines, SECTION_ROWS)):
            yield _draw(some, format, settings)
    else:
        work = partial(_section, format, settings)
        yield from map_in_workers(work, store.sections(), store, settings.jobs, report)


def _section(format: str, settings: Settings, store: Store, section: Section) -> Drawn:
    read = passage(store, section, linked=format != "text")
    presenter = Presenter(wording_for(settings, format != "text"), read.links)
    views = terms(presenter, read) if settings.layout == "thesaurus" else presenter.entries(read)
    return _draw(views, format, settings)


def _draw(entries: Sequence[Any], format: str, settings: Settings) -> Drawn:
    name = TEMPLATE_BY_FORMAT[format].format(settings.layout)
    draw = partial(render, wording_for(settings, format != "text"), name)
    if format == "pdf":  # a part of a book may end after any entry
        return [
            RenderedEntry(
                draw(entries=[each]), each.anchor, each.letter, getattr(each, "top", each.heading)
            )
            for each in entries
        ]
    return [RenderedEntry(draw(entries=entries))]


def _data(format: str, settings: Settings, store: Store, section: Section) -> str:
    presenter = Presenter(wording_for(settings, False))
    entries = [entry_object(entry, presenter) for entry in store.entries(section)]
    if format == "csv":
        return csv_and_json.csv_lines(
            row for entry in entries for row in csv_and_json.entry_rows(entry)
        )
    return csv_and_json.json_lines(entries)
