"""Match a query to a heading despite plurals, small words, initials, compounds and "ue" for "ü".

`choices_by_word` gives the index terms that find the candidates, and `LooseQuery.rank` decides.
`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from xrefgen.search import ranking, terms
from xrefgen.search.ranking import Query
from xrefgen.search.terms import character_pairs, is_unspaced, search_key, split_words
from xrefgen.search.word_forms import JOINED_ARTICLES, SHORTEST_INFLECTED, SPELLED_OUT, WordForms
from xrefgen.tracing.models import SUBDIVISION

MOST_JOINED = 3  # words that may be written as one. Initials and groups of digits may be more.

_SPELLING_OUT = str.maketrans(SPELLED_OUT)
_ELISION = re.compile(r"(\w+)['’](\w+)")

Terms = tuple[str, ...]  # that a heading has all of

_LONGEST_SPLIT = 30  # letters of a word that may be several
_LONGEST_ACRONYM = 6
_MOST_INITIALS = 3
_DIGITS_IN_A_GROUP = 3


class Run(NamedTuple):
    """One word, or several neighbours written as one."""

    positions: range
    spelling: str


class Reading(NamedTuple):
    """A run of a query's words, and what a heading may have in its place."""

    positions: range
    spellings: set[str]
    plurals_and_singulars: set[str]  # its plural or singular, which a personal name does not have


class _Heading:
    """The words of a heading, by each way in which a reader may write them."""

    def __init__(self, text: str, is_person: bool) -> None:
        self.text = text
        self.key = search_key(text)
        self.words = self.key.split()
        self.is_person = is_person
        self.forenames = _forename_positions(text) if is_person else range(0)
        self.runs = list(_runs(self.words))
        self.runs += _spelled_out(text, self.words)
        for piece in terms.words_of(text, self.key)[len(self.words) :]:
            within = (n for n, word in enumerate(self.words) if piece in word and piece != word)
            self.runs += [Run(positions=range(n, n + 1), spelling=piece) for n in within]

    def find(self, reading: Reading, used: set[int]) -> range | None:
        """Return the positions of the words that a reading stands for, unused ones if possible."""
        found = [
            run.positions
            for run in self.runs
            if run.spelling in reading.spellings
            or (run.spelling in reading.plurals_and_singulars and not self.is_person)
        ]
        return min(found, key=lambda positions: not used.isdisjoint(positions), default=None)

    def find_forenames(self, word: str, used: set[int]) -> range | None:
        """Return the positions of the forenames that a word is the initials of."""
        unused = [position for position in self.forenames if position not in used]
        initials = "".join(self.words[position][0] for position in unused)
        if initials.startswith(word):
            return range(unused[0], unused[len(word) - 1] + 1)
        return None

    def find_initial(self, word: str, used: set[int]) -> range | None:
        """Return the position of the next initial, if it may stand for this forename."""
        if "(" in self.text or not word.isalpha():  # a fuller form says what the initials stand for
            return None
        first = next((position for position in self.forenames if position not in used), None)
        if first is None or self.words[first] != word[0]:
            return None
        return range(first, first + 1)


class LooseQuery:
    def __init__(self, query: Query, forms: WordForms) -> None:
        self.query = query
        self.small_words = forms.small_words
        # A small word at the end is none: it is a letter, or the start of the next word.
        self.optional_words = forms.small_words - set(query.words[-1:])
        runs = [*_runs(list(query.words)), *_spelled_out(query.text.lower(), list(query.words))]
        runs += _without_elisions(query, forms)
        self.readings = [
            Reading(
                positions=run.positions,
                spellings={run.spelling, *_with_or_without_article(run.spelling)},
                plurals_and_singulars=forms.plurals_and_singulars(run.spelling),
            )
            for run in runs
            if not is_unspaced(run.spelling)
        ]

    def rank(self, text: str, is_person: bool) -> int | None:
        """Say how well a heading answers, or return None if it does not."""
        heading = _Heading(text, is_person)
        words = self.query.words
        used: set[int] = set()
        unmatched = set(range(len(words)))
        is_joined = False  # then too little of a name is as typed for an initial to do
        for reading in self.readings:
            if unmatched.intersection(reading.positions) and (found := heading.find(reading, used)):
                is_joined |= len(reading.positions) > 1
                used.update(found)
                unmatched.difference_update(reading.positions)
        has_surname = bool(used - set(heading.forenames))
        is_partial = False  # a word is only begun, in the query or in the heading
        for position in sorted(unmatched):
            word = words[position]
            if is_unspaced(word) and word in heading.key:
                used.update(n for n, own in enumerate(heading.words) if own == word)
            elif has_surname and (found := heading.find_forenames(word, used)):
                used.update(found)
            elif word in self.optional_words:
                continue
            elif has_surname and not is_joined and (found := heading.find_initial(word, used)):
                used.update(found)
                is_partial = True
            elif position == len(words) - 1 and _has_word_starting(heading, self.query.prefix):
                is_partial = True
            else:
                return None
        return ranking.WORD_START if is_partial else self._rank_by_words_used(heading, used)

    def _rank_by_words_used(self, heading: _Heading, used: set[int]) -> int:
        used_words = {heading.words[position] for position in used}
        main_words = split_words(terms.DATES.sub("", terms.QUALIFIER.sub("", heading.text)))
        if used_words.intersection(main_words) and used_words | self.small_words >= {*main_words}:
            return ranking.SHORT_FORM
        opening = heading.words[: max(used, default=0) + 1]
        starts = used_words | self.small_words >= {*opening}
        return ranking.STARTS if starts else ranking.WHOLE_WORDS


