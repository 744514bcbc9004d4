"""The triples of several files as one graph, gathered on disk so that memory does not grow."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from pathlib import PurePath

import pyoxigraph
from msgspec import msgpack

from xrefgen.reading import limits
from xrefgen.reading.record import TERM_ID_PREFIX
from xrefgen.reading.thesauri.concept import namespace_of
from xrefgen.reading.thesauri.graph import (
    BLANK_PREFIX,
    COLLECTION_CLASSES,
    HIERARCHY_KINDS,
    INVERSE,
    MATCHED_BY,
    MATCHES,
    TYPE,
    Literal,
    Node,
    Properties,
    prefixed_name,
)
from xrefgen.reading.thesauri.languages import base_language
from xrefgen.reading.thesauri.mads_tables import DEGREE_BY_MATCH
from xrefgen.reading.thesauri.options import Row, Table
from xrefgen.reading.thesauri.triples import SubjectSizes

_RELATION_BY_KIND = {
    f"iso:{direction}{kind}": f"skos:{direction}"
    for direction in ("broader", "narrower")
    for kind in HIERARCHY_KINDS
}
# Properties that are read as another is.
_SYNONYMS = {
    **{
        f"{prefix}:{direction}{kind}": f"skos:{direction}"
        for prefix in ("iso", "gvp")
        for direction in ("broader", "narrower")
        for kind in ("", "Preferred", "NonPreferred")
    },
    **{name.replace("iso:", "gvp:"): name for name in _RELATION_BY_KIND},
    "iso:superOrdinate": "skos:broader",
    "iso:subordinateArray": "skos:narrower",
    **{f"skos:{degree}Match": "skos:closeMatch" for degree in ("partial", "major", "minor")},
}
_RELATIONS = ("skos:broader", "skos:narrower", "skos:related")  # these may have subproperties

# A link may be stated from either end. These are saved at the other end too, under these names.
_INVERSE_PROPERTY = {
    "dcterms:replaces": INVERSE + "dcterms:replaces",
    "skos:narrower": INVERSE + "skos:narrower",
    "skos:narrowerTransitive": INVERSE + "skos:narrowerTransitive",
    **{f"iso:narrower{kind}": f"{INVERSE}iso:narrower{kind}" for kind in HIERARCHY_KINDS},
    "skos:related": INVERSE + "skos:related",
    "skos:hasTopConcept": INVERSE + "skos:hasTopConcept",
    "madsrdf:hasMADSSchemeMember": INVERSE + "madsrdf:hasMADSSchemeMember",
    "madsrdf:hasTopMemberOfMADSScheme": INVERSE + "madsrdf:hasMADSSchemeMember",
    **{f"skos:{match}": MATCHED_BY for match in MATCHES},
    **dict.fromkeys(DEGREE_BY_MATCH, MATCHED_BY),
}
# To be given one of these again, in the same language, makes a new version of a node.
_NAMES = ("skos:prefLabel", "skosxl:literalForm", "rdf:value", "dcterms:title")

_ABSOLUTE_IRI = re.compile(r"[A-Za-z][\w+.-]*:")
_NOT_RELATIVE = ("http://", "https://", BLANK_PREFIX, TERM_ID_PREFIX)
_NODES_REMEMBERED = 5000  # broad terms are asked for again and again

_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(Properties).decode


@dataclass(kw_only=True)
class ThesaurusFile:
    name: str
    number: int
    is_left_out: bool = False
    base: str | None = None  # what goes before its relative IRIs, once it has had one
    has_lc_records: bool = False
    label_languages: Counter[str] = field(default_factory=Counter)  # of the preferred labels
    scheme_sizes: Counter[str] = field(default_factory=Counter)  # how many name each in inScheme

    def leave_out(self) -> None:
        self.is_left_out = True
        self.label_languages.clear()
        self.scheme_sizes.clear()


def is_relative(id: str) -> bool:
    return not (id.startswith(_NOT_RELATIVE) or _ABSOLUTE_IRI.match(id))


class SavedGraph:
    """Call `add` for each file and then `finish`, before any node is read."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._bases: set[str] = set()
        self._declared: dict[str, set[str]] = defaultdict(set)  # a superclass or superproperty
        self.files: list[ThesaurusFile] = []
        self.collections: set[str] = set()
        self.node = lru_cache(_NODES_REMEMBERED)(self._read_node)
        self._version_start = lru_cache(_NODES_REMEMBERED)(self._read_version_start)

    def add(self, name: str, triples: Iterable[pyoxigraph.Quad]) -> ThesaurusFile:
        file = ThesaurusFile(name=name, number=len(self.files))
        self.files.append(file)
        self._table.add(self._rows(file, triples))
        return file

    def add_nodes(self, name: str, nodes: Iterable[Node]) -> ThesaurusFile:
        """Add a file that is not RDF. Its numbers belong to it, as relative IRIs do."""
        file = self.add(name, ())
        for node in nodes:
            properties: Properties = {
                property: [
                    self._in_file(value, file) if isinstance(value, str) else value
                    for value in values
                ]
                for property, values in node.properties.items()
            }
            id = self._in_file(node.id, file)
            self._take_notes(Node(id=id, properties=properties), file)
            self._table.add(_rows_of(id, file.number, properties))
        return file

    def finish(self) -> None:
        self._table.sort()
        if self.subproperties():
            self._table.add(self._rows_for_subproperties())
            self._table.sort()

    def kinds_of(self, name: str) -> set[str]:
        """Return a class or a property, with all that the files declare to be below it."""
        kinds = {name}
        while more := {sub for sub, above in self._declared.items() if above & kinds} - kinds:
            kinds |= more
        return kinds

    def subproperties(self) -> dict[str, str]:
        return {
            name: relation
            for relation in _RELATIONS
            for name in self.kinds_of(relation) - {relation}
        }

    def __iter__(self) -> Iterator[Node]:
        for id, rows in groupby(self._table, lambda row: row[0]):
            node = self._node(id, self._by_file(rows))
            if node.properties:
                yield node

    def node_by_file(self, id: str) -> dict[int, Node]:
        by_file = self._by_file(self._table.rows(id))
        return {file: Node(id=id, properties=by_file[file], file=file) for file in by_file}

    def _read_node(self, id: str) -> Node:
        return self._node(id, self._by_file(self._table.rows(id)))

    def node_in(self, file: int, id: str) -> Node:
        """Return a node as one file has it, or as all do if that one says nothing of it."""
        if len(self.files) > 1 and (found := self._by_file(self._table.rows(id, file))):
            return Node(id=id, properties=found[file], file=file)
        return self.node(id)

    def _by_file(self, rows: Iterable[Row]) -> dict[int, Properties]:
        by_file: dict[int, Properties] = {}
        for _, file, saved in rows:
            if file in by_file:
                _merge(by_file[file], _decode(saved))
            elif not self.files[file].is_left_out:
                by_file[file] = _decode(saved)
        return {file: _without_repeats(properties) for file, properties in by_file.items()}

    def _node(self, id: str, by_file: dict[int, Properties]) -> Node:
        """Join a node's current version with what the current versions of others say of it."""
        if len(self.files) == 1:
            return Node(id=id, properties=by_file.get(0, {}))
        start, properties = self._current_version(by_file)
        for file, stated in by_file.items():
            for name in filter(_is_inverse, stated):
                others = [each for each in stated[name] if self._version_start(each) <= file]
                if others:
                    properties.setdefault(name, []).extend(others)
        return Node(id=id, properties=_without_repeats(properties), file=start)

    def _read_version_start(self, id: str) -> int:
        start, _ = self._current_version(self._by_file(self._table.rows(id)))
        return start

    def _current_version(self, by_file: dict[int, Properties]) -> tuple[int, Properties]:
        """Return a node's own statements, and the file with which their latest version begins."""
        start = None
        current: Properties = {}
        for file, stated in by_file.items():
            own = {name: values for name, values in stated.items() if not _is_inverse(name)}
            if start is None and own:
                start = file
            elif self._is_new_version(own, current):
                start = file
                current = _in_other_languages(current, self.files[file])
            _merge(current, own)
        return min(by_file, default=0) if start is None else start, current

    def _is_new_version(self, later: Properties, earlier: Properties) -> bool:
        if self._name_languages(later).isdisjoint(self._name_languages(earlier)):
            return False
        # The download of one concept repeats the labels of its neighbours, but not their scheme.
        says_more = any(set(later[name]) - set(earlier.get(name, ())) for name in later)
        return says_more or "skos:inScheme" in later or "skos:inScheme" not in earlier

    def _name_languages(self, properties: Properties) -> set[str]:
        names = [name for each in _NAMES for name in properties.get(each, ())]
        if "owl:deprecated" in properties:
            names += properties.get("rdfs:label", ())
        for label in properties.get("skosxl:prefLabel", ()):
            for stated in self._by_file(self._table.rows(str(label))).values():
                names += stated.get("skosxl:literalForm", ())
        return {name.language for name in names if isinstance(name, Literal)}

    def _rows(self, file: ThesaurusFile, triples: Iterable[pyoxigraph.Quad]) -> Iterator[Row]:
        """Yield a row for each run of triples about one node, and one for each inverse link."""
        sizes = SubjectSizes()
        for subject, run in groupby(triples, lambda triple: triple.subject):
            id = self._id_of(subject, file)
            properties: Properties = defaultdict(list)
            statements = size = 0
            for triple in run:
                name = _property_name(triple.predicate.value)
                value = self._value_of(triple.object, name, file)
                properties[name].append(value)
                size += len(value if isinstance(value, str) else value.text)
                statements += 1
                if statements > limits.RDF_SUBJECT_STATEMENTS or size > limits.RDF_SUBJECT_BYTES:
                    break  # to be refused
            sizes.add(id, statements, size)
            self._take_notes(Node(id=id, properties=properties), file)
            yield from _rows_of(id, file.number, properties)

    def _rows_for_subproperties(self) -> Iterator[Row]:
        relations = self.subproperties()
        for id, file, saved in self._table:
            properties = _decode(saved)
            for name in relations.keys() & properties.keys():
                yield from _rows_of(id, file, {relations[name]: properties[name]})

    def _take_notes(self, node: Node, file: ThesaurusFile) -> None:
        """Note what must be known of the whole graph before any concept is read."""
        properties = node.properties
        for name in ("skos:prefLabel", "skosxl:literalForm"):
            if name in properties:
                file.label_languages.update(label.language for label in node.literals(name))
        if "skos:inScheme" in properties:
            file.scheme_sizes.update(node.links("skos:inScheme"))
        types = properties.get(TYPE, ())
        if "skos:ConceptScheme" in types or "skos:hasTopConcept" in properties:
            file.scheme_sizes[node.id] += 0
        if not COLLECTION_CLASSES.isdisjoint(types):
            self.collections.add(node.id)
        if "madsrdf:adminMetadata" in properties and "://id.loc.gov/" in node.id:
            file.has_lc_records = True
        for name in ("rdfs:subClassOf", "rdfs:subPropertyOf"):
            if name in properties and not _property_name(node.id).startswith("skos:"):
                self._declared[_property_name(node.id)].update(
                    map(_property_name, node.links(name))
                )

    def _value_of(self, term: object, name: str, file: ThesaurusFile) -> Literal | str:
        if isinstance(term, pyoxigraph.Literal):
            return Literal(text=term.value, language=(term.language or "").lower())
        id = self._id_of(term, file)
        return prefixed_name(id) or id if name == TYPE else id

    def _id_of(self, term: object, file: ThesaurusFile) -> str:
        if not isinstance(term, pyoxigraph.NamedNode):
            return f"{BLANK_PREFIX}{file.number} {term}"
        return self._in_file(term.value, file)

    def _in_file(self, iri: str, file: ThesaurusFile) -> str:
        if not is_relative(iri):
            return iri
        # The first file's stay as they are, so that its pages do not move if it is renamed.
        if file.base is None:
            names = ("", PurePath(file.name).name + "#", f"{file.name}.{file.number}#")
            file.base = next(name for name in names if name not in self._bases)
            self._bases.add(file.base)
        return file.base + iri.removeprefix("#") if file.base else iri


