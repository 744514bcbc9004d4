"""Follows the recipes of docs/architecture.md for a setting and a format, in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, run

SETTING = """
    max_references: int = _setting(
        50,
        "Output",
        ("index", "build"),
        "Show at most N references under a heading.",
        range=(1, 500),
        remembered=True,
    )
"""
FORMAT = """
    "tsv": Format((".tsv",), index_writer="xrefgen.output.index:write_tsv"),
"""
WRITER = """
def write_tsv(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
    for section in store.sections():
        for entry in entry_objects(settings, store, section):
            for reference in entry["references"][: settings.max_references]:
                text = reference["text"].replace("\\n", " ")
                write_text([f"{entry['heading']}\\t{text}\\n"], out)
"""

RECORDS = (
    "150 ## $a Tea\n550 ## $w g $a Drinks\n\n150 ## $a Water\n550 ## $a Drinks\n\n150 ## $a Drinks"
)
ROWS = ["Drinks\tsearch also under: Water", "Drinks\tsearch also under the narrower term: Tea"]


@pytest.fixture(scope="module")
def extended_package(tmp_path_factory):
    root = tmp_path_factory.mktemp("extended")
    for folder in ("xrefgen", "templates", "locales"):
        shutil.copytree(ROOT / folder, root / folder)
    for name, place, addition in [
        ("settings.py", "\n    full_export: ", SETTING),
        ("output/output_formats.py", '\n    "skos": ', FORMAT),
        ("output/index.py", "\ndef write_csv(", WRITER),
    ]:
        path = root / "xrefgen" / name
        before, after = path.read_text("utf-8").split(place)
        path.write_text(before + addition + place + after, "utf-8")
    return root


@pytest.fixture
def python(extended_package):
    """Runs Python with the extended package, and returns all that it prints."""
    Path("drinks").write_text(RECORDS)

    def printed(*arguments):
        return subprocess.run(
            [sys.executable, *arguments],
            env=os.environ | {"PYTHONPATH": str(extended_package)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ).stdout

    return printed


@pytest.fixture
def command(python):
    return lambda line: python("-m", "xrefgen", *line.split())


def test_a_format_is_one_function_and_one_row(command, python):
    assert "csv, tsv, skos" in " ".join(command("index --help").split())
    assert command("index drinks -q --format tsv").splitlines() == ROWS
    command("index drinks -o a.tsv")
    python("-c", "import xrefgen\nwith xrefgen.Index('drinks') as index: index.write('b.tsv')")
    assert Path("a.tsv").read_text().splitlines() == ROWS
    assert Path("b.tsv").read_text().splitlines() == ROWS
    assert "cannot be written as tsv" in command("cards drinks -o c.tsv")
    Path("xrefgen.toml").write_text('[index]\nformat = "tsv"')
    assert command("index drinks -q").splitlines() == ROWS


def test_a_setting_is_one_field(command):
    assert "--max-references N Show at most N" in " ".join(command("index --help").split())
    assert command("index drinks -q --format tsv --max-references 1").splitlines() == ROWS[:1]
    refusal = "--max-references must be a whole number from 1 to 500.\n"
    assert command("index drinks --max-references 0") == refusal
    command("init")
    file = Path("xrefgen.toml")
    file.write_bytes(file.read_bytes().replace(b"# max_references = 50", b"max_references = 1"))
    assert command("index drinks -q --format tsv").splitlines() == ROWS[:1]


def test_a_stored_index_remembers_a_new_setting_and_an_older_one_has_its_default(command):
    run("build", "drinks", "-o", "a.xref")
    assert command("index a.xref -q --format tsv").splitlines() == ROWS
    command("build a.xref --max-references 1 -o a.xref")
    assert command("index a.xref -q --format tsv").splitlines() == ROWS[:1]
    command("build a.xref --forget max-references -o a.xref")
    assert command("index a.xref -q --format tsv").splitlines() == ROWS
