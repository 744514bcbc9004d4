"""Make the heading of a 1XX, 4XX or 5XX from an authority or a variant in MADS/RDF."""

import re
from typing import NamedTuple

from xrefgen.reading.record import DELIMITER, Subfield, field_data
from xrefgen.reading.thesauri import mads_tables as tables
from xrefgen.reading.thesauri.graph import Graph, Node, linked_nodes
from xrefgen.reading.thesauri.lc_fields import SUBDIVISION_SEPARATOR, label_of, subdivided

_MARC_KEY = re.compile(r"[145](?P<tag_ending>[0-9]{2})(?P<indicators>[^$]{0,2})(?P<rest>\$[a-z].*)")
_LINKING_SUBFIELD = re.compile(r"\$[0-9][^$]*")
_NAME_AND_TITLE_ENDINGS = ("00", "10", "11", "30")
_INDICATORS_BY_TAG_ENDING = {"10": "2 ", "11": "2 ", "30": " 0"}


class HeadingField(NamedTuple):
    """A heading, before it is known to be a record's own or a tracing."""

    tag_ending: str  # "" if the node does not say what kind of heading it is
    data: str  # only the indicators, if the node has no label

    @property
    def has_text(self) -> bool:
        """Whether it has any subfield."""
        return DELIMITER in self.data


class _Element(NamedTuple):
    """A part of a name or a title."""

    code: str  # of the subfield that it begins, or "" if it goes on in the one before
    text: str


def heading_field(graph: Graph, node: Node, is_subdivision: bool = False) -> HeadingField:
    """Return a node's heading. With `is_subdivision`, it is coded as in a subdivision's record.

    Its text is always the label. Components and elements only say how that is divided.
    """
    label = label_of(node)
    # A dollar sign in the text could not be told from the start of a subfield.
    if "bflc:marcKey" in node.properties and "$" not in label and (field := _from_marc_key(node)):
        return field

    if tables.COMPLEX_CLASSES.isdisjoint(node.types):
        components = [node]
        tag_ending = tag_ending_of(node)
        label = label or _joined_elements(graph, node)
        is_undivided = tag_ending in _NAME_AND_TITLE_ENDINGS  # so a dash is part of its text
        parts = [("a", label)] if is_undivided and label else subdivided(label)
    else:
        components = _components(graph, node)
        tag_ending = tag_ending_of(components[0]) if components else tag_ending_of(node)
        parts = _with_subdivisions(node, label, components)
        components = components[: len(components) - len(parts) + 1] or components[:1]

    if parts and tag_ending in _NAME_AND_TITLE_ENDINGS:
        (_, main), *subdivisions = parts
        elements = _elements(graph, components, tag_ending)
        parts = [*_split_at_elements(main, elements, tag_ending), *subdivisions]
    elif parts and is_subdivision:
        code = tables.SUBDIVISION_CODE_BY_TAG_ENDING.get(tag_ending, "x")
        tag_ending = tables.TAG_ENDING_BY_SUBDIVISION_CODE[code]
        (_, main), *subdivisions = parts
        parts = [(code, main), *subdivisions]
    indicators = _indicators(tag_ending, components, parts)
    return HeadingField(tag_ending=tag_ending, data=field_data(indicators, parts))


def tag_ending_of(node: Node) -> str:
    """Return the last two digits of the tag for a node's class, or "" if it has no such class."""
    classes = [name for name in node.types if name in tables.TAG_ENDING_BY_CLASS]
    if len(classes) > 1:
        classes = [name for name in tables.TAG_ENDING_BY_CLASS if name in classes]
    return tables.TAG_ENDING_BY_CLASS[classes[0]] if classes else ""


def _from_marc_key(node: Node) -> HeadingField | None:
    """Read the MARC field that LC now quotes, such as "1001 $aTwain, Mark,$d1835-1910"."""
    keys = node.literals("bflc:marcKey")
    match = _MARC_KEY.fullmatch(keys[0].text) if len(keys) == 1 else None
    if not match:
        return None
    subfields = _LINKING_SUBFIELD.sub("", match["rest"]).replace(DELIMITER, " ")
    data = field_data(match["indicators"], []) + subfields.replace("$", DELIMITER)
    return HeadingField(tag_ending=match["tag_ending"], data=data)


