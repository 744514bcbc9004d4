"""Decide which heading a subdivided heading or a work belongs to."""

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.normalise import naco_words
from xrefgen.tracing.codes import NAMES_VOCABULARY

# Any vocabulary may subdivide a name, and a record that names no vocabulary may be of any.
_SHARED_VOCABULARIES = ("", NAMES_VOCABULARY)


def choose_main_headings(key: Key, candidates: list[Key]) -> list[Key]:
    """Pick, among headings that file as the start of this one does, those that it belongs to.

    They match its start by NACO, and are in its own vocabulary if any is. Of several namesakes none
    is picked, since the text cannot say which is meant.
    """
    text = keys.text_of(key)
    matching = [
        main
        for main in candidates
        if _starts_with(text, keys.text_of(main)) and not keys.is_namesake(main)
    ]
    vocabulary = keys.vocabulary_of(key)
    if own := [main for main in matching if keys.vocabulary_of(main) == vocabulary]:
        return own
    if vocabulary == "":
        return matching
    return [main for main in matching if keys.vocabulary_of(main) in _SHARED_VOCABULARIES]


def _starts_with(text: str, start: str) -> bool:
    return text.startswith(start) or naco_words(text).startswith(naco_words(start) + " ")
