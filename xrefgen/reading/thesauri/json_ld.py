"""Parse JSON-LD as a stream of triples. Nothing is ever fetched.

pyoxigraph would hold a whole document in memory, because its context may come last. So the nodes of
a graph are set aside in a temporary file, and parsed a few at a time once the context is known.
"""

import codecs
import json
import re
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from pyoxigraph import BlankNode, Quad, RdfFormat

from xrefgen.reading import limits
from xrefgen.reading.marc.marcjson import nesting_depth
from xrefgen.reading.thesauri.graph import NAMESPACE_BY_PREFIX
from xrefgen.reading.thesauri.triples import (
    TOO_DEEP,
    RdfError,
    SubjectSizes,
    parse_document,
    too_long,
)

_GRAPH_KEYS = ("@graph", "graph")  # Skosmos has the second
_ID_KEYS = ("@id", "id", "uri")  # the keyword and its usual aliases
_NAMED_GRAPH = re.compile(r'\{\s*(?:"@id"\s*:\s*"[^"]*"\s*,\s*)?"@graph"\s*:')
_BYTES_AT_A_TIME = 100_000
_LC_CONTEXT = re.compile(r"https?://(?:id\.loc\.gov|v3)/.*context\.json")
_NOT_WHITE_SPACE = re.compile(r"\S")
_DECODER = json.JSONDecoder(strict=False)


class _Part(NamedTuple):
    line: int
    value: Any


def parse_json_ld(blocks: Iterator[bytes]) -> Iterator[Quad]:
    """Yield the triples of a JSON-LD document, or of several that follow one another."""
    stream = _JsonStream(blocks)
    sizes = SubjectSizes()
    document_number = 0
    while stream.next_character():
        triples = _parse_graph(stream, sizes)
        yield from _relabelled(triples, document_number) if document_number else triples
        document_number += 1


def _parse_graph(stream: "_JsonStream", sizes: SubjectSizes) -> Iterator[Quad]:
    first_line = stream.line
    top: dict[str, Any] = {}
    with TemporaryFile("w+", encoding="ascii") as nodes:
        if stream.next_character() == "[":
            for _ in stream.each_between("[", "]"):
                if stream.is_at(_NAMED_GRAPH):  # which may hold the whole vocabulary
                    yield from _parse_graph(stream, sizes)
                else:
                    _set_node_aside(stream, nodes, sizes)
        else:
            stream.start_node()
            for count, _ in enumerate(stream.each_between("{", "}")):
                if count == limits.RECORD_FIELDS:
                    raise RdfError(first_line, f"a node has more than {count:,} keys")
                key = str(stream.read_value())
                stream.expect(":")
                if key in _GRAPH_KEYS and stream.next_character() == "[":
                    for _ in stream.each_between("[", "]"):
                        _set_node_aside(stream, nodes, sizes)
                else:
                    top[key] = stream.read_value()
        context = _inline_context(top.pop("@context", {}), first_line)
        yield from _parse_nodes([_Part(line=first_line, value=top)], context)
        nodes.seek(0)
        while lines := nodes.readlines(_BYTES_AT_A_TIME):
            yield from _parse_nodes([_Part(*json.loads(line)) for line in lines], context)


def _set_node_aside(stream: "_JsonStream", nodes: IO[str], sizes: SubjectSizes) -> None:
    """Save the next node, and count it now, since a graph that never ends is never parsed."""
    stream.start_node()
    part = _Part(line=stream.line, value=stream.read_value())
    nodes.write(json.dumps(part) + "\n")
    if isinstance(part.value, dict):
        for key in _ID_KEYS:
            if isinstance(id := part.value.get(key), str):
                sizes.add(id, len(part.value) - 1, stream.node_size)
                break


def _parse_nodes(parts: list[_Part], context: Any) -> Iterator[Quad]:
    for line, value in parts:
        if isinstance(value, dict) and "@context" in value:
            value["@context"] = _inline_context(value["@context"], line)
    document = {"@context": context, "@graph": [part.value for part in parts]}
    try:
        yield from parse_document(json.dumps(document).encode(), RdfFormat.JSON_LD, parts[0].line)
    except RdfError as error:
        if len(parts) > 1:  # find the node that is at fault
            for part in parts:
                list(_parse_nodes([part], context))
        if "remote context" in str(error):
            raise _missing_context("another document", error.line) from None
        raise


def _inline_context(context: Any, line: int) -> Any:
    """Put LC's prefixes in place of the address of its context, and refuse any other address."""
    if isinstance(context, list):
        return [_inline_context(each, line) for each in context]
    if isinstance(context, str) and _LC_CONTEXT.fullmatch(context):
        return NAMESPACE_BY_PREFIX
    address = context.get("@import") if isinstance(context, dict) else context
    if isinstance(address, str):
        raise _missing_context(address, line)
    return context


