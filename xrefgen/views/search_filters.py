"""The controls that narrow a page of results to one kind of heading or one vocabulary."""

from collections.abc import Mapping
from typing import NamedTuple

from xrefgen.filing.browse_pages import KIND_LISTS
from xrefgen.language.wording import Wording
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.codes import vocabulary_name


class FilterOption(NamedTuple):
    """One kind or vocabulary that a reader may choose."""

    value: str
    text: str


class SearchFilter(NamedTuple):
    """A list of options, one of which narrows a search."""

    name: str  # of its parameter in the page's address
    label: str
    options: list[FilterOption]
    chosen: str = ""  # an option's value, or "" for all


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
