"""What the interpreter makes of a record."""

from typing import NamedTuple

from xrefgen.marc.record import Field, Subfield

# Record text never holds control characters, so these can mark places in it.
SUBDIVISION = "\x1f"  # where the display puts its subdivision separator
NON_SORT_BEGIN, NON_SORT_END = "\x98", "\x9c"

SEE, SEE_ALSO, NOTE = "see", "see_also", "note"

Identifier = tuple[str, str]  # control number, and the organisation that gave it if known


class Heading(NamedTuple):
    kind: str  # a value of codes.KINDS; empty for a heading written out in a note
    text: str
    parts: tuple[Subfield, ...]  # as `text`, by subfield and with non-sort marks
    identifiers: tuple[Identifier, ...] = ()


# The roles of a complex reference's parts
TEXT = "text"
HEADING = "heading"
LINE = "line"  # a line of a 665, which may or may not be a heading
SEPARATOR = "separator"  # where the display puts its list separator

Part = tuple[str, str]  # role, text


class ReferenceDetails(NamedTuple):
    """What a reference says beyond its relation. Most say nothing."""

    label: str = ""  # an instruction phrase, a relationship label or a local code
    supplied: bool = False  # the label comes from our tables, not the record, so it is translated
    parts: tuple[Part, ...] = ()  # all of a complex reference
    led: bool = False  # the display constant for its type goes before the parts
    annotation: str = ""  # a label on a variant
    former: bool = False  # the variant was once established
    one_way: bool = False  # a fact about the entity, to which nothing refers back
    yields: bool = False  # a way back, for lack of one in the other record's own words
    language: str = ""  # set by an index that words each reference as its record does


NO_DETAILS = ReferenceDetails()


class Reference(NamedTuple):
    source: Heading
    targets: tuple[Heading, ...]
    type: str
    relation: str | None  # what the targets are to the source
    details: ReferenceDetails
    outward: bool  # the source is the record's own heading
    tag: str
    field: int  # the position in the record of the field that makes it
    hidden: str | None  # why it is not displayed


class Applied(NamedTuple):
    """A row of the library's own terms, where it changed a heading."""

    field: int
    row: int
    official: Heading
    text: str
    is_whole: bool  # the row names this heading, and not only its start
    show: bool


class Authority(NamedTuple):
    """An interpreted record."""

    heading: Heading
    references: list[Reference]
    id: str  # 001
    organisation: str  # 003
    stamp: str  # 005
    status: str
    vocabulary: str
    language: str  # 040 $b
    dialect: str
    heading_count: int  # of 1XX fields that are not forms of one heading
    fields: list[Field]  # as plain MARC 21 would have them
    forms: tuple[Heading, ...]  # its heading in other scripts and languages
    heading_field: Field
    local: tuple[Applied, ...]

    @property
    def renamed(self) -> Applied | None:
        """What changed its own heading."""
        return self.local[0] if self.local and self.local[0].field < 0 else None


# An authority's status
ESTABLISHED = "established"
NODE = "node"  # a node label or guide term: a place in the hierarchy, but not a heading to use
UNESTABLISHED = "unestablished"  # the heading of a reference record
DELETED = "deleted"
AUXILIARY = "auxiliary"  # a dialect's record of something other than a heading

NO_HEADING = Heading("", "", ())


def plain(text: str) -> str:
    """A heading's text as a message quotes it."""
    return text.replace(SUBDIVISION, "--")
