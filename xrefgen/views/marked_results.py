"""The results of a search, with the words that match the query marked.

A static site searches in the browser, and so need not load this.
"""

from collections.abc import Iterator
from itertools import groupby
from unicodedata import category

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.search import likeness
from xrefgen.search.loose_matching import LooseQuery
from xrefgen.search.terms import search_key
from xrefgen.search.word_forms import SPELLED_OUT
from xrefgen.store.read.heading_search import Results
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.inexact_matches import loose_query
from xrefgen.store.read.search_hits import Hit
from xrefgen.tracing.models import TEXT
from xrefgen.views.entries import (
    Presenter,
    display_kind,
)
from xrefgen.views.references import Span
from xrefgen.views.search_page import (
    OWN_HEADING,
    Result,
    classify_access_point,
    result_description,
    result_phrase,
)
from xrefgen.views.site_addresses import entry_address, page_address

_MARK = "mark"  # the role of a span that matches the query

_SPELLING_OUT = str.maketrans(SPELLED_OUT)


def results(store: Store, found: Results, wording: Wording) -> list[Result]:
    loose = loose_query(store, found.query)
    uses = [classify_access_point(hit.entry, hit.displayed_text) for hit in found.hits]
    named_keys = [key for use in uses for key in use.targets]
    named_keys += [hit.entry.key for hit in found.hits]
    records = store.first_records(named_keys, with_details=True)
    presenter = Presenter(
        wording, {key: page_address(key, record) for key, record in records.items()}
    )

    views = []
    for hit, use in zip(found.hits, uses, strict=True):
        key = hit.entry.key
        target_spans = [presenter.heading(target) for target in use.targets]
        described = use.only_target or key
        link = presenter.link(described)
        text = hit.displayed_text
        marked = _highlighted_positions(loose, text, is_person=keys.kind_of(key) == "person")
        views.append(
            Result(
                matched_text=_highlight(text, marked, wording),
                kind=wording(f"kinds.{display_kind(key)}"),
                established=use.role == OWN_HEADING and keys.is_established(key),
                link=link or entry_address(store, key),
                phrase=result_phrase(use.role, wording),
                leads_to=target_spans,
                description=result_description(described, records.get(described), use, wording),
            )
        )
    return views


def near_results(store: Store, found: Results, wording: Wording) -> list[Result]:
    return results(store, found._replace(hits=list(found.near)), wording) if found.near else []


def is_very_close(hit: Hit) -> bool:
    return hit.likeness >= likeness.VERY_CLOSE


def _highlight(text: str, matching_positions: set[int], wording: Wording) -> list[Span]:
    spans = []
    runs = groupby(range(len(text)), key=lambda position: position in matching_positions)
    for is_match, positions in runs:
        run = "".join(text[position] for position in positions)
        spans.append(Span(role=_MARK if is_match else TEXT, text=wording.with_separators(run)))
    return spans


def _highlighted_positions(loose: LooseQuery, text: str, is_person: bool) -> set[int]:
    """Return the positions of the characters that match: "libraries" for "library", too."""
    wanted: set[str] = set()
    for reading in loose.readings:
        wanted |= reading.spellings
        if not is_person:
            wanted |= reading.plurals_and_singulars
    positions = loose.query.matching_positions(text)
    words = list(_word_positions(text))
    for first, first_word in enumerate(words):
        # Neighbours may be one word in the query, as "De Lisso" and "J. R. R." may.
        for last_word in words[first:]:
            spellings = _spellings(text[first_word.start : last_word.stop])
            if not wanted.isdisjoint(spellings):
                positions.update(range(first_word.start, last_word.stop))
                break
            if not any(each.startswith(spellings) for each in wanted):
                break
    return positions


def _spellings(text: str) -> tuple[str, ...]:
    """Return a text folded and written as one word: with "ü" as "u", and as "ue"."""
    forms = (text, text.lower().translate(_SPELLING_OUT))
    return tuple(search_key(form).replace(" ", "") for form in forms)


def _word_positions(text: str) -> Iterator[range]:
    """Yield the positions of each run of letters, digits and their accents."""
    start = 0
    for is_word, characters in groupby(text, key=lambda character: category(character)[0] in "LMN"):
        end = start + len(list(characters))
        if is_word:
            yield range(start, end)
        start = end
