"""A withdrawn heading leads to its replacements, or else to its notice."""

from pathlib import Path

import pytest

import xrefgen
from tests.search_cases import RECORDS
from tests.support import DELETED, run, stream

get = xrefgen.opac_app(stream(RECORDS)).test_client().get
HOUNDS = f"{DELETED}\n001 1\n150 ## $a Hounds\n682 ## $i Now $a Dogs\n\n001 2\n150 ## $a Dogs\n\n"


def looked_up(records, heading):
    with xrefgen.Index(stream(records)) as index:
        return [entry.heading for entry in index.look_up(heading)]


def search(query, *options, records=HOUNDS):
    return run("search", "-", "--query", query, *options, input=records).stdout


def test_it_is_listed_as_a_variant_is():
    assert search("hound").split("\n")[:2] == ["Hounds  [Topic]", "    search under: Dogs"]
    with xrefgen.Index(stream(HOUNDS)) as index:
        (entry,) = index.search("hounds")
        assert (entry.established, entry.references[0].text) == (False, "search under: Dogs")
        assert [each.heading for each in index.browse()] == ["Dogs"]


@pytest.mark.parametrize(
    ("query", "text"), [("herding", "<h1><bdi>Sheepdogs"), ("bog lore", "no longer used")]
)
def test_a_result_links_to_the_one_replacement_or_else_to_the_notice(query, text):
    _, _, _, (address,) = get("/api/suggest", query_string={"q": query}).json
    assert text in get(address).text


def test_lookup_gives_the_replacements():
    entries = get("/api/lookup?heading=water+clocks--History").json
    assert [(each["heading"], each["left_off"]) for each in entries] == [
        ("Tide pools", ["History"]),
        ("Windmill", ["History"]),
    ]
    assert get("/api/lookup?heading=Bog+lore").json == []


@pytest.mark.parametrize(
    ("other", "found"),
    [
        ("", "Dogs"),
        ("150 ## $a Hounds", "Hounds"),
        ("150 ## $a Beagles\n450 ## $a Hounds", "Hounds"),
        ("150 ## $a Beagles\n550 ## $a Hounds", "Dogs"),  # a tracing that was left behind
    ],
)
def test_a_current_heading_is_looked_up_in_preference(other, found):
    assert looked_up(HOUNDS + other, "hounds.") == [found]


@pytest.mark.parametrize("tag", ["150 ## $a Hounds", "150 ## $a Beagles\n450 ## $a Hounds"])
def test_it_is_not_listed_again_beside_the_entry_that_took_its_text(tag):
    records = f"{DELETED}\n001 1\n150 ## $a Hounds\n\n001 2\n{tag}"
    assert search("hounds", records=records).count("Hounds") == 1


@pytest.mark.parametrize(
    ("named", "records"),
    [
        ("Hounds", HOUNDS),
        ("Hounds", f"001 1\n150 ## $a Hounds\n\n{DELETED}\n001 1"),
        ("n79000003", f"{DELETED}\n001 1\n150 ## $a Hounds\n\n001 n79000003\n150 ## $a Hounds"),
    ],
)
def test_a_heading_that_the_library_hides_is_found_and_never_displayed(named, records):
    Path("terms.csv").write_text(f"heading,use,show\n{named},Hunting dogs,no\n")
    for format in ("text", "jsonl"):
        found = search("hounds", "--prefer", "terms.csv", "--format", format, records=records)
        assert ("Hunting dogs" in found, "Hounds" in found) == (True, False)


@pytest.mark.parametrize(("used", "is_found"), [("Dogs", True), ("Cats", False)])
def test_with_a_catalogue_it_must_lead_to_a_heading_in_use(used, is_found):
    Path("bibs").write_text(f"245 00 $a A\n650 #0 $a {used}")
    found = search("hounds", "--used-in", "bibs", records=HOUNDS + "150 ## $a Cats")
    assert ("Hounds" in found) == is_found
