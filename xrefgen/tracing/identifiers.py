"""Control numbers in all their spellings, reduced to a form that can be compared."""

import re
from typing import NamedTuple

from xrefgen.marc.record import Record, subfields
from xrefgen.tracing.model import Identifier
from xrefgen.tracing.text import clean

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
}
_NUMBER_TAGS = frozenset({"010", "024", "035"})


def squeezed(text: str) -> str:
    return clean(text).replace(" ", "").lower()


def identifiers(value: str, organisation: str = "") -> list[Identifier]:
    """What a `$0` may mean. A bare number is taken to be from `organisation`."""
    value = squeezed(value)
    if uri := "://" in value and _URI.match(value):
        host, number = uri.groups()
        if "/fast/" in value and number.isdigit():
            number = f"fst{number:0>8}"
        if host in _ORGANISATION_BY_HOST:
            return [(number, _ORGANISATION_BY_HOST[host])]
        # Digits alone, from a host we do not know, are too likely to be someone else's number.
        return [(number, host)] if number.isdigit() else [(number, host), (number, "")]
    if qualified := _QUALIFIED.match(value):
        return [(qualified[2], qualified[1])] if qualified[2] else []
    return [(value, organisation if value.isdigit() else "")] if value else []


class Number(NamedTuple):
    number: str
    organisation: str
    merged: str  # if it is that of a record merged into this one: as that record's 001 had it


def other_numbers(record: Record, id: str, organisation: str) -> list[Number]:
    """A record's numbers besides its 001."""
    found = []
    for tag, data in record.fields:
        if tag not in _NUMBER_TAGS:
            continue
        if tag == "010" and organisation == "dlc" and data[4:].strip() == id:
            continue  # as in every record that LC distributes
        for code, value in subfields(data):
            if code not in "az01":
                continue
            merged = clean(value).rpartition(")")[2] if code == "z" else ""
            if tag == "010":
                found.append(Number(squeezed(value).replace("#", ""), "dlc", merged))
            elif "://" in value if tag == "024" else value.lstrip().startswith("("):
                found += [Number(*number, merged) for number in identifiers(value)[:1]]
    return found
