"""Read the Library of Congress's bulk downloads: JSON-LD with a graph to a line, MADS/RDF or SKOS.

A line says which of its nodes it is about: in its "@id", or in the older files as the "about" of
its "@context". That node is the record, and the others are its parts and its neighbours' stubs.
"""

import re
from collections.abc import Iterator
from typing import Any

import msgspec

from xrefgen.marc.character_sets import decode_text
from xrefgen.marc.rdf.graph import Node
from xrefgen.marc.rdf.line_graph import LineGraph
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.marc.text_lines import Line, numbered_lines

_LINES_TRIED = 10  # by `recognises`, since the first may be damaged
_LONG_LINE_BYTES = 50_000  # `recognises` may be given only the start of a longer line
_LONG_LINE_START = re.compile(
    rb'\{\s*"@context":\s*(?:"[^"]*/authorities/\w+/context\.json"'
    rb'|\{[^{}]*"about":\s*"https?://id\.loc\.gov/[^{}]*\}),\s*"@graph"'
)
_LC_HOST = re.compile(r"^https?://id\.loc\.gov(?=/)")
_LC_PREFIX = re.compile(rb'"(?:madsrdf|skos|skosxl):')


class _Line(msgspec.Struct, frozen=True, kw_only=True):
    """The JSON object on one line."""

    graph: list[dict[str, Any]] = msgspec.field(name="@graph")
    id: str = msgspec.field(name="@id", default="")
    context: Any = msgspec.field(name="@context", default=None)

    @property
    def about(self) -> str:
        """The path at id.loc.gov of the node that it is about, or "" if it names none there."""
        about = self.context.get("about") if isinstance(self.context, dict) else None
        path = _LC_HOST.sub("", about if isinstance(about, str) else self.id)
        return path if path.startswith(("/authorities/", "/vocabulary/")) else ""


_DECODER = msgspec.json.Decoder(_Line)


def recognises(head: bytes) -> bool:
    """Tell whether one of the first lines is a whole graph about something at id.loc.gov."""
    if b'"@graph"' not in head or head.startswith((b"[", b"<")):
        return False
    for text in head.splitlines()[:_LINES_TRIED]:
        if len(text) > _LONG_LINE_BYTES and _LONG_LINE_START.match(text):
            return True
        try:
            if _DECODER.decode(text.decode(errors="replace")).about and _LC_PREFIX.search(text):
                return True
        except (msgspec.DecodeError, RecursionError):
            continue
    return False


def split(blocks: Iterator[bytes]) -> Iterator[Line]:
    """Yield each line that is not blank, with its number."""
    return numbered_lines(blocks)


def decode(piece: Line, encoding: str | None) -> Record:
    """Map the node that a line is about to a record."""
    number, data = piece
    text, warnings = decode_text(data, encoding)
    try:
        record = _read_record(_DECODER.decode(text))
    except DamagedRecord as damage:
        raise DamagedRecord(f"on line {number}, {damage}") from None
    except RecursionError:
        raise DamagedRecord(f"line {number} is nested too deep") from None
    except (msgspec.ValidationError, AttributeError, TypeError):
        raise DamagedRecord(f'line {number} is JSON, but not a "@graph" of nodes') from None
    except msgspec.DecodeError as error:
        cause = str(error).removeprefix("JSON is malformed: ").lower()
        raise DamagedRecord(f"the JSON on line {number} is not well formed: {cause}") from None
    return record._replace(warnings=warnings) if warnings else record


def _read_record(line: _Line) -> Record:
    from xrefgen.marc.rdf import lc_concepts, mads  # here, so that `show` on MARC starts quickly

    graph = LineGraph(line.graph)
    node = _main_node(graph, line.about)
    if mads.is_authority(node):  # before SKOS, which says less, in the files that have both
        return mads.to_record(graph, node, is_in_bulk_file=True)
    if lc_concepts.is_authority(node) or "skos:Concept" in node.types:
        return lc_concepts.to_record(graph, node, is_in_bulk_file=True)
    raise DamagedRecord(f"{node.id} is neither a madsrdf:Authority nor a skos:Concept")


def _main_node(graph: LineGraph, path: str) -> Node:
    if not path:
        raise DamagedRecord('the graph has no "@id" that says which of LC\'s headings it is about')
    for start in ("http://id.loc.gov", "https://id.loc.gov"):
        node = graph.node(start + path)
        if node.properties:
            return node
    raise DamagedRecord(f"the graph says nothing of {path}, which it is about")
