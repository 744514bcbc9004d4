"""The 7XX fields: a heading in another vocabulary or language."""

import re
from typing import NamedTuple

from xrefgen.marc.record import subfield
from xrefgen.tracing import agency_uris, codes
from xrefgen.tracing.headings import recorded_heading
from xrefgen.tracing.text_cleaning import clean_subfields

KINDS = {"7" + ending: kind for ending, kind in codes.KINDS.items() if ending < "80"}
HIDING_CODES = ("a", "b", "c")  # in $w/0
EXACT, CLOSE, BROAD, NARROW, RELATED = "exact", "close", "broad", "narrow", "related"
# In $4: ISO 25964's codes, and the names of SKOS's properties. Any other is a close match.
_MATCH_BY_CODE = {"=eq": EXACT, "bm": BROAD, "nm": NARROW, "rm": RELATED}
_MATCH_BY_CODE |= {f"{name}match": name for name in (EXACT, BROAD, NARROW, RELATED)}
THESAURUS_BY_INDICATOR = dict(
    zip("012356", ["lcsh", "lcshac", "mesh", "nal", "cash", "rvm"], strict=True)
)


class Equivalent(NamedTuple):
    text: str
    source: str = ""
    address: str = ""
    match: str = CLOSE

    @property
    def is_same(self) -> bool:
        return self.match in (EXACT, CLOSE) and self.text != self.address


def read(tag: str, data: str, punctuated: bool) -> Equivalent | None:
    """None if it is hidden, or empty."""
    parts = clean_subfields(data)
    source = dict(parts).get("2") or THESAURUS_BY_INDICATOR.get(data[1:2], "")
    text, address = (
        recorded_heading(KINDS[tag], data, punctuated).text,
        agency_uris.address_in(parts),
    )
    if subfield(data, "w").startswith(HIDING_CODES) or not (text or address):
        return None
    named = (re.split("[#/:]", value)[-1].lower() for code, value in parts if code == "4")
    match = next(filter(None, map(_MATCH_BY_CODE.get, named)), CLOSE)
    return Equivalent(text or address, source, address, match)
