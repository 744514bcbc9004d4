"""Restate a UNIMARC heading as MARC 21 has it, with the punctuation that UNIMARC leaves out."""

import re
from typing import NamedTuple

from xrefgen.marc.record import DELIMITER, Subfield, subfields
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END

EMBEDDED_FIELD = DELIMITER + "1"  # begins a whole field inside another

# How tags end in MARC 21
_PERSON = "00"
_BODY = "10"
_MEETING = "11"
_TITLE = "30"

# The rule for a subfield is its code in MARC 21, and the mark that goes before it.
_QUALIFIER = ("", "")  # the rule for one that stands in parentheses with its neighbours
_SUBDIVISIONS = {"j": ("v", ""), "x": ("x", ""), "y": ("z", ""), "z": ("y", "")}
_TITLE_RULE = {"t": ("t", ".")}
_WORK = {
    "b": ("h", "."),
    "h": ("p", "."),
    "i": ("p", "."),
    "l": ("k", "."),
    "m": ("l", "."),
    "q": ("s", "."),
    "r": ("m", "."),
    "s": ("n", "."),
    "u": ("r", "."),
    "w": ("o", "."),
    **dict.fromkeys("cdefkn", _QUALIFIER),
}
_CORPORATE = {"b": ("b", "."), "g": ("a", ","), "h": ("a", "")} | dict.fromkeys("cdef", _QUALIFIER)
_NAME_AND_TITLE_ENDINGS = ("40", "41", "42", "45")

# By the end of a UNIMARC tag: how it ends in MARC 21, and the rule for each subfield.
RULES_BY_ENDING: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "00": (_PERSON, {"b": ("a", ","), "d": ("b", "")} | dict.fromkeys("cfg", _QUALIFIER)),
    "10": (_BODY, _CORPORATE),
    "15": ("51", dict.fromkeys("bc", ("a", ",")) | {"d": _QUALIFIER}),
    "16": (_BODY, dict.fromkeys("cf", _QUALIFIER)),
    "20": (_PERSON, dict.fromkeys("cdf", _QUALIFIER)),
    **dict.fromkeys(("30", "31", "32", "35"), (_TITLE, _WORK | _TITLE_RULE)),
    **dict.fromkeys(_NAME_AND_TITLE_ENDINGS, (_PERSON, _TITLE_RULE)),
    "43": (_BODY, _CORPORATE | _TITLE_RULE),
    "50": ("50", {}),
    "60": ("51", dict.fromkeys("bcd", ("a", ","))),
    "80": ("55", {}),
}
# The heading fields of a bibliographic record, each with how its authority record's tag ends.
ENDING_BY_BIBLIOGRAPHIC_TAG = {
    **dict.fromkeys(("600", "700", "701", "702"), "00"),
    **dict.fromkeys(("601", "710", "711", "712"), "10"),
    **dict.fromkeys(("602", "720", "721", "722"), "20"),
    "500": "30",
    "501": "35",
    "604": "40",
    "605": "30",
    "606": "50",
    "607": "15",
    "608": "80",
    "616": "16",
    "716": "16",
}

# A person's dates ($f) end the name, in whatever order it was recorded. Other subfields follow.
_ORDER_IN_PERSONAL_NAME = {code: rank for rank, code in enumerate("abdgcf")}
_NAME_WITH_QUALIFIER = re.compile(r"(?P<name>.*?) ?(?P<qualifier>\([^()]*\))")
_LONGEST_ARTICLE = 8


class RestatedHeading(NamedTuple):
    """A heading as a MARC 21 field would have it."""

    tag_ending: str  # the last two digits of its tag
    indicators: str
    subfields: list[Subfield]


