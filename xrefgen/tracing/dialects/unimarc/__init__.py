"""Read UNIMARC authority records, and the headings of UNIMARC bibliographic records."""

import re
from functools import lru_cache
from typing import NamedTuple

from xrefgen.reading.record import (
    NO_LEADER,
    OAI_TAG,
    Field,
    Record,
    Subfield,
    field_data,
    fixed_field,
    subfield,
    subfields,
)
from xrefgen.tracing.dialects.marc21 import (
    OUTWARD_PHRASE,
    SHORTEST_008,
    SUPPLIED_LABEL,
    CodedData,
    Dialect,
)
from xrefgen.tracing.dialects.unimarc import control_subfield, heading_fields

# How 100 $a begins: a date, some of whose digits may be unknown, and a status.
_GENERAL_PROCESSING_DATA = re.compile(r"\s*(?:\d{8}[a-z]|\d\d[\dXxu?.|# -]{6}[acx][a-z]{3})")
_HEADING_TAGS = {"2" + ending for ending in heading_fields.TYPE_BY_ENDING}
# The first digit of a tag that holds a heading, and that digit in MARC 21.
_MARC21_BLOCKS = {"2": "1", "4": "4", "5": "5", "7": "7"}
_IGNORED_FIELD = ("999", "")  # takes the place of a field that makes no difference

# Each field's tag in MARC 21, and the code there of each of its subfields.
_NOTES_AND_CLASS_NUMBERS = {
    "300": ("680", {"a": "i"}),  # information note
    "305": ("663", {"a": "a", "b": "b", "3": "0"}),  # textual see also reference
    "310": ("664", {"a": "a", "b": "b", "3": "0"}),  # textual see reference
    "320": ("666", {"a": "a"}),  # general explanatory reference
    "330": ("680", {"a": "i"}),  # general scope note
    "333": ("680", {"a": "i"}),  # intended audience note
    "356": ("680", {"a": "i"}),  # geographical note
    "370": ("680", {"a": "i"}),  # note on a work
    "675": ("080", {"a": "a"}),  # Universal Decimal Classification
    "676": ("083", {"a": "a", "b": "b", "c": "c"}),  # Dewey Decimal Classification
    "680": ("053", {"a": "a", "b": "b", "c": "c"}),  # Library of Congress Classification
    "686": ("065", {"a": "a", "b": "b", "c": "c"}),  # other classification
    "835": ("682", {"a": "i", "b": "a", "9": "0"}),  # deleted heading information
}
# The fields that hold a standard identifier, each with its source code for a 024. A 035 has its
# own, in $2.
_IDENTIFIER_SOURCES = {"003": "uri", "010": "isni", "033": "uri"}
# Koha writes its type of authority in 152 $b, where the format has the vocabulary.
_KOHA_TYPE_CODES = frozenset(
    {"NP", "CO", "SNG", "TM", "PUB", "FAM", "PERS", "SNC", "PA", "GENRE/FORM"}  # names and subjects
    | {"TU", "WORK", "EXP", "CO_UNI_TI", "SAUTTIT", "NTWORK", "NTEXP", "NAME_COL"}  # titles
    | {"SAUT", "SCO", "STU"}  # names and titles as subjects, in older installations
)

# What a record says of its entity. Gender (120) and addresses (340 $p, and what 640 has below a
# town) are never passed on.
_FACT_TAGS = frozenset({"102", "340", "640", "856"})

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
_SERIES = "410"  # in a bibliographic record


class _RecordTraits(NamedTuple):
    """What is known of a whole record, and bears on how its fields are restated."""

    heading_tag: str  # of its first 2XX of a known kind, if it has one
    language: str  # of cataloguing
    is_french: bool
    is_idref: bool


