"""Format the findings of `check` as text, an HTML report, CSV or JSON Lines."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from tempfile import TemporaryFile
from typing import Any

from xrefgen.checks import Finding
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.templates import render, render_document
from xrefgen.settings import Settings
from xrefgen.tracing.text_cleaning import safe_for_terminal

_COLUMNS = ("code", "severity", "file", "record", "heading", "tag", "message", "position")
_USAGE_COLUMNS = ("titles", "records", "use")  # added by --used-in

_BATCH_SIZE = 1000  # findings that are formatted at a time

_Batch = list[dict[str, Any]]  # of findings as JSON objects


def finding_object(finding: Finding, with_usage: bool = False) -> dict[str, Any]:
    """Return a finding as a JSON object, with or without its heading's use in the catalogue."""
    values: dict[str, Any] = {
        "code": finding.code,
        "severity": finding.severity,
        "file": safe_for_terminal(finding.location.file),
        "record": finding.location.id,
        "heading": finding.heading,
        "tag": finding.tag,
        "message": safe_for_terminal(finding.message),
        "position": finding.location.position,
    }
    if finding.listed:
        values["listed"] = [finding_object(each, with_usage) for each in finding.listed]
    if with_usage:
        values.update(titles=finding.titles, records=list(finding.records), use=list(finding.use))
    return values


def format_findings(findings: Iterator[Finding], format: str, settings: Settings) -> Iterator[str]:
    with_usage = bool(settings.used_in)
    batches = _batches(findings, with_usage, with_unit=format in ("html", "text"))
    if format == "html":
        yield from _html_report(batches, settings)
    elif format == "csv":
        yield from _csv_report(batches, _COLUMNS + _USAGE_COLUMNS if with_usage else _COLUMNS)
    elif format in csv_and_json.JSON_FORMATS:
        yield from map(csv_and_json.json_lines, batches)
    else:
        for batch in batches:
            yield render(wording_for(settings, typeset=False), "text/check.txt", findings=batch)


def _batches(findings: Iterator[Finding], with_usage: bool, with_unit: bool) -> Iterator[_Batch]:
    objects = (
        finding_object(each, with_usage) | ({"unit": each.location.unit} if with_unit else {})
        for each in findings
    )
    while batch := list(islice(objects, _BATCH_SIZE)):
        yield batch


def _csv_report(batches: Iterator[_Batch], columns: tuple[str, ...]) -> Iterator[str]:
    """Yield the header and the rows. The header waits until the input has proved readable."""
    rows = (
        csv_and_json.csv_lines([row[name] for name in columns] for row in _with_listed(batch))
        for batch in batches
    )
    yield csv_and_json.csv_lines([columns]) + next(rows, "")
    yield from rows


def _with_listed(batch: _Batch) -> Iterator[dict[str, Any]]:
    """Give each listed finding a row, in place of one that only sums them up."""
    for finding in batch:
        if finding["heading"] or "listed" not in finding:
            yield finding
        yield from finding.get("listed", ())


def _html_report(batches: Iterator[_Batch], settings: Settings) -> Iterator[str]:
    """Yield the HTML report.

    Its counts stand above the findings, which may be too many for memory and so wait in a file.
    """
    wording = wording_for(settings, typeset=True, locale="en")
    count_by_code = Counter[str]()
    with TemporaryFile("w+", encoding="utf-8", errors="replace") as rows:
        for batch in batches:
            count_by_code.update(finding["code"] for finding in batch)
            rows.write(render(wording, "html/check.html", findings=batch))
        rows.seek(0)
        title = settings.title or "Faults in the reference structure"
        yield from render_document(
            wording, "html/report.html", rows, title=title, codes=count_by_code.most_common()
        )
