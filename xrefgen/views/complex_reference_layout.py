"""A complex reference laid out as sentences, each followed by a list with a heading to a line."""

import re
from typing import NamedTuple

from xrefgen.tracing.models import HEADING, TEXT
from xrefgen.views.references import Span

_PUNCTUATION = " ,;.\n、，；。"
# What may stand between two headings of a list: punctuation, and perhaps an "and" or an "or".
_LIST_SEPARATOR = re.compile(rf"[{_PUNCTUATION}]*(?:\w{{1,4}} )?")


class Paragraph(NamedTuple):
    """A sentence, and the list of headings that it introduces. Either may be empty."""

    sentence: list[Span]
    lines: list[list[Span]]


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
