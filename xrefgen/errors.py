"""The failures a user is told about in a sentence."""

from collections.abc import Iterable


class Error(Exception):
    """The job cannot be done. The message says where, what, and what to do next."""


class RecordWarning(UserWarning):
    """A record was mended or skipped. The message names the file, the record and the cause."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The sentence that follows a complaint about an unknown name."""
    from difflib import get_close_matches

    names = list(known)
    if nearest := get_close_matches(wrong, names, 1):
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(names)}."
