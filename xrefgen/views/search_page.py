"""The results of a search, with their matching words marked, and the filters that narrow them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple
from unicodedata import category

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import KIND_LISTS
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.search import likeness
from xrefgen.search.loose_matching import LooseQuery
from xrefgen.search.terms import search_key
from xrefgen.search.word_forms import SPELLED_OUT
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read import browsing
from xrefgen.store.read.heading_search import Results
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.inexact_matches import loose_query
from xrefgen.store.read.search_hits import Hit, is_hidden, see_targets
from xrefgen.tracing.codes import vocabulary_name
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO, TEXT
from xrefgen.views.entries import (
    Presenter,
    description_of,
    disambiguation_text,
    display_kind,
    in_display_order,
)
from xrefgen.views.references import Span
from xrefgen.views.site_addresses import entry_address, page_address

_MARK = "mark"  # the role of a span that matches the query
_MAX_TARGETS = 5  # the entry itself has the rest

# The roles of an access point: what it is to its entry. `site/finder.js` has the same numbers.
OWN_HEADING = 0  # the entry's heading
VARIANT = 1  # the heading of an entry that only sends the reader to others
OTHER_FORM = 2  # the heading in another script or language
NAMED_IN_A_NOTE = 3  # a heading that one of the entry's complex references names
HIDDEN = 4  # an official heading that the library's own terms hide

_SPELLING_OUT = str.maketrans(SPELLED_OUT)


class Result(NamedTuple):
    """An access point that matched, and the headings that it sends the reader to."""

    matched_text: list[Span]  # the parts that match the query have the role "mark"
    kind: str
    established: bool
    link: str
    phrase: str
    leads_to: list[Span]
    description: str = ""  # of its heading, or of the one heading that it leads to


class Answer(NamedTuple):
    """One page of a search's results."""

    query: str
    corrected: str  # the query that was answered instead, if this one had a typo
    results: list[Result]
    first: int  # the number of the first result
    next: str  # an address, or ""
    near: Sequence[Result] = ()  # the near matches, which follow the results
    place: str = ""  # if nothing matches, the address of the query's place in the alphabet
    truncated: bool = False  # there are more results, but no next page


class AccessPointUse(NamedTuple):
    role: int
    targets: list[Key]  # the headings that it sends a reader to

    @property
    def only_target(self) -> Key | None:
        """The one heading that the reader is sent on to, if there is just one."""
        return self.targets[0] if self.role != OWN_HEADING and len(self.targets) == 1 else None


class FilterOption(NamedTuple):
    value: str
    text: str


class SearchFilter(NamedTuple):
    """A list of options, one of which narrows a search."""

    name: str  # of its parameter in the page's address
    label: str
    options: list[FilterOption]
    chosen: str = ""  # an option's value, or "" for all


def results(store: Store, found: Results, wording: Wording) -> list[Result]:
    """Return the view of each match of a search. Links are from the top of the site."""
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
    """Say whether a near match is close enough to offer to a reader who has not asked for it."""
    return hit.likeness >= likeness.VERY_CLOSE


def classify_access_point(entry: Entry, access_point: str) -> AccessPointUse:
    if access_point != keys.text_of(entry.key):
        if is_hidden(entry, access_point):
            role = HIDDEN
        elif any(access_point in record.details.other_forms for record in entry.records):
            role = OTHER_FORM
        else:
            role = NAMED_IN_A_NOTE
        return AccessPointUse(role=role, targets=[entry.key])
    see_references = in_display_order([ref for ref in entry.references if ref.type == SEE])
    targets = list(dict.fromkeys(key for ref in see_references for key in ref.targets if key))
    is_variant = 0 < len(targets) <= _MAX_TARGETS and see_targets(entry)
    role = VARIANT if is_variant else OWN_HEADING
    return AccessPointUse(role=role, targets=targets[:_MAX_TARGETS])


def result_phrase(role: int, wording: Wording) -> str:
    reference_type = SEE_ALSO if role == NAMED_IN_A_NOTE else SEE
    return wording.pattern(reference_type, None, NO_DETAILS).phrase or ""


def result_description(
    key: Key, record: RecordSummary | None, use: AccessPointUse, wording: Wording
) -> str:
    """Describe a result's heading. What tells a target apart already stands beside that target."""
    description = description_of(key, record, wording)
    return (
        "" if use.only_target and description == disambiguation_text(key, wording) else description
    )


def search_filters(store: Store, wording: Wording) -> list[SearchFilter]:
    """Return the filters for an index. One that could leave nothing out has no options."""
    lists = [name for name in KIND_LISTS if browsing.first_pages(store, name)]
    kinds = [FilterOption(value=name, text=wording(f"lists.{name}")) for name in lists]
    codes = store.vocabularies()
    vocabularies = [
        FilterOption(value=code, text=vocabulary_name(code) or wording("lists.names"))
        for code in codes
        if code  # records that name no vocabulary are found only among all
    ]
    return [
        SearchFilter(
            name="kind", label=wording("site.kind"), options=kinds if len(lists) > 1 else []
        ),
        SearchFilter(
            name="vocabulary",
            label=wording("site.vocabulary"),
            options=vocabularies if len(codes) > 1 else [],
        ),
    ]


def filters_to_show(filters: list[SearchFilter], chosen: Mapping[str, str]) -> list[SearchFilter]:
    """Mark the chosen values, and leave out the filters that have no options.

    A value that an address asks for is always an option, so that a reader sees it and can undo it.
    """
    shown = []
    for each in filters:
        value = chosen.get(each.name, "")
        options = each.options
        if value and all(option.value != value for option in options):
            options = [*options, FilterOption(value=value, text=value)]
        if options:
            shown.append(each._replace(options=options, chosen=value))
    return shown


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


def _word_positions(text: str) -> Iterator[range]:
    """Yield the positions of each run of letters, digits and their accents."""
    start = 0
    for is_word, characters in groupby(text, key=lambda character: category(character)[0] in "LMN"):
        end = start + len(list(characters))
        if is_word:
            yield range(start, end)
        start = end


def _spellings(text: str) -> tuple[str, ...]:
    """Return a text folded and written as one word: with "ü" as "u", and as "ue"."""
    forms = (text, text.lower().translate(_SPELLING_OUT))
    return tuple(search_key(form).replace(" ", "") for form in forms)
