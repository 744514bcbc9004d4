"""Faults in the reference structure. Each module here that is named in `CHECKS` looks for some.

A module has `CODES`, and either or both of:

    in_record(record, authority, settings)   yields a `Fault` for each that it finds
    in_store(inspection, settings)           the same, each with its record's number
"""

from collections.abc import Generator, Iterable, Iterator
from types import ModuleType
from typing import NamedTuple

from xrefgen.batch_interpreter import Notice
from xrefgen.checks import (
    blind_references,
    catalogue_usage,
    control_subfield,
    heading_conflicts,
    hierarchy_cycles,
    misplaced_fields,
    missing_reciprocals,
    repeated_tracings,
)
from xrefgen.checks.messages import ERROR, WARNING
from xrefgen.filing import keys
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store.build.catalogue_usage import load_catalogue
from xrefgen.store.build.steps import load
from xrefgen.store.models import Scope
from xrefgen.store.read.catalogue_queries import CatalogueQueries
from xrefgen.store.read.check_queries import CheckQueries, Fault, open_check_queries
from xrefgen.tracing.models import DELETED, Authority, plain

CHECKS = (
    control_subfield,
    misplaced_fields,
    repeated_tracings,
    blind_references,
    heading_conflicts,
    missing_reciprocals,
    hierarchy_cycles,
)
_ALONGSIDE = (repeated_tracings, hierarchy_cycles)  # about half of the work in the store
_IN_RECORD = [module.in_record for module in CHECKS if hasattr(module, "in_record")]

CODES: list[str] = sorted({code for module in (*CHECKS, catalogue_usage) for code in module.CODES})


class Finding(NamedTuple):
    code: str
    severity: str
    place: RecordLocation
    heading: str | None
    tag: str | None
    message: str
    # Of a heading in the catalogue: its titles, some of their numbers, and what to use.
    titles: int | None = None
    records: tuple[str, ...] = ()
    use: tuple[str, ...] = ()


def check(
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    titles: Iterable[Batch] | None = None,
) -> Generator[Finding, None, None]:
    """The findings in the order of the input, then the catalogue's. `report` counts them."""
    with open_check_queries(settings.jobs) as store:

        def claim(notice: Notice) -> None:
            store.keep([misplaced_fields.from_notice(notice)])
            store.save_location(notice.n, notice.place)

        if titles is not None:
            load_catalogue(store.db, titles, False, settings, report, judged=True)
        load(store.db, batches, Scope(), settings, report, inspect=_inspect, claim=claim)
        report.progress("Checking", 0, None, "")
        with store.alongside(lambda side: _check_store(_ALONGSIDE, side, settings)):
            _check_store((each for each in CHECKS if each not in _ALONGSIDE), store, settings)
        report.progress("Writing", 0, None, "")
        for place, key, (code, severity, tag, message, _) in store.findings():
            if code not in settings.ignore:
                report.counts["errors" if severity == ERROR else "findings"] += 1
                heading = plain(keys.text_of(key)) if key else None
                yield Finding(code, severity, place, heading, tag or None, message)
        for code, used, use, message in (
            catalogue_usage.in_catalogue(CatalogueQueries(store.db)) if titles else ()
        ):
            if code not in settings.ignore:
                report.counts["findings"] += 1
                counted = (len(used.titles), tuple(used.ids), tuple(use))
                yield Finding(
                    code, WARNING, used.place, plain(used.text), used.tag, message, *counted
                )


def _check_store(modules: Iterable[ModuleType], store: CheckQueries, settings: Settings) -> None:
    for module in modules:
        if hasattr(module, "in_store") and set(module.CODES) - set(settings.ignore):
            store.keep(module.in_store(store, settings))


def _inspect(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.status != DELETED:
        for in_record in _IN_RECORD:
            yield from in_record(record, authority, settings)
