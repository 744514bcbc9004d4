"""Dates, numerals and decimals, rewritten so that they file by value."""

import re

_YEARS = re.compile(r"(?<![\d.])(\d\d\.\.|\d{1,5})(?!\d)(?:(st|nd|rd|th|e|er)\b|(\. ?Jh))?")
_BEFORE_CHRIST = re.compile(r"B\. ?C|\bBC|av\.? J|v\. ?Chr|[ap]\. ?C\.|до н")
_NUMERAL = "(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_FIRST_NUMERAL = re.compile(rf"{_NUMERAL}(?![\w'’-])(?!\.\w)")
# Elsewhere it must be plain that it is no initial, and no word such as "I" or "CV".
_LATER_NUMERAL = re.compile(
    rf" (?=[IVX])({_NUMERAL})(?:(?<=[IVXL]{{2}})(?![\w'’-])|(?=[,;:)]|$| \())"
)
_DECIMAL = re.compile(r"(?<![\w.])(\d*)\.(\d+)(?!\d|\.\d)")
_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")
_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}
_EARLIEST, _LATEST = -49_999, 49_999


def _value(numeral: str) -> int:
    values = [_VALUES[letter] for letter in numeral]
    return sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True))


def numbered(text: str) -> str:
    """A subfield that is a number, or begins with one: "XIV,"."""
    found = _FIRST_NUMERAL.match(text)
    return f"{_value(found[0])}{text[found.end() :]}" if found and found[0] else text


def in_figures(text: str) -> str:
    """With "War II" as "War 2", and a fraction as letters, which file digit by digit."""
    if " I" in text or " V" in text or " X" in text:
        text = _LATER_NUMERAL.sub(lambda found: f" {_value(found[1])}", text)
    if "." in text:
        text = _DECIMAL.sub(
            lambda found: f"{found[1] or 0}&{found[2].translate(_AS_LETTERS)}", text
        )
    return text


def _years(dates: str) -> list[int]:
    """The first and the last year of each date. A century is a hundred years."""
    years = []
    for found in _YEARS.finditer(dates):
        value = int(found[1].replace(".", "0"))
        first, last = (
            (value * 100 - 100, value * 100 - 1) if found[2] or found[3] else (value, value)
        )
        is_before = _BEFORE_CHRIST.search(dates, found.end()) or dates[: found.start()].endswith(
            "v"
        )
        years += [-last, -first] if is_before else [first, last]
    return years


def _sortable(year: int) -> str:
    return f"{max(_EARLIEST, min(year, _LATEST)) + 50_000:05}"


def first_year(dates: str) -> str:
    """Of a person or a meeting: "b. 1800" files with 1800."""
    if dates[:4].isdigit() and dates[4:5] == "-" and len(dates) < 12:  # as nearly all are
        return f"5{dates[:4]}"
    return "".join(map(_sortable, _years(dates)[:1]))


def span(period: str) -> str:
    """A period files by when it begins; of two that begin together, the shorter first.

    One that has not ended goes before both, as nothing goes before something.
    """
    # In "War of 1812, 1812-1815" the dates are what follows the last comma.
    dates = next((part for part in reversed(period.split(", ")) if _YEARS.search(part)), "")
    years = _years(dates)
    if not years:
        return "~"
    start = (
        _EARLIEST
        if period.lower().startswith(("to ", "early to ", "early works to "))
        else years[0]
    )
    return _sortable(start) + _sortable(
        _EARLIEST if dates.rstrip(" .").endswith("-") else years[-1]
    )