class Unimarc(Dialect):
    """UNIMARC/Authorities, which has its heading in 2XX and codes its tracings in `$5`."""

    name = "unimarc"
    repeats_heading = True
    message_terms = (
        ('$w/3 is "a"', '$5/1 is "0"'),
        ('$w "nnna"', '$5 "x0"'),
        ("$w", "$5"),
        ("$0", "$3"),
        ("1XX", "2XX"),
        ("682", "835"),
        ("Leader/05", "Label/05"),
    )

    def recognises(self, record: Record, first_by_tag: dict[str, str]) -> bool:
        return is_unimarc(record.leader[6], first_by_tag)

    def coded_data(self, leader: str, first_by_tag: dict[str, str]) -> CodedData:
        """Make up MARC 21's coded data from the record label, 003, 100 and 152."""
        status = "d" if leader[5] == "d" else "n"
        # IdRef has each record's own URI in 003.
        uri = re.match(r"\s*https?://(?:www\.)?(?P<host>[^/]+)", first_by_tag.get("003", ""))
        kind_of_record = "b" if leader[6] in "yz" else "a"  # a reference, or an established heading
        language = _language_of_cataloguing(first_by_tag.get("100", ""))
        thesaurus = subfield(first_by_tag.get("152", ""), "b")
        if thesaurus.strip() in _KOHA_TYPE_CODES:
            thesaurus = ""
        return CodedData(
            leader=NO_LEADER[:5] + status + NO_LEADER[6:],
            organisation=uri["host"] if uri else self.name,
            # Only 008/09 is set, and 008/14, to say that the heading may be used as a name.
            fixed_data=" " * 9 + kind_of_record + " " * 4 + "a",
            cataloguing_source=field_data("", [("b", language), ("f", thesaurus)]),
        )

    def restate(self, fields: list[Field]) -> list[Field]:
        """Restate headings, tracings, notes, facts and numbers, and blank the rest."""
        origins = [data for tag, data in fields if tag == "801"]
        tags = [tag for tag, _ in fields]
        traits = _RecordTraits(
            heading_tag=next((tag for tag in tags if tag in _HEADING_TAGS), ""),
            language=_language_of_cataloguing(dict(reversed(fields)).get("100", "")),
            is_french=any(subfield(data, "a").strip().upper() == "FR" for data in origins),
            is_idref=_is_from_idref(fields),
        )
        restated = [_restate_field(tag, data, traits) for tag, data in fields]
        if dates := _restate_dates(fields, traits.heading_tag):
            # A 640 is already a 370, so its dates need the place of a field that was blanked.
            for tag in ("104", "103", "100", "152"):
                if tag in tags:
                    restated[tags.index(tag)] = dates
                    break
        return restated


DIALECT = Unimarc()


def is_unimarc(record_type: str, first_by_tag: dict[str, str]) -> bool:
    """Return whether a record is a UNIMARC authority, given its Label/06 and its fields.

    Its heading is in a 2XX, and its 100 is coded data that begins with a date.
    """
    if record_type not in "xyz " or len(first_by_tag.get("008", "")) >= SHORTEST_008:
        return False
    if _GENERAL_PROCESSING_DATA.match(subfield(first_by_tag.get("100", ""), "a")):
        return True
    # Without that 100, it needs a 2XX, and nothing that points to MARC 21.
    tags = first_by_tag.keys()
    if "245" in tags or "852" in tags:
        return False
    if "152" in tags:  # the cataloguing rules, in a tag that MARC 21 lacks
        return any(tag[:1] == "2" for tag in tags)
    if _HEADING_TAGS.isdisjoint(tags) or any(tag[:1] == "1" for tag in tags):
        return False
    return record_type in "xy" or "801" in tags or "260" not in tags


def unknown_heading_tag(record: Record) -> str:
    return next(
        (tag for tag, _ in record.fields if tag[:1] == "2" and tag not in _HEADING_TAGS), ""
    )


def is_bibliographic(record: Record) -> bool:
    """Return whether a bibliographic record is in UNIMARC, which has its title in 200."""
    tags = {tag for tag, _ in record.fields}
    return "200" in tags and "245" not in tags


def has_bibliographic_heading(tag: str) -> bool:
    return tag in heading_fields.ENDING_BY_BIBLIOGRAPHIC_TAG or tag == _SERIES


def restate_bibliographic(fields: list[Field]) -> list[Field]:
    """Return a bibliographic record's headings alone, as MARC 21 added entries and subjects."""
    is_idref = _is_from_idref(fields)
    restated = []
    for tag, data in fields:
        ending = heading_fields.ENDING_BY_BIBLIOGRAPHIC_TAG.get(tag)
        if tag == _SERIES:  # its title is in $t, or in an embedded 200
            title = subfield(data, "t") or subfield(data, "a")
            restated.append(("830", field_data("", [("a", title)])))
        if not ending:
            continue
        heading = heading_fields.restate_heading(ending, data, is_idref, is_citation=True)
        is_subject = tag[0] == "6"
        parts = list(heading.subfields)
        if is_subject:
            parts.append(("2", subfield(data, "2")))
        parts += _record_numbers(data, with_koha_links=True)
        block = "6" if is_subject else "7"
        indicators = heading.indicators[0] + "7"  # the source is given in $2
        restated.append((block + heading.tag_ending, field_data(indicators, parts)))
    return restated


def _language_of_cataloguing(general_processing_data: str) -> str:
    return subfield(general_processing_data, "a").strip()[9:12]


def _is_from_idref(fields: list[Field]) -> bool:
    return any(
        re.search("(?i)idref|sudoc|abes", data) for tag, data in fields if tag in ("003", "801")
    )


