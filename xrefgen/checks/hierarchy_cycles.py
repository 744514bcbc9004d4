"""The checks for terms that are broader than themselves, or related to their broader term."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import structs

from xrefgen.checks.messages import ERROR, WARNING, fault_in, quoted
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import CheckQueries

CODES = ("hierarchy-cycle", "related-and-hierarchical")

_MAX_TERMS_NAMED = 6  # of a cycle, in its message

# For each term, pairs of a broader term and the link to it. The store numbers terms and links.
_BroaderTerms = dict[int, list[tuple[int, int]]]


class _Cycle(NamedTuple):
    last_link: int  # in the order of the input
    first_terms: list[int]
    length: int


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    for tracing in store.related_in_hierarchy():
        message = (
            f"{tracing.tag} {quoted(tracing.key)} is a related term, and also a broader or narrower"
            " one. Only the hierarchy is displayed. Remove one of the two."
        )
        fault = fault_in(tracing, "related-and-hierarchical", WARNING, message)
        many = "terms are related to a broader or narrower term of theirs. Remove one of each two."
        yield structs.replace(fault, many=many)
    broader_terms: _BroaderTerms = defaultdict(list)
    for link in store.hierarchy_links():
        broader_terms[link.narrower].append((link.broader, link.number))
    for cycle in _find_cycles(broader_terms):
        tracing = store.tracing_of_link(cycle.last_link)
        names = [quoted(store.term(term)) for term in cycle.first_terms]
        if cycle.length > _MAX_TERMS_NAMED:
            names.append("…")
        path = " is under ".join([*names, names[0]])
        message = f"The hierarchy runs in a circle: {path}. Remove or recode one of these tracings."
        yield fault_in(tracing, "hierarchy-cycle", ERROR, message)


def _find_cycles(broader_terms: _BroaderTerms) -> Iterator[_Cycle]:
    """Search depth first, without recursion, for links that lead back into the current path."""
    finished: set[int] = set()
    for start in broader_terms:
        if start in finished:
            continue
        path = [start]
        links = [0]  # that led to each term of the path
        position_in_path = {start: 0}
        untried_links = [iter(broader_terms[start])]  # for each term of the path
        while path:
            next_link = next(untried_links[-1], None)
            if next_link is None:
                term = path.pop()
                links.pop()
                untried_links.pop()
                del position_in_path[term]
                finished.add(term)
                continue
            broader_term, link = next_link
            if broader_term in position_in_path:
                position = position_in_path[broader_term]
                yield _Cycle(
                    last_link=max([link, *links[position + 1 :]]),
                    first_terms=path[position : position + _MAX_TERMS_NAMED],
                    length=len(path) - position,
                )
            elif broader_term not in finished:
                position_in_path[broader_term] = len(path)
                path.append(broader_term)
                links.append(link)
                untried_links.append(iter(broader_terms.get(broader_term, ())))
