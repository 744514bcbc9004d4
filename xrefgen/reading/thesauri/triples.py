"""Parse Turtle, TriG, N-Quads and RDF/XML as a stream of triples. Nothing is ever fetched.

No record ends before the file does, so the stream itself is held to the limits.
"""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain, zip_longest
from typing import IO
from urllib.parse import urljoin

from lxml import etree
from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from xrefgen.reading import limits
from xrefgen.reading.sources import BlocksAsFile

TOO_DEEP = f"values are nested over {limits.NESTING} deep"

# Skips what is not a bracket, and ends with one, or else with a token that the text cuts short.
_TURTLE_BRACKET = re.compile(
    rb"""
    (?: [^"'<>\#\\()\[\]{}]+
      | <(?!<) [^>]* >
      | "(?!"") [^"\\]* (?:\\. [^"\\]*)* "(?=.)
      | '(?!'') [^'\\]* (?:\\. [^'\\]*)* '(?=.)
      | "{3} [^"\\]* (?:(?:\\.|"(?!"")) [^"\\]*)* "{3}
      | '{3} [^'\\]* (?:(?:\\.|'(?!'')) [^'\\]*)* '{3}
      | \# [^\r\n]* [\r\n]
      | \\.
    )*
    (?: (?P<opening>[(\[{]|<<) | (?P<closing>[)\]}]|>>) | (?P<unfinished>.*) )
    """,
    re.VERBOSE | re.DOTALL,
)
_COUNTERS = 100_000

_PARSER_POSITION = re.compile(r"^Parser error [^:]*: ")
_LXML_POSITION = re.compile(r", line \d+, column \d+.*$", re.DOTALL)
_XML_DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*>")
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_RDF_ROOT = f"{_RDF}RDF"
_NODE_NAMES = (f"{_RDF}about", f"{_RDF}ID", f"{_RDF}nodeID")
_XML = "{http://www.w3.org/XML/1998/namespace}"
_WITH_BASE = etree.XPath(".//*[@xml:base]")


