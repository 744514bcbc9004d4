"""Restate a UNIMARC heading as MARC 21 has it, with any punctuation that the record leaves out."""

import re
from itertools import groupby
from typing import NamedTuple

from xrefgen.reading.record import DELIMITER, Subfield
from xrefgen.tracing import headings
from xrefgen.tracing.codes import SUBDIVISION_CODES
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END
from xrefgen.tracing.text_cleaning import marked_subfields, without_marks

# How tags end in MARC 21
_PERSON = "00"
_BODY = "10"
_MEETING = "11"
_TITLE = "30"
_TOPIC = "50"
_PLACE = "51"
_GENRE = "55"


class _Rule(NamedTuple):
    """How one subfield is restated. A subfield that has no rule is a qualifier, in parentheses."""

    code: str  # in MARC 21, where "a" continues the subfield before
    mark: str = ""  # that goes before it, unless the record has one there


class HeadingType(NamedTuple):
    marc21_ending: str
    rules: dict[str, _Rule]  # by subfield code, as far as any $t
    omitted_codes: str = ""  # of the subfields that are about the entity, and no part of its name


_AFTER_COMMA = _Rule(code="a", mark=",")

# In every kind of heading
_COMMON_RULES = {
    "a": _AFTER_COMMA,  # entry element
    "t": _Rule(code="t", mark="."),  # title
    "j": _Rule(code="v"),  # form subdivision
    "x": _Rule(code="x"),  # topical subdivision
    "y": _Rule(code="z"),  # geographical subdivision
    "z": _Rule(code="y"),  # chronological subdivision
}
# Qualifiers: $c additions, $f dates, $g expansion of initials, $k attribution
_PERSON_RULES = {
    "b": _AFTER_COMMA,  # rest of the name
    "d": _Rule(code="b"),  # roman numerals
}
# Qualifiers: $c additions, and a meeting's $d number, $e place and $f date
_BODY_RULES = {
    "b": _Rule(code="b", mark="."),  # subdivision
    "g": _AFTER_COMMA,  # inverted element
    "h": _Rule(code="a"),  # rest of the name
}
# In a title, and after any $t. Qualifiers: a work's $c form, $d date, $e place and $f language,
# $k date or other characteristic, $n miscellaneous or content type, $o date of expression
_TITLE_RULES = {
    "b": _Rule(code="h", mark="."),  # general material designation
    "h": _Rule(code="p", mark="."),  # number of part
    "i": _Rule(code="p", mark="."),  # name of part
    "l": _Rule(code="k", mark="."),  # form subheading
    "m": _Rule(code="l", mark="."),  # language
    "q": _Rule(code="s", mark="."),  # version
    "r": _Rule(code="m", mark="."),  # medium of performance
    "s": _Rule(code="n", mark="."),  # numeric designation
    "u": _Rule(code="r", mark="."),  # key
    "v": _Rule(code="m", mark="."),  # medium of performance of an expression
    "w": _Rule(code="o", mark="."),  # arranged statement, or other characteristic
}

_ADDRESS = "p"  # or affiliation
_PERSONAL_NAME = HeadingType(marc21_ending=_PERSON, rules=_PERSON_RULES, omitted_codes=_ADDRESS)
_CORPORATE_NAME = HeadingType(marc21_ending=_BODY, rules=_BODY_RULES, omitted_codes=_ADDRESS)
_UNIFORM_TITLE = HeadingType(marc21_ending=_TITLE, rules=_TITLE_RULES)
_MEETING_NAME = HeadingType(
    marc21_ending=_MEETING,
    rules=_BODY_RULES | {"b": _Rule(code="e", mark=".")},
    omitted_codes=_ADDRESS,
)
_UNKNOWN_TYPE = HeadingType(marc21_ending=_TOPIC, rules={})

# By the last two digits of a 2XX, 4XX, 5XX or 7XX
TYPE_BY_ENDING = {
    "00": _PERSONAL_NAME,
    "10": _CORPORATE_NAME,  # or a meeting, by its first indicator
    "15": HeadingType(marc21_ending=_PLACE, rules=dict.fromkeys("bc", _AFTER_COMMA)),
    "16": HeadingType(marc21_ending=_BODY, rules={}),  # trademark
    "17": HeadingType(marc21_ending=_BODY, rules={"b": _Rule(code="a", mark=".")}),  # device; motto
    "20": HeadingType(marc21_ending=_PERSON, rules={}, omitted_codes=_ADDRESS),  # family
    "23": _PERSONAL_NAME,  # character
    "30": _UNIFORM_TITLE,
    "31": _UNIFORM_TITLE,  # work
    "32": _UNIFORM_TITLE,  # expression
    "35": _UNIFORM_TITLE,  # collective title
    "40": _PERSONAL_NAME,  # name and title
    "41": _PERSONAL_NAME,  # name and title of a work
    "42": _PERSONAL_NAME,  # name and title of an expression
    "43": _CORPORATE_NAME,  # conventional name and title of a legal or religious text
    "45": _PERSONAL_NAME,  # name and collective title
    "50": HeadingType(marc21_ending=_TOPIC, rules={}),
    # Place of publication or performance, whose dates, season and occasion are qualifiers
    "60": HeadingType(marc21_ending=_PLACE, rules=dict.fromkeys("bcdekmno", _AFTER_COMMA)),
    "80": HeadingType(marc21_ending=_GENRE, rules={}),
}
_NAME_AND_TITLE_ENDINGS = ("40", "41", "42", "45")
_AGENT_ENDINGS = ("00", "10", "20")

