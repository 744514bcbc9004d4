"""Rewrite dates, Roman numerals and decimals so that they file by value."""

import re
from functools import lru_cache
from itertools import zip_longest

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


def _numeral_value(numeral: str) -> int:
    values = [_NUMERAL_VALUES[letter] for letter in numeral]
    pairs = zip_longest(values, values[1:], fillvalue=0)
    return sum(-value if value < following else value for value, following in pairs)


def first_numeral_in_figures(text: str) -> str:
    """Rewrite a subfield that is a Roman numeral, or begins with one: "XIV," becomes "14,"."""
    match = _FIRST_NUMERAL.match(text)
    return f"{_numeral_value(match[0])}{text[match.end() :]}" if match and match[0] else text


def in_figures(text: str) -> str:
    """Rewrite "War II" as "War 2", and a decimal fraction as letters, which file one by one."""
    if " I" in text or " V" in text or " X" in text:
        text = _LATER_NUMERAL.sub(lambda match: f" {_numeral_value(match[1])}", text)
    if "." in text:
        text = _DECIMAL.sub(_sortable_decimal, text)
    return text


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
def sortable_first_year(dates: str) -> str:
    """Return the form by which a person's or meeting's dates file: "b. 1800" files with 1800."""
    years = _years(dates)
    return _sortable_year(years[0]) if years else ""


def sortable_period(period: str) -> str:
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
