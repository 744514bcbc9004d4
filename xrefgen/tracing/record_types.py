"""Tell authority records from the other records that share their file formats."""

import re

from xrefgen.marc.record import DELIMITER, DamagedRecord, subfield
from xrefgen.tracing.dialects.unimarc import Unimarc, is_unimarc

# Leader/06, for the MARC 21 formats other than authority.
_FORMAT_BY_RECORD_TYPE = {
    **dict.fromkeys("acdefgijkmoprt", "bibliographic"),
    **dict.fromkeys("uvxy", "holdings"),
    "w": "classification",
    "q": "community information",
}

# The other varieties of MARC, which are recognised only in order to say so.
INTERMARC = "INTERMARC"
DANMARC = "danMARC"
MAB = "MAB"
UNKNOWN_MARC = "unknown MARC"
UNSUPPORTED_MARC_VARIETIES = (INTERMARC, DANMARC, MAB, UNKNOWN_MARC)

_INTERMARC_CODES = re.compile(r"[ .0-9a-z]{10}")  # in the $w of a heading


class OtherRecord(Exception):
    """A sound record that is not an authority record we can read. The message names its kind."""


class NoHeading(DamagedRecord):
    """A record with nothing to refer to or from."""


def require_authority_record(
    leader: str, first_by_tag: dict[str, str], profile: str | None
) -> None:
    """Raise `OtherRecord` unless this is, or may be, an authority record that can be read."""
    record_type = leader[6]
    if is_unimarc(record_type, first_by_tag) or (profile == Unimarc.name and record_type in "xyz "):
        return
    if variety := _unsupported_variety(leader, first_by_tag):
        raise OtherRecord(variety)
    if record_type in _FORMAT_BY_RECORD_TYPE:
        raise OtherRecord(_FORMAT_BY_RECORD_TYPE[record_type])
    if record_type != "z" and "245" in first_by_tag:
        raise OtherRecord("bibliographic")


def _unsupported_variety(leader: str, first_by_tag: dict[str, str]) -> str:
    """Return the name of the unsupported variety of MARC that a record is in, or nothing."""
    record_type = leader[6]
    control_number = first_by_tag.get("001", "")
    headings = [data for tag, data in first_by_tag.items() if tag[:1] == "1"]
    if any(_INTERMARC_CODES.fullmatch(subfield(data, "w")) for data in headings):
        return INTERMARC
    is_marc21_type = record_type == "z" or record_type in _FORMAT_BY_RECORD_TYPE
    if control_number.startswith("FRBNF") and not is_marc21_type:
        return INTERMARC
    if DELIMITER in control_number or re.match(r"00 ?\*a", control_number):
        return DANMARC  # whose 001 has subfields
    if leader[6:10] == "M2.0":
        return MAB
    if record_type.isdigit() and leader[5].isalpha():
        return UNKNOWN_MARC
    return ""
