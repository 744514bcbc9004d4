"""JSON lines and CSV."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

INDEX_COLUMNS = ("heading", "established", "id", "type", "relation", "phrase", "to", "text")

_encode = json.JSONEncoder(ensure_ascii=False).encode


def json_lines(objects: Iterable[dict[str, Any]]) -> str:
    return "".join([_encode(each) + "\n" for each in objects])


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(_cell, row) for row in rows])
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "true", False: "false"}[value]
    text = " | ".join(value) if isinstance(value, list) else str(value)
    # A spreadsheet would take these for a formula.
    return "'" + text if text.startswith(tuple("=+-@＝＋－＠")) else text


def entry_rows(entry: dict[str, Any]) -> list[list[Any]]:
    merged = [entry | reference for reference in entry["references"] or [{}]]
    return [[row.get(column) for column in INDEX_COLUMNS] for row in merged]
