"""Read the tables of a CSV file or a workbook as text, whatever their columns mean."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.marc.character_sets import decode_file, file_warning
from xrefgen.reading.other_files import is_workbook

_SEPARATORS = ",;\t|"
_SPACES_AFTER_QUOTE = re.compile('" +')
# The header must come this early, so that a large file of another kind is not read to its end.
_BYTES_BEFORE_HEADER = 65_536

_EXCEL_DIGITS = 15  # any later digit of a number is lost as it is typed
_FORMAT_PADDING_AND_COLOUR = re.compile(r"[_*].|\[.*?\]")
_RETYPE = "Format the cell as Text, and type it again."

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

_HeaderTest = Callable[[list[str]], bool]
_CellRange = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first and last


class Cell(NamedTuple):
    """A cell's text. If that is in doubt, `error` is the message for whoever needs the cell."""

    text: str = ""
    error: str = ""


class Row(NamedTuple):
    """A row, numbered as a spreadsheet numbers it. It may be shorter or longer than its header."""

    number: int
    cells: list[Cell]
    is_hidden: bool = False


class Table(NamedTuple):
    """A header, and the rows under it. A sheet that has contents but no header has neither."""

    header: list[str]
    rows: list[Row]
    sheet: str = ""
    is_hidden: bool = False
    warning: str | None = None  # about how its bytes were read
    above: Sequence[list[str]] = ()  # the rows before the header


class UnreadableWorkbook(Error):
    pass


def read_tables(path: Path, is_header: _HeaderTest) -> list[Table]:
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_BEFORE_HEADER)
            is_table = is_workbook(start) or find_separator(start, is_header)
            return tables_in(str(path), start + file.read(), is_header) if is_table else []
    except OSError as error:
        raise Error(f"{path}: the table cannot be read ({error.strerror}).") from None


def tables_in(path: str, data: bytes, is_header: _HeaderTest) -> list[Table]:
    """Return the table of a text file if it has a header, or of each sheet that is not empty."""
    if is_workbook(data):
        return _workbook_tables(path, data, is_header)
    separator = find_separator(data, is_header)
    return [_csv_table(path, data, separator, is_header)] if separator else []


def find_separator(data: bytes, is_header: _HeaderTest) -> str | None:
    """Return the first separator that gives a header in the start of a file, if any does."""
    text = decode_file(data[:_BYTES_BEFORE_HEADER], errors="replace")
    for separator in _SEPARATORS:
        try:
            if any(map(is_header, _csv_reader(io.StringIO(text, newline=""), separator))):
                return separator
        except csv.Error:
            continue
    return None


