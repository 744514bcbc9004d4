"""List the forms of a variant that can be synonyms, and find those that would mislead.

What can be told only from the rest of the file is left to `store/synonym_tables.py`.
"""

import re
from enum import Enum
from typing import NamedTuple
from unicodedata import category, combining, ucd_3_2_0

from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.search.terms import is_unspaced, search_key, split_words
from xrefgen.search.word_forms import SMALL_WORDS, is_everyday_word, word_set

_LONGEST_INITIALS = 5  # capitals; a longer acronym, such as UNESCO, seldom has a second meaning
_LONGEST_SHORT_WORD = 3  # letters
HEADINGS_WITH_A_COMMON_WORD = 5  # or more

# An engine refuses the whole file if its tokenizer finds no word in one term, and its Unicode may
# be older than Python's. So only the letters of Unicode 3.2 count, and those of these later
# scripts: N'Ko, Ol Chiki, Tifinagh, Vai and Adlam.
_WORD_CATEGORIES = frozenset({"Lu", "Ll", "Lo", "Nd"})
_LATER_LETTER = re.compile(
    "[\u07ca-\u07ea\u1c5a-\u1c77\u2d30-\u2d65\ua500-\ua60b\U0001e900-\U0001e943]"
)
_CLOSING_MARK = "\N{IDEOGRAPHIC CLOSING MARK}"  # a letter to Unicode, but not to Lucene

# Titles that a reader leaves out. "Mrs." and "Jr." are not here: without them it is someone else.
_TITLES = frozenset({"sir", "dame", "dr", "prof", "rev"})
# Words that do not make a surname into a whole name.
_FORMS_OF_ADDRESS = _TITLES | word_set(
    "mr mrs miss ms madame mme mlle lord lady captain jr sr saint"
)
_PARTICLES = word_set("van von de der den del della di da du la le al el ibn ben")

_MONTHS = "January|February|March|April|May|June|July|August|September|October|November|December"
_BEFORE_A_YEAR = r"(?:b\.|d\.|ca\.|fl\.|active|approximately|born|died|[ -])*"
_IN_A_DATE = rf"[0-9?/ -]|B\.C\.|A\.D\.|(?:st|nd|rd|th|or|century|approximately|{_MONTHS})\b"
_DATES = re.compile(rf"[,،] {_BEFORE_A_YEAR}[0-9](?:{_IN_A_DATE})*| <[^<>]*>")
_QUALIFIER = re.compile(r" \(([^()]*)\)")
# A name ends at a subdivision, or at a full stop that is not an initial's.
_END_OF_NAME = re.compile(r"\x1f|(?<=[^\W\d]{3})\. ")
_COMMA = re.compile("[,،] ")
_WORD_AFTER_STOP = re.compile(r"\. \w\w")
_INITIAL = re.compile(r"\b\w{1,2}\.|\b\w\b")
_HANGUL = re.compile("[\u1100-\u11ff\uac00-\ud7a3]")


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


