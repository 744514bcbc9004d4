"""Reads the --prefer table, a library's own terms, from a CSV file or an Excel workbook."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.marc.character_sets import decode_file
from xrefgen.settings import LocalTerm
from xrefgen.tracing import local_terms
from xrefgen.tracing.text_cleaning import clean_text

# What the "show" column may hold.
_YES = ("", "yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")

_ZIP_SIGNATURE = b"PK"  # a workbook is a zip archive

Rows = list[list[str]]


def read_local_terms(path: Path) -> tuple[LocalTerm, ...]:
    """Return the checked terms under the first row that names the columns "heading" and "use"."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Error(f"{path}: the table cannot be read ({error.strerror}).") from None
    tables = _worksheets(path, data) if data.startswith(_ZIP_SIGNATURE) else _csv_tables(data)
    for rows in tables:
        for row_number, row in enumerate(rows, 1):
            columns = [cell.lower() for cell in row]
            if "heading" in columns and "use" in columns:
                terms = tuple(_parse_rows(path, columns, rows[row_number:], row_number + 1))
                local_terms.validate_terms(terms, str(path))
                return terms
    raise Error(
        f'{path}: no row names the columns "heading" and "use". Save it as CSV or .xlsx, with them.'
    )


def _csv_tables(data: bytes) -> Iterator[Rows]:
    """Yield the file as each separator splits it. The right one is the first to give the header."""
    text = decode_file(data)
    for separator in ",;\t|":
        try:
            rows = csv.reader(
                io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
            )
            yield [[clean_text(cell) for cell in row] for row in rows]
        except csv.Error:
            continue


def _worksheets(path: Path, data: bytes) -> list[Rows]:
    """Return the rows of each sheet of a workbook."""
    import openpyxl

    try:
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [
            [list(map(_cell_text, row)) for row in sheet.iter_rows(min_row=1, values_only=True)]
            for sheet in workbook.worksheets
        ]
    except Exception:  # openpyxl raises whatever its parsers do
        raise Error(
            f"{path}: it is not a workbook that can be read. Save it as CSV or .xlsx."
        ) from None


def _cell_text(value: object) -> str:
    """Return a workbook's cell as text, with no ".0" after a whole number."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return clean_text(str(value))


def _parse_rows(
    path: Path, columns: list[str], rows: Rows, first_row_number: int
) -> Iterator[LocalTerm]:
    """Yield a term for each row, passing over empty rows and repeats of the header."""
    for row_number, row in enumerate(rows, first_row_number):
        location = f"{path}, row {row_number}"
        if any(row[len(columns) :]):
            raise Error(
                f"{location}: it has more cells than the header."
                " Put quotes round a heading with a comma."
            )
        cells = dict(zip(columns, row, strict=False))
        heading = cells.get("heading", "")
        use = cells.get("use", "")
        show = cells.get("show", "")
        is_header = heading.lower() == "heading" and use.lower() == "use"
        if is_header or not (heading or use):
            continue
        if not heading:
            raise Error(f'{location}: its "heading" is empty.')
        if not use:
            raise Error(f'{location}: its "use" is empty.')
        if show.lower() not in _YES + _NO:
            raise Error(f'{location}: "show" is "{show}". Write yes or no, or leave it empty.')
        yield LocalTerm(heading=heading, use=use, show=show.lower() in _YES, row=row_number)
