"""Go straight to an entry: by its heading, its number, its page or its place in filing order."""

import re

from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import without_relator
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.search.number_queries import is_among
from xrefgen.search.terms import search_key
from xrefgen.store import cache_encoding
from xrefgen.store.connection import select_column
from xrefgen.store.index_types import Entry, IndexedReference, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.identifiers import typed_identifiers
from xrefgen.tracing.models import SEE
from xrefgen.tracing.text_cleaning import clean_text

_SUBDIVISION_DASH = re.compile(" *(?:--|—) *| +[-–] +")


def candidates_for(store: Store, lookup: str) -> list[Entry]:
    """List in filing order the entries that may be found under a text. A hash may mislead."""
    entries = filter(None, map(store.entry_by_number, _entry_numbers(store, lookup)))
    return sorted(entries, key=lambda entry: entry.key)


def by_heading(store: Store, heading: str) -> list[Entry]:
    """List the entries with this very text, or else those that differ by case, accents or marks."""
    return _with_heading(store, heading, withdrawn=False)


def by_current_or_withdrawn_heading(store: Store, heading: str) -> list[Entry]:
    """List the entries with a heading. A withdrawn one gives what replaced it."""
    entries = by_heading(store, heading)
    # A 5XX that still traces a withdrawn heading gives it an entry, but does not make it current.
    if any(entry.records or any(ref.type == SEE for ref in entry.references) for entry in entries):
        return entries
    return _replacements(store, _with_heading(store, heading, withdrawn=True)) or entries


def by_catalogue_heading(store: Store, heading: str) -> tuple[list[Entry], list[str]]:
    """Look up a heading as a bibliographic record has it, perhaps with a relator.

    Return the entries, and any subdivisions that had to be left off to find them.
    """
    parts = _SUBDIVISION_DASH.split(heading.strip())
    for end in range(len(parts), 0, -1):
        text = "--".join(parts[:end])
        tried = None
        while text != tried:
            if entries := by_current_or_withdrawn_heading(store, text):
                return entries, parts[end:]
            tried = text
            text = without_relator(text)
    return [], []


def by_id(store: Store, id: str) -> list[Entry]:
    """List the entries with a number, in any spelling. A retired one gives what replaced it."""
    wanted = typed_identifiers(id)
    numbers = dict.fromkeys(number for number, _ in wanted)
    entries = {
        entry.key: entry
        for number in numbers
        for entry in candidates_for(store, number_lookup(number))
        if any(is_among(own, wanted) for record in entry.records for own in record.numbers)
    }
    if current := [entries[key] for key in sorted(entries) if not keys.is_withdrawn(key)]:
        return current
    replacements = {
        key
        for number in numbers
        for retired in store.retired_by_number(number)
        if is_among((number, retired.organisation), wanted)
        for key in retired.replacements
    }
    replacing = list(filter(None, map(store.entry, sorted(replacements))))
    return replacing or _replacements(store, list(entries.values()))


def by_page(store: Store, page_digest: str) -> tuple[Entry, RecordSummary] | None:
    for entry in candidates_for(store, page_lookup(page_digest)):
        if keys.has_record(entry.key):
            for record in entry.records:
                if record.page_digest(entry.key) == page_digest:
                    return entry, record
    return None


def unused_by_page(store: Store, page_digest: str) -> tuple[Key, RecordSummary] | None:
    """Find a heading that would have this page, if the catalogue used it."""
    unused = store.unused_records(_entry_numbers(store, page_lookup(page_digest)))
    return next(((key, own) for key, own in unused if own.page_digest(key) == page_digest), None)


def filing_position(store: Store, text: str) -> Key:
    """Return where a heading that starts with this text stands, or would stand."""
    if entries := by_heading(store, text):
        return entries[0].key
    return key_prefix(store, text)


def key_prefix(store: Store, text: str) -> Key:
    """Return how the keys begin of the headings that start with this text."""
    filing = filing_for(store.location.filing)
    text = clean_text(text).replace("—", "--")
    prefixes = filing.prefixes(text)
    # Dates file apart from the words before them, so a name is also tried without.
    without_dates = ",".join(text.split(",")[:2])
    for prefix in (*prefixes, *filing.prefixes(without_dates)):
        if store.key_after(Key(prefix)).startswith(prefix):
            return Key(prefix)
    return Key(prefixes[0])


def number_lookup(number: str) -> str:
    return "#" + number


def class_lookup(form: str) -> str:
    return "=" + form


def page_lookup(page_digest: str) -> str:
    return "/" + page_digest


def other_access_points(
    references: list[IndexedReference], records: list[RecordSummary]
) -> list[str]:
    """List the headings that lead to an entry and have none of their own.

    They are its other scripts and equivalents, and the unlinked headings that its notes name.
    """
    texts = {text for record in records for text in record.details.other_forms}
    for reference in references:
        if reference.details.parts:
            unlinked = (key for key in reference.targets if key and not keys.kind_of(key))
            texts.update(map(keys.text_of, unlinked))
    return sorted(texts)


def _entry_numbers(store: Store, lookup: str) -> list[int]:
    query = "SELECT value - :first FROM lookup_key WHERE value BETWEEN :first AND :last"
    bounds = {
        "first": cache_encoding.lookup_key(lookup),
        "last": cache_encoding.lookup_key(lookup, cache_encoding.LAST_ENTRY_NUMBER),
    }
    return list(select_column(store.db, query, bounds))


def _replacements(store: Store, withdrawn: list[Entry]) -> list[Entry]:
    targets = {ref.targets[0] for each in withdrawn for ref in each.references if ref.type == SEE}
    return list(filter(None, map(store.entry, sorted(targets))))


def _with_heading(store: Store, heading: str, withdrawn: bool) -> list[Entry]:
    text = heading.strip().replace("—", "--")
    form = search_key(heading)
    candidates = [
        entry
        for entry in candidates_for(store, form or text)
        if keys.is_withdrawn(entry.key) == withdrawn
    ]
    identical = [entry for entry in candidates if keys.plain_text_of(entry.key) == text]
    if identical or not form:
        return identical
    return [entry for entry in candidates if form in map(search_key, _headings_of(entry))]


def _headings_of(entry: Entry) -> list[str]:
    """List an entry's heading, and any official one that the library hides behind it."""
    hidden = [text for record in entry.records for text in record.details.hidden_forms]
    return [keys.text_of(entry.key), *hidden]