def _components(graph: Graph, node: Node) -> list[Node]:
    """Return the simple headings that a complex one is made of, or failing those its elements."""
    components = []
    for component in linked_nodes(graph, node, "madsrdf:componentList"):
        if "madsrdf:componentList" in component.properties:  # such as a subdivided name and title
            components += linked_nodes(graph, component, "madsrdf:componentList")
        else:
            components.append(component)
    return components or linked_nodes(graph, node, "madsrdf:elementList")


def _with_subdivisions(node: Node, label: str, components: list[Node]) -> list[Subfield]:
    """Split a complex heading into an `$a` and its subdivisions, which are its last components."""
    is_name_title = "madsrdf:NameTitle" in node.types
    if not is_name_title and len(components) > 1 and SUBDIVISION_SEPARATOR not in label:
        label = SUBDIVISION_SEPARATOR.join(map(_text_of, components))
    elif not label:
        label = " ".join(map(_text_of, components)).strip()
    parts = subdivided(label)
    subdivision_count = len(parts) - 1
    if is_name_title and len(components) == 2 and parts:
        return [("a", label)]  # any dash is in its title
    if not 0 < subdivision_count < len(components):
        return parts
    codes = [
        tables.SUBDIVISION_CODE_BY_TAG_ENDING.get(tag_ending_of(component), "x")
        for component in components[-subdivision_count:]
    ]
    return [(code, text) for code, (_, text) in zip(["a", *codes], parts, strict=True)]


def _text_of(node: Node) -> str:
    """Return the text of a component or an element."""
    return label_of(node) or node.text("madsrdf:elementValue").strip()


def _joined_elements(graph: Graph, node: Node) -> str:
    return " ".join(map(_text_of, linked_nodes(graph, node, "madsrdf:elementList"))).strip()


def _elements(graph: Graph, components: list[Node], tag_ending: str) -> list[_Element]:
    """Return the elements of a name, of a title, or of a name and then its title."""
    elements = []
    for position, component in enumerate(components):
        is_title = position > 0 or tag_ending == "30"
        codes = (
            tables.CODE_BY_TITLE_ELEMENT if is_title else tables.CODE_BY_NAME_ELEMENT[tag_ending]
        )
        nodes = linked_nodes(graph, component, "madsrdf:elementList") or [component]
        own = [
            _Element(code=codes.get(min(node.types, default=""), ""), text=_text_of(node))
            for node in nodes
        ]
        if position == 0:
            own[0] = own[0]._replace(code="")
        elif position == 1 and tag_ending != "30":
            own[0] = own[0]._replace(code="t")
        elements += own
    return elements


def _split_at_elements(label: str, elements: list[_Element], tag_ending: str) -> list[Subfield]:
    """Cut a name or title into subfields where its elements stand. None of its text is lost."""
    code_by_start = {0: "a"}
    unnamed_code = tables.CODE_WITHOUT_ELEMENT_BY_TAG_ENDING[tag_ending]
    end = 0  # of the last element that was found, with the punctuation after it
    for element in elements:
        found = label.find(element.text, end) if element.text else -1
        if found < 0:
            continue
        start = max(label.rfind(" ", 0, found) + 1, end)  # with any bracket before it
        if end and _has_words(label[end:start]):
            code_by_start[end] = unnamed_code
        if start and element.code:
            code_by_start[start] = element.code
        if element.code == "t":
            unnamed_code = tables.CODE_WITHOUT_ELEMENT_BY_TAG_ENDING["30"]
        space = label.find(" ", found + len(element.text))
        end = space if space >= 0 else len(label)
    if end and _has_words(label[end:]):
        code_by_start[end] = unnamed_code
    starts = list(code_by_start)
    return [
        (code_by_start[start], label[start:stop].strip())
        for start, stop in zip(starts, [*starts[1:], len(label)], strict=True)
    ]


def _has_words(text: str) -> bool:
    return any(map(str.isalnum, text))


def _indicators(tag_ending: str, components: list[Node], parts: list[Subfield]) -> str:
    if tag_ending != "00" or not parts:
        return _INDICATORS_BY_TAG_ENDING.get(tag_ending, "  ")
    if "madsrdf:FamilyName" in components[0].types:
        return "3 "
    _, name = parts[0]
    is_under_surname = ", " in name
    return "1 " if is_under_surname else "0 "
