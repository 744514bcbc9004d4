"""The hierarchy of broader and narrower terms, as lines to print."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.report import Report
from xrefgen.store.read import hierarchy
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Presenter, anchor

MAX_INDENT = 12  # deeper levels are given as a number, or a deep tree would be all margin


class NodeView(NamedTuple):
    """One line of the hierarchy. A term with several broader terms has a line under each."""

    heading: str
    level: int
    indent: int
    established: bool
    has_narrower: bool  # directly under it
    remark: str  # why its narrower terms are not under it
    anchor: str  # at the first place where it stands
    link: str  # to that place, from a later one
    letter: str  # set on the first top term under a letter
    top: str  # the top term that it stands under


def node_views(store: Store, wording: Wording, report: Report) -> Iterator[NodeView]:
    """Yield every line of the hierarchy in order, and warn of its cycles in `report`."""
    presenter = Presenter(wording)
    letters_begun: set[str] = set()
    top_term = ""
    for node in hierarchy.walk(store, report):
        heading = presenter.label(node.key)
        new_letter = ""
        if node.level == 0:
            top_term = heading
            if store.letter(node.key) not in letters_begun:
                new_letter = store.letter(node.key)
                letters_begun.add(new_letter)
        yield NodeView(
            heading=heading,
            level=node.level,
            indent=min(node.level, MAX_INDENT),
            established=keys.is_established(node.key),
            has_narrower=node.has_narrower,
            remark=wording(f"text.{node.cut_reason}") if node.cut_reason else "",
            anchor=anchor(node.key) if node.is_first else "",
            link="" if node.is_first else "#" + anchor(node.key),
            letter=new_letter,
            top=top_term,
        )


def top_term_letters(store: Store) -> list[str]:
    """Return the letters under which the top terms file, in order."""
    return list(dict.fromkeys(store.letter(key) for key in hierarchy.top_terms(store)))
