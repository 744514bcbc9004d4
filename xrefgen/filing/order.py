"""Put headings in library filing order, by making forms that sort by code point."""

import re
import unicodedata
from bisect import bisect
from functools import lru_cache

from xrefgen.filing import dates_and_numerals
from xrefgen.filing.normalise import DROPPED_BYTES, Folding, ascii_table
from xrefgen.marc.record import Subfield
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END, Heading

# The marks that introduce what follows the leading element, in filing order. All sort before a
# space, and so before any heading whose leading element is longer.
_END_OF_ELEMENT = "\x02"
_PERIOD = "\x03"
_TOPIC = "\x04"
_PLACE = "\x05"
_TITLE = "\x06"
_OTHER = "\x07"
_INVERTED = "\x08"
_QUALIFIED = "\x0e"

_QUALIFIER_CODE = "("  # stands for the code of a qualifier, which has no subfield
_MARK_BY_CODE = {
    "y": _PERIOD,
    "v": _TOPIC,
    "x": _TOPIC,
    "z": _PLACE,
    "t": _TITLE,
    "k": _TITLE,
    _QUALIFIER_CODE: _QUALIFIED,
}

# The order of headings with the same leading element.
_FORENAME = "0"
_SURNAME = "1"
_SUBJECT = "4"
_RANK_BY_KIND = {"person": _FORENAME, "place": "2", "body": "3", "meeting": "3", "title": "5"}
_RANKS = "012345"

NUMBERS = "#"  # the letter under which numbers and signs file

_NON_FILING = re.compile(f"{NON_SORT_BEGIN}[^{NON_SORT_BEGIN}{NON_SORT_END}]*{NON_SORT_END}")
_SUBDIVISION_OR_TITLE = re.compile(f"[{_PERIOD}-{_TITLE}]")
_THOUSANDS_COMMA = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_NUMBER = re.compile(rb"[0-9]+")
_MOST_DIGITS = ord("a") - ord("0") - 1  # that a number's count can tell, and sort before letters
_ASCII_FOLDING = ascii_table(keep="&+#")
# A sign that ends a word is part of it, as in C++ and C#. Any other is ignored.
LOOSE_SIGNS = re.compile(r"(?<![\w+#])[+#]+|[+#]+(?=[\w])")

_KATAKANA_TO_HIRAGANA = ord("ぁ") - ord("ァ")
_KANA_ROW_STARTS = "ぁかさたなはまゃらゎ"
_KANA_ROW_LETTERS = "あかさたなはまやらわ"
_FIRST_JAMO = "\u1100"
_LAST_JAMO = "\u1112"
_SYLLABLES_PER_JAMO = 588


class _FilingFolding(Folding):
    def fold(self, character: str) -> str:
        if "ァ" <= character <= "ヶ":  # katakana files with hiragana
            return chr(ord(character) + _KATAKANA_TO_HIRAGANA)
        return {"♭": " flat ", "♯": " sharp "}.get(character) or super().fold(character)


_FOLDING = _FilingFolding()


def _sortable_number(number: re.Match[bytes]) -> bytes:
    """Put a number's digits behind their count, so that 9 files before 10."""
    digits = number[0].lstrip(b"0")
    return bytes([ord("0") + min(len(digits), _MOST_DIGITS)]) + digits


