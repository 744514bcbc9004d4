"""What a run gives the readers of thesauri, and the front matter that they give back."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

from xrefgen.reading.record import Record

Row = tuple[str, int, bytes]  # a key, the number of a file, and a value


class Table(Protocol):
    """A temporary table that has any number of rows for a key. The store supplies one."""

    def add(self, rows: Iterable[Row]) -> None: ...

    def sort(self) -> None:
        """Make the rows readable: by key, by file, and then in the order of adding."""

    def rows(self, key: str, file: int | None = None) -> list[Row]: ...

    def __iter__(self) -> Iterator[Row]: ...

    def close(self) -> None: ...


class Scheme(NamedTuple):
    """What a vocabulary says of itself, for front matter. Its records have only its title."""

    title: str = ""
    description: str = ""
    publisher: str = ""
    version: str = ""
    licence: str = ""


class ThesaurusOptions(NamedTuple):
    """Where to gather the files' triples, and which language their headings are to be in."""

    open_table: Callable[[], Table]
    vocabulary_language: str | None = None
    reader_language: str | None = None  # the second choice
    columns: tuple[tuple[str, str], ...] = ()  # the setting
    is_draft: bool = False  # its links may lead into the file that it is checked against
    is_one_record: bool = False  # the whole file must keep within the limits on one record
    # Of the stored index that the files update, each with the file that it came from.
    stored_records: Callable[[], Iterable[tuple[Record, str]]] | None = None
    # Given a file's name and checksum, it says whether to leave the file out.
    is_repeat: Callable[[str, str], bool] | None = None
    on_schemes: Callable[[dict[str, Scheme]], None] | None = None  # it is given them by title
