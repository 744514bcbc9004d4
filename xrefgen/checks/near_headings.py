"""Search for the established heading that was probably meant by one that has no record."""

import re
from collections.abc import Iterator

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import ComparisonForm
from xrefgen.filing.catalogue_vocabularies import may_use_vocabulary
from xrefgen.filing.keys import Key
from xrefgen.filing.order import is_work
from xrefgen.search import ranking
from xrefgen.search.terms import search_key, split_words
from xrefgen.store.read import heading_search
from xrefgen.store.read.catalogue_queries import CatalogueHeading
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import Hit, see_targets
from xrefgen.tracing.models import SUBDIVISION

# A cataloguer may act on a suggestion, so a wrong one is worse than none.
LEAST_LIKENESS_TO_SUGGEST = 0.8
_MOST_HITS = 10
_NUMBER = re.compile(r"\d+")


def is_searched_for(heading: CatalogueHeading) -> bool:
    """Say whether a search may find what was meant. An author's works are all too alike for it."""
    return "t" not in heading.comparison_form.codes


def nearest_heading(store: Store, heading: CatalogueHeading) -> Key | None:
    """Return the established heading that a heading is in another form, or is very like.

    Subdivisions count only for the first: headings that share a main heading are all alike.
    """
    compared = heading.comparison_form
    main_heading, _, subdivisions = heading.text.partition(SUBDIVISION)
    if subdivisions:
        for hit in _close_hits(store, heading.text, compared.kinds, near=False):
            if key := _usable_heading(hit, compared):
                return key
    for hit in _close_hits(store, main_heading, compared.kinds, near=True):
        key = _usable_heading(hit, compared)
        if key and _may_stand_for(keys.text_of(key), main_heading):
            return key
    return None


def _close_hits(store: Store, text: str, kinds: tuple[str, ...], near: bool) -> Iterator[Hit]:
    """Yield the hits that are all of a text in another form, and with `near` those very like it."""
    try:
        query = ranking.parse_query(text)
    except Error:
        return  # it is too long to search for
    found = heading_search.search(store, query, _MOST_HITS, kinds, near=near)
    if near or not found.corrected:
        for hit in found.hits:
            has_same_words = set(split_words(hit.access_point)) == set(found.query.words)
            if has_same_words or hit.rank <= ranking.SHORT_FORM:
                yield hit
    yield from (hit for hit in found.near if hit.likeness >= LEAST_LIKENESS_TO_SUGGEST)


def _usable_heading(hit: Hit, heading: ComparisonForm) -> Key | None:
    """Return the heading that a hit leads to, if it leads to just one that the field may use."""
    usable = [
        key
        for key in see_targets(hit.entry) or {hit.entry.key}
        if keys.is_established(key)
        and keys.kind_of(key) in heading.kinds
        and not is_work(keys.filing_form(key))
        and may_use_vocabulary(heading.vocabulary, keys.vocabulary_of(key))
    ]
    return usable[0] if len(usable) == 1 else None


def _may_stand_for(text: str, main_heading: str) -> bool:
    """Say whether a text is neither a subdivision of a heading nor someone with other dates."""
    start, _, subdivisions = text.partition(SUBDIVISION)
    if subdivisions and search_key(start) == search_key(main_heading):
        return False
    numbers = set(_NUMBER.findall(text))
    wanted = set(_NUMBER.findall(main_heading))
    return numbers <= wanted or wanted <= numbers
