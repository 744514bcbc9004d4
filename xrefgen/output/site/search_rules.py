"""Gather what `templates/site/finder.js` must know of the search's rules and of one site.

Libraries keep copies of that file, so a name may be added here, and none changed.
"""

from itertools import chain

from xrefgen.filing.browse_pages import list_of_kind
from xrefgen.language.wording import Wording
from xrefgen.output.site.search_encoding import KINDS, PERSONAL_KINDS
from xrefgen.search import ranking
from xrefgen.search.loose_matching import MOST_JOINED
from xrefgen.search.word_forms import (
    HAN_CHARACTERS,
    JOINED_ARTICLES,
    SHORTEST_INFLECTED,
    SPELLED_OUT,
    usual_letter,
    word_forms,
)
from xrefgen.store.read import search_hits
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.identifiers import ORGANISATION_BY_HOST, ORGANISATION_BY_SOURCE
from xrefgen.views.search_page import NAMED_IN_A_NOTE, result_phrase


def rules_for(
    han_terms: list[str], access_point_count: int, store: Store, wording: Wording
) -> dict[str, object]:
    """Return the rules that `loadRules` in `finder.js` reads."""
    forms = word_forms(search_hits.languages(store))
    return ranking.BROWSER_RULES | {
        "letters": ranking.BROWSER_LETTERS | _traditional_characters(set(han_terms)),
        "organisations": ORGANISATION_BY_HOST | ORGANISATION_BY_SOURCE,
        "byUse": store.has_catalogue(),
        "subdivision": wording.subdivision,
        "kinds": [wording(f"kinds.{kind}") for kind in KINDS],
        "phrases": [result_phrase(role, wording) for role in range(NAMED_IN_A_NOTE + 1)],
        "kindNames": [(kind, list_of_kind(kind)) for kind in KINDS],
        "personalKinds": PERSONAL_KINDS,
        "endings": forms.endings,
        "smallWords": sorted(forms.small_words),
        "spelledOut": SPELLED_OUT,
        "joinedArticles": JOINED_ARTICLES,
        "shortestInflected": SHORTEST_INFLECTED,
        "mostJoined": MOST_JOINED,
        "enoughMatches": ranking.ENOUGH_MATCHES,
        "mostNearMatches": ranking.MOST_NEAR_MATCHES,
        "accessPointCount": _rounded(access_point_count),
    }


def _traditional_characters(in_terms: set[str]) -> dict[str, str]:
    """Map the other forms of each Chinese character in the site to that character."""
    if not in_terms:
        return {}
    usual_forms = ((each, usual_letter(each)) for each in map(chr, chain(*HAN_CHARACTERS)))
    return {each: usual for each, usual in usual_forms if usual != each and usual in in_terms}


def _rounded(count: int) -> int:
    """Round up to a power of two, so that an update seldom changes the rules."""
    return 1 << count.bit_length()
