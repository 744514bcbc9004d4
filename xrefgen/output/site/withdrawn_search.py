"""Let a site's search find the headings and numbers that are no longer in use."""

from collections import defaultdict
from collections.abc import Iterator

from xrefgen.language.wording import Wording
from xrefgen.output.site import number_table, search_files
from xrefgen.output.site.shared_rows import Rows
from xrefgen.store.models import Entry
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import see_targets
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.views.site_addresses import entry_address, page_address, page_addresses


def rows_by_key(store: Store, wording: Wording) -> list[Rows]:
    """List the rows for the search tables, with those that have one key in a table together."""
    by_key: dict[int | str, Rows] = defaultdict(Rows)
    for search_row in _search_rows(store, wording):
        by_key[search_row.number].search.append(search_row)
    for number_row in _number_rows(store):
        by_key[number_table.number_of(number_row)].numbers.append(number_row)
    return list(by_key.values())


def _withdrawn_entries(store: Store) -> Iterator[Entry]:
    return filter(None, map(store.entry, store.withdrawn_keys()))


def _search_rows(store: Store, wording: Wording) -> Iterator[search_files.SearchRow]:
    """Yield the access points of each withdrawn heading. Its address is that of its notice."""
    for entry in _withdrawn_entries(store):
        notice = entry_address(store, entry.key)
        records = store.first_records(see_targets(entry), with_details=True)
        links = {key: page_address(key, record) for key, record in records.items()}
        links[entry.key] = notice
        yield from search_files.rows_for(entry, notice, links, records, wording)


def _number_rows(store: Store) -> Iterator[number_table.NumberRow]:
    """Yield the rows that lead from a retired number to its replacements, or else to its notice."""
    for retired in sorted(store.retired_numbers(), key=lambda each: (each.page_digest, each.id)):
        own = [(normalise_control_number(retired.id), retired.organisation)]
        for key, address in sorted(page_addresses(store, retired.replacements).items()):
            yield from number_table.former_rows(own, key, address)
    for entry in _withdrawn_entries(store):
        numbers = [number for record in entry.records for number in record.numbers]
        addresses = page_addresses(store, see_targets(entry))
        addresses = addresses or {entry.key: entry_address(store, entry.key)}
        for key, address in sorted(addresses.items()):
            yield from number_table.former_rows(numbers, key, address)
