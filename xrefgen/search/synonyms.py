"""List the forms of a variant that can be synonyms, and find those that would mislead.

What can be told only from the rest of the file is left to `store/synonym_tables.py`.
"""

import re
from enum import Enum
from unicodedata import category, ucd_3_2_0

from xrefgen.search.common_words import SMALL_WORDS, is_everyday_word
from xrefgen.search.personal_names import is_east_asian, parse_name
from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.search.terms import search_key, split_words

LONGEST_INITIALS = 5  # capitals; a longer acronym, such as UNESCO, seldom has a second meaning
LONGEST_SHORT_WORD = 3  # letters
HEADINGS_WITH_A_COMMON_WORD = 5  # or more

# An engine refuses the whole file if its tokenizer finds no word in one term, and its Unicode may
# be older than Python's. So only the letters of Unicode 3.2 count, and those of these later
# scripts: N'Ko, Ol Chiki, Tifinagh, Vai and Adlam.
_WORD_CATEGORIES = frozenset({"Lu", "Ll", "Lo", "Nd"})
_LATER_LETTER = re.compile(
    "[\u07ca-\u07ea\u1c5a-\u1c77\u2d30-\u2d65\ua500-\ua60b\U0001e900-\U0001e943]"
)
_CLOSING_MARK = "\N{IDEOGRAPHIC CLOSING MARK}"  # a letter to Unicode, but not to Lucene


class LeftOut(str, Enum):
    """Why a see reference makes no synonym. Each value is its key in `Report.counts`."""

    HIDDEN = "synonyms: hidden"
    HEADING = "synonyms: heading"
    AMBIGUOUS = "synonyms: ambiguous"
    SURNAME = "synonyms: surname"
    INITIALS = "synonyms: initials"
    COMMON_WORD = "synonyms: common word"
    UNSEARCHABLE = "synonyms: unsearchable"
    COMPLEX = "synonyms: complex"


def typed_forms(text: str, kind: str) -> list[str]:
    """List the forms in which a reader may type a heading or variant, the recorded one first."""
    if kind != "person":
        return [text]
    name = parse_name(text)
    return list(dict.fromkeys([text, *name.undated_forms(), *name.forms_with_first_forename()]))


def undated_forms(text: str, kind: str) -> list[str]:
    """List the forms without dates in which a catalogue may have a person's whole name."""
    if kind != "person":
        return []
    name = parse_name(text)
    return [] if name.is_bare_surname or name.rest else name.undated_forms()


def reason_to_leave_out(variant: str, kind: str, heading: str) -> LeftOut | None:
    """Say what is wrong with a variant as a synonym of its heading, if their texts show it."""
    if not (is_searchable(variant) and is_searchable(heading)):
        return LeftOut.UNSEARCHABLE
    if _is_too_slight(heading):
        return LeftOut.UNSEARCHABLE
    if _is_initials(variant):
        return LeftOut.INITIALS
    if kind == "person":
        name = parse_name(variant)
        if name.is_bare_surname or name.is_surname_of(parse_name(heading)):
            return LeftOut.SURNAME
        if name.has_only_initials or all(map(_is_initials, name.undated_forms())):
            return LeftOut.INITIALS
    return LeftOut.COMMON_WORD if _is_common(variant) else None


def is_searchable(text: str) -> bool:
    """Say whether an engine will find a word in a text, and not too many for one query."""
    return len(text) <= MOST_CHARACTERS and any(map(_makes_a_word, text))


def only_word(form: str) -> str:
    """Return the one word of a search key besides articles and their like, or else ""."""
    words = _main_words(form)
    return words[0] if len(words) == 1 else ""


def _makes_a_word(character: str) -> bool:
    if character == _CLOSING_MARK or category(character) not in _WORD_CATEGORIES:
        return False
    return ucd_3_2_0.category(character) in _WORD_CATEGORIES or bool(_LATER_LETTER.match(character))


def _main_words(form: str) -> list[str]:
    return [word for word in form.split() if word not in SMALL_WORDS]


def _is_too_slight(heading: str) -> bool:
    """Say whether a search for a heading would find almost anything. An engine reads C++ as C."""
    form = search_key(heading)
    return form in SMALL_WORDS or (len(form) == 1 and form.isascii())


def _is_initials(text: str) -> bool:
    words = split_words(text)
    if all(len(word) == 1 and word.upper() != word for word in words):
        return True
    return text.isupper() and len("".join(words)) <= LONGEST_INITIALS


def _is_common(text: str) -> bool:
    words = _main_words(search_key(text))
    if all(word.isdigit() for word in words):
        return True
    if len(words) > 1:
        return False
    word = words[0]
    if is_east_asian(word):  # two characters make a whole word
        return len(word) == 1
    return len(word) <= LONGEST_SHORT_WORD or is_everyday_word(word)
