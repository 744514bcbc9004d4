"""The hierarchy as lines to print."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.report import Report
from xrefgen.store.read import hierarchy
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Presenter, anchor

DEEPEST_INDENT = 12  # deeper levels are given as a number, or a deep tree would be all margin


class NodeView(NamedTuple):
    heading: str
    level: int
    indent: int
    established: bool
    has_narrower: bool  # directly under it
    remark: str  # why its narrower terms are not under it
    anchor: str  # at the first place where it stands
    link: str  # to that place, from a later one
    letter: str
    top: str  # the top term that it stands under


def nodes(store: Store, wording: Wording, report: Report) -> Iterator[NodeView]:
    presenter = Presenter(wording)
    seen, top = set[str](), ""
    for key, level, first, has_narrower, cut in hierarchy.walk(store, report):
        letter = "" if level or store.letter(key) in seen else store.letter(key)
        seen.add(letter)
        top = top if level else presenter.text(key)
        yield NodeView(
            presenter.text(key),
            level,
            min(level, DEEPEST_INDENT),
            keys.is_established(key),
            has_narrower,
            wording(f"text.{cut}") if cut else "",
            anchor(key) if first else "",
            "" if first else "#" + anchor(key),
            letter,
            top,
        )


def letters(store: Store) -> list[str]:
    return list(dict.fromkeys(store.letter(key) for key in hierarchy.top_terms(store)))
