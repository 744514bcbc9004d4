"""Test the static site's near matches and filters."""

import pytest
from playwright.sync_api import expect

from tests.output.test_site_search import matched_text, search_site
from tests.search_cases import FINN, RECORDS
from tests.support import run

TWO_VOCABULARIES = """
040 ## $f mesh
150 ## $a Zone therapy, historical aspects
450 ## $a Zonal reflexology

040 ## $f lcsh
151 ## $a Zone of the long northern marshes
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    many = "\n\n".join(f"040 ## $f lcsh\n150 ## $a Zone {n:03}" for n in range(100))
    records = f"{RECORDS}\n{TWO_VOCABULARIES}\n{many}"
    assert run("site", "-", "-o", folder, input=records).exit_code == 0
    return f"{folder.as_uri()}/"


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("indian physicians society", "Association of Physicians of India"),
        ("huckelberry fin novel", FINN),
        ("fulminating silver", "Fulminate of mercury"),
        ("geological survey ostria", "Ostria--Geology"),
    ],
)
def test_a_query_that_matches_nothing_has_near_matches(page, site, query, first):
    (answer,) = search_site(page, site, [query], limit=10)
    assert answer["results"] == []
    assert matched_text(answer["near"][0]) == first


def test_nonsense_has_no_near_match_and_nor_has_a_query_with_five_matches(page, site):
    answers = search_site(page, site, ["xqzvkw bjrtpl", "mercury", "", '"*'], limit=10)
    assert [answer["near"] for answer in answers] == [[], [], [], []]


def test_near_matches_are_at_most_ten_and_lead_to_each_heading_once(page, site):
    zones, unions = search_site(page, site, ["001 zone", "unions for trade workers"], limit=21)
    links = [hit["link"] for hit in zones["results"] + zones["near"]]
    assert (len(zones["results"]), len(zones["near"]), len(set(links))) == (1, 10, 11)
    links = [hit["link"] for hit in unions["near"]]
    assert len(links) == len(set(links)) > 0


def test_near_matches_follow_the_matches_under_a_label(page, site, violations):
    page.goto(f"{site}search.html?q=mines+mercury")
    expect(page.locator("ol.results a")).to_have_text(["Mercury mines"])
    expect(page.get_by_role("list", name="Near matches")).to_contain_text("Mercury (Planet)")
    assert violations() == []


def test_the_search_box_suggests_a_near_match_only_if_it_is_very_close(page, site):
    page.goto(f"{site}index.html")
    page.get_by_role("combobox").fill("asociation of physicans of india")
    expect(page.get_by_role("option")).to_have_text(["Association of Physicians of India"])
    expect(page.get_by_role("status")).to_have_text("Near matches")
    page.get_by_role("combobox").fill("indian physicians society")
    expect(page.get_by_role("status")).to_contain_text("Nothing matches")


@pytest.mark.parametrize(
    ("label", "value", "heading"),
    [
        ("Kind", "places", "Zone of the long northern marshes"),
        ("Vocabulary", "mesh", "Zone therapy, historical aspects"),
    ],
)
def test_narrowing_finds_what_was_beyond_the_first_page(page, site, label, value, heading):
    page.goto(f"{site}search.html?q=zone")
    page.get_by_label(label).select_option(value)
    page.get_by_role("button", name="Apply").click()
    expect(page.locator(".results li > a")).to_have_text([heading])
    expect(page.get_by_label(label)).to_have_value(value)


def test_a_variant_is_in_the_vocabulary_of_its_heading(page, site):
    page.goto(f"{site}search.html?q=reflexology&vocabulary=mesh")
    expect(page.locator(".results li > a")).to_have_text(["Zonal reflexology"])


def test_a_reader_who_narrows_to_nothing_stays_and_can_widen_again(page, site):
    page.goto(f"{site}search.html?q=reflexology&vocabulary=<b>x")
    expect(page.locator("p.notice")).to_contain_text("hides every match for “reflexology”")
    expect(page.get_by_label("Vocabulary")).to_have_value("<b>x")
