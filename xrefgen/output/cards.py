"""Write catalogue cards in filing order, as text, HTML or PDF."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from xrefgen.language.wording import wording_for
from xrefgen.output.files import write_text
from xrefgen.output.sections import map_in_workers
from xrefgen.output.templates import render, render_around_body, render_document
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import Scope, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.views.card_layout import COLUMNS, entry_cards
from xrefgen.views.entries import Presenter
from xrefgen.views.front_matter import title_of

CARDS_PER_PART = 1200  # of a PDF. It fills whole sheets of every paper.


class _Sheet(NamedTuple):
    """A sheet of paper in landscape: its size in millimetres, and how many cards fit on it."""

    width: float
    height: float
    across: int
    down: int


_SHEET_BY_PAPER = {
    "card": _Sheet(width=125, height=75, across=1, down=1),
    "a5": _Sheet(width=210, height=148, across=1, down=1),
    "a4": _Sheet(width=297, height=210, across=2, down=2),
    "letter": _Sheet(width=279.4, height=215.9, across=2, down=2),
}

_TEMPLATE_BY_FORMAT = {
    "text": "cards/cards.txt",
    "html": "cards/cards.html",
    "pdf": "print/cards.typ",
}


def cards_scope(settings: Settings) -> Scope:
    return Scope(reciprocals=settings.reciprocals or settings.titles, complete=settings.authority)


def write_cards(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    wording = wording_for(settings, typeset=format != "text")
    work = partial(render_section, format, settings)
    sections = map_in_workers(work, store.sections(), store, settings.jobs, report)
    cards = chain.from_iterable(sections)
    variables = {
        "title": title_of(store, wording, "text.references"),
        "sheet": _SHEET_BY_PAPER[settings.paper]._asdict(),
    }
    if format == "pdf":
        _write_pdf(cards, variables, settings, report, out)
    elif format == "html":
        write_text(render_document(wording, "cards/document.html", cards, **variables), out)
    else:
        write_text(cards, out)


def render_section(format: str, settings: Settings, store: Store, section: Section) -> list[str]:
    """Render the cards of one section of the index.

    For PDF, whose parts are counted in cards, each card is a string. Otherwise one has them all.
    """
    wording = wording_for(settings, typeset=format != "text")
    presenter = Presenter(wording)
    template = _TEMPLATE_BY_FORMAT[format]
    cards = [
        card
        for entry in store.entries(section)
        for card in entry_cards(entry, store.titles(entry), presenter)
    ]
    if format == "pdf":
        return [render(wording, template, cards=[card], columns=COLUMNS) for card in cards]
    return [render(wording, template, cards=cards, columns=COLUMNS)]


def _write_pdf(
    cards: Iterator[str],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    from xrefgen.output.pdf.merge import Destinations, merging
    from xrefgen.output.pdf.typesetter import (
        TYPEWRITER_FONT,
        font_families,
        open_typesetter,
        warn_of_missing_glyphs,
    )

    families = font_families(settings, TYPEWRITER_FONT)
    wording = wording_for(settings, typeset=True)
    before, after = render_around_body(wording, "print/sheets.typ", fonts=families, **variables)
    with open_typesetter(settings) as typesetter, merging(out, Destinations()) as merged:
        # Even with no cards, a PDF needs one part.
        part = typesetter.typeset(before + "".join(islice(cards, CARDS_PER_PART)) + after)
        while batch := "".join(islice(cards, CARDS_PER_PART)):
            earlier, part = part, typesetter.typeset(before + batch + after)
            merged.add(earlier)
            report.progress("Typesetting", len(merged.pages), None, "pages")
        merged.add(part)
        warn_of_missing_glyphs(typesetter, families, report)
    report.counts["pages"] += len(merged.pages)
