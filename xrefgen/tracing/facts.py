"""Read the dates, places, occupation and other facts in a record, and describe its entity by them.

Addresses (371) and gender (375) are in none of these tables, and so are never published.
"""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from xrefgen.reading.record import Field, field_data, indicators_of, subfield, subfields
from xrefgen.tracing.headings import heading_from_field, heading_from_text
from xrefgen.tracing.identifiers import WEB_ADDRESS
from xrefgen.tracing.models import SUBDIVISION, plain_text
from xrefgen.tracing.text_cleaning import clean_subfields, clean_text

# Each fact in display order, with its group. The setting `hide_facts` names groups.
GROUP_BY_FACT = {
    "born": "dates",
    "birthplace": "places",
    "died": "dates",
    "deathplace": "places",
    "active": "dates",
    "established": "dates",
    "terminated": "dates",
    "created": "dates",
    "dates": "dates",
    "country": "places",
    "origin": "places",
    "place": "places",
    "occupation": "occupation",
    "field": "field",
    "affiliation": "affiliation",
    "biography": "biography",
    "link": "links",
}

_RESIDENCE = "residence"  # where it is published, it is one more "place"

# By tag, the fact that each subfield states.
_FACT_BY_SUBFIELD = {
    "370": {
        "a": "birthplace",
        "b": "deathplace",
        "c": "country",
        "e": _RESIDENCE,
        "f": "place",
        "g": "origin",
    },
    "372": {"a": "field"},
    "373": {"a": "affiliation"},
    "374": {"a": "occupation"},
}
# The subfields of 046 that are one date, and the pairs that are the start and end of a period.
_FACT_BY_DATE_SUBFIELD = {"f": "born", "g": "died", "q": "established", "r": "terminated"}
_FACT_BY_PERIOD_SUBFIELDS = {("s", "t"): "active", ("k", "l"): "created"}

# GND states its facts in 5XX fields. These are their $4 codes.
FACT_BY_GND_CODE = {
    "datl": "born",  # and died; years
    "datx": "born",  # and died; exact
    "datw": "active",
    "datz": "active",
    "datb": "dates",  # of a body's existence
    "datv": "dates",  # of an event
    "datj": "created",
    "dats": "created",
    "datf": "created",
    "datu": "dates",
    "ortg": "birthplace",
    "orts": "deathplace",
    "ortw": "place",
    "ortx": "place",
    "orta": "place",
    "ortv": "place",
    "ortb": "place",
    "ortc": "place",
    "ortf": "place",
    "orth": "origin",
    "geoa": "place",
    "berc": "occupation",
    "beru": "occupation",
    "affi": "affiliation",
}
GND_AFFILIATION_CODE = "affi"  # unless it is hidden, this also makes a reference each way

FACT_TAGS = frozenset({"046", "678", "856", *_FACT_BY_SUBFIELD})
GND_FACT_TAGS = FACT_TAGS | {"510", "548", "550", "551"}

_SPACED_DASHES = re.compile(" *-- *")
_MONTH_OR_DAY = re.compile(r"(?:-\d\d){1,2}")
_SENTENCE_END = re.compile(r"(?<=[a-zà-ÿ\d)]{4}[.!?]) (?=[^\Wa-z\d])")  # but not that of "Prof."
# The words for them in some languages, and any date that has its day.
_BIRTH_OR_RESIDENCE = re.compile(
    r"\b(?:born|birth\w*|b(?=\. )|née?|naissance|geboren|geb(?=\.)|nacid[oa]|nació|nat[oa] (?:a|il)"
    r"|live[sd]|(?:living|based) in|resid(?:e[sd]?|ent|ing)|réside|vit (?:à|en|au)|lebt|wohnt|woont"
    r"|vive|(?:\d\d?\.? \w+\.?|\w+\.? \d\d?,) \d{4}|\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b",
    re.IGNORECASE,
)
_FINAL_PUNCTUATION = re.compile(r"(?:[,;]|(?<=[a-z]{4})\.)$")

# ISO 8601 or EDTF: a year, perhaps with its month and day, and perhaps doubtful or approximate.
_DATE = re.compile(
    r"(?P<year>-?\d[\dXxu]{2,3})(?:-?(?P<month>[\dXxu]{2})(?:-?(?P<day>[\dXxu]{2}))?)?"
    r"(?P<doubt>[?~%]?)"
)
_CENTURY = re.compile(r"\d\d")  # "19" is the years 1900 to 1999
_GND_DATE = re.compile(r"(?P<day>[\dX]{2})\.(?P<month>[\dX]{2})\.(?P<year>\d{1,4})")
_YEAR = re.compile(r"~?(?:\d{1,4} BC|\d[\dX]{2,3})(?!\d)")

