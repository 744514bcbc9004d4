"""Reads the --prefer table, a library's own terms, from a CSV file or an Excel workbook."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from xrefgen.errors import Error
from xrefgen.marc.character_sets import decode_file
from xrefgen.settings import LocalTerm, name_row
from xrefgen.tracing import local_term_matching
from xrefgen.tracing.text_cleaning import clean_text

# What the "show" column may hold.
_YES = ("", "yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")

_COLUMNS = ("heading", "use", "show")
# A column that begins with one of these was probably meant to do what "show" does.
_WORDS_LIKE_SHOW = ("hide", "hidden", "suppress", "suppressed", "display", "displayed", "visible")
_WORD = re.compile(r"[^\W_]+")

_ZIP_SIGNATURE = b"PK\x03\x04"  # a workbook is a zip archive
_SEPARATORS = ",;\t|"
_SPACES_AFTER_QUOTE = re.compile('" +')
# The header must come this early, so that a large file of another kind is not read to its end.
_BYTES_BEFORE_HEADER = 65_536
_ROWS_BEFORE_HEADER = 1_000


class LocalTermsFile(NamedTuple):
    """The checked terms of a file, and a warning for each part of it that was not read."""

    terms: tuple[LocalTerm, ...]
    warnings: tuple[str, ...]


class _Row(NamedTuple):
    number: int
    cells: list[str]


class _Table(NamedTuple):
    """A header, and the rows under it."""

    header: list[str]
    rows: list[_Row]
    sheet: str = ""  # its name, if the workbook has several tables


def read_local_terms(path: Path) -> LocalTermsFile:
    """Read the terms under the row that names the columns "heading" and "use", in every sheet."""
    warnings: list[str] = []
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_BEFORE_HEADER)
            if start.startswith(_ZIP_SIGNATURE):
                workbook = file if file.seekable() else io.BytesIO(start + file.read())
                tables = _workbook_tables(path, workbook, warnings)
            elif separator := _find_separator(start):
                tables = [_csv_table(path, start + file.read(), separator)]
            else:
                tables = []
    except OSError as error:
        raise Error(f"{path}: the table cannot be read ({error.strerror}).") from None
    if not tables:
        raise Error(
            f'{path}: no row names the columns "heading" and "use".'
            " Save it as CSV or .xlsx, with them."
        )
    terms: list[LocalTerm] = []
    for table in tables:
        warnings += _check_columns(path, table)
        terms += _parse_rows(path, table)
    local_term_matching.validate_terms(terms, str(path))
    return LocalTermsFile(terms=tuple(terms), warnings=tuple(warnings))


def _column_name(cell: str) -> str:
    """Return the name that a header's cell gives: "Show?" and "Show (y/n)" are both "show"."""
    return " ".join(_WORD.findall(cell.partition("(")[0].lower()))


def _columns(header: list[str]) -> list[str]:
    """Name each column. A plainly named one beats one that says more, as "Use (old)" does."""
    names = [_column_name(cell) for cell in header]
    if "show" not in names:
        names = ["show" if name.startswith("show ") else name for name in names]
    plain = [cell.lower() for cell in header]
    return [cell if name in plain else name for cell, name in zip(plain, names, strict=True)]


def _is_header(cells: list[str]) -> bool:
    return {"heading", "use"} <= set(map(_column_name, cells))


def _find_separator(start: bytes) -> str | None:
    """Return the first separator that gives a header in the start of a file, if any does."""
    text = decode_file(start, errors="replace")
    for separator in _SEPARATORS:
        try:
            if any(map(_is_header, _csv_reader(io.StringIO(text, newline=""), separator))):
                return separator
        except csv.Error:
            continue
    return None


