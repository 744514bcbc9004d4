"""A complex reference as a sentence and then a list, a heading to a line."""

import re
from typing import NamedTuple

from xrefgen.tracing.models import HEADING, TEXT
from xrefgen.views.references import Span

_PUNCTUATION = " ,;.\n、，；。"
_JOINING = re.compile(rf"[{_PUNCTUATION}]*(?:\w{{1,4}} )?")  # perhaps with an "and" or an "or"


class Paragraph(NamedTuple):
    sentence: list[Span]
    lines: list[list[Span]]


def paragraphs(spans: list[Span]) -> list[Paragraph]:
    """One heading amid a sentence, as in "subdivision History under names", stays in it."""
    made, at = [Paragraph([], [])], 0
    while at < len(spans):
        lines, end = _run(spans, at)
        said = "".join(span.text for span in made[-1].sentence)
        if len(lines) > 1 or (lines and said.rstrip().endswith((":", "："))):
            made[-1].lines.extend(lines)
            made.append(Paragraph([], []))
            at = end
            continue
        span, at = spans[at], at + 1
        if not said and len(made) > 1 and span.role != HEADING:  # what ended the list
            span = span._replace(text=span.text.lstrip(_PUNCTUATION))
        made[-1].sentence.extend([span] * bool(span.text))
    return [each for each in made if each.sentence or each.lines]


def _run(spans: list[Span], at: int) -> tuple[list[list[Span]], int]:
    """The headings that follow one another from here, and where they end."""
    lines = []
    while at < len(spans) and spans[at].role == HEADING:
        lines.append([spans[at]])
        at += 1
        if (
            at + 1 < len(spans)
            and spans[at + 1].role == HEADING
            and _JOINING.fullmatch(spans[at].text)
        ):
            word = spans[at].text.strip(_PUNCTUATION)
            lines[-1] += [Span(TEXT, f" {word}")] * bool(word)
            at += 1
    return lines, at
