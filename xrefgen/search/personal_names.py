"""Take a personal name apart, and give the forms in which a reader types it."""

import re
from typing import NamedTuple
from unicodedata import combining

from xrefgen.search.common_words import word_set
from xrefgen.search.terms import is_unspaced, split_words

# Titles that a reader leaves out. "Mrs." and "Jr." are not here: without them it is someone else.
TITLES = frozenset({"sir", "dame", "dr", "prof", "rev"})
# Words that do not make a surname into a whole name.
FORMS_OF_ADDRESS = TITLES | word_set("mr mrs miss ms madame mme mlle lord lady captain jr sr saint")
PARTICLES = word_set("van von de der den del della di da du la le al el ibn ben")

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


class PersonalName(NamedTuple):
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
        return len(words[0]) == 1 or not is_east_asian(words[0])

    def is_surname_of(self, other: "PersonalName") -> bool:
        """Say whether it is only the other's surname, which may be of several words."""
        if self.forenames or self.rest or not other.forenames:
            return False
        return split_words(self.surname) == split_words(other.surname)

    @property
    def has_only_initials(self) -> bool:
        """Say whether it is a surname with initials, and no more."""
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


def parse_name(text: str) -> PersonalName:
    """Take apart the text of a person's heading, which may go on to a title or subdivisions."""
    name, *after = _END_OF_NAME.split(text, maxsplit=1)
    name, *after_dates = _DATES.split(name, maxsplit=1)
    qualifier = _QUALIFIER.search(name)
    name, *after_qualifier = _QUALIFIER.split(name, maxsplit=1)[::2]
    surname, *others = _COMMA.split(name)
    forenames = others[0] if others else ""
    additions = [each for each in others[1:] if each.lower().rstrip(".") not in TITLES]
    is_fuller_form = qualifier and "." in forenames and qualifier[1][:1] == forenames[:1]
    rest = (each.strip(" ,.") for each in (*additions, *after_qualifier, *after_dates, *after))
    return PersonalName(
        surname=surname,
        forenames=forenames,
        fuller_forenames=qualifier[1] if qualifier and is_fuller_form else "",
        rest=" ".join(filter(None, rest)),
    )


def is_east_asian(text: str) -> bool:
    """Say whether a text starts in Hangul, or in a script that puts no space between words."""
    return is_unspaced(text) or bool(_HANGUL.match(text))


def _are_initials(forenames: str) -> bool:
    if is_east_asian(forenames):
        return False
    letters = "".join(character for character in forenames if not combining(character))
    return not _name_words(_INITIAL.sub("", letters))


def _name_words(text: str) -> list[str]:
    """List the folded words but for particles and forms of address. "Ben" is no particle."""
    without_particles = " ".join(word for word in text.split() if word not in PARTICLES)
    return [word for word in split_words(without_particles) if word not in FORMS_OF_ADDRESS]
