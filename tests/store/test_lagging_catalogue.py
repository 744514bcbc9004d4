"""A catalogue lags behind its authorities, and its own records have versions."""

import re
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import DELETED, fixed, objects, run, without_checksums
from xrefgen.filing import keys
from xrefgen.report import SilentReport
from xrefgen.settings import Settings
from xrefgen.store.index_types import COMPLETE
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import open_index
from xrefgen.store.read.index_reader import EVERYTHING

BASE = "001 1\n150 ## $a Cookery\n450 ## $a Cuisine\n\n001 2\n150 ## $a Tea\n450 ## $a Chai"
RENAMED = "001 1\n150 ## $a Cooking\n450 ## $w nne $a Cookery"
DELETED_TITLE = "LDR 00000dam#a2200000#a#4500"


def title(number, subject, more=""):
    return f"001 {number}\n{more}\n245 00 $a T\n650 #0 $a {subject}\n\n".replace("\n\n245", "\n245")


def update(week, catalogue):
    """Build an index with a catalogue, and return the result of updating it."""
    Path("bibs").write_text(catalogue)
    run("build", "-", "--used-in", "bibs", "-o", "a.xref", input=BASE)
    return run("build", "a.xref", "-", "-o", "a.xref", input=week)


def title_counts():
    inputs = Inputs([Path("a.xref")], Settings(), SilentReport())
    with closing(inputs), open_index(inputs, COMPLETE) as store:
        entries = store.entries(EVERYTHING)
    return {keys.text_of(entry.key): entry.titles for entry in entries if entry.titles}


def catalogue_searches():
    run("site", "a.xref", "-o", "site", "--catalog-url", "/find?q={heading}")
    pages = "".join(page.read_text("utf-8") for page in Path("site").rglob("*.html"))
    return set(re.findall(r'/find\?q=([^"]*)', pages))


@pytest.mark.parametrize(
    ("subjects", "searched"),
    [
        (["Cookery."], "Cookery"),
        (["Cookery $z Peru."], "Cookery"),
        (["Cookery. $0 1"], "Cookery"),
        (["Kitchen craft. $0 1"], "Kitchen%20craft"),
        (["Cooking. $0 1"], "Cooking"),
        (["Cookery", "Cookery", "Cooking"], "Cooking"),
    ],
)
def test_a_renamed_heading_stays_and_links_to_a_form_in_the_catalogue(subjects, searched):
    result = update(RENAMED, "".join(title(n, subject) for n, subject in enumerate(subjects)))
    assert "warning" not in result.stderr
    assert title_counts() == {"Cooking": len(subjects)}
    assert "Cookery" in run("index", "a.xref").stdout
    assert catalogue_searches() == {searched}


def test_a_title_that_cites_the_record_follows_a_rename_that_is_not_traced():
    result = update("001 1\n150 ## $a Cooking", title(1, "Cookery $z Peru $0 1"))
    assert "uses" not in result.stderr
    assert title_counts() == {"Cooking": 1}


def test_check_still_reports_the_variant():
    update(RENAMED, title(1, "Cookery"))
    findings = objects(run("check", "a.xref", "--used-in", "bibs", "--format", "jsonl"))
    assert [(each["code"], each["use"]) for each in findings] == [("variant-in-use", ["Cooking"])]


def test_a_heading_comes_before_a_variant_that_reads_the_same():
    update("001 1\n150 ## $a Cooking\n450 ## $a Tea", title(1, "Tea"))
    assert title_counts() == {"Tea": 1}


def test_a_variant_counts_only_in_the_vocabulary_that_the_title_names():
    mesh = f"001 m\n{fixed(thesaurus='c')}\n150 ## $a Food Handling\n450 ## $a Cookery"
    assert "warning" not in update(f"{RENAMED}\n\n{mesh}", title(1, "Cookery")).stderr
    assert title_counts() == {"Cooking": 1}


