"""Telling MARC 21 authority records from the other records that share their file formats."""

import re

from xrefgen.marc.record import DamagedRecord, subfield

_KIND_BY_TYPE = {
    **dict.fromkeys("acdefgijkmoprt", "bibliographic"),
    **dict.fromkeys("uvxy", "holdings"),
    "w": "classification",
    "q": "community information",
}
_UNIMARC_HEADINGS = ("200", "210", "215", "216", "220", "230", "235", "240", "245", "250", "280")
UNIMARC = "UNIMARC authority"


class OtherRecord(Exception):
    """A sound record of another kind. The message names the kind."""


class NoHeading(DamagedRecord):
    """A record with nothing to refer to or from."""


def screen(leader: str, first: dict[str, str]) -> None:
    """Raise `OtherRecord` unless this is, or may be, a MARC 21 authority record."""
    type = leader[6]
    if type in "xyz " and "008" not in first and _is_unimarc(type, first):
        raise OtherRecord(UNIMARC)
    if type in _KIND_BY_TYPE:
        raise OtherRecord(_KIND_BY_TYPE[type])
    if type != "z" and "245" in first:
        raise OtherRecord("bibliographic")


def _is_unimarc(type: str, first: dict[str, str]) -> bool:
    # UNIMARC has its heading in 2XX, and uses 100 for coded data that begins with a date.
    if re.match(r"\s*\d{8}[a-z]", subfield(first.get("100", ""), "a")):
        return True
    signs = type in "xy" or "152" in first or "801" in first
    return signs and "852" not in first and any(tag in first for tag in _UNIMARC_HEADINGS)
