"""Find the entries whose record has a query as its control number, identifier or class number."""

from collections.abc import Collection, Iterator

from xrefgen.filing import keys
from xrefgen.search import ranking
from xrefgen.search.numbers import class_number_form, class_number_forms, is_among, may_be_a_number
from xrefgen.search.ranking import Query
from xrefgen.search.terms import search_key
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup
from xrefgen.store.read.access_points import class_lookup, number_lookup
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_candidates import is_of_kind
from xrefgen.store.read.search_hits import Hit
from xrefgen.tracing.identifiers import typed_identifiers


def number_hits(store: Store, query: Query, kinds: Collection[str]) -> list[Hit]:
    """List a hit for each entry that has the query as a number, the shortest first."""
    if not may_be_a_number(query.text):
        return []
    entries = entry_lookup.by_id(store, query.text) + _by_any_number(store, query.text)
    entries += _by_class_number(store, query.text)
    entries.sort(key=lambda entry: (len(search_key(keys.text_of(entry.key))), entry.key))
    return [
        Hit(entry=entry, access_point=keys.text_of(entry.key), rank=ranking.SHORT_FORM)
        for entry in entries
        if is_of_kind(entry.key, kinds)
    ]


def _by_any_number(store: Store, text: str) -> list[Entry]:
    """List the entries with a number, even a cancelled one, and even if they are withdrawn."""
    wanted = typed_identifiers(text)
    return [
        entry
        for number, _ in wanted
        for entry in entry_lookup.candidates_for(store, number_lookup(number))
        for record in entry.records
        if any(is_among(own, wanted) for own in record.searched_numbers)
    ]


def _by_class_number(store: Store, text: str) -> Iterator[Entry]:
    form = class_number_form(text)
    for entry in entry_lookup.candidates_for(store, class_lookup(form)):
        if any(form in class_number_forms(each.details.class_numbers) for each in entry.records):
            yield entry
