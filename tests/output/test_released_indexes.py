"""Every later release must open the stored indexes and the sites that releases 1.1 and 1.2 made.

`released/1.1.zip` and `1.2.zip` stand for the files that libraries have, so never make them again.
Commits 8942105 and 65e47c0 made them from the invented records in them, with these commands:

    xrefgen build records.txt --used-in catalogue.txt --prefer terms.csv -o library.xref
    xrefgen site library.xref --fragments --base-url https://example.org/ -o site
    xrefgen build library.xref update.txt -o library.xref
    xrefgen site library.xref --fragments --base-url https://example.org/ -o site
    xrefgen index library.xref --layout thesaurus -o thesaurus.txt

The update deletes "Tisanes", renames "Cookery" and adds "Herbal teas". The library's own term for
"Aeroplanes" is "Airplanes", and the catalogue does not use "Zinc".
"""

import shutil
from pathlib import Path

import pytest

import xrefgen
from tests.output import test_site_update
from tests.output.test_site_update import ALL_FILES, assert_same_as_fresh, files
from tests.support import objects, run

RELEASED = Path(__file__).with_name("released")
SOURCES = ("records.txt", "update.txt")
SETTINGS = ("--used-in", "catalogue.txt", "--prefer", "terms.csv")
NEW_VARIANT = """\
001 h10
003 XxEx
005 20260301000000.0
150 ## $a Mint
450 ## $a Mint plants
450 ## $a Mentha
"""

rendered = test_site_update.rendered  # a fixture


@pytest.fixture(autouse=True, params=["1.1", "1.2"])
def released_files(request):
    shutil.unpack_archive(RELEASED / f"{request.param}.zip")
    Path("next.txt").write_text(NEW_VARIANT, "utf-8")


def succeed(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    assert "damaged" not in result.stderr
    return result.stdout


def thesaurus(*arguments):
    return succeed("index", *arguments, "--layout", "thesaurus")


def changes(old, new):
    found = objects(run("changes", old, new, "--format", "jsonl"))
    return [(each["change"], each["heading"]) for each in found]


def test_the_index_has_the_newest_version_of_every_record():
    def by_number(*names):
        records = (record for name in names for record in xrefgen.read(name))
        return {record["001"].data: record.as_dict() for record in records}

    assert by_number("library.xref") == by_number(*SOURCES)


def test_the_index_remembers_its_catalogue_and_terms_and_reading_does_not_change_it():
    expected = thesaurus(*SOURCES, *SETTINGS)
    for name in (*SOURCES, "catalogue.txt", "terms.csv"):
        Path(name).unlink()
    before = Path("library.xref").read_bytes()
    assert thesaurus("library.xref") == expected == Path("thesaurus.txt").read_text("utf-8")
    assert "Airplanes" in succeed("search", "library.xref", "--query", "planes")
    assert "Herbal teas" in succeed("show", "library.xref", "--id", "s6")
    assert Path("library.xref").read_bytes() == before


def test_the_index_takes_an_update_and_changes_lists_it():
    shutil.copy("library.xref", "old.xref")
    succeed("build", "library.xref", "next.txt", "-o", "library.xref")
    assert thesaurus("library.xref") == thesaurus(*SOURCES, "next.txt", *SETTINGS)
    assert changes("old.xref", "library.xref") == [("references", "Mint")]


def test_the_index_takes_a_full_export_and_changes_lists_what_it_withdrew():
    records = Path("records.txt").read_text("utf-8").split("\n\n")
    export = "\n\n".join(record for record in records if "Basil" not in record)
    Path("export.txt").write_text(export, "utf-8")
    succeed("build", "library.xref", "export.txt", "update.txt", "--full-export", "-o", "new.xref")
    assert thesaurus("new.xref") == thesaurus("export.txt", "update.txt", *SETTINGS)
    assert changes("library.xref", "new.xref") == [("deleted", "Basil")]


def test_changes_finds_no_difference_from_an_index_built_today():
    succeed("build", *SOURCES, *SETTINGS, "-o", "new.xref")
    assert succeed("changes", "library.xref", "new.xref", "--format", "jsonl") == ""


def test_the_site_is_updated_in_full_at_first_and_then_only_where_it_changes(rendered):
    # No one links to the search's data files, so their names may change.
    addresses = {name for name in files("site") if not name.startswith("search/")}
    heading_pages = [name for name in addresses if name.startswith("headings/")]

    test_site_update.build("library.xref", *ALL_FILES)
    assert len(rendered) == len(heading_pages) - 1  # all but the notice for "Tisanes"
    assert addresses - files("site").keys() == set()
    assert_same_as_fresh("library.xref", *ALL_FILES)

    succeed("build", "library.xref", "next.txt", "-o", "library.xref")
    rendered.clear()
    test_site_update.build("library.xref", *ALL_FILES)
    assert rendered == ["Mint"]
    assert addresses - files("site").keys() == set()
    assert_same_as_fresh("library.xref", *ALL_FILES)
