"""What a page of search results has: each result, where it leads, and the filters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import KIND_LISTS
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.store.index_types import Entry, RecordSummary
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import is_hidden, see_targets
from xrefgen.tracing.codes import vocabulary_name
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO
from xrefgen.views.entries import (
    description_of,
    disambiguation_text,
    in_display_order,
)
from xrefgen.views.references import Span

_MAX_TARGETS = 5  # the entry itself has the rest

# The roles of an access point: what it is to its entry. `site/finder.js` has the same numbers.
OWN_HEADING = 0  # the entry's heading
VARIANT = 1  # the heading of an entry that only sends the reader to others
OTHER_FORM = 2  # the heading in another script or language
NAMED_IN_A_NOTE = 3  # a heading that one of the entry's complex references names
HIDDEN = 4  # an official heading that the library's own terms hide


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
    total: str  # such as "52", or "200+"
    previous: str  # an address, or ""
    next: str
    near: Sequence[Result] = ()  # the near matches, which follow the results
    hidden: str = ""  # the total, if the filters hide every match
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
