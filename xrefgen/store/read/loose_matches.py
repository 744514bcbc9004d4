"""Find the access points that have a query's words in another form: a plural, initials, and so on.

Nothing is indexed for this. The query is widened to the forms that the index has.
"""

from collections.abc import Collection, Iterator
from itertools import islice

from xrefgen.filing import keys
from xrefgen.search import term_choices
from xrefgen.search.loose_matching import LooseQuery
from xrefgen.search.ranking import Query
from xrefgen.search.term_choices import Terms
from xrefgen.search.terms import FIRST_WORD_MARK, is_unspaced
from xrefgen.search.word_forms import word_forms
from xrefgen.store.read import search_words
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_candidates import (
    SHORTEST_PREFIX,
    Candidate,
    all_of,
    any_of,
    candidates,
    completions,
    is_of_kind,
    quoted,
    texts_of,
)
from xrefgen.store.read.search_hits import Match

_BATCH = 60  # candidates that are ranked together
_MOST_FRUITLESS_BATCHES = 4  # in a row, after which the longer candidates are not looked at


def loose_query(store: Store, query: Query) -> LooseQuery:
    """Widen a query by the languages of an index's records."""
    return LooseQuery(query, word_forms(search_words.languages(store)))


def loose_matches(store: Store, query: Query, kinds: Collection[str]) -> Iterator[Match]:
    """Yield the matches, in batches from the shortest headings on, each batch best first."""
    loose = loose_query(store, query)
    choices = _choices_in_index(store, loose)
    expression = _expression(store, loose, choices)
    if not expression:
        return
    shortest_first = candidates(store, expression)
    batch = list(islice(shortest_first, _BATCH))
    if len(batch) == _BATCH:  # a long heading may yet be the query with a qualifier
        first_words = (quoted(FIRST_WORD_MARK + terms[0]) for own in choices for terms in own)
        batch += islice(candidates(store, all_of([expression, any_of(first_words)])), _BATCH)
    fruitless = 0
    while batch and fruitless < _MOST_FRUITLESS_BATCHES:
        matches = sorted({match for each in batch for match in _matches(store, loose, each)})
        fruitless = 0 if matches else fruitless + 1
        yield from (match for match in matches if is_of_kind(match.key, kinds))
        batch = list(islice(shortest_first, _BATCH))


def _matches(store: Store, loose: LooseQuery, candidate: Candidate) -> Iterator[Match]:
    for text in texts_of(store, candidate):
        rank = loose.rank(text, is_person=keys.kind_of(candidate.key) == "person")
        if rank is not None:
            yield Match.of(candidate, text, rank, is_as_typed=False)


def _choices_in_index(store: Store, loose: LooseQuery) -> list[list[Terms]]:
    """List for each of a query's words the terms in the index that may stand for it."""
    choices = term_choices.choices_by_word(loose)
    known = search_words.known_words(store, loose.query.words)
    for word, own in zip(loose.query.words, choices, strict=True):
        if word not in known and not is_unspaced(word):
            own |= term_choices.splits_in_three(word)
    known = search_words.known_words(store, {t for own in choices for terms in own for t in terms})
    return [sorted(filter(known.issuperset, own)) for own in choices]


def _expression(store: Store, loose: LooseQuery, choices: list[list[Terms]]) -> str:
    """Return the FTS5 expression for the candidates, or "" if there can be none."""
    words = loose.query.words
    known = {terms[0] for own in choices for terms in own if len(terms) == 1}
    needed = []  # for each word that a heading must have in some form
    whole: list[Terms] = []  # it must have one of them whole, too
    for position, (word, own) in enumerate(zip(words, choices, strict=True)):
        if word in loose.optional_words:
            continue
        whole += own
        if len(words) > 1 and term_choices.may_be_initials(word, known):
            continue
        if len(words) > 1 and word.isalpha() and not is_unspaced(word):
            own = [*own, (word[0],)]  # the heading may have only the initial
        forms = _forms(own)
        if len(words) > 1 and position == len(words) - 1 and loose.query.prefix:
            if len(word) < SHORTEST_PREFIX:
                continue
            forms += filter(None, [completions(store, word)])
        if not forms:
            return ""
        needed.append(any_of(forms))
    if not whole:
        return ""
    as_typed = all_of(map(quoted, [*loose.query.whole_terms, *filter(None, [loose.query.prefix])]))
    return f"({all_of([*needed, any_of(_forms(whole))])}) NOT ({as_typed})"


def _forms(choices: list[Terms]) -> list[str]:
    """List an FTS5 expression for each choice that can find something which the others do not.

    Whatever has "blue" and "s" has "blue", and FTS5 would read every heading with "s" for it.
    """
    single = {terms[0] for terms in choices if len(terms) == 1}
    return [
        all_of(map(quoted, terms))
        for terms in choices
        if len(terms) == 1 or single.isdisjoint(terms)
    ]
