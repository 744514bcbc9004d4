"""Read the concepts and node labels of a graph in SKOS or SKOS-XL."""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from hashlib import sha256

import lxml.html

from xrefgen.reading.thesauri.concept import (
    BROADER,
    NOTE_FIELDS,
    RELATED,
    Concept,
    Link,
    Match,
    as_node_label,
    namespace_of,
)
from xrefgen.reading.thesauri.graph import (
    BLANK_PREFIX,
    HIERARCHY_KINDS,
    INVERSE,
    MATCHED_BY,
    MATCHES,
    POSITION,
    TYPE,
    Literal,
    Node,
)
from xrefgen.reading.thesauri.languages import is_in_language
from xrefgen.reading.thesauri.node_labels import NodeLabels, broader_ids
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.reading.thesauri.saved_graph import SavedGraph

_LABELS = ("prefLabel", "altLabel", "hiddenLabel")
_OF_CONCEPTS_ALONE = (
    "skos:broader",
    "skos:related",
    "skos:inScheme",
    "skos:topConceptOf",
    INVERSE + "skos:narrower",
    INVERSE + "skos:related",
    INVERSE + "skos:hasTopConcept",
)
_PROPERTIES_READ = {
    POSITION,
    TYPE,
    "dcterms:isReplacedBy",
    "dcterms:replaces",
    "owl:deprecated",
    "skos:broaderTransitive",
    "skos:narrowerTransitive",
    "skos:member",
    "skos:memberList",
    "skos:narrower",
    "skos:notation",
    *_OF_CONCEPTS_ALONE,
    *(f"iso:{way}{kind}" for way in ("broader", "narrower") for kind in HIERARCHY_KINDS),
    *(f"skos:{name}" for name in (*_LABELS, *NOTE_FIELDS, *MATCHES)),
    *(f"skosxl:{name}" for name in _LABELS),
}
_READ_AT_THE_OTHER_END = {f"skos:{name}" for name in ("narrower", "related", *MATCHES)}
_INVERSE_MATCH = {"broadMatch": "narrowMatch", "narrowMatch": "broadMatch"}
_OF_A_STUB = {TYPE, MATCHED_BY, "skos:prefLabel", "rdfs:label"}
# What a scheme says of itself.
_TITLES = ("dcterms:title", "dc:title", "skos:prefLabel", "rdfs:label", "skosxl:prefLabel")
_DESCRIPTIONS = ("dcterms:description", "dc:description", "skos:definition", "rdfs:comment")
_PUBLISHERS = ("dcterms:publisher", "dc:publisher")
_VERSIONS = ("owl:versionInfo", "http://purl.org/pav/version", "dcterms:hasVersion")
_LICENCES = (
    "dcterms:license",
    "http://creativecommons.org/ns#license",
    "dcterms:rights",
    "dc:rights",
)
_NAMES = ("http://xmlns.com/foaf/0.1/name", "skosxl:literalForm", *_TITLES)
_TEXT_OF_A_NOTE = ("rdf:value", "skosxl:literalForm", "rdfs:comment")  # where it is a resource
_MARKUP = re.compile(r"(?i)</[a-z][a-z0-9]*>|<(?:br|p) ?/?>")
_ENTITY = re.compile(r"&#?\w+;")
_BLOCK_ELEMENTS = ("p", "br", "div", "li", "dt", "dd", "td", "th", "h1", "h2", "h3", "h4")


