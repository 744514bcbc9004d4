"""Read a run's thesauri as one vocabulary of authority records, and report what is left out."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import groupby

import pyoxigraph
from msgspec import msgpack

from xrefgen.errors import Error
from xrefgen.reading import limits
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.reading.thesauri import languages, lc_concepts, mads, rdf_syntaxes
from xrefgen.reading.thesauri.concept import (
    Concept,
    leaves_vocabulary,
    to_record,
)
from xrefgen.reading.thesauri.graph import INVERSE, TYPE, Graph, Node
from xrefgen.reading.thesauri.json_ld import parse_json_ld
from xrefgen.reading.thesauri.options import Table, ThesaurusOptions
from xrefgen.reading.thesauri.saved_graph import FileGraph, SavedGraph, ThesaurusFile
from xrefgen.reading.thesauri.skos import SkosConcepts
from xrefgen.reading.thesauri.term_list import Doubt, LinkedTerms, TermList
from xrefgen.reading.thesauri.triples import (
    RdfError,
    parse_n_quads,
    parse_rdf_xml,
    parse_turtle,
    refuse_repetition,
    require_statements,
)
from xrefgen.reading.thesauri.updates import ConceptUpdate, Mention
from xrefgen.report import Report

_PARSERS: dict[str, Callable[[Iterator[bytes]], Iterator[pyoxigraph.Quad]]] = {
    rdf_syntaxes.TURTLE: partial(require_statements, parse_turtle),
    rdf_syntaxes.N_QUADS: partial(require_statements, parse_n_quads),
    rdf_syntaxes.RDF_XML: partial(require_statements, parse_rdf_xml),
    rdf_syntaxes.JSON_LD: parse_json_ld,
}
_MOST_PROPERTIES_NAMED = 20

Piece = Record | DamagedRecord
_Placed = tuple[int, int, Piece]  # after the number of its file, and its row or line
_Item = Piece | Concept | Mention


class VocabularyFiles:
    """Give it each file, and then read the `records` of them all."""

    def __init__(self, options: ThesaurusOptions, report: Report) -> None:
        self._options = options
        self._report = report
        self._tables = ExitStack()
        self._graph = SavedGraph(self._open_table())
        self._heading_languages: Counter[str] = Counter()
        self._undescribed_targets = 0
        self._doubts: dict[int, list[Doubt]] = {}  # by the number of a table or a text

    def close(self) -> None:
        self._tables.close()

    def add_terms(self, terms: TermList) -> ThesaurusFile:
        linked = LinkedTerms(terms)
        file = self._graph.add_nodes(terms.name, linked.nodes())
        self._doubts[file.number] = [*map(Doubt, terms.warnings), *linked.doubts]
        return file

    def add_rdf(self, name: str, syntax: str, blocks: Iterator[bytes]) -> ThesaurusFile:
        try:
            return self._graph.add(name, _PARSERS[syntax](refuse_repetition(blocks)))
        except RdfError as error:
            place = f"{name}, line {error.line}" if error.line else name
            raise Error(f"{place}: this {syntax} cannot be read: {error}.") from None

    def records(self) -> Iterator[tuple[str, Iterator[tuple[int, Piece]]]]:
        """Yield each file's name with its concepts' records, or why one cannot have a record.

        Each has its row or line, or else 0. Triples have no order, so they come in that of URIs.
        """
        self._graph.finish()
        pieces = self._pieces()
        if len(self._graph.files) > 1 or self._doubts:
            pieces = self._in_order_of_files(pieces)
        for file, of_one_file in groupby(pieces, lambda each: each[0]):
            yield self._graph.files[file].name, (each[1:] for each in of_one_file)

    def _open_table(self) -> Table:
        return self._tables.enter_context(closing(self._options.open_table()))

    def _pieces(self) -> Iterator[_Placed]:
        options = self._options
        files = self._graph.files
        stored_language = ""
        update = None
        if options.stored_records:
            tables = (self._open_table(), self._open_table())
            update = ConceptUpdate(options.stored_records(), files, *tables)
            if update.heading_languages:
                [(stored_language, _)] = update.heading_languages.most_common(1)
            else:  # the index has no concepts
                update = None
        wanted = [options.vocabulary_language, stored_language, options.reader_language]
        label_counts = sum((file.label_languages for file in files), Counter[str]())
        tags = languages.order_of_preference(list(filter(None, wanted)), label_counts)
        in_use = (tag for tag in tags if label_counts[tag] or (tag and tag == stored_language))
        skos = SkosConcepts(self._graph, tags, edition=languages.base_language(next(in_use, "")))
        has_any = False
        for file, item in self._items(skos, update):
            if piece := self._as_piece(item, skos):
                _check_size(files[file].name, piece)
                has_any = True
                yield file, item.position if isinstance(item, Concept) else 0, piece
        for file, doubts in self._doubts.items():
            for message, id in [] if files[file].is_left_out else doubts:
                if not (id and skos.is_concept(self._graph.node(id))):
                    self._report.warn(message, about="records")
        if options.on_schemes:
            options.on_schemes(skos.schemes)
        if has_any:
            self._warn(skos.unread)

    def _items(
        self, skos: SkosConcepts, update: ConceptUpdate | None
    ) -> Iterator[tuple[int, _Item]]:
        for node in self._graph:
            if _is_authority(node):
                yield from self._authorities(node)
                continue
            item = _concept_or_mention(node, skos)
            if update:
                update.add(node.file, item)
            else:
                yield node.file, item
        if update:
            yield from update.results()

    def _authorities(self, merged: Node) -> Iterator[tuple[int, Piece]]:
        """Yield each file's version of an authority in MADS/RDF, or in LC's SKOS."""
        graph = self._graph
        nodes = graph.node_by_file(merged.id) if len(graph.files) > 1 else {0: merged}
        described = [file for file, node in nodes.items() if _is_described(node)]
        # In LC's files, an authority with only a label is another agency's.
        labelled = [
            file
            for file, node in nodes.items()
            if not graph.files[file].has_lc_records and mads.is_more_than_a_match(node)
        ]
        for file in described or labelled[-1:]:
            yield file, _authority_record(FileGraph(graph, file), nodes[file])

    def _as_piece(self, item: _Item, skos: SkosConcepts) -> Piece | None:
        if isinstance(item, Mention):
            node = self._graph.node(item.id)
            if skos.is_concept(node):
                return DamagedRecord(f"the concept {item.id} has no preferred label")
            skos.count_unread(node)
            return None
        if not isinstance(item, Concept):
            return item
        for heading in item.preferred[:1]:
            self._heading_languages[languages.base_language(heading.language)] += 1
        self._undescribed_targets += sum(
            not link.label and not leaves_vocabulary(item.id, link) for link in item.links
        )
        return to_record(item)

    def _in_order_of_files(self, pieces: Iterator[_Placed]) -> Iterator[_Placed]:
        table = self._open_table()
        table.add(
            (f"{file:09} {position:09}", file, msgpack.encode((position, _encodable(piece))))
            for file, position, piece in pieces
        )
        table.sort()
        decode = msgpack.Decoder(tuple[int, Record | str]).decode
        for _, file, saved in table:
            position, piece = decode(saved)
            yield file, position, DamagedRecord(piece) if isinstance(piece, str) else piece

    def _warn(self, unread: Counter[str]) -> None:
        first, *others = (file.name for file in self._graph.files if not file.is_left_out)
        name = f"{first} and {len(others):,} more" if others else first
        if unread := +unread:
            ordered = sorted(unread, key=lambda each: (-unread[each], each))
            counts = [f"{each} {unread[each]:,}" for each in ordered[:_MOST_PROPERTIES_NAMED]]
            if rest := sum(unread[each] for each in ordered[_MOST_PROPERTIES_NAMED:]):
                counts.append(f"others {rest:,}")
            self._report.warn(f"{name}: statements that were not read: {', '.join(counts)}.")
        if (count := self._undescribed_targets) and not self._options.is_draft:
            self._report.warn(
                f"{name}: no file describes the target of {count:,} of the links, so its URI is"
                " displayed."
            )
        if asked := self._options.vocabulary_language:
            wanted = languages.base_language(languages.as_tag(asked))
            found = self._heading_languages
            if lacking := sorted(found.keys() - {wanted, ""}):
                self._report.warn(
                    f"{name}: {sum(found[each] for each in lacking):,} of its concepts have no"
                    f' label in "{wanted}", so their headings are in another language'
                    f" ({', '.join(lacking)})."
                )


def _encodable(piece: Piece) -> Record | str:
    return piece if isinstance(piece, Record) else str(piece)


def _concept_or_mention(node: Node, skos: SkosConcepts) -> Concept | Mention:
    if skos.is_concept(node):
        concept = skos.read(node)
        if concept.preferred or concept.is_deprecated:
            return concept
    has_own = any(name != TYPE and not name.startswith(INVERSE) for name in node.properties)
    return Mention(id=node.id, links=skos.links(node), has_own_statements=has_own)


def _is_authority(node: Node) -> bool:
    return mads.is_authority(node) or lc_concepts.is_authority(node)


def _is_described(node: Node) -> bool:
    if mads.is_authority(node):
        return mads.is_described(node)
    return lc_concepts.is_authority(node) and lc_concepts.is_described(node)


def _authority_record(graph: Graph, node: Node) -> Piece:
    try:
        if mads.is_authority(node):
            return mads.to_record(graph, node)
        return lc_concepts.to_record(graph, node)
    except DamagedRecord as damage:
        return damage


def _check_size(name: str, piece: Piece) -> None:
    if (
        isinstance(piece, Record)
        and sum(len(data) for _, data in piece.fields) > limits.RECORD_BYTES
    ):
        megabytes = limits.RECORD_BYTES // 1_000_000
        raise Error(
            f"{name}: the record for {piece.first('001')[:200]} is larger than {megabytes} MB."
        )