class FileGraph:
    """One file's part of a graph. MADS/RDF needs it, since each file repeats its neighbours."""

    def __init__(self, graph: SavedGraph, file: int) -> None:
        self._graph = graph
        self._file = file

    def node(self, id: str) -> Node:
        return self._graph.node_in(self._file, id)


@lru_cache(maxsize=10_000)
def _property_name(iri: str) -> str:
    if re.split("[#/:]", iri)[-1].lower() == "deprecated":  # publishers have their own
        return "owl:deprecated"
    name = prefixed_name(iri) or iri
    return _SYNONYMS.get(name, name)


def _is_inverse(name: str) -> bool:
    return name.startswith(INVERSE)


def _rows_of(id: str, file: int, properties: Properties) -> Iterator[Row]:
    for name in sorted(_RELATION_BY_KIND.keys() & properties.keys()):
        properties.setdefault(_RELATION_BY_KIND[name], []).extend(properties[name])
    for name in _INVERSE_PROPERTY.keys() & properties.keys():
        inverse = _encode({_INVERSE_PROPERTY[name]: [id]})
        for other in properties[name]:
            if isinstance(other, str):
                yield other, file, inverse
    # These may be thousands, and are read at the other end.
    properties.pop("skos:hasTopConcept", None)
    if narrower := properties.pop("skos:narrower", None):
        namespace = namespace_of(id)
        if outside := [each for each in narrower if namespace_of(str(each)) != namespace]:
            properties["skos:narrower"] = outside  # which may be matches
    yield id, file, _encode(properties)


def _merge(properties: Properties, more: Properties) -> None:
    for name, values in more.items():
        properties.setdefault(name, []).extend(values)


def _without_repeats(properties: Properties) -> Properties:
    for name, values in properties.items():
        if len(values) > 1:  # a triple may be stated twice
            properties[name] = list(dict.fromkeys(values))
    return properties


def _in_other_languages(earlier: Properties, file: ThesaurusFile) -> Properties:
    """Return the texts that a file cannot have dropped, since it has no label in their language."""
    own = {"", *map(base_language, file.label_languages)}
    kept: Properties = defaultdict(list)
    for name, values in earlier.items():
        for value in values:
            if isinstance(value, Literal) and base_language(value.language) not in own:
                kept[name].append(value)
    return dict(kept)