def _csv_reader(lines: Iterator[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _csv_table(path: Path, data: bytes, separator: str) -> _Table:
    """Split a text file into its header and rows. Raise `Error` if a row is not sound."""
    try:
        lines = io.StringIO(decode_file(data), newline="").readlines()
    except UnicodeDecodeError:
        raise Error(f"{path}: it is damaged or cut short. Save it again, as UTF-8.") from None
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    header: list[str] = []
    rows = []
    number = 0
    while (first_line := reader.line_num) < len(lines):
        number += 1
        try:
            raw_cells = next(reader)
        except csv.Error:  # a cell has grown past the module's limit
            raise _unclosed_quote(path, number) from None
        cells = [clean_text(cell) for cell in raw_cells]
        if not header:
            header = cells if _is_header(cells) else []
            continue
        if _has_unclosed_quote(lines[first_line : reader.line_num], separator):
            raise _unclosed_quote(path, number)
        if _has_row_in_a_term(header, raw_cells, separator):
            raise _unclosed_quote(path, number)
        if any(cells[len(header) :]):
            raise Error(
                f"{path}, row {number}: it has more cells than the header."
                " Put quotes around a heading with a comma."
            )
        rows.append(_Row(number=number, cells=cells))
    return _Table(header=header, rows=rows)


def _has_unclosed_quote(lines: list[str], separator: str) -> bool:
    """Say whether a row's quote runs to the end of the file, or to one that opens a later cell."""
    trimmed = (_SPACES_AFTER_QUOTE.sub('"', line) for line in lines)
    try:
        list(_csv_reader(trimmed, separator, strict=True))
    except csv.Error as error:
        # Within one line, a word after a closing quote does no harm.
        return len(lines) > 1 or "end of data" in str(error)
    return False


def _has_row_in_a_term(header: list[str], cells: list[str], separator: str) -> bool:
    """Say whether a term has a later line with a separator in it, as two stray quotes leave it."""
    return any(
        separator in line
        for column, cell in zip(_columns(header), cells, strict=False)
        if column in _COLUMNS
        for line in cell.splitlines()[1:]
    )


def _unclosed_quote(path: Path, row_number: int) -> Error:
    return Error(
        f'{path}, row {row_number}: a quote (") is not closed in this row. Close it, or remove it.'
    )


def _workbook_tables(path: Path, file: IO[bytes], warnings: list[str]) -> list[_Table]:
    """Return the table of each sheet, and add to `warnings` any sheet that has other contents."""
    import openpyxl

    tables = []
    try:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs declare a wrong size
            rows = (
                _Row(number=number, cells=list(map(_cell_text, values)))
                for number, values in enumerate(sheet.iter_rows(values_only=True), 1)
            )
            is_empty = True
            for row in islice(rows, _ROWS_BEFORE_HEADER):
                if _is_header(row.cells):
                    filled = [each for each in rows if any(each.cells)]
                    tables.append(_Table(header=row.cells, rows=filled, sheet=sheet.title))
                    break
                is_empty = is_empty and not any(row.cells)
            else:
                if not is_empty:
                    warnings.append(
                        f'{path}: sheet "{sheet.title}" is not read,'
                        ' since no row of it names the columns "heading" and "use".'
                    )
    except Exception:  # openpyxl raises whatever its parsers do
        raise Error(
            f"{path}: it is not a workbook that can be read. Save it as CSV or .xlsx."
        ) from None
    return tables if len(tables) > 1 else [table._replace(sheet="") for table in tables]


def _cell_text(value: object) -> str:
    """Return a workbook's cell as text, with no ".0" after a whole number."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return clean_text(str(value))


def _check_columns(path: Path, table: _Table) -> list[str]:
    """Refuse a repeated column, or "show" under another name. Warn of one that may be "show"."""
    location = f'{path}, sheet "{table.sheet}"' if table.sheet else str(path)
    columns = _columns(table.header)
    for name in _COLUMNS:
        if columns.count(name) > 1:
            raise Error(f'{location}: two columns are named "{name}". Rename one.')
    if "show" in columns:
        return []
    advice = 'To hide a heading, write no in a column named "show".'
    for title, name in zip(table.header, columns, strict=True):
        if name.partition(" ")[0] in _WORDS_LIKE_SHOW:
            raise Error(f'{location}: the column "{title}" is not known. {advice}')
    positions_with_no = {
        position
        for row in table.rows
        for position, cell in enumerate(row.cells)
        if cell.lower() in _NO
    }
    return [
        f'{location}: column {position + 1} has a "no", but is not read. {advice}'
        for position in sorted(positions_with_no - {columns.index("heading"), columns.index("use")})
    ]


def _parse_rows(path: Path, table: _Table) -> Iterator[LocalTerm]:
    """Yield a term for each row, passing over empty rows and repeats of the header."""
    columns = _columns(table.header)
    for row in table.rows:
        location = f"{path}, {name_row(row.number, table.sheet)}"
        cells = dict(zip(columns, row.cells, strict=False))
        heading = cells.get("heading", "")
        use = cells.get("use", "")
        show = cells.get("show", "")
        if _is_header([heading, use]) or not (heading or use):
            continue
        if not heading:
            raise Error(f'{location}: its "heading" is empty.')
        if not use:
            raise Error(f'{location}: its "use" is empty.')
        if show.lower() not in _YES + _NO:
            raise Error(f'{location}: "show" is "{show}". Write yes or no, or leave it empty.')
        yield LocalTerm(
            heading=heading, use=use, show=show.lower() in _YES, row=row.number, sheet=table.sheet
        )
