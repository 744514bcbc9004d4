"""Restate a UNIMARC heading as MARC 21 has it, with any punctuation that the record leaves out."""

import re
from itertools import groupby
from typing import NamedTuple

from xrefgen.marc.record import DELIMITER, Subfield
from xrefgen.tracing import punctuation
from xrefgen.tracing.codes import SUBDIVISION_CODES
from xrefgen.tracing.dialects.unimarc import heading_tables as tables
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END
from xrefgen.tracing.text_cleaning import marked_subfields, without_marks

EMBEDDED_FIELD = DELIMITER + "1"  # begins a whole field inside another

_EMBEDDED_HEADING_TAG = re.compile(r"[24-7]\d\d")
# A person's dates ($f) end the name, in whatever order it was recorded. Other subfields follow.
_ORDER_IN_PERSONAL_NAME = {code: rank for rank, code in enumerate("abdgcf")}
_NAME_WITH_QUALIFIER = re.compile(r"(?P<name>.*?) ?(?P<qualifier>(?:\([^()]*\)|<[^<>]*>)\.?)")
_LONGEST_ARTICLE = 8


class RestatedHeading(NamedTuple):
    """A heading as a MARC 21 field would have it."""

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
    heading_type = tables.TYPE_BY_ENDING.get(ending, tables.UNKNOWN_TYPE)
    if ending == "10" and data[:1] == "1":
        heading_type = tables.MEETING_NAME
    omitted_codes = heading_type.omitted_codes
    if is_citation:
        omitted_codes += tables.CITATION_CODES.get(ending, "")

    name, title = _split_at_title(_text_subfields(data, is_idref))
    name = [(code, value) for code, value in name if code not in omitted_codes]
    if heading_type is tables.TYPE_BY_ENDING["00"]:
        name = _in_order_of_personal_name(name)

    parts: list[Subfield] = []
    _append_all(parts, name, heading_type.rules, heading_type.marc21_ending == tables.PERSON)
    if ending in tables.NAME_AND_TITLE_ENDINGS and parts:
        parts[:1] = _split_name(parts[0])
    _append_all(parts, title, tables.TITLE_RULES, is_person=False)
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
    """Return the subfields before the first `$t`, and the rest."""
    for position, (code, _) in enumerate(parts):
        if code == "t":
            return parts[:position], parts[position:]
    return parts, []


def _in_order_of_personal_name(parts: list[Subfield]) -> list[Subfield]:
    """Sort a name's subfields, unless their recorded punctuation depends on their order."""
    ordered = sorted(parts, key=_rank_in_personal_name)
    if ordered != parts and any(punctuation.leans_on_neighbour(value) for _, value in parts):
        return parts
    return ordered


def _rank_in_personal_name(part: Subfield) -> int:
    code, _ = part
    return _ORDER_IN_PERSONAL_NAME.get(code, len(_ORDER_IN_PERSONAL_NAME))


def _append_all(
    parts: list[Subfield], recorded: list[Subfield], rules: dict[str, tables.Rule], is_person: bool
) -> None:
    """Add recorded subfields by their rules. Qualifiers that have a person's dates become `$d`."""
    if not recorded:
        return
    rules = tables.COMMON_RULES | rules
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
    last_value, value = punctuation.separate(last_value, value, mark)
    if not value:
        parts.append((last_code, last_value))
    elif code == "a":
        parts.append((last_code, f"{last_value} {value}"))
    else:
        parts += [(last_code, last_value), (code, value)]


def _append_qualifiers(parts: list[Subfield], code: str, qualifiers: list[str]) -> None:
    """Add neighbouring qualifiers as one subfield, in parentheses unless they are set off."""
    before = " ".join(value for _, value in parts)
    open_brackets = punctuation.bracket_balance(before)  # of those that the record has
    in_parentheses = False  # a parenthesis was supplied here, and is not closed yet
    joined: list[Subfield] = []
    first_mark = " ;" if open_brackets > 0 else ""
    for qualifier in qualifiers:
        mark = ""
        text = qualifier
        if in_parentheses and open_brackets == 0 and text.startswith(punctuation.OPENING_BRACKETS):
            _close_parenthesis(joined)
            in_parentheses = False
        elif in_parentheses or open_brackets > 0:
            mark = " ;"
        elif punctuation.needs_parentheses(before, qualifier):
            text = "(" + qualifier
            in_parentheses = True
        _append(joined, "a", text, mark)
        before = qualifier
        open_brackets += punctuation.bracket_balance(qualifier)
        if in_parentheses and open_brackets < 0:  # the record closes it
            in_parentheses = False
            open_brackets = 0
    if in_parentheses:
        _close_parenthesis(joined)
    ((_, text),) = joined
    _append(parts, code, text, first_mark)


def _close_parenthesis(parts: list[Subfield]) -> None:
    code, value = parts.pop()
    parts.append((code, punctuation.close_parenthesis(value)))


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
            ending = tables.ENDING_BY_BIBLIOGRAPHIC_TAG.get(tag, tag[1:])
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