def _missing_context(address: str, line: int | None) -> RdfError:
    return RdfError(
        line,
        f"its @context is in {address}, and xrefgen fetches nothing. Put that context into the"
        " file in place of its address, or download the vocabulary as Turtle",
    )


def _relabelled(triples: Iterator[Quad], document_number: int) -> Iterator[Quad]:
    """Keep a document's blank nodes apart from those of the others, which have the same labels."""

    def relabel(term: Any) -> Any:
        if isinstance(term, BlankNode):
            return BlankNode(f"d{document_number}x{term.value.encode().hex()}")
        return term

    for triple in triples:
        yield Quad(relabel(triple.subject), triple.predicate, relabel(triple.object))


class _JsonStream:
    """JSON that is read a value at a time, with the number of the line that it has reached."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._texts = codecs.iterdecode(blocks, "utf-8")
        self._text = ""
        self._offset = 0
        self.line = 1
        self.node_size = 0  # in characters, so far
        self._node_values = 0

    def start_node(self) -> None:
        """Start counting afresh towards the limit on one node."""
        self.node_size = self._node_values = 0

    def is_at(self, pattern: re.Pattern[str]) -> bool:
        """Say whether a short pattern matches what comes next."""
        self.next_character()
        if len(self._text) - self._offset < 1000:
            self._read_more()
        return bool(pattern.match(self._text, self._offset))

    def next_character(self) -> str:
        """Skip white space, and return what follows it, or "" at the end."""
        while not (match := _NOT_WHITE_SPACE.search(self._text, self._offset)):
            self._advance_to(len(self._text))
            if not self._read_more():
                return ""
        self._advance_to(match.start())
        return match[0]

    def expect(self, character: str) -> None:
        found = self.next_character()
        if found != character:
            raise RdfError(
                self.line, f"'{character}' is missing" if found else "the file is cut short"
            )
        self._offset += 1

    def each_between(self, opening: str, closing: str) -> Iterator[None]:
        """Stop at the start of each member of an array or an object, for the caller to read it."""
        self.expect(opening)
        while self.next_character() != closing:
            yield
            if self.next_character() != closing:
                self.expect(",")
        self.expect(closing)

    def read_value(self) -> Any:
        self.next_character()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._offset)
            except json.JSONDecodeError as error:
                line = self.line + self._text.count("\n", self._offset, error.pos)
                is_in_string = error.msg.startswith("Unterminated")
                if is_in_string and len(self._text) - error.pos > limits.RECORD_BYTES:
                    raise too_long(line) from None
                if not (self._may_be_incomplete(error) and self._read_more()):
                    raise RdfError(line, error.msg.removesuffix(" at")) from None
                continue
            except RecursionError:
                raise RdfError(self.line, TOO_DEEP) from None
            except ValueError:
                raise RdfError(self.line, "a number is too long") from None
            if end == len(self._text) and self._read_more():  # a number may go on
                continue
            values = _count_values(self._text[self._offset : end])
            self._node_values += values
            # Deep nesting would crash pyoxigraph.
            if values > limits.NESTING and nesting_depth(value) > limits.NESTING:
                raise RdfError(self.line, TOO_DEEP)
            self._advance_to(end)
            return value

    def _may_be_incomplete(self, error: json.JSONDecodeError) -> bool:
        return error.msg.startswith("Unterminated") or len(self._text) - error.pos < len("\\u0000 ")

    def _advance_to(self, offset: int) -> None:
        self.line += self._text.count("\n", self._offset, offset)
        self.node_size += offset - self._offset
        self._offset = offset

    def _read_more(self) -> bool:
        """At least double the text that is unread, so that a long value is not parsed too often."""
        unread = self._text[self._offset :]
        size = self.node_size + len(unread)
        values = self._node_values + _count_values(unread)
        if _is_too_large(size, values):
            raise RdfError(
                self.line,
                f"a node, with all that is nested in it, has more than"
                f" {limits.JSON_LD_NODE_VALUES:,} values or"
                f" {limits.RDF_SUBJECT_BYTES // 1_000_000} MB",
            )
        more = ""
        try:
            while len(more) <= len(unread) and (text := next(self._texts, "")):
                more += text
                values += _count_values(text)
                if _is_too_large(size + len(more), values):
                    break
        except UnicodeDecodeError as error:
            line = (
                self.line + (unread + more).count("\n") + error.object.count(b"\n", 0, error.start)
            )
            raise RdfError(
                line, "it is not UTF-8. Name its character set with --encoding"
            ) from None
        if more:
            self._text = unread + more
            self._offset = 0
        return bool(more)


def _count_values(text: str) -> int:
    """Estimate the values in some JSON, before they take up memory."""
    return sum(map(text.count, ",[{"))


def _is_too_large(size: int, values: int) -> bool:
    return size > limits.RDF_SUBJECT_BYTES or values > limits.JSON_LD_NODE_VALUES
