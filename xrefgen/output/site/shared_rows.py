"""Gather what entries add to the files that cover the whole site: search tables and look-ups."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.output.site import heading_lookup_files, legacy_search, number_table, search_files
from xrefgen.output.site.state import RowsState, checksum
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import InvertedIndex, SortedRows
from xrefgen.tracing.models import SEE
from xrefgen.views.entries import Links


@dataclass(kw_only=True, slots=True)
class Rows:
    """The rows of one entry, or of several in filing order."""

    search: list[search_files.SearchRow] = field(default_factory=list)
    numbers: list[number_table.NumberRow] = field(default_factory=list)
    lookups: list[heading_lookup_files.LookupRow] = field(default_factory=list)
    legacy: list[legacy_search.LegacyRow] = field(default_factory=list)

    def extend(self, other: "Rows") -> None:
        """Append another entry's rows."""
        self.search += other.search
        self.numbers += other.numbers
        self.lookups += other.lookups

    def state(self, owner: str) -> RowsState:
        """Return what is kept of one entry's rows. `owner` is its key, which orders them."""
        results = [row.result_json for row in self.search]  # their terms follow, in no set order
        return RowsState(
            checksum=checksum([owner, results, self.numbers, self.lookups]),
            access_points=tuple([row.number for row in self.search]),
            numbers=tuple(map(number_table.number_of, self.numbers)),
            lookup_address=heading_lookup_files.address_of(self.lookups[0])
            if self.lookups
            else None,
        )


class RowKeys:
    """The keys of the rows that an update must make again, from all the entries that share them."""

    def __init__(self, changed: Iterable[RowsState], lookup_addresses: Iterable[str]) -> None:
        self.access_points: set[int] = set()
        self.numbers: set[str] = set()
        self.lookup_addresses = set(lookup_addresses)
        for rows in changed:
            self.access_points.update(rows.access_points)
            self.numbers.update(rows.numbers)
            if rows.lookup_address:
                self.lookup_addresses.add(rows.lookup_address)

    def overlap(self, rows: RowsState) -> bool:
        """Say whether an entry has a part in any of these rows."""
        return (
            not self.access_points.isdisjoint(rows.access_points)
            or not self.numbers.isdisjoint(rows.numbers)
            or rows.lookup_address in self.lookup_addresses
        )

    def select(self, rows: Rows) -> Rows:
        """Return those of an entry's rows that have these keys."""
        return Rows(
            search=[row for row in rows.search if row.number in self.access_points],
            numbers=[row for row in rows.numbers if number_table.number_of(row) in self.numbers],
            lookups=[
                row
                for row in rows.lookups
                if heading_lookup_files.address_of(row) in self.lookup_addresses
            ],
        )


@dataclass(frozen=True, kw_only=True)
class RowTables:
    """Rows that are being sorted on disk. Get them from `open_row_tables`."""

    search: InvertedIndex
    numbers: SortedRows
    lookups: SortedRows
    legacy: SortedRows

    def add(self, rows: Rows) -> None:
        """Add the rows of the next entries in filing order."""
        self.search.add(rows.search)
        self.numbers.add(rows.numbers)
        self.lookups.add(rows.lookups)
        self.legacy.add(rows.legacy)


@contextmanager
def open_row_tables() -> Iterator[RowTables]:
    """Open empty tables, and remove them afterwards."""
    with ExitStack() as stack:
        yield RowTables(
            search=stack.enter_context(closing(InvertedIndex())),
            numbers=stack.enter_context(closing(SortedRows())),
            lookups=stack.enter_context(closing(SortedRows())),
            legacy=stack.enter_context(closing(SortedRows())),
        )


def records_for_results(store: Store, entries: list[Entry]) -> dict[Key, RecordSummary]:
    """Return the first record of each entry, and of each heading that one is a variant of."""
    records = {entry.key: entry.records[0] for entry in entries if keys.has_record(entry.key)}
    targets = {
        key
        for entry in entries
        for ref in entry.references
        if ref.type == SEE
        for key in ref.targets
    }
    return records | store.first_records(targets - records.keys(), with_details=True)


def rows_of(
    entry: Entry, address: str, links: Links, records: Mapping[Key, RecordSummary], wording: Wording
) -> Rows:
    """Return an entry's rows, except those of version 1.0's search."""
    return Rows(
        search=list(search_files.rows_for(entry, address, links, records, wording)),
        numbers=number_table.rows_for(entry, address) if entry.records else [],
        lookups=[heading_lookup_files.row_for(entry, address)]
        if wording.settings.fragments
        else [],
    )
