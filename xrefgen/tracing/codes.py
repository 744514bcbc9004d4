"""The tags and codes of the MARC 21 authority format, as tables."""

# The kind of heading, by the last two digits of a 1XX, 4XX, 5XX or 7XX.
KIND_BY_TAG_ENDING = {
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
FAMILY_INDICATOR = "3"  # the first indicator of an X00
CLASS_RANGE_TAGS = frozenset({"053", "065", "083", "087"})  # $b ends the range, and $c explains it
NAME_KINDS = frozenset({"person", "body", "meeting", "title"})
RELATOR_SUBFIELD = {"person": "e", "body": "e", "meeting": "j"}  # by kind of heading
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
INSTRUCTION_CODE = "i"  # the reference instruction phrase is in $i
LABEL_CODE = "r"  # the relationship is named in $i or coded in $4
PARENT_BODY_CODE = "t"  # immediate parent body

# The relation of the reciprocal of a see also reference. Any other has a plain reciprocal.
RECIPROCAL_RELATION = {
    "later": "earlier",
    "earlier": "later",
    "narrower": "broader",
    "broader": "narrower",
    "parent_body": "subordinate_body",
}
# Every relation that a reference can have.
RELATIONS = (
    *RELATION_BY_CODE.values(),
    "instruction",
    "labelled",
    "parent_body",
    "subordinate_body",
    "later_form",
    "local",
)

# $w/1, tracing use restriction: the reference structures in which the tracing is valid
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

# $w/2, earlier form of heading
PRE_AACR2_CODE = "a"
FORMER_CODES = frozenset("eo")  # once established, in the national authority file or another

# $w/3, reference display: the reason why the reference is hidden
HIDDEN_BY_CODE = {"a": "suppressed", "b": "field_664", "c": "field_663", "d": "field_665"}

# The codes that each $w position defines, besides n.
DEFINED_W_CODES = (
    frozenset({*RELATION_BY_CODE, INSTRUCTION_CODE, LABEL_CODE, PARENT_BODY_CODE}),
    frozenset({*STRUCTURES_BY_CODE, NO_STRUCTURE_CODE}),
    frozenset({PRE_AACR2_CODE, *FORMER_CODES}),
    frozenset(HIDDEN_BY_CODE),
)
# Code n, the fill character, and the ways of writing a blank.
NOT_APPLICABLE = frozenset("n|#^_\\ ")

# Leader/05, record status
DELETED_STATUSES = frozenset("dsxo")

# Leader/18, punctuation policy
PUNCTUATION_OMITTED = frozenset("cn")

# 008/06, direct or indirect geographic subdivision
GEOGRAPHIC_SUBDIVISION_CODES = frozenset("di")

# 008/09, kind of record
ESTABLISHED_RECORDS = frozenset("adf")
REFERENCE_RECORDS = frozenset("bcg")
NODE_LABEL_RECORD = "e"
UNUSED_AS_HEADINGS = frozenset("bcdeg")  # 008/14-16 is bbb in these, and tells nothing
# The notes that only a reference record has, which show its kind where 008/09 does not.
NAME_REFERENCE_TAGS = frozenset({"664", "666"})
REFERENCE_RECORD_TAGS = frozenset({"260", *NAME_REFERENCE_TAGS})

# 008/11, subject heading system or thesaurus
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
NAMES_VOCABULARY = "names"  # the vocabulary of name authority records, whatever thesaurus they suit

# 008/14-16, heading use: whether the heading suits each reference structure
USE_POSITION = {"name": 14, "subject": 15, "series": 16}
APPROPRIATE = "a"
NOT_APPROPRIATE = "b"

# The vocabularies whose names are not simply their codes in capitals.
_VOCABULARY_NAMES = {"mesh": "MeSH", "lcshac": "CYAC", "sears": "Sears", NAMES_VOCABULARY: ""}


def is_vocabulary_title(vocabulary: str) -> bool:
    """Say whether a vocabulary goes by the title of its scheme, and not by a code."""
    return " " in vocabulary or vocabulary != vocabulary.lower()


def vocabulary_name(code: str) -> str:
    """Return a vocabulary's name as readers know it, or "" for a name file or an unknown one."""
    if is_vocabulary_title(code):
        return code
    return _VOCABULARY_NAMES.get(code, code.upper())