_MOST_OCCUPATIONS = 2
_LONGEST_BIOGRAPHY = 80  # characters
# Without an occupation, the first of these that a record has says what its entity is.
_FACTS_AFTER_OCCUPATION = ("field", "affiliation", "place", "birthplace", "origin", "country")
_PERIOD_FACTS = ("active", "created", "dates")

# English records name an occupation as a class of people, in the plural.
_PLURAL_ENDINGS = (
    (re.compile(r"(?i)(wom|m)en$"), r"\1an"),
    (re.compile(r"(?i)people$"), "person"),
    (re.compile(r"(?i)(ss|ch|sh|hero)es$"), r"\1"),
    (re.compile(r"(?i)(?<!ser)(?<!spec)ies$"), "y"),
    (re.compile(r"(?i)(?<![su])(?<!ie)(?<!matic)(?<!phys..)s$"), ""),
)
_AFTER_THE_NOUN = re.compile(r",| \(| (?:of|in|on|for|general)\b")


class Fact(NamedTuple):
    name: str  # a key of GROUP_BY_FACT
    text: str
    address: str = ""  # of a link


def read_facts(
    fields: Iterable[Field], hidden_groups: Container[str] = (), is_protected: bool = False
) -> tuple[Fact, ...]:
    """Return the facts that these fields state, in recorded order and without repeats.

    Of a person who `is_protected`, there is only the year of birth, and no birthplace or residence.
    """
    facts = []
    for tag, data in fields:
        for fact in _facts_in(tag, data):
            text = _public_part(fact) if is_protected else fact.text
            name = "place" if fact.name == _RESIDENCE else fact.name
            if text and GROUP_BY_FACT[name] not in hidden_groups:
                facts.append(Fact(name=name, text=text, address=fact.address))
    return tuple(fact for fact in dict.fromkeys(facts) if not _is_stated_more_exactly(fact, facts))


def contradict(facts: tuple[Fact, ...], others: tuple[Fact, ...]) -> bool:
    """Say whether two records' facts cannot be one person's. What one merely lacks does not count.

    Years of birth and death decide, if both have them, since places and occupations vary in words.
    """
    own, theirs = _comparable(facts), _comparable(others)
    shared = own.keys() & theirs.keys()
    return any(own[name].isdisjoint(theirs[name]) for name in shared & {"born", "died"} or shared)


def with_terms_replaced(field: Field, replace: Callable[[str], str]) -> Field:
    tag, data = field
    if tag not in _FACT_BY_SUBFIELD:
        return field
    parts = []
    for code, value in subfields(data):
        term = _as_heading(clean_text(value))
        new_term = replace(term) if code in _FACT_BY_SUBFIELD[tag] else term
        parts.append((code, value if new_term == term else plain_text(new_term)))
    return tag, field_data(indicators_of(data), parts)


def describe(facts: tuple[Fact, ...], *, is_english: bool, has_dates_in_heading: bool) -> str:
    texts: dict[str, list[str]] = {}
    for fact in facts:
        texts.setdefault(fact.name, []).append(fact.text)
    dates = "" if has_dates_in_heading else _years_in_description(texts)
    return ", ".join(filter(None, [_what_it_is(texts, is_english), dates])) or _opening(texts)


def described_fact(facts: tuple[Fact, ...]) -> str:
    """Name the fact that a description begins with, if a reader needs to be told which it is."""
    names = {fact.name for fact in facts}
    if "occupation" in names:
        return ""
    return next((name for name in _FACTS_AFTER_OCCUPATION if name in names), "")


def _comparable(facts: tuple[Fact, ...]) -> dict[str, set[str]]:
    values: dict[str, set[str]] = {}
    for fact in facts:
        if fact.name in ("born", "died"):
            values.setdefault(fact.name, set()).add(_year_of(fact.text).strip("~?"))
        elif fact.name not in ("biography", "link"):
            values.setdefault(fact.name, set()).add(fact.text.casefold())
    return values


def _public_part(fact: Fact) -> str:
    if fact.name == "born":
        return _year_of(fact.text)
    if fact.name == "biography":
        sentences = _SENTENCE_END.split(fact.text)
        return " ".join(each for each in sentences if not _BIRTH_OR_RESIDENCE.search(each))
    return "" if fact.name in ("birthplace", _RESIDENCE) else fact.text


