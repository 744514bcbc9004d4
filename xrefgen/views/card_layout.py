"""Entries laid out on 7.5 × 12.5 cm catalogue cards. Text, HTML and PDF render the same lines."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing.keys import has_record
from xrefgen.language.wording import Wording
from xrefgen.store.index_types import Entry, ListedTitle, RecordSummary
from xrefgen.tracing.models import HEADING, SEE, TEXT
from xrefgen.tracing.unicode_scripts import is_in_scripts
from xrefgen.views.entries import Presenter
from xrefgen.views.line_wrapping import break_lines, display_width
from xrefgen.views.references import PHRASE, ReferenceView, Span
from xrefgen.views.title_lists import TitleGroup, title_groups

COLUMNS = 46
_LINES = 17
_FIRST_INDENTION = 8
_SECOND_INDENTION = 12
_THIRD_INDENTION = 14

_TOP_MARGIN = 2  # lines left blank
_USABLE_LINES = 13  # from there to the rod hole
_MAX_REPEATED_LINES = 3  # of a heading or phrase on a later card; it is whole on the first
_MIN_LINES_BEFORE_SPLIT = 4  # so that a block that must be split does not leave its phrase behind
_SEE_FROM_MARK = "x"
_SEE_ALSO_FROM_MARK = "xx"
_CARD_HEADING = "entry"  # the role of a line of the card's own heading


class Line(NamedTuple):
    indent: int
    text: str
    role: str  # "entry" for the card's own heading, else HEADING, PHRASE or TEXT


class CardView(NamedTuple):
    """One card. An entry that does not fit continues on cards with higher numbers."""

    kind: str  # "reference", "authority" or "titles"
    heading: str
    number: int
    lines: list[Line]  # always _LINES of them


class _Block(NamedTuple):
    """Lines that stay together if they can, with the phrase to repeat if they start a card."""

    lines: list[Line]
    repeated_phrase: list[Line]


_BLANK = Line(indent=0, text="", role=TEXT)


def entry_cards(
    entry: Entry, titles: list[ListedTitle], presenter: Presenter
) -> Iterator[CardView]:
    heading = presenter.label(entry.key)
    wording = presenter.wording
    if wording.settings.authority and has_record(entry.key):
        for record in entry.records:
            yield from _authority_cards(heading, record, presenter)
    if references := presenter.references(entry.references):
        yield from _reference_cards(heading, references, wording)
    if titles:
        yield from _title_cards(heading, title_groups(entry, titles, wording), wording)


def _title_cards(heading: str, groups: list[TitleGroup], wording: Wording) -> list[CardView]:
    blocks = []
    for group in groups:
        label = _phrase_lines(Span(PHRASE, group.label)) if group.label else []
        first, *others = [
            _wrap(title.text, TEXT, _FIRST_INDENTION, _SECOND_INDENTION) for title in group.titles
        ]
        blocks.append(_Block(lines=[_BLANK, *label, *first], repeated_phrase=[]))
        blocks += [_Block(lines=lines, repeated_phrase=label) for lines in others]
    heading_lines = _wrap(heading, _CARD_HEADING, _SECOND_INDENTION, _THIRD_INDENTION)
    return _CardSet(heading_lines, blocks, wording).views("titles", heading)


def _reference_cards(
    heading: str, references: list[ReferenceView], wording: Wording
) -> list[CardView]:
    heading_lines = _wrap(heading, _CARD_HEADING, _SECOND_INDENTION, _THIRD_INDENTION)
    blocks = [block for reference in references for block in _reference_blocks(reference)]
    return _CardSet(heading_lines, blocks, wording).views("reference", heading)


def _reference_blocks(reference: ReferenceView) -> list[_Block]:
    """Return a block for each heading referred to, or each paragraph of a complex reference."""
    spans = reference.spans
    opening_phrase = _phrase_lines(spans[0])
    closing_phrase = _phrase_lines(spans[-1])
    if reference.complex:
        role = TEXT
        texts = "".join(span.text for span in spans if span.role != PHRASE).split("\n")
    else:
        role = HEADING
        texts = reference.to
    items = [_wrap(text, role, _FIRST_INDENTION, _SECOND_INDENTION) for text in texts]
    items[-1] += closing_phrase
    blocks = [_Block(lines=[_BLANK, *opening_phrase, *items[0]], repeated_phrase=[])]
    blocks += [_Block(lines=lines, repeated_phrase=opening_phrase) for lines in items[1:]]
    return blocks


def _phrase_lines(span: Span) -> list[Line]:
    if span.role != PHRASE:
        return []
    return _wrap(span.text, PHRASE, _THIRD_INDENTION, _THIRD_INDENTION + 2)


def _authority_cards(heading: str, record: RecordSummary, presenter: Presenter) -> list[CardView]:
    wording = presenter.wording
    blocks = []
    for note in presenter.display_texts(record.details.scope_notes):
        lines = _wrap(note, TEXT, _SECOND_INDENTION, _FIRST_INDENTION)
        blocks.append(_Block(lines=[_BLANK, *lines], repeated_phrase=[]))

    see_from = []
    see_also_from = []
    for reference_type, text in record.details.tracings:
        if reference_type != SEE:
            see_also_from.append(_tracing_lines(_SEE_ALSO_FROM_MARK, wording.with_separators(text)))
        elif is_in_scripts(text, wording.settings.scripts):
            see_from.append(_tracing_lines(_SEE_FROM_MARK, wording.with_separators(text)))
    tracings = see_from + see_also_from
    if tracings:
        tracings[0].insert(0, _BLANK)
    blocks += [_Block(lines=lines, repeated_phrase=[]) for lines in tracings]

    heading_lines = _wrap(heading, _CARD_HEADING, _FIRST_INDENTION, _SECOND_INDENTION)
    return _CardSet(heading_lines, blocks, wording).views("authority", heading)


def _tracing_lines(mark: str, traced_heading: str) -> list[Line]:
    """Return the lines of a traced heading, with its mark hanging to the left of the first."""
    lines = _wrap(traced_heading, HEADING, _SECOND_INDENTION, _THIRD_INDENTION)
    lines[0] = Line(
        indent=_SECOND_INDENTION - len(mark) - 1, text=f"{mark} {lines[0].text}", role=HEADING
    )
    return lines


class _CardSet:
    """A heading and its blocks, spread over as many cards as they need."""

    def __init__(self, heading_lines: list[Line], blocks: list[_Block], wording: Wording) -> None:
        self._wording = wording
        self._repeated_heading = _truncate(heading_lines)
        self._cards: list[list[Line]] = [[]]
        self._header_length = 0  # the lines that the last card has before any of its own
        all_blocks = [_Block(lines=heading_lines, repeated_phrase=[]), *blocks]
        self._lines_left = sum(len(block.lines) for block in all_blocks)
        for block in all_blocks:
            self._add(block)

    def views(self, kind: str, heading: str) -> list[CardView]:
        views = []
        for number, lines in enumerate(self._cards, 1):
            bottom_margin = _LINES - _TOP_MARGIN - len(lines)
            padded = [_BLANK] * _TOP_MARGIN + lines + [_BLANK] * bottom_margin
            views.append(CardView(kind=kind, heading=heading, number=number, lines=padded))
        return views

    def _add(self, block: _Block) -> None:
        repeated = len(self._repeated_heading) + len(_truncate(block.repeated_phrase))
        fits_on_a_new_card = len(block.lines) + repeated + 2 < _USABLE_LINES
        lines_needed = len(block.lines) if fits_on_a_new_card else _MIN_LINES_BEFORE_SPLIT
        if self._card_has_content() and not self._has_room(lines_needed):
            self._start_next_card(block.repeated_phrase)
        for line in block.lines:
            if not self._has_room(1):
                self._start_next_card(block.repeated_phrase)
            if line.text or self._card_has_content():  # no card opens with a blank line
                self._cards[-1].append(line)
            self._lines_left -= 1

    def _card_has_content(self) -> bool:
        return len(self._cards[-1]) > self._header_length

    def _has_room(self, line_count: int) -> bool:
        # The last line says that there is more, unless all that is left fits.
        used = len(self._cards[-1])
        return used + self._lines_left <= _USABLE_LINES or used + line_count < _USABLE_LINES

    def _start_next_card(self, phrase: list[Line]) -> None:
        """Mark the last card as continued, and repeat the heading and phrase on a new one."""
        full_card = self._cards[-1]
        full_card += [_BLANK] * (_USABLE_LINES - 1 - len(full_card))
        full_card += _align_right(self._wording("text.continued"))
        card_number = self._wording("text.card", number=len(self._cards) + 1)
        header = self._repeated_heading + _align_right(card_number) + _truncate(phrase)
        self._cards.append(header)
        self._header_length = len(header)


def _width_on_card(text: str) -> int:
    """Return the number of columns that text takes up on a card.

    The scripts of South and South-East Asia have no typewriter face, and run wide.
    """
    if text.isascii():
        return len(text)
    return display_width(text) + sum(map(_runs_wide, text))


def _runs_wide(character: str) -> bool:
    is_hangul = "\u1100" <= character <= "\u11ff"
    is_in_range = "\u0900" <= character <= "\u18ff" and not is_hangul
    return is_in_range and unicodedata.category(character) in ("Lo", "Mc")


def _wrap(text: str, role: str, indent: int, run_over_indent: int) -> list[Line]:
    lines = []
    for paragraph in text.strip().split("\n"):
        texts = break_lines(paragraph, COLUMNS - indent, COLUMNS - run_over_indent, _width_on_card)
        lines.append(Line(indent=indent, text=texts[0], role=role))
        lines += [Line(indent=run_over_indent, text=run_over, role=role) for run_over in texts[1:]]
    return lines


def _align_right(text: str) -> list[Line]:
    """Return at most two lines of text, set against the right edge."""
    texts = break_lines(text, COLUMNS - 2, COLUMNS - 2, _width_on_card)[:2]
    return [Line(indent=COLUMNS - _width_on_card(line), text=line, role=TEXT) for line in texts]


def _truncate(lines: list[Line]) -> list[Line]:
    """Shorten a heading or phrase for a later card, with an ellipsis where it is cut."""
    if len(lines) <= _MAX_REPEATED_LINES:
        return lines
    kept = lines[:_MAX_REPEATED_LINES]
    last = kept[-1]
    width = COLUMNS - last.indent - 1
    kept[-1] = last._replace(text=break_lines(last.text, width, width, _width_on_card)[0] + "…")
    return kept
