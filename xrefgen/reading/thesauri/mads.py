"""Turn an authority in MADS/RDF into a MARC record.

A property's values come in no order, so the fields are sorted.
"""

import re
from collections.abc import Iterator

from xrefgen.reading.record import DamagedRecord, Field, Record, Subfield, field_data
from xrefgen.reading.thesauri import lc_fields
from xrefgen.reading.thesauri import mads_tables as tables
from xrefgen.reading.thesauri.graph import Graph, Node, linked_nodes
from xrefgen.reading.thesauri.lc_fields import (
    Scheme,
    label_of,
    match_fields,
    texts_of,
    tracing_data,
    uri_of,
)
from xrefgen.reading.thesauri.mads_headings import HeadingField, heading_field, tag_ending_of
from xrefgen.reading.thesauri.mads_tables import SUBFIELD_BY_ATTRIBUTE

# The stub of a neighbour has a label, a class and parts, but none of these.
_DESCRIBING_PROPERTIES = frozenset(
    {
        "identifiers:lccn",
        "madsrdf:adminMetadata",
        "madsrdf:deletionNote",
        "madsrdf:hasSource",
        *tables.DEGREE_BY_MATCH,
        *tables.REPLACEMENT_PROPERTIES,
        *tables.SEE_ALSO_CODING_BY_PROPERTY,
        *tables.SEE_CODING_BY_PROPERTY,
        *tables.TAG_BY_NOTE,
    }
)


def is_authority(node: Node) -> bool:
    """Say whether a node is an authority in MADS/RDF, in use or deprecated, or a stub of one."""
    return not tables.AUTHORITY_CLASSES.isdisjoint(node.types)


def is_described(node: Node) -> bool:
    """Say whether a file is about an authority, and does not just name it as a neighbour."""
    if not _DESCRIBING_PROPERTIES.isdisjoint(node.properties):
        return True
    # LC may say which scheme a neighbour is in, but its own records always say more.
    is_lc = "://id.loc.gov/" in node.id
    return "madsrdf:isMemberOfMADSScheme" in node.properties and bool(uri_of(node)) and not is_lc


def to_record(graph: Graph, node: Node, is_in_bulk_file: bool = False) -> Record:
    """Map an authority to a record, or raise `DamagedRecord` if it cannot be a heading.

    With `is_in_bulk_file`, its neighbours are taken to have records of their own.
    """
    scheme = lc_fields.scheme_of(node.id)
    collections = {
        uri.rpartition("/collection_")[2] for uri in node.links("madsrdf:isMemberOfMADSCollection")
    }
    kind_of_record = _kind_of_record(node, collections)
    heading = _own_heading(graph, node, scheme, kind_of_record)
    if heading.tag_ending >= "80":
        kind_of_record = lc_fields.SUBDIVISION
    is_deprecated = "madsrdf:DeprecatedAuthority" in node.types

    fields = lc_fields.control_fields(
        uri_of(node),
        scheme,
        _change_dates(graph, node),
        kind_of_record=kind_of_record,
        may_subdivide="SubdivideGeographically" in collections,
        cancelled_uris=node.links("madsrdf:useFor"),
    )
    if scheme is lc_fields.OTHER_PUBLISHER and (title := _scheme_title(graph, node)):
        fields.append(("040", field_data("  ", [("f", title)])))
    fields.append(("1" + heading.tag_ending, heading.data))
    fields += _see_tracings(graph, node, heading.tag_ending)
    if is_deprecated:
        notes = texts_of(node, "madsrdf:deletionNote")
        fields += lc_fields.deletion_fields(notes, _replacements(graph, node))
    else:
        fields += _see_also_tracings(graph, node, heading.tag_ending, is_in_bulk_file)
    fields += _notes(node, scheme, kind_of_record)
    fields += _sources(graph, node)
    fields += _numbers(graph, node, scheme)
    fields += _matches(graph, node, heading.tag_ending)
    fields += attribute_fields(graph, node, heading.tag_ending)
    return Record(leader=lc_fields.leader(is_deprecated), fields=sorted(set(fields)))


def _kind_of_record(node: Node, collections: set[str]) -> str:
    """Return the code for 008/09, which LC turns into membership of collections."""
    if "UntracedReference" in collections:
        return lc_fields.UNTRACED_REFERENCE
    if "Subdivisions" in collections and "LCSHAuthorizedHeadings" in collections:
        return lc_fields.ESTABLISHED_AND_SUBDIVISION
    if "Subdivisions" in collections or node.id.endswith(lc_fields.PLACE_SUBDIVISION_SUFFIX):
        return lc_fields.SUBDIVISION
    return lc_fields.ESTABLISHED


