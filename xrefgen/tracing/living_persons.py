"""Tell who may be living, and keep their birthday, birthplace and residence private."""

import re

from msgspec import structs

from xrefgen.reading.record import subfield
from xrefgen.settings import Settings
from xrefgen.tracing.codes import FAMILY_INDICATOR
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.facts import read_facts
from xrefgen.tracing.models import Authority

HIDDEN_FOR_LIVING = "living_person"  # the reason of a reference that would say one of those

_LAST_YEAR_OF_THE_DEAD = 1920  # whoever was born or active by then is taken to have died
_YEAR = re.compile(r"(?<!\d)(?:\d[\dXx.]{3}|\d{3})")  # in which the last digits may be unknown
# In a heading's $d: "1835-1910", "-approximately 1910", "d. 1910", "12th century", "43 B.C."
_DEATH_IN_HEADING = re.compile(r"[-–]\D*\d{3}|\b(?:d\.|died)|\b1?\d(?:th|st|nd|rd) cent|\bB\.? ?C")
# What the $4 or $i of a 548 or 551 calls them.
_PRIVATE_RELATION = re.compile(r"\x1f(?:4 *(?:datx|ortg)|i[^\x1f]*(?:birth|born|residence))", re.I)


def is_protected(authority: Authority, settings: Settings) -> bool:
    """Say whether a record is of a person whose details stay private, since they may be living.

    That is anyone who has no date of death, and was born after 1920 or at no known date.
    """
    _, heading = authority.heading_field
    if (
        settings.living_details
        or authority.heading.kind != "person"
        or heading[:1] == FAMILY_INDICATOR
    ):
        return False
    heading_dates = subfield(heading, "d")
    if _DEATH_IN_HEADING.search(heading_dates):
        return False
    fact_tags = DIALECTS[authority.dialect].fact_tags
    facts = read_facts(field for field in authority.fields if field[0] in fact_tags)
    if any(fact.name == "died" for fact in facts):
        return False
    dates = [heading_dates, *(fact.text for fact in facts if fact.name in ("born", "active"))]
    return not any(map(_is_long_ago, dates))


def with_private_tracings_hidden(authority: Authority, settings: Settings) -> Authority:
    positions = {
        position
        for position, (tag, data) in enumerate(authority.fields)
        if tag in ("548", "551") and _PRIVATE_RELATION.search(data)
    }
    if not positions or not is_protected(authority, settings):
        return authority
    references = [
        structs.replace(each, hidden=HIDDEN_FOR_LIVING) if each.field in positions else each
        for each in authority.references
    ]
    return structs.replace(authority, references=references)


def _is_long_ago(date: str) -> bool:
    year = _YEAR.search(date)
    return year is not None and int(re.sub(r"\D", "9", year[0])) <= _LAST_YEAR_OF_THE_DEAD
