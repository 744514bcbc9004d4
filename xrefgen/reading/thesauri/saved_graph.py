"""Gather triples that come in any order into nodes, on disk, so that memory does not grow."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby

import pyoxigraph
from msgspec import msgpack

from xrefgen.reading import limits
from xrefgen.reading.thesauri.graph import (
    BLANK_PREFIX,
    MATCHED_BY,
    MATCHES,
    TYPE,
    Literal,
    Node,
    Properties,
    prefixed_name,
)
from xrefgen.reading.thesauri.rdf_syntaxes import Table
from xrefgen.reading.thesauri.size_checks import SubjectSizes

# A link may be stated from either end. These are saved at the other end, which is where it is read.
_INVERSE_PROPERTY = {
    "dcterms:replaces": "dcterms:isReplacedBy",
    "skos:hasTopConcept": "skos:topConceptOf",
    "skos:narrower": "skos:broader",
    "skos:related": "skos:related",
    **{f"skos:{match}": MATCHED_BY for match in MATCHES},
}
_PREFERRED_LABELS = ("skos:prefLabel", "skosxl:literalForm")
_SCHEME_PROPERTIES = ("skos:inScheme", "skos:topConceptOf")
_NODES_REMEMBERED = 5000  # broad terms are asked for again and again

_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(Properties).decode


class SavedGraph:
    """All that a file says in the namespaces that are read."""

    def __init__(self, triples: Iterable[pyoxigraph.Quad], table: Table) -> None:
        self._table = table
        self.label_languages: Counter[str] = Counter()  # of the preferred labels
        self.scheme_sizes: Counter[str] = Counter()  # how many concepts name each scheme
        self._remembered_node = lru_cache(_NODES_REMEMBERED)(self._read_node)
        table.fill(self._rows(triples))

    def node(self, id: str) -> Node:
        """Return a node. One of which nothing is said has no properties."""
        return self._remembered_node(id)

    def __iter__(self) -> Iterator[Node]:
        """Iterate over every node, in the order of their ids."""
        for id, rows in groupby(self._table, lambda row: row[0]):
            yield _node(id, [saved for _, saved in rows])

    def _read_node(self, id: str) -> Node:
        return _node(id, self._table.values(id))

    def _rows(self, triples: Iterable[pyoxigraph.Quad]) -> Iterator[tuple[str, bytes]]:
        """Yield a row for each run of triples about one node, and one for each inverse link."""
        sizes = SubjectSizes()
        for subject, run in groupby(triples, lambda triple: triple.subject):
            id = _id_of(subject)
            properties: Properties = defaultdict(list)
            statements = size = 0
            for triple in run:
                if name := prefixed_name(triple.predicate.value):
                    value = _value_of(triple.object, name)
                    properties[name].append(value)
                    size += len(value if isinstance(value, str) else value.text)
                statements += 1
                if statements > limits.RDF_SUBJECT_STATEMENTS or size > limits.RDF_SUBJECT_BYTES:
                    break  # to be refused
            sizes.add(id, statements, size)
            for name in _INVERSE_PROPERTY.keys() & properties.keys():
                inverse = {_INVERSE_PROPERTY[name]: [id]}
                for other in properties[name]:
                    if isinstance(other, str):
                        yield other, _encode(inverse)
            self._count(id, properties)
            yield id, _encode(properties)

    def _count(self, id: str, properties: Properties) -> None:
        for name in _PREFERRED_LABELS:
            for label in properties.get(name, ()):
                if isinstance(label, Literal):
                    self.label_languages[label.language] += 1
        for name in _SCHEME_PROPERTIES:
            for scheme in properties.get(name, ()):
                if isinstance(scheme, str):
                    self.scheme_sizes[scheme] += 1
        top_concepts = properties.pop("skos:hasTopConcept", ())  # each now names its scheme
        if top_concepts or "skos:ConceptScheme" in properties.get(TYPE, ()):
            self.scheme_sizes[id] += len(top_concepts)
        properties.pop("skos:narrower", None)  # each now names its broader term


def _id_of(term: object) -> str:
    if isinstance(term, pyoxigraph.NamedNode):
        return term.value
    return BLANK_PREFIX + (term.value if isinstance(term, pyoxigraph.BlankNode) else str(term))


def _value_of(term: object, name: str) -> Literal | str:
    if isinstance(term, pyoxigraph.Literal):
        return Literal(text=term.value, language=(term.language or "").lower())
    id = _id_of(term)
    return prefixed_name(id) or id if name == TYPE else id


def _node(id: str, rows: list[bytes]) -> Node:
    properties: Properties = _decode(rows[0]) if rows else {}
    for row in rows[1:]:
        for name, values in _decode(row).items():
            properties.setdefault(name, []).extend(values)
    for name, values in properties.items():
        if len(values) > 1:  # a triple may be stated twice
            properties[name] = list(dict.fromkeys(values))
    return Node(id=id, properties=properties)
