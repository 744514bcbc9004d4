"""Read what a record says about its person, body or work: dates, places, occupation and so on.

Addresses (371) and gender (375) are in none of these tables, and so are never published.
"""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from xrefgen.marc.record import Field, field_data, indicators_of, subfield, subfields
from xrefgen.tracing import fact_dates
from xrefgen.tracing.agency_uris import WEB_ADDRESS
from xrefgen.tracing.headings import heading_from_field, heading_from_text
from xrefgen.tracing.models import plain_text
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
_SENTENCE_END = re.compile(r"(?<=[\w)]{4}[.!?]) (?=[^\Wa-z\d])")  # and not that of "St." or "Mt."
_BIRTH_OR_RESIDENCE = re.compile(
    r"\b(?:born|birth\w*|b(?=\. )|née?|naissance|geboren|geb(?=\.)|nacid[oa]|nació|nat[oa] (?:a|il)"
    r"|lives|living in|resid(?:es?|ent|ing)|réside|vit (?:à|en|au)|lebt|wohnt|woont|vive)\b",
    re.IGNORECASE,
)
_FINAL_PUNCTUATION = re.compile(r"(?:[,;]|(?<=[a-z]{4})\.)$")


class Fact(NamedTuple):
    """One thing that a record says about its entity."""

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


def _public_part(fact: Fact) -> str:
    """Return as much of a fact about a living person as may be published."""
    if fact.name == "born":
        return fact_dates.year_of(fact.text)
    if fact.name == "biography":
        sentences = _SENTENCE_END.split(fact.text)
        return " ".join(each for each in sentences if not _BIRTH_OR_RESIDENCE.search(each))
    return "" if fact.name in ("birthplace", _RESIDENCE) else fact.text


def with_terms_replaced(field: Field, replace: Callable[[str], str]) -> Field:
    """Return a field with `replace` applied to each term that it states as a fact."""
    tag, data = field
    if tag not in _FACT_BY_SUBFIELD:
        return field
    parts = []
    for code, value in subfields(data):
        term = _as_heading(clean_text(value))
        new_term = replace(term) if code in _FACT_BY_SUBFIELD[tag] else term
        parts.append((code, value if new_term == term else plain_text(new_term)))
    return tag, field_data(indicators_of(data), parts)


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
            yield Fact(name=name, text=fact_dates.readable_date(value_by_code[code]))
    for (start_code, end_code), name in _FACT_BY_PERIOD_SUBFIELDS.items():
        if start_code in value_by_code or end_code in value_by_code:
            start = fact_dates.readable_date(value_by_code.get(start_code, ""))
            end = fact_dates.readable_date(value_by_code.get(end_code, ""))
            # An activity with only a start goes on, unless that is a whole century.
            is_one_date = not end and (name == "created" or start.endswith("XX"))
            text = start if is_one_date else fact_dates.period(start, end)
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
    start, dash, end = map(fact_dates.readable_gnd_date, text.partition("-"))
    if name == "born":
        yield Fact(name="born", text=start)
        yield Fact(name="died", text=end)
    else:
        yield Fact(name=name, text=fact_dates.period(start, end) if dash else start)


def _is_stated_more_exactly(fact: Fact, facts: list[Fact]) -> bool:
    """Say whether a record also gives this date with its month or day, as GND does."""
    if GROUP_BY_FACT[fact.name] != "dates":
        return False
    for other in facts:
        is_longer = other.name == fact.name and other.text.startswith(fact.text)
        if is_longer and _MONTH_OR_DAY.fullmatch(other.text, len(fact.text)):
            return True
    return False
