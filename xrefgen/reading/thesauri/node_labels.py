"""Find which collections stand in the hierarchy as node labels, and under what."""

from collections import defaultdict
from collections.abc import Iterator

from xrefgen.reading.thesauri.concept import BROADER, NARROWER
from xrefgen.reading.thesauri.graph import INVERSE, Graph, Node, linked_nodes


def broader_ids(node: Node) -> list[str]:
    return [*node.links("skos:broader"), *node.links(INVERSE + "skos:narrower")]


class NodeLabels:
    """The collections that are under a concept, or are ISO arrays. They are few."""

    def __init__(self, graph: Graph, collections: set[str]) -> None:
        self._graph = graph
        nodes = [graph.node(id) for id in sorted(collections)]
        self.members = {node.id: self._members_of(node) for node in nodes}
        self.parents: dict[str, list[str]] = {}  # by node label: concepts, or other node labels
        for node in nodes:
            parents = broader_ids(node) or self._shared_broader(self.members[node.id])
            if parents or "iso:ThesaurusArray" in node.types:
                self.parents[node.id] = sorted(set(parents))
        unvisited = list(self.parents)
        while unvisited:
            outer = unvisited.pop()
            for inner in collections.intersection(self.members[outer]):
                if inner not in self.parents:
                    unvisited.append(inner)
                self.parents[inner] = [outer]

        # By member: its node labels, each with its position there, or 0 if that has no order.
        self.positions: dict[str, dict[str, int]] = defaultdict(dict)
        self._under: dict[str, list[str]] = defaultdict(list)  # by concept
        for id, parents in self.parents.items():
            is_ordered = "skos:memberList" in graph.node(id).properties
            for position, member in enumerate(self.members[id], 1):
                self.positions[member][id] = position if is_ordered else 0
            for parent in parents:
                if parent not in collections:
                    self._under[parent].append(id)

    def links_of(self, node: Node) -> Iterator[tuple[str, str, str]]:
        """Yield the relation and target of each link that a node label gives, with that label."""
        id = node.id
        for label in self.parents.keys() & {*broader_ids(node), *self.positions.get(id, ())}:
            yield BROADER, label, label
            if id not in self.members:
                yield from ((BROADER, concept, label) for concept in self._concepts_above(label))
        yield from ((NARROWER, label, label) for label in self._under.get(id, ()))
        if id in self.parents:
            yield from ((BROADER, parent, id) for parent in self.parents[id])
            yield from ((NARROWER, member, id) for member in self.members[id])

    def _concepts_above(self, id: str) -> list[str]:
        """List the concepts of which a node label's members are narrower terms."""
        above = [id]
        for each in above:
            above += [parent for parent in self.parents.get(each, ()) if parent not in above]
        return [each for each in above if each not in self.members]

    def _members_of(self, node: Node) -> list[str]:
        listed = [member.id for member in linked_nodes(self._graph, node, "skos:memberList")]
        return list(dict.fromkeys([*listed, *sorted(node.links("skos:member"))]))

    def _shared_broader(self, members: list[str]) -> list[str]:
        """SKOS itself cannot put a collection under a concept, so its members have to show it."""
        if len(members) < 2:
            return []
        return list(set.intersection(*(set(broader_ids(self._graph.node(id))) for id in members)))
