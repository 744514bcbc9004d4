"""Read Getty's Art & Architecture Thesaurus, in the MARC layout that Getty distributed."""

import re

from xrefgen.reading.record import Field, Record, field_data, subfield, subfields
from xrefgen.tracing.dialects.marc21 import Dialect

_AGENCY = "CMAIG-V"
_EMPTY_VALUES = ("", "N/A")


class Aat(Dialect):
    """The Art & Architecture Thesaurus, whose records have local subfields and merge histories."""

    name = "aat"
    vocabulary = "aat"
    organisation = _AGENCY.lower()

    def recognises(self, record: Record, first_by_tag: dict[str, str]) -> bool:
        source = first_by_tag.get("040", "")
        return _AGENCY in source and subfield(source, "a").strip() == _AGENCY

    def restate(self, fields: list[Field]) -> list[Field]:
        """Restate every term as a 150, 450 or 550, with its qualifier in parentheses."""
        has_parent = any(tag[:1] == "5" and subfield(data, "w")[:1] == "g" for tag, data in fields)
        return [_restate_field(tag, data, has_parent) for tag, data in fields]

    def is_auxiliary(self, record: Record) -> bool:
        """Return whether the record is of a contributor, a language, a source or a merge."""
        return record.leader[17] == "o"

    def merges(self, record: Record) -> list[tuple[str, str]]:
        """Return the numbers in a merge record, whose 035 has the dominant number and a new one."""
        if not self.is_auxiliary(record):
            return []
        history = record.first("035")
        dominant = subfield(history, "D").strip()
        new = subfield(history, "N").strip() or dominant
        old_numbers = (record.first("001").strip(), dominant)
        return [(old, new) for old in old_numbers if new and old and old != new]


DIALECT = Aat()


def _restate_field(tag: str, data: str, has_parent: bool) -> Field:
    # 905 lists the term's ancestors, and the last is its broader term.
    if tag == "905" and not has_parent and (ancestors := subfields(data)):
        _, parent = ancestors[-1]
        return "550", field_data("", [("w", "g"), ("a", parent)])
    # 360 is an alternate term, and every term is a topic whatever its tag.
    if tag == "150":
        return "150", _restate_term(tag, data)
    if tag == "360" or tag[:1] == "4":
        return "450", _restate_term(tag, data)
    if tag[:1] == "5":
        return "550", _restate_term(tag, data)
    return tag, data


def _restate_term(tag: str, data: str) -> str:
    """Return a term's field data, with its qualifier (`$Q`) and relationship (`$W`) restated."""
    term = subfield(data, "a").strip()
    if tag == "150":
        term = _without_ancestors(term)
    qualifier = subfield(data, "Q").strip()
    if qualifier not in _EMPTY_VALUES and not term.endswith(f"({qualifier})"):
        term += f" ({qualifier})"
    parts = [("a", term)]
    parts += [(code, value) for code, value in subfields(data) if code in "w0"]
    # A relationship's name may follow its number: "2000/related to".
    label = re.sub(r"^\d+\s*/\s*", "", subfield(data, "W").strip())
    if tag[0] == "5" and label not in _EMPTY_VALUES:
        parts.append(("i", label))
    return field_data("", parts)


def _without_ancestors(term: str) -> str:
    """Drop the last parentheses, which list the ancestors and may have others inside them."""
    if not term.endswith(")"):
        return term
    depth = 0
    for position in range(len(term) - 1, 0, -1):
        if term[position] == ")":
            depth += 1
        elif term[position] == "(":
            depth -= 1
        if depth == 0:
            return term[:position].rstrip()
    return term
