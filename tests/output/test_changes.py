import csv
import io
from pathlib import Path

import pypdf
import pytest

from tests.support import DELETED, objects, run

OLD = """
001 1\n005 2020\n150 ## $a Aeroplanes\n450 ## $a Planes\n
001 2\n150 ## $a Cookery\n
001 3\n150 ## $a Tea\n450 ## $a Tay\n550 ## $w g $a Beverages\n
001 4\n005 2020\n150 ## $a Beverages\n670 ## $a A source\n
150 ## $a Unnumbered\n450 ## $a Same\n
001 6\n150 ## $a Gliders\n550 ## $a Aeroplanes $0 1\n
"""
WEEK = f"""
001 1\n005 2021\n150 ## $a Airplanes\n450 ## $a Planes\n450 ## $w nne $a Aeroplanes\n
{DELETED}\n001 2\n150 ## $a Cookery\n682 ## $i Replaced by $a Cooking\n
001 3\n150 ## $a Tea\n450 ## $a Chai\n550 ## $w g $a Beverages\n
001 4\n005 2021\n150 ## $a Beverages\n670 ## $a Another source\n
001 5\n150 ## $a Cooking\n
"""


@pytest.fixture(autouse=True)
def sides():
    Path("old.txt").write_text(OLD)
    run("build", "old.txt", "-o", "old.xref")
    run("build", "old.xref", "-", "-o", "new.xref", input=WEEK)


def changes(*arguments):
    return objects(run("changes", *arguments, "--format", "jsonl"))


@pytest.mark.parametrize("old", ["old.txt", "old.xref"])
def test_it_lists_what_a_reader_would_notice_in_filing_order(old):
    found = changes(old, "new.xref")
    assert [
        (e["change"], e["id"], e["heading"], e["was"], e["replaced_by"], e["titles"]) for e in found
    ] == [
        ("renamed", "1", "Airplanes", "Aeroplanes", [], None),
        ("deleted", "2", "Cookery", None, ["Cooking"], None),
        ("new", "5", "Cooking", None, [], None),
        ("references", "3", "Tea", None, [], None),
    ]
    assert [[each["from"] for each in found[3][name]] for name in ("added", "removed")] == [
        ["Chai"],
        ["Tay"],
    ]


def test_records_pair_by_heading_where_their_numbers_differ():
    Path("other.txt").write_text(OLD.replace("001 3", "001 33"))
    assert changes("old.txt", "other.txt") == []
    assert "Nothing has changed" in run("changes", "old.txt", "other.txt").stdout


def test_the_worklist_has_only_headings_in_use_in_either_form():
    Path("bibs").write_text(
        "245 00 $a A\n650 #0 $a Aeroplanes.\n\n245 00 $a B\n650 #0 $a Airplanes\n650 #0 $a Cookery"
    )
    result = run("changes", "old.xref", "new.xref", "--used-in", "bibs", "--format", "csv")
    rows = csv.DictReader(io.StringIO(result.stdout))
    assert [(row["heading"], row["titles"]) for row in rows] == [
        ("Airplanes", "2"),
        ("Cookery", "1"),
    ]


def test_the_bulletin_is_worded_by_lang():
    run("changes", "old.xref", "new.xref", "--lang", "de", "-o", "a.pdf")
    text = "".join(page.extract_text() for page in pypdf.PdfReader("a.pdf").pages)
    assert "Airplanes" in text
    assert "Änderungen" in text
    assert "Renamed" not in text


def test_the_bulletin_is_accessible_and_text_stays_text(page, violations):
    run("build", "new.xref", "-", "-o", "new.xref", input="150 ## $a <img src=x onerror=alert(1)>")
    page.set_content(run("changes", "old.xref", "new.xref", "--format", "html").stdout)
    assert "<img src=x onerror=alert(1)>" in page.inner_text("main")
    assert violations() == []
