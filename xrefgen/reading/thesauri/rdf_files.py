"""Read a file of RDF as authority records, and report anything that is left out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import lru_cache, partial
from itertools import groupby

import pyoxigraph
from msgspec import msgpack

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.reading.thesauri import lc_concepts, mads, rdf_syntaxes, skos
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
from xrefgen.reading.thesauri.json_ld import parse_json_ld
from xrefgen.reading.thesauri.rdf_syntaxes import RdfOptions, Table
from xrefgen.reading.thesauri.triples import (
    RdfError,
    SubjectSizes,
    parse_rdf_xml,
    parse_turtle,
    refuse_repetition,
    require_statements,
)
from xrefgen.report import Report

_PARSERS: dict[str, Callable[[Iterator[bytes]], Iterator[pyoxigraph.Quad]]] = {
    rdf_syntaxes.TURTLE: partial(require_statements, parse_turtle),
    rdf_syntaxes.RDF_XML: partial(require_statements, parse_rdf_xml),
    rdf_syntaxes.JSON_LD: parse_json_ld,
}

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


def read_rdf(
    name: str, syntax: str, blocks: Iterator[bytes], options: RdfOptions, report: Report
) -> Iterator[Record | DamagedRecord]:
    """Yield a record for each concept in a file, or the reason why it cannot have one.

    They come in the order of their URIs, since triples have no order.
    """
    with closing(options.open_table()) as table:
        try:
            graph = _SavedGraph(_PARSERS[syntax](refuse_repetition(blocks)), table)
        except RdfError as error:
            place = f"{name}, line {error.line}" if error.line else name
            raise Error(f"{place}: this {syntax} cannot be read: {error}.") from None
        wanted = filter(None, [options.vocabulary_language, options.reader_language])
        languages = skos.order_of_preference(wanted, graph.label_languages)
        schemes = sorted(graph.scheme_sizes, key=lambda id: (-graph.scheme_sizes[id], id))
        mapping = skos.SkosMapping(graph, languages, schemes)
        other_types: Counter[str] = Counter()
        undescribed_narrower = 0
        for node in graph:
            try:
                if record := _to_record(graph, node, mapping):
                    _check_size(name, node, record)
                    yield record
                elif _is_labelled_but_no_concept(node):
                    other_types[min(node.types, default="no type")] += 1
                elif "skos:broader" in node.properties and not mads.is_authority(node):
                    undescribed_narrower += 1
            except DamagedRecord as damage:
                yield damage
    _report_other_types(name, other_types, report)
    _report_languages(name, mapping.heading_languages, options, report)
    if undescribed_narrower:
        report.warn(
            f"{name}: it does not describe {undescribed_narrower:,} of the narrower terms that it"
            " names. They are listed only if another file has them, with their broader terms.",
            about="files",
        )
    if count := mapping.unlabelled_links:
        report.warn(
            f"{name}: it does not describe the target of {count:,} of its links. The target's URI"
            " is displayed, unless another file has that concept.",
            about="files",
        )


class _SavedGraph:
    """Triples that came in any order, gathered into nodes on disk so that memory does not grow."""

    def __init__(self, triples: Iterable[pyoxigraph.Quad], table: Table) -> None:
        self._table = table
        self.label_languages: Counter[str] = Counter()  # of the preferred labels
        self.scheme_sizes: Counter[str] = Counter()  # how many concepts name each scheme
        self.node = lru_cache(_NODES_REMEMBERED)(self._read_node)
        table.fill(self._rows(triples))

    def __iter__(self) -> Iterator[Node]:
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


def _to_record(graph: _SavedGraph, node: Node, mapping: skos.SkosMapping) -> Record | None:
    if mads.is_authority(node):
        return mads.to_record(graph, node) if mads.is_described(node) else None
    if lc_concepts.is_authority(node):
        return lc_concepts.to_record(graph, node) if lc_concepts.is_described(node) else None
    if skos.is_concept(node) and not skos.is_only_a_match(node):
        return mapping.to_record(node)
    return None


def _check_size(name: str, node: Node, record: Record) -> None:
    if sum(len(data) for _, data in record.fields) > limits.RECORD_BYTES:
        megabytes = limits.RECORD_BYTES // 1_000_000
        raise Error(f"{name}: the record for {node.id[:200]} is larger than {megabytes} MB.")


def _is_labelled_but_no_concept(node: Node) -> bool:
    return (
        skos.has_preferred_label(node)
        and not skos.is_concept(node)
        and not mads.is_authority(node)
        and not lc_concepts.is_authority(node)
        and "skos:ConceptScheme" not in node.types
    )


def _report_other_types(name: str, counts: Counter[str], report: Report) -> None:
    if counts:
        report.counts["ignored"] += counts.total()
        listed = ", ".join(f"{count:,} of {type}" for type, count in sorted(counts.most_common(5)))
        report.warn(
            f"{name}: ignored the things that have a label but are not concepts ({listed}).",
            about="files",
        )


def _report_languages(name: str, counts: Counter[str], options: RdfOptions, report: Report) -> None:
    if not options.vocabulary_language:
        return
    wanted = skos.base_language(skos.as_tag(options.vocabulary_language))
    others = {language: count for language, count in counts.items() if language not in (wanted, "")}
    if others:
        report.warn(
            f'{name}: {sum(others.values()):,} of its concepts have no label in "{wanted}",'
            f" so their headings are in another language ({', '.join(sorted(others))}).",
            about="files",
        )
