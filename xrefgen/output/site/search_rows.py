"""Make the rows that an entry adds to the site's search tables, and to its look-up files.

A row of the table of numbers has a normalised number, or the form of a class number after a mark.
It leads to an entry by the number of its heading in the table of access points, and a hash of its
address to tell it from others there. It also names the organisation that gave the number.
"""

from collections.abc import Iterator, Mapping
from zlib import crc32

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.output.site import search_encoding
from xrefgen.search.number_queries import class_number_forms
from xrefgen.search.terms import index_terms, search_form, search_key, short_forms
from xrefgen.store.cache_encoding import to_json
from xrefgen.store.index_types import Entry, RecordSummary
from xrefgen.store.read.entry_lookup import other_access_points
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import see_targets, vocabularies_of
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.models import SEE, Identifier, plain_text
from xrefgen.views.entries import Links, disambiguation_suffix
from xrefgen.views.search_page import (
    OWN_HEADING,
    VARIANT,
    classify_access_point,
    result_description,
)
from xrefgen.views.site_addresses import (
    entry_address,
    fragment_address,
    page_address,
    page_addresses,
)

AccessPointRow = tuple[int, str, str]  # its number, its terms, and as JSON what a result shows
NumberRow = tuple[bytes, str]  # a number and a mark, and one entry's array as JSON
LookupRow = tuple[bytes, str]  # a heading's search form, and its entry's object as JSON

_CLASS_NUMBER_MARK = "="
_ADDRESS_HASHES = 10_000
# One of these ends a row's number, so that the record whose own it is sorts first.
_OWN = b"\x00"
_FORMER = b"\x01"


class Rows(Struct, array_like=True, gc=False):
    """The rows of one entry, or of several in filing order."""

    access_points: list[AccessPointRow] = []
    numbers: list[NumberRow] = []
    lookups: list[LookupRow] = []  # with --fragments

    def extend(self, other: "Rows") -> None:
        self.access_points += other.access_points
        self.numbers += other.numbers
        self.lookups += other.lookups


def rows_of(
    store: Store, entries: list[Entry], addresses: Links, links: Links, wording: Wording
) -> list[Rows]:
    records = _records_for_results(store, entries)
    all_rows = []
    for entry in entries:
        address = addresses[entry.key]
        rows = Rows(
            access_points=list(_access_point_rows(entry, address, links, records, wording)),
            numbers=_number_rows_of_entry(entry, address) if entry.records else [],
            lookups=[_lookup_row(entry, address)] if wording.settings.fragments else [],
        )
        all_rows.append(rows)
    return all_rows


def withdrawn_rows(store: Store, wording: Wording) -> Rows:
    """Return the rows that lead from the headings and numbers that are no longer in use.

    They lead to the replacements, or else to the notice.
    """
    rows = Rows()
    for retired in sorted(store.retired_numbers(), key=lambda each: (each.page_digest, each.id)):
        own = [(normalise_control_number(retired.id), retired.organisation)]
        for key, address in sorted(page_addresses(store, retired.replacements).items()):
            rows.numbers += _number_rows(own, _FORMER, key, address)
    for entry in filter(None, map(store.entry, store.withdrawn_keys())):
        notice = entry_address(store, entry.key)
        records = store.first_records(see_targets(entry), with_details=True)
        replacements = {key: page_address(key, record) for key, record in records.items()}
        links = replacements | {entry.key: notice}
        rows.access_points += _access_point_rows(entry, notice, links, records, wording)
        numbers = [number for record in entry.records for number in record.numbers]
        for key, address in sorted(replacements.items()) or [(entry.key, notice)]:
            rows.numbers += _number_rows(numbers, _FORMER, key, address)
    return rows


def number_of(row: NumberRow) -> str:
    number_and_mark, _ = row
    return number_and_mark[: -len(_OWN)].decode()