class _PersonalName(NamedTuple):
    """A personal name without its dates. One in direct order is all `surname`."""

    surname: str
    forenames: str
    fuller_forenames: str  # from the qualifier, as in "Eliot, T. S. (Thomas Stearns)"
    rest: str  # words such as "Jr.", the title of a work, and subdivisions

    @property
    def is_bare_surname(self) -> bool:
        """Say whether it is one name alone, which many people may have."""
        surnames = _name_words(self.surname if self.forenames else self.surname.lower())
        words = [*surnames, *_name_words(f"{self.forenames} {self.fuller_forenames} {self.rest}")]
        if len(words) != 1:
            return not words
        # A whole Chinese, Japanese or Korean name is written as one word.
        return len(words[0]) == 1 or not _is_east_asian(words[0])

    def is_surname_of(self, other: "_PersonalName") -> bool:
        """Say whether it is only the other's surname, which may be of several words."""
        if self.forenames or self.rest or not other.forenames:
            return False
        return split_words(self.surname) == split_words(other.surname)

    @property
    def has_only_initials(self) -> bool:
        spelt_out = self.fuller_forenames or self.rest
        return bool(self.forenames) and _are_initials(self.forenames) and not spelt_out

    def undated_forms(self) -> list[str]:
        """List the name inverted and in natural order, unless it then has only initials."""
        if not self.forenames:
            return [f"{self.surname} {self.rest}".strip()]
        return [
            form
            for forenames in (self.forenames, self.fuller_forenames)
            if forenames and (self.rest or not _are_initials(forenames))
            for form in self._in_both_orders(forenames)
        ]

    def forms_with_first_forename(self) -> list[str]:
        """List the name without its middle names, in both orders."""
        forenames = self.fuller_forenames or self.forenames
        first, _, others = forenames.partition(" ")
        may_have_title = self.rest or _WORD_AFTER_STOP.search(forenames)
        if not others or may_have_title or _are_initials(first):
            return []
        return self._in_both_orders(first)

    def _in_both_orders(self, forenames: str) -> list[str]:
        return [
            f"{self.surname}, {forenames} {self.rest}".strip(),
            f"{forenames} {self.surname} {self.rest}".strip(),
        ]


def typed_forms(text: str, kind: str) -> list[str]:
    """List the forms in which a reader may type a heading or variant, the recorded one first."""
    if kind != "person":
        return [text]
    name = _parse_name(text)
    return list(dict.fromkeys([text, *name.undated_forms(), *name.forms_with_first_forename()]))


def undated_forms(text: str, kind: str) -> list[str]:
    """List the forms without dates in which a catalogue may have a person's whole name."""
    if kind != "person":
        return []
    name = _parse_name(text)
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
        name = _parse_name(variant)
        if name.is_bare_surname or name.is_surname_of(_parse_name(heading)):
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
    return text.isupper() and len("".join(words)) <= _LONGEST_INITIALS


def _is_common(text: str) -> bool:
    words = _main_words(search_key(text))
    if all(word.isdigit() for word in words):
        return True
    if len(words) > 1:
        return False
    word = words[0]
    if _is_east_asian(word):  # two characters make a whole word
        return len(word) == 1
    return len(word) <= _LONGEST_SHORT_WORD or is_everyday_word(word)


def _parse_name(text: str) -> _PersonalName:
    """Take apart the text of a person's heading, which may go on to a title or subdivisions."""
    name, *after = _END_OF_NAME.split(text, maxsplit=1)
    name, *after_dates = _DATES.split(name, maxsplit=1)
    qualifier = _QUALIFIER.search(name)
    name, *after_qualifier = _QUALIFIER.split(name, maxsplit=1)[::2]
    surname, *others = _COMMA.split(name)
    forenames = others[0] if others else ""
    additions = [each for each in others[1:] if each.lower().rstrip(".") not in _TITLES]
    is_fuller_form = qualifier and "." in forenames and qualifier[1][:1] == forenames[:1]
    rest = (each.strip(" ,.") for each in (*additions, *after_qualifier, *after_dates, *after))
    return _PersonalName(
        surname=surname,
        forenames=forenames,
        fuller_forenames=qualifier[1] if qualifier and is_fuller_form else "",
        rest=" ".join(filter(None, rest)),
    )


def _is_east_asian(text: str) -> bool:
    """Say whether a text starts in Hangul, or in a script that puts no space between words."""
    return is_unspaced(text) or bool(_HANGUL.match(text))


def _are_initials(forenames: str) -> bool:
    if _is_east_asian(forenames):
        return False
    letters = "".join(character for character in forenames if not combining(character))
    return not _name_words(_INITIAL.sub("", letters))


def _name_words(text: str) -> list[str]:
    """List the folded words but for particles and forms of address. "Ben" is no particle."""
    without_particles = " ".join(word for word in text.split() if word not in _PARTICLES)
    return [word for word in split_words(without_particles) if word not in _FORMS_OF_ADDRESS]
