"""Control numbers in all their spellings, reduced to a form that can be compared."""

import re

from xrefgen.marc.record import Record, subfields
from xrefgen.tracing.model import Identifier
from xrefgen.tracing.text import clean

_QUALIFIED = re.compile(r"\(([^)]*)\)(.*)")
_URI = re.compile(r"(?:\(uri\))?https?://(?:www\.)?([^/?#]+)[^?#]*?/([^/?#]+?)(?:\.html?)?/*(?:[?#].*)?$")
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


def numbers(record: Record, id: str, organisation: str) -> tuple[set[Identifier], set[Identifier]]:
    """The numbers by which a record is known, and those of the records merged into it."""
    own = {(squeezed(id), organisation)} if id else set()
    former: set[Identifier] = set()
    for tag, data in record.fields:
        if tag in _NUMBER_TAGS:
            for code, value in subfields(data):
                if code not in "az01":
                    continue
                if tag == "010":
                    found = [(squeezed(value).replace("#", ""), "dlc")]
                elif "://" in value if tag == "024" else value.lstrip().startswith("("):
                    found = identifiers(value)[:1]
                else:
                    continue
                (former if code == "z" else own).update(found)
    return own, former