def _own_heading(graph: Graph, node: Node, scheme: Scheme, kind_of_record: str) -> HeadingField:
    """Return the heading for the 1XX, or raise `DamagedRecord`."""
    heading = heading_field(graph, node, is_subdivision=kind_of_record == lc_fields.SUBDIVISION)
    name = uri_of(node) or "an authority"
    if not heading.has_text:
        raise DamagedRecord(f"{name} has no label")
    if heading.tag_ending:
        return heading
    classes = sorted(
        each
        for each in node.types
        if each.startswith("madsrdf:") and each not in tables.STATUS_CLASSES
    )
    # These lack the components that would say more.
    if "madsrdf:NameTitle" in classes:
        return heading._replace(tag_ending="00")
    if "madsrdf:ComplexSubject" in classes:
        return heading._replace(tag_ending=scheme.tag_ending or "50")
    if classes:
        raise DamagedRecord(f"{name} is a {classes[0]}, not a kind of heading that xrefgen knows")
    if not scheme.tag_ending:
        raise DamagedRecord(f"{name} has no type that says what kind of heading it is")
    return heading._replace(tag_ending=scheme.tag_ending)


def _scheme_title(graph: Graph, node: Node) -> str:
    """Return the title of the scheme that an authority is in, which names its vocabulary."""
    schemes = linked_nodes(graph, node, "madsrdf:isMemberOfMADSScheme")
    titles = [label_of(scheme) or scheme.text("dcterms:title") for scheme in schemes]
    return min(filter(None, titles), default="")


def _change_dates(graph: Graph, node: Node) -> list[str]:
    return [
        date.text
        for change in linked_nodes(graph, node, "madsrdf:adminMetadata")
        for date in change.literals("ri:recordChangeDate")
    ]


def _is_established(node: Node) -> bool:
    """Say whether an earlier form is still a heading. LC may call it a variant all the same."""
    types = node.types
    if "madsrdf:DeprecatedAuthority" in types:
        return False
    if "madsrdf:Variant" in types:
        return lc_fields.scheme_of(node.id) is not lc_fields.OTHER_PUBLISHER
    return True


def _see_tracings(graph: Graph, node: Node, own_ending: str) -> list[Field]:
    """Return the 4XX fields. LC gives an earlier form as a plain variant too: it is traced once."""
    field_by_heading: dict[HeadingField, Field] = {}
    for name, coding in tables.SEE_CODING_BY_PROPERTY.items():
        if name not in node.properties:
            continue
        for variant in linked_nodes(graph, node, name):
            if name == tables.EARLIER_FORM and _is_established(variant):
                continue
            heading = heading_field(graph, variant, is_subdivision=own_ending >= "80")
            tag = "4" + (heading.tag_ending or own_ending)
            field_by_heading.setdefault(heading, (tag, tracing_data(heading.data, coding)))
    fields = list(field_by_heading.values())
    if "madsrdf:hiddenLabel" in node.properties:
        for label in texts_of(node, "madsrdf:hiddenLabel"):
            parts = [("w", "nnna"), *lc_fields.subdivided(label)]
            fields.append(("4" + own_ending, field_data("  ", parts)))
    return fields


def _see_also_tracings(
    graph: Graph, node: Node, own_ending: str, is_in_bulk_file: bool
) -> Iterator[Field]:
    """Yield the 5XX fields, and a 260 if the heading only leads to others."""
    traced = set()
    for name, coding in tables.SEE_ALSO_CODING_BY_PROPERTY.items():
        if name not in node.properties:
            continue
        for other in linked_nodes(graph, node, name):
            if other.id in traced or (name == tables.EARLIER_FORM and not _is_established(other)):
                continue
            if name == tables.NARROWER and _traces_it_itself(other, node, is_in_bulk_file):
                continue
            traced.add(other.id)
            heading = heading_field(graph, other, is_subdivision=own_ending >= "80")
            tag = "5" + (heading.tag_ending or own_ending)
            yield tag, tracing_data(heading.data, coding, uri_of(other))
    if "madsrdf:useInstead" in node.properties:
        for other in linked_nodes(graph, node, "madsrdf:useInstead"):
            yield "260", tracing_data(field_data("  ", [("a", label_of(other))]), (), uri_of(other))


def _traces_it_itself(narrower: Node, broader: Node, is_in_bulk_file: bool) -> bool:
    """Say whether a narrower term's own record has the link, which is how LC's MARC has it.

    LC adds the way back to its RDF, with a stub that has no kind. A stub that has one was made
    from a tracing in the broader term's MARC record.
    """
    if broader.id in narrower.links("madsrdf:hasBroaderAuthority"):
        return True
    has_kind = tag_ending_of(narrower) or not tables.COMPLEX_CLASSES.isdisjoint(narrower.types)
    return is_in_bulk_file and not has_kind


