"""Temporary tables for what is too large to keep in memory: a graph, or the data of a site."""

from collections.abc import Iterable, Iterator

from msgspec import json

from xrefgen.reading.thesauri.options import Row
from xrefgen.store.connection import (
    scratch_database,
    select_column,
    select_value,
    translate_disk_errors,
)
from xrefgen.store.schema import create_tables


class _ScratchTables:
    def __init__(self) -> None:
        self._db = scratch_database()
        create_tables(self._db, "scratch")

    def close(self) -> None:
        self._db.close()


class SortedRows(_ScratchTables):
    """A list that takes keys and values in any order, and gives them back by key."""

    def add(self, rows: Iterable[tuple[bytes, str]]) -> None:
        self._db.executemany("INSERT INTO unsorted_row (key, value) VALUES (?, ?)", rows)

    def __iter__(self) -> Iterator[tuple[bytes, str]]:
        """Iterate by key, and then in the order of adding."""
        return self._db.execute("SELECT key, value FROM unsorted_row ORDER BY key, rowid")


class InvertedIndex(_ScratchTables):
    """A list of numbered documents, which gives them back by number and by term."""

    def add(self, documents: Iterable[tuple[int, str, str]]) -> None:
        statement = "INSERT INTO document (number, terms, value) VALUES (?, ?, ?)"
        self._db.executemany(statement, documents)

    def values(self) -> Iterator[tuple[int, str]]:
        """Iterate over numbers and values. Values that share a number are joined by commas."""
        return self._db.execute("SELECT number, group_concat(value) FROM document GROUP BY number")

    def invert(self) -> None:
        """Index the documents by term, once all have been added. `numbers` and `terms` need it."""
        self._db.execute("""
            INSERT INTO inverted_index (rowid, terms)
            SELECT number, group_concat(terms, ' ') FROM document GROUP BY number
        """)

    def numbers(self) -> Iterator[tuple[str, list[int]]]:
        rows = self._db.execute("SELECT term, json_group_array(doc) FROM posting GROUP BY term")
        return ((term, json.decode(numbers)) for term, numbers in rows)

    def terms(self, start: str = "") -> Iterator[str]:
        return select_column(self._db, "SELECT term FROM indexed_term WHERE term >= ?", (start,))

    def size(self) -> int:
        return int(select_value(self._db, "SELECT coalesce(max(rowid), 0) FROM document"))


class SiteAddresses(_ScratchTables):
    """The addresses that a site had, and those that it has now. Each list comes sorted."""

    def __init__(self, earlier: Iterable[str]) -> None:
        super().__init__()
        statement = "INSERT OR IGNORE INTO earlier_address (address) VALUES (?)"
        self._db.executemany(statement, ((address,) for address in earlier))

    def add(self, addresses: Iterable[tuple[str, bool]]) -> None:
        """Note addresses that the site has now, each with whether its file was staged."""
        statement = "INSERT INTO current_address (address, is_staged) VALUES (?, ?)"
        self._db.executemany(statement, addresses)

    def _select(self, query: str) -> Iterator[str]:
        # Sorting them once is several times quicker than keeping them sorted.
        self._db.execute("CREATE INDEX IF NOT EXISTS sorted_address ON current_address (address)")
        return select_column(self._db, f"{query} ORDER BY address")

    def count(self) -> int:
        return int(select_value(self._db, "SELECT count(DISTINCT address) FROM current_address"))

    def repeated(self) -> Iterator[str]:
        return self._select(
            "SELECT address FROM current_address GROUP BY address HAVING count() > 1"
        )

    def is_last_staged(self, address: str) -> bool:
        """Say whether the last of the files that had an address was staged."""
        query = "SELECT is_staged FROM current_address WHERE address = ? ORDER BY rowid DESC"
        return bool(select_value(self._db, query, (address,)))

    def had(self, address: str) -> bool:
        query = "SELECT 1 FROM earlier_address WHERE address = ?"
        return bool(select_value(self._db, query, (address,)))

    def earlier(self) -> Iterator[str]:
        return self._select("SELECT address FROM earlier_address")

    def current(self) -> Iterator[str]:
        return self._select("SELECT DISTINCT address FROM current_address")

    def earlier_or_current(self) -> Iterator[str]:
        query = "SELECT address FROM earlier_address UNION SELECT address FROM current_address"
        return self._select(query)

    def added(self) -> Iterator[str]:
        query = "SELECT address FROM current_address EXCEPT SELECT address FROM earlier_address"
        return self._select(query)

    def stale(self) -> Iterator[str]:
        query = "SELECT address FROM earlier_address EXCEPT SELECT address FROM current_address"
        return self._select(query)


class RdfTable:
    """A table that fits `rdf_syntaxes.Table`."""

    def __init__(self) -> None:
        self._db = scratch_database()
        self._db.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -40000")
        create_tables(self._db, "rdf")
        self._rows_sorted = 0

    def add(self, rows: Iterable[Row]) -> None:
        with translate_disk_errors():
            statement = "INSERT INTO statements (subject, file, properties) VALUES (?, ?, ?)"
            self._db.executemany(statement, rows)

    def sort(self) -> None:
        statement = """
            INSERT INTO sorted_statements (subject, file, position, properties)
            SELECT subject, file, rowid, properties FROM statements WHERE rowid > ?
            ORDER BY subject, file, rowid
        """
        with translate_disk_errors():
            self._rows_sorted += self._db.execute(statement, (self._rows_sorted,)).rowcount

    def rows(self, key: str, file: int | None = None) -> list[Row]:
        query = "SELECT subject, file, properties FROM sorted_statements WHERE subject = ?"
        if file is None:
            return self._db.execute(query, (key,)).fetchall()
        return self._db.execute(query + " AND file = ?", (key, file)).fetchall()

    def __iter__(self) -> Iterator[Row]:
        query = "SELECT subject, file, properties FROM sorted_statements ORDER BY subject, file"
        return self._db.execute(query)

    def close(self) -> None:
        self._db.close()
