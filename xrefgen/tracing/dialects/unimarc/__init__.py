"""UNIMARC authorities, and the headings of UNIMARC bibliographic records."""

import re

from xrefgen.marc.record import (
    NO_LEADER,
    OAI_TAG,
    Field,
    Record,
    Subfield,
    field_data,
    subfield,
    subfields,
)
from xrefgen.tracing.dialects.marc21 import OWN_PHRASE, SUPPLIED_LABEL, Dialect
from xrefgen.tracing.dialects.unimarc import control, headings

_CODED = re.compile(r"\s*\d{8}[a-z]")  # how 100 $a begins
_HEADINGS = {"2" + ending for ending in headings.KINDS}
_BLOCKS = {"2": "1", "4": "4", "5": "5", "7": "7"}
_NOTHING = "999"  # for a field that makes no difference
# Each field's tag in MARC 21, and the code there of each of its subfields.
_PUBLIC_NOTE = ("680", {"a": "i"})
_OTHER_FIELDS = {
    "305": ("663", {"a": "a", "b": "b", "3": "0"}),
    "310": ("664", {"a": "a", "b": "b", "3": "0"}),
    "320": ("666", {"a": "a"}),
    **dict.fromkeys(("300", "330", "340", "356"), _PUBLIC_NOTE),
    "675": ("080", {"a": "a"}),
    "676": ("083", {"a": "a", "b": "b", "c": "c"}),
    "680": ("053", {"a": "a", "b": "b", "c": "c"}),
    "686": ("065", {"a": "a", "b": "b", "c": "c"}),
    "835": ("682", {"a": "i", "b": "a", "9": "0"}),
}


def is_unimarc(type: str, first: dict[str, str]) -> bool:
    """Its heading is in a 2XX, and its 100 is coded data that begins with a date."""
    if type not in "xyz " or len(first.get("008", "")) >= 30:
        return False
    if _CODED.match(subfield(first.get("100", ""), "a")):
        return True
    others = {"245", "852"} | {tag for tag in first if tag[:1] == "1" and "152" not in first}
    is_likely = type in "xy" or "152" in first or "801" in first or "260" not in first
    return is_likely and others.isdisjoint(first) and not _HEADINGS.isdisjoint(first)


class Unimarc(Dialect):
    name = "unimarc"
    repeats_heading = True
    terms = (
        ('$w/3 is "a"', '$5/1 is "0"'),
        ('$w "nnna"', '$5 "x0"'),
        ("$w", "$5"),
        ("$0", "$3"),
        ("1XX", "2XX"),
        ("682", "835"),
        ("Leader/05", "Label/05"),
    )

    def recognises(self, record: Record, first: dict[str, str]) -> bool:
        return len(first.get("008", "")) < 30 and is_unimarc(record.leader[6], first)

    def coded(self, leader: str, first: dict[str, str]) -> tuple[str, str, str, str]:
        # IdRef has each record's own URI in 003.
        host = re.match(r"\s*https?://(?:www\.)?([^/]+)", first.get("003", ""))
        kind = "b" if leader[6] in "yz" else "a"
        language = subfield(first.get("100", ""), "a").strip()[9:12]
        return (
            NO_LEADER[:5] + ("d" if leader[5] == "d" else "n") + NO_LEADER[6:],
            host[1] if host else self.name,
            f"{'':9}{kind}{'':4}a",
            field_data("", [("b", language), ("f", subfield(first.get("152", ""), "b"))]),
        )

    def restate(self, fields: list[Field]) -> list[Field]:
        origins = [data for tag, data in fields if tag == "801"]
        is_french = any(subfield(data, "a").strip().upper() == "FR" for data in origins)
        is_idref = _is_from_abes(fields)
        return [_restate(tag, data, is_french, is_idref) for tag, data in fields]


def _is_from_abes(fields: list[Field]) -> bool:
    return any(
        re.search("(?i)idref|sudoc|abes", data) for tag, data in fields if tag in ("003", "801")
    )


def _restate(tag: str, data: str, is_french: bool, is_idref: bool) -> Field:
    if tag[:1] in _BLOCKS and tag[1:] in headings.KINDS:
        ending, indicators, text = headings.restated(tag[1:], data, is_idref)
        own = data.partition("\x1f1")[0]
        more = (
            _equivalence(own)
            if tag[0] == "7"
            else []
            if tag[0] == "2"
            else _coding(tag, own, is_french)
        )
        return _BLOCKS[tag[0]] + ending, field_data(indicators, [*more, *text])
    if tag in _OTHER_FIELDS:
        tag, codes = _OTHER_FIELDS[tag]
        return tag, field_data(
            "", [(codes[c], value) for c, value in subfields(data) if c in codes]
        )
    if tag in ("001", "005", OAI_TAG):
        return tag, data
    source = {"003": "uri", "010": "isni", "033": "uri", "035": subfield(data, "2").lower()}.get(
        tag
    )
    number = data if tag == "003" else subfield(data, "a")
    if source in ("isni", "viaf") or (source == "uri" and "://" in number):
        return "024", field_data("7", [("a", number), ("2", source)])
    return _NOTHING, ""


def _links(data: str, koha: bool) -> list[Subfield]:
    return [
        ("0", value)
        for code, value in subfields(data)
        if code == "3" or (koha and code == "9" and value.isdigit())
    ]


def _equivalence(data: str) -> list[Subfield]:
    return [("2", subfield(data, "2") or subfield(data, "8")[3:6])]


def _coding(tag: str, data: str, is_french: bool) -> list[Subfield]:
    codes, phrase = subfield(data, "5").lower().ljust(4), subfield(data, "0").strip()
    special = codes[0] if codes[0] in control.SAME_AS_MARC21 else "n"
    parts = [
        (SUPPLIED_LABEL, table[codes[at]])
        for at, table in control.LABELS.items()
        if codes[at] in table
    ]
    if phrase and is_french and tag[0] == "5":  # there it leads from the heading to the tracing
        parts.append((OWN_PHRASE, phrase))
    elif phrase:
        special, parts = "i", [("i", phrase)]
    hiding = "nna" * (codes[1] == control.SUPPRESSED)
    return [("w", special + hiding), *parts, *_links(data, koha=tag[0] == "5")]


def is_bibliographic(record: Record) -> bool:
    tags = {tag for tag, _ in record.fields}
    return "200" in tags and "245" not in tags


def restate_bibliographic(fields: list[Field]) -> list[Field]:
    """Its headings alone, as added entries and subjects."""
    found, is_idref = [], _is_from_abes(fields)
    for tag, data in fields:
        if tag in headings.BIBLIOGRAPHIC:
            ending, indicators, text = headings.restated(headings.ending_of(tag), data, is_idref)
            block = "6" if tag[0] == "6" else "7"
            source = [("2", subfield(data, "2"))] * (tag[0] == "6")
            found.append(
                (
                    block + ending,
                    field_data(indicators[0] + "7", [*text, *source, *_links(data, koha=True)]),
                )
            )
    return found
