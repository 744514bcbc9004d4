"""What a record says of its heading besides references, for thesauri, cards and the site."""

import re
from typing import NamedTuple

from xrefgen.marc.record import Field, Record, Subfield, new, subfield
from xrefgen.tracing import codes, dialects
from xrefgen.tracing.headings import recorded_heading, written_out
from xrefgen.tracing.identifiers import Number, identifiers, squeezed
from xrefgen.tracing.model import NO_GLOSS, SUBDIVISION, Authority, Heading, Identifier
from xrefgen.tracing.text import clean_subfields

_LC = "http://id.loc.gov/authorities/"
_LC_BY_PREFIX = {
    "n": "names",
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "mp": "performanceMediums",
    "dg": "demographicTerms",
}
_LCCN = re.compile(rf"(?:n[a-z]?|({'|'.join(_LC_BY_PREFIX)}))[0-9]{{8,10}}")
# By 024 $2, or by the organisation in a $0.
_ADDRESSES = {
    "de-588": "https://d-nb.info/gnd/",
    "gnd": "https://d-nb.info/gnd/",
    "isni": "https://isni.org/isni/",
    "orcid": "https://orcid.org/",
    "viaf": "https://viaf.org/viaf/",
    "wikidata": "http://www.wikidata.org/entity/",
}
_THESAURUS_BY_INDICATOR = dict(
    zip("012356", ["lcsh", "lcshac", "mesh", "nal", "cash", "rvm"], strict=True)
)
_WEB_ADDRESS = re.compile(r"https?://[\w.-]+(?::\d+)?(?:/[^\s<>\"\\]*)?", re.ASCII)
_TAGS = {"024", "680", "681", "880", *("7" + ending for ending in codes.KINDS)}

Elsewhere = tuple[str, str, str]  # the heading or number there; the source; a web address or ""


class Details(NamedTuple):
    """The commonest come first, since the store leaves off the end."""

    may_subdivide: bool = False  # geographically
    lccn: str = ""  # 010, if the Library of Congress has a page for it
    tracings: tuple[tuple[str, str], ...] = ()  # the type of reference, and the heading traced
    search: str = "subject"  # the catalogue search that finds it: name, subject or title
    scope_notes: tuple[str, ...] = ()  # 680
    example_notes: tuple[str, ...] = ()  # 681
    scripts: tuple[str, ...] = ()  # the heading in other scripts
    others: tuple[Elsewhere, ...] = ()
    numbers: tuple[Identifier, ...] = ()  # that it has besides its 001

    @property
    def other_forms(self) -> tuple[str, ...]:
        """By which the heading is searched for, besides its variants."""
        return self.scripts

    @property
    def elsewhere(self) -> list[Elsewhere]:
        found = [(self.lccn, "lc", _lc_address(self.lccn))] * bool(self.lccn)
        # A stored index may come from anywhere.
        return found + [each for each in self.others if not each[2] or _WEB_ADDRESS.match(each[2])]


def note_text(data: str) -> str:
    parts = [part for part in clean_subfields(data) if part[0] in "ai"]
    # Beside $i, $a is a heading. Alone, it is the whole note in the wrong subfield.
    has_headings = any(code == "i" for code, _ in parts)
    return " ".join(
        written_out(text).text if code == "a" and has_headings else text for code, text in parts
    )


def details(record: Record, authority: Authority, numbers: list[Number]) -> Details:
    lccn, rarer = "", []
    for tag, data in record.fields:
        if tag in _TAGS:
            rarer.append((tag, data))
        elif tag == "010" and not lccn:
            lccn = subfield(data, "a").replace(" ", "").lower()
            lccn = lccn if _LCCN.fullmatch(lccn) else ""
    traced = {
        field: (type, (targets[0] if outward else source).text)
        for source, targets, type, _, gloss, outward, _, field, hidden in authority.references
        if hidden != "empty" and (gloss is NO_GLOSS or not (gloss.parts or gloss.one_way))
    }
    return new(
        Details,
        (
            record.first("008")[6:7] in codes.GEOGRAPHIC_SUBDIVISION_CODES,
            lccn,
            tuple(dict.fromkeys(traced.values())),
            _search(authority.heading),
            *(_notes_and_forms(rarer, authority) if rarer else ((), (), (), ())),
            tuple([(number, by) for number, by, merged in numbers if not merged]),
        ),
    )


def _notes_and_forms(fields: list[Field], authority: Authority) -> tuple[tuple[object, ...], ...]:
    notes: dict[str, list[str]] = {"680": [], "681": []}
    scripts: list[str] = []
    elsewhere: list[Elsewhere] = []
    punctuated = dialects.DIALECTS[authority.dialect].punctuated
    for tag, data in fields:
        linked = subfield(data, "6").strip()[:3] if tag == "880" else tag
        if linked in notes:
            notes[linked].append(note_text(data))
        elif tag == "880" and linked[:1] == "1":
            scripts.append(_text(linked, data, punctuated))
        elif tag == "024":
            elsewhere += _standard_identifier(clean_subfields(data))
        elif tag[:1] == "7" and tag[1] != "8":
            parts = clean_subfields(data)
            source = dict(parts).get("2") or _THESAURUS_BY_INDICATOR.get(data[1:2], "")
            text, address = _text(tag, data, punctuated), _address(parts)
            if source or address:
                elsewhere.append((text or address, source, address))
            else:
                scripts.append(text)
    return (
        tuple(filter(None, notes["680"])),
        tuple(filter(None, notes["681"])),
        tuple(dict.fromkeys(filter(None, scripts))),
        tuple(dict.fromkeys(place for place in elsewhere if place[0])),
    )


def _search(heading: Heading) -> str:
    if heading.kind not in codes.NAME_KINDS or SUBDIVISION in heading.text:
        return "subject"
    return "title" if heading.kind == "title" or "t" in dict(heading.parts) else "name"


def _text(tag: str, data: str, punctuated: bool) -> str:
    return recorded_heading(codes.KINDS.get(tag[1:], "topic"), data, punctuated).text


def _lc_address(number: str) -> str:
    found = _LCCN.fullmatch(number)
    return f"{_LC}{_LC_BY_PREFIX[found[1] or 'n']}/{number}" if found else ""


def _known_address(source: str, number: str) -> str:
    if source == "dlc":
        return _lc_address(number)
    plain = source in _ADDRESSES and re.fullmatch(r"[0-9a-z-]+", number)
    return _ADDRESSES[source] + number.upper() if plain else ""


def _address(parts: list[Subfield]) -> str:
    values = [value.removeprefix("(uri)").strip() for code, value in parts if code in "01"]
    addresses = [value for value in values if _WEB_ADDRESS.fullmatch(value)]
    addresses += [
        _known_address(by, number) for value in values for number, by in identifiers(value)
    ]
    return next(filter(None, addresses), "")


def _standard_identifier(parts: list[Subfield]) -> list[Elsewhere]:
    number, source = dict(parts).get("a", ""), dict(parts).get("2", "").lower()
    address = _address([("0", number), *parts]) or _known_address(source, squeezed(number))
    return [(number or address, "" if source == "uri" else source, address)] if address else []
