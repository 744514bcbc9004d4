"""Recognise RDF. Its parser is not loaded for this."""

import re

TURTLE = "Turtle"  # with TriG and N-Triples
N_QUADS = "N-Quads"
RDF_XML = "RDF/XML"
JSON_LD = "JSON-LD"

# How xrefgen's own SKOS begins. Other publishers' files have the same prefixes.
OWN_PREFIXES = """# Written by xrefgen.
@prefix dct: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .

"""

_COMMENT_LINES = re.compile(rb"(?:#[^\r\n]*\s*)*")
_TURTLE_START = re.compile(
    rb"(?i:@?prefix)\s+[^\s:]*:\s*<|(?i:@?base)\s*<"
    rb"|(?:<[^\s<>]*[:/#][^\s<>]*>|_:\S+)\s*(?:<\w+://|a\s+<\w+://)"
    rb"|(?i:graph\s+)?(?:<[^\s<>]*>|_:\S+)?\s*\{\s*<\w+://"
)
_NODE = rb"(?:<[^\s<>]*>|_:[\w.-]+(?=\s))[ \t]*"
_LITERAL = rb'"(?:[^"\\\n]|\\.)*"(?:@[\w-]+|\^\^<[^\s<>]*>)?[ \t]*'
_QUAD = re.compile(rb"(?m)^%b%b(?:%b|%b)%b\.[ \t\r]*$" % (_NODE, _NODE, _NODE, _LITERAL, _NODE))
_RDF_NAMESPACE = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_RDF_ELEMENT = re.compile(rb"<(?:[\w.-]+:)?RDF[\s>]|\srdf:about\s*=")
_WEB_PAGE = re.compile(rb"(?i)<html[\s>]")
_JSON_LD_KEY = re.compile(rb'"@(?:context|graph|id)"\s*:')
# MARC records may be wrapped in RDF, or have some in them.
_MARC = re.compile(rb'<(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b|"(?:leader|subfields)"\s*:')


def rdf_syntax(head: bytes) -> str | None:
    """Return the RDF syntax of a file that starts like this, or None if it is not RDF."""
    comments = _COMMENT_LINES.match(head)
    if _TURTLE_START.match(head, comments.end() if comments else 0):
        return N_QUADS if _QUAD.search(head) else TURTLE
    if head.startswith(b"<") and _RDF_NAMESPACE in head and _RDF_ELEMENT.search(head):
        return None if _MARC.search(head) or _WEB_PAGE.search(head[:1000]) else RDF_XML
    if head.startswith((b"{", b"[")) and _JSON_LD_KEY.search(head):
        return None if _MARC.search(head) else JSON_LD
    return None


def is_own_output(head: bytes) -> bool:
    return head.startswith(OWN_PREFIXES.encode())
