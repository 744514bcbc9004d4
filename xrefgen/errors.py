"""The exception and the warning that are meant for the user, and help in wording them."""

from collections.abc import Iterable


class Error(Exception):
    """The job cannot be done. The message says where, what, and what to do next."""


class RecordWarning(UserWarning):
    """A record was repaired or skipped. The message names the file, the record and the cause."""


def suggest_known_name(wrong: str, known: Iterable[str]) -> str:
    """Return advice on an unknown name: the nearest known name, or else a list of them all."""
    from difflib import get_close_matches

    names = list(known)
    if nearest := get_close_matches(wrong, names, 1):
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(names)}."
