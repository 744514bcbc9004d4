"""Control numbers in all their spellings, reduced to a form that can be compared."""

import re
from typing import NamedTuple

from xrefgen.marc.record import OAI_TAG, subfield, subfields
from xrefgen.tracing.models import Authority, Identifier
from xrefgen.tracing.text_cleaning import clean

_QUALIFIED = re.compile(r"\(([^)]*)\)(.*)")
_URI = re.compile(
    r"(?:\(uri\))?https?://(?:www\.)?([^/?#]+)[^?#]*?/([^/?#]+?)(?:\.html?)?/*(?:[?#].*)?$"
)
_ORGANISATION_BY_HOST = {
    "id.loc.gov": "dlc",
    "lccn.loc.gov": "dlc",
    "d-nb.info": "de-588",
    "id.nlm.nih.gov": "dnlm",
    "vocab.getty.edu": "cmaig-v",
    "id.worldcat.org": "ocolc",
    "isni.org": "isni",
    "isni.oclc.org": "isni",
    "orcid.org": "orcid",
    "viaf.org": "viaf",
    "wikidata.org": "wikidata",
}
# The source codes of 024 $2 that name an agency which has another code in a $0.
_ORGANISATION_BY_SOURCE = {"gnd": "de-588", "lccn": "dlc", "mesh": "dnlm", "fast": "ocolc"}
_ORGANISATION_BY_SOURCE |= {"gettyaat": "cmaig-v", "gettyulan": "cmaig-v", "idref": "idref.fr"}
_NUMBER_TAGS = frozenset({"010", "024", "035", OAI_TAG})
_HYPHENATED_LCCN = re.compile(r"([a-z]{0,3}(?:\d\d){1,2})-(\d{1,6})")
OAI, OAI_TAIL = "oai", "oai-end"  # stand for the organisation of such an identifier, and of its end


def normalise_control_number(text: str) -> str:
    return clean(text).replace(" ", "").lower()


def lccn(text: str) -> str:
    """As the Library of Congress normalises one: no blanks, no suffix, a serial of six digits."""
    number = normalise_control_number(text).replace("#", "").partition("/")[0]
    found = _HYPHENATED_LCCN.fullmatch(number) if "-" in number else None
    return f"{found[1]}{found[2]:0>6}" if found else number


def issued_by(number: str, source: str) -> Identifier:
    """`source` is an organisation's code, or that of a scheme."""
    organisation = _ORGANISATION_BY_SOURCE.get(source, source)
    if organisation == "dlc":
        return lccn(number), organisation
    number = number.replace("#", "")
    return f"fst{number:0>8}" if source == "fast" and number.isdigit() else number, organisation


def identifiers(value: str, organisation: str = "") -> list[Identifier]:
    """What a `$0` may mean. A bare number is taken to be from `organisation`."""
    value = normalise_control_number(value)
    if uri := "://" in value and _URI.match(value):
        host, number = uri.groups()
        if "/fast/" in value and number.isdigit():
            number = f"fst{number:0>8}"
        if host in _ORGANISATION_BY_HOST:
            return [issued_by(number, _ORGANISATION_BY_HOST[host])]
        # Digits alone, from a host we do not know, are too likely to be someone else's number.
        return [(number, host)] if number.isdigit() else [(number, host), (number, "")]
    if qualified := _QUALIFIED.match(value):
        return [issued_by(qualified[2], qualified[1])] if qualified[2] else []
    found = [(value, organisation if value.isdigit() else "")] if value else []
    is_lccn = value[:1].isalpha() and re.fullmatch(r"[a-z]{1,3}\d{8,10}", lccn(value))
    return [*found, (lccn(value), "dlc")] if is_lccn and lccn(value) != value else found


class Number(NamedTuple):
    number: str
    organisation: str
    merged: str  # if it is that of a record merged into this one: as that record's 001 had it


def other_numbers(authority: Authority) -> list[Number]:
    """A record's numbers besides its 001."""
    found = []
    for tag, data in authority.fields:
        if tag not in _NUMBER_TAGS:
            continue
        if tag == "010" and authority.organisation == "dlc" and data[4:].strip() == authority.id:
            if "/" not in data and "-" not in data:
                continue  # as in every record that LC distributes
        elif tag == OAI_TAG:
            found.append(Number(normalise_control_number(data), OAI, ""))
            if not authority.heading.text:  # it deletes a record that may not have been harvested
                found.append(
                    Number(normalise_control_number(re.split("[:/]", data)[-1]), OAI_TAIL, "")
                )
        for code, value in subfields(data):
            if code not in "az01":
                continue
            merged = clean(value).rpartition(")")[2] if code == "z" else ""
            if tag == "010":
                found.append(Number(lccn(value), "dlc", merged))
            elif "://" in value if tag == "024" else value.lstrip().startswith("("):
                found += [Number(*number, merged) for number in identifiers(value)[:1]]
            elif (
                tag == "024"
                and code in "az"
                and (source := normalise_control_number(subfield(data, "2")))
            ):
                found.append(Number(*issued_by(normalise_control_number(value), source), merged))
    return found
