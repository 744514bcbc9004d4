"""The headings that a bibliographic record uses."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing.normalise import BOUNDARY, matching_form
from xrefgen.marc.record import Record, Subfield, field_data, subfield, subfields
from xrefgen.tracing import codes
from xrefgen.tracing.dialects import unimarc
from xrefgen.tracing.equivalents import THESAURUS_BY_INDICATOR
from xrefgen.tracing.headings import heading, mark_article
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.models import NO_HEADING, NON_SORT_END, Heading, Identifier
from xrefgen.tracing.text_cleaning import marked_subfields

# Subfields that a bibliographic field adds to the heading: medium, affiliation, ISSN, volume.
_NOT_HEADING = {"1": "hu", "6": "hu", "7": "hux", "8": "huvx"}
_SERIES_STATEMENTS = {
    "400": "800",
    "410": "810",
    "411": "811",
    "440": "830",
}  # obsolete, and traced
_SUBDIVISION_KINDS = {
    "x": "general_subdivision",
    "z": "place_subdivision",
    "y": "period_subdivision",
    "v": "form_subdivision",
}
# What is added to a name to make a work, and to a work to make an edition of it.
_ADDITIONS = "tlfsko"
_TAGS = {
    *(block + ending for block in "178" for ending in ("00", "10", "11", "30")),
    *("6" + ending for ending in codes.KINDS),
    "751",
}
_AUTHORITY_TAGS = {"008", "150", "151", "155", "400", "410", "411", "430", "550", "551"}
_KEPT = re.compile("00[138]|1|2[04]|4[0-5]|5[0-5]0|551|[67]|8[0-3]")


class HeadingUse(NamedTuple):
    identifiers: tuple[Identifier, ...]
    whole: list[tuple[str, str]]  # kind and matching form, in each way that it may be established
    implied: list[tuple[str, str]]  # its main heading, its author, its work, its subdivisions
    heading: Heading = NO_HEADING  # none if it is only implied
    tag: str = ""
    vocabulary: str = ""  # or none, if the field does not say


def is_title(record: Record) -> bool:
    """Not holdings, an authority record, or a title that has been withdrawn."""
    if record.leader[6] == " ":  # typed without a leader
        tags = {tag for tag, _ in record.fields}
        return "245" in tags or "200" in tags or not tags & _AUTHORITY_TAGS
    return record.leader[6] not in "uvxyz" and record.leader[5] != "d"


def headings_only(record: Record) -> Record:
    """Less the description and the local fields, which no heading is in."""
    return Record(record.leader, [field for field in record.fields if _KEPT.match(field[0])])


def uses(record: Record) -> Iterator[HeadingUse]:
    fields = record.fields
    if unimarc.is_bibliographic(record):
        fields = unimarc.restate_bibliographic(fields)
    has_uniform_title = any(tag in ("130", "240") for tag, _ in fields)
    for tag, data in fields:
        tag = _SERIES_STATEMENTS.get(tag, tag)
        if tag == "240":
            yield from _uniform_title(record, data)
        elif tag in _TAGS:
            yield from _use(tag, data, marked_subfields(data))
        elif tag == "245" and not has_uniform_title:
            yield from _title_proper(record, data)


def _title_proper(record: Record, data: str) -> Iterator[HeadingUse]:
    """With its author, it names the work. It is no heading, so the work is only implied."""
    title = field_data(data[:2], [part for part in subfields(data) if part[0] in "anp"])
    for use in _uniform_title(record, title):
        if use.whole[0][0] != "title":
            yield HeadingUse((), [], use.whole + use.implied)


def _uniform_title(record: Record, data: str) -> Iterator[HeadingUse]:
    title = [
        ("t", _without_article(value, data[1:2])) if code == "a" else (code, value)
        for code, value in marked_subfields(data)
    ]
    for tag, name in record.fields:
        if tag in ("100", "110", "111"):
            author = heading(codes.KINDS[tag[1:]], marked_subfields(name)).parts
            yield from _use(tag, name, [*author, *title])
            return
    yield from _use("130", "", title)


def _use(tag: str, data: str, parts: list[Subfield]) -> Iterator[HeadingUse]:
    kind = codes.KINDS[tag[1:]]
    # In a subject that is not a name, $e is a relator too.
    dropped = _NOT_HEADING[tag[0]] + "e" * (kind not in codes.RELATOR_SUBFIELD)
    used = heading(kind, [part for part in parts if part[0] not in dropped])
    if not used.parts:
        return
    spellings = [list(used.parts)]
    if kind == "title":  # authority files leave the article out
        count = data[1:2] if tag == "830" else data[:1]
        spellings.append([("a", _without_article(used.parts[0][1], count)), *used.parts[1:]])
    whole, implied = [], []
    for spelling in spellings:
        forms = matching_form(spelling).split(BOUNDARY)
        whole += _established_as(kind, data, forms)
        for at, (code, _) in enumerate(spelling[1:], 1):
            if code in _SUBDIVISION_KINDS or code in _ADDITIONS:
                implied += _established_as(kind, data, forms[:at])
            if code in _SUBDIVISION_KINDS:
                ends = range(at + 1, min(at + 4, len(forms)) + 1)
                implied += [
                    (_SUBDIVISION_KINDS[code], BOUNDARY.join(forms[at:end])) for end in ends
                ]
    source = THESAURUS_BY_INDICATOR.get(data[1:2], "") if tag[0] == "6" else ""
    vocabulary = (
        normalise_control_number(subfield(data, "2")).partition("/")[0].rstrip(".") or source
    )
    yield HeadingUse(
        used.identifiers, whole, implied, used._replace(parts=tuple(spellings[-1])), tag, vocabulary
    )


def _established_as(kind: str, data: str, forms: list[str]) -> list[tuple[str, str]]:
    # A jurisdiction is a body in a bibliographic record, and a place in an authority file.
    kinds = [kind, "place"] if kind == "body" and data[:1] == "1" and len(forms) == 1 else [kind]
    return [(each, BOUNDARY.join(forms)) for each in kinds]


def _without_article(title: str, count: str) -> str:
    marked = mark_article(title, int(count)) if "0" < count <= "9" else title
    return marked.rpartition(NON_SORT_END)[2] or title
