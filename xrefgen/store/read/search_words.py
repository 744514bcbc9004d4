"""Ask which words an index has: whole, by their start, or one typo away from another."""

from xrefgen.filing.keys import LAST_KEY
from xrefgen.store.connection import select_column, select_value
from xrefgen.store.read.index_reader import Store


def is_word(store: Store, word: str) -> bool:
    """Say whether the index has this word."""
    return bool(select_value(store.db, "SELECT 1 FROM search_word WHERE word = ?", (word,)))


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
