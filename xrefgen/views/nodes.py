"""The hierarchy as lines to print."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store import hierarchy
from xrefgen.store.queries import SECTION_ROWS, Index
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


def nodes(index: Index, wording: Wording) -> Iterator[list[NodeView]]:
    lines = _lines(index, Presenter(index, wording))
    while section := list(islice(lines, SECTION_ROWS)):
        yield section


def _lines(index: Index, presenter: Presenter) -> Iterator[NodeView]:
    seen: set[str] = set()
    for key, level, first, has_narrower, cut in hierarchy.walk(index):
        letter = "" if level or index.letter(key) in seen else index.letter(key)
        seen.add(letter)
        yield NodeView(
            presenter.text(key),
            level,
            min(level, DEEPEST_INDENT),
            keys.is_established(key),
            has_narrower,
            presenter.wording(f"text.{cut}") if cut else "",
            anchor(key) if first else "",
            "" if first else "#" + anchor(key),
            letter,
        )


def letters(index: Index) -> list[str]:
    return list(dict.fromkeys(index.letter(key) for key in hierarchy.top_terms(index)))
