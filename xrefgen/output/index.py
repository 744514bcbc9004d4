"""Write the index in each layout and format."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.files import write_text
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.pdf.rendered_entry import RenderedEntry
from xrefgen.output.preface_file import read_preface
from xrefgen.output.templates import render, render_document, template_name, uses_variable
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import COMPLETE, Scope, Section
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.views import thesaurus
from xrefgen.views.entries import Presenter, read_section_entries
from xrefgen.views.json_objects import entry_object
from xrefgen.views.thesaurus import term_views

FORMATS = ("text", "html", "pdf", "json", "jsonl", "csv", "skos", "synonyms")
DATA_FORMATS = ("json", "jsonl", "csv")
CSV_COLUMNS = ("heading", "established", "id", "type", "relation", "phrase", "to", "text")


def index_scope(settings: Settings, numbers: bool, format: str = "") -> Scope:
    """Return what the index must hold for this layout and format.

    `numbers` asks for each entry's control number.
    """
    if settings.layout == "references" and format not in ("skos", "synonyms"):
        return Scope(reciprocals=settings.reciprocals, control_numbers=numbers)
    return COMPLETE


def check_format(format: str, settings: Settings) -> None:
    """Raise an `Error` if the layout or the paper does not suit the format."""
    if format in DATA_FORMATS and settings.layout == "hierarchy":
        raise Error(f"The hierarchy layout is for text, html and pdf, not for {format}.")
    if format == "pdf" and settings.paper == "card":
        raise Error("An index is printed on a4, letter or a5 paper, not on cards.")


def write_index(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    """Write every entry in the store, as one file of the given format."""
    check_format(format, settings)
    if format == "skos":
        from xrefgen.output.skos_turtle import skos_turtle

        write_text(skos_turtle(store, settings, report), out)
        return
    if format == "synonyms":
        from xrefgen.output.synonyms import synonym_lines

        write_text(synonym_lines(store, settings, report), out)
        return
    if format in DATA_FORMATS:
        if format == "csv":
            write_text([csv_and_json.csv_lines([CSV_COLUMNS])], out)
        work = partial(_serialise_section, format, settings)
        write_text(map_in_workers(work, store.sections(), store, settings.jobs, report), out)
        return

    variables = _front_matter(store, format, settings, report)
    entries = _render_entries(store, format, settings, report)
    if format == "pdf":
        from xrefgen.output.pdf.book import write_book

        write_book(entries, variables, settings, report, out)
    else:
        wording = wording_for(settings, typeset=format == "html")
        template = template_name(format, "document")
        body = (entry.source for entry in entries)
        write_text(render_document(wording, template, body, **variables), out)


def write_volumes(store: Store, path: Path, settings: Settings, report: Report) -> None:
    """Write the index as PDF volumes, in numbered files that are named after `path`."""
    from xrefgen.output.pdf.book import write_book_in_volumes

    variables = _front_matter(store, "pdf", settings, report)
    entries = _render_entries(store, "pdf", settings, report)
    write_book_in_volumes(entries, variables, settings, report, path)


def _front_matter(store: Store, format: str, settings: Settings, report: Report) -> dict[str, Any]:
    """Return the variables of the document's template: its title, preface and so on."""
    wording = wording_for(settings, typeset=format != "text")
    preface_blocks = read_preface(settings.preface, report) if settings.preface else []

    needed_variables = []
    if preface_blocks:
        needed_variables.append("preface")
    if format == "pdf" and settings.volume_pages:
        needed_variables.append("volume")
    template = template_name(format, "document")
    for variable in needed_variables:
        if not uses_variable(wording, template, variable):
            report.warn(
                f'Your {template} has no place for the "{variable}". Copy the built-in one again.'
            )

    if format == "text":
        return {"title": settings.title, "preface": preface_blocks}
    is_hierarchy = settings.layout == "hierarchy"
    return {
        "title": settings.title or wording(f"text.{settings.layout}"),
        "layout": settings.layout,
        "counts": store.counts(),
        "letters": thesaurus.top_term_letters(store) if is_hierarchy else store.letters(),
        "preface": preface_blocks,
    }


def _render_entries(
    store: Store, format: str, settings: Settings, report: Report
) -> Iterator[RenderedEntry]:
    """Render the whole index, in order."""
    if settings.layout == "hierarchy":
        wording = wording_for(settings, typeset=format != "text")
        lines = thesaurus.node_views(store, wording, report)
        while batch := list(islice(lines, SECTION_ROWS)):
            yield from _render_views(batch, format, settings)
    else:
        work = partial(_render_section, format, settings)
        for entries in map_in_workers(work, store.sections(), store, settings.jobs, report):
            yield from entries


def _render_section(
    format: str, settings: Settings, store: Store, section: Section
) -> list[RenderedEntry]:
    contents = read_section_entries(store, section, linked=format != "text")
    presenter = Presenter(wording_for(settings, typeset=format != "text"), contents.links)
    if settings.layout == "thesaurus":
        return _render_views(term_views(presenter, contents), format, settings)
    return _render_views(presenter.entries(contents), format, settings)


def _render_views(views: Sequence[Any], format: str, settings: Settings) -> list[RenderedEntry]:
    """Render entries, thesaurus terms or lines of a hierarchy with the layout's template.

    For PDF each is rendered alone, because a part of a book may end after any of them. For the
    other formats, one result holds them all.
    """
    wording = wording_for(settings, typeset=format != "text")
    template = template_name(format, settings.layout)
    if format != "pdf":
        return [RenderedEntry(source=render(wording, template, entries=views))]
    return [
        RenderedEntry(
            source=render(wording, template, entries=[view]),
            anchor=view.anchor,
            letter=view.letter,
            running_head=view.top if settings.layout == "hierarchy" else view.heading,
        )
        for view in views
    ]


def _serialise_section(format: str, settings: Settings, store: Store, section: Section) -> str:
    """Return a section's entries as CSV or JSON Lines."""
    presenter = Presenter(wording_for(settings, typeset=False))
    entries = [entry_object(entry, presenter) for entry in store.entries(section)]
    if format == "csv":
        return csv_and_json.csv_lines(row for entry in entries for row in _csv_rows(entry))
    return csv_and_json.json_lines(entries)


def _csv_rows(entry: dict[str, Any]) -> list[list[Any]]:
    """Return a row for each of an entry's references, or a single row if it has none."""
    rows = [entry | reference for reference in entry["references"]] or [entry]
    return [[row.get(column) for column in CSV_COLUMNS] for row in rows]
