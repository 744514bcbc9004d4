"""Render the entries of each layout, as the parts of one document."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

from xrefgen.language.wording import wording_for
from xrefgen.output.rendered_entry import RenderedEntry
from xrefgen.output.sections import map_in_workers
from xrefgen.output.templates import render, template_name
from xrefgen.report import Report
from xrefgen.settings import TREE_LAYOUTS, Settings
from xrefgen.store.index_types import Scope, Section
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.store.scratch_tables import SortedRows
from xrefgen.views.entries import Presenter, read_section_entries
from xrefgen.views.front_matter import BookPart, KeyLine, book_part, key_lines, marks_in_use
from xrefgen.views.references import EntryView
from xrefgen.views.rotated_index import rotated_lines, rotated_rows
from xrefgen.views.thesaurus import TermView, term_views
from xrefgen.views.tree_lines import node_views, top_term_letters


def render_parts(
    store: Store, format: str, settings: Settings, report: Report
) -> tuple[list[BookPart], Iterator[RenderedEntry]]:
    """Return a part for each layout, and the entries of them all, which are rendered on demand."""
    wording = wording_for(settings, typeset=format != "text")
    page = {"paper": settings.paper, "columns": settings.columns}
    parts = []
    bodies = []
    for layout in settings.layout:
        letters, body = _prepare(layout, store, format, settings, report)
        parts.append(book_part(layout, letters, wording))
        bodies.append(body)

    def entries() -> Iterator[RenderedEntry]:
        for part, body in zip(parts, bodies, strict=True):
            if len(parts) > 1:
                name = template_name(format, "part")
                source = render(wording, name, part=part, is_first=part is parts[0], **page)
                yield RenderedEntry(source, part.anchor, opens_part=part.title, leads_on=True)
            yield from body

    return parts, entries()


def key_for(store: Store, settings: Settings, report: Report) -> list[KeyLine]:
    in_use: set[KeyLine] = set()
    if store.location.scope.complete and (
        store.location.has_only_concepts or settings.phrases == "iso"
    ):
        work = partial(_marks_in_section, settings)
        in_use.update(*map_in_workers(work, store.sections(), store, settings.jobs, report))
    if "thesaurus" not in settings.layout:
        in_use = {line for line in in_use if not line.symbol and line.name != "dash"}
    return key_lines(in_use, wording_for(settings, typeset=True))


def _prepare(
    layout: str, store: Store, format: str, settings: Settings, report: Report
) -> tuple[list[str], Iterator[RenderedEntry]]:
    """Return a layout's letters and its entries."""
    if layout == "rotated":
        return _prepare_rotated(store, format, settings, report)
    if layout in TREE_LAYOUTS:
        lines = node_views(store, layout, wording_for(settings, typeset=format != "text"), report)
        letters = top_term_letters(store) if layout == "hierarchy" else []
        return letters, _render_in_batches(lines, layout, format, settings)
    if layout == "references" and len(settings.layout) > 1:
        stated = store.with_scope(Scope(reciprocals=settings.reciprocals or settings.titles))
        store = store.workers.enter_context(closing(stated))
    return store.letters(), _render_sections(layout, store, format, settings, report)


def _prepare_rotated(
    store: Store, format: str, settings: Settings, report: Report
) -> tuple[list[str], Iterator[RenderedEntry]]:
    rows = store.workers.enter_context(closing(SortedRows()))
    initials = set()
    work = partial(_rotate_section, format, settings)
    for section in map_in_workers(work, store.sections(), store, settings.jobs, report, "Filing"):
        rows.add(section)
        initials |= {form.decode()[0] for form, _ in section}
    letters = list(dict.fromkeys(map(store.letter, sorted(initials))))
    return letters, _render_in_batches(rotated_lines(store, rows), "rotated", format, settings)


def _rotate_section(
    format: str, settings: Settings, store: Store, section: Section
) -> list[tuple[bytes, str]]:
    return rotated_rows(store, section, wording_for(settings, typeset=format != "text"))


def _render_in_batches(
    lines: Iterable[Any], layout: str, format: str, settings: Settings
) -> Iterator[RenderedEntry]:
    remaining = iter(lines)
    while batch := list(islice(remaining, SECTION_ROWS)):
        yield from _render_views(batch, layout, format, settings)


def _render_sections(
    layout: str, store: Store, format: str, settings: Settings, report: Report
) -> Iterator[RenderedEntry]:
    work = partial(_render_section, layout, format, settings)
    for entries in map_in_workers(work, store.sections(), store, settings.jobs, report):
        yield from entries


def _render_section(
    layout: str, format: str, settings: Settings, store: Store, section: Section
) -> list[RenderedEntry]:
    contents = read_section_entries(store, section, linked=format != "text")
    presenter = Presenter(wording_for(settings, typeset=format != "text"), contents.links)
    views: Sequence[TermView | EntryView]
    if layout == "thesaurus" or settings.titles:
        views = term_views(store, presenter, contents, in_words=layout == "references")
    else:
        views = presenter.entries(contents)
    if layout == "references" and "thesaurus" in settings.layout:  # links lead to that part
        views = [view._replace(anchor="") for view in views]
    return _render_views(views, layout, format, settings)


def _marks_in_section(settings: Settings, store: Store, section: Section) -> set[KeyLine]:
    presenter = Presenter(wording_for(settings, typeset=False))
    return marks_in_use(term_views(store, presenter, read_section_entries(store, section, False)))


def _render_views(
    views: Sequence[Any], layout: str, format: str, settings: Settings
) -> list[RenderedEntry]:
    """Render entries, terms or lines with the layout's template.

    For PDF each is rendered alone, because Typst may be given a break after any of them. For the
    other formats, one result holds them all.
    """
    wording = wording_for(settings, typeset=format != "text")
    template = template_name(format, _template_stem(layout, settings))
    part = book_part(layout, [], wording) if len(settings.layout) > 1 else None
    if format != "pdf":
        return [RenderedEntry(render(wording, template, entries=views, part=part))]
    return [
        _for_pdf(render(wording, template, entries=[view], part=part), view, layout)
        for view in views
    ]


def _template_stem(layout: str, settings: Settings) -> str:
    if layout in TREE_LAYOUTS:
        return "hierarchy"
    return "thesaurus" if layout == "references" and settings.titles else layout


def _for_pdf(source: str, view: Any, layout: str) -> RenderedEntry:
    if layout == "rotated":
        return RenderedEntry(source, bookmark=view.letter, running_head=view.word)
    if layout not in TREE_LAYOUTS:
        # A line with no anchor only leads to the subdivisions below it.
        leads_on = isinstance(view, TermView) and not (
            view.anchor or view.references or view.titles
        )
        return RenderedEntry(source, view.anchor, view.letter, view.heading, leads_on)
    is_main_class = layout == "systematic" and view.level == 0 and view.has_narrower
    bookmark = f"{view.notation} {view.heading}".strip() if is_main_class else view.letter
    return RenderedEntry(source, view.anchor, bookmark, view.top)
