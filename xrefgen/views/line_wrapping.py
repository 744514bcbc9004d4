"""Breaking text into lines by the columns it takes up, which is not its length."""

import re
from collections.abc import Callable
from functools import lru_cache

Measure = Callable[[str], int]

# Below this, every character is one column wide or none.
_MAY_BE_WIDE = re.compile("[^\x00-\u08ff\u1e00-\u1fff\ufe20-\ufe2f]")


def columns(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_columns_of, text))


@lru_cache(maxsize=20_000)
def _columns_of(character: str) -> int:
    from wcwidth import wcwidth

    return max(int(wcwidth(character)), 0)


def break_lines(text: str, first: int, rest: int, measure: Measure = columns) -> list[str]:
    """`first` and `rest` are the room on the first line and on the others."""
    if text.isascii():
        measure = len
    lines: list[str] = []
    line, used, room = "", 0, first
    for word in text.split(" "):
        size = measure(word)
        if line and used + 1 + size <= room:
            line, used = f"{line} {word}", used + 1 + size
            continue
        if line:
            lines.append(line)
            room = rest
        line, used = word, size
        if size > room:  # too long for any line, as Chinese and Japanese often are
            line, used = "", 0
            for character in word:
                size = measure(character)
                if size and line and used + size > room:
                    lines.append(line)
                    line, used, room = "", 0, rest
                line, used = line + character, used + size
    return [*lines, line]


def wrapper(width: int) -> Callable[..., str]:
    """The `wrap` filter of text templates."""

    def wrap(text: str, indent: int = 0, hang: int = 2, lead: str = "") -> str:
        """`lead` stands in the margin of the first line, if it fits there."""
        margin = " " * indent
        if lead:
            if columns(lead) >= indent:
                text = f"{lead.strip()} {text}"
                indent = len(lead) - len(lead.lstrip())
                margin, hang = " " * indent, hang + 2
            else:
                margin = lead + " " * (indent - columns(lead))
        if (
            len(text) + indent <= width
            and "\n" not in text
            and (text.isascii() or 2 * len(text) + indent <= width or not _MAY_BE_WIDE.search(text))
        ):
            return margin + text
        lines, room = [], width - indent
        for paragraph in text.split("\n"):
            first, *rest = break_lines(paragraph, max(room, 8), max(room - hang, 8))
            lines += [margin + first, *(" " * (indent + hang) + line for line in rest)]
            margin = " " * indent
        return "\n".join(lines)

    return wrap
