"""Getty's Art & Architecture Thesaurus, in the MARC layout that Getty distributed."""

import re

from xrefgen.marc.record import Field, Record, field_data, subfield, subfields
from xrefgen.tracing.dialects.marc21 import Dialect

_AGENCY = "CMAIG-V"
_NOTHING = ("", "N/A")


class Aat(Dialect):
    name = "aat"
    vocabulary = "aat"
    organisation = _AGENCY.lower()

    def recognises(self, record: Record, first: dict[str, str]) -> bool:
        source = first.get("040", "")
        return _AGENCY in source and subfield(source, "a").strip() == _AGENCY

    def restate(self, fields: list[Field]) -> list[Field]:
        has_parent = any(tag[:1] == "5" and subfield(data, "w")[:1] == "g" for tag, data in fields)
        return [_restate(tag, data, has_parent) for tag, data in fields]

    def is_auxiliary(self, record: Record) -> bool:
        return record.leader[17] == "o"  # contributors, languages, sources and merges

    def merges(self, record: Record) -> list[tuple[str, str]]:
        history = record.first("035") if self.is_auxiliary(record) else ""
        new, dominant = subfield(history, "N").strip(), subfield(history, "D").strip()
        new = new or dominant
        return [
            (old, new)
            for old in (record.first("001").strip(), dominant)
            if new and old and old != new
        ]


def _restate(tag: str, data: str, has_parent: bool) -> Field:
    if tag == "905" and not has_parent and (ancestors := subfields(data)):
        return "550", field_data("", [("w", "g"), ("a", ancestors[-1][1])])
    if tag not in ("150", "360") and tag[:1] not in ("4", "5"):
        return tag, data
    term = subfield(data, "a").strip()
    if tag == "150":
        term = _without_ancestors(term)
    qualifier = subfield(data, "Q").strip()
    if qualifier not in _NOTHING and not term.endswith(f"({qualifier})"):
        term += f" ({qualifier})"
    parts = [("a", term), *(part for part in subfields(data) if part[0] in "w0")]
    # A relationship's name may follow its number: "2000/related to".
    label = re.sub(r"^\d+\s*/\s*", "", subfield(data, "W").strip())
    if tag[0] == "5" and label not in _NOTHING:
        parts.append(("i", label))
    # 360 is an alternate term, and every term is a topic whatever its tag.
    return {"1": "150", "5": "550"}.get(tag[0], "450"), field_data("", parts)


def _without_ancestors(term: str) -> str:
    """Drop the last parentheses, which may have others inside them."""
    if term.endswith(")"):
        depth = 0
        for at in range(len(term) - 1, 0, -1):
            depth += {")": 1, "(": -1}.get(term[at], 0)
            if not depth:
                return term[:at].rstrip()
    return term
