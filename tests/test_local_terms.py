"""A library's own terms, in every output."""

import os
from pathlib import Path

import openpyxl
import pytest

import xrefgen
from tests.support import DELETED, entries, indexed, run

RECORDS = """
001 a1\n150 ## $a Aeroplanes\n450 ## $a Airplanes\n450 ## $a Flying machines\n550 ## $w g $a Vehicles\n
001 a2\n150 ## $a Aeroplanes $x Wings\n
001 a3\n150 ## $a Vehicles\n360 ## $i e.g. $a Aeroplanes\n
001 a4\n150 ## $a Cookery\n
001 a5\n150 ## $a Baking\n550 ## $w g $a Cookery\n
"""
TABLE = "heading,use,show\nAeroplanes,Airplanes,\na4,Cooking,no\n"
WANTED = [
    ("Aeroplanes", ["search under: Airplanes"]),
    ("Aeroplanes--Wings", ["search under: Airplanes--Wings"]),
    ("Cooking", ["search also under the narrower term: Baking"]),
    ("Flying machines", ["search under: Airplanes"]),
    (
        "Vehicles",
        ["search also under: e.g. Airplanes", "search also under the narrower term: Airplanes"],
    ),
]


@pytest.fixture(autouse=True)
def files():
    Path("in.txt").write_text(RECORDS)
    Path("terms.csv").write_text(TABLE)


def test_the_terms_stand_everywhere():
    assert [
        (heading, sorted(texts)[::-1]) for heading, texts in indexed(RECORDS, prefer="terms.csv")
    ] == WANTED


@pytest.mark.parametrize(
    "command",
    [
        ["show"],
        ["index", "--layout", "thesaurus"],
        ["index", "--layout", "hierarchy"],
        ["cards", "--authority"],
        ["search", "--query", "cookery"],
    ],
)
def test_a_hidden_official_form_is_never_displayed(command):
    found = run(*command, "-", "--prefer", "terms.csv", input=RECORDS).stdout
    assert ("Cooking" in found, "Cookery" in found) == (True, False)


def test_the_site_keeps_its_addresses_finds_the_hidden_form_and_links_by_either(page):
    Path("in.txt").write_text(RECORDS.replace("001 a1\n", ""))
    run("site", "in.txt", "-o", "before")
    run(
        "site",
        "in.txt",
        "--prefer",
        "terms.csv",
        "--catalog-url",
        "/?a={heading}&b={official}",
        "-o",
        "site",
    )
    assert {p.name for p in Path("site").glob("headings/*/*")} == {
        p.name for p in Path("before").glob("headings/*/*")
    }
    page.goto(Path("site/search.html").absolute().as_uri() + "?q=cookery")
    page.locator(".results").get_by_role("link", name="Cooking", exact=True).click()
    assert page.locator("a.button").get_attribute("href") == "/?a=Cooking&b=Cookery"
    assert "Cookery" not in page.inner_text("body")


def test_a_stored_index_keeps_the_table_through_updates_and_serves_it():
    run("build", "in.txt", "--prefer", "terms.csv", "-o", "a.xref")
    os.remove("terms.csv")
    run("build", "a.xref", "-", "-o", "a.xref", input="150 ## $a Cookery $x History")
    get = xrefgen.opac_app("a.xref").test_client().get
    assert [each["heading"] for each in get("/api/lookup?heading=Cookery--History.").json] == [
        "Cooking--History"
    ]
    assert "Cookery" not in get("/api/search?q=cookery").text
    assert "Cooking" in run("show", "a.xref", "--id", "a5").stdout
    assert "built again" not in run("index", "a.xref").stderr
    Path("none.csv").write_text("heading,use")
    assert "Cookery" in run("index", "a.xref", "--prefer", "none.csv").stdout


def test_the_catalogue_may_use_either_form():
    Path("bibs").write_text("245 00 $a A\n650 #0 $a Cookery\n650 #0 $a Airplanes $x History")
    found = entries(RECORDS, prefer="terms.csv", used_in=["bibs"], layout="thesaurus")
    assert {each.id for each in found if each.established} == {"a1", "a3", "a4", "a5"}
    assert (
        "in-use" not in run("check", "in.txt", "--prefer", "terms.csv", "--used-in", "bibs").stdout
    )


def test_explain_names_the_row():
    said = run(
        "show", "in.txt", "--prefer", "terms.csv", "--explain", "--id", "a5", "--width", 200
    ).stdout
    assert 'Row 3 of the library\'s own terms shows "Cookery" as "Cooking".' in said


@pytest.mark.parametrize(
    ("update", "said"),
    [
        (
            "001 a1\n150 ## $a Aircraft",
            'row 2: "Aeroplanes" has been renamed "Aircraft". The row no longer applies',
        ),
        (
            "001 a4\n150 ## $a Cuisine",
            'row 3: "Cookery" has been renamed "Cuisine". The row still applies',
        ),
        (
            "001 a1\n150 ## $a Airplanes",
            'row 2: "Aeroplanes" has been renamed "Airplanes", so the row is not needed',
        ),
        ("001 a4\n150 ## $a Cooking", "so the row is not needed"),
        (f"{DELETED}\n001 a4", 'row 3: "Cookery" has been deleted'),
    ],
)
def test_changes_says_what_an_update_did_to_a_row(update, said):
    run("build", "in.txt", "--prefer", "terms.csv", "-o", "old.xref")
    assert run("build", "old.xref", "-", "-o", "new.xref", input=update).exit_code == 0
    assert said in run("changes", "old.xref", "new.xref").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("dash", ["--", " – ", "—", " - "])
def test_however_a_spreadsheet_saves_it(encoding, separator, dash):
    rows = [
        ["Our terms", "", ""],
        ["", "", ""],
        ["USE", "Note", "Heading "],
        [],
        [f'"Aéronefs, légers{dash}Ailes"', "x", f"aeroplanes{dash}wings"],
    ]
    Path("terms.csv").write_text("\r\n".join(map(separator.join, rows)), encoding, newline="")
    assert ("Aeroplanes--Wings", ["search under: Aéronefs, légers--Ailes"]) in indexed(
        RECORDS, prefer="terms.csv"
    )


def test_a_workbook():
    book = openpyxl.Workbook()
    for row in (["Terms"], [], ["Heading", "Use", "Show"], [85, "Cooking", False]):
        book.active.append(row)
    book.save("terms.xlsx")
    assert WANTED[2] in indexed(RECORDS.replace("a4", "85"), prefer="terms.xlsx")


@pytest.mark.parametrize(
    ("rows", "status", "said"),
    [
        ("Aeroplanes,Planes\nPlanes,Jets", 2, "rows 2 and 3 make a chain"),
        ("Aeroplanes,Planes\n\nPlanes,Aeroplanes", 2, "rows 2 and 4 make a circle"),
        ("Aeroplanes,Planes\na1,Jets", 2, "rows 2 and 3 disagree"),
        ("Aeroplanes,", 2, 'row 2: its "use" is empty'),
        ("Art, Baroque,Baroque art", 2, "more cells than the header"),
        ("Zeppelins,Airships", 0, 'row 2: no established heading is "Zeppelins"'),
    ],
)
def test_a_wrong_table_names_its_rows(rows, status, said):
    Path("terms.csv").write_text(f"heading,use\n{rows}")
    result = run("index", "in.txt", "--prefer", "terms.csv")
    assert (result.exit_code, said in result.stderr) == (status, True)
