"""Cut blocks of bytes into numbered lines, for the formats that have one field to a line."""

import re
from collections.abc import Iterator

from xrefgen.reading.marc.character_sets import decode_text
from xrefgen.reading.record import DELIMITER, DamagedRecord

BYTE_ORDER_MARK = b"\xef\xbb\xbf"
CODE_WITHOUT_DELIMITER = 'line {number}: its {tag} begins with "a". If that is a code, type "$a"'
_ESCAPE = 0x1B
_TERMINAL_COLOUR = re.compile(rb"\x1b\[[0-9;]*m")

Line = tuple[int, bytes]  # line number, text
DecodedLine = tuple[int, str]  # line number, text


def numbered_lines(blocks: Iterator[bytes]) -> Iterator[Line]:
    """Yield the lines that are not blank, whatever ends them.

    A jump in the line numbers shows where a blank line stood.
    """
    unfinished = b""
    lines_read = 0
    for block in blocks:
        lines = (unfinished + block).splitlines(keepends=True)
        unfinished = lines.pop() if lines else b""  # it may go on, or be half of a CRLF
        yield from _clean_and_number(lines, first_number=lines_read + 1)
        lines_read += len(lines)
    yield from _clean_and_number([unfinished], first_number=lines_read + 1)


def decode_lines(
    lines: list[Line], encoding: str | None
) -> tuple[list[DecodedLine], tuple[str, ...]]:
    """Decode one record's lines together, and return them with any warnings."""
    text, warnings = decode_text(b"\n".join(line for _, line in lines), encoding)
    numbers = (number for number, _ in lines)
    return list(zip(numbers, text.split("\n"), strict=False)), warnings


def refuse_untagged_heading(data: str, lines: list[DecodedLine]) -> None:
    """Raise `DamagedRecord` if what was taken for a wrapped line gave a heading a second $a."""
    for number, line in lines[1:] if data.count(f"{DELIMITER}a") > 1 else ():
        if re.match(r"\s*(?:\$\$?|[‡ǂ|])a", line):
            raise DamagedRecord(f"line {number} does not begin with a three-digit tag")


def _clean_and_number(lines: list[bytes], first_number: int) -> Iterator[Line]:
    """Yield the lines without their endings and terminal colours, and drop the blank ones."""
    for number, line in enumerate(lines, first_number):
        if line.isspace():
            continue
        if _ESCAPE in line:
            line = _TERMINAL_COLOUR.sub(b"", line)
        # Files that were joined keep their byte order marks in the middle.
        line = line.removeprefix(BYTE_ORDER_MARK).rstrip(b"\r\n\x1a\x00")
        if line.strip():
            yield number, line
