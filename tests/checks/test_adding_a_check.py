"""The manual's recipe for a new check, followed in a copy of the package."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

MODULE = '''"""The check for records that cite no source."""

from collections.abc import Iterator

from xrefgen.checks.messages import WARNING
from xrefgen.reading.record import Record
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.tracing.models import Authority

CODES = ("no-source",)


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if not record.first("670"):
        yield Fault(code="no-source", severity=WARNING, tag="670", message="Add a 670.")
'''
RECORDS = "001 a\n150 ## $a Tea\n670 ## $a A book\n\n001 b\n150 ## $a Coffee"


def findings(*options):
    command = [sys.executable, "-m", "xrefgen", "check", "-", "--format", "jsonl", *options]
    result = subprocess.run(command, input=RECORDS.encode(), stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_new_check_is_one_file_and_one_line():
    for folder in ("xrefgen", "templates", "locales"):
        shutil.copytree(ROOT / folder, folder)
    Path("xrefgen/checks/sources.py").write_text(MODULE)
    table = Path("xrefgen/checks/__init__.py")
    table.write_text(table.read_text().replace("\nCHECKS = (", '\nCHECKS = (\n    "sources",'))

    assert [(each["code"], each["record"], each["message"]) for each in findings()] == [
        ("no-source", "b", "Add a 670.")
    ]
    assert findings("--ignore", "no-source") == []
