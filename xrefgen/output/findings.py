"""What `check` found, as text, CSV or JSON lines."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from xrefgen.checks import Finding
from xrefgen.language.wording import wording_for
from xrefgen.output import data
from xrefgen.output.templates import render
from xrefgen.settings import Settings
from xrefgen.tracing.text import visible

FORMATS = ("text", "csv", "jsonl")
COLUMNS = ("code", "severity", "file", "record", "heading", "tag", "message", "position")


def finding_object(finding: Finding) -> dict[str, Any]:
    code, severity, (file, position, id), heading, tag, message = finding
    values = (code, severity, visible(file), id, heading, tag, visible(message), position)
    return dict(zip(COLUMNS, values, strict=True))


def write_findings(findings: Iterator[Finding], format: str, settings: Settings) -> Iterator[str]:
    header = data.csv_lines([COLUMNS]) if format == "csv" else ""
    while objects := [finding_object(finding) for finding in islice(findings, 1000)]:
        if format == "csv":
            yield header + data.csv_lines(each.values() for each in objects)
            header = ""
        elif format == "jsonl":
            yield data.json_lines(objects)
        else:
            yield render(wording_for(settings, False), "text/check.txt", findings=objects)
    yield header
