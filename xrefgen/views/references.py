"""References as templates receive them: worded, and free of MARC."""

import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from xrefgen.language.wording import Pattern, Wording
from xrefgen.marc.record import new
from xrefgen.tracing.models import HEADING, LINE, NOTE, SEPARATOR, TEXT, ReferenceDetails

PHRASE = "phrase"


class Span(NamedTuple):
    """A run of text that is styled as one."""

    role: str  # HEADING, PHRASE or TEXT
    text: str
    link: str = ""


class ReferenceView(NamedTuple):
    type: str
    relation: str | None
    pattern: Pattern
    body: list[Span]  # what stands in the pattern's place for the heading
    complex: bool  # it has text from the record, and not only headings

    @property
    def phrase(self) -> str | None:
        return self.pattern.phrase

    @property
    def spans(self) -> list[Span]:
        """All that is displayed under the heading referred from."""
        before, after = ([Span(PHRASE, text)] if text else [] for text in self.pattern)
        return before + self.body + after

    @property
    def text(self) -> str:
        _, _, (before, after), body, _ = self
        middle = body[0][1] if len(body) == 1 else "".join([span[1] for span in body])
        return before + middle + after

    @property
    def to(self) -> list[str]:
        return [span[1] for span in self.body if span[0] == HEADING]


class EntryView(NamedTuple):
    heading: str
    established: bool
    variant: bool  # a form that is not to be used; a heading with no record here is neither
    references: list[ReferenceView]
    anchor: str = ""
    letter: str = ""  # set where a new letter begins


class Group(NamedTuple):
    """Headings or notes that stand under one symbol or caption."""

    name: str
    label: str
    symbol: bool
    items: list[list[Span]]
    fact: bool = False  # about the entity, and no way on to another heading


def letter_anchor(letter: str) -> str:
    return letter.lower() if letter.isascii() and letter.isalpha() else "u" + letter.encode().hex()


def is_right_to_left(text: str) -> bool:
    """By its first letter, as a browser would judge."""
    classes = () if text.isascii() else map(unicodedata.bidirectional, text)
    return next((found for found in classes if found in ("L", "R", "AL")), "L") != "L"


def has_text(details: ReferenceDetails) -> bool:
    """Whether a reference is more than a phrase and a list of headings."""
    return bool(details.parts) and not (
        details.led and all(role != TEXT for role, _ in details.parts)
    )


def note_spans(
    details: ReferenceDetails, links: Iterator[str | None], wording: Wording
) -> list[Span]:
    """A complex reference as recorded. `links` has None for each line that is not a heading."""
    spans = []
    for role, text in details.parts:
        if role in (HEADING, LINE):
            link = next(links, None if role == LINE else "")
            shown = wording.subdivided(text)
            spans.append(Span(TEXT, shown) if link is None else Span(HEADING, shown, link))
        else:
            spans.append(Span(TEXT, wording.list_separator if role == SEPARATOR else text))
    return spans


def worded(
    type: str, relation: str | None, pattern: Pattern, body: list[Span], complex: bool
) -> ReferenceView:
    if complex and not pattern.phrase and type != NOTE and len(body) > 1 and body[0].role == TEXT:
        pattern, body = Pattern(body[0].text, ""), body[1:]  # a 663 or 664 brings its own phrase
    return new(ReferenceView, (type, relation, pattern, body, complex))


def reference_object(view: ReferenceView) -> dict[str, Any]:
    return {
        "type": view.type,
        "relation": view.relation,
        "phrase": view.phrase,
        "to": view.to,
        "text": view.text,
    }
