"""Turn an authority in MADS/RDF into a MARC record.

A property's values come in no order, so the fields are sorted.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.reading.record import (
    DELIMITER,
    DamagedRecord,
    Field,
    Record,
    Subfield,
    authority_leader,
    field_data,
)
from xrefgen.reading.thesauri import lc_fields
from xrefgen.reading.thesauri import mads_tables as tables
from xrefgen.reading.thesauri.concept import NOTE_FIELDS
from xrefgen.reading.thesauri.graph import INVERSE, MATCHED_BY, Graph, Node, linked_nodes
from xrefgen.reading.thesauri.lc_fields import Scheme, label_of, texts_of, tracing_data, uri_of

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
        *tables.TAG_AND_SKOS_NAME_BY_NOTE,
    }
)
_SCHEME_PROPERTIES = (
    "madsrdf:isMemberOfMADSScheme",
    "madsrdf:isTopMemberOfMADSScheme",
    INVERSE + "madsrdf:hasMADSSchemeMember",
)
_SOURCE_CODE = re.compile(r"^\([a-z][a-z0-9/-]*\) +")  # LC puts the $2 first: "(edtf) 1835"
_MARC_KEY = re.compile(r"[145](?P<tag_ending>[0-9]{2})(?P<indicators>[^$]{0,2})(?P<rest>\$[a-z].*)")
_LINKING_SUBFIELD = re.compile(r"\$[0-9][^$]*")
_NAME_AND_TITLE_ENDINGS = ("00", "10", "11", "30")
_INDICATORS_BY_TAG_ENDING = {"10": "2 ", "11": "2 ", "30": " 0"}


class _HeadingField(NamedTuple):
    """A heading, before it is known to be a record's own or a tracing."""

    tag_ending: str  # "" if the node does not say what kind of heading it is
    data: str  # only the indicators, if the node has no label


class _Element(NamedTuple):
    """A part of a name or a title."""

    code: str  # of the subfield that it begins, or "" if it goes on in the one before
    text: str


def is_authority(node: Node) -> bool:
    """Say whether a node is an authority in MADS/RDF, in use or deprecated, or a stub of one."""
    if not tables.AUTHORITY_CLASSES.isdisjoint(node.types):
        return True
    return "madsrdf:authoritativeLabel" in node.properties and bool(uri_of(node))


def is_described(node: Node) -> bool:
    """Say whether a file is about an authority, and does not just name it as a neighbour."""
    if not _DESCRIBING_PROPERTIES.isdisjoint(node.properties):
        return True
    # LC may say which scheme a neighbour is in, but its own records always say more.
    is_lc = "://id.loc.gov/" in node.id
    return any(map(node.links, _SCHEME_PROPERTIES)) and bool(uri_of(node)) and not is_lc


def is_more_than_a_match(node: Node) -> bool:
    """Say whether an authority that has only a label is one of the file's own."""
    is_own = bool(uri_of(node)) and "://id.loc.gov/" not in node.id
    return is_own and is_authority(node) and bool(label_of(node)) and not node.links(MATCHED_BY)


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
    fields += _attribute_fields(graph, node, heading.tag_ending)
    return Record(leader=authority_leader(is_deprecated), fields=sorted(set(fields)))


def _kind_of_record(node: Node, collections: set[str]) -> str:
    """Return the code for 008/09, which LC turns into membership of collections."""
    if "UntracedReference" in collections:
        return lc_fields.UNTRACED_REFERENCE
    if "Subdivisions" in collections and "LCSHAuthorizedHeadings" in collections:
        return lc_fields.ESTABLISHED_AND_SUBDIVISION
    if "Subdivisions" in collections or node.id.endswith(lc_fields.PLACE_SUBDIVISION_SUFFIX):
        return lc_fields.SUBDIVISION
    return lc_fields.ESTABLISHED


def _own_heading(graph: Graph, node: Node, scheme: Scheme, kind_of_record: str) -> _HeadingField:
    heading = _heading_field(graph, node, is_subdivision=kind_of_record == lc_fields.SUBDIVISION)
    name = uri_of(node) or "an authority"
    if DELIMITER not in heading.data:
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
    schemes = [scheme for name in _SCHEME_PROPERTIES for scheme in linked_nodes(graph, node, name)]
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
    field_by_heading: dict[_HeadingField, Field] = {}
    for name, coding in tables.SEE_CODING_BY_PROPERTY.items():
        if name not in node.properties:
            continue
        for variant in linked_nodes(graph, node, name):
            if name == tables.EARLIER_FORM and _is_established(variant):
                continue
            heading = _heading_field(graph, variant, is_subdivision=own_ending >= "80")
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
            heading = _heading_field(graph, other, is_subdivision=own_ending >= "80")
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
    has_kind = _tag_ending_of(narrower) or not tables.COMPLEX_CLASSES.isdisjoint(narrower.types)
    return is_in_bulk_file and not has_kind


def _replacements(graph: Graph, node: Node) -> list[tuple[str, str]]:
    return sorted(
        {
            (label_of(other), uri_of(other))
            for name in tables.REPLACEMENT_PROPERTIES
            for other in linked_nodes(graph, node, name)
        }
    )


