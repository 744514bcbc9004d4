"""The temporary table in which the triples of an RDF file are gathered by their subject."""

from collections.abc import Iterable, Iterator

from xrefgen.store.connection import scratch_database, select_column, translate_disk_errors
from xrefgen.store.schema import create_tables


class RdfTable:
    """A table that fits `marc.rdf.options.Table`."""

    def __init__(self) -> None:
        self._db = scratch_database()
        self._db.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -40000")
        create_tables(self._db, "rdf")

    def fill(self, rows: Iterable[tuple[str, bytes]]) -> None:
        """Add all the subjects with their properties, in any order."""
        with translate_disk_errors():
            self._db.executemany("INSERT INTO statements (subject, properties) VALUES (?, ?)", rows)
            self._db.execute("""
                INSERT INTO sorted_statements (subject, position, properties)
                SELECT subject, rowid, properties FROM statements ORDER BY subject, rowid
            """)

    def values(self, key: str) -> list[bytes]:
        """Return the properties of a subject."""
        query = "SELECT properties FROM sorted_statements WHERE subject = ?"
        return list(select_column(self._db, query, (key,)))

    def __iter__(self) -> Iterator[tuple[str, bytes]]:
        """Iterate over the subjects and their properties, by subject."""
        return self._db.execute(
            "SELECT subject, properties FROM sorted_statements ORDER BY subject"
        )

    def close(self) -> None:
        """Remove the table."""
        self._db.close()
