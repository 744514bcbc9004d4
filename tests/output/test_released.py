"""What versions 1.0 and 1.1 left with their users: a site, and copies of their templates."""

import shutil
from pathlib import Path

import pytest
from lxml import html
from playwright.sync_api import expect

from tests.search_cases import RECORDS, TWAIN
from tests.support import run

RELEASED = Path(__file__).with_name("released") / "1.0.zip"
TEMPLATES_OF_1_1 = RELEASED.with_name("1.1-templates.zip")


def test_a_site_of_version_1_0_is_updated_in_place_with_its_addresses():
    shutil.unpack_archive(RELEASED)
    before = {path for path in Path("site").rglob("*.*") if path.parent.name != "search"}
    assert run("site", "records.txt", "--fragments", "-o", "site").exit_code == 0
    assert {path for path in before if not path.exists()} == set()
    assert len([path for path in before if "headings" in path.parts]) == 4
    assert not Path("site/search/directory.js").exists()


@pytest.mark.parametrize(
    "kept", ["*", "search.js", "chrome.html", "macros.html", "base.html", "heading.html"]
)
def test_templates_copied_from_version_1_0_give_a_site_whose_search_works(page, kept):
    shutil.unpack_archive(RELEASED)
    for path in set(Path("templates").glob("*/*")) - set(Path("templates").glob(f"*/{kept}")):
        path.unlink()
    assert (
        run(
            "site", "-", "--templates", Path("templates").absolute(), "-o", "new", input=RECORDS
        ).exit_code
        == 0
    )
    page.goto(Path("new/index.html").absolute().as_uri())
    page.get_by_role("combobox").fill("mark twain")
    page.get_by_role("option", name=TWAIN).first.click()
    expect(page.locator("h1")).to_have_text(TWAIN)
    expect(page.locator("main")).to_contain_text("Huckleberry")


@pytest.mark.parametrize("archive", [RELEASED, TEMPLATES_OF_1_1], ids=["1.0", "1.1"])
@pytest.mark.parametrize("kept", ["*", "macros.html", "parts.html", "heading.html", "style.css"])
def test_copied_templates_show_the_facts_and_the_hierarchy(archive, kept):
    shutil.unpack_archive(archive)
    for path in set(Path("templates").glob("*/*")) - set(Path("templates").glob(f"*/{kept}")):
        path.unlink()
    records = """
        001 own
        150 ## $a Bees
        370 ## $g Norland
        550 ## $w g $a Insects
        550 ## $w h $a Drones
    """
    options = ["--fragments", "--templates", Path("templates").absolute()]
    result = run("site", "-", *options, "-o", "new", input=records)
    assert result.exit_code == 0, result.stderr
    text = html.parse(next(Path("new").glob("headings/*/own-*"))).xpath("string(//main)")
    assert all(word in text for word in ("Place of origin", "Norland", "Insects", "Drones"))


def test_templates_copied_from_version_1_1_give_a_site_whose_search_works(page):
    shutil.unpack_archive(TEMPLATES_OF_1_1)
    run("site", "-", "--templates", Path("templates").absolute(), "-o", "new", input=RECORDS)
    page.goto(Path("new/index.html").absolute().as_uri())
    page.get_by_role("combobox").fill("mark twain")
    page.get_by_role("option", name=TWAIN).first.click()
    expect(page.locator("h1")).to_have_text(TWAIN)


@pytest.mark.parametrize(
    "command",
    [["index", "--layout", "thesaurus"], ["index"], ["cards"], ["changes", "records.txt"]],
    ids=" ".join,
)
@pytest.mark.parametrize("extension", ["txt", "html", "pdf"])
@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_they_serve_the_other_outputs_too(command, extension, version):
    shutil.unpack_archive(RELEASED)
    if version == "1.1":
        shutil.rmtree("templates")
        shutil.unpack_archive(TEMPLATES_OF_1_1)
    result = run(
        *command, "records.txt", "--templates", Path("templates").absolute(), "-o", f"a.{extension}"
    )
    assert result.exit_code == 0, result.stderr
