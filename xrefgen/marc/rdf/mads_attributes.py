"""Make 046 and 37X fields from what MADS/RDF says of a person, a body or a work."""

import re

from xrefgen.marc.rdf.graph import Graph, Node, linked_nodes
from xrefgen.marc.rdf.lc_links import label_of, match_fields, texts_of
from xrefgen.marc.rdf.mads_tables import SUBFIELD_BY_ATTRIBUTE
from xrefgen.marc.record import Field, Subfield, field_data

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