def _restate_field(tag: str, data: str, traits: _RecordTraits) -> Field:
    # A tracing or an equivalent of an unknown kind still shows, as a topic.
    if tag in _HEADING_TAGS or tag.startswith(("4", "5", "7")):
        return _restate_heading_field(tag, data, traits)
    if tag in _FACT_TAGS:
        return _restate_fact(tag, data, traits) or _IGNORED_FIELD
    if tag in _NOTES_AND_CLASS_NUMBERS:
        marc21_tag, marc21_codes = _NOTES_AND_CLASS_NUMBERS[tag]
        parts = [
            (marc21_codes[code], value) for code, value in subfields(data) if code in marc21_codes
        ]
        return marc21_tag, field_data("", parts)
    if tag in ("001", "005", OAI_TAG):
        return tag, data
    return _restate_identifier(tag, data) or _IGNORED_FIELD


def _restate_heading_field(tag: str, data: str, traits: _RecordTraits) -> Field:
    block = tag[0]
    ending = heading_fields.ENDING_BY_AGENT_TAG.get(tag, tag[1:])
    heading = heading_fields.restate_heading(
        ending, data, traits.is_idref, is_citation=block == "5"
    )
    own_data = data.partition(heading_fields.EMBEDDED_FIELD)[0]
    control_subfields: list[Subfield] = []
    if block == "7":
        language = subfield(own_data, "8")[3:6]
        control_subfields = [("2", subfield(own_data, "2") or language)]
    elif block in "45":
        control_subfields = _tracing_control_subfields(own_data, block == "5", traits.is_french)
    return (
        _MARC21_BLOCKS[block] + heading.tag_ending,
        field_data(heading.indicators, [*control_subfields, *heading.subfields]),
    )


def _restate_identifier(tag: str, data: str) -> Field | None:
    """Return the field as a 024, if it holds an ISNI, a VIAF number or a URI."""
    source = subfield(data, "2").lower() if tag == "035" else _IDENTIFIER_SOURCES.get(tag)
    number = data if tag == "003" else subfield(data, "a")
    if source in ("isni", "viaf") or (source == "uri" and "://" in number):
        return "024", field_data("7", [("a", number), ("2", source)])
    return None


def _tracing_control_subfields(data: str, is_5xx: bool, is_french: bool) -> list[Subfield]:
    """Restate a tracing's codes (`$5`), instruction phrase (`$0`) and record numbers."""
    codes = subfield(data, "5").lower().ljust(4)
    phrase = subfield(data, "0").strip()
    w_codes = codes[0] if codes[0] in control_subfield.SAME_AS_MARC21 else "n"
    labels = [
        (SUPPLIED_LABEL, label_by_code[codes[position]])
        for position, label_by_code in control_subfield.LABELS_BY_POSITION.items()
        if codes[position] in label_by_code
    ]
    if phrase and is_french and is_5xx:  # there it leads from the heading to the tracing
        labels.append((OUTWARD_PHRASE, phrase))
    elif phrase:
        w_codes = "i"
        labels = [("i", phrase)]
    if codes[1] == control_subfield.SUPPRESSED:
        w_codes += "nna"
    return [("w", w_codes), *labels, *_record_numbers(data, with_koha_links=is_5xx)]


def _record_numbers(data: str, with_koha_links: bool) -> list[Subfield]:
    """Return a `$0` for each `$3`, and on request for each number in `$9`, by which Koha links."""
    return [
        ("0", value)
        for code, value in subfields(data)
        if code == "3" or (with_koha_links and code == "9" and value.isdigit())
    ]


def _restate_dates(fields: list[Field], heading_tag: str) -> Field | None:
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


def _restate_fact(tag: str, data: str, traits: _RecordTraits) -> Field | None:
    """Restate a field that has one of `_FACT_TAGS`, or return None if it has nothing to show."""
    if tag == "102":
        countries = [
            _country_name(value, traits.language) for code, value in subfields(data) if code == "a"
        ]
        return _field_with_text("370", [("c", country) for country in countries])
    if tag == "640":
        is_person = traits.heading_tag == "200"
        code = _PLACE_CODE_BY_INDICATOR.get(data[:1], "f") if is_person else "f"
        return _field_with_text("370", [(code, _place_name(data, traits.language))])
    if tag == "340":
        return _restate_biography(data)
    link_text = subfield(data, "2") or subfield(data, "z")
    addresses = [(code, value) for code, value in subfields(data) if code == "u"]
    return _field_with_text("856", [*addresses, ("y", link_text)]) if addresses else None


def _field_with_text(tag: str, parts: list[Subfield]) -> Field | None:
    with_text = [(code, value) for code, value in parts if value.strip()]
    return (tag, field_data("", with_text)) if with_text else None


def _restate_biography(data: str) -> Field | None:
    """Restate a 340 as a 678, or as a 374 if it is only occupations and functions (`$c`, `$d`)."""
    parts = [(code, value.strip()) for code, value in subfields(data) if code in "abcd"]
    if all(code in "cd" for code, _ in parts):
        return _field_with_text("374", [("a", value) for _, value in parts])
    text = ""
    for _, value in parts:
        if text and value:
            text += " " if text.endswith((".", ",", ";", ":")) else "; "
        text += value
    return _field_with_text("678", [("a", text)])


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
