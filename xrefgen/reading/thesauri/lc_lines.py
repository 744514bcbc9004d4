"""Read the Library of Congress's bulk downloads: JSON-LD with a graph to a line, MADS/RDF or SKOS.

A line says which of its nodes it is about: in its "@id", or in the older files as the "about" of
its "@context". That node is the record, and the others are its parts and its neighbours' stubs.
It is flattened, and its prefixes are always LC's own, so it needs no JSON-LD processor.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import msgspec

from xrefgen.reading.marc.character_sets import decode_text
from xrefgen.reading.marc.text_lines import Line, numbered_lines
from xrefgen.reading.record import DamagedRecord, Record
from xrefgen.reading.thesauri.graph import (
    BLANK_PREFIX,
    TYPE,
    Literal,
    Node,
    Properties,
    prefixed_name,
)

_LINES_TRIED = 10  # by `recognises`, since the first may be damaged
_LONG_LINE_BYTES = 50_000  # `recognises` may be given only the start of a longer line
_LONG_LINE_START = re.compile(
    rb'\{\s*"@context":\s*(?:"[^"]*/authorities/\w+/context\.json"'
    rb'|\{[^{}]*"about":\s*"https?://id\.loc\.gov/[^{}]*\}),\s*"@graph"'
)
_LC_HOST = re.compile(r"^https?://id\.loc\.gov(?=/)")
_LC_PREFIX = re.compile(rb'"(?:madsrdf|skos|skosxl):')


class _Line(msgspec.Struct, frozen=True, kw_only=True):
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
    return numbered_lines(blocks)


def decode(piece: Line, encoding: str | None) -> Record:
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


class _LineGraph:
    """A graph over decoded JSON. It makes a node only when it is asked for, as many never are.

    JSON that is not shaped like JSON-LD raises `TypeError` or `AttributeError`.
    """

    def __init__(self, json_objects: list[dict[str, Any]]) -> None:
        self._objects_by_id: dict[str, list[dict[str, Any]]] = {}
        self._node_by_id: dict[str, Node] = {}
        for json_object in json_objects:
            self._add(json_object)

    def node(self, id: str) -> Node:
        node = self._node_by_id.get(id)
        if node is None:
            node = self._node_by_id[id] = Node(id=id, properties=self._properties(id))
        return node

    def _add(self, json_object: dict[str, Any]) -> str:
        """Keep what an object says of its node, and return the node's id."""
        id = json_object.get("@id") or f"{BLANK_PREFIX}unnamed {len(self._objects_by_id)}"
        if not isinstance(id, str):
            raise TypeError
        self._objects_by_id.setdefault(id, []).append(json_object)
        return id

    def _properties(self, id: str) -> Properties:
        properties: Properties = {}
        for json_object in tuple(self._objects_by_id.get(id, ())):
            for name, value in json_object.items():
                if name == "@type":
                    classes = [value] if isinstance(value, str) else value
                    properties.setdefault(TYPE, []).extend(map(_class_name, classes))
                elif name != "@id":
                    self._add_values(value, properties.setdefault(name, []))
        return properties

    def _add_values(self, value: Any, values: list[Literal | str]) -> None:
        """Append what a property has to its values. A list gives its members, in order."""
        if isinstance(value, dict):
            if "@value" in value:
                values.append(Literal(str(value["@value"]), value.get("@language", "").lower()))
            elif "@list" in value:
                self._add_values(value["@list"], values)
            elif len(value) == 1 and isinstance(id := value.get("@id"), str):
                values.append(id)
            else:
                values.append(self._add(value))
        elif isinstance(value, list):
            for member in value:
                self._add_values(member, values)
        elif value is not None:
            values.append(Literal(str(value)))


@lru_cache(maxsize=1000)
def _class_name(name: str) -> str:
    return prefixed_name(name) or name


def _read_record(line: _Line) -> Record:
    from xrefgen.reading.thesauri import lc_concepts, mads  # late, so that `show` starts quickly

    graph = _LineGraph(line.graph)
    node = _main_node(graph, line.about)
    if mads.is_authority(node):  # before SKOS, which says less, in the files that have both
        return mads.to_record(graph, node, is_in_bulk_file=True)
    if lc_concepts.is_authority(node) or "skos:Concept" in node.types:
        return lc_concepts.to_record(graph, node, is_in_bulk_file=True)
    raise DamagedRecord(f"{node.id} is neither a madsrdf:Authority nor a skos:Concept")


def _main_node(graph: _LineGraph, path: str) -> Node:
    if not path:
        raise DamagedRecord('the graph has no "@id" that says which of LC\'s headings it is about')
    for start in ("http://id.loc.gov", "https://id.loc.gov"):
        node = graph.node(start + path)
        if node.properties:
            return node
    raise DamagedRecord(f"the graph says nothing of {path}, which it is about")
