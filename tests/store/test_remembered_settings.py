"""What a stored index hides stays hidden, however it is read or replaced."""

import gzip
import zipfile
from pathlib import Path

import pytest

from tests.support import run

RECORDS = """001 1
100 1# $a Marlow, Edda, $d 1835-1910
370 ## $a Old Quay
374 ## $a Beekeepers
400 1# $a Quill, Edda

001 2
150 ## $a Old term

001 3
150 ## $a Unused
"""
TITLE = "245 00 $a A title\n100 1# $a Marlow, Edda, $d 1835-1910\n650 #4 $a Old term"
HIDDEN = ("Old Quay", "Old term", "Unused")


@pytest.fixture(autouse=True)
def index(in_an_empty_folder):
    Path("records").write_text(RECORDS)
    Path("titles").write_text(TITLE)
    Path("terms.csv").write_text("heading,use,show\nOld term,Our term,no")
    hiding = ["--hide-facts", "places", "--prefer", "terms.csv", "--used-in", "titles"]
    assert run("build", "records", *hiding, "-o", "a.xref").exit_code == 0


def pages(*arguments):
    assert run("site", *arguments, "-o", "site").exit_code == 0
    text = "".join(path.read_text("utf-8") for path in Path("site/headings").rglob("*.html"))
    assert "Marlow" in text
    return text


def uncovered(*arguments):
    text = pages(*arguments)
    return [each for each in HIDDEN if f">{each}<" in text]


def test_hiding_more_uncovers_nothing():
    assert uncovered("a.xref", "--hide-facts", "occupation") == []
    run("build", "a.xref", "--hide-facts", "occupation", "-o", "a.xref")
    assert uncovered("a.xref") == []
    assert "Beekeeper" not in pages("a.xref")


def test_forget_uncovers_and_can_replace_the_list():
    run("build", "a.xref", "--forget", "hide_facts", "--hide-facts", "occupation", "-o", "a.xref")
    assert uncovered("a.xref") == ["Old Quay"]
    assert "Beekeeper" not in pages("a.xref")


def test_an_empty_value_uncovers():
    Path("xrefgen.toml").write_text('hide_facts = []\nprefer = ""\nused_in = []')
    assert uncovered("a.xref") == list(HIDDEN)


@pytest.mark.parametrize("source", ["folder", "a.gz", "a.zip"])
def test_an_index_in_a_folder_or_an_archive_keeps_its_settings(source):
    data = Path("a.xref").read_bytes()
    Path("folder").mkdir()
    Path("folder/a.xref").write_bytes(data)
    Path("a.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.xref", data)
    assert uncovered(source) == []


def test_an_index_in_a_pipe_is_refused_rather_than_read_without_its_settings():
    result = run("index", "-", input=Path("a.xref").read_bytes())
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Name the file itself" in result.stderr


def test_a_rebuild_keeps_the_settings_of_the_index_that_it_replaces():
    assert run("build", "records", "-o", "a.xref").exit_code == 0
    assert uncovered("a.xref") == []
    run("build", "records", "--forget", "used_in", "-o", "a.xref")
    assert uncovered("a.xref") == ["Unused"]
