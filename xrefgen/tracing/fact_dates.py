"""Turn the coded dates of 046 and of GND into text that reads the same in every language."""

import re

# ISO 8601 or EDTF: a year, perhaps with its month and day, and perhaps doubtful or approximate.
_DATE = re.compile(
    r"(?P<year>-?\d[\dXxu]{2,3})(?:-?(?P<month>[\dXxu]{2})(?:-?(?P<day>[\dXxu]{2}))?)?"
    r"(?P<doubt>[?~%]?)"
)
_CENTURY = re.compile(r"\d\d")  # "19" is the years 1900 to 1999
_GND_DATE = re.compile(r"(?P<day>[\dX]{2})\.(?P<month>[\dX]{2})\.(?P<year>\d{1,4})")
_YEAR = re.compile(r"~?(?:\d{1,4} BC|\d[\dX]{2,3})(?!\d)")


def readable_date(coded: str) -> str:
    """Return "1931-05-02" for "19310502", "~1850" for "1850~", "1850/1851" for "[1850,1851]".

    What is no date at all, such as the placeholder "YYYY-MM-DD", gives "".
    """
    text = coded.replace(" ", "").removesuffix("edtf").rstrip(",-")
    if not any(map(str.isdigit, text)):
        return ""
    if text.startswith("[") and text.endswith("]"):
        return "/".join(map(_one_date, text[1:-1].split(",")))
    return _one_date(text)


def _one_date(text: str) -> str:
    if _CENTURY.fullmatch(text):
        return f"{text}XX"
    if text.startswith(".."):  # on or before
        return f"≤{_one_date(text[2:])}"
    if text.endswith(".."):
        return f"≥{_one_date(text[:-2])}"
    match = _DATE.fullmatch(text)
    if not match:
        return text
    year = re.sub("[xu]", "X", match["year"])
    if year.startswith("-") and year[1:].isdigit():  # ISO 8601 has a year 0, which is 1 BC
        date = f"{1 - int(year)} BC"
    else:
        date = year.lstrip("0")
        for part in (match["month"], match["day"]):
            if not (part and part.isdigit()) or part == "00":
                break
            date += f"-{part}"
    doubt = match["doubt"]
    return f"{'~' if doubt in ('~', '%') else ''}{date}{'?' if doubt in ('?', '%') else ''}"


def readable_gnd_date(text: str) -> str:
    """Return "1749-08-28" for "28.08.1749", and "384 BC" for "v384"."""
    text = text.strip()
    if match := _GND_DATE.fullmatch(text):
        return _one_date(f"{match['year']:0>4}-{match['month']}-{match['day']}")
    return f"{text[1:]} BC" if re.fullmatch(r"v\d+", text) else text


def period(start: str, end: str) -> str:
    """Join two dates, either of which may be missing."""
    if start == end:
        return start
    dash = " – " if "-" in start + end else "-"
    return f"{start}{dash}{end}".strip()


def year_of(date: str) -> str:
    """Return the year of a readable date, with "?" if it is doubtful or one of several."""
    years = [match.group() for part in date.split("/") if (match := _YEAR.search(part))]
    if not years:
        return ""
    is_doubtful = len(set(years)) > 1 or date.endswith("?") or date.startswith(("≤", "≥"))
    return years[0] + ("?" if is_doubtful else "")


def years_of_period(text: str) -> str:
    """Return a period that `period` made, in years alone."""
    start, dash, end = text.partition("–") if "–" in text else text.partition("-")
    if not dash or re.fullmatch(r"\d\d(-\d\d)?\??", end):  # one date, with its month
        return year_of(text)
    return period(year_of(start), year_of(end))
