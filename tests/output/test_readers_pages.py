"""A reader's whole job in a browser, on the static site and on the live service alike."""

import re
from pathlib import Path
from string import ascii_uppercase
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

import xrefgen
from tests.support import listening, run, served

SMITHS = [f"Smith, {a}{'n' * (n * 7 % 9)}{b}" for n, a in enumerate(ascii_uppercase) for b in "ae"]
DELETED = "LDR 00000dz##a2200000n##4500"
RECORDS = f"""
001 twain
046 ## $f 1835-11-30 $g 1910-04
100 1# $a Twain, Mark, $d 1835-1910
500 1# $w nnnc $a Clemens, Samuel Langhorne, $d 1835-1910
500 1# $w nnnc $a Unnamed, Secret
663 ## $a For other works, search also under $b Clemens, Samuel Langhorne, 1835-1910

100 1# $a Samuell, C. T.

100 1# $a Tasman, Abel
372 ## $a Thylacine--Research

100 1# $a Quill-Jones, Zoe
400 1# $a Jones, Zoe Quill-

150 ## $a Fuel

150 ## $a Ethylene

150 ## $a Authors with disabilities
550 ## $w g $a People with disabilities

150 ## $a Athletes with disabilities
550 ## $w g $a People with disabilities

{DELETED}
001 first
150 ## $a Penmen
682 ## $i Replaced by $a Scribblers

{DELETED}
001 second
150 ## $a Scribblers
682 ## $i Replaced by $a Authors with disabilities

"""
RECORDS += "\n\n".join(f"100 1# $a {name}" for name in SMITHS) + "\n\n"
RECORDS += "\n\n".join(f"150 ## $a Term {n:04}" for n in range(900))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reader")
    (folder / "records.txt").write_text(RECORDS)
    assert run("site", folder / "records.txt", "-o", folder / "site").exit_code == 0
    return folder


@pytest.fixture(scope="module")
def static(folder):
    with served(folder / "site") as address:
        yield address


@pytest.fixture(scope="module")
def live(folder):
    with listening("opac", folder / "records.txt", "--port", 0) as address:
        yield address


@pytest.fixture(params=["static", "live"])
def top(request):
    return request.getfixturevalue(request.param)


def search(page, top, query):
    """Search by keyboard, and return the links of the matches."""
    page.goto(f"{top}index.html")
    page.get_by_role("combobox").fill(query)
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: "index.html" not in url)
    expect(page.get_by_text("Searching…")).to_have_count(0)
    return page.locator("ol.results li > a")


def test_the_tree_can_be_walked_up_to_a_term_without_a_record_and_down_again(page, top):
    page.set_viewport_size({"width": 375, "height": 667})
    search(page, top, "authors with disabilities").press("Enter")
    page.get_by_role("link", name="People with disabilities").press("Enter")
    expect(page.locator(".entry:target dt")).to_have_text("People with disabilities")
    page.locator(".entry:target").get_by_role("link", name="Athletes with").press("Enter")
    expect(page.locator("h1")).to_have_text("Athletes with disabilities")
    page.get_by_role("link", name="Browse: A").press("Enter")
    page.locator(".entry:target").get_by_role("link", name="People with").press("Enter")
    expect(page.locator(".entry:target dt")).to_have_text("People with disabilities")


@pytest.mark.parametrize("query", ["samuel clemens", "samuel l clemens"])
def test_nothing_follows_a_whole_match(page, top, query):
    expect(search(page, top, query)).to_have_text(["Clemens, Samuel Langhorne, 1835-1910"])
    expect(page.locator(".total")).to_have_text("1–1 of 1")
    expect(page.locator(".results li")).to_have_count(1)


def test_a_few_shared_letters_make_no_near_match(page, top):
    search(page, top, "samuel langhorn")
    expect(page.locator(".near li > a")).to_have_text(["Samuell, C. T."])


def test_a_heading_is_listed_once(page, top):
    expect(search(page, top, "jones")).to_have_text(["Jones, Zoe Quill-"])


@pytest.mark.parametrize("kind", ["subjects", "unknown"])
def test_a_filter_says_what_it_hid_and_a_new_search_keeps_it(page, top, kind):
    page.goto(f"{top}search.html?q=fuel&kind={kind}")
    page.locator("#query").fill("smith")
    page.keyboard.press("Enter")
    notice = "The filter hides every match for “smith” (52). Show them"
    expect(page.locator(".notice:visible")).to_have_text(notice)
    page.get_by_role("link", name="Show them").click()
    expect(page.locator(".total")).to_have_text("1–20 of 52")


def test_signs_alone_match_nothing_and_say_so(page, top):
    search(page, top, "???")
    expect(page.get_by_text("Nothing matches “???”.")).to_be_visible()


def test_the_live_service_pages_through_equal_matches_in_filing_order(page, live):
    expect(search(page, live, "smith")).to_have_text(sorted(SMITHS)[:20])
    page.goto(f"{live}search.html?q=smith&offset=900")
    expect(page.locator(".total")).to_have_text("41–52 of 52")
    page.get_by_role("link", name="Previous").click()
    expect(page.locator("ol.results li > a")).to_have_text(sorted(SMITHS)[20:40])
    search(page, live, "term")
    expect(page.locator(".total")).to_have_text("1–20 of 200+")


