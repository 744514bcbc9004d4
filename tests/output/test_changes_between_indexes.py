"""`changes` compares two stored indexes as readers see each: with its own terms and catalogue."""

from pathlib import Path

import pytest

from tests.support import objects, run

RECORDS = """
001 1\n150 ## $a Aeroplanes\n450 ## $a Planes\n
001 2\n150 ## $a Beverages\n450 ## $a Drinks\n
001 3\n150 ## $a Tea\n450 ## $a Chai\n550 ## $w g $a Beverages\n
"""


def build(name, terms="", subjects=(), records=RECORDS):
    options = []
    if terms:
        Path("terms.csv").write_text(f"heading,use,show\n{terms}")
        options += ["--prefer", "terms.csv"]
    if subjects:
        Path("bibs").write_text("245 00 $a T" + "".join(f"\n650 #0 $a {s}" for s in subjects))
        options += ["--used-in", "bibs"]
    assert run("build", "-", "-o", name, *options, input=records).exit_code == 0


def changes(*options):
    result = run("changes", "old.xref", "new.xref", "--format", "jsonl", *options)
    assert "warning" not in result.stderr
    return [(each["change"], each["heading"], each["by_catalogue"]) for each in objects(result)]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("", "Aeroplanes,Aircraft,", [("renamed", "Aircraft", False)]),
        ("1,Aircraft,", "", [("renamed", "Aeroplanes", False)]),
        ("Aeroplanes,Aircraft,", "Aeroplanes,Aircraft,no", [("references", "Aircraft", False)]),
        ("1,Aircraft,", "Tea,Teas,\n1,Aircraft,", [("renamed", "Teas", False)]),
        ("Aeroplanes,Aircraft,", "Aeroplanes,Aircraft,", []),
    ],
)
def test_each_index_has_its_own_terms(before, after, expected):
    build("old.xref", terms=before)
    build("new.xref", terms=after)
    assert changes() == expected
    if after:  # as when the settings file names the table
        assert changes("--prefer", "terms.csv") == expected


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (["Tea"], ["Tea", "Aeroplanes"], [("new", "Aeroplanes", True)]),
        (["Tea", "Aeroplanes"], ["Tea"], [("deleted", "Aeroplanes", True)]),
        (["Tea"], ["Tea", "Beverages"], [("references", "Beverages", True)]),
        ([], ["Tea", "Beverages"], [("deleted", "Aeroplanes", True)]),
        (["Chai"], ["Tea"], []),
    ],
)
def test_each_index_has_its_own_catalogue(before, after, expected):
    build("old.xref", subjects=before)
    build("new.xref", subjects=after)
    assert changes() == expected
    assert changes("--used-in", "bibs") == expected


def test_a_heading_that_neither_index_shows_is_not_listed():
    build("old.xref", subjects=["Tea"])
    build("new.xref", subjects=["Tea"], records=RECORDS.replace("Aeroplanes", "Airplanes"))
    assert changes() == []


def test_a_heading_that_the_catalogue_drops_is_not_called_deleted():
    build("old.xref", subjects=["Tea", "Aeroplanes"])
    build("new.xref", subjects=["Tea"])
    assert "Aeroplanes  [Removed" in run("changes", "old.xref", "new.xref").stdout
    table = run("changes", "old.xref", "new.xref", "--format", "csv").stdout
    assert table.splitlines()[0] == "change,id,heading,was,replaced_by,added,removed,titles"


@pytest.mark.parametrize("new", ["new/i.xref", "new", "new.txt --hide-facts occupation"])
def test_what_the_new_side_hides_is_not_listed(new):
    Path("old.txt").write_text("001 p\n100 1# $a Roe, Jo")
    Path("new.txt").write_text("001 p\n046 ## $f 19700314\n100 1# $a Roe, Jo\n374 ## $a Spies")
    Path("new").mkdir()
    run("build", "old.txt", "--living-details", "-o", "old.xref")
    run("build", "new.txt", "--hide-facts", "occupation", "-o", "new/i.xref")
    bulletin = run("changes", "old.xref", *new.split()).stdout
    assert "Born: 1970\n" in bulletin
    assert "Sp" not in bulletin
