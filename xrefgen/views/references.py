"""The views that every layout shares (spans, references, entries, groups), and their filters."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from xrefgen.language.wording import PhrasePattern, Wording
from xrefgen.tracing.models import HEADING, LINE, NOTE, SEPARATOR, TEXT, ReferenceDetails

PHRASE = "phrase"  # the role of a span that is a display constant, such as "search under:"

_PUNCTUATION = " ,;.\n、，；。"
# What may stand between two headings of a list: punctuation, and perhaps an "and" or an "or".
_LIST_SEPARATOR = re.compile(rf"[{_PUNCTUATION}]*(?:\w{{1,4}} )?")


class Span(NamedTuple):
    role: str  # HEADING, PHRASE or TEXT
    text: str
    link: str = ""
    lang: str = ""  # if it is known not to be that of the text around it


class ReferenceView(NamedTuple):
    """A reference in words: a phrase, and the headings or text that go with it."""

    type: str
    relation: str | None
    pattern: PhrasePattern
    body: list[Span]  # what stands in the pattern's place for the heading
    complex: bool  # it has text from the record, and not only headings

    @property
    def phrase(self) -> str | None:
        """The instruction without its headings, or None if there is none."""
        return self.pattern.phrase

    @property
    def spans(self) -> list[Span]:
        """All that is displayed under the heading referred from."""
        spans = list(self.body)
        if self.pattern.before:
            spans.insert(0, Span(role=PHRASE, text=self.pattern.before))
        if self.pattern.after:
            spans.append(Span(role=PHRASE, text=self.pattern.after))
        return spans

    @property
    def text(self) -> str:
        body_text = "".join([span.text for span in self.body])
        return self.pattern.before + body_text + self.pattern.after

    @property
    def to(self) -> list[str]:
        """The headings referred to."""
        return [span.text for span in self.body if span.role == HEADING]


class EntryView(NamedTuple):
    heading: str
    established: bool
    variant: bool  # a form that is not to be used; a heading with no record here is neither
    references: list[ReferenceView]
    anchor: str = ""
    letter: str = ""  # set where a new letter begins
    titles: int = 0  # how many it has, in the index of a collection


class Group(NamedTuple):
    """Headings or notes that stand under one symbol or caption."""

    name: str
    label: str
    symbol: bool  # the label is a symbol, such as BT
    items: list[list[Span]]
    fact: bool = False  # it describes the entity, and does not send the reader to another heading
    caption: str = ""  # what its symbol means


class Paragraph(NamedTuple):
    """A sentence, and the list of headings that it introduces. Either may be empty."""

    sentence: list[Span]
    lines: list[list[Span]]


def letter_anchor(letter: str) -> str:
    if letter.isascii() and letter.isalpha():
        return letter.lower()
    return "u" + letter.encode().hex()


def is_right_to_left(text: str) -> bool:
    """Return whether text runs from right to left, judged by its first letter as a browser does."""
    if text.isascii():
        return False
    for character in text:
        direction = unicodedata.bidirectional(character)
        if direction in ("L", "R", "AL"):
            return direction != "L"
    return False


def has_text(details: ReferenceDetails) -> bool:
    """Return whether a reference is more than a phrase and a list of headings."""
    if not details.parts:
        return False
    return not details.needs_display_constant or any(role == TEXT for role, _ in details.parts)


def note_spans(
    details: ReferenceDetails, links: Iterator[str | None], wording: Wording
) -> list[Span]:
    """Return the text of a complex reference as it was recorded.

    `links` gives an address, or "", for each heading or line of a 665 in turn, and None for a line
    that is not a heading. Once it runs out, headings have no link and lines are text.
    """
    spans = []
    for role, text in details.parts:
        if role in (HEADING, LINE):
            link = next(links, None if role == LINE else "")
            if link is None:
                spans.append(Span(role=TEXT, text=wording.with_separators(text)))
            else:
                spans.append(Span(role=HEADING, text=wording.with_separators(text), link=link))
        elif role == SEPARATOR:
            spans.append(Span(role=TEXT, text=wording.list_separator))
        else:
            spans.append(Span(role=TEXT, text=text))
    return spans


def make_reference_view(
    *, type: str, relation: str | None, pattern: PhrasePattern, body: list[Span], is_complex: bool
) -> ReferenceView:
    """Return the view of a reference. The opening words of a 663 or 664 become its phrase."""
    if is_complex and not pattern.phrase and type != NOTE:
        opens_with_text = len(body) > 1 and body[0].role == TEXT
        if opens_with_text:
            pattern = PhrasePattern(before=body[0].text, after="")
            body = body[1:]
    return ReferenceView(
        type=type, relation=relation, pattern=pattern, body=body, complex=is_complex
    )


def reference_object(view: ReferenceView) -> dict[str, Any]:
    return {
        "type": view.type,
        "relation": view.relation,
        "phrase": view.phrase,
        "to": view.to,
        "text": view.text,
    }


def paragraphs(spans: list[Span]) -> list[Paragraph]:
    """Split a complex reference into sentences and the lists of headings that follow them.

    One heading amid a sentence, as in "subdivision History under names", stays in it.
    """
    finished: list[Paragraph] = []
    sentence: list[Span] = []
    position = 0
    while position < len(spans):
        lines, list_end = _heading_list_at(spans, position)
        sentence_text = "".join(span.text for span in sentence)
        follows_colon = sentence_text.rstrip().endswith((":", "："))
        if len(lines) > 1 or (lines and follows_colon):
            finished.append(Paragraph(sentence=sentence, lines=lines))
            sentence = []
            position = list_end
            continue
        span = spans[position]
        position += 1
        if finished and not sentence and span.role != HEADING:  # the punctuation that ended a list
            span = span._replace(text=span.text.lstrip(_PUNCTUATION))
        if span.text:
            sentence.append(span)
    if sentence:
        finished.append(Paragraph(sentence=sentence, lines=[]))
    return finished


def _heading_list_at(spans: list[Span], position: int) -> tuple[list[list[Span]], int]:
    """Return a line for each heading in the list that starts here, and the position after it."""
    lines = []
    while position < len(spans) and spans[position].role == HEADING:
        line = [spans[position]]
        position += 1
        if _separates_headings(spans, position):
            if conjunction := spans[position].text.strip(_PUNCTUATION):
                line.append(Span(role=TEXT, text=f" {conjunction}"))
            position += 1
        lines.append(line)
    return lines, position


def _separates_headings(spans: list[Span], position: int) -> bool:
    is_before_heading = position + 1 < len(spans) and spans[position + 1].role == HEADING
    return is_before_heading and bool(_LIST_SEPARATOR.fullmatch(spans[position].text))
