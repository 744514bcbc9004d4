"""Make the fields that LC's MADS/RDF and its SKOS have in common: labels, links and matches."""

import re
from urllib.parse import unquote_plus

from xrefgen.marc.rdf.graph import BLANK_PREFIX, Literal, Node
from xrefgen.marc.record import DELIMITER, Field, Subfield, field_data

SUBDIVISION_SEPARATOR = "--"

_LABEL_PROPERTIES = (
    "madsrdf:authoritativeLabel",
    "madsrdf:variantLabel",
    "madsrdf:deprecatedLabel",
    "skos:prefLabel",
    "skosxl:literalForm",
    "rdfs:label",
    "rdfs1:label",
)
# The source codes ($2) of the vocabularies that LC links to. Any other goes by its host's name.
_SOURCE_BY_HOST = {
    "d-nb.info": "gnd",
    "data.bnf.fr": "rameau",
    "id.loc.gov": "lc",
    "id.nlm.nih.gov": "mesh",
    "id.worldcat.org": "fast",
    "isni.org": "isni",
    "lod.nal.usda.gov": "nal",
    "orcid.org": "orcid",
    "viaf.org": "viaf",
    "wikidata.org": "wikidata",
}
_HOST = re.compile(r"https?://(?:www\.)?([^/?#]+)")
_QUOTED = re.compile(r'"(.*)"(?:@[\w-]+)?')  # as LC's older files have other agencies' labels


def labels_of(node: Node) -> list[Literal]:
    """Return a node's labels: one in English or in no language first, then the others in order."""
    for name in _LABEL_PROPERTIES:
        if name in node.properties and (labels := node.literals(name)):
            return labels if len(labels) == 1 else sorted(labels, key=_english_first)
    return []


def _english_first(label: Literal) -> tuple[bool, str, str]:
    return label.language not in ("", "en"), label.language, label.text


def label_of(node: Node) -> str:
    """Return a node's label, or "" if it has none."""
    labels = labels_of(node)
    return labels[0].text.strip() if labels else ""


def texts_of(node: Node, name: str) -> list[str]:
    """Return the texts of a property that are not blank, in a fixed order."""
    return sorted({literal.text.strip() for literal in node.literals(name)} - {""})


def uri_of(node: Node) -> str:
    """Return a node's URI, or "" if it is a blank node."""
    return "" if node.id.startswith(BLANK_PREFIX) else node.id


def subdivided(label: str) -> list[Subfield]:
    """Split a label at each "--". It does not say what kind a subdivision is, so all are $x."""
    main, *subdivisions = map(str.strip, label.split(SUBDIVISION_SEPARATOR))
    if not (main and all(subdivisions)):
        return [("a", label)] if label else []
    return [("a", main), *(("x", subdivision) for subdivision in subdivisions)]


def tracing_data(data: str, coding: tuple[Subfield, ...], uri: str = "") -> str:
    """Return a heading's data as that of a tracing: after its `$w` and `$i`, and with a `$0`."""
    if coding and f"{DELIMITER}w" not in data:
        data = field_data(data[:2], coding) + data[2:]
    return f"{data}{DELIMITER}0{uri.replace(DELIMITER, ' ')}" if uri else data


def class_number_field(tag: str, number: str) -> Field:
    """Return the field for a class number, or for a range such as "QK1-QK9"."""
    ends = number.split("-")
    is_range = tag == "053" and len(ends) == 2
    return tag, field_data("  ", zip("ab", ends, strict=True) if is_range else [("a", number)])


def match_fields(other: Node, degree: str, tag_ending: str) -> list[Field]:
    """Return the field, if any, that links a heading to one in another vocabulary.

    `degree` is the name of the property in SKOS, such as "closeMatch".
    """
    label = label_of(other)
    if quoted := _QUOTED.fullmatch(label):
        label = quoted[1]
    host = _HOST.match(other.id)
    if not host and not label:
        return []
    source = _SOURCE_BY_HOST.get(host[1], host[1]) if host else ""
    # An 024 is one of the record's own numbers, which that of another LC record must not be.
    if degree == "exactMatch" and not label and source != "lc":
        number = unquote_plus(other.id.partition("#")[0].rstrip("/").rpartition("/")[2])
        return [("024", field_data("7 ", [("a", number), ("1", other.id), ("2", source)]))]
    parts = [*subdivided(label), ("0", uri_of(other)), ("2", source), ("4", degree)]
    tag = "7" + (tag_ending if tag_ending < "80" else "50")
    return [(tag, field_data(" 7" if source else " 4", [part for part in parts if part[1]]))]