class Filing:
    """The Library of Congress Filing Rules. A subclass can bring another alphabet."""

    version = ""  # of whatever the order depends on outside xrefgen

    def __init__(self) -> None:
        # Subdivisions and qualifiers recur endlessly.
        self._cached_subfield = lru_cache(maxsize=20_000)(self._later_subfield)
        self._cached_subfields = lru_cache(maxsize=20_000)(self._later_subfields)

    def form(self, heading: Heading) -> str:
        """Return the form by which a heading files."""
        parts = heading.parts
        if not parts:
            return _END_OF_ELEMENT
        _, leading = parts[0]
        if NON_SORT_BEGIN in leading:
            leading = _NON_FILING.sub("", leading) or leading
        rest = inverted = ""
        if "(" in leading and (opening := leading.find("(", 1)) > 0:
            rest = self._cached_subfield((_QUALIFIER_CODE, leading[opening:]))
            leading = leading[:opening]
        if "," in leading:
            leading, _, inverted = _THOUSANDS_COMMA.sub("", leading).strip(", ").partition(",")
            if inverted:
                rest = _INVERTED + self.words(inverted) + rest
        if len(parts) > 1:
            rest += self._cached_subfields(parts[1:])
        is_surname = inverted and heading.kind == "person"
        rank = _SURNAME if is_surname else _RANK_BY_KIND.get(heading.kind, _SUBJECT)
        return f"{self.leading_words(leading)}{_END_OF_ELEMENT}{rank}{rest}"

    def prefixes(self, text: str) -> list[str]:
        """List how the form begins of a heading that starts with a text, for each kind."""
        form = self.form(Heading(kind="topic", text=text, parts=heading_from_text(text).parts))
        leading, _, rank_and_rest = form.partition(_END_OF_ELEMENT)
        rest = rank_and_rest[1:]
        return [f"{leading}{_END_OF_ELEMENT}{rank}{rest}" for rank in _RANKS] if rest else [leading]

    def _later_subfields(self, parts: tuple[Subfield, ...]) -> str:
        return "".join(map(self._cached_subfield, parts))

    def _later_subfield(self, part: Subfield) -> str:
        code, value = part
        dates = dates_and_numerals.sortable_period(value) if code == "y" else ""
        if code == "d" and (year := dates_and_numerals.sortable_first_year(value)):
            dates = year + _END_OF_ELEMENT
        elif code in "bn":
            value = dates_and_numerals.first_numeral_in_figures(value)
        words = self.words(_NON_FILING.sub("", value) or value)
        return _MARK_BY_CODE.get(code, _OTHER) + dates + words

    def words(self, text: str) -> str:
        """Return the form of some words, with their numbers by value."""
        text = dates_and_numerals.in_figures(text)
        if not text.isascii():
            text = text.translate(_FOLDING)
        if text.replace(" ", "").isalpha():  # as most are
            return " ".join(text.lower().split())
        if "," in text:
            text = _THOUSANDS_COMMA.sub("", text)
        if "+" in text or "#" in text:
            text = LOOSE_SIGNS.sub(" ", text)
        words = text.encode().translate(_ASCII_FOLDING, DROPPED_BYTES)
        return " ".join(_NUMBER.sub(_sortable_number, words).decode().split())

    # The form of a leading element, whose first character must tell its letter.
    leading_words = words

    def letter(self, key: str) -> str:
        """Return the letter that an entry files under, from the key's first character alone."""
        return _letter(key[0])


def subdivision_bounds(form: str) -> tuple[str, str]:
    """Return the bounds between which the subdivisions of a heading file."""
    return form + _PERIOD, form + _TITLE


def work_bounds(form: str) -> tuple[str, str]:
    """Return the bounds between which the works of a name file."""
    return form + _TITLE, form + _OTHER


def is_work(form: str) -> bool:
    """Say whether a filing form is that of a name with a title."""
    return _TITLE in form


def main_heading_forms(form: str) -> list[str]:
    """List the forms of the headings that this one is a subdivision or work of, shortest first."""
    return [form[: mark.start()] for mark in _SUBDIVISION_OR_TITLE.finditer(form)]


@lru_cache(maxsize=4096)
def _letter(first: str) -> str:
    if first < "a":
        return NUMBERS
    if _FIRST_JAMO <= first <= _LAST_JAMO:  # Hangul files as jamo, and is shown as a syllable
        return chr(ord("가") + (ord(first) - ord(_FIRST_JAMO)) * _SYLLABLES_PER_JAMO)
    if "ぁ" <= first <= "ゖ":
        return _KANA_ROW_LETTERS[bisect(_KANA_ROW_STARTS, first) - 1]
    if unicodedata.name(first, "CJK").startswith("CJK"):
        return "漢"
    return first.title()