def _notes(node: Node, scheme: Scheme, kind_of_record: str) -> Iterator[Field]:
    for name in node.properties.keys() & tables.TAG_AND_SKOS_NAME_BY_NOTE.keys():
        lc_tag, skos_name = tables.TAG_AND_SKOS_NAME_BY_NOTE[name]
        for text in texts_of(node, name):
            if scheme is lc_fields.OTHER_PUBLISHER:
                tag, code = NOTE_FIELDS[skos_name]
                yield tag, field_data("  ", [(code, text)])
            else:
                yield lc_fields.note_field(lc_tag, text, scheme, kind_of_record)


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


def _attribute_fields(graph: Graph, authority: Node, tag_ending: str) -> list[Field]:
    things = linked_nodes(graph, authority, "madsrdf:identifiesRWO")
    if not things and tables.SUBFIELD_BY_ATTRIBUTE.keys().isdisjoint(authority.properties):
        return []
    fields = []
    subjects = [authority, *things]
    for thing in things:
        subjects += linked_nodes(graph, thing, "madsrdf:hasAffiliation")
        if not thing.properties and "://id.loc.gov/" not in thing.id:  # as at ISNI or Wikidata
            fields += lc_fields.match_fields(thing, "exactMatch", tag_ending)

    subfields_by_tag: dict[str, set[Subfield]] = {}
    for subject in subjects:
        for name in subject.properties.keys() & tables.SUBFIELD_BY_ATTRIBUTE.keys():
            tag, code = tables.SUBFIELD_BY_ATTRIBUTE[name]
            for value in _attribute_values(graph, subject, name):
                # LC makes fields of activity of the years in which they began and ended too.
                if not (tag == "372" and value.isdigit()):
                    subfields_by_tag.setdefault(tag, set()).add((code, value))
    for tag, subfields in subfields_by_tag.items():
        fields.append((tag, field_data("  ", sorted(subfields))))
    return fields


def _attribute_values(graph: Graph, subject: Node, name: str) -> list[str]:
    """Return the values of an attribute, each of which is a text or a node with a label."""
    texts = [*texts_of(subject, name), *map(label_of, linked_nodes(graph, subject, name))]
    return [_SOURCE_CODE.sub("", text) for text in texts if text]


def _heading_field(graph: Graph, node: Node, is_subdivision: bool = False) -> _HeadingField:
    """Return a node's heading. With `is_subdivision`, it is coded as in a subdivision's record.

    Its text is always the label. Components and elements only say how that is divided.
    """
    label = label_of(node)
    # A dollar sign in the text could not be told from the start of a subfield.
    if "bflc:marcKey" in node.properties and "$" not in label and (field := _from_marc_key(node)):
        return field

    if tables.COMPLEX_CLASSES.isdisjoint(node.types):
        components = [node]
        tag_ending = _tag_ending_of(node)
        label = label or _joined_elements(graph, node)
        is_undivided = tag_ending in _NAME_AND_TITLE_ENDINGS  # so a dash is part of its text
        parts = [("a", label)] if is_undivided and label else lc_fields.subdivided(label)
    else:
        components = _components(graph, node)
        tag_ending = _tag_ending_of(components[0]) if components else _tag_ending_of(node)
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
    return _HeadingField(tag_ending=tag_ending, data=field_data(indicators, parts))


def _tag_ending_of(node: Node) -> str:
    """Return the last two digits of the tag for a node's class, or "" if it has no such class."""
    classes = [name for name in node.types if name in tables.TAG_ENDING_BY_CLASS]
    if len(classes) > 1:
        classes = [name for name in tables.TAG_ENDING_BY_CLASS if name in classes]
    return tables.TAG_ENDING_BY_CLASS[classes[0]] if classes else ""


def _from_marc_key(node: Node) -> _HeadingField | None:
    """Read the MARC field that LC now quotes, such as "1001 $aTwain, Mark,$d1835-1910"."""
    keys = node.literals("bflc:marcKey")
    match = _MARC_KEY.fullmatch(keys[0].text) if len(keys) == 1 else None
    if not match:
        return None
    subfields = _LINKING_SUBFIELD.sub("", match["rest"]).replace(DELIMITER, " ")
    data = field_data(match["indicators"], []) + subfields.replace("$", DELIMITER)
    return _HeadingField(tag_ending=match["tag_ending"], data=data)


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
    is_name_title = "madsrdf:NameTitle" in node.types
    if not is_name_title and len(components) > 1 and lc_fields.SUBDIVISION_SEPARATOR not in label:
        label = lc_fields.SUBDIVISION_SEPARATOR.join(map(_text_of, components))
    elif not label:
        label = " ".join(map(_text_of, components)).strip()
    parts = lc_fields.subdivided(label)
    subdivision_count = len(parts) - 1
    if is_name_title and len(components) == 2 and parts:
        return [("a", label)]  # any dash is in its title
    if not 0 < subdivision_count < len(components):
        return parts
    codes = [
        tables.SUBDIVISION_CODE_BY_TAG_ENDING.get(_tag_ending_of(component), "x")
        for component in components[-subdivision_count:]
    ]
    return [(code, text) for code, (_, text) in zip(["a", *codes], parts, strict=True)]


def _text_of(node: Node) -> str:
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