def _replacements(graph: Graph, node: Node) -> list[tuple[str, str]]:
    """Return the label and the URI of each heading that replaces a deprecated one."""
    return sorted(
        {
            (label_of(other), uri_of(other))
            for name in tables.REPLACEMENT_PROPERTIES
            for other in linked_nodes(graph, node, name)
        }
    )


def _notes(node: Node, scheme: Scheme, kind_of_record: str) -> Iterator[Field]:
    for name in node.properties.keys() & tables.TAG_BY_NOTE.keys():
        for text in texts_of(node, name):
            yield lc_fields.note_field(tables.TAG_BY_NOTE[name], text, scheme, kind_of_record)


def _sources(graph: Graph, node: Node) -> Iterator[Field]:
    """Yield a 670 for each source in which the heading was found, and a 675 for each other."""
    for source in linked_nodes(graph, node, "madsrdf:hasSource"):
        # The ontology's first version had the names with hyphens.
        citation = source.text("madsrdf:citationSource") or source.text("madsrdf:citation-source")
        note = source.text("madsrdf:citationNote") or source.text("madsrdf:citation-note")
        status = source.text("madsrdf:citationStatus") or source.text("madsrdf:citation-status")
        if citation:
            parts = [("a", citation), ("b", note)] if note else [("a", citation)]
            yield "675" if status.startswith("not") else "670", field_data("  ", parts)


def _numbers(graph: Graph, node: Node, scheme: Scheme) -> Iterator[Field]:
    """Yield the other systems' control numbers, and the class numbers."""
    if "identifiers:local" in node.properties:
        for number in texts_of(node, "identifiers:local"):
            yield "035", field_data("  ", [("a", number)])
    if "madsrdf:classification" in node.properties:
        numbers = texts_of(node, "madsrdf:classification")
        for class_number in linked_nodes(graph, node, "madsrdf:classification"):
            numbers += texts_of(class_number, "madsrdf:code")
        tag = "065" if scheme is lc_fields.OTHER_PUBLISHER else "053"
        for number in numbers:
            yield lc_fields.class_number_field(tag, number)


def _matches(graph: Graph, node: Node, own_ending: str) -> Iterator[Field]:
    """Yield the links to other vocabularies, and the heading's labels in other languages."""
    for name in node.properties.keys() & tables.DEGREE_BY_MATCH.keys():
        for other in linked_nodes(graph, node, name):
            yield from lc_fields.match_fields(other, tables.DEGREE_BY_MATCH[name], own_ending)
    for label in lc_fields.labels_of(node)[1:]:
        yield "7" + own_ending, field_data(" 4", lc_fields.subdivided(label.text))


_SOURCE_CODE = re.compile(r"^\([a-z][a-z0-9/-]*\) +")  # LC puts the $2 first: "(edtf) 1835"


def attribute_fields(graph: Graph, authority: Node, tag_ending: str) -> list[Field]:
    """Return the fields for the attributes of an authority and of the thing that it names."""
    things = linked_nodes(graph, authority, "madsrdf:identifiesRWO")
    if not things and SUBFIELD_BY_ATTRIBUTE.keys().isdisjoint(authority.properties):
        return []
    fields = []
    subjects = [authority, *things]
    for thing in things:
        subjects += linked_nodes(graph, thing, "madsrdf:hasAffiliation")
        if not thing.properties and "://id.loc.gov/" not in thing.id:  # as at ISNI or Wikidata
            fields += match_fields(thing, "exactMatch", tag_ending)

    subfields_by_tag: dict[str, set[Subfield]] = {}
    for subject in subjects:
        for name in subject.properties.keys() & SUBFIELD_BY_ATTRIBUTE.keys():
            tag, code = SUBFIELD_BY_ATTRIBUTE[name]
            for value in _values(graph, subject, name):
                # LC makes fields of activity of the years in which they began and ended too.
                if not (tag == "372" and value.isdigit()):
                    subfields_by_tag.setdefault(tag, set()).add((code, value))
    for tag, subfields in subfields_by_tag.items():
        fields.append((tag, field_data("  ", sorted(subfields))))
    return fields


def _values(graph: Graph, subject: Node, name: str) -> list[str]:
    """Return the values of an attribute, each of which is a text or a node with a label."""
    texts = [*texts_of(subject, name), *map(label_of, linked_nodes(graph, subject, name))]
    return [_SOURCE_CODE.sub("", text) for text in texts if text]
