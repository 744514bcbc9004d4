"""What releases 1.0 to 1.2 left with their users: a site, settings, translations and templates.

`released/settings.zip` has what each release's `init --catalogue de` wrote, and each
`VERSION-templates.zip` its templates. `1.0.zip` has that release's templates, and a site.
"""

import re
import shutil
from pathlib import Path

import pytest

import xrefgen
from tests.support import run

RELEASED = Path(__file__).with_name("released")
TEMPLATES = {"1.0": "1.0.zip", "1.1": "1.1-templates.zip", "1.2": "1.2-templates.zip"}
RECORD = "001 1\n150 ## $a Tea\n450 ## $a Chai\n550 ## $w g $a Drinks"
OLD_SCRIPT = "can no longer search. Delete it, or copy the built-in one again."


def test_a_site_of_version_1_0_is_updated_in_place_with_its_addresses():
    shutil.unpack_archive(RELEASED / "1.0.zip")
    before = {path for path in Path("site").rglob("*.*") if path.parent.name != "search"}
    assert run("site", "records.txt", "--fragments", "-o", "site").exit_code == 0
    assert {path for path in before if not path.exists()} == set()
    assert len([path for path in before if "headings" in path.parts]) == 4
    assert not Path("site/search/directory.js").exists()


@pytest.mark.parametrize("version", TEMPLATES)
def test_a_settings_file_opens_with_every_line_in_use(version):
    shutil.unpack_archive(RELEASED / "settings.zip")
    path = Path(version, "xrefgen.toml")
    settings = re.sub(r'(?m)^# (?=(\w+|".*") = )', "", path.read_text("utf-8"))
    path.write_text(settings.replace('"search under: ', '"look up: '), "utf-8")
    for folder in ("templates", "fonts"):
        Path(version, folder).mkdir()
    Path(version, "our-terms.csv").write_text("heading,use\nCoffee,Java\n")
    Path(version, "introduction.md").write_text("About this index.")
    Path(version, "catalogue.mrc").write_text("245 00 $a A pot\n650 #0 $a Tea")
    result = run("show", "-", "--config", path, input=RECORD)
    assert "look up: Tea" in result.stdout, result.stderr


@pytest.mark.parametrize("version", TEMPLATES)
def test_a_corrected_translation_is_used(version):
    shutil.unpack_archive(RELEASED / "settings.zip")
    path = Path(version, "locales/de.po")
    path.write_text(path.read_text("utf-8").replace('"siehe: ', '"benutze: '), "utf-8")
    options = ("--locales", path.parent.absolute(), "--lang", "de", "--phrases", "see")
    assert "benutze: Tea" in run("show", "-", *options, input=RECORD).stdout


def copied_templates(version, kept="*"):
    shutil.unpack_archive(RELEASED / TEMPLATES[version], "old")
    for path in set(Path("old").glob("templates/*/*.*")) - set(Path("old").glob(f"*/*/{kept}")):
        path.unlink()
    return Path("old/templates").absolute()


@pytest.mark.parametrize(
    ("version", "name", "advice"),
    [
        ("1.0", "search.js", OLD_SCRIPT),
        ("1.1", "search.js", OLD_SCRIPT),
        ("1.2", "search.js", OLD_SCRIPT),
        ("1.1", "finder.js", OLD_SCRIPT),
        ("1.2", "finder.js", OLD_SCRIPT),
        ("1.0", "chrome.html", 'Take out "hidden".'),
        ("1.1", "macros.html", 'Use "trees"'),
        ("1.2", "macros.html", 'Use the macro "tree"'),
        ("1.2", "tree.html", 'Use the macro "tree"'),
        ("1.2", "search.html", 'Use "matched_text".'),
    ],
)
def test_a_copy_that_can_no_longer_work_stops_the_site_and_the_service(version, name, advice):
    templates = copied_templates(version, name)
    Path("tea.txt").write_text(RECORD)
    result = run("site", "tea.txt", "--templates", templates, "-o", "site")
    assert (result.exit_code, Path("site/index.html").exists()) == (2, False)
    assert re.search(rf"{name}, line \d+: .*{re.escape(advice)}", result.stderr)
    with pytest.raises(xrefgen.Error, match=re.escape(advice)):
        xrefgen.opac_app("tea.txt", templates=templates)


def test_an_outdated_copy_stops_only_the_output_that_needs_it():
    options = ("--templates", copied_templates("1.2"))
    assert "search under: Tea" in run("index", "-", *options, input=RECORD).stdout
    searched = run("search", "-", "--query", "tea", *options, input=RECORD)
    assert re.search(r'search.txt, line \d+: .*Use "matched_text"', searched.stderr)