# The tracings of those responsible for a work (5X1) or an expression (5X2).
ENDING_BY_AGENT_TAG = {
    **dict.fromkeys(("501", "502"), "00"),
    **dict.fromkeys(("511", "512"), "10"),
    **dict.fromkeys(("521", "522"), "20"),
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
    "623": "23",
    "716": "16",
}
# By ending: what a 5XX or a bibliographic field may add to the heading that it cites.
_CITATION_CODES = {
    **dict.fromkeys(_AGENT_ENDINGS, "or"),  # the name's identifier, and the role played
    "30": "v",  # volume
}

EMBEDDED_FIELD = DELIMITER + "1"  # begins a whole field inside another

_EMBEDDED_HEADING_TAG = re.compile(r"[24-7]\d\d")
# A person's dates ($f) end the name, in whatever order it was recorded. Other subfields follow.
_ORDER_IN_PERSONAL_NAME = {code: rank for rank, code in enumerate("abdgcf")}
_NAME_WITH_QUALIFIER = re.compile(r"(?P<name>.*?) ?(?P<qualifier>(?:\([^()]*\)|<[^<>]*>)\.?)")
_LONGEST_ARTICLE = 8


class RestatedHeading(NamedTuple):
    tag_ending: str  # the last two digits of its tag
    indicators: str
    subfields: list[Subfield]


def restate_heading(
    ending: str, data: str, is_idref: bool, is_citation: bool = False
) -> RestatedHeading:
    """Restate the heading in a UNIMARC field whose tag has this ending.

    In a record from IdRef, "@" marks where filing begins. A 5XX or a bibliographic field
    `is_citation`, and may say more than the heading that it cites.
    """
    if embedded := _restate_embedded(data, is_idref, is_citation):
        return embedded
    heading_type = TYPE_BY_ENDING.get(ending, _UNKNOWN_TYPE)
    if ending == "10" and data[:1] == "1":
        heading_type = _MEETING_NAME
    omitted_codes = heading_type.omitted_codes
    if is_citation:
        omitted_codes += _CITATION_CODES.get(ending, "")

    name, title = _split_at_title(_text_subfields(data, is_idref))
    name = [(code, value) for code, value in name if code not in omitted_codes]
    if heading_type is TYPE_BY_ENDING["00"]:
        name = _in_order_of_personal_name(name)

    parts: list[Subfield] = []
    _append_all(parts, name, heading_type.rules, heading_type.marc21_ending == _PERSON)
    if ending in _NAME_AND_TITLE_ENDINGS and parts:
        parts[:1] = _split_name(parts[0])
    _append_all(parts, title, _TITLE_RULES, is_person=False)
    indicators = "3 " if ending == "20" else "  "  # "3" is for a family's name
    return RestatedHeading(
        tag_ending=heading_type.marc21_ending, indicators=indicators, subfields=parts
    )


def _text_subfields(data: str, is_idref: bool) -> list[Subfield]:
    """Return the letter subfields that have text. A capital is a local code, as IdRef's `$Q` is."""
    parts = [
        (code, " ".join(value.split()))
        for code, value in marked_subfields(data)
        if "a" <= code <= "z" and without_marks(value)
    ]
    if is_idref:
        return [(code, _mark_article(value) if code in "at" else value) for code, value in parts]
    return parts


def _split_at_title(parts: list[Subfield]) -> tuple[list[Subfield], list[Subfield]]:
    for position, (code, _) in enumerate(parts):
        if code == "t":
            return parts[:position], parts[position:]
    return parts, []


def _in_order_of_personal_name(parts: list[Subfield]) -> list[Subfield]:
    """Sort a name's subfields, unless their recorded punctuation depends on their order."""
    ordered = sorted(parts, key=_rank_in_personal_name)
    if ordered != parts and any(headings.leans_on_neighbour(value) for _, value in parts):
        return parts
    return ordered


def _rank_in_personal_name(part: Subfield) -> int:
    code, _ = part
    return _ORDER_IN_PERSONAL_NAME.get(code, len(_ORDER_IN_PERSONAL_NAME))


