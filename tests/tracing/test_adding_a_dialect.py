"""The manual's recipe for a new dialect, followed in a copy of the package."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

MODULE = '''"""Read a local file, which has its variants in 690."""

from xrefgen.reading.record import Field, Record
from xrefgen.tracing.dialects.marc21 import Dialect


class Local(Dialect):
    name = "local"
    message_terms = (("450", "690"),)

    def recognises(self, record: Record, first_by_tag: dict[str, str]) -> bool:
        return first_by_tag.get("003") == "LOCAL"

    def restate(self, fields: list[Field]) -> list[Field]:
        return [("450" if tag == "690" else tag, data) for tag, data in fields]


DIALECT = Local()
'''
RECORDS = "003 LOCAL\n150 ## $a Tea\n690 ## $w x $a Chai\n\n150 ## $a Coffee\n690 ## $a Java"


def output(*arguments):
    command = [sys.executable, "-m", "xrefgen", *arguments]
    return subprocess.run(command, input=RECORDS, capture_output=True, encoding="utf-8").stdout


def test_a_new_dialect_is_one_file_and_one_line():
    for folder in ("xrefgen", "templates", "locales"):
        shutil.copytree(ROOT / folder, folder)
    Path("xrefgen/tracing/dialects/local.py").write_text(MODULE)
    table = Path("xrefgen/tracing/dialects/__init__.py")
    table.write_text(table.read_text().replace('"marc21"', '"local", "marc21"'))

    recognised = output("index", "-")
    assert "Chai\n    search under: Tea" in recognised
    assert "Java" not in recognised
    assert "Java\n    search under: Coffee" in output("index", "-", "--profile", "local")
    assert '690 has $w "x"' in output("check", "-")
