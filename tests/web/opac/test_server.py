"""Test the real server: crawled, in a browser, and from a catalogue's page on another origin."""

import json
import os
import re
from pathlib import Path
from urllib.parse import quote, urldefrag, urljoin
from urllib.request import ProxyHandler, build_opener

import pytest
from lxml import html
from playwright.sync_api import expect

from tests.support import EXAMPLES, listening, run, served

HOSTILE = '<img src=x onerror=alert(1)> "Hostile" </script> & co'
fetch = build_opener(ProxyHandler({})).open


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("opac")
    many = "".join(f"150 ## $a Term {n}\n\n" for n in range(410))
    many += "150 ## $a Lighthouse keepers in motion pictures\n\n"
    run(
        "build",
        EXAMPLES,
        "-",
        "-o",
        folder / "a.xref",
        input=f"{many}150 ## $a {HOSTILE}\n450 ## $a Enemy {HOSTILE}",
    )
    return folder


@pytest.fixture(scope="module")
def catalogue(folder):
    """Serve the folder on another origin, as a library's catalogue, and give its address."""
    with served(folder) as address:
        yield address


@pytest.fixture(scope="module")
def top(folder, catalogue):
    """Run the service, and give its address."""
    with listening("opac", folder / "a.xref", "--port", 0, "--allow-origin", catalogue) as address:
        yield address


def test_a_crawl_finds_no_broken_link_and_the_pages_are_the_static_sites(folder, top):
    run("site", folder / "a.xref", "-o", "site")
    static = {
        path.relative_to("site").as_posix(): path.read_bytes()
        for path in Path("site").rglob("*.html")
    }
    seen = {}
    waiting = [f"{top}index.html"]
    while waiting:
        if (address := urldefrag(waiting.pop()).url).startswith(top) and address not in seen:
            seen[address] = content = fetch(address).read()
            links = (
                html.fromstring(content).xpath("//@href | //@src")
                if address.endswith(".html")
                else []
            )
            waiting += [urljoin(address, link) for link in links]
    del static["404.html"]
    assert len([name for name in static if top + name not in seen]) == 3  # two deleted, and results
    del static["search.html"]
    live = {name: seen.get(top + name) or fetch(top + name).read() for name in static}
    search_link = re.compile(rb'<link rel="search" .*\n')  # which only the service has
    assert {name: search_link.subn(b"", page) for name, page in live.items()} == {
        name: (page, 1) for name, page in static.items()
    }


def test_an_address_that_is_nearly_right_is_redirected(top):
    (entry,) = json.load(fetch(f"{top}api/lookup?id=s001"))
    assert fetch(top + entry["page"].replace("s001", "s-001")).url == top + entry["page"]
    assert fetch(f"{top}browse/t-0123456789.html").url == f"{top}browse/t.html"


def test_searching_and_browsing_need_no_javascript(browser, top):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{top}browse/c.html")
        for query, selector, text in [
            ("samuel clemnes", ".results li", "Twain, Mark"),
            ("zzzzz", ".entry:has(+ .missed) dt", "Zoology"),
            ("term", ".pager", "Next"),
            ("catzqx zzz <b>", ".missed + .entry dt", "cello"),
        ]:
            page.get_by_role("combobox", name="Search headings").fill(query)
            page.keyboard.press("Enter")
            expect(page.locator(selector).first).to_contain_text(text)


def test_the_button_searches_and_the_results_are_narrowed_without_javascript(browser, top):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(top)
        page.get_by_label("Search headings").first.fill("twain")
        page.get_by_role("button", name="Search").click()
        expect(page.locator("ol.results li").first).to_contain_text("Twain, Mark")
        page.get_by_label("Kind").select_option("Subjects")
        page.get_by_role("button", name="Apply").click()
        expect(page.locator(".notice")).to_contain_text("hides every match for “twain”")


def test_with_javascript_the_box_suggests_and_hostile_text_stays_text(page, top, violations):
    page.goto(f"{top}search.html?q={quote(HOSTILE)}")
    expect(page.locator("ol.results li > a")).to_have_text([HOSTILE])
    assert violations() == []
    page.get_by_role("combobox", name="Search headings").fill("enemy")
    page.get_by_role("listbox").get_by_role("option").click()
    expect(page.locator("h1")).to_have_text(HOSTILE)
    page.goto(f"{top}no/such/page")
    assert violations() == []
    assert "\n" not in fetch(f"{top}?q=a%0d%0aX-Made:%20up").url


def results_page(folder, top, attributes=""):
    """Write a catalogue's page of results, whose script tag has these attributes."""
    (folder / "results.html").write_text(
        f"""<!DOCTYPE html><html lang="en"><title>Results</title><main><h1>Results</h1><div id="hits"></div></main>
        <script src="{top}suggest.js" {attributes}></script>"""
    )


def test_one_script_tag_puts_suggestions_on_a_page_of_another_origin(
    page, folder, top, catalogue, violations
):
    results_page(
        folder,
        top,
        'data-into="#hits" data-param="query" data-strip="^any,contains," data-search="/find?for={heading}" data-phrases="see"',
    )
    page.goto(f"{catalogue}results.html?query=any,contains,felis")
    suggestions = page.locator("#hits xrefgen-suggestions")
    expect(suggestions.locator("dt, dd")).to_have_text(["Felis catus", "see: Cats"])
    expect(suggestions.get_by_role("link")).to_have_attribute("href", f"{catalogue}find?for=Cats")
    assert violations() == []
    page.evaluate("history.pushState(null, '', '?query=enemy')")
    expect(suggestions.get_by_role("link")).to_have_text(HOSTILE)


def test_a_very_close_near_match_is_suggested_and_labelled(
    page, folder, top, catalogue, violations
):
    results_page(folder, top)
    page.goto(f"{catalogue}results.html?q=lihgthouse keepres in motion pictures")
    expect(page.locator("xrefgen-suggestions").locator("p, dt")).to_have_text(
        ["Near matches", "Lighthouse keepers in motion pictures"]
    )
    assert violations() == []


@pytest.mark.parametrize("case", ["no references", "no match", "not close", "down", "not allowed"])
@pytest.mark.chromium("a refused request that is no script error")
def test_it_shows_nothing_when_there_is_nothing_to_say(page, folder, top, catalogue, case):
    results_page(folder, top)
    if case == "down":
        page.route("**/api/search*", lambda route: route.abort())
    origin = catalogue.replace("127.0.0.1", "localhost") if case == "not allowed" else catalogue
    query = {"no references": "term 12", "no match": "zzzz", "not close": "lighthouse wages"}.get(
        case, "felis"
    )
    page.goto(f"{origin}results.html?q={query}", wait_until="networkidle")
    assert page.locator("xrefgen-suggestions").bounding_box()["height"] == 0


@pytest.mark.skipif(os.name != "posix", reason="gunicorn needs POSIX")
def test_it_runs_under_gunicorn_and_under_a_prefix(folder):
    options = ["--bind", "127.0.0.1:0", "--env", "SCRIPT_NAME=/headings", "--preload"]
    with listening(
        *options, f"xrefgen:opac_app({str(folder / 'a.xref')!r})", module="gunicorn"
    ) as top:
        assert (
            json.load(fetch(f"{top}headings/api/browse"))
            .get("next")
            .startswith("/headings/api/browse?")
        )
        assert fetch(f"{top}headings/?q=zzzz").url.startswith(f"{top}headings/browse/")
