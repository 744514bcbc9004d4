"""Reads the --prefer table, a library's own terms, from a CSV file or an Excel workbook."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from xrefgen.errors import Error
from xrefgen.reading.tables import Cell, Table, read_tables
from xrefgen.settings import LocalTerm, name_row
from xrefgen.tracing import local_terms
from xrefgen.tracing.text_cleaning import clean_text

# What the "show" column may hold.
_YES = ("", "yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")

_COLUMNS = ("heading", "use", "show")
# A column that begins with one of these was probably meant to do what "show" does.
_WORDS_LIKE_SHOW = ("hide", "hidden", "suppress", "suppressed", "display", "displayed", "visible")
_WORD = re.compile(r"[^\W_]+")


class LocalTermsFile(NamedTuple):
    terms: tuple[LocalTerm, ...]
    warnings: tuple[str, ...]


def read_local_terms(path: Path) -> LocalTermsFile:
    """Read the terms under the row that names the columns "heading" and "use", in every sheet."""
    tables = []
    warnings = []
    hidden_sheets = ""
    for table in read_tables(path, _is_header):
        not_read = f'{path}: sheet "{table.sheet}" is not read, since'
        if table.is_hidden:
            if table.header:
                warnings.append(f"{not_read} it is hidden.")
                hidden_sheets = ", except in a hidden sheet"
        elif table.header:
            tables.append(table._replace(header=list(map(clean_text, table.header))))
        else:
            warnings.append(f'{not_read} no row of it names the columns "heading" and "use".')
    if not tables:
        raise Error(
            f'{path}: no row names the columns "heading" and "use"{hidden_sheets}.'
            " Save it as CSV or .xlsx, with them."
        )
    if len(tables) == 1:  # then a row's number is enough to find it
        tables = [tables[0]._replace(sheet="")]
    terms: list[LocalTerm] = []
    for table in tables:
        if table.warning:
            warnings.append(f"{path}: {table.warning}.")
        _check_columns(path, table)
        if hidden := [row.number for row in table.rows if row.is_hidden]:
            warnings.append(
                f"{path}, {name_row(hidden[0], table.sheet)}: it is hidden or filtered out, but"
                " such rows are read. Delete any that should not apply."
            )
        terms += _parse_rows(path, table)
    local_terms.validate_terms(terms, str(path))
    return LocalTermsFile(terms=tuple(terms), warnings=tuple(warnings))


def has_local_terms(path: Path) -> bool:
    try:
        return any(table.header for table in read_tables(path, _is_header))
    except Error:
        return False


def _column_name(cell: str) -> str:
    """Return the name that a header's cell gives: "Show?" and "Show (y/n)" are both "show"."""
    return " ".join(_WORD.findall(clean_text(cell).partition("(")[0].lower()))


def _columns(header: list[str]) -> list[str]:
    """Name each column. A plainly named one beats one that says more, as "Use (old)" does."""
    names = [_column_name(cell) for cell in header]
    if "show" not in names:
        names = ["show" if name.startswith("show ") else name for name in names]
    plain = [cell.lower() for cell in header]
    return [cell if name in plain else name for cell, name in zip(plain, names, strict=True)]


def _is_header(cells: list[str]) -> bool:
    return {"heading", "use"} <= set(map(_column_name, cells))


def _check_columns(path: Path, table: Table) -> None:
    """Refuse a repeated column, or one that may be "show" under another name."""
    location = f'{path}, sheet "{table.sheet}"' if table.sheet else str(path)
    columns = _columns(table.header)
    for name in _COLUMNS:
        if columns.count(name) > 1:
            raise Error(f'{location}: two columns are named "{name}". Rename one.')
    if "show" in columns:
        return
    advice = 'To hide a heading, write no in a column named "show".'
    for title, name in zip(table.header, columns, strict=True):
        if name.partition(" ")[0] in _WORDS_LIKE_SHOW:
            raise Error(f'{location}: the column "{title}" is not known. {advice}')
    for row in table.rows:
        for position, cell in enumerate(row.cells):
            is_read = position in (columns.index("heading"), columns.index("use"))
            if not is_read and clean_text(cell.text).lower() in _NO:
                raise Error(
                    f'{location}: column {position + 1} has a "no", but is not known. {advice}'
                    " To hide none, add an empty column of that name."
                )


def _parse_rows(path: Path, table: Table) -> Iterator[LocalTerm]:
    """Yield a term for each row, passing over empty rows and repeats of the header."""
    columns = _columns(table.header)
    for row in table.rows:
        location = f"{path}, {name_row(row.number, table.sheet)}"
        cells = {
            column: cell
            for column, cell in zip(columns, row.cells, strict=False)
            if column in _COLUMNS
        }
        heading, use, show = (clean_text(cells.get(name, Cell()).text) for name in _COLUMNS)
        is_term = bool(heading or use) and not _is_header([heading, use])
        for column, cell in cells.items():
            if cell.error and (is_term or column != "show"):
                raise Error(cell.error)
        if not is_term:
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
