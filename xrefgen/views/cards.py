"""Entries typed on 7.5 × 12.5 cm cards. Text, HTML and PDF all draw these same lines."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing.keys import has_record
from xrefgen.language.wording import Wording
from xrefgen.store.models import Entry
from xrefgen.tracing.models import HEADING, SEE, TEXT
from xrefgen.tracing.unicode_scripts import is_among
from xrefgen.views.entries import Presenter
from xrefgen.views.line_wrapping import break_lines, columns
from xrefgen.views.references import PHRASE, ReferenceView

COLUMNS, LINES = 46, 17
FIRST, SECOND, THIRD = 8, 12, 14  # the indentions
_TOP = 2  # lines left blank
_ROOM = 13  # lines from there to the rod hole
_REPEATED_LINES = 3  # of a heading or phrase on a later card; it is whole on the first
_MARKS = {True: "x", False: "xx"}  # see from, and see also from


class Line(NamedTuple):
    indent: int
    text: str
    role: str  # "entry" for the card's own heading, else HEADING, PHRASE or TEXT


class CardView(NamedTuple):
    kind: str  # "reference" or "authority"
    heading: str
    number: int
    lines: list[Line]  # always LINES of them


class _Block(NamedTuple):
    """Lines that stay together if they can, with the phrase to repeat if they start a card."""

    lines: list[Line]
    under: list[Line]


_BLANK = Line(0, "", TEXT)


def _typed_columns(text: str) -> int:
    """The scripts of South and South-East Asia have no typewriter face, and run wide."""
    if text.isascii():
        return len(text)
    wide = (c for c in text if "\u0900" <= c <= "\u18ff" and not "\u1100" <= c <= "\u11ff")
    return columns(text) + sum(unicodedata.category(c) in ("Lo", "Mc") for c in wide)


def _typed(text: str, role: str, indent: int, run_over: int) -> list[Line]:
    lines = []
    for paragraph in text.strip().split("\n"):
        first, *rest = break_lines(paragraph, COLUMNS - indent, COLUMNS - run_over, _typed_columns)
        lines += [Line(indent, first, role), *(Line(run_over, line, role) for line in rest)]
    return lines


def entry_cards(entry: Entry, presenter: Presenter) -> Iterator[CardView]:
    heading, wording = presenter.text(entry.key), presenter.wording
    for record in entry.records if wording.settings.authority and has_record(entry.key) else ():
        tracings = [
            (type, wording.subdivided(text))
            for type, text in record.details.tracings
            if type != SEE or is_among(text, wording.settings.scripts)
        ]
        notes = presenter.prose(record.details.scope_notes)
        yield from _authority_cards(heading, notes, tracings, wording)
    if references := presenter.references(entry.references):
        yield from _reference_cards(heading, references, wording)


def _reference_cards(
    heading: str, references: list[ReferenceView], wording: Wording
) -> list[CardView]:
    blocks = []
    for reference in references:
        spans = reference.spans
        before = _typed(spans[0].text, PHRASE, THIRD, THIRD + 2) if spans[0].role == PHRASE else []
        after = _typed(spans[-1].text, PHRASE, THIRD, THIRD + 2) if spans[-1].role == PHRASE else []
        if reference.complex:
            text = "".join(span.text for span in spans if span.role != PHRASE)
            items = [_typed(paragraph, TEXT, FIRST, SECOND) for paragraph in text.split("\n")]
        else:
            items = [_typed(target, HEADING, FIRST, SECOND) for target in reference.to]
        items[0] = [_BLANK, *before, *items[0]]
        items[-1] = items[-1] + after
        blocks += [_Block(item, before if at else []) for at, item in enumerate(items)]
    return _cards("reference", heading, _typed(heading, "entry", SECOND, THIRD), blocks, wording)


def _authority_cards(
    heading: str, notes: tuple[str, ...], tracings: list[tuple[str, str]], wording: Wording
) -> list[CardView]:
    blocks = [_Block([_BLANK, *_typed(note, TEXT, SECOND, FIRST)], []) for note in notes]
    for at, (type, traced) in enumerate(sorted(tracings, key=lambda tracing: tracing[0] != SEE)):
        mark = _MARKS[type == SEE]
        first, *rest = _typed(traced, HEADING, SECOND, THIRD)
        marked = Line(SECOND - len(mark) - 1, f"{mark} {first.text}", HEADING)
        blocks.append(_Block([_BLANK] * (at == 0) + [marked, *rest], []))
    return _cards("authority", heading, _typed(heading, "entry", FIRST, SECOND), blocks, wording)


def _cards(
    kind: str, heading: str, top: list[Line], blocks: list[_Block], wording: Wording
) -> list[CardView]:
    cards: list[list[Line]] = [[]]
    left = len(top) + sum(len(block.lines) for block in blocks)
    fresh = 0  # lines that a new card has before any of its own

    def room(wanted: int) -> bool:
        # The last line says that there is more, unless all that is left fits.
        used = len(cards[-1])
        return used + left <= _ROOM or used + wanted < _ROOM

    def turn(under: list[Line]) -> None:
        nonlocal fresh
        cards[-1] += [_BLANK] * (_ROOM - 1 - len(cards[-1])) + _at_right(wording("text.continued"))
        number = wording("text.card", number=len(cards) + 1)
        cards.append([*_cut(top), *_at_right(number), *_cut(under)])
        fresh = len(cards[-1])

    for lines, under in [_Block(top, []), *blocks]:
        fits_a_card = len(lines) + len(_cut(top)) + len(_cut(under)) + 2 < _ROOM
        # A long block is split anyway, but does not leave its phrase behind.
        if len(cards[-1]) > fresh and not room(len(lines) if fits_a_card else 4):
            turn(under)
        for line in lines:
            if not room(1):
                turn(under)
            if line.text or len(cards[-1]) > fresh:
                cards[-1].append(line)
            left -= 1
    filled = ([_BLANK] * _TOP + card + [_BLANK] * (LINES - _TOP - len(card)) for card in cards)
    return [CardView(kind, heading, number, lines) for number, lines in enumerate(filled, 1)]


def _at_right(text: str) -> list[Line]:
    lines = break_lines(text, COLUMNS - 2, COLUMNS - 2, _typed_columns)[:2]
    return [Line(COLUMNS - _typed_columns(line), line, TEXT) for line in lines]


def _cut(lines: list[Line]) -> list[Line]:
    if len(lines) <= _REPEATED_LINES:
        return lines
    *kept, last = lines[:_REPEATED_LINES]
    room = COLUMNS - last.indent - 1
    return [*kept, last._replace(text=break_lines(last.text, room, room, _typed_columns)[0] + "…")]
