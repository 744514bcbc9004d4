"""Find the characters of a heading to mark as matching a query, as typed or in another form."""

from collections.abc import Iterator
from itertools import groupby
from unicodedata import category

from xrefgen.search.letter_variants import SPELLED_OUT
from xrefgen.search.loose_matching import LooseQuery
from xrefgen.search.terms import search_key

_SPELLING_OUT = str.maketrans(SPELLED_OUT)


def highlighted_positions(loose: LooseQuery, text: str, is_person: bool) -> set[int]:
    """Return the positions of the characters that match: "libraries" for "library", too."""
    wanted: set[str] = set()
    for reading in loose.readings:
        wanted |= reading.spellings
        if not is_person:
            wanted |= reading.plurals_and_singulars
    positions = loose.query.matching_positions(text)
    words = list(_word_positions(text))
    for first, first_word in enumerate(words):
        # Neighbours may be one word in the query, as "De Lisso" and "J. R. R." may.
        for last_word in words[first:]:
            spellings = _spellings(text[first_word.start : last_word.stop])
            if not wanted.isdisjoint(spellings):
                positions.update(range(first_word.start, last_word.stop))
                break
            if not any(each.startswith(spellings) for each in wanted):
                break
    return positions


def _word_positions(text: str) -> Iterator[range]:
    """Yield the positions of each run of letters, digits and their accents."""
    start = 0
    for is_word, characters in groupby(text, key=lambda character: category(character)[0] in "LMN"):
        end = start + len(list(characters))
        if is_word:
            yield range(start, end)
        start = end


def _spellings(text: str) -> tuple[str, ...]:
    """Return a text folded and written as one word: with "ü" as "u", and as "ue"."""
    forms = (text, text.lower().translate(_SPELLING_OUT))
    return tuple(search_key(form).replace(" ", "") for form in forms)
