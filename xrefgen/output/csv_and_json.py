"""Serialise objects as JSON Lines, and rows as CSV that is safe to open in a spreadsheet."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

# A spreadsheet would take a cell that starts with one of these for a formula.
_FORMULA_PREFIXES = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

_encode_json = json.JSONEncoder(ensure_ascii=False).encode


def json_lines(objects: Iterable[dict[str, Any]]) -> str:
    """Return the objects as JSON, one to a line."""
    return "".join([_encode_json(value) + "\n" for value in objects])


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