def test_the_static_site_keeps_its_results_through_a_reload(page, static):
    links = search(page, static, "smith")
    page.get_by_role("button", name="More").press("Enter")
    expect(links.nth(20)).to_be_focused()
    page.reload()
    expect(links).to_have_text(sorted(SMITHS)[:40])
    expect(page.locator(".total")).to_have_text("1–40 of 52")


def test_a_failed_request_keeps_the_results_and_can_be_repeated(page, static):
    links = search(page, static, "term")
    expect(page.locator(".total")).to_have_text("1–20 of 200+")
    page.evaluate("""() => {
      const { find } = xrefgenFinder;
      xrefgenFinder.find = async () => { xrefgenFinder.find = find; throw new Error("offline"); };
    }""")
    page.get_by_role("button", name="More").click()
    expect(page.get_by_text("The search could not be loaded.")).to_be_visible()
    expect(links).to_have_count(20)
    page.get_by_role("button", name="More").click()
    expect(links).to_have_count(40)


def test_a_search_file_that_is_empty_is_a_failure(page, static):
    empty = {"body": "", "content_type": "text/javascript"}
    page.route(re.compile("/search/tables"), lambda route: route.fulfill(**empty))
    page.goto(f"{static}search.html?q=term")
    expect(page.get_by_text("The search could not be loaded.")).to_be_visible()


def test_a_slow_search_says_that_it_is_searching_and_asks_for_several_files_at_once(page, static):
    waiting = []
    page.route(re.compile(r"/search/(?!tables)"), lambda route: waiting.append(route))
    page.goto(f"{static}search.html?q=mark+twain", wait_until="commit")
    expect(page.get_by_text("Searching…")).to_be_visible()
    while len(waiting) < 3:  # none is answered, so a search that took them in turn would fail
        page.wait_for_event("request")
    for route in waiting:
        route.abort()


def test_a_name_that_only_a_note_has_is_in_the_alphabet(page, top):
    page.goto(f"{top}browse/c.html")
    expect(page.locator(".entry dt")).to_have_text(["Clemens, Samuel Langhorne, 1835-1910"])
    page.get_by_role("link", name="Twain, Mark").click()
    expect(page.locator(".facts dd")).to_have_text(["November 30, 1835", "April 1910"])
    page.get_by_role("link", name="Browse: T").click()
    assert not page.url.partition("#")[0].endswith("/t.html")
    expect(page.locator(".entry:target dt")).to_have_text("Twain, Mark, 1835-1910")
    expect(page.locator(".entry:target")).to_be_in_viewport()
    expect(page.get_by_role("link", name="U", exact=True)).to_have_count(0)


def test_a_chain_of_replacements_leads_to_its_end(page, top):
    search(page, top, "penmen").click()
    expect(page.locator("h1")).to_have_text("Authors with disabilities")


def test_suggestions_and_results_use_the_words_and_dashes_of_the_pages(page, top):
    search(page, top, "tasman abel")
    description = "Field of activity: Thylacine—Research"
    expect(page.locator(".results .description")).to_have_text(description)
    page.locator("#query").fill("clemens")
    expect(page.locator("#matches li")).to_contain_text(["1835-1910 search also under: Twain"])


def test_without_javascript_the_box_keeps_the_query_and_the_filter(live):
    with urlopen(f"{live}search.html?q=%22fuel%22&kind=subjects") as response:
        form = response.read().decode().partition('<form class="search"')[2].partition("</form")[0]
    assert 'name="q" value="&#34;fuel&#34;"' in form
    assert 'name="kind" value="subjects"' in form


def test_a_site_has_a_page_for_missing_addresses_unless_the_library_has_its_own():
    run("site", "-", "-o", "site", "--base-url", "https://example.org/a/", input="150 ## $a Tea")
    page = Path("site/404.html").read_text()
    assert "There is no page at this address." in page
    assert 'href="https://example.org/a/index.html"' in page
    Path("own").mkdir()
    Path("own/404.html").write_text("Ours")
    assert run("site", "-", "-o", "own", input="150 ## $a Tea").exit_code == 0
    assert Path("own/404.html").read_text() == "Ours"


def test_the_live_service_has_the_notice_of_a_heading_that_is_no_longer_in_use():
    Path("terms.txt").write_text("001 1\n150 ## $a Tea\n\n001 2\n150 ## $a Coffee")
    Path("titles.txt").write_text("LDR 00000nam#a2200000###4500\n245 00 $a Pot\n650 #4 $a Tea")
    with_all = xrefgen.opac_app("terms.txt").test_client()
    address = with_all.get("/api/lookup?heading=Coffee").json[0]["page"]
    run("build", "terms.txt", "--used-in", "titles.txt", "-o", "used.xref")
    response = xrefgen.opac_app("used.xref").test_client().get(f"/{address}")
    assert response.status_code == 200
    assert "No title in the catalogue has this heading" in response.text