@lru_cache(maxsize=20_000)  # occupations, places and years recur
def _facts_in(tag: str, data: str) -> tuple[Fact, ...]:
    return tuple(fact for fact in _read_field(tag, data) if fact.text)


def _read_field(tag: str, data: str) -> Iterator[Fact]:
    if tag in _FACT_BY_SUBFIELD:
        names = _FACT_BY_SUBFIELD[tag]
        for code, value in clean_subfields(data):
            if code in names:
                yield Fact(name=names[code], text=_as_heading(value))
    elif tag == "046":
        yield from _read_dates(dict(reversed(clean_subfields(data))))
    elif tag == "678":
        paragraphs = [value for code, value in clean_subfields(data) if code in "ab"]
        yield Fact(name="biography", text=" ".join(paragraphs))
        yield from _read_links(data)
    elif tag == "856":
        yield from _read_links(data)
    elif tag.startswith("5"):
        yield from _read_gnd_tracing(tag, data)


def _as_heading(value: str) -> str:
    """Return a term as its heading would read: with subdivisions, and no final punctuation."""
    return heading_from_text(_SPACED_DASHES.sub("--", _FINAL_PUNCTUATION.sub("", value))).text


def _read_dates(value_by_code: dict[str, str]) -> Iterator[Fact]:
    for code, name in _FACT_BY_DATE_SUBFIELD.items():
        if code in value_by_code:
            yield Fact(name=name, text=_readable_date(value_by_code[code]))
    for (start_code, end_code), name in _FACT_BY_PERIOD_SUBFIELDS.items():
        if start_code in value_by_code or end_code in value_by_code:
            start = _readable_date(value_by_code.get(start_code, ""))
            end = _readable_date(value_by_code.get(end_code, ""))
            # An activity with only a start goes on, unless that is a whole century.
            is_one_date = not end and (name == "created" or start.endswith("XX"))
            text = start if is_one_date else _period(start, end)
            yield Fact(name=name, text=text)


def _read_links(data: str) -> Iterator[Fact]:
    """Read each $u that is an http or https address. Its text is $y, $3 or $z, or the address."""
    parts = clean_subfields(data)
    value_by_code = dict(reversed(parts))
    label = value_by_code.get("y") or value_by_code.get("3") or value_by_code.get("z")
    for code, address in parts:
        if code == "u" and WEB_ADDRESS.fullmatch(address):
            yield Fact(name="link", text=label or address, address=address)


def _read_gnd_tracing(tag: str, data: str) -> Iterator[Fact]:
    name = FACT_BY_GND_CODE.get(subfield(data, "4").strip())
    if not name:
        return
    text = heading_from_field("body" if tag == "510" else "topic", data, punctuated=False).text
    if GROUP_BY_FACT[name] != "dates":
        yield Fact(name=name, text=text)
        return
    start, dash, end = map(_readable_gnd_date, text.partition("-"))
    if name == "born":
        yield Fact(name="born", text=start)
        yield Fact(name="died", text=end)
    else:
        yield Fact(name=name, text=_period(start, end) if dash else start)


def _is_stated_more_exactly(fact: Fact, facts: list[Fact]) -> bool:
    """Say whether a record also gives this date with its month or day, as GND does."""
    if GROUP_BY_FACT[fact.name] != "dates":
        return False
    for other in facts:
        is_longer = other.name == fact.name and other.text.startswith(fact.text)
        if is_longer and _MONTH_OR_DAY.fullmatch(other.text, len(fact.text)):
            return True
    return False


def _readable_date(coded: str) -> str:
    """Return "1931-05-02" for "19310502", "~1850" for "1850~", "1850/1851" for "[1850,1851]".

    What is no date at all, such as the placeholder "YYYY-MM-DD", gives "".
    """
    text = coded.replace(" ", "").removesuffix("edtf").rstrip(",-")
    if not any(map(str.isdigit, text)):
        return ""
    if text.startswith("[") and text.endswith("]"):
        return "/".join(map(_one_date, text[1:-1].split(",")))
    return _one_date(text)


