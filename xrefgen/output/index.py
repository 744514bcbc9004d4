"""An index in each layout and format."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import data
from xrefgen.output.files import write_text
from xrefgen.output.sharing import shared_out
from xrefgen.output.templates import TEMPLATE_BY_FORMAT, document, render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.model import WHOLE, Scope, Section
from xrefgen.store.queries import SECTION_ROWS, Store
from xrefgen.views import nodes
from xrefgen.views.entries import Presenter, passage
from xrefgen.views.objects import entry_object
from xrefgen.views.terms import terms

FORMATS = ("text", "html", "pdf", "jsonl", "csv", "skos")
DATA_FORMATS = ("jsonl", "csv")

# For PDF, each entry's anchor, letter and drawing. Otherwise one drawing of them all.
Drawn = list[tuple[str, str, str]]


def scope_of(settings: Settings, numbers: bool, format: str = "") -> Scope:
    is_plain = settings.layout == "references" and format != "skos"
    return Scope(settings.reciprocals, numbers) if is_plain else WHOLE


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
        write_text([data.csv_lines([data.INDEX_COLUMNS])] * (format == "csv"), out)
        work = partial(_data, format, settings)
        write_text(shared_out(work, store.sections(), store, settings.jobs, report), out)
        return
    variables = {"title": settings.title} if format == "text" else _front_matter(store, settings)
    drawings = (each for section in _drawn(store, format, settings, report) for each in section)
    if format == "pdf":
        from xrefgen.output.pdf.book import Drawing, write_book

        write_book(map(Drawing._make, drawings), variables, settings, report, out)
    else:
        name, body = TEMPLATE_BY_FORMAT[format].format("document"), (d[2] for d in drawings)
        write_text(document(wording_for(settings, format == "html"), name, body, **variables), out)


def _front_matter(store: Store, settings: Settings) -> dict[str, Any]:
    return {
        "title": settings.title or wording_for(settings, True)(f"text.{settings.layout}"),
        "layout": settings.layout,
        "counts": store.counts(),
        "letters": nodes.letters(store) if settings.layout == "hierarchy" else store.letters(),
    }


def _drawn(store: Store, format: str, settings: Settings, report: Report) -> Iterator[Drawn]:
    if settings.layout == "hierarchy":
        lines = nodes.nodes(store, wording_for(settings, format != "text"), report)
        while some := list(islice(lines, SECTION_ROWS)):
            yield _draw(some, format, settings)
    else:
        work = partial(_section, format, settings)
        yield from shared_out(work, store.sections(), store, settings.jobs, report)


def _section(format: str, settings: Settings, store: Store, section: Section) -> Drawn:
    read = passage(store, section, linked=format != "text")
    presenter = Presenter(wording_for(settings, format != "text"), read.links)
    views = terms(presenter, read) if settings.layout == "thesaurus" else presenter.entries(read)
    return _draw(views, format, settings)


def _draw(entries: Sequence[Any], format: str, settings: Settings) -> Drawn:
    name = TEMPLATE_BY_FORMAT[format].format(settings.layout)
    draw = partial(render, wording_for(settings, format != "text"), name)
    if format == "pdf":  # a part of a book may end after any entry
        return [(entry.anchor, entry.letter, draw(entries=[entry])) for entry in entries]
    return [("", "", draw(entries=entries))]


def _data(format: str, settings: Settings, store: Store, section: Section) -> str:
    presenter = Presenter(wording_for(settings, False))
    entries = [entry_object(entry, presenter) for entry in store.entries(section)]
    if format == "csv":
        return data.csv_lines(row for entry in entries for row in data.entry_rows(entry))
    return data.json_lines(entries)
