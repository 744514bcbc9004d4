"""Parse Turtle, N-Triples and RDF/XML as a stream of triples. Nothing is ever fetched."""

import io
import re
from collections.abc import Iterator
from itertools import chain, zip_longest

from lxml import etree
from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from xrefgen.reading.sources import BlocksAsFile
from xrefgen.reading.thesauri.size_checks import TOO_LONG, RdfError, check_turtle

_PARSER_POSITION = re.compile(r"^Parser error [^:]*: ")
_LXML_POSITION = re.compile(r", line \d+, column \d+.*$", re.DOTALL)
_XML_DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*>")
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_RDF_ROOT = f"{_RDF}RDF"
_NODE_NAMES = (f"{_RDF}about", f"{_RDF}ID", f"{_RDF}nodeID")
_XML = "{http://www.w3.org/XML/1998/namespace}"
# libxml2's own limits, whose messages advise an option that a user cannot give.
_CAUSE_BY_LXML_MESSAGE = {
    "Excessive depth": "elements are nested over 256 deep",
    "XML_PARSE_HUGE": TOO_LONG,
    "too big": TOO_LONG,
}


def parse_turtle(blocks: Iterator[bytes]) -> Iterator[Quad]:
    """Yield the triples of Turtle or N-Triples."""
    file = io.BufferedReader(BlocksAsFile(check_turtle(blocks)))
    try:
        # Published files often have a URI with a space in it, which is no reason to refuse them.
        yield from parse(file, RdfFormat.TURTLE, lenient=True)
    except SyntaxError as error:
        raise RdfError(error.lineno, cause_of(error)) from None
    except MemoryError:  # the parser's own limit
        raise RdfError(None, TOO_LONG) from None


def parse_part(text: bytes, format: RdfFormat, line: int | None) -> Iterator[Quad]:
    """Parse a part of a file, which begins at a line, as a document of its own."""
    try:
        yield from parse(text, format, lenient=True)
    except SyntaxError as error:
        raise RdfError(line, cause_of(error)) from None
    except MemoryError:  # the parser's own limit
        raise RdfError(line, TOO_LONG) from None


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
        causes = (cause for text, cause in _CAUSE_BY_LXML_MESSAGE.items() if text in error.msg)
        raise RdfError(error.lineno, next(causes, _LXML_POSITION.sub("", error.msg))) from None
    if next(root.iter(_RDF_ROOT), None) is None:  # one description needs no rdf:RDF around it
        yield from _parse_description(root, root.sourceline)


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
        for name in (f"{_XML}base", f"{_XML}lang"):
            if name not in element.attrib and (inherited := ancestor.get(name)):
                element.set(name, inherited)
    text = etree.tostring(element, encoding="utf-8", with_tail=False)
    return parse_part(text, RdfFormat.RDF_XML, line)
