"""Restate what a UNIMARC record says of its entity: dates, places, biography and links.

Gender (120) and addresses (340 `$p`, and what 640 has below a town) are never passed on.
"""

import re
from functools import lru_cache

from xrefgen.reading.record import Field, Subfield, field_data, fixed_field, subfield, subfields

TAGS = frozenset({"102", "340", "640", "856"})  # the fields that `restate_fact` takes

# The codes in 046 for a first and a last date, by the first two digits of the heading's tag.
_BIRTH_AND_DEATH = ("f", "g")
_START_AND_END = ("q", "r")
_CREATION = ("k", "l")
_ACTIVITY = ("s", "t")
_DATE_CODES_BY_TAG_START = {
    "20": _BIRTH_AND_DEATH,
    "21": _START_AND_END,
    "23": _CREATION,
    "24": _CREATION,
}

# An era, a year in which digits may be unknown, a month, a day, and a mark of doubt.
_CODED_DATE = re.compile(
    r"(?P<before_christ>-)?(?P<year>\d[\d.Xx? ]{3})"
    r"(?:(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])?)?[\d.Xx -]*(?P<doubt>\?)? *"
)
_CODED_DATE_LENGTH = 10

# By the first indicator of 640: birth, death and residence. Any other place is a 370 $f.
_PLACE_CODE_BY_INDICATOR = {"1": "a", "2": "b", "4": "e"}
_PLACE_LEVELS = "dmcbao"  # town, natural feature, district, state, country, larger area
_NO_COUNTRY = ("XX", "ZZ")  # unknown, and several


def restate_dates(fields: list[Field], heading_tag: str) -> Field | None:
    """Return one 046 for the dates in all of a record's 103, 104 and 640, if it has any."""
    first, last = _DATE_CODES_BY_TAG_START.get(heading_tag[:2], _ACTIVITY)
    active_from, active_to = _ACTIVITY
    codes_in_640 = {"1": {"f": first}, "2": {"f": last}, "3": {"f": active_from, "i": active_to}}
    dates: dict[str, str] = {}
    for tag, data in fields:
        if tag in ("103", "104"):
            marc21_codes = {"a": first, "b": last, "c": active_from, "d": active_to}
            recorded = _main_dates(data)
        elif tag == "640":
            marc21_codes = codes_in_640.get(data[:1], {})
            recorded = subfields(data)
        else:
            continue
        for code, value in recorded:
            if code in marc21_codes and (date := _edtf_date(value)):
                # 640 may have the day, where 104 has only the year.
                earlier = dates.get(marc21_codes[code], "")
                if date.startswith(earlier):
                    dates[marc21_codes[code]] = date
    return ("046", field_data("", [*dates.items(), ("2", "edtf")])) if dates else None


def _main_dates(data: str) -> list[Subfield]:
    """Return the subfields of a 103 or 104, parting an `$a` that has both of its dates."""
    dates = []
    for code, value in subfields(data):
        if code == "a" and (both := re.fullmatch(r"(.{8,10}?)([ #-]\d.{3,9})", value)):
            dates += [("a", both[1]), ("b", both[2])]
        else:
            dates.append((code, value))
    return dates


def _edtf_date(coded_date: str) -> str:
    """Return a coded date as EDTF writes it, or nothing if it is not a date."""
    match = _CODED_DATE.fullmatch(fixed_field(coded_date).lstrip().ljust(_CODED_DATE_LENGTH))
    if not match:
        return ""
    year = re.sub(r"\D", "X", match["year"])
    if year == "0000":
        return ""
    if match["before_christ"]:
        if year.isdigit():
            year = f"{int(year) - 1:04}"  # EDTF has a year 0, which is 1 B.C.
        if year != "0000":
            year = "-" + year
    return "-".join(filter(None, [year, match["month"], match["day"]])) + (match["doubt"] or "")


def restate_fact(tag: str, data: str, heading_tag: str, language: str) -> Field | None:
    """Restate a field that has one of `TAGS`, naming countries in the `language` of cataloguing.

    Return None if it has nothing to show.
    """
    if tag == "102":
        countries = [
            _country_name(value, language) for code, value in subfields(data) if code == "a"
        ]
        return _field("370", [("c", country) for country in countries])
    if tag == "640":
        is_person = heading_tag == "200"
        code = _PLACE_CODE_BY_INDICATOR.get(data[:1], "f") if is_person else "f"
        return _field("370", [(code, _place_name(data, language))])
    if tag == "340":
        return _restate_biography(data)
    link_text = subfield(data, "2") or subfield(data, "z")
    addresses = [(code, value) for code, value in subfields(data) if code == "u"]
    return _field("856", [*addresses, ("y", link_text)]) if addresses else None


def _field(tag: str, parts: list[Subfield]) -> Field | None:
    """Return a field of those subfields that have text, if any has."""
    with_text = [(code, value) for code, value in parts if value.strip()]
    return (tag, field_data("", with_text)) if with_text else None


def _restate_biography(data: str) -> Field | None:
    """Restate a 340 as a 678, or as a 374 if it is only occupations and functions (`$c`, `$d`)."""
    parts = [(code, value.strip()) for code, value in subfields(data) if code in "abcd"]
    if all(code in "cd" for code, _ in parts):
        return _field("374", [("a", value) for _, value in parts])
    text = ""
    for _, value in parts:
        if text and value:
            text += " " if text.endswith((".", ",", ";", ":")) else "; "
        text += value
    return _field("678", [("a", text)])


def _place_name(data: str, language: str) -> str:
    """Name the place in a 640 as headings do: its lowest level, with the highest as a qualifier."""
    names: list[str] = []
    for code in _PLACE_LEVELS:
        name = subfield(data, code).strip()
        if code == "a" and re.fullmatch("[A-Z]{2}", name):
            name = _country_name(name, language)
        if name and not (code == "o" and names):
            names.append(name)
    if len(names) > 1 and not names[0].endswith(")"):
        return f"{names[0]} ({names[-1]})"
    return names[0] if names else ""


@lru_cache(maxsize=1000)
def _country_name(code: str, language: str) -> str:
    """Return the name of a country given by its ISO 3166 code, or nothing if it is not known."""
    from babel import Locale, UnknownLocaleError  # slow to import, and only UNIMARC needs it here

    code = code.strip().upper()
    if not code.isalpha() or code in _NO_COUNTRY:
        return ""
    try:
        locale = Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        locale = Locale("en")
    return str(locale.territories.get(code, ""))
