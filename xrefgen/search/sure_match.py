"""Decide whether a text surely means one heading, so that no person need choose.

Only a text that is all of a heading or of a variant can be sure. One that has a typo, a plural, or
a word more or less never is.
"""

from collections.abc import Collection
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import is_work
from xrefgen.search import ranking
from xrefgen.search.ranking import Query
from xrefgen.search.terms import DATES, QUALIFIER, search_key
from xrefgen.tracing.models import SUBDIVISION, plain_text

# How strongly a text points to a heading, strongest first.
HEADING_AS_TYPED = 0  # or its control number
HEADING = 1  # apart from case, accents and punctuation
VARIANT = 2  # or the heading in another script or language
SHORT_NAME = 3  # a person's name without its dates, or in natural order
WEAK = 4  # never sure, but it may cast doubt on another heading

_KINDS_WITH_NAMESAKES = frozenset({"person", "body", "meeting"})
_FEWEST_NAME_WORDS = 2  # of more than one letter, so that a surname with initials is not enough


class Evidence(NamedTuple):
    """A heading that a whole text may mean, and how strongly the text points to it."""

    strength: int
    key: Key


def strength_of(query: Query, access_point: str, heading: Key) -> int:
    """Say how strongly a query points to a heading, through an access point that it matches."""
    if not query.is_spelt_as_in(access_point):
        return WEAK
    is_own_heading = access_point == keys.text_of(heading)
    if is_own_heading and keys.is_namesake(heading):
        return WEAK
    rank = query.rank(access_point)
    if rank == ranking.SHORT_FORM:
        is_full_name = sum(len(word) > 1 for word in query.words) >= _FEWEST_NAME_WORDS
        return SHORT_NAME if is_full_name and keys.kind_of(heading) == "person" else WEAK
    if not is_own_heading:
        return VARIANT
    # A bibliographic record ends a heading with a full stop or a comma.
    is_as_typed = query.text.rstrip(".,") == plain_text(access_point).rstrip(".,")
    return HEADING_AS_TYPED if is_as_typed else HEADING


def sure_evidence(evidence: Collection[Evidence]) -> Evidence | None:
    """Return the evidence for the one heading that is sure, if there is one.

    "Mercury" is sure beside "Mercury (Planet)". A name is not sure beside any other that it may
    be: whoever writes "Smith, John" may mean "Smith, John, 1950-".
    """
    if not evidence:
        return None
    best = min(evidence)
    rivals = [each for each in evidence if each.key != best.key]
    if best.strength == WEAK or any(rival.strength == best.strength for rival in rivals):
        return None
    if rivals and keys.kind_of(best.key) in _KINDS_WITH_NAMESAKES:
        return None
    return best


def is_open_to_doubt(evidence: Evidence) -> bool:
    """Say whether a similar name would prevent an automatic match with this heading.

    It would if the heading is a name, and the query is neither its exact text nor a variant.
    """
    is_name = keys.kind_of(evidence.key) in _KINDS_WITH_NAMESAKES
    return is_name and evidence.strength in (HEADING, SHORT_NAME)


def are_look_alikes(name: Key, other: Key) -> bool:
    """Say whether, dates and qualifiers aside, one of two names has every word of the other.

    Such names are often one person's, or are taken for each other. A body's own units and a
    person's works are not.
    """
    if name == other or keys.kind_of(name) != keys.kind_of(other):
        return False
    if is_work(keys.filing_form(name)) or is_work(keys.filing_form(other)):
        return False
    shorter, longer = sorted((keys.text_of(name), keys.text_of(other)), key=len)
    if longer.startswith((f"{shorter}. ", shorter + SUBDIVISION)):
        return False
    fewer, more = sorted((_bare_words(shorter), _bare_words(longer)), key=len)
    return fewer == more or (len(fewer) >= _FEWEST_NAME_WORDS and fewer <= more)


def _bare_words(name: str) -> set[str]:
    return set(search_key(DATES.sub("", QUALIFIER.sub("", name))).split())
