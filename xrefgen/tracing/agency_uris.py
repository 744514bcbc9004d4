"""Build the URIs by which agencies identify their headings, from their control numbers."""

import re
from typing import NamedTuple

from xrefgen.marc.record import Subfield
from xrefgen.tracing.identifiers import parse_identifiers

# The part of id.loc.gov for each prefix of an LCCN. Every prefix that begins with "n" is a name's.
_LC_SCHEME_BY_PREFIX = {
    "n": "names",
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "mp": "performanceMediums",
    "dg": "demographicTerms",
}
LCCN = re.compile(rf"(?:n[a-z]?|(?P<prefix>{'|'.join(_LC_SCHEME_BY_PREFIX)}))[0-9]{{8,10}}")
WEB_ADDRESS = re.compile(r"https?://[\w.-]+(?::\d+)?(?:/[^\s<>\"\\{}|^`]*)?", re.ASCII)


class _Agency(NamedTuple):
    name: str  # as readers are given it
    number_pattern: str  # what its normalised numbers look like; the group goes into the URI
    uri_start: str  # URIs are identifiers, so http or https is as the agency has it


_AGENCY_BY_ORGANISATION = {
    "cmaig-v": _Agency(
        name="aat", number_pattern=r"(3\d{8})", uri_start="http://vocab.getty.edu/aat/"
    ),
    "de-588": _Agency(name="gnd", number_pattern=r"([\dx-]+)", uri_start="https://d-nb.info/gnd/"),
    "dnlm": _Agency(
        name="mesh",
        number_pattern=r"([cdq]\d{6,9}(?:q\d{6})?)",
        uri_start="http://id.nlm.nih.gov/mesh/",
    ),
    "idref.fr": _Agency(
        name="idref", number_pattern=r"(\d{8}[\dx])", uri_start="http://www.idref.fr/"
    ),
    "isni": _Agency(
        name="isni", number_pattern=r"(\d{15}[\dx])", uri_start="https://isni.org/isni/"
    ),
    "ocolc": _Agency(
        name="fast", number_pattern=r"fst0*(\d+)", uri_start="http://id.worldcat.org/fast/"
    ),
    "orcid": _Agency(name="orcid", number_pattern=r"([\dx-]{19})", uri_start="https://orcid.org/"),
    "viaf": _Agency(name="viaf", number_pattern=r"(\d+)", uri_start="http://viaf.org/viaf/"),
    "wikidata": _Agency(
        name="wikidata", number_pattern=r"(q\d+)", uri_start="http://www.wikidata.org/entity/"
    ),
}


def agency_name(organisation: str) -> str:
    """Return the short name that readers are given for an organisation, or else its code."""
    if organisation == "dlc":
        return "lc"
    agency = _AGENCY_BY_ORGANISATION.get(organisation)
    return agency.name if agency else organisation


def uri(number: str, organisation: str) -> str:
    """Return the agency's URI for a normalised control number.

    Returns nothing if the agency or the form of the number is not known.
    """
    if organisation == "dlc":
        if match := LCCN.fullmatch(number):
            scheme = _LC_SCHEME_BY_PREFIX[match["prefix"] or "n"]
            return f"http://id.loc.gov/authorities/{scheme}/{number}"
        return ""
    agency = _AGENCY_BY_ORGANISATION.get(organisation)
    if agency and (match := re.fullmatch(agency.number_pattern, number)):
        return agency.uri_start + match.group(1).upper()
    return ""


def uri_in_subfields(subfields: list[Subfield]) -> str:
    """Return the URI in `$0` or `$1`: the agency's own where it is known, or else any given."""
    values = [value.removeprefix("(uri)").strip() for code, value in subfields if code in "01"]
    for value in values:
        for number, organisation in parse_identifiers(value):
            if address := uri(number, organisation):
                return address
    for value in values:
        if WEB_ADDRESS.fullmatch(value):
            return value
    return ""
