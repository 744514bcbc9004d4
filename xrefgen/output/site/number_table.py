"""Make the table by which `templates/site/finder.js` finds a record by one of its numbers.

A row's key is a normalised number, or the form of a class number after a mark. Its value has an
array for each entry: the number of its heading in the table of access points, a hash of its address
to tell it from others there, and the organisation that gave the number.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.output.site.search_encoding import access_point_number
from xrefgen.output.site.shards import Row
from xrefgen.search.numbers import class_number_forms
from xrefgen.search.terms import search_key
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.tracing.models import Identifier

NumberRow = tuple[bytes, str]  # a number and a mark, and one entry's array as JSON

_CLASS_NUMBER_MARK = "="
_ADDRESS_HASHES = 10_000
# One of these ends a row's number, so that the record whose own it is sorts first.
_OWN = b"\x00"
_FORMER = b"\x01"


def rows_for(entry: Entry, address: str) -> list[NumberRow]:
    """List a row for each identifier and class number of an entry's records."""
    own: list[Identifier] = []
    former: list[Identifier] = []
    for record in entry.records:
        forms = sorted(class_number_forms(record.details.class_numbers))
        own += [*record.numbers, *((_CLASS_NUMBER_MARK + form, "") for form in forms)]
        former += record.details.search_only_numbers
    return _rows(own, _OWN, entry.key, address) + former_rows(former, entry.key, address)


def former_rows(identifiers: list[Identifier], key: Key, address: str) -> list[NumberRow]:
    """List the rows that lead to a heading from numbers that are no longer in use."""
    return _rows(identifiers, _FORMER, key, address)


def _rows(identifiers: list[Identifier], mark: bytes, key: Key, address: str) -> list[NumberRow]:
    if not identifiers:
        return []
    access_point = access_point_number(search_key(keys.text_of(key)))
    address_hash = crc32(address.encode()) % _ADDRESS_HASHES
    return [
        (number.encode() + mark, to_json([access_point, address_hash, organisation]))
        for number, organisation in identifiers
        if number
    ]


def number_of(row: NumberRow) -> str:
    """Return the number that a row is for, which is its key in the table."""
    number_and_mark, _ = row
    return number_and_mark[: -len(_OWN)].decode()


def table_rows(sorted_rows: Iterable[NumberRow]) -> Iterator[Row]:
    """Yield each number with all the entries that have it."""
    for number, rows in groupby(sorted_rows, key=number_of):
        arrays = dict.fromkeys(array for _, array in rows)
        yield number, f"[{','.join(arrays)}]"
