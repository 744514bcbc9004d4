"""Ask which words an index has: whole, by their start, or spelt like another."""

from collections.abc import Iterable

from xrefgen.filing.keys import LAST_KEY
from xrefgen.store.connection import select_column, select_value
from xrefgen.store.encoding import to_json
from xrefgen.store.read.index_reader import Store

_REACH_BY_START = 400  # words on each side, in alphabetical order
_REACH_BY_END = 32  # the same, among the words of one length written backwards
_SHORTEST_NEIGHBOUR = 3  # letters
_MOST_EXTRA_LETTERS = 10
_SHORTEST_PART = 5  # letters of a compound
_MOST_FOR_A_PART = 12  # words


def known_words(store: Store, words: Iterable[str]) -> set[str]:
    """Return those of some words that the index has."""
    query = "SELECT word FROM json_each(?) asked CROSS JOIN search_word ON word = asked.value"
    return set(select_column(store.db, query, (to_json(list(words)),)))


def languages(store: Store) -> frozenset[str]:
    """Return the languages of the index's records, as MARC codes."""
    return frozenset(select_column(store.db, "SELECT language FROM search_language"))


def words_starting(store: Store, prefix: str, limit: int) -> list[str]:
    """List the first words that start with a prefix."""
    query = "SELECT word FROM search_word WHERE word >= ? AND word < ? LIMIT ?"
    return list(select_column(store.db, query, (prefix, prefix + LAST_KEY, limit)))


def words_one_typo_from(store: Store, word: str) -> list[str]:
    """List the words that differ by one letter: wrong, missing, extra or swapped.

    One typo leaves either the first half of a word or its end alone, so only those are compared.
    """
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT word FROM search_word
            WHERE word >= :start AND word < :start || :last
              AND +length(word) BETWEEN :length - 1 AND :length + 1
            UNION ALL
            SELECT word FROM search_word
            WHERE length(word) IN (:length - 1, :length, :length + 1)
              AND reversed >= :reversed_end AND reversed < :reversed_end || :last
        )
    """
    half = len(word) // 2
    parameters = {
        "start": word[:half],
        "reversed_end": word[:half:-1],
        "length": len(word),
        "last": LAST_KEY,
    }
    candidates = (select_value(store.db, query, parameters) or "").split()
    close = process.extract(word, candidates, scorer=OSA.distance, score_cutoff=1, limit=None)
    return sorted({candidate for candidate, _, _ in close} - {word})


def neighbours(store: Store, word: str) -> list[str]:
    """List the words that start most like a word, and those of each length that end like it."""
    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT * FROM (
                SELECT word FROM search_word WHERE word >= :word ORDER BY word LIMIT :reach
            )
            UNION ALL
            SELECT * FROM (
                SELECT word FROM search_word WHERE word < :word ORDER BY word DESC LIMIT :reach
            )
        )
    """
    found = [select_value(store.db, query, {"word": word, "reach": _REACH_BY_START})]
    query = """
        SELECT group_concat(word, ' ') FROM (
            SELECT * FROM (
                SELECT word FROM search_word WHERE length(word) = :length AND reversed >= :reversed
                ORDER BY reversed LIMIT :reach
            )
            UNION ALL
            SELECT * FROM (
                SELECT word FROM search_word WHERE length(word) = :length AND reversed < :reversed
                ORDER BY reversed DESC LIMIT :reach
            )
        )
    """
    for length in range(max(len(word) // 2, _SHORTEST_NEIGHBOUR), len(word) + _MOST_EXTRA_LETTERS):
        parameters = {"length": length, "reversed": word[::-1], "reach": _REACH_BY_END}
        found.append(select_value(store.db, query, parameters))
    return list(dict.fromkeys(" ".join(filter(None, found)).split()))


def words_with_a_part_of(store: Store, word: str) -> set[str]:
    """Return the words that begin or end a compound, and those that start as a later part does."""
    cuts = range(_SHORTEST_PART - 1, len(word))
    words = known_words(store, (part for cut in cuts for part in (word[:cut], word[-cut:])))
    for start in range(2, len(word) - _SHORTEST_PART + 1):
        words.update(words_starting(store, word[start : start + _SHORTEST_PART], _MOST_FOR_A_PART))
    return words