def _append_all(
    parts: list[Subfield], recorded: list[Subfield], rules: dict[str, _Rule], is_person: bool
) -> None:
    """Add recorded subfields by their rules. Qualifiers that have a person's dates become `$d`."""
    if not recorded:
        return
    rules = _COMMON_RULES | rules
    for has_rule, group in groupby(recorded, lambda part: part[0] in rules):
        if has_rule:
            for code, value in group:
                _append(parts, rules[code].code, value, rules[code].mark)
        else:
            qualifiers = list(group)
            has_dates = is_person and any(code == "f" for code, _ in qualifiers)
            _append_qualifiers(parts, "d" if has_dates else "a", [text for _, text in qualifiers])


def _append(parts: list[Subfield], code: str, value: str, mark: str = "") -> None:
    """Add a subfield, with `mark` before it. A further `$a` joins the last subfield."""
    if not parts:
        parts.append((code, value))
        return
    last_code, last_value = parts.pop()
    if code in SUBDIVISION_CODES:  # the display has its own dash
        last_value = re.sub(" --?$", "", last_value)
        value = re.sub("^--? ", "", value)
    last_value, value = headings.separate(last_value, value, mark)
    if not value:
        parts.append((last_code, last_value))
    elif code == "a":
        parts.append((last_code, f"{last_value} {value}"))
    else:
        parts += [(last_code, last_value), (code, value)]


def _append_qualifiers(parts: list[Subfield], code: str, qualifiers: list[str]) -> None:
    """Add neighbouring qualifiers as one subfield, in parentheses unless they are set off."""
    before = " ".join(value for _, value in parts)
    open_brackets = headings.bracket_balance(before)  # of those that the record has
    in_parentheses = False  # a parenthesis was supplied here, and is not closed yet
    joined: list[Subfield] = []
    first_mark = " ;" if open_brackets > 0 else ""
    for qualifier in qualifiers:
        mark = ""
        text = qualifier
        if in_parentheses and open_brackets == 0 and text.startswith(headings.OPENING_BRACKETS):
            _close_parenthesis(joined)
            in_parentheses = False
        elif in_parentheses or open_brackets > 0:
            mark = " ;"
        elif headings.needs_parentheses(before, qualifier):
            text = "(" + qualifier
            in_parentheses = True
        _append(joined, "a", text, mark)
        before = qualifier
        open_brackets += headings.bracket_balance(qualifier)
        if in_parentheses and open_brackets < 0:  # the record closes it
            in_parentheses = False
            open_brackets = 0
    if in_parentheses:
        _close_parenthesis(joined)
    ((_, text),) = joined
    _append(parts, code, text, first_mark)


def _close_parenthesis(parts: list[Subfield]) -> None:
    code, value = parts.pop()
    parts.append((code, headings.close_parenthesis(value)))


def _split_name(part: Subfield) -> list[Subfield]:
    """Set a name's dates and numeral apart again, so that a person's works file under the name."""
    _, written_name = part
    match = _NAME_WITH_QUALIFIER.fullmatch(written_name)
    if not match or not match["name"] or not re.search(r"\d", match["qualifier"]):
        return [part]
    forename, _, numeral = match["name"].rpartition(" ")
    if forename and re.fullmatch("[IVXL]+", numeral):
        return [("a", forename), ("b", numeral), ("d", match["qualifier"])]
    return [("a", match["name"]), ("d", match["qualifier"])]


def _restate_embedded(data: str, is_idref: bool, is_citation: bool) -> RestatedHeading | None:
    """Join a name and a title, each a whole field: its tag, its indicators and its subfields.

    Return None if the field has no heading embedded in it.
    """
    own_data, *fields = data.split(EMBEDDED_FIELD)
    restated = []
    for field in fields:
        tag = field[:3]
        if _EMBEDDED_HEADING_TAG.fullmatch(tag):
            ending = ENDING_BY_BIBLIOGRAPHIC_TAG.get(tag, tag[1:])
            restated.append(restate_heading(ending, field[3:], is_idref, is_citation))
    if not restated:
        return None
    name = restated[0]
    for title in restated[1:]:
        for code, value in title.subfields:
            if code == "a":
                _append(name.subfields, "t", value, mark=".")
            else:
                _append(name.subfields, code, value)
    _append_all(name.subfields, _text_subfields(own_data, is_idref), {}, is_person=False)
    return name


def _mark_article(value: str) -> str:
    """Turn IdRef's "@", which follows an initial article, into non-sort marks."""
    article, at_sign, rest = value.partition("@")
    if not at_sign or len(article) > _LONGEST_ARTICLE:
        return value
    return f"{NON_SORT_BEGIN}{article}{NON_SORT_END}{rest}" if article else rest
