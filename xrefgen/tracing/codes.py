"""The standard's tags and codes, as tables."""

# The last two digits of a 1XX, 4XX or 5XX.
KINDS = {
    "00": "person",
    "10": "body",
    "11": "meeting",
    "30": "title",
    "47": "event",
    "48": "period",
    "50": "topic",
    "51": "place",
    "55": "genre",
    "62": "medium",
    "80": "general_subdivision",
    "81": "place_subdivision",
    "82": "period_subdivision",
    "85": "form_subdivision",
}
NAME_KINDS = frozenset({"person", "body", "meeting", "title"})
RELATOR_SUBFIELD = {"person": "e", "body": "e", "meeting": "j"}
SUBDIVISION_CODES = frozenset("vxyz")

# $w/0 describes the tracing; the reader is told about the 1XX, so each relation is the inverse.
RELATION_BY_CODE = {
    "a": "later",  # earlier heading
    "b": "earlier",  # later heading
    "d": "full_form",  # acronym
    "f": "musical_composition",  # the literary work it is based on
    "g": "narrower",  # broader term
    "h": "broader",  # narrower term
}
INSTRUCTION_CODE, LABEL_CODE, PARENT_BODY_CODE = "i", "r", "t"

# The relation of the way back along a see also reference. Any other comes back plain.
INVERSE = {
    "later": "earlier",
    "earlier": "later",
    "narrower": "broader",
    "broader": "narrower",
    "parent_body": "subordinate_body",
}
RELATIONS = (
    *RELATION_BY_CODE.values(),
    *("instruction", "labelled", "parent_body", "subordinate_body", "later_form", "local"),
)

# $w/1
STRUCTURES_BY_CODE = {
    "a": {"name"},
    "b": {"subject"},
    "c": {"series"},
    "d": {"name", "subject"},
    "e": {"name", "series"},
    "f": {"subject", "series"},
    "g": {"name", "subject", "series"},
}
NO_STRUCTURE_CODE = "h"
USE_POSITION = {"name": 14, "subject": 15, "series": 16}  # in 008, where "b" excludes

# $w/2
PRE_AACR2_CODE = "a"
FORMER_CODES = frozenset("eo")

# $w/3
HIDDEN_BY_CODE = {"a": "suppressed", "b": "field_664", "c": "field_663", "d": "field_665"}

# The codes that each $w position defines, besides n.
DEFINED = (
    frozenset({*RELATION_BY_CODE, INSTRUCTION_CODE, LABEL_CODE, PARENT_BODY_CODE}),
    frozenset({*STRUCTURES_BY_CODE, NO_STRUCTURE_CODE}),
    frozenset({PRE_AACR2_CODE, *FORMER_CODES}),
    frozenset(HIDDEN_BY_CODE),
)
NOT_APPLICABLE = frozenset("n|#^_\\ ")

# Leader/05
DELETED_STATUSES = frozenset("dsxo")

# 008/09
REFERENCE_RECORDS = frozenset("bcg")
NODE_LABEL_RECORD = "e"
UNUSED_AS_HEADINGS = frozenset("bcdeg")  # 008/14-16 is bbb in these, and tells nothing
NAME_REFERENCE_TAGS = frozenset({"664", "666"})
REFERENCE_RECORD_TAGS = frozenset({"260", *NAME_REFERENCE_TAGS})

# 008/11
THESAURI = {
    "a": "lcsh",
    "b": "lcshac",
    "c": "mesh",
    "d": "nal",
    "k": "cash",
    "r": "aat",
    "s": "sears",
    "v": "rvm",
}
NAMES = "names"  # the vocabulary of name authority records, whatever thesaurus they suit

# 008/06
GEOGRAPHIC_SUBDIVISION_CODES = frozenset("di")
