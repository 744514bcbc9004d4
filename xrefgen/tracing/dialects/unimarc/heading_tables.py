"""UNIMARC's kinds of heading and their subfields, as tables of what each is in MARC 21."""

from typing import NamedTuple

# How tags end in MARC 21
PERSON = "00"
BODY = "10"
MEETING = "11"
TITLE = "30"
TOPIC = "50"
PLACE = "51"
GENRE = "55"


class Rule(NamedTuple):
    """How one subfield is restated. A subfield that has no rule is a qualifier, in parentheses."""

    code: str  # in MARC 21, where "a" continues the subfield before
    mark: str = ""  # that goes before it, unless the record has one there


class HeadingType(NamedTuple):
    """One kind of UNIMARC heading."""

    marc21_ending: str
    rules: dict[str, Rule]  # by subfield code, as far as any $t
    omitted_codes: str = ""  # of the subfields that are about the entity, and no part of its name


_AFTER_COMMA = Rule(code="a", mark=",")

# In every kind of heading
COMMON_RULES = {
    "a": _AFTER_COMMA,  # entry element
    "t": Rule(code="t", mark="."),  # title
    "j": Rule(code="v"),  # form subdivision
    "x": Rule(code="x"),  # topical subdivision
    "y": Rule(code="z"),  # geographical subdivision
    "z": Rule(code="y"),  # chronological subdivision
}
# Qualifiers: $c additions, $f dates, $g expansion of initials, $k attribution
_PERSON_RULES = {
    "b": _AFTER_COMMA,  # rest of the name
    "d": Rule(code="b"),  # roman numerals
}
# Qualifiers: $c additions, and a meeting's $d number, $e place and $f date
_BODY_RULES = {
    "b": Rule(code="b", mark="."),  # subdivision
    "g": _AFTER_COMMA,  # inverted element
    "h": Rule(code="a"),  # rest of the name
}
# In a title, and after any $t. Qualifiers: a work's $c form, $d date, $e place and $f language,
# $k date or other characteristic, $n miscellaneous or content type, $o date of expression
TITLE_RULES = {
    "b": Rule(code="h", mark="."),  # general material designation
    "h": Rule(code="p", mark="."),  # number of part
    "i": Rule(code="p", mark="."),  # name of part
    "l": Rule(code="k", mark="."),  # form subheading
    "m": Rule(code="l", mark="."),  # language
    "q": Rule(code="s", mark="."),  # version
    "r": Rule(code="m", mark="."),  # medium of performance
    "s": Rule(code="n", mark="."),  # numeric designation
    "u": Rule(code="r", mark="."),  # key
    "v": Rule(code="m", mark="."),  # medium of performance of an expression
    "w": Rule(code="o", mark="."),  # arranged statement, or other characteristic
}

_ADDRESS = "p"  # or affiliation
_PERSONAL_NAME = HeadingType(marc21_ending=PERSON, rules=_PERSON_RULES, omitted_codes=_ADDRESS)
_CORPORATE_NAME = HeadingType(marc21_ending=BODY, rules=_BODY_RULES, omitted_codes=_ADDRESS)
_TITLE = HeadingType(marc21_ending=TITLE, rules=TITLE_RULES)
MEETING_NAME = HeadingType(
    marc21_ending=MEETING,
    rules=_BODY_RULES | {"b": Rule(code="e", mark=".")},
    omitted_codes=_ADDRESS,
)
UNKNOWN_TYPE = HeadingType(marc21_ending=TOPIC, rules={})

# By the last two digits of a 2XX, 4XX, 5XX or 7XX
TYPE_BY_ENDING = {
    "00": _PERSONAL_NAME,
    "10": _CORPORATE_NAME,  # or a meeting, by its first indicator
    "15": HeadingType(marc21_ending=PLACE, rules=dict.fromkeys("bc", _AFTER_COMMA)),
    "16": HeadingType(marc21_ending=BODY, rules={}),  # trademark
    "17": HeadingType(marc21_ending=BODY, rules={"b": Rule(code="a", mark=".")}),  # device; motto
    "20": HeadingType(marc21_ending=PERSON, rules={}, omitted_codes=_ADDRESS),  # family
    "23": _PERSONAL_NAME,  # character
    "30": _TITLE,
    "31": _TITLE,  # work
    "32": _TITLE,  # expression
    "35": _TITLE,  # collective title
    "40": _PERSONAL_NAME,  # name and title
    "41": _PERSONAL_NAME,  # name and title of a work
    "42": _PERSONAL_NAME,  # name and title of an expression
    "43": _CORPORATE_NAME,  # conventional name and title of a legal or religious text
    "45": _PERSONAL_NAME,  # name and collective title
    "50": HeadingType(marc21_ending=TOPIC, rules={}),
    # Place of publication or performance, whose dates, season and occasion are qualifiers
    "60": HeadingType(marc21_ending=PLACE, rules=dict.fromkeys("bcdekmno", _AFTER_COMMA)),
    "80": HeadingType(marc21_ending=GENRE, rules={}),
}
NAME_AND_TITLE_ENDINGS = ("40", "41", "42", "45")
AGENT_ENDINGS = ("00", "10", "20")

# The tracings of those responsible for a work (5X1) or an expression (5X2).
ENDING_BY_AGENT_TAG = {
    **dict.fromkeys(("501", "502"), "00"),
    **dict.fromkeys(("511", "512"), "10"),
    **dict.fromkeys(("521", "522"), "20"),
}
# The heading fields of a bibliographic record, each with how its authority record's tag ends.
ENDING_BY_BIBLIOGRAPHIC_TAG = {
    **dict.fromkeys(("600", "700", "701", "702"), "00"),
    **dict.fromkeys(("601", "710", "711", "712"), "10"),
    **dict.fromkeys(("602", "720", "721", "722"), "20"),
    "500": "30",
    "501": "35",
    "604": "40",
    "605": "30",
    "606": "50",
    "607": "15",
    "608": "80",
    "616": "16",
    "623": "23",
    "716": "16",
}
# By ending: what a 5XX or a bibliographic field may add to the heading that it cites.
CITATION_CODES = {
    **dict.fromkeys(AGENT_ENDINGS, "or"),  # the name's identifier, and the role played
    "30": "v",  # volume
}
