"""The lines of the hierarchy and of the systematic display: one tree, in two orders."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.report import Report
from xrefgen.settings import TREE_LAYOUTS, Settings
from xrefgen.store.index_types import RecordSummary
from xrefgen.store.read import hierarchy
from xrefgen.store.read.hierarchy import Node
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.views.entries import Presenter, anchor, disambiguation_text, with_language_mark

MAX_INDENT = 12  # deeper levels are given as a number, or a deep tree would be all margin


class NodeView(NamedTuple):
    """One line of a tree. A term with several broader terms has a line under each."""

    heading: str
    level: int
    indent: int
    established: bool
    has_narrower: bool  # directly under it
    remark: str  # why its narrower terms are not under it
    anchor: str  # at the first place where it stands
    link: str  # to its entry in a book, or else to that place from a later one
    letter: str  # set on the first top term under a letter
    top: str  # the top term that it stands under
    notation: str  # in the systematic display
    node_label: bool
    lang: str  # if it is untranslated


def tree_anchor(layout: str, key: Key, settings: Settings) -> str:
    """Return the name of a term's first line in a tree. In a book, each part has its own names."""
    return anchor(key, part=TREE_LAYOUTS.index(layout) + 1 if len(settings.layout) > 1 else 0)


def nodes_with_records(
    store: Store, layout: str, report: Report
) -> Iterator[tuple[Node, RecordSummary | None]]:
    nodes = hierarchy.walk(store, layout == "systematic", report)
    while batch := list(islice(nodes, SECTION_ROWS)):
        records = store.first_records((node.key for node in batch), with_details=True)
        yield from ((node, records.get(node.key)) for node in batch)


def node_views(store: Store, layout: str, wording: Wording, report: Report) -> Iterator[NodeView]:
    presenter = Presenter(wording)
    has_entries = "thesaurus" in wording.settings.layout
    letters_begun: set[str] = set()
    top_term = ""
    path: list[str] = []
    for node, record in nodes_with_records(store, layout, report):
        key = node.key
        del path[node.level :]
        language = keys.untranslated_language(key)
        heading = presenter.label(key)
        # Its place here may already say what tells it apart.
        steps = disambiguation_text(key, wording).split(keys.PATH_SEPARATOR)
        if path[-len(steps) :] == steps:
            heading = with_language_mark(presenter.text(key), language)
        path.append(keys.plain_text_of(key))
        new_letter = ""
        if node.level == 0:
            top_term = heading
            if layout == "hierarchy" and store.letter(key) not in letters_begun:
                new_letter = store.letter(key)
                letters_begun.add(new_letter)
        first_place = tree_anchor(layout, key, wording.settings)
        link = "" if node.is_first else "#" + first_place
        if has_entries and record and not node.cut_reason:
            link = "#" + anchor(key)
        yield NodeView(
            heading=heading,
            level=node.level,
            indent=min(node.level, MAX_INDENT),
            established=keys.is_established(key),
            has_narrower=node.has_narrower,
            remark=wording(f"text.{node.cut_reason}") if node.cut_reason else "",
            anchor=first_place if node.is_first else "",
            link=link,
            letter=new_letter,
            top=top_term,
            notation=record.notation if record and layout == "systematic" else "",
            node_label=keys.is_node_label(key),
            lang=language,
        )


def top_term_letters(store: Store) -> list[str]:
    return list(dict.fromkeys(store.letter(key) for key in hierarchy.top_terms(store)))
