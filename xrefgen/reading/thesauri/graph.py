"""An RDF graph as the mappings see it: nodes, each with the values of its properties."""

from functools import lru_cache
from typing import Protocol

from msgspec import Struct

TYPE = "rdf:type"
INVERSE = "^"  # before a property's name, as in SPARQL: the values say that of this node
MATCHED_BY = INVERSE + "match"  # the inverse of every match
POSITION = "position"  # of a term in a table or a text, such as "row 12"
BLANK_PREFIX = "_:"  # of the id of a node that has no URI

# The prefixes include those of the Library of Congress's JSON-LD, whose context is never fetched.
NAMESPACE_BY_PREFIX = {
    "bflc": "http://id.loc.gov/ontologies/bflc/",
    "cs": "http://purl.org/vocab/changeset/schema#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "gvp": "http://vocab.getty.edu/ontology#",
    "identifiers": "http://id.loc.gov/vocabulary/identifiers/",
    "iso": "http://purl.org/iso25964/skos-thes#",
    "lcc": "http://id.loc.gov/ontologies/lcc#",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "rdfs1": "http://www.w3.org/1999/02/22-rdf-schema#",  # LC's older files have it for rdfs
    "ri": "http://id.loc.gov/ontologies/RecordInfo#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}

MATCHES = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")  # in SKOS
# ISO 25964's kinds of hierarchy, as its properties end, each with the letter that ends its tags.
HIERARCHY_KINDS = {"Generic": "G", "Partitive": "P", "Instantial": "I"}
COLLECTION_CLASSES = frozenset({"skos:Collection", "skos:OrderedCollection", "iso:ThesaurusArray"})


class Literal(Struct, frozen=True, array_like=True, order=True, gc=False):
    """A text value. It is saved as an array, to distinguish it from the id of a node."""

    text: str
    language: str = ""  # its tag, in lower case


# By prefixed name or URI. A value that is no literal is a node's id or, for `TYPE`, a class's name.
Properties = dict[str, list[Literal | str]]


class Node(Struct, frozen=True, kw_only=True):
    id: str  # its URI, or else `BLANK_PREFIX` and a label
    properties: Properties
    file: int = 0  # among a graph's files, the one that gave it

    def literals(self, name: str) -> list[Literal]:
        values = self.properties.get(name)  # most that are asked for are absent
        return [value for value in values if isinstance(value, Literal)] if values else []

    def text(self, name: str) -> str:
        return next((literal.text for literal in self.literals(name)), "")

    def links(self, name: str) -> list[str]:
        values = self.properties.get(name)
        return [value for value in values if isinstance(value, str)] if values else []

    @property
    def types(self) -> list[str]:
        """Its classes: by prefixed name, or by URI if their namespace is not read."""
        return self.links(TYPE)


class Graph(Protocol):
    def node(self, id: str) -> Node:
        """Return a node. One of which nothing is said has no properties."""


@lru_cache(maxsize=10_000)
def prefixed_name(iri: str) -> str | None:
    """Return the prefixed name of a property or a class, or None if its namespace is not read."""
    for prefix, namespace in NAMESPACE_BY_PREFIX.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return None


def linked_nodes(graph: Graph, node: Node, name: str) -> list[Node]:
    """Return the nodes that a property leads to. An RDF list gives its members, in order."""
    nodes = []
    for id in node.links(name):
        linked = graph.node(id)
        if "rdf:first" in linked.properties:
            nodes += _members(graph, linked)
        elif not id.endswith("rdf-syntax-ns#nil"):
            nodes.append(linked)
    return nodes


def _members(graph: Graph, cell: Node) -> list[Node]:
    members: list[Node] = []
    seen = set()  # a damaged list may run in a circle
    while cell.id not in seen:
        seen.add(cell.id)
        members += map(graph.node, cell.links("rdf:first"))
        for rest in cell.links("rdf:rest")[:1]:
            cell = graph.node(rest)
    return members
