"""Blocks of bytes as lines, for the formats that have a field to a line."""

import re
from collections.abc import Iterator

from xrefgen.marc.characters import decode_text

BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_TERMINAL_COLOUR = re.compile(rb"\x1b\[[0-9;]*m")

Line = tuple[int, bytes]  # number, text


def lines(blocks: Iterator[bytes]) -> Iterator[Line]:
    """Lines that are not blank, whatever ends them. A jump in the numbers is a blank line."""
    rest, number = b"", 0
    for block in blocks:
        whole = (rest + block).splitlines(keepends=True)
        rest = whole.pop() if whole else b""  # it may go on, or be half of a CRLF
        yield from _filled(whole, number)
        number += len(whole)
    yield from _filled([rest], number)


def _filled(raw: list[bytes], before: int) -> Iterator[Line]:
    for number, line in enumerate(raw, before + 1):
        if line.isspace():
            continue
        if 0x1B in line:
            line = _TERMINAL_COLOUR.sub(b"", line)
        # Files that were joined keep their marks in the middle.
        line = line.removeprefix(BYTE_ORDER_MARK).rstrip(b"\r\n\x1a\x00")
        if line.strip():
            yield number, line


def decode_lines(
    piece: list[Line], encoding: str | None
) -> tuple[list[tuple[int, str]], tuple[str, ...]]:
    text, warnings = decode_text(b"\n".join(line for _, line in piece), encoding)
    return list(zip((number for number, _ in piece), text.split("\n"), strict=False)), warnings