@pytest.mark.parametrize(
    ("week", "message"),
    [
        ("001 1\n150 ## $a Cooking", 'its record (1) is now "Cooking" and does not trace'),
        (f"{RENAMED}\n\n001 3\n150 ## $a Cookbooks\n450 ## $a Cookery", '"Cookbooks"; "Cooking"'),
        (f"{DELETED}\n001 1\n150 ## $a Cookery", "its record (1) is deleted"),
        (f"{DELETED}\n001 1", "its record (1) is deleted"),
        (f"001 1\n{fixed(kind='b')}\n150 ## $a Cookery\n260 ## $a Tea", "no longer establishes"),
    ],
)
def test_a_heading_in_use_does_not_vanish_without_a_word(week, message):
    result = update(week, title(1, "Cookery") + title(2, "Tea"))
    assert result.stderr.count('The catalogue uses "Cookery"') == 1
    assert message in result.stderr
    assert title_counts() == {"Tea": 1}


@pytest.mark.parametrize(
    ("catalogue", "counts"),
    [
        (title(1, "Cookery") + title(1, "Tea"), {"Tea": 1}),
        (title(1, "Cookery", "005 2021") + title(1, "Tea", "005 2020"), {"Cookery": 1}),
        (title(1, "Cookery") + title(1, "Tea", "003 X"), {"Tea": 1}),
        (title(1, "Tea", "003 X") + title(1, "Tea", "003 Y"), {"Tea": 2}),
        (title(1, "Tea", "040 ## $a X") + title(1, "Tea", "040 ## $a Y"), {"Tea": 2}),
        (title(1, "Cookery") + title(2, "Tea") + f"{DELETED_TITLE}\n001 1", {"Tea": 1}),
        (f"{DELETED_TITLE}\n001 1\n\n" + title(1, "Tea"), {"Tea": 1}),
        ("245 00 $a T\n650 #0 $a Tea\n\n" * 2 + "245 00 $a U\n650 #0 $a Tea", {"Tea": 2}),
    ],
)
def test_only_the_current_version_of_a_title_counts(catalogue, counts):
    Path("bibs").write_text(catalogue)
    run("build", "-", "--used-in", "bibs", "-o", "a.xref", input=BASE)
    assert title_counts() == counts
    run("build", "a.xref", "-", "-o", "a.xref", input="001 9\n150 ## $a Coffee")
    assert title_counts() == counts


def test_a_harvest_deletes_a_title():
    Path("bibs").write_text(title("b1", "Cookery") + title("b2", "Tea"))
    Path("week").write_text(
        '<OAI-PMH><record><header status="deleted"><identifier>oai:x:b1</identifier></header>'
        "</record></OAI-PMH>"
    )
    run("build", "-", "--used-in", "bibs", "--used-in", "week", "-o", "a.xref", input=BASE)
    run("build", "a.xref", "-", "-o", "a.xref", input="001 9\n150 ## $a Coffee")
    assert title_counts() == {"Tea": 1}


def test_check_passes_over_a_title_that_has_been_corrected():
    Path("bibs").write_text(title(1, "Chai") + title(1, "Tea"))
    assert objects(run("check", "-", "--used-in", "bibs", "--format", "jsonl", input=BASE)) == []


def test_titles_that_an_earlier_release_stored_have_versions():
    update(RENAMED, title(1, "Cookery"))
    fields = "bibs\x1e1\x1e00000nam a2200000 a 4500\x1e001\x1eb1\x1e650\x1e 0\x1fa"
    block = zlib.compress(f"{fields}Cookery\x1d{fields}Tea".encode())
    with closing(sqlite3.connect("a.xref")) as db, db:
        db.execute("UPDATE title SET records = ?", (block,))
        db.execute("UPDATE about SET value = '[1]' WHERE name = 'derivation'")
        db.execute(
            "DELETE FROM about WHERE name NOT IN ('settings', 'counts', 'derivation', 'catalogue')"
        )
    without_checksums("a.xref")
    assert run("build", "a.xref", "-o", "a.xref").exit_code == 0
    assert title_counts() == {"Tea": 1}


@pytest.mark.parametrize(("show", "searched"), [("yes", "Cookery"), ("no", "Cooking")])
def test_a_link_searches_the_official_form_unless_the_library_hides_it(show, searched):
    Path("terms.csv").write_text(f"heading,use,show\nCookery,Cooking,{show}")
    Path("bibs").write_text(title(1, "Cookery"))
    options = ["--used-in", "bibs", "--prefer", "terms.csv"]
    assert "warning" not in run("build", "-", *options, "-o", "a.xref", input=BASE).stderr
    assert title_counts() == {"Cooking": 1}
    assert catalogue_searches() == {searched}
