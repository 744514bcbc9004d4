"""Turn a concept in the Library of Congress's SKOS into the equivalent MARC record.

SKOS does not say what kind of heading a concept is, nor how its label is divided, so both are
inferred from the text. LC's MADS/RDF states them.
"""

import re
from collections.abc import Iterator

from xrefgen.reading.record import (
    INFERRED_KIND_TAG,
    DamagedRecord,
    Field,
    Record,
    Subfield,
    authority_leader,
    field_data,
)
from xrefgen.reading.thesauri import lc_fields
from xrefgen.reading.thesauri.graph import INVERSE, MATCHES, Graph, Node, linked_nodes
from xrefgen.reading.thesauri.lc_fields import Scheme, label_of, texts_of, tracing_data, uri_of

_DEPRECATED_CLASS = "skosxl:Label"  # LC makes a deleted heading a label, and no concept
_CODING_BY_LABEL: dict[str, tuple[Subfield, ...]] = {
    "altLabel": (),
    "hiddenLabel": (("w", "nnna"),),
}
_CODING_BY_RELATION: dict[str, tuple[Subfield, ...]] = {
    "skos:broader": (("w", "g"),),
    "skos:narrower": (("w", "h"),),
    "skos:related": (),
    INVERSE + "skos:narrower": (("w", "g"),),
    INVERSE + "skos:related": (),
    "rdfs:seeAlso": (),
}
_TAG_BY_NOTE = {
    "skos:editorial": "667",  # in LC's older files
    "skos:editorialNote": "667",
    "skos:definition": "680",
    "skos:note": "680",
    "skos:scopeNote": "680",
    "skos:example": "681",
    "skos:historyNote": "688",
}

_AREA_CODE = re.compile(r"[a-z][a-z-]{0,6}")  # such as "e-uk-en", which LC gives to places
_FAMILY = re.compile(r"[^(]+ family")
# "Surname, Forename", with any fuller form; or any name with the dates of a life, and any title.
_INVERTED_NAME = re.compile(r"(?P<a>[^,.()0-9]+, [^,()0-9]+?)(?: (?P<q>\([^()]+\)))?")
_DATED_NAME = re.compile(
    r"(?P<a>[^()0-9]+?)(?: (?P<q>\([^()]+\),)|(?<=,)) (?P<d>[a-z. ]*-?[0-9]{3,4}[^,()A-Z]*)"
    r"(?:(?<=[.-]) (?P<t>.+))?"
)


def is_authority(node: Node) -> bool:
    """Say whether a node is one of LC's concepts, in use or deprecated, or a stub of one."""
    types = node.types
    is_lc = "://id.loc.gov/authorities/" in node.id
    return is_lc and ("skos:Concept" in types or _DEPRECATED_CLASS in types)


def is_described(node: Node) -> bool:
    """Say whether a file is about a concept, and does not just name it as another's neighbour."""
    return "skos:inScheme" in node.properties or "skos:changeNote" in node.properties


