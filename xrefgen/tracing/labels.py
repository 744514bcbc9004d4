"""Relationship labels, their reciprocals, and the `$4` codes that stand for them."""

import re
from functools import lru_cache

# Each is the other's reciprocal.
PAIRS = (
    ("Predecessor", "Successor"),
    ("Hierarchical superior", "Hierarchical subordinate"),
    ("Product of merger", "Component of merger"),
    ("Product of split", "Predecessor of split"),
    ("Mergee", "Mergee"),
    ("Real identity", "Alternate identity"),
    ("Member", "Corporate body"),
    ("Family member", "Family"),
    ("Progenitor", "Descendants"),
    ("Employer", "Employee"),
    ("Founder", "Founded corporate body"),
    ("Chief executive", "Chief executive of"),
    ("Sequel to", "Sequel"),
    ("Preceded by", "Succeeded by"),
    ("Continuation of", "Continued by"),
    ("Container of", "Contained in"),
    ("Based on", "Derivative"),
    ("Adaptation of", "Adapted as"),
    ("Motion picture adaptation of", "Adapted as motion picture"),
    ("Translation of", "Translated as"),
    ("Author", "Author of"),
    ("Composer", "Composer of"),
    ("Artist", "Artist of"),
    ("Librettist", "Librettist of"),
    ("Lyricist", "Lyricist of"),
    ("Translator", "Translator of"),
    ("Film director", "Film director of"),
    ("Film producer", "Film producer of"),
    ("Screenwriter", "Screenwriter of"),
    ("Director of photography", "Director of photography of"),
    ("Production company", "Production company of"),
)

# Other wordings met in records, with the reciprocal of each.
OTHER_WORDINGS = {
    "Product of a merger": "Component of merger",
    "Component of a merger": "Product of merger",
    "Product of a split": "Predecessor of split",
    "Predecessor of a split": "Product of split",
    "Founded corporate body of person": "Founder",
    "Founded corporate body of family": "Founder",
    "Founded corporate body of corporate body": "Founder",
}

# What "Member" comes back as depends on what the 1XX is.
MEMBER_OF = {"body": "Corporate body", "meeting": "Corporate body", "family": "Family"}

# A label may end in one of these, in parentheses, and its reciprocal keeps it.
LEVELS = ("work", "expression")

# MARC relator codes and RDA Registry properties, alone or at the end of a URI.
LABEL_BY_CODE = {
    "art": "Artist",
    "aus": "Screenwriter",
    "aut": "Author",
    "cmp": "Composer",
    "cng": "Director of photography",
    "fmd": "Film director",
    "fmp": "Film producer",
    "lbt": "Librettist",
    "lyr": "Lyricist",
    "prn": "Production company",
    "trl": "Translator",
    "p50011": "Mergee",
    "p50012": "Predecessor",
    "p50013": "Product of merger",
    "p50014": "Product of split",
    "p50016": "Successor",
    "p50026": "Employee",
    "p50029": "Founder",
    "p50229": "Predecessor of split",
    "p50232": "Component of merger",
    # GND's, where a record has lost its $i
    "pseu": "Alternate identity",
    "nawi": "Real identity",
    "aut1": "Author",
    "kom1": "Composer",
    "vorl": "Based on",
}

_LEVEL = re.compile(rf"(?i)(.*?) ?\(({'|'.join(LEVELS)})\)")

Pairs = tuple[tuple[str, str], ...]


def split_level(label: str) -> tuple[str, str]:
    found = _LEVEL.fullmatch(label)
    return (found[1], found[2].lower()) if found else (label, "")


def without_colon(text: str) -> str:
    return text.rstrip(":： \u202f")


def for_code(code: str) -> str | None:
    return LABEL_BY_CODE.get(re.split("[/#:]", code.rstrip("/. "))[-1].lower())


@lru_cache(maxsize=16)
def _table(local: Pairs) -> dict[str, tuple[str, str]]:
    rows = [*OTHER_WORDINGS.items()]
    for pairs in (PAIRS, local):
        rows += [(back, label) for label, back in pairs if back] + list(pairs)
    return {label.casefold(): (label, back) for label, back in rows}


def look_up(label: str, own_kind: str, local: Pairs) -> tuple[str, str]:
    """A label as the tables spell it, and its reciprocal if one is known."""
    table = _table(local)
    base, level = (label, "") if label.casefold() in table else split_level(label)
    if base.casefold() not in table:
        return label, ""
    spelled, back = table[base.casefold()]
    if (spelled, back) == ("Member", "Corporate body"):
        back = MEMBER_OF.get(own_kind, "")
    suffix = f" ({level})" if level else ""
    return spelled + suffix, back and back + suffix
