"""The graph on one line of the Library of Congress's bulk files.

A line is flattened JSON-LD whose prefixes are always LC's own, so it needs no JSON-LD processor.
"""

from functools import lru_cache
from typing import Any

from xrefgen.marc.rdf.graph import BLANK_PREFIX, TYPE, Literal, Node, Properties
from xrefgen.marc.rdf.namespaces import prefixed_name


class LineGraph:
    """A graph over decoded JSON. It makes a node only when it is asked for, as many never are.

    JSON that is not shaped like JSON-LD raises `TypeError` or `AttributeError`.
    """

    def __init__(self, json_objects: list[dict[str, Any]]) -> None:
        self._objects_by_id: dict[str, list[dict[str, Any]]] = {}
        self._node_by_id: dict[str, Node] = {}
        for json_object in json_objects:
            self._add(json_object)

    def node(self, id: str) -> Node:
        """Return a node. One of which nothing is said has no properties."""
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
    """Return the prefixed name of a class that may be given by its URI."""
    return prefixed_name(name) or name