class RdfError(Exception):
    """A file is not well formed, is over a limit, or needs something that is not in it."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause.rstrip(". "))
        self.line = line


class SubjectSizes:
    """Counts what is said about each subject, wherever in the file that is.

    Subjects share a fixed number of counters, so that memory does not grow. A billion statements
    about other subjects add about 10,000 to each.
    """

    def __init__(self) -> None:
        self._statements: dict[int, int] = defaultdict(int)
        self._bytes: dict[int, int] = defaultdict(int)

    def add(self, id: str, statements: int, size: int) -> None:
        """Count some more statements and their bytes, and raise `RdfError` if it is too much."""
        counter = hash(id) % _COUNTERS
        self._statements[counter] += statements
        self._bytes[counter] += size
        if (
            self._statements[counter] > limits.RDF_SUBJECT_STATEMENTS
            or self._bytes[counter] > limits.RDF_SUBJECT_BYTES
        ):
            raise RdfError(
                None,
                f"it has more than {limits.RDF_SUBJECT_STATEMENTS:,} statements, or"
                f" {limits.RDF_SUBJECT_BYTES // 1_000_000} MB, about {id[:200]}",
            )


def too_long(line: int | None) -> RdfError:
    megabytes = limits.RECORD_BYTES // 1_000_000
    return RdfError(line, f"a text, a URI or a comment is longer than {megabytes} MB")


def refuse_repetition(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass the blocks on, unless a long stretch ends with text that it has already had.

    It reads ahead, since parsing what is repeated would take far longer.
    """
    stretch: list[bytes] = []
    size = 0
    for block in blocks:
        stretch.append(block)
        size += len(block)
        if size > 2 * limits.RECORD_BYTES:
            text = b"".join(stretch)
            if text.find(text[size // 2 :]) < size // 2:
                megabytes = limits.RECORD_BYTES // 1_000_000
                raise RdfError(None, f"it repeats the same text for more than {megabytes} MB")
            yield from stretch
            stretch, size = [], 0
    yield from stretch


def require_statements(
    parse: Callable[[Iterator[bytes]], Iterator[Quad]], blocks: Iterator[bytes]
) -> Iterator[Quad]:
    """Yield a parser's triples, and stop it if it reads too far without finding one."""
    bytes_since_triple = 0

    def counted_blocks() -> Iterator[bytes]:
        nonlocal bytes_since_triple
        for block in blocks:
            if bytes_since_triple > limits.RDF_BYTES_WITHOUT_STATEMENT:
                megabytes = limits.RDF_BYTES_WITHOUT_STATEMENT // 1_000_000
                raise RdfError(None, f"no statement ends within {megabytes} MB")
            bytes_since_triple += len(block)
            yield block

    for triple in parse(counted_blocks()):
        bytes_since_triple = 0
        yield triple


def parse_turtle(blocks: Iterator[bytes], format: RdfFormat = RdfFormat.TRIG) -> Iterator[Quad]:
    """Yield the statements of TriG, of which Turtle is a part, or of N-Quads."""
    return parse_document(io.BufferedReader(BlocksAsFile(_check_turtle(blocks))), format)


def parse_n_quads(blocks: Iterator[bytes]) -> Iterator[Quad]:
    return parse_turtle(blocks, RdfFormat.N_QUADS)


def parse_rdf_xml(blocks: Iterator[bytes]) -> Iterator[Quad]:
    """Yield the triples of RDF/XML.

    lxml reads it first, since pyoxigraph names no line, does not notice a file that is cut short,
    and sets no limit on what entities expand to.
    """
    parser = etree.XMLPullParser(
        ("end",), resolve_entities="internal", remove_comments=True, remove_pis=True
    )
    # It is UTF-8 by now, whatever it declares.
    head = _XML_DECLARATION.sub(rb"\1", next(blocks, b""), count=1)
    try:
        for block in chain([head], blocks):
            parser.feed(block)
            element = None
            has_description_ended = False
            for _, element in parser.read_events():
                parent = element.getparent()
                if parent is not None and parent.tag == _RDF_ROOT:
                    yield from _parse_description(element, element.sourceline)
                    element.clear()
                    while element.getprevious() is not None:
                        del parent[0]
                    has_description_ended = True
            if element is not None and not has_description_ended:
                yield from _parse_finished_properties(element)
        root = parser.close()
    except etree.XMLSyntaxError as error:
        # The messages for libxml2's own limits advise an option that a user cannot give.
        if "Excessive depth" in error.msg:
            raise RdfError(error.lineno, "elements are nested over 256 deep") from None
        if "XML_PARSE_HUGE" in error.msg or "too big" in error.msg:
            raise too_long(error.lineno) from None
        raise RdfError(error.lineno, _LXML_POSITION.sub("", error.msg)) from None
    if next(root.iter(_RDF_ROOT), None) is None:  # one description needs no rdf:RDF around it
        yield from _parse_description(root, root.sourceline)


def parse_document(
    document: bytes | IO[bytes], format: RdfFormat, line: int | None = None
) -> Iterator[Quad]:
    """Parse a file, or a part of one that begins at `line` and is a document of its own."""
    try:
        # Published files often have a URI with a space in it, which is no reason to refuse them.
        yield from parse(document, format, lenient=True)
    except SyntaxError as error:
        raise RdfError(line or error.lineno, _PARSER_POSITION.sub("", error.msg)) from None
    except MemoryError:  # the parser's own limit
        raise too_long(line) from None


def _check_turtle(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass Turtle on, unless it is nested too deep or has a token that is too long.

    This cannot wait for the triples: pyoxigraph crashes on triple terms that are nested very deep.
    """
    depth = 0
    line = 1
    unfinished = b""
    for block in blocks:
        text = unfinished + block
        for match in _TURTLE_BRACKET.finditer(text):
            if match.lastgroup == "unfinished":
                unfinished = match["unfinished"]
                break
            depth += 1 if match.lastgroup == "opening" else -1
            if depth > limits.NESTING:
                raise RdfError(line + text.count(b"\n", 0, match.end()), TOO_DEEP)
        line += text.count(b"\n", 0, len(text) - len(unfinished))
        if len(unfinished) > limits.RECORD_BYTES:
            raise too_long(line)
        yield block


def _parse_finished_properties(latest: etree._Element) -> Iterator[Quad]:
    """Parse and remove what has been read of the nodes around an element.

    One of them may have a whole vocabulary nested in it.
    """
    path = [*latest.iterancestors()][::-1]
    tags = [element.tag for element in path]
    if _RDF_ROOT in tags:
        path = path[tags.index(_RDF_ROOT) + 1 :]
    elif not path or not any(name in path[0].attrib for name in _NODE_NAMES):
        return  # it may be a wrapper, with rdf:RDF still to come
    # Nodes and properties alternate, as far as a property that has a parse type.
    for node, open_property in zip_longest(path[::2], path[1::2]):
        if not any(name in node.attrib for name in _NODE_NAMES):
            node.set(f"{_RDF}nodeID", f"n{BlankNode().value}")
        if finished := node[:-1]:
            part = node.makeelement(node.tag, dict(node.attrib), node.nsmap)
            part.extend(finished)
            node.insert(0, part)  # to inherit the base and the language
            yield from _parse_description(part, finished[0].sourceline)
            part.clear()
            node.remove(part)
        if open_property is not None and f"{_RDF}parseType" in open_property.attrib:
            break


def _parse_description(element: etree._Element, line: int | None) -> Iterator[Quad]:
    for ancestor in element.iterancestors():
        if f"{_XML}lang" not in element.attrib and (language := ancestor.get(f"{_XML}lang")):
            element.set(f"{_XML}lang", language)
    # pyoxigraph does not resolve one base against another.
    bases = {each: _base_of(each) for each in _WITH_BASE(element)} | {element: _base_of(element)}
    for each, base in bases.items():
        if base:
            each.set(f"{_XML}base", base)
    text = etree.tostring(element, encoding="utf-8", with_tail=False)
    return parse_document(text, RdfFormat.RDF_XML, line)


def _base_of(element: etree._Element) -> str:
    bases = [each.get(f"{_XML}base") for each in (element, *element.iterancestors())]
    return reduce(urljoin, filter(None, reversed(bases)), "")
