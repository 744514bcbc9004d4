"""The addresses by which agencies identify their headings."""

import re

from xrefgen.marc.record import Subfield
from xrefgen.tracing.identifiers import identifiers

_LC_BY_PREFIX = {
    "n": "names",
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "mp": "performanceMediums",
    "dg": "demographicTerms",
}
LCCN = re.compile(rf"(?:n[a-z]?|({'|'.join(_LC_BY_PREFIX)}))[0-9]{{8,10}}")
# By organisation: the name that readers are given, what its numbers look like, and how their URIs
# begin. These are identifiers, so http or https is as the agency has it.
_AGENCIES = {
    "cmaig-v": ("aat", r"(3\d{8})", "http://vocab.getty.edu/aat/"),
    "de-588": ("gnd", r"([\dx-]+)", "https://d-nb.info/gnd/"),
    "dnlm": ("mesh", r"([cdq]\d{6,9}(?:q\d{6})?)", "http://id.nlm.nih.gov/mesh/"),
    "idref.fr": ("idref", r"(\d{8}[\dx])", "http://www.idref.fr/"),
    "isni": ("isni", r"(\d{15}[\dx])", "https://isni.org/isni/"),
    "ocolc": ("fast", r"fst0*(\d+)", "http://id.worldcat.org/fast/"),
    "orcid": ("orcid", r"([\dx-]{19})", "https://orcid.org/"),
    "viaf": ("viaf", r"(\d+)", "http://viaf.org/viaf/"),
    "wikidata": ("wikidata", r"(q\d+)", "http://www.wikidata.org/entity/"),
}
WEB_ADDRESS = re.compile(r"https?://[\w.-]+(?::\d+)?(?:/[^\s<>\"\\{}|^`]*)?", re.ASCII)


def name_of(organisation: str) -> str:
    return "lc" if organisation == "dlc" else _AGENCIES.get(organisation, [organisation])[0]


def uri(number: str, organisation: str) -> str:
    """Or nothing, if the agency or the form of the number is not known."""
    if organisation == "dlc":
        found = LCCN.fullmatch(number)
        return (
            f"http://id.loc.gov/authorities/{_LC_BY_PREFIX[found[1] or 'n']}/{number}"
            if found
            else ""
        )
    if organisation not in _AGENCIES:
        return ""
    _, form, start = _AGENCIES[organisation]
    found = re.fullmatch(form, number)
    return start + found[1].upper() if found else ""


def address_in(parts: list[Subfield]) -> str:
    """From `$0` and `$1`: the agency's own URI where it is known, or any that is given."""
    values = [value.removeprefix("(uri)").strip() for code, value in parts if code in "01"]
    known = (uri(*each) for value in values for each in identifiers(value))
    return next(filter(None, known), "") or next(filter(WEB_ADDRESS.fullmatch, values), "")
