"""An index in each layout and format."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import data
from xrefgen.output.files import write_text
from xrefgen.output.templates import TEMPLATE_BY_FORMAT, document, render
from xrefgen.settings import Settings
from xrefgen.store.queries import Index, Reader, Section
from xrefgen.views import nodes as tree
from xrefgen.views import terms as thesaurus
from xrefgen.views.entries import Presenter, anchors_within
from xrefgen.views.objects import entry_object

FORMATS = ("text", "html", "pdf", "jsonl", "csv")
DATA_FORMATS = ("jsonl", "csv")


def for_layout(settings: Settings) -> tuple[Settings, bool]:
    """The settings to build an index with, and whether it must be complete."""
    complete = settings.layout != "references"
    return replace(settings, reciprocals=settings.reciprocals or complete), complete


def check_format(format: str, settings: Settings) -> None:
    if format in DATA_FORMATS and settings.layout == "hierarchy":
        raise Error(f"The hierarchy layout is for text, html and pdf, not for {format}.")
    if format == "pdf" and settings.paper == "card":
        raise Error("An index is printed on a4, letter or a5 paper, not on cards.")


def write_index(index: Index, format: str, out: IO[bytes]) -> None:
    settings = index.settings
    check_format(format, settings)
    if format in DATA_FORMATS:
        write_text([data.csv_lines([data.INDEX_COLUMNS])] * (format == "csv"), out)
        write_text(index.map(partial(_data, format)), out)
    elif format == "pdf":
        from xrefgen.output.pdf.book import Drawing, write_book

        entries = (Drawing(*entry) for section in drawn(index, format) for entry in section)
        write_book(index, entries, front_matter(index), out)
    else:
        wording = wording_for(settings, format == "html")
        variables = front_matter(index) if format == "html" else {"title": settings.title}
        body = (text for section in drawn(index, format) for _, _, text in section)
        write_text(
            document(wording, TEMPLATE_BY_FORMAT[format].format("document"), body, **variables), out
        )


def front_matter(index: Index) -> dict[str, Any]:
    settings = index.settings
    letters = tree.letters(index) if settings.layout == "hierarchy" else index.letters()
    return {
        "title": settings.title or wording_for(settings, True)(f"text.{settings.layout}"),
        "layout": settings.layout,
        "counts": index.counts(),
        "letters": letters,
    }


# For PDF, each entry's anchor, letter and drawing. Otherwise one drawing of them all.
Drawn = list[tuple[str, str, str]]


def drawn(index: Index, format: str) -> Iterator[Drawn]:
    if index.settings.layout == "hierarchy":
        sections = tree.nodes(index, wording_for(index.settings, format != "text"))
        return (_draw(nodes, format, index.settings) for nodes in sections)
    if format != "text":
        index.enable_look_up()
    return index.map(partial(_section, format))


def _section(format: str, reader: Reader, section: Section) -> Drawn:
    typeset = format != "text"
    wording = wording_for(reader.settings, typeset)
    presenter = Presenter(reader, wording, anchors_within(reader) if typeset else None)
    if reader.settings.layout == "thesaurus":
        return _draw(thesaurus.terms(presenter, section), format, reader.settings)
    return _draw(presenter.entries(section), format, reader.settings)


def _draw(entries: Sequence[Any], format: str, settings: Settings) -> Drawn:
    draw = partial(
        render,
        wording_for(settings, format != "text"),
        TEMPLATE_BY_FORMAT[format].format(settings.layout),
    )
    if format == "pdf":  # a part of a book may end after any entry
        return [(entry.anchor, entry.letter, draw(entries=[entry])) for entry in entries]
    return [("", "", draw(entries=entries))]


def objects(reader: Reader, section: Section) -> list[dict[str, Any]]:
    presenter = Presenter(reader, wording_for(reader.settings, False))
    return [
        entry_object(presenter.entry(entry), reader.id(entry.key))
        for entry in reader.entries(section)
    ]


def _data(format: str, reader: Reader, section: Section) -> str:
    entries = objects(reader, section)
    if format == "csv":
        return data.csv_lines(row for entry in entries for row in data.entry_rows(entry))
    return data.json_lines(entries)
