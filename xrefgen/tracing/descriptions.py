"""Make the few words that say who or what a heading is: "Beekeeper, 1931-2004"."""

import re
from functools import lru_cache

from xrefgen.tracing import fact_dates
from xrefgen.tracing.facts import Fact
from xrefgen.tracing.models import SUBDIVISION, plain_text

_MOST_OCCUPATIONS = 2
_LONGEST_BIOGRAPHY = 80  # characters
# Without an occupation, the first of these that a record has says what its entity is.
_OTHER_FACTS = ("field", "affiliation", "place", "birthplace", "origin", "country")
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


def describe(facts: tuple[Fact, ...], *, is_english: bool, has_dates_in_heading: bool) -> str:
    """Return a short description, or "" if there are no facts to make one of."""
    texts: dict[str, list[str]] = {}
    for fact in facts:
        texts.setdefault(fact.name, []).append(fact.text)
    dates = "" if has_dates_in_heading else _dates(texts)
    return ", ".join(filter(None, [_what_it_is(texts, is_english), dates])) or _opening(texts)


def _what_it_is(texts: dict[str, list[str]], is_english: bool) -> str:
    occupations = texts.get("occupation", [])
    # "Armies--Officers" cannot be said of one person, so it is used only if nothing else is there.
    simple = [text for text in occupations if SUBDIVISION not in text][:_MOST_OCCUPATIONS]
    if simple and is_english:
        first, *others = dict.fromkeys(map(_singular, simple))
        return ", ".join([first[0].upper() + first[1:], *others])
    if simple:
        return ", ".join(simple)
    for name in ("occupation", *_OTHER_FACTS):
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


def _dates(texts: dict[str, list[str]]) -> str:
    for start_name, end_name in (("born", "died"), ("established", "terminated")):
        start = fact_dates.year_of(texts[start_name][0]) if start_name in texts else ""
        end = fact_dates.year_of(texts[end_name][0]) if end_name in texts else ""
        if start or end:
            return fact_dates.period(start, end)
    for name in _PERIOD_FACTS:
        if name in texts and "XX" not in texts[name][0]:  # a century tells too little
            return fact_dates.years_of_period(texts[name][0])
    return ""


def _opening(texts: dict[str, list[str]]) -> str:
    """Return the start of the biography, cut at a word."""
    biography = texts["biography"][0] if "biography" in texts else ""
    if len(biography) <= _LONGEST_BIOGRAPHY:
        return biography
    return biography[:_LONGEST_BIOGRAPHY].rsplit(" ", 1)[0].rstrip(",;:") + "…"
