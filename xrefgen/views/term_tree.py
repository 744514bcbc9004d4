"""A term's place in the hierarchy: the paths down to it, and two levels below it."""

from collections.abc import Mapping
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.tracing.models import HEADING
from xrefgen.views.entries import Presenter
from xrefgen.views.references import Span

# These bound the size of a page. A link leads to whatever they leave out.
MAX_NARROWER = 500  # terms directly below the page's own
MAX_PER_BRANCH = 25  # terms below each of those
_MAX_SECOND_LEVEL = 400  # and below all of them together


class TreeNode(NamedTuple):
    heading: Span
    children: list["TreeNode"]
    open: bool = False  # it is the page's own term, above it, or a node label
    current: bool = False  # it is the page's own term
    broader: bool = False  # it is one of several terms directly above the page's own
    node_label: bool = False


class TreeView(NamedTuple):
    name: str  # hierarchy, broader or narrower
    label: str
    nodes: list[TreeNode]


class Branch(NamedTuple):
    """A narrower term, and those of its own narrower terms that there is room for."""

    key: Key
    narrower: list[Key]
    has_more: bool


def choose_branches(
    own_key: Key, narrower: list[Key], narrower_by_key: Mapping[Key, list[Key]]
) -> list[Branch]:
    """Return a branch for each of a term's narrower terms. A cycle ends short of the term."""
    branches = []
    room = _MAX_SECOND_LEVEL
    for key in narrower:
        below = [term for term in narrower_by_key.get(key, ()) if term not in (own_key, key)]
        listed = below[: min(room, MAX_PER_BRANCH)]
        room -= len(listed)
        branches.append(Branch(key=key, narrower=listed, has_more=len(listed) < len(below)))
    return branches


def more_link(link: str, presenter: Presenter) -> Span:
    return Span(role=HEADING, text=presenter.wording("site.more") + " …", link=link)


def branch_nodes(branches: list[Branch], presenter: Presenter) -> list[TreeNode]:
    nodes = []
    for branch in branches:
        children = [
            TreeNode(presenter.heading(key), children=[], node_label=keys.is_node_label(key))
            for key in branch.narrower
        ]
        if branch.has_more:
            children.append(TreeNode(more_link(presenter.link(branch.key), presenter), children=[]))
        is_label = keys.is_node_label(branch.key)
        heading = presenter.heading(branch.key)
        nodes.append(TreeNode(heading, children, open=is_label, node_label=is_label))
    return nodes


def term_trees(
    heading: str, trails: list[list[Span]], below: list[TreeNode], wording: Wording
) -> list[TreeView]:
    """Return the trees that show a term's place, or none if it is in no hierarchy.

    One tree runs from the top, through the term, and on down. With several broader terms that
    would repeat the term, so there is one tree for what is above it and another for what is below.
    """
    if len(trails) > 1:
        nodes_by_name = {"broader": _merged_trails(trails), "narrower": below}
    elif trails or below:
        own_span = Span(role=HEADING, text=heading)
        node = TreeNode(heading=own_span, children=below, open=True, current=True)
        for step in reversed(trails[0] if trails else []):
            node = TreeNode(heading=step, children=[node], open=True)
        nodes_by_name = {"hierarchy": [node]}
    else:
        return []
    return [
        TreeView(name=name, label=_label(name, wording), nodes=nodes)
        for name, nodes in nodes_by_name.items()
        if nodes
    ]


def _label(name: str, wording: Wording) -> str:
    has_symbol = name != "hierarchy" and wording.settings.uses_symbols
    return wording(f"symbols.{name}" if has_symbol else f"captions.{name}")


def _merged_trails(trails: list[list[Span]]) -> list[TreeNode]:
    """Return the top nodes of a tree in which trails share the terms that they begin with."""
    broader_terms = {trail[-1] for trail in trails}
    top: list[TreeNode] = []
    for trail in trails:
        level = top
        for step in trail:
            node = next((node for node in level if node.heading == step), None)
            if node is None:
                node = TreeNode(heading=step, children=[], open=True, broader=step in broader_terms)
                level.append(node)
            level = node.children
    return top
