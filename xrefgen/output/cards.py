"""Catalogue cards, in filing order."""

from collections.abc import Iterator
from functools import partial
from typing import IO

from xrefgen.filing import keys
from xrefgen.language.wording import wording_for
from xrefgen.output.files import write_text
from xrefgen.output.templates import document, render
from xrefgen.store.queries import Index, Reader, Section
from xrefgen.views.cards import COLUMNS, CardView, authority_cards, reference_cards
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


def write_cards(index: Index, format: str, out: IO[bytes]) -> None:
    settings = index.settings
    wording = wording_for(settings, format != "text")
    drawn = (card for section in index.map(partial(draw_section, format)) for card in section)
    sheet = dict(zip(("width", "height", "across", "down"), SHEETS[settings.paper], strict=True))
    variables = {"title": settings.title or wording("text.references"), "sheet": sheet}
    if format == "pdf":
        from xrefgen.output.pdf.sheets import write_sheets

        write_sheets(index, drawn, variables, out)
    else:
        write_text(
            document(wording, "cards/document.html", drawn, **variables)
            if format == "html"
            else drawn,
            out,
        )


def draw_section(format: str, reader: Reader, section: Section) -> list[str]:
    wording = wording_for(reader.settings, format != "text")
    cards = list(_cards(Presenter(reader, wording), section))
    sets = [[card] for card in cards] if format == "pdf" else [cards]
    return [render(wording, _TEMPLATES[format], cards=each, columns=COLUMNS) for each in sets]


def _cards(presenter: Presenter, section: Section) -> Iterator[CardView]:
    reader, wording = presenter.reader, presenter.wording
    for entry in reader.entries(section):
        heading = presenter.text(entry.key)
        if reader.settings.authority and keys.has_record(entry.key):
            for record in reader.records(entry.key):
                tracings = [
                    (type, wording.subdivided(text)) for type, text in record.details.tracings
                ]
                yield from authority_cards(
                    heading, presenter.prose(record.details.scope_notes), tracings, wording
                )
        if references := presenter.references(entry.references):
            yield from reference_cards(heading, references, wording)
