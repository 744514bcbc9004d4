"""Faults in the reference structure. Each module here that is named in `CHECKS` looks for some.

A module has `CODES`, and either or both of:

    in_record(record, authority, settings)   yields a `Fault` for each that it finds
    in_store(db, settings)                   yields (record number, *fault)
"""

from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

from xrefgen.checks import conflicts, control, cycles, kinds, reciprocals, repeats, targets
from xrefgen.checks.fault import ERROR, Fault
from xrefgen.filing import keys
from xrefgen.intake import Notice
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import Record
from xrefgen.report import Place, Report
from xrefgen.settings import Settings
from xrefgen.store.build import load
from xrefgen.store.database import temporary_store
from xrefgen.tracing.model import DELETED, Authority, plain

CHECKS = (control, kinds, repeats, targets, conflicts, reciprocals, cycles)

CODES: list[str] = sorted({code for module in CHECKS for code in module.CODES})

_INSERT = "INSERT INTO finding VALUES (?, ?, ?, ?, ?)"
_FINDINGS = """
SELECT DISTINCT f.n, b.file, b.position + f.n - b.n, coalesce(r.id, h.id), r.key,
       code, severity, tag, message
FROM finding f
JOIN batch b ON b.n = (SELECT max(n) FROM batch WHERE n <= f.n)
LEFT JOIN record r ON r.n = f.n
LEFT JOIN headless h ON h.n = f.n
ORDER BY f.n, tag, code, message
"""


class Finding(NamedTuple):
    code: str
    severity: str
    place: Place
    heading: str | None
    tag: str | None
    message: str


def check(
    batches: Iterable[Batch], settings: Settings, report: Report
) -> Generator[Finding, None, None]:
    """The findings in the order of the input. They are counted in `report` as they are taken."""
    with temporary_store(settings.jobs) as (_, db):

        def claim(notice: Notice) -> None:
            db.execute(_INSERT, (notice.n, *kinds.from_notice(notice)))
            db.execute("INSERT OR IGNORE INTO headless VALUES (?, ?)", (notice.n, notice.place.id))

        db.execute("CREATE TABLE headless (n INTEGER PRIMARY KEY, id)")
        load(db, batches, settings, report, inspect=_inspect, claim=claim)
        report.progress("Checking", 0, None, "")
        for module in CHECKS:
            if hasattr(module, "in_store") and set(module.CODES) - set(settings.ignore):
                db.executemany(_INSERT, module.in_store(db, settings))
        report.progress("Writing", 0, None, "")
        for _, file, position, id, key, code, severity, tag, message in db.execute(_FINDINGS):
            if code not in settings.ignore:
                report.counts["errors" if severity == ERROR else "findings"] += 1
                heading = plain(keys.text_of(key)) if key else None
                place = Place(file, position, id or None)
                yield Finding(code, severity, place, heading, tag or None, message)


def _inspect(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.status != DELETED:
        for module in CHECKS:
            if hasattr(module, "in_record"):
                yield from module.in_record(record, authority, settings)
