"""The check for a date that cannot be, or an end that is before its start."""

import re
from collections.abc import Iterator
from datetime import date

from xrefgen.checks.messages import ERROR
from xrefgen.reading.record import Record, subfield, subfields
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.tracing.models import Authority

CODES = ("impossible-date",)

# The subfields of 046 for a start and its end, with what those are.
_PERIODS = {
    ("f", "g"): "death is before the birth",
    ("q", "r"): "termination is before the establishment",
    ("k", "l"): "end is before the start",
    ("s", "t"): "end is before the start",
}
_CODED_DATE = re.compile(r"(-?\d{4})(?:-?(\d\d)(?:-?(\d\d))?)?")
_SEASONS = range(21, 42)  # which EDTF has in place of a month
_LIFE = re.compile(r"(\d{4})\??-(\d{4})\??[.,]?")


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    tag, heading = authority.heading_field
    life = tag == "100" and _LIFE.fullmatch(subfield(heading, "d").strip())
    if life and life[2] < life[1]:
        yield _fault(tag, f'$d "{life[0]}": the death is before the birth')
    if authority.dialect != "marc21":
        return
    birth_and_death: dict[str, str] = {}  # these may be in two fields, but a period is in one
    for data in (data for tag, data in record.fields if tag == "046"):
        periods: dict[str, str] = {}
        for code, text in subfields(data):
            text = text.strip()
            if code in "fgqrklst" and (parts := _parts_of(text)):
                dates = birth_and_death if code in "fg" else periods
                dates[code] = text
                if not _exists(*parts):
                    yield _fault("046", f'${code} "{text}": there is no such day')
                elif code in "fg" and parts[0] > date.today().year:
                    yield _fault("046", f'${code} "{text}": that is in the future')
        yield from _ends_before_starts(periods)
    yield from _ends_before_starts(birth_and_death)


def _parts_of(text: str) -> list[int]:
    """Return a coded date's year, and its month and day if it has them."""
    if not (match := _CODED_DATE.fullmatch(text)):
        return []
    year, *rest = (int(part or 0) for part in match.groups())
    return [year, *filter(None, rest)]


def _ends_before_starts(dates: dict[str, str]) -> Iterator[Fault]:
    for (start, end), problem in _PERIODS.items():
        if start not in dates or end not in dates:
            continue
        first, last = _parts_of(dates[start]), _parts_of(dates[end])
        if any(each[1:] and each[1] in _SEASONS for each in (first, last)):
            last = last[:1]
        if last < first[: len(last)]:
            yield _fault("046", f"${start} {dates[start]} and ${end} {dates[end]}: the {problem}")


def _exists(year: int, month: int = 1, day: int = 1) -> bool:
    try:
        date(2000 if year % 4 == 0 else 2001, 1 if month in _SEASONS else month, day)  # Julian too
    except ValueError:
        return False
    return True


def _fault(tag: str, problem: str) -> Fault:
    message = f"{tag} has {problem}. Correct the date."
    return Fault(code="impossible-date", severity=ERROR, tag=tag, message=message)