def restate_heading(ending: str, data: str, is_idref: bool) -> RestatedHeading:
    """Restate the heading in a UNIMARC field whose tag has this ending.

    In a record from IdRef, "@" marks where filing begins.
    """
    own_data, *embedded_fields = data.split(EMBEDDED_FIELD)
    if embedded_fields and (embedded := _restate_embedded(embedded_fields, is_idref)):
        return embedded
    marc21_ending, rules = RULES_BY_ENDING[ending]
    if ending == "10" and data[:1] == "1":
        marc21_ending = _MEETING
        rules = rules | {"b": ("e", ".")}

    parts: list[Subfield] = []
    qualifiers: list[Subfield] = []
    for code, value in _tidy_subfields(ending, own_data, is_idref):
        rule = ("a", ",") if code == "a" else rules.get(code) or _SUBDIVISIONS.get(code)
        if rule == _QUALIFIER:
            if value.startswith("("):
                value = value.removeprefix("(").removesuffix(")")
            qualifiers.append((code, value))
        elif rule:
            _append_qualifiers(parts, qualifiers, marc21_ending)
            qualifiers = []
            if code == "a" and ending in _NAME_AND_TITLE_ENDINGS:
                parts += _split_name(value)
            else:
                marc21_code, mark = rule
                _append(parts, marc21_code, value, mark)
    _append_qualifiers(parts, qualifiers, marc21_ending)
    indicators = "3 " if ending == "20" else "  "  # "3" is for a family's name
    return RestatedHeading(tag_ending=marc21_ending, indicators=indicators, subfields=parts)


def authority_ending(tag: str) -> str:
    """Return a heading's tag ending, for a bibliographic or an embedded field too."""
    return ENDING_BY_BIBLIOGRAPHIC_TAG.get(tag, tag[1:])


def _tidy_subfields(ending: str, data: str, is_idref: bool) -> list[Subfield]:
    """Return the subfields that have text, singly spaced and in the order of display."""
    parts = [(code, " ".join(value.split())) for code, value in subfields(data) if value.strip()]
    if is_idref:
        parts = [(code, _mark_article(value) if code in "at" else value) for code, value in parts]
    if ending == "00":
        parts.sort(key=_rank_in_personal_name)
    return parts


def _rank_in_personal_name(part: Subfield) -> int:
    code, _ = part
    return _ORDER_IN_PERSONAL_NAME.get(code, len(_ORDER_IN_PERSONAL_NAME))


def _append(parts: list[Subfield], code: str, value: str, mark: str = "") -> None:
    """Add a subfield, with `mark` before it. A further `$a` joins the last subfield."""
    if not parts:
        parts.append((code, value))
        return
    last_code, last_value = parts.pop()
    if mark and not last_value.endswith((mark, "?", "!", ",", ";", ":")):
        last_value += mark
    if code == "a":
        parts.append((last_code, f"{last_value} {value}"))
    else:
        parts += [(last_code, last_value), (code, value)]


def _append_qualifiers(parts: list[Subfield], qualifiers: list[Subfield], tag_ending: str) -> None:
    """Add any qualifiers in one pair of parentheses: as `$d` if they have a person's dates."""
    if qualifiers:
        has_dates = tag_ending == _PERSON and any(code == "f" for code, _ in qualifiers)
        text = " ; ".join(value for _, value in qualifiers)
        _append(parts, "d" if has_dates else "a", f"({text})")


def _split_name(written_name: str) -> list[Subfield]:
    """Set a name's dates and numeral apart again, so that a person's works file under the name."""
    match = _NAME_WITH_QUALIFIER.fullmatch(written_name)
    if not match or not match["name"] or not re.search(r"\d", match["qualifier"]):
        return [("a", written_name)]
    forename, _, numeral = match["name"].rpartition(" ")
    if forename and re.fullmatch("[IVXL]+", numeral):
        return [("a", forename), ("b", numeral), ("d", match["qualifier"])]
    return [("a", match["name"]), ("d", match["qualifier"])]


def _restate_embedded(fields: list[str], is_idref: bool) -> RestatedHeading | None:
    """Join a name and a title, each a whole field: its tag, its indicators and its subfields."""
    restated = []
    for field in fields:
        tag, data = field[:3], field[3:]
        if tag.isdigit() and tag[0] != "0" and authority_ending(tag) in RULES_BY_ENDING:
            restated.append(restate_heading(authority_ending(tag), data, is_idref))
    if not restated:
        return None
    name = restated[0]
    for title in restated[1:]:
        for code, value in title.subfields:
            if code == "a":
                _append(name.subfields, "t", value, mark=".")
            else:
                _append(name.subfields, code, value)
    return name


def _mark_article(value: str) -> str:
    """Turn IdRef's "@", which follows an initial article, into non-sort marks."""
    article, at_sign, rest = value.partition("@")
    if not at_sign or len(article) > _LONGEST_ARTICLE:
        return value
    return f"{NON_SORT_BEGIN}{article}{NON_SORT_END}{rest}" if article else rest
