"""A library's own terms, as a spreadsheet saves them."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.marc.characters import decode_file
from xrefgen.settings import LocalTerm
from xrefgen.tracing import local_terms
from xrefgen.tracing.text_cleaning import clean

_SHOW = dict.fromkeys(("", "yes", "y", "true", "1", "x"), True)
_SHOW |= dict.fromkeys(("no", "n", "false", "0"), False)
Rows = list[list[str]]


def read_terms(path: Path) -> tuple[LocalTerm, ...]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Error(f"{path}: the table cannot be read ({error.strerror}).") from None
    for rows in _sheets(path, data) if data.startswith(b"PK") else _readings(data):
        for at, row in enumerate(rows):
            names = [cell.lower() for cell in row]
            if {"heading", "use"} <= set(names):
                terms = tuple(_terms(path, names, rows[at + 1 :], at + 2))
                local_terms.check(terms, str(path))
                return terms
    raise Error(
        f'{path}: no row names the columns "heading" and "use". Save it as CSV or .xlsx, with them.'
    )


def _readings(data: bytes) -> Iterator[Rows]:
    """One for each separator. The right one is the first to give the header."""
    text = decode_file(data)
    for separator in ",;\t|":
        try:
            rows = csv.reader(
                io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
            )
            yield [[clean(cell) for cell in row] for row in rows]
        except csv.Error:
            continue


def _sheets(path: Path, data: bytes) -> list[Rows]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [
            [list(map(_cell, row)) for row in sheet.iter_rows(min_row=1, values_only=True)]
            for sheet in book.worksheets
        ]
    except Exception:  # openpyxl raises whatever its parsers do
        raise Error(
            f"{path}: it is not a workbook that can be read. Save it as CSV or .xlsx."
        ) from None


def _cell(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return "" if value is None else clean(f"{value:.0f}" if is_whole else str(value))


def _terms(path: Path, names: list[str], rows: Rows, first: int) -> Iterator[LocalTerm]:
    for number, row in enumerate(rows, first):
        cells, where = dict(zip(names, row, strict=False)), f"{path}, row {number}"
        heading, use, show = (cells.get(name, "") for name in ("heading", "use", "show"))
        if any(row[len(names) :]):
            raise Error(
                f"{where}: it has more cells than the header. Put quotes round a heading with a"
                f" comma."
            )
        if (not heading and not use) or [heading.lower(), use.lower()] == ["heading", "use"]:
            continue
        if not heading or not use:
            raise Error(f'{where}: its "{"use" if heading else "heading"}" is empty.')
        if show.lower() not in _SHOW:
            raise Error(f'{where}: "show" is "{show}". Write yes or no, or leave it empty.')
        yield LocalTerm(heading, use, _SHOW[show.lower()], number)
