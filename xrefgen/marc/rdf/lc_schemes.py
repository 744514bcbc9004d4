"""The Library of Congress's authority files, and the control fields of their MARC records."""

import re
from collections.abc import Iterable

from msgspec import Struct

from xrefgen.marc.record import URI_ORGANISATION, Field, field_data


class Scheme(Struct, frozen=True, kw_only=True):
    """How the MARC records of one authority file are coded."""

    thesaurus: str  # 008/11
    heading_use: str  # 008/14-16: as a name, a subject and a series
    source: str = ""  # 040 $f
    tag_ending: str = ""  # of its headings, if they are all of one kind


# RDF does not say which names are series, so that position has the fill character.
NAMES = Scheme(thesaurus="a", heading_use="aa|")
SUBJECTS = Scheme(thesaurus="a", heading_use="bab")
OTHER_PUBLISHER = Scheme(thesaurus="|", heading_use="|||", tag_ending="50")
# By the segment of a URI that follows /authorities/.
_SCHEME_BY_NAME = {
    "names": NAMES,
    "subjects": SUBJECTS,
    "childrensSubjects": Scheme(thesaurus="b", heading_use="bab"),
    "genreForms": Scheme(thesaurus="z", heading_use="bab", source="lcgft", tag_ending="55"),
    "performanceMediums": Scheme(thesaurus="z", heading_use="bbb", source="lcmpt", tag_ending="62"),
    "demographicTerms": Scheme(thesaurus="z", heading_use="bbb", source="lcdgt", tag_ending="50"),
}

# 008/09, kind of record
ESTABLISHED = "a"
UNTRACED_REFERENCE = "b"
SUBDIVISION = "d"
ESTABLISHED_AND_SUBDIVISION = "f"

# LC gives a place's form as a subdivision a URI of its own: the place's, with this added.
PLACE_SUBDIVISION_SUFFIX = "-781"

_URI = re.compile(r"https?://id\.loc\.gov/authorities/(?P<scheme>\w+)/(?P<number>[^/#?\s]+)")
_LCCN = re.compile(r"(?P<prefix>[a-z]{1,3})(?P<digits>[0-9]{8}|[0-9]{10})")
_DATE_AND_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d))?", re.ASCII)


def scheme_of(uri: str) -> Scheme:
    """Return the authority file that a URI is in, or else `OTHER_PUBLISHER`."""
    match = _URI.fullmatch(uri)
    return _SCHEME_BY_NAME.get(match["scheme"], OTHER_PUBLISHER) if match else OTHER_PUBLISHER


def lccn_in(uri: str) -> str:
    """Return the LCCN that a URI ends with, padded with blanks as in MARC, or "" if it has none."""
    match = _LCCN.fullmatch(uri.rpartition("/")[2])
    if not match:
        return ""
    if len(match["digits"]) == 8:  # assigned before 2001
        return f"{match['prefix']:<3}{match['digits']} "
    return f"{match['prefix']:<2}{match['digits']}"


def leader(is_deleted: bool) -> str:
    """Return the leader of an authority record in Unicode."""
    return f"00000{'d' if is_deleted else 'n'}z  a2200000n  4500"


def control_fields(
    uri: str,
    scheme: Scheme,
    change_dates: Iterable[str],
    *,
    kind_of_record: str = ESTABLISHED,
    may_subdivide: bool = False,
    cancelled_uris: Iterable[str] = (),
) -> list[Field]:
    """Return a record's fields from 001 to 040, coded as LC codes them if the URI is LC's."""
    is_lc = scheme is not OTHER_PUBLISHER
    lccn = lccn_in(uri) if is_lc else ""
    if is_lc:
        fields = [("001", lccn or uri.rpartition("/")[2]), ("003", "DLC")]
    else:
        fields = [("001", uri), ("003", URI_ORGANISATION)] if uri else []
    if timestamp := max(map(_timestamp, change_dates), default=""):
        fields.append(("005", timestamp))

    geographic = "i" if may_subdivide else "|"
    is_heading = kind_of_record in (ESTABLISHED, ESTABLISHED_AND_SUBDIVISION)
    heading_use = scheme.heading_use if is_heading else "bbb"
    coding = f"{geographic}||{kind_of_record}|{scheme.thesaurus}||{heading_use}"
    fields.append(("008", f"||||||{coding}|{' ' * 10}|| |||    ||"))

    if lccn:
        cancelled = [("z", number) for number in sorted(map(lccn_in, cancelled_uris)) if number]
        fields.append(("010", field_data("  ", [("a", lccn), *cancelled])))
    if is_lc:
        source = [("f", scheme.source)] if scheme.source else []
        fields.append(("040", field_data("  ", [("b", "eng"), *source])))
    return fields


def _timestamp(date: str) -> str:
    """Return a date and time in the form of an 005, or "" if it is not one."""
    match = _DATE_AND_TIME.match(date)
    return "".join(match.groups("00")) + ".0" if match else ""