def _records_for_results(store: Store, entries: list[Entry]) -> dict[Key, RecordSummary]:
    records = {entry.key: entry.records[0] for entry in entries if keys.has_record(entry.key)}
    targets = {
        key
        for entry in entries
        for ref in entry.references
        if ref.type == SEE
        for key in ref.targets
    }
    return records | store.first_records(targets - records.keys(), with_details=True)


def _access_point_rows(
    entry: Entry, address: str, links: Links, records: Mapping[Key, RecordSummary], wording: Wording
) -> Iterator[AccessPointRow]:
    """Yield a row for the entry's heading, and for each other access point that leads to it.

    `records` has the first record of the entry and of the headings that it leads to.
    """
    if entry.is_only_in_notes:
        return
    # The headings that a withdrawn record's note names do not lead back to it.
    notes = [] if keys.is_withdrawn(entry.key) else entry.references
    others = other_access_points(notes, entry.records)
    for text in [keys.text_of(entry.key), *others]:
        form = search_key(text)
        terms = index_terms(text, form)
        for short_form in sorted(short_forms(text)):
            terms += " " + search_encoding.short_form_term(short_form)
        result_json = _result_json(entry, text, address, links, records, wording)
        yield search_encoding.access_point_number(form), terms, result_json


def _result_json(
    entry: Entry,
    text: str,
    address: str,
    links: Links,
    records: Mapping[Key, RecordSummary],
    wording: Wording,
) -> str:
    """Serialise an access point as the array that `unpackAccessPoint` in `finder.js` reads."""
    use = classify_access_point(entry, text)
    kind = search_encoding.kind_number(entry.key)
    is_established = use.role == OWN_HEADING and keys.is_established(entry.key)
    targets = [_target_array(key, links, kind, wording) for key in use.targets]
    if use.role == VARIANT and use.only_target in links:
        address = ""  # the result links straight to its one target
    array = [text, use.role, kind, int(is_established), entry.titles or 0, address, targets]
    described = use.only_target or entry.key
    description = result_description(described, records.get(described), use, wording)
    if vocabularies := sorted(vocabularies_of(entry) - {""}):
        array += [description, vocabularies]
    elif description:
        array.append(description)
    return to_json(array)


def _target_array(key: Key, links: Links, kind_of_entry: int, wording: Wording) -> list[object]:
    """Return a target as `unpackTarget` reads it, omitting trailing defaults."""
    kind = search_encoding.kind_number(key)
    suffix = disambiguation_suffix(key, wording)
    array: list[object] = [keys.text_of(key), links.get(key, "")]
    return [*array, kind, suffix] if suffix or kind != kind_of_entry else array


def _number_rows_of_entry(entry: Entry, address: str) -> list[NumberRow]:
    own: list[Identifier] = []
    former: list[Identifier] = []
    for record in entry.records:
        forms = sorted(class_number_forms(record.details.class_numbers))
        own += [*record.numbers, *((_CLASS_NUMBER_MARK + form, "") for form in forms)]
        former += record.details.search_only_numbers
    return [
        *_number_rows(own, _OWN, entry.key, address),
        *_number_rows(former, _FORMER, entry.key, address),
    ]


def _number_rows(
    identifiers: list[Identifier], mark: bytes, key: Key, address: str
) -> list[NumberRow]:
    if not identifiers:
        return []
    access_point = search_encoding.access_point_number(search_key(keys.text_of(key)))
    address_hash = crc32(address.encode()) % _ADDRESS_HASHES
    return [
        (number.encode() + mark, to_json([access_point, address_hash, organisation]))
        for number, organisation in identifiers
        if number
    ]


def _lookup_row(entry: Entry, address: str) -> LookupRow:
    """Return the row that tells an OPAC where an entry's page and fragments are."""
    text = keys.text_of(entry.key)
    summary = {
        "heading": plain_text(text),
        "established": entry.is_established,
        "id": entry.id,
        "page": address,
        "html": fragment_address(entry.key, "html"),
        "json": fragment_address(entry.key, "json"),
    }
    return search_form(text).encode(), to_json(summary)
