"""A concept of a thesaurus, whatever it was read from, and the MARC record that stands for it.

docs/linked-data.md has the mapping as a table.
"""

import re
from collections.abc import Iterator

from msgspec import Struct

from xrefgen.reading.record import (
    DELIMITER,
    LANGUAGE_SUBFIELD,
    UNIT_TAG,
    URI_ORGANISATION,
    WANTED_LANGUAGE_SUBFIELD,
    Field,
    Record,
    Subfield,
    authority_leader,
    field_data,
    subfields,
)
from xrefgen.reading.thesauri.graph import BLANK_PREFIX, Literal
from xrefgen.reading.thesauri.languages import (
    UNDETERMINED,
    in_usual_case,
    is_in_language,
    marc_code,
)

# What a link's target is to the concept.
BROADER = "broader"
NARROWER = "narrower"  # only to or from a node label: a concept's own are read at the other end
RELATED = "related"

# By kind of note: its tag and subfield. A 688 in MARC has only $a, and is never published.
NOTE_FIELDS = {
    "definition": ("677", "a"),
    "scopeNote": ("680", "i"),
    "note": ("680", "i"),
    "example": ("681", "i"),
    "historyNote": ("688", "i"),
    "editorialNote": ("667", "a"),
    "changeNote": ("667", "a"),
}

_CODE_BY_RELATION = {BROADER: "g", NARROWER: "h", RELATED: "n"}  # $w/0
_RELATION_BY_CODE = {code: relation for relation, code in _CODE_BY_RELATION.items()}
_SUPPRESSED = "nna"  # $w/1-3
_MATCH_BY_RELATION = {BROADER: "broadMatch", NARROWER: "narrowMatch", RELATED: "relatedMatch"}
# In a tracing's $9, which says who states the link. A node label is named by its id.
_OWN = "own"
_TARGET = "target"
ALSO_PREFERRED = f"{DELIMITER}9preferred"  # ends the 450 of a second preferred label

# A heading (008/09) of the thesaurus in 040 $f (/11), for use as a subject (/15); and a node label.
_FIXED_DATA = "      n| azznnbabn          |a ana     d"
_NODE_FIXED_DATA = "      n| ezznnbbbn          |a ann     d"

_SUBDIVISION_DASH = re.compile(r"(?<=[^\s-])--(?=[^\s-])")
_NAMESPACE = re.compile(r".*[/#:=]")


class Link(Struct, frozen=True, kw_only=True):
    relation: str
    target: str  # its id
    label: str  # its heading, or "" if it is not described
    stated_by: tuple[str, ...] = ()  # ids, so that an update of one end keeps what the other says
    is_hidden: bool = False
    kind: str = ""  # of a broader term, as ISO 25964 tags it: BTG, BTP or BTI
    position: int = 0  # of the concept among an ordered collection's members, from 1


class Match(Struct, frozen=True, kw_only=True):
    """A concept in another vocabulary."""

    degree: str  # as SKOS names it, such as "closeMatch"
    target: str
    label: Literal | None = None


class Concept(Struct, frozen=True, kw_only=True):
    id: str  # its URI or number. One with `BLANK_PREFIX` only serves to link it.
    scheme: str = ""  # the vocabulary's title
    preferred: list[Literal] = []  # the heading, and then the other languages
    wanted_language: str = ""  # that of the edition, if the heading is in another
    alternative: list[Literal] = []
    hidden: list[Literal] = []
    notations: list[str] = []
    notes: list[tuple[str, Literal]] = []  # each with a key of `NOTE_FIELDS`
    links: list[Link] = []
    matches: list[Match] = []
    is_node_label: bool = False
    is_deprecated: bool = False
    replaced_by: list[Link] = []
    unit: str = ""  # "row" or "line", if it is from a table or a text
    position: int = 0  # in those

    @property
    def heading(self) -> str:
        text = self.preferred[0].text if self.preferred else ""
        return as_node_label(text) if self.is_node_label else text


def as_node_label(text: str) -> str:
    return text if text.startswith(("<", "(", "[")) else f"<{text}>"


def namespace_of(uri: str) -> str:
    match = _NAMESPACE.match(uri)
    return match[0] if match else ""


def to_record(concept: Concept) -> Record:
    fields = [*_identity_fields(concept), *_label_fields(concept)]
    if not concept.is_deprecated:
        fields += [link_field(concept.id, link) for link in concept.links]
    elif concept.replaced_by:
        parts = [
            part
            for link in concept.replaced_by
            for part in (("a", link.label or link.target), _citing(link.target))
        ]
        fields.append(("682", field_data("  ", parts)))
    for kind, note in concept.notes:
        tag, code = NOTE_FIELDS[kind]
        fields.append((tag, field_data("  ", [(code, note.text), _language_of(note)])))
    fields += map(_match_field, concept.matches)
    if concept.unit:
        fields.append((UNIT_TAG, concept.unit))
    return Record(leader=authority_leader(concept.is_deprecated), fields=in_tag_order(fields))


