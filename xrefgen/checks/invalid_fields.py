"""The check of the fields that are displayed: their indicators, subfields and brackets."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from xrefgen.checks.messages import WARNING
from xrefgen.reading.record import DELIMITER, Record
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.tracing.identifiers import URI
from xrefgen.tracing.models import Authority, plain_text

CODES = ("bad-indicator", "bad-subfield", "unbalanced-brackets")


class _Field(NamedTuple):
    """What MARC 21 defines. A subfield whose code is a digit or a capital is never a fault."""

    once: str
    repeatable: str
    first_indicators: str = " "
    second_indicators: str = " "


_DIGITS = "0123456789"
_SUBDIVISION = _Field("", "vxyz")
_HEADING_BY_TAG_ENDING = {
    "00": _Field("abdfhloqrt", "cegjkmnpsvxyz", "013"),
    "10": _Field("afhlort", "bcdegkmnpsvxyz", "012"),
    "11": _Field("afhlqt", "cdegjknpsvxyz", "012"),
    "30": _Field("afhlort", "dgkmnpsvxyz", " ", _DIGITS),
    "47": _Field("ad", "cgvxyz"),
    "48": _Field("a", "vxyz"),
    "50": _Field("ab", "gvxyz"),
    "51": _Field("a", "gvxyz"),
    "55": _Field("a", "vxyz"),
    "62": _Field("a", ""),
    **dict.fromkeys(("80", "81", "82", "85"), _SUBDIVISION),
}
_FIELDS = {
    **{f"1{ending}": field for ending, field in _HEADING_BY_TAG_ENDING.items()},
    # A repeated $w has a check of its own.
    **{
        block + ending: field._replace(repeatable=field.repeatable + "iw")
        for block in "45"
        for ending, field in _HEADING_BY_TAG_ENDING.items()
    },
    **{
        f"7{ending}": field._replace(
            repeatable=field.repeatable + "iw", second_indicators="01234567"
        )
        for ending, field in _HEADING_BY_TAG_ENDING.items()
    },
    **dict.fromkeys(("260", "360", "680", "681"), _Field("", "ai")),
    **dict.fromkeys(("663", "664"), _Field("", "abt")),
    **dict.fromkeys(("665", "666"), _Field("", "a")),
    "677": _Field("v", "au"),
    "678": _Field("b", "au", " 01"),
}
# Older records rightly have these: a multiple surname, and no characters to skip in filing.
_ONCE_DEFINED = {("00", "first", "2"), *((end, "second", "0") for end in _HEADING_BY_TAG_ENDING)}
_SUBFIELD_CODE = re.compile(f"{DELIMITER}([a-z])")
_BRACKET = re.compile(r"[()\[\]]")
_OPENING_BRACKET = {")": "(", "]": "["}


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.dialect != "marc21" or authority.organisation == URI:
        return
    for tag, data in record.fields:
        if tag in _FIELDS:
            yield from _coding_faults(tag, data[:2], "".join(_SUBFIELD_CODE.findall(data)))
    traced = {
        reference.targets[0].text if reference.outward else reference.source.text: reference.tag
        for reference in authority.references
        if not reference.details.parts
    }
    for text, tag in (traced | {authority.heading.text: authority.heading_field[0]}).items():
        if bracket := _unmatched_bracket(text):
            message = f'{tag} "{plain_text(text)}" has an unmatched "{bracket}". Add its pair.'
            yield Fault(code="unbalanced-brackets", severity=WARNING, tag=tag, message=message)


@lru_cache(maxsize=10_000)
def _coding_faults(tag: str, indicators: str, codes: str) -> list[Fault]:
    field = _FIELDS[tag]
    faults = []

    def add(code: str, problem: str, advice: str) -> None:
        message = f"{tag} has {problem}. {advice}."
        many = f"records have a {tag} with {problem}. {advice}."
        faults.append(Fault(code=code, severity=WARNING, tag=tag, message=message, many=many))

    defined = {"first": field.first_indicators, "second": field.second_indicators}
    for (name, values), value in zip(defined.items(), indicators, strict=False):
        if value not in values and (tag[1:], name, value) not in _ONCE_DEFINED:
            *others, last = list(values.replace(" ", "#"))
            shown = " or ".join(filter(None, [", ".join(others), last]))
            shown = shown if len(values) < 4 else f"0 to {last}"
            add("bad-indicator", f'the {name} indicator "{value.strip() or "#"}"', f"Use {shown}")
    for code in dict.fromkeys(codes):
        if code not in field.once + field.repeatable:
            add("bad-subfield", f"a ${code}, which is not defined for it", "Correct the code")
        elif code in field.once and codes.count(code) > 1:
            add("bad-subfield", f"more than one ${code}", "Keep one, or correct the code")
    if "a" in field.once and "a" not in codes:
        add("bad-subfield", "no $a", "Begin the heading with one")
    return faults


def _unmatched_bracket(text: str) -> str:
    still_open = []
    for bracket in _BRACKET.findall(text):
        if bracket not in _OPENING_BRACKET:
            still_open.append(bracket)
        elif _OPENING_BRACKET[bracket] in still_open:
            still_open.remove(_OPENING_BRACKET[bracket])
        else:
            return str(bracket)
    return "".join(still_open[:1])
