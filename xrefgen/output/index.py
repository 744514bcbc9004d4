"""Write the index: its layouts as one document, or its entries as CSV or JSON."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json, layouts
from xrefgen.output.documents import write_document
from xrefgen.output.files import write_text
from xrefgen.output.output_formats import FORMATS
from xrefgen.output.preface_file import read_preface
from xrefgen.output.rendered_entry import RenderedEntry
from xrefgen.output.sections import map_in_workers
from xrefgen.output.templates import bare_front_matter, template_name, uses_variable
from xrefgen.report import Report
from xrefgen.settings import TREE_LAYOUTS, Settings
from xrefgen.store.index_types import COMPLETE, Scope, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.views import front_matter
from xrefgen.views.entries import Presenter
from xrefgen.views.json_objects import entry_object, linked_entry_objects, node_object
from xrefgen.views.title_lists import title_view
from xrefgen.views.tree_lines import nodes_with_records

_CSV_COLUMNS = ("heading", "established", "id", "type", "relation", "phrase", "to", "text")


def index_scope(settings: Settings, format: str, with_numbers: bool = False) -> Scope:
    """Return what the index must hold for these layouts and this format.

    Formats for programs have each entry's control number. `with_numbers` asks for it in any format.
    """
    if FORMATS[format].is_vocabulary or format in csv_and_json.JSON_FORMATS:
        return COMPLETE
    return listed_scope(settings, with_numbers or _lists_entries(format))


def listed_scope(settings: Settings, with_numbers: bool = True) -> Scope:
    """Return the scope that has just the entries that the layouts list."""
    if settings.layout != ("references",):
        return COMPLETE
    return Scope(reciprocals=settings.reciprocals or settings.titles, control_numbers=with_numbers)


def check_format(format: str, settings: Settings) -> None:
    if _lists_entries(format):
        layout, *others = settings.layout
        has_trees = format in csv_and_json.JSON_FORMATS
        if others:
            raise Error(f"A book of several layouts is text, html, pdf or docx, not {format}.")
        if layout == "rotated" or (layout in TREE_LAYOUTS and not has_trees):
            raise Error(f"The {layout} layout cannot be written as {format}. Use text, for one.")
    trees = set(settings.layout) & set(TREE_LAYOUTS)
    if (settings.from_ or settings.to) and trees and trees != set(settings.layout):
        raise Error(
            "--from and --to would cut the trees of this book in pieces. Make its parts separately,"
            " or use --under."
        )
    if format in ("pdf", "docx") and settings.paper == "card":
        raise Error("An index is printed on a4, letter or a5 paper, not on cards.")


def write_index(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    if settings.titles and {"references", "thesaurus"}.isdisjoint(settings.layout):
        report.warn(
            "No titles are listed, since only the references and thesaurus layouts have any."
        )
    if writer := FORMATS[format].index_writer:
        resolve_name(writer)(store, settings, report, out)
        return
    settings = _with_usual_phrases(settings, store)
    entries, variables = _document(store, format, settings, report)
    write_document(entries, variables, format, settings, report, out)


def write_volumes(store: Store, path: Path, settings: Settings, report: Report) -> None:
    from xrefgen.output.pdf.book import write_book_in_volumes

    settings = _with_usual_phrases(settings, store)
    entries, variables = _document(store, "pdf", settings, report)
    write_book_in_volumes(entries, variables, settings, report, path)


def write_json_lines(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
    if settings.layout[0] in TREE_LAYOUTS:
        write_text(_trees_as_json_lines(store, settings, report), out)
    else:
        work = partial(_section_as_json_lines, settings)
        write_text(map_in_workers(work, store.sections(), store, settings.jobs, report), out)


def write_csv(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
    write_text([csv_and_json.csv_lines([_CSV_COLUMNS])], out)
    work = partial(_section_as_csv, settings)
    write_text(map_in_workers(work, store.sections(), store, settings.jobs, report), out)


def entry_objects(settings: Settings, store: Store, section: Section) -> list[dict[str, Any]]:
    presenter = Presenter(wording_for(settings, typeset=False))
    return [entry_object(entry, presenter) for entry in store.entries(section)]


def _section_as_json_lines(settings: Settings, store: Store, section: Section) -> str:
    listed = store.with_scope(listed_scope(settings)).entries(section)
    wording = wording_for(settings, typeset=False)
    return csv_and_json.json_lines(
        linked_entry_objects(store, listed, store.entries(section), wording)
    )


def _trees_as_json_lines(store: Store, settings: Settings, report: Report) -> Iterator[str]:
    presenter = Presenter(wording_for(settings, typeset=False))
    nodes = nodes_with_records(store, settings.layout[0], report)
    return csv_and_json.nested_json_lines(
        ((node.level, node_object(node, record, presenter)) for node, record in nodes), "narrower"
    )


def _section_as_csv(settings: Settings, store: Store, section: Section) -> str:
    """Return a row for each reference and title, and one for each entry that has none."""
    rows = []
    presenter = Presenter(wording_for(settings, typeset=False))
    for entry in store.entries(section):
        values = entry_object(entry, presenter)
        titles = [
            {
                "type": "title",
                "relation": each.role,
                "text": title_view(each, presenter.wording).text,
            }
            for each in store.titles(entry)
        ]
        rows += [values | line for line in values["references"] + titles] or [values]
    return csv_and_json.csv_lines([row.get(column) for column in _CSV_COLUMNS] for row in rows)


def _lists_entries(format: str) -> bool:
    """Say whether a format gives a program the layout's entries, as CSV and JSON do."""
    return bool(FORMATS[format].index_writer) and not FORMATS[format].is_vocabulary


def _with_usual_phrases(settings: Settings, store: Store) -> Settings:
    is_thesaurus = store.location.has_only_concepts and "thesaurus" in settings.layout
    return replace(settings, phrases="iso") if is_thesaurus and not settings.phrases else settings


def _document(
    store: Store, format: str, settings: Settings, report: Report
) -> tuple[Iterator[RenderedEntry], dict[str, Any]]:
    """Return the entries of every layout, and the variables of the template that holds them."""
    wording = wording_for(settings, typeset=format != "text")
    preface = read_preface(settings.preface, report) if settings.preface else []
    template = template_name(format, "document")
    if preface and not uses_variable(wording, template, "preface"):
        report.warn(f'Your {template} has no place for the "preface", so it is left out.')
    entry_template = template_name(format, "thesaurus")
    if settings.titles and not uses_variable(wording, entry_template, "titles"):
        raise Error(f'Your {entry_template} has no place for the "titles". Copy it again.')
    is_book = len(settings.layout) > 1
    parts, entries = layouts.render_parts(store, format, settings, report)
    variables = bare_front_matter(settings.title, "book" if is_book else settings.layout[0])
    variables |= {"preface": preface, "parts": parts if is_book else []}
    if format != "text" or is_book:  # one layout as text is often for a program, and stays bare
        scheme = store.location.scheme
        variables |= {
            "title": front_matter.document_title(store, wording),
            "description": clean_text(scheme.description),
            "imprint": front_matter.imprint(scheme, wording),
            "counts": store.counts(),
            "letters": [] if is_book else parts[0].letters,
            "terms_lang": front_matter.language_of_terms(store),
        }
    if format in ("pdf", "docx") or is_book:
        variables["key"] = layouts.key_for(store, settings, report)
    return entries, variables
