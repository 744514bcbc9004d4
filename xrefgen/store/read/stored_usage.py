"""Read from a stored index which headings its catalogue uses."""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store import encoding
from xrefgen.store.connection import Parameters, translate_database_errors
from xrefgen.store.xref.stored_index import StoredIndex


class ListedHeading(NamedTuple):
    """A record's heading that the catalogue uses, or that is above one that it uses."""

    key: Key
    is_used: bool


def find_listed_heading(stored: StoredIndex, key: Key) -> ListedHeading | None:
    """Return a record's heading as the index lists it, or None if the index leaves it out."""
    # The key may have the words that tell it from its namesakes, which its digest ignores.
    variant = keys.as_variant(key)
    _, end = keys.established_bounds(variant)
    headings = _select(stored, "WHERE key >= ? AND key < ?", (variant, end))
    return next((each for each in headings if keys.digest(each.key) == keys.digest(key)), None)


def headings_with_other_usage(old: StoredIndex, new: StoredIndex) -> Iterator[Key]:
    """Yield the headings that only one index lists, or that only one's catalogue uses."""
    for heading, in_each in groupby(merge(_select(old), _select(new))):
        if len(list(in_each)) == 1:
            yield heading.key


def _select(
    stored: StoredIndex, condition: str = "", parameters: Parameters = ()
) -> Iterator[ListedHeading]:
    query = f"SELECT key, title_count > 0 FROM saved_usage {condition} ORDER BY key"
    with translate_database_errors(stored.name):
        for key, is_used in stored.db.execute(query, parameters):
            yield ListedHeading(key=encoding.checked_key(key), is_used=bool(is_used))
