"""Read UNIMARC authority records, and the headings of UNIMARC bibliographic records."""

import re
from typing import NamedTuple

from xrefgen.reading.record import (
    NO_LEADER,
    OAI_TAG,
    Field,
    Record,
    Subfield,
    field_data,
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
from xrefgen.tracing.dialects.unimarc import control_subfield, fact_fields, heading_fields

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


class _RecordTraits(NamedTuple):
    """What is known of a whole record, and bears on how its fields are restated."""

    heading_tag: str  # of its first 2XX of a known kind, if it has one
    language: str  # of cataloguing
    is_french: bool
    is_idref: bool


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
        """Return whether the record's label and fields are those of UNIMARC."""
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
        if dates := fact_fields.restate_dates(fields, traits.heading_tag):
            # A 640 is already a 370, so its dates need the place of a field that was blanked.
            for tag in ("104", "103", "100", "152"):
                if tag in tags:
                    restated[tags.index(tag)] = dates
                    break
        return restated


def unknown_heading_tag(record: Record) -> str:
    """Return the tag of the record's first 2XX that is of no known kind, if it has one."""
    return next(
        (tag for tag, _ in record.fields if tag[:1] == "2" and tag not in _HEADING_TAGS), ""
    )


def _language_of_cataloguing(general_processing_data: str) -> str:
    return subfield(general_processing_data, "a").strip()[9:12]


def _is_from_idref(fields: list[Field]) -> bool:
    """Return whether the record is from ABES, which runs IdRef and the Sudoc catalogue."""
    return any(
        re.search("(?i)idref|sudoc|abes", data) for tag, data in fields if tag in ("003", "801")
    )


def _restate_field(tag: str, data: str, traits: _RecordTraits) -> Field:
    # A tracing or an equivalent of an unknown kind still shows, as a topic.
    if tag in _HEADING_TAGS or tag.startswith(("4", "5", "7")):
        return _restate_heading_field(tag, data, traits)
    if tag in fact_fields.TAGS:
        return (
            fact_fields.restate_fact(tag, data, traits.heading_tag, traits.language)
            or _IGNORED_FIELD
        )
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
    """Restate a 2XX, 4XX, 5XX or 7XX, with its control subfields before its text."""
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


def is_bibliographic(record: Record) -> bool:
    """Return whether a bibliographic record is in UNIMARC, which has its title in 200."""
    tags = {tag for tag, _ in record.fields}
    return "200" in tags and "245" not in tags


def restate_bibliographic(fields: list[Field]) -> list[Field]:
    """Return a bibliographic record's headings alone, as MARC 21 added entries and subjects."""
    is_idref = _is_from_idref(fields)
    restated = []
    for tag, data in fields:
        ending = heading_fields.ENDING_BY_BIBLIOGRAPHIC_TAG.get(tag)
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
