"""Serialise objects as JSON, and rows as CSV that is safe to open in a spreadsheet."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

JSON_FORMATS = ("json", "jsonl")

# A spreadsheet would take a cell that starts with one of these for a formula.
_FORMULA_PREFIXES = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

_encode_json = json.JSONEncoder(ensure_ascii=False).encode


class _ArrayItems(io.BytesIO):
    """Takes JSON Lines, some whole lines at a time, and passes them on as the items of an array."""

    def __init__(self, out: IO[bytes]) -> None:
        self._out = out
        self._separator = b"\n"

    def write(self, lines: Any) -> int:
        if lines:
            self._out.write(self._separator + lines.rstrip(b"\n").replace(b"\n", b",\n"))
            self._separator = b",\n"
        return len(lines)


def json_lines(objects: Iterable[dict[str, Any]]) -> str:
    return "".join([_encode_json(value) + "\n" for value in objects])


def nested_json_lines(outline: Iterable[tuple[int, dict[str, Any]]], key: str) -> Iterator[str]:
    """Yield a line for each object of level 0, with the deeper ones that follow it nested in `key`.

    The encoder could not nest them itself, since a tree may be deeper than Python's stack.
    """
    pieces: list[str] = []
    depth = 0  # of the arrays that are open
    for level, values in outline:
        if level < depth:
            pieces.append("]}" * (depth - level) + (", " if level else "\n"))
        if level == 0 and pieces:
            yield "".join(pieces)
            pieces = []
        pieces.append(_encode_json(values | {key: []}).removesuffix("]}"))
        depth = level + 1
    if pieces:
        yield "".join(pieces) + "]}" * depth + "\n"


@contextmanager
def json_array(out: IO[bytes]) -> Iterator[IO[bytes]]:
    out.write(b"[")
    yield _ArrayItems(out)
    out.write(b"\n]\n")


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """Return the rows as CSV. A list becomes one cell, with " | " between its items."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(_cell_text, row) for row in rows])
    return text.getvalue()


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    text = " | ".join(value) if isinstance(value, list) else str(value)
    return "'" + text if text.startswith(_FORMULA_PREFIXES) else text
