"""What version 1.0 left with its users: a site, and copies of its templates."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.search_cases import RECORDS, TWAIN
from tests.support import run

RELEASED = Path(__file__).with_name("released") / "1.0.zip"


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


@pytest.mark.parametrize(
    "command",
    [["index", "--layout", "thesaurus"], ["index"], ["cards"], ["changes", "records.txt"]],
    ids=" ".join,
)
@pytest.mark.parametrize("extension", ["txt", "html", "pdf"])
def test_they_serve_the_other_outputs_too(command, extension):
    shutil.unpack_archive(RELEASED)
    result = run(
        *command, "records.txt", "--templates", Path("templates").absolute(), "-o", f"a.{extension}"
    )
    assert result.exit_code == 0, result.stderr
