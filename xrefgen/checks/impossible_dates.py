"""The check for a date that cannot be, or an end that is before its start."""

import re
from collections.abc import Iterator
from datetime import date

from xrefgen.checks.messages import ERROR
from xrefgen.reading.record import Record, subfield, subfields
from xrefgen.settings import Settings
from xrefgen.store.build.row_types import Fault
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
_LIFE = re.compile(r"(\d{4})-(\d{4})[.,]?")


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    tag, heading = authority.heading_field
    life = tag == "100" and _LIFE.fullmatch(subfield(heading, "d").strip())
    if life and life[2] < life[1]:
        yield _fault(tag, f'$d "{life[0]}": the death is before the birth')
    dates = {}
    texts = {}
    for tag, data in record.fields if authority.dialect == "marc21" else ():
        for code, text in subfields(data) if tag == "046" else ():
            if code in "fgqrklst" and (match := _CODED_DATE.fullmatch(text.strip())):
                year = int(match[1])
                texts[code] = text.strip()
                dates[code] = [
                    year,
                    *(int(part) for part in match.groups()[1:] if part and int(part)),
                ]
                if not _exists(*dates[code]):
                    yield _fault(tag, f'${code} "{text.strip()}": there is no such day')
                elif code in "fg" and year > date.today().year:
                    yield _fault(tag, f'${code} "{text.strip()}": that is in the future')
    for (start, end), problem in _PERIODS.items():
        if start in dates and end in dates and dates[end] < dates[start][: len(dates[end])]:
            yield _fault("046", f"${start} {texts[start]} and ${end} {texts[end]}: the {problem}")


def _exists(year: int, month: int = 1, day: int = 1) -> bool:
    try:
        date(2000 if year % 4 == 0 else 2001, 1 if month in _SEASONS else month, day)  # Julian too
    except ValueError:
        return False
    return True


def _fault(tag: str, problem: str) -> Fault:
    message = f"{tag} has {problem}. Correct the date."
    return Fault(code="impossible-date", severity=ERROR, tag=tag, message=message)