def in_tag_order(fields: list[Field]) -> list[Field]:
    """Sort fields and drop repeats. The one that xrefgen adds goes last."""
    return sorted(dict.fromkeys(fields), key=lambda field: (field[0] == UNIT_TAG, field[0]))


def link_field(own_id: str, link: Link) -> Field:
    """Return a link's tracing, or its match if it leads out of the vocabulary."""
    if leaves_vocabulary(own_id, link):
        return _match_field(Match(degree=_MATCH_BY_RELATION[link.relation], target=link.target))
    control = _CODE_BY_RELATION[link.relation] + (_SUPPRESSED if link.is_hidden else "")
    parts = [] if control == "n" else [("w", control)]
    parts += [*_heading_parts(link.label or link.target), _citing(link.target)]
    if link.kind:
        parts.append(("4", link.kind))
    if link.position:
        parts.append(("8", f"1.{link.position}"))
    names = {link.target: _TARGET, own_id: _OWN}
    parts += [("9", names.get(id, id)) for id in link.stated_by]
    return "550", field_data("  ", parts)


def leaves_vocabulary(own_id: str, link: Link) -> bool:
    return not link.label and namespace_of(link.target) != namespace_of(own_id)


def read_link(own_id: str, data: str) -> Link:
    """Read back a tracing that `link_field` made."""
    parts = subfields(data)
    values = dict(parts)
    control = values.get("w", "n")
    target = values.get("0", "").removeprefix(f"({URI_ORGANISATION})")
    ids = {_OWN: own_id, _TARGET: target}
    return Link(
        relation=_RELATION_BY_CODE.get(control[:1], RELATED),
        target=target,
        label=heading_in(data),
        stated_by=tuple(ids.get(value, value) for code, value in parts if code == "9"),
        is_hidden=control.endswith(_SUPPRESSED),
        kind=values.get("4", ""),
        position=int(position) if (position := values.get("8", "")[2:]).isdecimal() else 0,
    )


def heading_in(data: str) -> str:
    return "--".join(value for code, value in subfields(data) if code in "ax")


def _identity_fields(concept: Concept) -> Iterator[Field]:
    if concept.is_node_label or not concept.id.startswith(BLANK_PREFIX):
        yield "001", concept.id
    else:  # the address of its page follows from its heading
        yield "035", field_data("  ", [("a", _citing(concept.id)[1])])
    yield "003", URI_ORGANISATION
    yield "008", _NODE_FIXED_DATA if concept.is_node_label else _FIXED_DATA
    language = concept.preferred[0].language if concept.preferred else ""
    source = [("b", marc_code(language)), ("f", concept.scheme)]
    if parts := [(code, value) for code, value in source if value]:
        yield "040", field_data("  ", parts)
    for notation in concept.notations:
        yield "065", field_data("  ", [("a", notation)])


def _label_fields(concept: Concept) -> Iterator[Field]:
    """Yield a see tracing for each label in the heading's language, and a 750 for any other."""
    if not concept.preferred:
        return
    heading, *other_preferred = concept.preferred
    tag, data = _label_field("150", Literal(concept.heading, heading.language))
    if wanted := concept.wanted_language:
        data += DELIMITER + WANTED_LANGUAGE_SUBFIELD + wanted
    yield tag, data
    for label in other_preferred:
        if label.language == heading.language:  # which SKOS does not allow
            tag, data = _label_field("450", label)
            yield tag, data + ALSO_PREFERRED
        else:
            yield _match_field(Match(degree="exactMatch", target="", label=label))
    for label in concept.alternative:
        if not heading.language or any(
            is_in_language(label.language, each) for each in (heading.language, wanted)
        ):
            yield _label_field("450", label)
        else:
            yield _match_field(Match(degree="closeMatch", target="", label=label))
    for label in concept.hidden:
        yield _label_field("450", label, ("w", "n" + _SUPPRESSED))


def _label_field(tag: str, label: Literal, *control: Subfield) -> Field:
    return tag, field_data("  ", [*control, *_heading_parts(label.text), _language_of(label)])


def _match_field(match: Match) -> Field:
    parts = _heading_parts(match.label.text) if match.label else []
    if match.target:
        parts.append(_citing(match.target))
    parts.append(("4", match.degree))
    if match.label and match.label.language:
        return "750", field_data(" 7", [*parts, ("2", in_usual_case(match.label.language))])
    return "750", field_data(" 4", parts)


def _heading_parts(text: str) -> list[Subfield]:
    main, *subdivisions = _SUBDIVISION_DASH.split(text)
    return [("a", main), *(("x", subdivision) for subdivision in subdivisions)]


def _citing(id: str) -> Subfield:
    return "0", f"({URI_ORGANISATION}){id}" if id.startswith(BLANK_PREFIX) else id


def _language_of(text: Literal) -> Subfield:
    return LANGUAGE_SUBFIELD, in_usual_case(text.language or UNDETERMINED)