def _csv_reader(lines: Iterator[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _csv_table(path: str, data: bytes, separator: str, is_header: _HeaderTest) -> Table:
    """Split a text file into its header and rows. Raise `Error` if a row is not sound."""
    try:
        lines = io.StringIO(decode_file(data), newline="").readlines()
    except UnicodeDecodeError:
        raise Error(f"{path}: it is damaged or cut short. Save it again, as UTF-8.") from None
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    header: list[str] = []
    above = []
    rows = []
    number = 0
    while (first_line := reader.line_num) < len(lines):
        number += 1
        unclosed_quote = (
            f'{path}, row {number}: a quote (") is not closed in this row. Close it, or remove it.'
        )
        try:
            texts = next(reader)
        except csv.Error:  # a cell has grown past the module's limit
            raise Error(unclosed_quote) from None
        if not header:
            header = texts if is_header(texts) else []
            above.append(texts)
            continue
        if _has_unclosed_quote(lines[first_line : reader.line_num], separator):
            raise Error(unclosed_quote)
        if any(text.strip() for text in texts[len(header) :]):
            raise Error(
                f"{path}, row {number}: it has more cells than the header."
                " Put quotes around a heading with a comma."
            )
        cells = [
            Cell(text=text, error=unclosed_quote if _holds_a_row(text, separator) else "")
            for text in texts
        ]
        rows.append(Row(number=number, cells=cells))
    return Table(header=header, rows=rows, warning=file_warning(data), above=above[:-1])


def _has_unclosed_quote(lines: list[str], separator: str) -> bool:
    """Say whether a row's quote runs to the end of the file, or to one that opens a later cell."""
    trimmed = (_SPACES_AFTER_QUOTE.sub('"', line) for line in lines)
    try:
        list(_csv_reader(trimmed, separator, strict=True))
    except csv.Error as error:
        # Within one line, a word after a closing quote does no harm.
        return len(lines) > 1 or "end of data" in str(error)
    return False


def _holds_a_row(text: str, separator: str) -> bool:
    """Say whether a cell has a later line with a separator in it, as two stray quotes leave it."""
    return any(separator in line for line in text.splitlines()[1:])


def _workbook_tables(path: str, data: bytes, is_header: _HeaderTest) -> list[Table]:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
            megabytes = limits.WORKBOOK_BYTES // 1_000_000
            raise Error(f"{path}: it unpacks to more than {megabytes} MB. Save it as CSV.")
        is_xlsx = any(member.filename.startswith("xl/") for member in members)
        sheets = list((_xlsx_sheets if is_xlsx else _other_sheets)(path, data))
    except Error:
        raise
    except Exception:  # the libraries raise whatever their parsers do
        raise UnreadableWorkbook(
            f"{path}: it is not a workbook that can be read. Save it as CSV or .xlsx."
        ) from None
    return [
        _split_at_header(sheet.rows, is_header)._replace(
            sheet=sheet.sheet, is_hidden=sheet.is_hidden
        )
        for sheet in sheets
        if sheet.rows
    ]


def _xlsx_sheets(path: str, data: bytes) -> Iterator[Table]:
    # python-calamine would be faster, but it sees neither formulas nor number formats.
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about what saving the workbook would lose
        # openpyxl gives either a formula or its result, and merged cells only if not read-only.
        results = load_workbook(io.BytesIO(data), data_only=True, rich_text=True)
        formulas = load_workbook(io.BytesIO(data), read_only=True)
        for sheet in results.worksheets:
            rows = _sheet_rows(path, sheet, formulas[sheet.title])
            yield Table([], rows, sheet=sheet.title, is_hidden=sheet.sheet_state != "visible")


def _other_sheets(path: str, data: bytes) -> Iterator[Table]:
    """Read .xls or .ods."""
    from python_calamine import CalamineWorkbook, CellError, SheetVisibleEnum

    def as_cell(value: object, place: str) -> Cell:
        if isinstance(value, CellError):
            return Cell(error=f"{place}: it shows the error {value.value}. Correct it.")
        if not isinstance(value, str | int | float):
            return Cell(error=f"{place}: it is a date or a time, not text. {_RETYPE}")
        return Cell(f"{value:.{_EXCEL_DIGITS}g}" if isinstance(value, float) else str(value))

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    is_ods = data.startswith(b"PK")
    ods_merges = _ods_merged_cells(data) if is_ods else {}
    for sheet in workbook.sheets_metadata:
        content = workbook.get_sheet_by_name(sheet.name, load_merged_cells=not is_ods)
        grid: list[list[Any]] = content.to_python(False, preserve_errors=True)
        merged = ods_merges[sheet.name] if is_ods else content.merged_cell_ranges
        for (top, left), (bottom, _) in merged:
            for values in grid[top + 1 : bottom + 1]:
                values[left : left + 1] = grid[top][left : left + 1]
        rows = [
            Row(
                number,
                [as_cell(v, f'{path}, row {number} of sheet "{sheet.name}"') for v in values],
            )
            for number, values in enumerate(grid, 1)
            if any(value != "" for value in values)
        ]
        yield Table([], rows, sheet=sheet.name, is_hidden=sheet.visible != SheetVisibleEnum.Visible)


def _ods_merged_cells(data: bytes) -> dict[str, list[_CellRange]]:
    """List each sheet's merged cells as python-calamine does for .xls. It cannot for .ods."""
    from xml.etree.ElementTree import fromstring

    merged: dict[str, list[_CellRange]] = {}
    content = fromstring(zipfile.ZipFile(io.BytesIO(data)).read("content.xml"))
    for table in content.iter(f"{_ODS}table"):
        ranges = merged[table.get(f"{_ODS}name", "")] = []
        top = 0
        for row in table.iter(f"{_ODS}table-row"):
            left = 0
            for cell in row:
                if height := cell.get(f"{_ODS}number-rows-spanned"):
                    ranges.append(((top, left), (top + int(height) - 1, left)))
                left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            top += int(row.get(f"{_ODS}number-rows-repeated", 1))
    return merged


def _split_at_header(rows: list[Row], is_header: _HeaderTest) -> Table:
    for position, row in enumerate(rows):
        if is_header(texts := [cell.text for cell in row.cells]):
            above = [[cell.text for cell in each.cells] for each in rows[:position]]
            return Table(header=texts, rows=rows[position + 1 :], above=above)
    return Table(header=[], rows=[])


def _sheet_rows(path: str, results: Any, formulas: Any) -> list[Row]:
    """Return the rows that are not empty. A merged cell is in each row of its first column."""
    cells_by_row: dict[int, dict[int, Cell]] = {}
    formulas.reset_dimensions()  # some programs declare a wrong size
    for row in formulas.iter_rows():
        for typed in row:
            if typed.value is None:
                continue
            try:
                cell = Cell(text=_shown_text(results.cell(typed.row, typed.column), typed))
            except ValueError as cause:
                location = f'{path}, cell {typed.coordinate} of sheet "{results.title}"'
                cell = Cell(error=f"{location}: {cause}")
            cells_by_row.setdefault(typed.row, {})[typed.column] = cell
    for merged in results.merged_cells.ranges:
        if first := cells_by_row.get(merged.min_row, {}).get(merged.min_col):
            for number, column in merged.left:
                cells_by_row.setdefault(number, {})[column] = first
    return [
        Row(
            number=number,
            cells=[cells.get(column, Cell()) for column in range(1, max(cells) + 1)],
            is_hidden=results.row_dimensions[number].hidden,
        )
        for number, cells in sorted(cells_by_row.items())
    ]


def _shown_text(cell: Any, typed: Any) -> str:
    """Return the text that Excel shows, or raise `ValueError` with the cause and the remedy."""
    from openpyxl.cell import MergedCell
    from openpyxl.cell.rich_text import CellRichText, TextBlock
    from openpyxl.utils.escape import unescape

    value = cell.value
    if value is None:
        # A formula whose result is empty text has the type "str".
        if typed.data_type == "f" and cell.data_type != "str" and not isinstance(cell, MergedCell):
            raise ValueError("its formula has no result yet. Open the file in Excel, and save it.")
        return ""
    if cell.data_type == "e":
        raise ValueError(f"it shows the error {value}. Correct it.")
    if cell.data_type == "d":
        raise ValueError(f"it is a date or a time, not text. {_RETYPE}")
    parts = value if isinstance(value, CellRichText) else [value]
    fonts = [part.font if isinstance(part, TextBlock) else cell.font for part in parts]
    if any(font.strike for font in fonts):
        raise ValueError("it has text that is struck out. Delete the text, or the line through it.")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number_text(value, cell.number_format)
    # The fourth section of a format is for text, and so is any other with an @.
    sections = _FORMAT_PADDING_AND_COLOUR.sub("", cell.number_format).split(";")
    if (len(sections) == 4 or "@" in sections[-1]) and sections[-1].strip("\\ ") != "@":
        raise ValueError(f"its format, {cell.number_format}, changes its text. {_RETYPE}")
    return str(unescape(str(value)))


def _number_text(number: float, number_format: str) -> str:
    """Write a plain number, or one with leading zeros. Other formats vary with the computer."""
    text = f"{number:.{_EXCEL_DIGITS}g}"
    if "e" in text:
        raise ValueError(f"it is a number with too many digits. {_RETYPE}")
    if number_format.lower() in ("general", "@"):
        return text
    if text.isdigit() and set(number_format) == {"0"}:
        return text.zfill(len(number_format))
    raise ValueError(f"it is the number {text} in the format {number_format}, not text. {_RETYPE}")
