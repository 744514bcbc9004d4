"""The options for reading RDF: a temporary table, and the language of the headings."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol


class Table(Protocol):
    """A temporary table that has any number of values for a key. The store supplies one."""

    def fill(self, rows: Iterable[tuple[str, bytes]]) -> None:
        """Add all the keys with their values, in any order."""

    def values(self, key: str) -> list[bytes]:
        """Return the values for a key."""

    def __iter__(self) -> Iterator[tuple[str, bytes]]:
        """Iterate over the keys and values, by key."""

    def close(self) -> None:
        """Remove the table."""


class RdfOptions(NamedTuple):
    """Where to gather a file's triples, and which language its headings are to be in."""

    open_table: Callable[[], Table]
    vocabulary_language: str | None = None
    reader_language: str | None = None  # the second choice
    is_one_record: bool = False  # the whole file must keep within the limits on one record
