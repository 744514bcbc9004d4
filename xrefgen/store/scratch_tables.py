"""What an output must remember while it writes, when that is too much to hold."""

from collections.abc import Iterable, Iterator

from msgspec import json

from xrefgen.store.connection import create, scratch_database


class _Scratch:
    def __init__(self) -> None:
        self._db = scratch_database()
        create(self._db, "scratch")

    def close(self) -> None:
        self._db.close()


class SortedRows(_Scratch):
    """Takes values in any order, and gives them back by key, and then as they came."""

    def add(self, rows: Iterable[tuple[bytes, str]]) -> None:
        self._db.executemany("INSERT INTO spool VALUES (?, ?)", rows)

    def __iter__(self) -> Iterator[tuple[bytes, str]]:
        return self._db.execute("SELECT key, value FROM spool ORDER BY key, rowid")


class InvertedIndex(_Scratch):
    """Takes numbered values with their terms, and gives them back by number and by term."""

    def add(self, rows: Iterable[tuple[int, str, str]]) -> None:
        self._db.executemany("INSERT INTO listed VALUES (?, ?, ?)", rows)

    def values(self) -> Iterator[tuple[int, str]]:
        """Those that share a number are joined by commas."""
        return self._db.execute("SELECT number, group_concat(value) FROM listed GROUP BY 1")

    def numbers(self) -> Iterator[tuple[str, list[int]]]:
        self._db.execute("""INSERT INTO inverted (rowid, terms)
        SELECT number, group_concat(terms, ' ') FROM listed GROUP BY 1""")
        found = self._db.execute("SELECT term, json_group_array(doc) FROM posting GROUP BY term")
        return ((term, json.decode(numbers)) for term, numbers in found)

    def terms(self) -> Iterator[str]:
        """After `numbers`."""
        return (term for (term,) in self._db.execute("SELECT term FROM vocabulary"))


class SiteAddresses(_Scratch):
    """The addresses that a site had, and those that it has now."""

    def __init__(self, earlier: Iterable[str]) -> None:
        super().__init__()
        self._db.executemany("INSERT OR IGNORE INTO earlier VALUES (?)", zip(earlier))

    def add(self, addresses: Iterable[str]) -> None:
        self._db.executemany("INSERT OR IGNORE INTO current VALUES (?)", zip(addresses))

    def had(self, address: str) -> bool:
        return any(self._db.execute("SELECT 1 FROM earlier WHERE address = ?", (address,)))

    def current(self) -> Iterator[str]:
        return self._addresses("current")

    def either(self) -> Iterator[str]:
        return self._addresses("earlier UNION SELECT address FROM current")

    def added(self) -> Iterator[str]:
        return self._addresses("current EXCEPT SELECT address FROM earlier")

    def stale(self) -> Iterator[str]:
        return self._addresses("earlier EXCEPT SELECT address FROM current")

    def _addresses(self, rest: str) -> Iterator[str]:
        return (each for (each,) in self._db.execute(f"SELECT address FROM {rest} ORDER BY 1"))
