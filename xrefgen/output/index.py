"""Write the index: each layout as text, HTML or PDF, and its entries as CSV or JSON."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.files import write_text
from xrefgen.output.output_formats import FORMATS
from xrefgen.output.pdf import RenderedEntry
from xrefgen.output.sections import map_in_workers
from xrefgen.output.templates import render, render_document, template_name, uses_variable
from xrefgen.reading.marc.character_sets import decode_file, file_warning, is_binary
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import COMPLETE, Scope, Section
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.views import preface, thesaurus
from xrefgen.views.entries import Presenter, read_section_entries
from xrefgen.views.json_objects import entry_object
from xrefgen.views.thesaurus import term_views

_CSV_COLUMNS = ("heading", "established", "id", "type", "relation", "phrase", "to", "text")


_ZIP_SIGNATURE = b"PK\x03\x04"  # a Word document is a zip archive
_OTHER_DOCUMENT_SIGNATURES = (b"%PDF-", b"{\\rtf", b"%!PS")  # these may have no binary byte
_BYTES_TO_RECOGNISE = 65_536
_PREFACE_ADVICE = "Save the preface as .docx, Markdown or plain text."


def index_scope(settings: Settings, format: str, with_numbers: bool = False) -> Scope:
    """Return what the index must hold for this layout and format.

    Formats for programs have each entry's control number. `with_numbers` asks for it in any format.
    """
    if settings.layout != "references" or FORMATS[format].is_vocabulary:
        return COMPLETE
    with_numbers = with_numbers or _lists_entries(format)
    return Scope(reciprocals=settings.reciprocals, control_numbers=with_numbers)


def check_format(format: str, settings: Settings) -> None:
    if _lists_entries(format) and settings.layout == "hierarchy":
        raise Error(f"The hierarchy layout is for text, html and pdf, not for {format}.")
    if format == "pdf" and settings.paper == "card":
        raise Error("An index is printed on a4, letter or a5 paper, not on cards.")


def write_index(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    if writer := FORMATS[format].index_writer:
        resolve_name(writer)(store, settings, report, out)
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
    from xrefgen.output.pdf.book import write_book_in_volumes

    variables = _front_matter(store, "pdf", settings, report)
    entries = _render_entries(store, "pdf", settings, report)
    write_book_in_volumes(entries, variables, settings, report, path)


def write_json_lines(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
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
    return csv_and_json.json_lines(entry_objects(settings, store, section))


def _section_as_csv(settings: Settings, store: Store, section: Section) -> str:
    """Return a row for each reference, and one for each entry that has none."""
    rows = []
    for entry in entry_objects(settings, store, section):
        rows += [entry | reference for reference in entry["references"]] or [entry]
    return csv_and_json.csv_lines([row.get(column) for column in _CSV_COLUMNS] for row in rows)


def _lists_entries(format: str) -> bool:
    """Say whether a format gives a program the layout's entries, as CSV and JSON do."""
    return bool(FORMATS[format].index_writer) and not FORMATS[format].is_vocabulary


def _front_matter(store: Store, format: str, settings: Settings, report: Report) -> dict[str, Any]:
    wording = wording_for(settings, typeset=format != "text")
    preface_blocks = _read_preface(settings.preface, report) if settings.preface else []
    template = template_name(format, "document")
    if preface_blocks and not uses_variable(wording, template, "preface"):
        report.warn(f'Your {template} has no place for the "preface", so it is left out.')
    if format == "text":
        return {"title": settings.title, "preface": preface_blocks}
    is_hierarchy = settings.layout == "hierarchy"
    return {
        "title": settings.title or store.location.title or wording(f"text.{settings.layout}"),
        "layout": settings.layout,
        "counts": store.counts(),
        "letters": thesaurus.top_term_letters(store) if is_hierarchy else store.letters(),
        "preface": preface_blocks,
    }


def _render_entries(
    store: Store, format: str, settings: Settings, report: Report
) -> Iterator[RenderedEntry]:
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


def _read_preface(path: Path, report: Report) -> list[preface.Block]:
    """Return a preface's blocks. Word is known by its content, and plain text by its extension."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_TO_RECOGNISE)
            if start.startswith(_ZIP_SIGNATURE):
                return _read_word_preface(path, start + file.read())
            if is_binary(start) or start.startswith(_OTHER_DOCUMENT_SIGNATURES):
                raise Error(f"{path}: it is neither text nor a .docx file. {_PREFACE_ADVICE}")
            data = start + file.read()
        text = decode_file(data)
    except OSError as error:
        raise Error(f"{path}: the preface cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise Error(f"{path}: it is damaged or cut short. {_PREFACE_ADVICE}") from None
    if warning := file_warning(data):
        report.warn(f"{path}: {warning}.")
    if path.suffix.lower() in ("", ".txt"):
        return preface.from_text(text)
    return preface.from_markdown(text)


def _read_word_preface(path: Path, data: bytes) -> list[preface.Block]:
    import mammoth

    from xrefgen.views import word_preface

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
            parts = word_preface.prepare_parts({name: archive.read(name) for name in names})
        prepared = io.BytesIO()
        with zipfile.ZipFile(prepared, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        result = mammoth.convert_to_html(
            prepared,
            style_map=word_preface.STYLE_MAP,
            include_embedded_style_map=False,
            # Only a picture's description is shown, so the picture is never opened.
            convert_image=mammoth.images.img_element(lambda image: {}),
        )
    except Exception:  # zipfile, lxml and mammoth raise many kinds
        raise Error(
            f"{path}: it is not a Word document that can be read. {_PREFACE_ADVICE}"
        ) from None
    if any("oMath" in message.message for message in result.messages):
        raise Error(f"{path}: it has an equation, which cannot be printed. Type it as text.")
    return word_preface.from_html(result.value)
