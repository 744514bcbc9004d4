"""Recognise a thesaurus in a spreadsheet or in text, and read its lists of terms."""

import re
from collections.abc import Iterable
from itertools import takewhile

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.marc.character_sets import decode_file, file_warning, is_binary
from xrefgen.reading.other_files import is_workbook
from xrefgen.reading.tables import UnreadableWorkbook, find_separator, tables_in
from xrefgen.reading.thesauri import term_text
from xrefgen.reading.thesauri.term_list import TermList
from xrefgen.reading.thesauri.term_tables import Columns, advice_on_columns, read_term_table

_TABLE_NAME = re.compile(r"(?i)\.[ct]sv(?:\.\w+)?$")
_MOST_ROWS_ABOVE_HEADER = 20  # in a file that is not named
_LATER_CELL = re.compile(rb"[,;\t][^,;\s]")
_DOCUMENT_NAME = re.compile(r"(?i)readme[^/]*$|\.(?:md|rst)$")


class NoThesaurus(Exception):
    """The message says what the file is, or is empty if it is nothing like a thesaurus."""


def is_table_or_tagged(head: bytes) -> bool:
    has_header = find_separator(head, Columns(()).is_header)
    return bool(has_header) or term_text.is_tagged_text(decode_file(head, errors="replace"))


def read_term_lists(
    name: str, head: bytes, blocks: Iterable[bytes], columns: Columns, is_named: bool
) -> list[TermList]:
    """Read a file that starts with `head`. An indented list is read only if it `is_named`."""
    if is_workbook(head):
        return _read_tables(name, _read_within_limit(name, blocks), columns)
    if is_binary(head) or b"|---" in head or (_DOCUMENT_NAME.search(name) and not is_named):
        raise NoThesaurus
    start = decode_file(head, errors="replace")
    is_tagged = term_text.is_tagged_text(start)
    top = head if is_named else _rows_up_to_header(head)
    if not is_tagged and find_separator(top, columns.is_header):
        return _read_tables(name, _read_within_limit(name, blocks), columns)
    if is_tagged and not is_named and term_text.may_be_own_output(start):
        raise NoThesaurus("this may be a thesaurus that xrefgen wrote, which is read only if named")
    if not is_tagged and _TABLE_NAME.search(name):
        raise NoThesaurus(_advice(name, head) if is_named else "")
    if not is_tagged and not (is_named and term_text.is_indented_list(start)):
        raise NoThesaurus
    data = _read_within_limit(name, blocks)
    read = term_text.read_tagged_text if is_tagged else term_text.read_indented_list
    terms = read(name, decode_file(data, errors="replace"))
    if warning := file_warning(data):
        terms.warnings.append(f"{name}: {warning}.")
    return [terms]


def _rows_up_to_header(head: bytes) -> bytes:
    """Cut after the first row that is too wide for a title. No later one is a header."""
    lines = head.splitlines(keepends=True)[:_MOST_ROWS_ABOVE_HEADER]
    titles = takewhile(lambda line: len(_LATER_CELL.findall(line)) < 3, lines)
    return b"".join(lines[: len(list(titles)) + 1])


def _read_within_limit(name: str, blocks: Iterable[bytes]) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > limits.TABLE_BYTES:
            megabytes = limits.TABLE_BYTES // 1_000_000
            raise Error(f"{name}: a table or a list of terms may have {megabytes} MB. Use SKOS.")
    return bytes(data)


def _read_tables(name: str, data: bytes, columns: Columns) -> list[TermList]:
    try:
        tables = [each for each in tables_in(name, data, columns.is_header) if not each.is_hidden]
    except UnreadableWorkbook:
        raise NoThesaurus("this is not a workbook that can be read. Save it as CSV") from None
    with_terms = [table for table in tables if table.header]
    if not with_terms:
        raise NoThesaurus(_advice(name, data))
    lists = [
        read_term_table(f"{name}[{table.sheet}]" if with_terms[1:] else name, table, columns)
        for table in with_terms
    ]
    lists[0].warnings.extend(
        f'{name}: sheet "{table.sheet}" is not read, since no row of it names a column of terms.'
        for table in tables
        if not table.header
    )
    return lists


def _advice(name: str, data: bytes) -> str:
    """Take the first of the widest rows for the header of a table that fits no shape."""
    headers = []

    def note_header(cells: list[str]) -> bool:
        if sum(bool(cell.strip()) for cell in cells) > 1:
            headers.append(cells)
        return False

    tables_in(name, data, note_header)
    return advice_on_columns(max(headers, key=len)) if headers else ""