def _one_date(text: str) -> str:
    if _CENTURY.fullmatch(text):
        return f"{text}XX"
    if text.startswith(".."):  # on or before
        return f"≤{_one_date(text[2:])}"
    if text.endswith(".."):
        return f"≥{_one_date(text[:-2])}"
    match = _DATE.fullmatch(text)
    if not match:
        return text
    year = re.sub("[xu]", "X", match["year"])
    if year.startswith("-") and year[1:].isdigit():  # ISO 8601 has a year 0, which is 1 BC
        date = f"{1 - int(year)} BC"
    else:
        date = year.lstrip("0")
        for part in (match["month"], match["day"]):
            if not (part and part.isdigit()) or part == "00":
                break
            date += f"-{part}"
    doubt = match["doubt"]
    return f"{'~' if doubt in ('~', '%') else ''}{date}{'?' if doubt in ('?', '%') else ''}"


def _readable_gnd_date(text: str) -> str:
    """Return "1749-08-28" for "28.08.1749", and "384 BC" for "v384"."""
    text = text.strip()
    if match := _GND_DATE.fullmatch(text):
        return _one_date(f"{match['year']:0>4}-{match['month']}-{match['day']}")
    return f"{text[1:]} BC" if re.fullmatch(r"v\d+", text) else text


def _period(start: str, end: str) -> str:
    if start == end:
        return start
    dash = " – " if "-" in start + end else "-"
    return f"{start}{dash}{end}".strip()


def _year_of(date: str) -> str:
    """Return the year of a readable date, with "?" if it is doubtful or one of several."""
    years = [match.group() for part in date.split("/") if (match := _YEAR.search(part))]
    if not years:
        return ""
    is_doubtful = len(set(years)) > 1 or date.endswith("?") or date.startswith(("≤", "≥"))
    return years[0] + ("?" if is_doubtful else "")


def _years_of_period(text: str) -> str:
    """Return a period that `_period` made, in years alone."""
    start, dash, end = text.partition("–") if "–" in text else text.partition("-")
    if not dash or re.fullmatch(r"\d\d(-\d\d)?\??", end):  # one date, with its month
        return _year_of(text)
    return _period(_year_of(start), _year_of(end))


def _what_it_is(texts: dict[str, list[str]], is_english: bool) -> str:
    occupations = texts.get("occupation", [])
    # "Armies--Officers" cannot be said of one person, so it is used only if nothing else is there.
    simple = [text for text in occupations if SUBDIVISION not in text][:_MOST_OCCUPATIONS]
    if simple and is_english:
        first, *others = dict.fromkeys(map(_singular, simple))
        return ", ".join([first[0].upper() + first[1:], *others])
    if simple:
        return ", ".join(simple)
    for name in ("occupation", *_FACTS_AFTER_OCCUPATION):
        if name in texts:
            return plain_text(texts[name][0])
    return ""


@lru_cache(maxsize=5000)
def _singular(term: str) -> str:
    """Return "Film producer and director" for "Film producers and directors"."""
    tail = _AFTER_THE_NOUN.search(term)
    end = tail.start() if tail else len(term)
    nouns = re.sub(r"^Women\b(?= )", "Woman", term[:end]).split(" and ")
    people = [noun for noun in nouns if not noun.endswith("ing")]  # "Publishers and publishing"
    singular = " and ".join(map(_singular_noun, people)) or term
    rest = re.sub(r" \([^()]*s\)$", "", term[end:]) if people else ""  # "Sopranos (Singers)"
    if adjective := re.fullmatch(r", ([A-Z][a-z]+(?<!s))", rest):  # "Poets, Ukrainian"
        return f"{adjective[1]} {singular[0].lower()}{singular[1:]}"
    return singular + rest


def _singular_noun(noun: str) -> str:
    for ending, replacement in _PLURAL_ENDINGS:
        if ending.search(noun):
            return ending.sub(replacement, noun)
    return noun


def _years_in_description(texts: dict[str, list[str]]) -> str:
    for start_name, end_name in (("born", "died"), ("established", "terminated")):
        start = _year_of(texts[start_name][0]) if start_name in texts else ""
        end = _year_of(texts[end_name][0]) if end_name in texts else ""
        if start or end:
            return _period(start, end)
    for name in _PERIOD_FACTS:
        if name in texts and "XX" not in texts[name][0]:  # a century tells too little
            return _years_of_period(texts[name][0])
    return ""


def _opening(texts: dict[str, list[str]]) -> str:
    """Return the start of the biography, cut at a word."""
    biography = texts["biography"][0] if "biography" in texts else ""
    if len(biography) <= _LONGEST_BIOGRAPHY:
        return biography
    return biography[:_LONGEST_BIOGRAPHY].rsplit(" ", 1)[0].rstrip(",;:") + "…"
