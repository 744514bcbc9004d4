"""Read the 7XX linking entries, which give a heading in another vocabulary or language."""

import re
from typing import NamedTuple

from xrefgen.reading.record import Subfield, subfield
from xrefgen.tracing import codes, identifiers
from xrefgen.tracing.headings import heading_from_field
from xrefgen.tracing.text_cleaning import clean_subfields

_COMPLEX_LINK = "788"  # it says in words what stands for the heading
# A 781 is the same place, as its own vocabulary spells it in a subdivision.
KIND_BY_TAG = {
    "7" + ending: kind for ending, kind in codes.KIND_BY_TAG_ENDING.items() if ending != "81"
} | {_COMPLEX_LINK: "topic"}
HIDING_CODES = ("a", "b", "c")  # in $w/0, for a link that is not displayed

# How well the other heading matches the record's own
EXACT = "exact"
CLOSE = "close"
BROAD = "broad"
NARROW = "narrow"
RELATED = "related"

# In $4. Any other code is a close match.
_MATCH_BY_CODE = {
    # ISO 25964's codes
    "=eq": EXACT,
    "bm": BROAD,
    "nm": NARROW,
    "rm": RELATED,
    # The names of SKOS's properties
    "exactmatch": EXACT,
    "broadmatch": BROAD,
    "narrowmatch": NARROW,
    "relatedmatch": RELATED,
}

# The second indicator
THESAURUS_BY_INDICATOR = {
    "0": "lcsh",
    "1": "lcshac",
    "2": "mesh",
    "3": "nal",
    "5": "cash",
    "6": "rvm",
}


class Equivalent(NamedTuple):
    """A heading in another vocabulary or language, to which a 7XX links the record's own."""

    text: str  # or its address, if the field has no text
    source: str = ""  # the code of its vocabulary
    address: str = ""  # its URI
    match: str = CLOSE
    language: str = ""  # if it is the same concept's own label in another language

    @property
    def is_same_concept(self) -> bool:
        """Whether it is another name for the same thing, given in words."""
        return self.match in (EXACT, CLOSE) and self.text != self.address


def read_equivalent(tag: str, data: str, punctuated: bool) -> Equivalent | None:
    subfields = clean_subfields(data)
    if tag == _COMPLEX_LINK:
        text = " ".join(value for code, value in subfields if code in "ai")
    else:
        text = heading_from_field(KIND_BY_TAG[tag], data, punctuated).text
    address = identifiers.uri_in_subfields(subfields)
    if subfield(data, "w").startswith(HIDING_CODES) or not (text or address):
        return None
    second_indicator = data[1:2]
    return Equivalent(
        text=text or address,
        source=dict(subfields).get("2") or THESAURUS_BY_INDICATOR.get(second_indicator, ""),
        address=address,
        match=RELATED if tag == _COMPLEX_LINK else _degree_of_match(subfields),
    )


def _degree_of_match(subfields: list[Subfield]) -> str:
    """Return what the first known `$4` says. It may be a code, or a URI that ends with one."""
    for code, value in subfields:
        if code == "4":
            name = re.split("[#/:]", value)[-1].lower()
            if name in _MATCH_BY_CODE:
                return _MATCH_BY_CODE[name]
    return CLOSE