def to_record(graph: Graph, node: Node, is_in_bulk_file: bool = False) -> Record:
    """Map a concept to a record, or raise `DamagedRecord` if it cannot be a heading.

    With `is_in_bulk_file`, its neighbours are taken to have records of their own.
    """
    scheme = lc_fields.scheme_of(node.id)
    label = label_of(node)
    if not label:
        raise DamagedRecord(f"{node.id} has no label")
    is_deprecated = "skos:Concept" not in node.types
    is_subdivision = node.id.endswith(lc_fields.PLACE_SUBDIVISION_SUFFIX)
    kind_of_record = lc_fields.SUBDIVISION if is_subdivision else lc_fields.ESTABLISHED
    notations = texts_of(node, "skos:notation")
    tag_ending = "81" if is_subdivision else _infer_tag_ending(label, scheme, notations)
    change_dates = [
        date
        for change in linked_nodes(graph, node, "skos:changeNote")
        for date in texts_of(change, "cs:createdDate")
    ]

    fields = lc_fields.control_fields(node.id, scheme, change_dates, kind_of_record=kind_of_record)
    fields.append(("1" + tag_ending, _heading_data(label, tag_ending)))
    fields += _see_tracings(graph, node, tag_ending)
    if is_deprecated:
        others = linked_nodes(graph, node, "rdfs:seeAlso")
        replacements = sorted((label_of(other), uri_of(other)) for other in others)
        fields += lc_fields.deletion_fields(texts_of(node, "skos:changeNote"), replacements)
    else:
        fields += _see_also_tracings(graph, node, is_in_bulk_file)
    for name in node.properties.keys() & _TAG_BY_NOTE.keys():
        for text in texts_of(node, name):
            fields.append(lc_fields.note_field(_TAG_BY_NOTE[name], text, scheme, kind_of_record))
    for notation in notations:
        if not _AREA_CODE.fullmatch(notation):
            fields.append(lc_fields.class_number_field("053", notation))
    for degree in MATCHES:
        for other in linked_nodes(graph, node, f"skos:{degree}"):
            fields += lc_fields.match_fields(other, degree, tag_ending)
    fields = sorted(set(fields))
    if not scheme.tag_ending and not is_subdivision:
        fields.append((INFERRED_KIND_TAG, ""))
    return Record(leader=authority_leader(is_deprecated), fields=fields)


def _infer_tag_ending(label: str, scheme: Scheme, notations: list[str]) -> str:
    """Return the last two digits of the tag that a heading most likely has."""
    if scheme.tag_ending:
        return scheme.tag_ending
    if any(map(_AREA_CODE.fullmatch, notations)):
        return "51"
    main = label.partition(lc_fields.SUBDIVISION_SEPARATOR)[0]
    if scheme is lc_fields.NAMES:
        return "00" if _personal_name(main) else "10"
    return "00" if _FAMILY.fullmatch(main) else "50"


def _personal_name(text: str) -> list[Subfield]:
    match = _DATED_NAME.fullmatch(text) or _INVERTED_NAME.fullmatch(text)
    return [(code, value) for code, value in match.groupdict().items() if value] if match else []


def _heading_data(label: str, tag_ending: str) -> str:
    parts = lc_fields.subdivided(label)
    if tag_ending == "81":
        return field_data("  ", [("z", text) for _, text in parts])
    if tag_ending != "00" or not parts:
        return field_data("2 " if tag_ending == "10" else "  ", parts)
    (_, name), *subdivisions = parts
    if _FAMILY.fullmatch(name):
        return field_data("3 ", parts)
    return field_data("1 ", [*(_personal_name(name) or [("a", name)]), *subdivisions])


def _see_tracings(graph: Graph, node: Node, tag_ending: str) -> Iterator[Field]:
    for name, coding in _CODING_BY_LABEL.items():
        labels = texts_of(node, f"skos:{name}")
        labels += map(label_of, linked_nodes(graph, node, f"skosxl:{name}"))
        for label in labels:
            yield "4" + tag_ending, tracing_data(_heading_data(label, tag_ending), coding)


def _see_also_tracings(graph: Graph, node: Node, is_in_bulk_file: bool) -> Iterator[Field]:
    """Yield the 5XX fields. A narrower term that has its own record traces the link there."""
    for name, coding in _CODING_BY_RELATION.items():
        for other in linked_nodes(graph, node, name):
            has_own_link = is_in_bulk_file or node.id in other.links("skos:broader")
            if name == "skos:narrower" and has_own_link:
                continue
            label = label_of(other)
            if name == "rdfs:seeAlso" and not label:  # a web page, and no heading
                continue
            tag_ending = _infer_tag_ending(label, lc_fields.scheme_of(other.id), notations=[])
            data = _heading_data(label, tag_ending)
            yield "5" + tag_ending, tracing_data(data, coding, uri_of(other))
