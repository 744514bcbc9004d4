"""The types that the interpreter makes of a record: its heading, references and status."""

from typing import Literal

from msgspec import Struct

from xrefgen.reading.record import Field, Subfield

# Record text never holds control characters, so these can mark places in it.
SUBDIVISION = "\x1f"  # where the display puts its subdivision separator
NON_SORT_BEGIN = "\x98"  # before text that filing ignores, such as an initial article
NON_SORT_END = "\x9c"  # after that text

# The types of reference
SEE = "see"
SEE_ALSO = "see_also"
NOTE = "note"

# The roles of a complex reference's parts
TEXT = "text"
HEADING = "heading"
LINE = "line"  # a line of a 665, which may or may not be a heading
SEPARATOR = "separator"  # where the display puts its list separator

# The statuses of an authority
ESTABLISHED = "established"
NODE = "node"  # a node label or guide term: a place in the hierarchy, but not a heading to use
UNESTABLISHED = "unestablished"  # the heading of a reference record
DELETED = "deleted"
AUXILIARY = "auxiliary"  # a dialect's record of something other than a heading

# Stands in place of a field's position, for the field of the record's own heading.
OWN_HEADING_FIELD = -1

Identifier = tuple[str, str]  # control number, and the organisation that gave it if known
ReferencePart = tuple[str, str]  # of a complex reference: its role, and its text


class Heading(Struct, frozen=True, kw_only=True):
    kind: str  # "person", "topic" and so on; empty for a heading written out in a note
    text: str  # for display, with SUBDIVISION before each subdivision
    parts: tuple[Subfield, ...]  # the same text, by subfield and with non-sort marks
    identifiers: tuple[Identifier, ...] = ()  # the control numbers that its field cites


NO_HEADING = Heading(kind="", text="", parts=())


class ReferenceDetails(
    Struct,
    frozen=True,
    kw_only=True,
    order=True,
    cache_hash=True,
    array_like=True,
    omit_defaults=True,
):
    """What a reference says beyond its relation. Most say nothing.

    An index stores it as a JSON array, without the trailing defaults.
    """

    label: str = ""  # an instruction phrase, a relationship label or a local code
    is_supplied_label: bool = False  # it is from our tables, not the record, so it is translated
    parts: tuple[ReferencePart, ...] = ()  # the whole content of a complex reference
    needs_display_constant: bool = False  # the display constant for its type goes before the parts
    annotation: str = ""  # a label on a variant, or the dates between which a relation held
    is_former_heading: bool = False  # the variant was once established
    one_way: bool = False  # it states a fact about the entity, and has no reciprocal
    is_fallback_reciprocal: bool = False  # used only if the other record has none in its own words
    order: int = 0  # from 1: of a complex reference in its record, or a term in its collection
    fact: str = ""  # the fact that it states, if that is one of `facts.GROUP_BY_FACT`
    hierarchy_kind: Literal["", "generic", "partitive", "instance"] = ""
    is_from_note: bool = False  # it leads from a name without a record to the 663 that has it
    language: str = ""  # set by an index that words each reference as its record does


NO_DETAILS = ReferenceDetails()


class Reference(Struct, frozen=True, kw_only=True):
    source: Heading  # the heading referred from
    targets: tuple[Heading, ...]  # the headings referred to; a simple reference has one
    type: str  # SEE, SEE_ALSO or NOTE
    relation: str | None  # what the targets are to the source: one of codes.RELATIONS
    details: ReferenceDetails
    outward: bool  # the source is the record's own heading
    tag: str  # of the field that makes it, as recorded
    field: int  # the position of that field in the record
    hidden: str | None  # why it is not displayed, such as "suppressed"; None if it is


class AppliedLocalTerm(Struct, frozen=True, kw_only=True):
    field: int  # the position of the heading's field, or OWN_HEADING_FIELD
    row_name: str  # of the term's row in the library's file
    official: Heading  # the heading before the change
    text: str  # its text after the change
    is_whole: bool  # the row names this heading, and not only a part of it
    show: bool  # the official heading is still displayed, as a variant


class Authority(Struct, frozen=True, kw_only=True):
    heading: Heading
    references: list[Reference]  # in the order of their fields, hidden ones included
    id: str  # 001, the control number
    organisation: str  # 003, the organisation that gave the control number
    agency: str  # 040 $a, the original cataloguing agency
    timestamp: str  # 005, the date and time of the latest transaction
    status: str  # ESTABLISHED, NODE, UNESTABLISHED, DELETED or AUXILIARY
    vocabulary: str  # such as "lcsh" or "names"; empty if the record does not say
    language: str  # 040 $b, the language of cataloguing
    dialect: str  # a key of dialects.DIALECTS
    heading_count: int  # of 1XX fields that are not forms of one heading
    fields: list[Field]  # as plain MARC 21 would have them
    parallel_headings: tuple[Heading, ...]  # its heading in other scripts and languages
    heading_field: Field  # the one of `fields` that gave the heading
    applied_terms: tuple[AppliedLocalTerm, ...]  # any to its own heading first

    @property
    def heading_replacement(self) -> AppliedLocalTerm | None:
        if self.applied_terms and self.applied_terms[0].field == OWN_HEADING_FIELD:
            return self.applied_terms[0]
        return None


def plain_text(text: str) -> str:
    """Return a heading's text as a message quotes it, with "--" before each subdivision."""
    return text.replace(SUBDIVISION, "--")
