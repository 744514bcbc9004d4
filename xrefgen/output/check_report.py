"""What `check` found, as text, an HTML report, CSV or JSON lines."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from tempfile import TemporaryFile
from typing import Any

from xrefgen.checks import Finding
from xrefgen.language.wording import wording_for
from xrefgen.output import csv_and_json
from xrefgen.output.templates import document, render
from xrefgen.settings import Settings
from xrefgen.tracing.text_cleaning import visible

FORMATS = ("text", "html", "csv", "jsonl")
COLUMNS = ("code", "severity", "file", "record", "heading", "tag", "message", "position")
IN_USE = ("titles", "records", "use")  # with --used-in


def finding_object(finding: Finding, in_use: bool = False) -> dict[str, Any]:
    code, severity, (file, position, id), heading, tag, message, titles, records, use = finding
    values = (code, severity, visible(file), id, heading, tag, visible(message), position)
    return dict(zip(COLUMNS + IN_USE * in_use, (*values, titles, [*records], [*use]), strict=False))


def write_findings(findings: Iterator[Finding], format: str, settings: Settings) -> Iterator[str]:
    in_use = bool(settings.used_in)
    objects = (finding_object(finding, in_use) for finding in findings)
    if format == "html":
        yield from _report(objects, settings)
        return
    header = csv_and_json.csv_lines([COLUMNS + IN_USE * in_use]) if format == "csv" else ""
    while some := list(islice(objects, 1000)):
        if format == "csv":
            yield header + csv_and_json.csv_lines(each.values() for each in some)
            header = ""
        elif format == "jsonl":
            yield csv_and_json.json_lines(some)
        else:
            yield render(wording_for(settings, False), "text/check.txt", findings=some)
    yield header


def _report(objects: Iterator[dict[str, Any]], settings: Settings) -> Iterator[str]:
    """The counts stand above the findings, which may be too many to hold."""
    wording, counts = wording_for(settings, True, "en"), Counter[str]()
    with TemporaryFile("w+", encoding="utf-8", errors="replace") as rows:
        while some := list(islice(objects, 1000)):
            counts.update(each["code"] for each in some)
            rows.write(render(wording, "html/check.html", findings=some))
        rows.seek(0)
        title = settings.title or "Faults in the reference structure"
        yield from document(
            wording, "html/report.html", rows, title=title, codes=counts.most_common()
        )
