"""A UNIMARC heading as MARC 21 would have it, with the punctuation that UNIMARC leaves out."""

import re

from xrefgen.marc.record import Subfield, subfields
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END

PERSON, BODY, MEETING, TITLE = "00", "10", "11", "30"
# By the end of a tag: how it ends in MARC 21, and what is done with each subfield. A pair is the
# code there and the mark before it; QUALIFIER stands in parentheses with its neighbours.
QUALIFIER = ("", "")
_SUBDIVISIONS = {"j": ("v", ""), "x": ("x", ""), "y": ("z", ""), "z": ("y", "")}
_WORK = dict.fromkeys("hi", ("p", ".")) | {"b": ("h", "."), "l": ("k", "."), "m": ("l", ".")}
_WORK |= {"q": ("s", "."), "r": ("m", "."), "s": ("n", "."), "u": ("r", "."), "w": ("o", ".")}
_WORK |= dict.fromkeys("cdefkn", QUALIFIER)
_CORPORATE = {"b": ("b", "."), "g": ("a", ","), "h": ("a", "")} | dict.fromkeys("cdef", QUALIFIER)
_NAME_AND_TITLE = (PERSON, {"t": ("t", ".")})
KINDS: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "00": (PERSON, {"b": ("a", ","), "d": ("b", "")} | dict.fromkeys("cfg", QUALIFIER)),
    "10": (BODY, _CORPORATE),
    "15": ("51", dict.fromkeys("bc", ("a", ",")) | {"d": QUALIFIER}),
    "16": (BODY, dict.fromkeys("cf", QUALIFIER)),
    "20": (PERSON, dict.fromkeys("cdf", QUALIFIER)),
    **dict.fromkeys(("30", "31", "32", "35"), (TITLE, _WORK | {"t": ("t", ".")})),
    **dict.fromkeys(("40", "41", "42", "45"), _NAME_AND_TITLE),
    "43": (BODY, _CORPORATE | {"t": ("t", ".")}),
    "50": ("50", {}),
    "60": ("51", dict.fromkeys("bcd", ("a", ","))),
    "80": ("55", {}),
}
_WITH_QUALIFIER = re.compile(r"(.*?) ?(\([^()]*\))")


def restated(ending: str, data: str, marks_filing: bool) -> tuple[str, str, list[Subfield]]:
    """The end of its tag, its indicators and its text. `marks_filing` is for IdRef's "@"."""
    own, *embedded = data.split("\x1f1")
    if embedded and (found := _embedded(embedded, marks_filing)):
        return found
    kind, rules = KINDS[ending]
    given = [(code, " ".join(value.split())) for code, value in subfields(own) if value.strip()]
    if marks_filing:
        given = [(code, _filing_marked(value) if code in "at" else value) for code, value in given]
    if ending == "10" and data[:1] == "1":
        kind, rules = MEETING, rules | {"b": ("e", ".")}
    if ending == "00":  # the dates come last, in whatever order they were recorded
        given.sort(key=lambda part: "abdgcf".find(part[0]) % 7)
    parts: list[Subfield] = []
    qualifiers: list[Subfield] = []
    for code, value in [*given, ("", "")]:
        rule = ("a", ",") if code == "a" else rules.get(code) or _SUBDIVISIONS.get(code)
        if rule == QUALIFIER:
            qualifiers.append(
                (code, value.removeprefix("(").removesuffix(")") if value[0] == "(" else value)
            )
        elif rule or not code:
            if qualifiers:
                is_dated = kind == PERSON and any(each == "f" for each, _ in qualifiers)
                _add(
                    parts,
                    "d" if is_dated else "a",
                    "",
                    f"({' ; '.join(text for _, text in qualifiers)})",
                )
                qualifiers = []
            if rule and rules is _NAME_AND_TITLE[1] and code == "a":
                parts += _name_written_out(value)
            elif rule:
                _add(parts, *rule, value)
    return kind, "3 " if ending == "20" else "  ", parts


def _add(parts: list[Subfield], code: str, mark: str, value: str) -> None:
    if parts and mark and not parts[-1][1].endswith((mark, "?", "!", ",", ";", ":")):
        parts[-1] = (parts[-1][0], parts[-1][1] + mark)
    if code == "a" and parts:
        parts[-1] = (parts[-1][0], f"{parts[-1][1]} {value}")
    else:
        parts.append((code, value))


def _name_written_out(name: str) -> list[Subfield]:
    """Its dates are set apart again, so that a person's works file under the person."""
    found = _WITH_QUALIFIER.fullmatch(name)
    if not found or not found[1] or not re.search(r"\d", found[2]):
        return [("a", name)]
    first, _, numeral = found[1].rpartition(" ")
    is_numbered = first and re.fullmatch("[IVXL]+", numeral)
    return [
        *([("a", first), ("b", numeral)] if is_numbered else [("a", found[1])]),
        ("d", found[2]),
    ]


def _embedded(fields: list[str], marks_filing: bool) -> tuple[str, str, list[Subfield]] | None:
    """A name and a title, each a whole field: its tag, its indicators and its subfields."""
    found = [
        restated(ending, field[3:], marks_filing)
        for field in fields
        if field[:3].isdigit() and field[0] != "0" and (ending := ending_of(field[:3])) in KINDS
    ]
    if not found:
        return None
    (kind, indicators, parts), *titles = found
    for code, value in (part for _, _, title in titles for part in title):
        _add(parts, "t" if code == "a" else code, "." * (code == "a"), value)
    return kind, indicators, parts


def ending_of(tag: str) -> str:
    """For a field of a bibliographic record too, or one that is embedded."""
    return BIBLIOGRAPHIC.get(tag, tag[1:])


BIBLIOGRAPHIC = {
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


def _filing_marked(value: str) -> str:
    article, at, rest = value.partition("@")
    if not at or len(article) > 8:
        return value
    return f"{NON_SORT_BEGIN}{article}{NON_SORT_END}{rest}" if article else rest
