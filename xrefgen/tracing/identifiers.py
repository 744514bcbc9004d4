"""Reduce control numbers, however spelt, to a form that can be compared, and give URIs."""

import re
from typing import NamedTuple

from msgspec import Struct

from xrefgen.reading.record import OAI_TAG, URI_ORGANISATION, Subfield, subfield, subfields
from xrefgen.tracing.models import Authority, Identifier
from xrefgen.tracing.text_cleaning import clean_text

_QUALIFIED_NUMBER = re.compile(r"\((?P<source>[^)]*)\)(?P<number>.*)")  # "(dlc)n79021164"
_URI = re.compile(
    r"(?:\(uri\))?https?://(?:www\.)?(?P<host>[^/?#]+)[^?#]*?"
    r"/(?P<number>[^/?#]+?)(?:\.html?)?/*(?:[?#].*)?$"
)
_ABSOLUTE_URI = re.compile(r"[A-Za-z][\w+.-]*:")
_HYPHENATED_LCCN = re.compile(r"(?P<prefix_and_year>[a-z]{0,3}(?:\d\d){1,2})-(?P<serial>\d{1,6})")
_NORMALISED_LCCN = re.compile(r"[a-z]{1,3}\d{8,10}")

ORGANISATION_BY_HOST = {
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
ORGANISATION_BY_SOURCE = {
    "gnd": "de-588",
    "lccn": "dlc",
    "mesh": "dnlm",
    "fast": "ocolc",
    "gettyaat": "cmaig-v",
    "gettyulan": "cmaig-v",
    "idref": "idref.fr",
}
_NUMBER_TAGS = frozenset({"010", "024", "035", OAI_TAG})

# These stand in place of an organisation's code.
URI = URI_ORGANISATION.lower()  # for the URI of a concept, which is its control number
OAI = "oai"  # for the identifier under which a record was harvested
OAI_TAIL = "oai-end"  # for the last segment of such an identifier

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


class OtherNumber(Struct, frozen=True, kw_only=True):
    number: str  # normalised
    organisation: str
    merged_id: str = ""  # if it is that of a record merged into this one: as its 001 had it


class _Agency(NamedTuple):
    name: str  # as readers are given it
    number_pattern: str  # what its normalised numbers look like; the group goes into the URI
    uri_start: str  # URIs are identifiers, so http or https is as the agency has it


_AGENCY_BY_ORGANISATION = {
    "cmaig-v": _Agency("aat", r"(3\d{8})", "http://vocab.getty.edu/aat/"),
    "de-588": _Agency("gnd", r"([\dx-]+)", "https://d-nb.info/gnd/"),
    "dnlm": _Agency("mesh", r"([cdq]\d{6,9}(?:q\d{6})?)", "http://id.nlm.nih.gov/mesh/"),
    "idref.fr": _Agency("idref", r"(\d{8}[\dx])", "http://www.idref.fr/"),
    "isni": _Agency("isni", r"(\d{15}[\dx])", "https://isni.org/isni/"),
    "ocolc": _Agency("fast", r"fst0*(\d+)", "http://id.worldcat.org/fast/"),
    "orcid": _Agency("orcid", r"([\dx-]{19})", "https://orcid.org/"),
    "viaf": _Agency("viaf", r"(\d+)", "http://viaf.org/viaf/"),
    "wikidata": _Agency("wikidata", r"(q\d+)", "http://www.wikidata.org/entity/"),
}


def normalise_control_number(text: str) -> str:
    """Return a control number in the form that is compared: in lower case, without blanks."""
    return clean_text(text).replace(" ", "").lower()


normalise_code = normalise_control_number  # of an agency, a language or a source


def normalise_lccn(text: str) -> str:
    """Normalise as the Library of Congress does: no blanks, no suffix, a serial of six digits."""
    number = normalise_control_number(text).replace("#", "").partition("/")[0]
    if "-" in number and (match := _HYPHENATED_LCCN.fullmatch(number)):
        return f"{match['prefix_and_year']}{match['serial']:0>6}"
    return number


def identifier_from_source(number: str, source: str) -> Identifier:
    """Return a normalised number as its issuer spells it, with the issuer's organisation code.

    `source` is an organisation's code, or that of a scheme.
    """
    organisation = ORGANISATION_BY_SOURCE.get(source, source)
    if organisation == "dlc":
        return normalise_lccn(number), organisation
    number = number.replace("#", "")
    if source == "fast" and number.isdigit():
        number = _fast_number(number)
    return number, organisation


def parse_identifiers(value: str, organisation: str = "") -> list[Identifier]:
    """Return the identifiers that a `$0` may mean, the most literal first.

    It may be a URI, "(source)number", or a number alone. Bare digits are taken to be from
    `organisation`.
    """
    value = normalise_control_number(value)
    if not value:
        return []
    if "://" in value and (uri := _URI.match(value)):
        identifiers = _identifiers_in_uri(uri["host"], uri["number"], is_fast="/fast/" in value)
        if uri["host"] in ORGANISATION_BY_HOST and not (organisation == URI and "#" in value):
            return identifiers
        # Among concepts, the last segment of a URI need not be a number: it may be "vocabulary#".
        whole = (value.removeprefix("(uri)"), URI)
        return [whole] if organisation == URI else [*identifiers, whole]
    if qualified := _QUALIFIED_NUMBER.match(value):
        if not qualified["number"]:
            return []
        return [identifier_from_source(qualified["number"], qualified["source"])]
    if value.isdigit():
        return [(value, organisation)]
    lccn = normalise_lccn(value)
    if lccn != value and value[0].isalpha() and _NORMALISED_LCCN.fullmatch(lccn):
        return [(value, ""), (lccn, "dlc")]
    return [(value, "")]


def typed_identifiers(text: str) -> list[Identifier]:
    """Return the identifiers that someone may mean by a number, a URI or "(source)number"."""
    identifiers = [(normalise_control_number(text), ""), *parse_identifiers(text)]
    return [(number, organisation) for number, organisation in identifiers if number]


def other_numbers(authority: Authority) -> list[OtherNumber]:
    """Return a record's control numbers besides its 001, from its 010, 024, 035 and harvest."""
    numbers = _agency_numbers(authority.id) if authority.organisation == URI else []
    for tag, data in authority.fields:
        if tag not in _NUMBER_TAGS or (tag == "010" and _only_repeats_001(data, authority)):
            continue
        if tag == OAI_TAG:
            numbers += _harvest_numbers(data, authority)
        for code, value in subfields(data):
            if code in "az01" and (identifier := _identifier_in_subfield(tag, data, code, value)):
                number, organisation = identifier
                merged = clean_text(value).rpartition(")")[2] if code == "z" else ""
                numbers.append(
                    OtherNumber(number=number, organisation=organisation, merged_id=merged)
                )
    return numbers


def concept_uri(id: str, organisation: str) -> str:
    return id if organisation == URI and _ABSOLUTE_URI.match(id) else ""


def agency_name(organisation: str) -> str:
    """Return the short name that readers are given for an organisation, or else its code."""
    if organisation == "dlc":
        return "lc"
    agency = _AGENCY_BY_ORGANISATION.get(organisation)
    return agency.name if agency else organisation


def uri(number: str, organisation: str) -> str:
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


def _fast_number(digits: str) -> str:
    """Return the number of a FAST heading as the 001 of its record has it."""
    return f"fst{digits:0>8}"


def _identifiers_in_uri(host: str, number: str, is_fast: bool) -> list[Identifier]:
    if is_fast and number.isdigit():
        number = _fast_number(number)
    if host in ORGANISATION_BY_HOST:
        return [identifier_from_source(number, ORGANISATION_BY_HOST[host])]
    if number.isdigit():
        # Digits alone, from a host we do not know, are too likely to be someone else's number.
        return [(number, host)]
    return [(number, host), (number, "")]


def _agency_numbers(uri: str) -> list[OtherNumber]:
    """Return the number in a concept's URI, if that is from an agency whose numbers are cited."""
    return [
        OtherNumber(number=number, organisation=organisation)
        for number, organisation in parse_identifiers(uri, URI)
        if organisation in ORGANISATION_BY_HOST.values()
    ]


def _only_repeats_001(data: str, authority: Authority) -> bool:
    """Return whether a 010 says no more than the 001, as in every record that LC distributes."""
    after_first_code = data[4:]
    return (
        authority.organisation == "dlc"
        and after_first_code.strip() == authority.id
        and "/" not in data
        and "-" not in data
    )


def _harvest_numbers(oai_identifier: str, authority: Authority) -> list[OtherNumber]:
    """Return the numbers that a record has from the identifier under which it was harvested."""
    numbers = [OtherNumber(number=normalise_control_number(oai_identifier), organisation=OAI)]
    if not authority.heading.text:  # it deletes a record that may not have been harvested
        last_segment = normalise_control_number(re.split("[:/]", oai_identifier)[-1])
        numbers.append(OtherNumber(number=last_segment, organisation=OAI_TAIL))
    return numbers


def _identifier_in_subfield(tag: str, data: str, code: str, value: str) -> Identifier | None:
    """Return the identifier in one subfield of a 010, 024 or 035, if its issuer can be known."""
    if tag == "010":
        return normalise_lccn(value), "dlc"
    names_its_issuer = "://" in value if tag == "024" else value.lstrip().startswith("(")
    if names_its_issuer:
        return next(iter(parse_identifiers(value)), None)
    if tag == "024" and code in "az" and (source := normalise_code(subfield(data, "2"))):
        return identifier_from_source(normalise_control_number(value), source)
    return None