def choices_by_word(loose: LooseQuery) -> list[set[Terms]]:
    """List for each of a query's words the terms that may stand for it, were they in the index."""
    choices: list[set[Terms]] = [set() for _ in loose.query.words]
    for reading in loose.readings:
        spellings = reading.spellings | reading.plurals_and_singulars
        spellings |= {short for spelling in spellings for short in _contractions(spelling)}
        found: set[Terms] = {(spelling,) for spelling in spellings}
        if len(reading.positions) == 1:
            found.update(pieces for spelling in spellings for pieces in _splits_in_two(spelling))
        for position in reading.positions:
            choices[position] |= found
    for word, own in zip(loose.query.words, choices, strict=True):
        own.update([tuple(character_pairs(word))] if is_unspaced(word) else _finer_splits(word))
    return choices


def splits_in_three(word: str) -> set[Terms]:
    """Return each way to cut a word in three. They are many, so try them only if it is unknown."""
    return {(start, *rest) for start, end in _splits_in_two(word) for rest in _splits_in_two(end)}


def may_be_initials(word: str, known_words: Collection[str]) -> bool:
    """Say whether a word of a query may be the initials of forenames that are written out."""
    if not word.isalpha() or len(word) > _MOST_INITIALS or is_unspaced(word):
        return False
    return len(word) == 1 or word not in known_words or set(word).isdisjoint("aeiouy")


def _has_word_starting(heading: _Heading, prefix: str) -> bool:
    return bool(prefix) and any(word.startswith(prefix) for word in heading.words)


def _runs(words: list[str]) -> Iterator[Run]:
    """Yield each word, and then each run of words that may be written as one."""
    for position, word in enumerate(words):
        yield Run(positions=range(position, position + 1), spelling=word)
    for start in range(len(words)):
        for end in range(start + 2, len(words) + 1):
            run = words[start:end]
            if len(run) > MOST_JOINED and not all(len(each) == 1 or each.isdigit() for each in run):
                break
            yield Run(positions=range(start, end), spelling="".join(run))


def _spelled_out(text: str, words: list[str]) -> list[Run]:
    """List the words that have "ü" or its like, as they are written without it."""
    if text.isascii():
        return []
    spelled = search_key(text.lower().translate(_SPELLING_OUT)).split()
    return [
        Run(positions=range(position, position + 1), spelling=spelling)
        for position, (word, spelling) in enumerate(zip(words, spelled, strict=False))
        if spelling != word
    ]


def _without_elisions(query: Query, forms: WordForms) -> Iterator[Run]:
    """Yield "amour" for "l'amour"."""
    for before, after in _ELISION.findall(query.text):
        joined = search_key(before + after)
        if search_key(before) in forms.small_words and joined in query.words:
            position = query.words.index(joined)
            yield Run(positions=range(position, position + 1), spelling=search_key(after))


def _with_or_without_article(word: str) -> Iterator[str]:
    for article in JOINED_ARTICLES:
        if not word.startswith(article):
            if not word.isascii():
                yield article + word
        elif len(word) - len(article) >= SHORTEST_INFLECTED:
            yield word.removeprefix(article)


def _forename_positions(text: str) -> range:
    name = terms.INVERTED_NAME.fullmatch(text.partition(SUBDIVISION)[0])
    if not name:
        return range(0)
    surname, forenames, _ = name.groups()
    start = len(search_key(surname).split())
    return range(start, start + len(search_key(forenames).split()))


def _contractions(word: str) -> Iterator[str]:
    """Yield "jurgen", as "Jürgen" is indexed, for "juergen"."""
    everywhere = word
    for letter, spelled_out in SPELLED_OUT.items():
        if spelled_out in word:
            plain = search_key(letter)
            everywhere = everywhere.replace(spelled_out, plain)
            yield from (everywhere, word.replace(spelled_out, plain, 1))


def _splits_in_two(word: str) -> list[Terms]:
    cuts = range(1, len(word)) if len(word) <= _LONGEST_SPLIT else ()
    return [(word[:cut], word[cut:]) for cut in cuts]


def _finer_splits(word: str) -> Iterator[Terms]:
    """Yield a number in its groups of digits, or an acronym in its letters."""
    if word.isdigit():
        ends = range(len(word), 0, -_DIGITS_IN_A_GROUP)
        yield tuple(word[max(end - _DIGITS_IN_A_GROUP, 0) : end] for end in reversed(ends))
    elif len(word) <= _LONGEST_ACRONYM:
        yield tuple(word)