class SkosConcepts:
    def __init__(self, graph: SavedGraph, languages: list[str], edition: str) -> None:
        """Take the labels' language tags in order of preference, and the edition's if known."""
        self._graph = graph
        self._edition = edition
        self._language_ranks = {tag: rank for rank, tag in enumerate(languages)}
        self._classes = graph.kinds_of("skos:Concept") | graph.kinds_of("gvp:Concept")
        self._properties_read = _PROPERTIES_READ | graph.subproperties().keys()
        self._node_labels = NodeLabels(graph, graph.collections)
        self._scheme_sizes: Counter[str] = Counter()
        for file in graph.files:
            self._scheme_sizes.update(file.scheme_sizes)
        self._title_of = cache(self._read_scheme)
        self._summary_of = lru_cache(maxsize=50_000)(self._read_summary)
        self._main_scheme = cache(self._find_main_scheme)
        self.unread: Counter[str] = Counter()  # statements, by property
        self.schemes: dict[str, Scheme] = {}  # of the concepts read so far, by title

    def is_concept(self, node: Node) -> bool:
        """Say whether a node is meant as a concept or a node label, even if it lacks a label."""
        if node.id in self._graph.collections:
            return node.id in self._node_labels.parents and bool(self._preferred(node))
        if not self._classes.isdisjoint(node.types):
            return not self._is_only_a_match(node)
        return (
            ("skos:prefLabel" in node.properties or "skosxl:prefLabel" in node.properties)
            and "skos:ConceptScheme" not in node.types
            and any(name in node.properties for name in _OF_CONCEPTS_ALONE)
        )

    def read(self, node: Node) -> Concept:
        preferred = self._preferred(node)
        for name in node.properties.keys() - self._properties_read:
            is_heading = name == "rdfs:label" and set(node.literals(name)) <= set(preferred)
            if not (name.startswith(INVERSE) or is_heading):
                self.unread[name] += len(node.properties[name])
        replacements = node.links("dcterms:isReplacedBy") + node.links(INVERSE + "dcterms:replaces")
        unit, _, position = node.text(POSITION).partition(" ")
        is_translated = not (preferred and self._edition) or is_in_language(
            preferred[0].language, self._edition
        )
        return Concept(
            id=self._id_of(node.id),
            scheme=self._title_of(self._scheme_of(node)),
            preferred=preferred,
            wanted_language="" if is_translated else self._edition,
            alternative=self._labels(node, "altLabel"),
            hidden=self._labels(node, "hiddenLabel"),
            notations=sorted(notation.text for notation in node.literals("skos:notation")),
            notes=list(self._notes(node)),
            links=self.links(node),
            matches=list(self._matches(node)),
            is_node_label=node.id in self._graph.collections,
            is_deprecated=_is_deprecated(node),
            unit=unit,
            position=int(position or 0),
            replaced_by=[self._link(RELATED, id, set(), node) for id in sorted(set(replacements))],
        )

    def count_unread(self, node: Node) -> None:
        """Count what SKOS says of a node that is no concept, unless a concept has read it."""
        if node.id in self._scheme_sizes or node.id in self._node_labels.parents:
            return
        if MATCHED_BY in node.properties and node.properties.keys() <= _OF_A_STUB:
            return
        for name in node.properties.keys() - _READ_AT_THE_OTHER_END:
            if name.startswith("skos:"):
                self.unread[name] += len(node.properties[name])
        for broader in node.links(INVERSE + "skos:narrower"):
            self.unread["skos:narrower"] += namespace_of(broader) == namespace_of(node.id)

    def links(self, node: Node) -> list[Link]:
        """List a node's links, whichever end states them.

        References lead from a node label and never to it, so its own tracings are hidden.
        """
        id = node.id
        labels = self._node_labels
        stated_by: dict[tuple[str, str], set[str]] = defaultdict(set)
        for relation, name, inverse in (
            (BROADER, "skos:broader", "skos:narrower"),
            (RELATED, "skos:related", "skos:related"),
        ):
            for target in node.links(name):
                stated_by[relation, target].add(id)
            for target in node.links(INVERSE + inverse):
                stated_by[relation, target].add(target)
        for relation, target, label in labels.links_of(node) if labels.parents else ():
            stated_by[relation, target].add(label)
        if not any(relation == BROADER for relation, _ in stated_by):
            for target, stater in self._nearest_ancestors(node).items():
                stated_by[BROADER, target].add(stater)
        return [
            self._link(relation, target, staters, source=node)
            for (relation, target), staters in sorted(stated_by.items())
            if target not in labels.members or self.is_concept(self._graph.node(target))
        ]

    def _link(self, relation: str, target: str, stated_by: set[str], source: Node) -> Link:
        label, is_deprecated = self._summary_of(target)
        is_to_node_label = target in self._graph.collections
        is_from_node_label = source.id in self._graph.collections
        return Link(
            relation=relation,
            target=self._id_of(target),
            label=as_node_label(label) if is_to_node_label else label,
            stated_by=tuple(sorted(map(self._id_of, stated_by))),
            is_hidden=is_deprecated
            or (is_from_node_label and not (is_to_node_label and relation == BROADER)),
            kind=_kind_of_broader(source, target) if relation == BROADER else "",
            position=self._node_labels.positions.get(source.id, {}).get(target, 0),
        )

    def _read_summary(self, id: str) -> tuple[str, bool]:
        """Return a link's target's heading, and whether it is deprecated."""
        node = self._graph.node(id)
        labels = self._preferred(node)
        return labels[0].text if labels else "", _is_deprecated(node)

    def _nearest_ancestors(self, node: Node) -> dict[str, str]:
        """Return the transitive broader terms that are above no other, each with who states it."""
        ancestors = _ancestors(node)
        for other in map(self._graph.node, list(ancestors)):
            for id in {*_ancestors(other), *broader_ids(other)} - {other.id}:
                ancestors.pop(id, None)
        ancestors.pop(node.id, None)
        return ancestors

    def _id_of(self, id: str) -> str:
        """Return a node's URI. A blank one is named alike in every run, by its label and place."""
        if not id.startswith(BLANK_PREFIX):
            return id
        node = self._graph.node(id)
        above = map(self._graph.node, self._node_labels.parents.get(node.id) or broader_ids(node))
        places = sorted(
            str(self._preferred(each)) if each.id.startswith(BLANK_PREFIX) else each.id
            for each in above
        )
        name = repr((self._preferred(node)[:1], node.text("skos:notation"), places))
        return BLANK_PREFIX + sha256(name.encode()).hexdigest()[:16]

    def _is_only_a_match(self, node: Node) -> bool:
        """Say whether a concept only labels a match, in another vocabulary or language."""
        if MATCHED_BY not in node.properties or not node.properties.keys() <= _OF_A_STUB:
            return False
        languages = {label.language for label in self._preferred(node)}
        return not any(
            namespace_of(id) == namespace_of(node.id)
            and any(label.language in languages for label in self._preferred(self._graph.node(id)))
            for id in node.links(MATCHED_BY)
        )

    def _preferred(self, node: Node) -> list[Literal]:
        return self._labels(node, "prefLabel") or self._in_order(node.literals("rdfs:label"))

    def _labels(self, node: Node, kind: str) -> list[Literal]:
        """Return a node's labels of one kind, in the most wanted language first."""
        labels = node.literals(f"skos:{kind}")
        for id in node.links(f"skosxl:{kind}"):
            labels += self._graph.node(id).literals("skosxl:literalForm")
        return self._in_order(labels)

    def _in_order(self, labels: list[Literal]) -> list[Literal]:
        labels = [label for label in labels if label.text.strip()]
        if len(labels) < 2:
            return labels
        last = len(self._language_ranks)
        return sorted(
            set(labels), key=lambda label: (self._language_ranks.get(label.language, last), label)
        )

    def _notes(self, node: Node) -> Iterator[tuple[str, Literal]]:
        for kind in NOTE_FIELDS:
            name = f"skos:{kind}"
            if name not in node.properties:
                continue
            notes = node.literals(name)
            for resource in map(self._graph.node, node.links(name)):
                texts = next(filter(None, map(resource.literals, _TEXT_OF_A_NOTE)), [])
                notes += texts
                self.unread[name] += not texts
            for note in self._in_order(notes):
                yield kind, Literal(_without_markup(note.text), note.language)

    def _matches(self, node: Node) -> Iterator[Match]:
        """Yield its own matches, and those that another vocabulary's concepts state of it."""
        matches = {(degree, id) for degree in MATCHES for id in node.links(f"skos:{degree}")}
        for other in map(self._graph.node, node.links("skos:narrower")):
            if not self._preferred(other):
                matches.add(("narrowMatch", other.id))
        for other in map(self._graph.node, node.links(MATCHED_BY)):
            for degree in [] if self.is_concept(other) else MATCHES:
                if node.id in other.links(f"skos:{degree}"):
                    matches.add((_INVERSE_MATCH.get(degree, degree), other.id))
        for degree, id in sorted(matches):
            label = next(iter(self._preferred(self._graph.node(id))), None)
            yield Match(
                degree=degree, target="" if id.startswith(BLANK_PREFIX) else id, label=label
            )

    def _scheme_of(self, node: Node) -> str:
        schemes = node.links("skos:inScheme")
        if not schemes:
            return self._main_scheme(node.file)
        return min(schemes, key=lambda id: (-self._scheme_sizes[id], id))

    def _find_main_scheme(self, file: int) -> str:
        """Return the scheme that most concepts are said to be in, or else the only one."""
        sizes = self._graph.files[file].scheme_sizes or self._scheme_sizes
        largest = min(sizes, key=lambda id: (-sizes[id], id), default="")
        return largest if sizes[largest] or len(sizes) == 1 else ""

    def _read_scheme(self, id: str) -> str:
        """Note a scheme's front matter, and return its title."""
        if not id:
            return ""
        node = self._graph.node(id)
        scheme = Scheme(
            title=self._text_of(node, _TITLES),
            description=_without_markup(self._text_of(node, _DESCRIPTIONS)),
            publisher=self._text_of(node, _PUBLISHERS),
            version=self._text_of(node, _VERSIONS),
            licence=self._text_of(node, _LICENCES)
            or next((uri for name in _LICENCES for uri in node.links(name) if "://" in uri), ""),
        )
        # Schemes that share a title are one vocabulary, which neither of them describes.
        is_alone = self.schemes.get(scheme.title, scheme) == scheme
        self.schemes[scheme.title] = scheme if is_alone else Scheme(title=scheme.title)
        return scheme.title

    def _text_of(self, node: Node, names: tuple[str, ...]) -> str:
        """Return the first property's text, in the best language. A resource gives its name."""
        for name in names:
            texts = node.literals(name)
            for resource in map(self._graph.node, node.links(name)):
                texts += next(filter(None, map(resource.literals, _NAMES)), [])
            for text in self._in_order(texts):
                return text.text
        return ""


def _kind_of_broader(node: Node, broader: str) -> str:
    for kind, letter in HIERARCHY_KINDS.items():
        if broader in node.links(f"iso:broader{kind}") + node.links(f"{INVERSE}iso:narrower{kind}"):
            return f"BT{letter}"
    return ""


def _is_deprecated(node: Node) -> bool:
    if "owl:deprecated" not in node.properties:
        return False
    return any(each.text.lower() in ("true", "1") for each in node.literals("owl:deprecated"))


def _ancestors(node: Node) -> dict[str, str]:
    stated_above = {id: id for id in node.links(INVERSE + "skos:narrowerTransitive")}
    return stated_above | dict.fromkeys(node.links("skos:broaderTransitive"), node.id)


def _without_markup(text: str) -> str:
    """Return a note's text. HTML is seldom declared to be so."""
    if not _MARKUP.search(text):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    root = lxml.html.document_fromstring(f"<html><body>{text}<p></p></body></html>")
    for element in list(root.iter("script", "style")):
        element.drop_tree()
    for element in root.iter(*_BLOCK_ELEMENTS):
        element.text = " " + (element.text or "")
        element.tail = " " + (element.tail or "")
    return " ".join(root.text_content().split())
