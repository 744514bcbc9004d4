"""Catalogue cards, in filing order."""

from functools import partial
from typing import IO

from xrefgen.language.wording import wording_for
from xrefgen.output.files import write_text
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.templates import document, render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import Scope, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.views.cards import COLUMNS, entry_cards
from xrefgen.views.entries import Presenter

FORMATS = ("text", "html", "pdf")

# Each paper, lying on its side: its size in millimetres, and the cards across and down it.
SHEETS = {
    "card": (125, 75, 1, 1),
    "a5": (210, 148, 1, 1),
    "a4": (297, 210, 2, 2),
    "letter": (279.4, 215.9, 2, 2),
}

_TEMPLATES = {"text": "cards/cards.txt", "html": "cards/cards.html", "pdf": "print/cards.typ"}


def scope_of(settings: Settings) -> Scope:
    return Scope(settings.reciprocals, complete=settings.authority)


def write_cards(
    store: Store, format: str, settings: Settings, report: Report, out: IO[bytes]
) -> None:
    wording, draw = wording_for(settings, format != "text"), partial(draw_section, format, settings)
    sections = map_in_workers(draw, store.sections(), store, settings.jobs, report)
    drawn = (card for section in sections for card in section)
    sheet = dict(zip(("width", "height", "across", "down"), SHEETS[settings.paper], strict=True))
    variables = {"title": settings.title or wording("text.references"), "sheet": sheet}
    if format == "pdf":
        from xrefgen.output.pdf.card_sheets import write_sheets

        write_sheets(drawn, variables, settings, report, out)
    elif format == "html":
        write_text(document(wording, "cards/document.html", drawn, **variables), out)
    else:
        write_text(drawn, out)


def draw_section(format: str, settings: Settings, store: Store, section: Section) -> list[str]:
    wording = wording_for(settings, format != "text")
    presenter = Presenter(wording)
    cards = [card for entry in store.entries(section) for card in entry_cards(entry, presenter)]
    sets = [[card] for card in cards] if format == "pdf" else [cards]
    return [render(wording, _TEMPLATES[format], cards=each, columns=COLUMNS) for each in sets]
