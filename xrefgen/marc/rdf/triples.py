"""Parse Turtle, N-Triples and RDF/XML as a stream of triples. Nothing is ever fetched."""

import io
import re
from collections.abc import Iterator
from itertools import chain

from lxml import etree
from pyoxigraph import Quad, RdfFormat, parse

from xrefgen.marc.sources import BlocksAsFile

_PARSER_POSITION = re.compile(r"^Parser error [^:]*: ")
_LXML_POSITION = re.compile(r", line \d+, column \d+.*$", re.DOTALL)
_XML_DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*>")
_RDF_ROOT = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}RDF"
_XML = "{http://www.w3.org/XML/1998/namespace}"


class RdfSyntaxError(Exception):
    """A file is not well formed, or needs something that is not in it."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause.rstrip(". "))
        self.line = line


def parse_turtle(blocks: Iterator[bytes]) -> Iterator[Quad]:
    """Yield the triples of Turtle or N-Triples."""
    try:
        # Published files often have a URI with a space in it, which is no reason to refuse them.
        yield from parse(io.BufferedReader(BlocksAsFile(blocks)), RdfFormat.TURTLE, lenient=True)
    except SyntaxError as error:
        raise RdfSyntaxError(error.lineno, cause_of(error)) from None
    except MemoryError:  # the parser's own limit
        raise RdfSyntaxError(None, "a text or a URI in it never ends") from None


def parse_part(text: bytes, format: RdfFormat, line: int | None) -> list[Quad]:
    """Parse a part of a file, which begins at a line, as a document of its own."""
    try:
        return list(parse(text, format, lenient=True))
    except SyntaxError as error:
        raise RdfSyntaxError(line, cause_of(error)) from None


def cause_of(error: SyntaxError) -> str:
    """Return the parser's message without the position in it."""
    return _PARSER_POSITION.sub("", error.msg)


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
            for _, element in parser.read_events():
                parent = element.getparent()
                if parent is not None and parent.tag == _RDF_ROOT:
                    yield from _parse_description(element)
                    element.clear()
                    while element.getprevious() is not None:
                        del parent[0]
        root = parser.close()
    except etree.XMLSyntaxError as error:
        raise RdfSyntaxError(error.lineno, _LXML_POSITION.sub("", error.msg)) from None
    if next(root.iter(_RDF_ROOT), None) is None:  # one description needs no rdf:RDF around it
        yield from _parse_description(root)


def _parse_description(element: etree._Element) -> list[Quad]:
    for ancestor in element.iterancestors():
        for name in (f"{_XML}base", f"{_XML}lang"):
            if name not in element.attrib and (inherited := ancestor.get(name)):
                element.set(name, inherited)
    text = etree.tostring(element, encoding="utf-8", with_tail=False)
    return parse_part(text, RdfFormat.RDF_XML, element.sourceline)
