"""Local terms that merge headings, replace subdivisions, hide variants or have gone stale."""

from pathlib import Path

import pytest

import xrefgen
from tests.support import DELETED, entries, indexed, run, shown

RECORDS = """
001 a1\n150 ## $a Bog dwellers\n450 ## $a Mire folk\n
001 a2\n150 ## $a Bog dwelling\n450 ## $a Mire life\n550 ## $a Bog dwellers\n
001 a3\n150 ## $a Peat diggers\n
150 ## $a Turf diggers\n
001 a4\n150 ## $a Peat workers\n450 ## $a Turbary men\n
001 a5\n150 ## $a Tools\n550 ## $a Peat diggers\n
"""
MERGES = "Bog dwellers,Bog settlers\nBog dwelling,Bog settlers\na3,Peat workers\nTurf diggers,peat workers."
TRACES_HIDDEN = "001 n1\n150 ## $a Newcomers\n450 ## $w nne $a Outlanders\n450 ## $a Incomers\n"


def table(rows):
    Path("terms.csv").write_text(f"heading,use,show\n{rows}")
    return "terms.csv"


def established(records, rows):
    found = entries(records, prefer=table(rows), layout="thesaurus")
    return [each.heading for each in found if each.established]


def test_headings_with_one_term_share_an_entry_and_all_their_references():
    assert established(RECORDS, MERGES) == ["Bog settlers", "Peat workers", "Tools"]
    found = dict(indexed(RECORDS, prefer="terms.csv"))
    for variant in ("Bog dwellers", "Bog dwelling", "Mire folk", "Mire life"):
        assert found[variant] == ["search under: Bog settlers"]
    for variant in ("Peat diggers", "Turf diggers", "Turbary men"):
        assert found[variant] == ["search under: Peat workers"]
    assert found["Peat workers"] == ["search also under: Tools"]
    assert "Bog settlers" not in dict(shown(RECORDS, prefer="terms.csv"))
    assert "duplicate" not in run("check", "-", "--prefer", "terms.csv", input=RECORDS).stdout


def test_a_person_may_be_merged_with_another_but_namesakes_stay_apart():
    records = """
        001 p1\n100 1# $a Orr, Ann, $d 1900-1980\n374 ## $a Poets\n
        001 p2\n100 1# $a Vane, A.\n374 ## $a Critics\n
        001 p3\n100 1# $a Lee, Jo\n374 ## $a Poets\n
        001 p4\n100 1# $a Lee, Jo\n374 ## $a Potters\n
    """.replace("        ", "")
    found = established(records, 'p2,"Orr, Ann, 1900-1980"\n"Lee, Jo","Li, Jo"')
    assert found == ["Li, Jo", "Li, Jo", "Orr, Ann, 1900-1980"]


def test_every_address_still_leads_to_its_record():
    Path("in.txt").write_text(RECORDS)
    run("site", "in.txt", "-o", "before")
    run("site", "in.txt", "--prefer", table(MERGES), "-o", "after")
    get = xrefgen.opac_app("in.txt", prefer="terms.csv").test_client().get
    pages = list(Path("before").glob("headings/*/*"))
    assert len(pages) == 6
    for page in pages:
        address = page.relative_to("before")
        slug = page.name.partition("-")[0]
        wanted = ["Mire folk", "Mire life"] if slug in ("a1", "a2") else ["Peat workers"]
        for html in (Path("after", address).read_text(), get(f"/{address.as_posix()}").text):
            assert all(text in html for text in wanted), address


def test_an_update_merges_as_a_build_does_and_warns_of_no_sound_row():
    first, rest = RECORDS.split("001 a4")
    update = f"001 a4{rest}"
    run("build", "-", "--prefer", table(MERGES), "-o", "a.xref", input=first)
    assert "row" not in run("build", "a.xref", "-", "-o", "a.xref", input=update).stderr
    whole = run("index", "-", "--prefer", "terms.csv", "--layout", "thesaurus", input=RECORDS)
    assert run("index", "a.xref", "--layout", "thesaurus").stdout == whole.stdout


