"""Put headings in library filing order, by making forms that sort by code point.

In a form, numbers, Roman numerals and dates are rewritten so that they sort by value.
"""

import re
import unicodedata
from bisect import bisect
from functools import lru_cache
from itertools import zip_longest

from xrefgen.filing.normalise import DROPPED_BYTES, Folding, ascii_table
from xrefgen.reading.record import Subfield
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

_YEAR = re.compile(
    r"(?<![\d.])(?P<digits>\d\d\.\.|\d{1,5})(?!\d)(?P<century>(?:st|nd|rd|th|e|er)\b|\. ?Jh)?"
)
_BEFORE_CHRIST = re.compile(r"B\. ?C|\bBC|av\.? J|v\. ?Chr|[ap]\. ?C\.|до н")
_GND_BEFORE_CHRIST = "v"  # directly before the year
_OPEN_STARTS = ("to ", "early to ", "early works to ")
_EARLIEST = -49_999
_LATEST = 49_999
_YEAR_OFFSET = 50_000  # makes every year positive
_AFTER_EVERY_DATE = "~"

_NUMERAL = "(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_FIRST_NUMERAL = re.compile(rf"{_NUMERAL}(?![\w'’-])(?!\.\w)")
# Elsewhere it must be plain that it is no initial, and no word such as "I" or "CV".
_LATER_NUMERAL = re.compile(
    rf" (?=[IVX])({_NUMERAL})(?:(?<=[IVXL]{{2}})(?![\w'’-])|(?=[,;:)]|$| \())"
)
_NUMERAL_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}

_DECIMAL = re.compile(r"(?<![\w.])(\d*)\.(\d+)(?!\d|\.\d)")
_DIGITS_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")


class _FilingFolding(Folding):
    def fold(self, character: str) -> str:
        if "ァ" <= character <= "ヶ":  # katakana files with hiragana
            return chr(ord(character) + _KATAKANA_TO_HIRAGANA)
        return {"♭": " flat ", "♯": " sharp "}.get(character) or super().fold(character)


_FOLDING = _FilingFolding()


class Filing:
    """The Library of Congress Filing Rules. A subclass can bring another alphabet."""

    version = ""  # of whatever the order depends on outside xrefgen

    def __init__(self) -> None:
        # Subdivisions and qualifiers recur endlessly.
        self._cached_subfield = lru_cache(maxsize=20_000)(self._later_subfield)
        self._cached_subfields = lru_cache(maxsize=20_000)(self._later_subfields)

    def form(self, heading: Heading) -> str:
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

    def title_form(self, title: str) -> str:
        return self.words(_NON_FILING.sub("", title) or title)

    def continued(self, form: str, parts: tuple[Subfield, ...]) -> str:
        """Return the form of a heading that adds these subfields to one with this form."""
        return form + self._cached_subfields(parts)

    def prefixes(self, text: str) -> list[str]:
        form = self.form(Heading(kind="topic", text=text, parts=heading_from_text(text).parts))
        leading, _, rank_and_rest = form.partition(_END_OF_ELEMENT)
        rest = rank_and_rest[1:]
        return [f"{leading}{_END_OF_ELEMENT}{rank}{rest}" for rank in _RANKS] if rest else [leading]

    def _later_subfields(self, parts: tuple[Subfield, ...]) -> str:
        return "".join(map(self._cached_subfield, parts))

    def _later_subfield(self, part: Subfield) -> str:
        code, value = part
        dates = _sortable_period(value) if code == "y" else ""
        if code == "d" and (year := _sortable_first_year(value)):
            dates = year + _END_OF_ELEMENT
        elif code in "bn":
            value = _first_numeral_in_figures(value)
        words = self.words(_NON_FILING.sub("", value) or value)
        return _MARK_BY_CODE.get(code, _OTHER) + dates + words

    def words(self, text: str) -> str:
        """Return the form of some words, with their numbers by value."""
        text = in_figures(text)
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


def notation_form(notation: str, is_decimal: bool = False) -> str:
    """Return the form by which a notation files: 1.2 before 1.10, unless it is decimal.

    Dewey's and the Library of Congress's class numbers are. Only their first number has a value.
    """
    numbers = 1 if is_decimal else 0  # which stands for all
    return _NUMBER.sub(_sortable_number, notation.casefold().encode(), count=numbers).decode()


def in_figures(text: str) -> str:
    """Rewrite "War II" as "War 2", and a decimal fraction as letters, which file one by one."""
    if " I" in text or " V" in text or " X" in text:
        text = _LATER_NUMERAL.sub(lambda match: f" {_numeral_value(match[1])}", text)
    if "." in text:
        text = _DECIMAL.sub(_sortable_decimal, text)
    return text


def _sortable_number(number: re.Match[bytes]) -> bytes:
    """Put a number's digits behind their count, so that 9 files before 10."""
    digits = number[0].lstrip(b"0")
    return bytes([ord("0") + min(len(digits), _MOST_DIGITS)]) + digits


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


def _numeral_value(numeral: str) -> int:
    values = [_NUMERAL_VALUES[letter] for letter in numeral]
    pairs = zip_longest(values, values[1:], fillvalue=0)
    return sum(-value if value < following else value for value, following in pairs)


def _first_numeral_in_figures(text: str) -> str:
    """Rewrite a subfield that is a Roman numeral, or begins with one: "XIV," becomes "14,"."""
    match = _FIRST_NUMERAL.match(text)
    return f"{_numeral_value(match[0])}{text[match.end() :]}" if match and match[0] else text


def _sortable_decimal(match: re.Match[str]) -> str:
    whole, fraction = match.groups()
    return f"{whole or 0}&{fraction.translate(_DIGITS_AS_LETTERS)}"


def _years(dates: str) -> list[int]:
    """List the first and the last year of each date. A century is a hundred years."""
    years = []
    for match in _YEAR.finditer(dates):
        first = last = int(match["digits"].replace(".", "0"))
        if match["century"]:
            first = first * 100 - 100
            last = first + 99
        is_gnd_before_christ = dates[: match.start()].endswith(_GND_BEFORE_CHRIST)
        if is_gnd_before_christ or _BEFORE_CHRIST.search(dates, match.end()):
            years += [-last, -first]
        else:
            years += [first, last]
    return years


def _sortable_year(year: int) -> str:
    return f"{max(_EARLIEST, min(year, _LATEST)) + _YEAR_OFFSET:05}"


@lru_cache(maxsize=10_000)
def _sortable_first_year(dates: str) -> str:
    """Return the form by which a person's or meeting's dates file: "b. 1800" files with 1800."""
    years = _years(dates)
    return _sortable_year(years[0]) if years else ""


def _sortable_period(period: str) -> str:
    """Return the form by which a period files: by its start, and then the shorter first.

    One that has not ended goes before those that have, as nothing goes before something.
    """
    # In "War of 1812, 1812-1815" the dates are what follows the last comma.
    dates = next((part for part in reversed(period.split(", ")) if _YEAR.search(part)), "")
    years = _years(dates)
    if not years:
        return _AFTER_EVERY_DATE
    start = _EARLIEST if period.lower().startswith(_OPEN_STARTS) else years[0]
    end = _EARLIEST if dates.rstrip(" .").endswith("-") else years[-1]
    return _sortable_year(start) + _sortable_year(end)
