"""Finding the faults in a reference structure: the work of the `check` command.

Each module that `CHECKS` names looks for some. It has the `CODES` that it reports, and either or
both of these functions, which yield a `Fault` for each that they find:

    in_record(record, authority, settings)   for what one record shows by itself
    in_store(store, settings)                for what shows once all the records are linked;
                                             each fault must carry its record's number

`headings_in_use` stands apart, since it checks the catalogue and not the authority records.
`drafts` runs the checks on new records beside a file, and keeps the findings that involve them.
"""

from collections.abc import Generator, Iterable, Iterator
from importlib import import_module
from itertools import chain, groupby
from typing import NamedTuple

from xrefgen.batch_interpreter import Notice
from xrefgen.checks import headings_in_use, miscoded_records
from xrefgen.checks.messages import ERROR, WARNING, in_thesaurus_words
from xrefgen.filing import keys
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import Record
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store.build.catalogue_loading import load_catalogue
from xrefgen.store.build.pipeline import load_records
from xrefgen.store.index_types import Fault, Scope
from xrefgen.store.read.check_queries import CheckQueries, LocatedFault, open_check_queries
from xrefgen.tracing.models import DELETED, Authority, plain_text

CHECKS = (
    "miscoded_records",
    "invalid_fields",
    "impossible_dates",
    "duplicates",
    "blind_references",
    "missing_reciprocals",
    "hierarchy_cycles",
    "thesaurus_structure",
)
_MODULES = [import_module(f"{__name__}.{name}") for name in CHECKS]
_RECORD_CHECKS = [module.in_record for module in _MODULES if hasattr(module, "in_record")]

DRAFT_CODES = ("dependent-heading", "not-compared", "other-number", "outdated-tracing")
CODES = sorted({*DRAFT_CODES, *chain(*(module.CODES for module in (*_MODULES, headings_in_use)))})


class Finding(NamedTuple):
    code: str
    severity: str
    location: RecordLocation
    heading: str | None
    tag: str | None
    message: str
    listed: tuple["Finding", ...] = ()  # if it stands for many alike, or for other records'
    record_seq: int = 0
    other_key: str = ""  # the heading of another record that it involves
    # The rest are only for a heading in the library's catalogue.
    titles: int | None = None  # how many titles use it
    records: tuple[str, ...] = ()  # the control numbers of some of them
    use: tuple[str, ...] = ()  # the headings to use instead


def check(
    batches: Iterable[Batch],
    settings: Settings,
    report: Report,
    titles: Iterable[Batch] | None = None,
    first_draft: int | None = None,
) -> Generator[Finding, None, None]:
    """Check authority records, and the headings of the bibliographic records in `titles`.

    Yield the findings in the order of the input, then the catalogue's. `report` counts them.
    The records from the number `first_draft` on are held to NACO's rules more strictly.
    """
    with open_check_queries(settings.jobs) as store:
        store.first_draft = first_draft or store.first_draft
        if titles is not None:
            load_catalogue(store.db, titles, settings, report, for_check=True)
        _load_and_check_records(store, batches, settings, report)

        report.progress("Checking", 0, None, "")
        _check_store(store, settings)

        report.progress("Writing", 0, None, "")
        findings = _authority_findings(store, folds=not first_draft)
        if titles:
            findings = chain(findings, _catalogue_findings(store, settings, report))
        yield from wanted_and_counted(findings, settings, report)


def wanted_and_counted(
    findings: Iterable[Finding], settings: Settings, report: Report
) -> Iterator[Finding]:
    for finding in findings:
        if finding.code not in settings.ignore:
            report.counts["errors" if finding.severity == ERROR else "findings"] += 1
            yield finding


def _load_and_check_records(
    store: CheckQueries, batches: Iterable[Batch], settings: Settings, report: Report
) -> None:
    def save_as_fault(notice: Notice) -> None:
        store.save_faults([miscoded_records.fault_from_notice(notice)])
        store.save_location(notice.record_seq, notice.location)

    load_records(
        store.db,
        batches,
        Scope(),
        settings,
        report,
        check_record=_check_record,
        on_fault=save_as_fault,
    )


def _check_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.status != DELETED:
        for record_check in _RECORD_CHECKS:
            yield from record_check(record, authority, settings)


def _check_store(store: CheckQueries, settings: Settings) -> None:
    """Run each module's `in_store` check and save its faults, unless all its codes are ignored."""
    for module in _MODULES:
        is_wanted = any(code not in settings.ignore for code in module.CODES)
        if is_wanted and hasattr(module, "in_store"):
            store.save_faults(module.in_store(store, settings))


def _authority_findings(store: CheckQueries, folds: bool) -> Iterator[Finding]:
    """With `folds`, many faults that are alike are one finding."""
    for many, faults in groupby(store.saved_faults(), lambda saved: saved.fault.many):
        if many and folds:
            listed = tuple(map(_as_finding, faults))
            count = len({finding.record_seq for finding in listed})
            yield listed[0]._replace(heading=None, message=f"{count:,} {many}", listed=listed)
        else:
            yield from map(_as_finding, faults)


def _as_finding(saved: LocatedFault) -> Finding:
    fault = saved.fault
    return Finding(
        code=fault.code,
        severity=fault.severity,
        location=saved.location,
        heading=keys.plain_text_of(saved.key) if saved.key else None,
        tag=fault.tag or None,
        message=in_thesaurus_words(fault.message) if saved.is_concept else fault.message,
        record_seq=fault.record_seq,
        other_key=fault.other_key,
    )


def _catalogue_findings(
    store: CheckQueries, settings: Settings, report: Report
) -> Iterator[Finding]:
    for fault in headings_in_use.in_catalogue(store, settings, report):
        heading = fault.heading
        yield Finding(
            code=fault.code,
            severity=WARNING,
            location=heading.location,
            heading=plain_text(heading.text),
            tag=heading.tag,
            message=fault.message,
            titles=len(heading.titles),
            records=tuple(heading.ids),
            use=tuple(fault.replacements),
        )
