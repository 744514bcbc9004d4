"""Breaking text into lines by the columns that it takes up, which is not its length."""

import re
from collections.abc import Callable
from functools import lru_cache

_Measure = Callable[[str], int]  # gives the width of a text, in columns

_MIN_LINE_WIDTH = 8  # however deep the indent
# In the ranges that this leaves out, every character is one column wide or none.
_MAY_BE_WIDE = re.compile("[^\x00-\u08ff\u1e00-\u1fff\ufe20-\ufe2f]")


def display_width(text: str) -> int:
    """Return the number of columns that text takes up in a fixed-width face."""
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def break_lines(
    text: str, first_width: int, later_width: int, measure: _Measure = display_width
) -> list[str]:
    """Break text at spaces, to `first_width` on the first line and `later_width` on the others."""
    lines: list[str] = []
    line = ""
    used = 0
    width = first_width
    for word in text.split(" "):
        word_width = measure(word)
        if line and used + 1 + word_width <= width:
            line += " " + word
            used += 1 + word_width
            continue
        if line:
            lines.append(line)
            width = later_width
        if word_width <= width:
            line = word
            used = word_width
        else:  # too long for any line, as Chinese and Japanese often are
            lines += _break_word(word, width, later_width, measure)
            line = lines.pop()
            used = sum(map(measure, line))
            if lines:
                width = later_width
    return [*lines, line]


def make_wrap_filter(width: int) -> Callable[..., str]:
    def wrap(text: str, indent: int = 0, hang: int = 2, lead: str = "") -> str:
        """Indent and wrap text, with each paragraph's later lines `hang` columns further in.

        `lead` is a label for the margin of the first line. One too wide for it joins the text.
        """
        if not lead:
            margin = " " * indent
        elif display_width(lead) < indent:
            margin = lead + " " * (indent - display_width(lead))
        else:
            text = f"{lead.strip()} {text}"
            indent = len(lead) - len(lead.lstrip())
            margin = " " * indent
            hang += 2
        available = width - indent
        if _is_one_short_line(text, available):
            return margin + text

        first_width = max(available, _MIN_LINE_WIDTH)
        later_width = max(available - hang, _MIN_LINE_WIDTH)
        lines = []
        for paragraph in text.split("\n"):
            paragraph_lines = break_lines(paragraph, first_width, later_width)
            lines.append(margin + paragraph_lines[0])
            lines += [" " * (indent + hang) + line for line in paragraph_lines[1:]]
            margin = " " * indent
        return "\n".join(lines)

    return wrap


@lru_cache(maxsize=20_000)
def _character_width(character: str) -> int:
    from wcwidth import wcwidth

    return max(int(wcwidth(character)), 0)


def _break_word(word: str, first_width: int, later_width: int, measure: _Measure) -> list[str]:
    """Break a word between characters, keeping each combining mark with its letter."""
    pieces = [""]
    used = 0
    width = first_width
    for character in word:
        character_width = measure(character)
        if character_width and pieces[-1] and used + character_width > width:
            pieces.append("")
            used = 0
            width = later_width
        pieces[-1] += character
        used += character_width
    return pieces


def _is_one_short_line(text: str, width: int) -> bool:
    """Return whether text is sure to fit on one line, without measuring each character.

    Such text is also left exactly as it is, where `break_lines` would drop its leading spaces.
    """
    if len(text) > width or "\n" in text:
        return False
    return text.isascii() or 2 * len(text) <= width or not _MAY_BE_WIDE.search(text)
