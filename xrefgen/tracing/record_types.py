"""Telling authority records from the other records that share their file formats."""

import re

from xrefgen.marc.record import DELIMITER, DamagedRecord, subfield
from xrefgen.tracing.dialects.unimarc import Unimarc, is_unimarc

_KIND_BY_TYPE = {
    **dict.fromkeys("acdefgijkmoprt", "bibliographic"),
    **dict.fromkeys("uvxy", "holdings"),
    "w": "classification",
    "q": "community information",
}
INTERMARC, DANMARC, MAB, UNKNOWN = UNREADABLE = ("INTERMARC", "danMARC", "MAB", "unknown MARC")
_INTERMARC_CODES = re.compile(r"[ .0-9a-z]{10}")  # in the $w of a heading


class OtherRecord(Exception):
    """A sound record of another kind. The message names the kind."""


class NoHeading(DamagedRecord):
    """A record with nothing to refer to or from."""


def screen(leader: str, first: dict[str, str], profile: str | None) -> None:
    """Raise `OtherRecord` unless this is, or may be, an authority record that can be read."""
    type = leader[6]
    if is_unimarc(type, first) or (profile == Unimarc.name and type in "xyz "):
        return
    if other := _other_marc(leader, first):
        raise OtherRecord(other)
    if type in _KIND_BY_TYPE:
        raise OtherRecord(_KIND_BY_TYPE[type])
    if type != "z" and "245" in first:
        raise OtherRecord("bibliographic")


def _other_marc(leader: str, first: dict[str, str]) -> str:
    headings = [data for tag, data in first.items() if tag[:1] == "1"]
    if any(_INTERMARC_CODES.fullmatch(subfield(data, "w")) for data in headings):
        return INTERMARC
    if first.get("001", "").startswith("FRBNF") and leader[6] not in (*_KIND_BY_TYPE, "z"):
        return INTERMARC
    if DELIMITER in first.get("001", "") or re.match(r"00 ?\*a", first.get("001", "")):
        return DANMARC
    if leader[6:10] == "M2.0":
        return MAB
    return UNKNOWN if leader[6].isdigit() and leader[5].isalpha() else ""