def test_an_update_says_what_the_heading_of_a_row_has_become():
    run("build", "-", "--prefer", table("Tools,Gear"), "-o", "a.xref", input=RECORDS)
    update = "001 a5\n150 ## $a Implements\n450 ## $a Tools"
    said = run("build", "a.xref", "-", "-o", "a.xref", input=update).stderr
    assert 'now a variant of "Implements"' in said


def test_a_term_is_replaced_where_it_is_a_whole_subdivision():
    records = "150 ## $a Huts $z Old Bay $x Clearance $v Maps\n\n150 ## $a Huts $z Old Bay Road"
    rows = "Old Bay,New Bay\nClearance,Eviction,no\nHuts,Cabins"
    assert established(records, rows) == ["Cabins--New Bay--Eviction--Maps", "Cabins--Old Bay Road"]
    result = run("index", "-", "--prefer", "terms.csv", input=records)
    assert "Clearance" not in result.stdout
    assert "no established heading" not in result.stderr


def test_a_row_that_gives_the_number_of_a_place_replaces_it_as_a_subdivision():
    records = "001 g1\n151 ## $a Old Bay\n\n150 ## $a Huts $z Old Bay"
    assert ("Huts--Old Bay", ["search under: Huts--New Bay"]) in indexed(
        records, prefer=table("g1,New Bay")
    )


@pytest.mark.parametrize(
    ("records", "row", "said"),
    [
        (TRACES_HIDDEN, "Outlanders,Settlers", 'now a variant of "Newcomers". Name the new'),
        (TRACES_HIDDEN, "outlanders,Newcomers", 'now a variant of "Newcomers". Remove the row'),
        (TRACES_HIDDEN, "Outlanders,Newcomers,no", "The row still hides it"),
        (f"{DELETED}\n001 d1\n150 ## $a Outlanders", "Outlanders,Settlers", "has been deleted"),
    ],
)
def test_a_stale_row_says_what_its_heading_has_become(records, row, said):
    assert said in run("index", "-", "--prefer", table(row), input=records).stderr


@pytest.mark.parametrize(
    "command",
    [
        "show",
        "index",
        "index --layout thesaurus",
        "index --equivalents",
        "cards --authority",
        "search --query outlanders",
    ],
)
@pytest.mark.parametrize(
    "more",
    [
        "",
        "\n001 n2\n150 ## $a Outlanders",
        "\n150 ## $a Newcomers $x Law\n450 ## $a Outlanders $x Law",
        "\n150 ## $a Guests\n450 ## $w nnna $a Outlanders\n680 ## $i Not $a Outlanders.\n750 #0 $a Outlanders",
    ],
)
def test_a_hidden_heading_is_not_displayed_by_another_record(command, more):
    prefer = table("Outlanders,Newcomers,no")
    found = run(*command.split(), "-", "--prefer", prefer, input=TRACES_HIDDEN + more).stdout
    assert ("Newcomers" in found, "Outlanders" in found) == (True, False)


def test_the_site_and_the_service_find_a_hidden_variant_and_do_not_display_it(page):
    Path("in.txt").write_text(TRACES_HIDDEN)
    run("site", "in.txt", "--prefer", table("Outlanders,Newcomers,no"), "-o", "site")
    assert not any("Outlanders" in each.read_text() for each in Path("site").rglob("*.html"))
    page.goto(Path("site/search.html").absolute().as_uri() + "?q=outlanders")
    page.locator(".results").get_by_role("link", name="Newcomers", exact=True).wait_for()
    assert "Outlanders" not in page.inner_text("body")
    get = xrefgen.opac_app("in.txt", prefer="terms.csv").test_client().get
    for address in ("/api/search?q=outlanders", "/api/lookup?heading=outlanders"):
        found = get(address).text
        assert ("Newcomers" in found, "Outlanders" in found) == (True, False)
