"""Read a file of RDF as authority records, and report anything that is left out."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

from pyoxigraph import Quad

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.reading.thesauri import lc_concepts, mads, rdf_syntaxes, skos
from xrefgen.reading.thesauri.graph import Node
from xrefgen.reading.thesauri.json_ld import parse_json_ld
from xrefgen.reading.thesauri.rdf_syntaxes import RdfOptions
from xrefgen.reading.thesauri.saved_graph import SavedGraph
from xrefgen.reading.thesauri.size_checks import RdfError, refuse_repetition, require_statements
from xrefgen.reading.thesauri.skos import as_tag, base_language, order_of_preference
from xrefgen.reading.thesauri.triples import parse_rdf_xml, parse_turtle
from xrefgen.report import Report

_PARSERS: dict[str, Callable[[Iterator[bytes]], Iterator[Quad]]] = {
    rdf_syntaxes.TURTLE: partial(require_statements, parse_turtle),
    rdf_syntaxes.RDF_XML: partial(require_statements, parse_rdf_xml),
    rdf_syntaxes.JSON_LD: parse_json_ld,
}


def read_rdf(
    name: str, syntax: str, blocks: Iterator[bytes], options: RdfOptions, report: Report
) -> Iterator[Record | DamagedRecord]:
    """Yield a record for each concept in a file, or the reason why it cannot have one.

    They come in the order of their URIs, since triples have no order.
    """
    with closing(options.open_table()) as table:
        try:
            graph = SavedGraph(_PARSERS[syntax](refuse_repetition(blocks)), table)
        except RdfError as error:
            place = f"{name}, line {error.line}" if error.line else name
            raise Error(f"{place}: this {syntax} cannot be read: {error}.") from None
        wanted = filter(None, [options.vocabulary_language, options.reader_language])
        languages = order_of_preference(wanted, graph.label_languages)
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


def _to_record(graph: SavedGraph, node: Node, mapping: skos.SkosMapping) -> Record | None:
    """Map a node, or return None if it is not a concept that the file is about."""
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
    """Warn of the concepts that have no label in the language that was asked for."""
    if not options.vocabulary_language:
        return
    wanted = base_language(as_tag(options.vocabulary_language))
    others = {language: count for language, count in counts.items() if language not in (wanted, "")}
    if others:
        report.warn(
            f'{name}: {sum(others.values()):,} of its concepts have no label in "{wanted}",'
            f" so their headings are in another language ({', '.join(sorted(others))}).",
            about="files",
        )
