"""The static site's search, in a browser, from disk and over HTTP."""

import random
import re
import shutil
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

import xrefgen
from tests.search_cases import CASES, RECORDS, TWAIN
from tests.support import DATA, needs_shared, run, served
from xrefgen.filing import keys
from xrefgen.report import SilentReport
from xrefgen.search import ranking
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import SEARCHABLE
from xrefgen.store.open_index import open_index
from xrefgen.store.read import heading_search
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.tracing.models import plain

FIND = """async (queries) => {
  const found = [];
  for (const query of queries) {
    const { results, corrected } = await xrefgenFinder.find(query, 10);
    found.push([results.map((each) => each.way.map(([, text]) => text).join("").replaceAll("—", "--")), corrected]);
  }
  return found;
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    many = "\n\n".join(f"150 ## $a Zone {n:04}" for n in range(900))
    assert run("site", "-", "-o", folder, input=f"{RECORDS}\n\n{many}").exit_code == 0
    return folder


@pytest.fixture(params=["disk", "http"])
def top(request, site):
    with served(site) as address:
        yield address if request.param == "http" else f"{site.as_uri()}/"


def found_on(page, top, queries):
    page.goto(f"{top}index.html")
    page.add_script_tag(url=f"{top}finder.js")
    return page.evaluate(FIND, queries)


def test_the_cases(page, top):
    found = found_on(page, top, [query for query, _, _ in CASES])
    assert [(query, *each) for (query, _, _), each in zip(CASES, found, strict=True)] == CASES


@needs_shared
def test_both_searches_agree_on_real_records(page):
    files = [
        DATA / name
        for name in ("lc-mixed.mrc", "lc-twain.xml", "music-authorities.xml", "iisg-local-tags.mrc")
    ]
    run("site", *files, "-o", "site")
    chance, queries = (
        random.Random(1),
        ["clemens", "huckleberry", "unions", "physicians india", "twian"],
    )
    with (
        closing(Inputs(files, xrefgen.Settings(), SilentReport())) as inputs,
        open_index(inputs, SEARCHABLE) as store,
    ):
        for entry in chance.sample(store.entries(EVERYTHING), 150):
            words = plain(keys.text_of(entry.key)).split()[:6]
            queries += [" ".join(words), " ".join(reversed(words)), chance.choice(words)[:5]]
        wanted = [heading_search.search(store, ranking.parse_query(query), 10) for query in queries]
    found = found_on(page, Path("site").absolute().as_uri() + "/", queries)
    for query, (texts, _), results in zip(queries, found, wanted, strict=True):
        ways_in = [plain(hit.way) for hit in results.hits]
        # Of two that are as good and as long, the site has no filing order to tell the first.
        assert len(texts) == len(ways_in) > 0, query
        assert len(ranking.search_key(texts[0])) == len(ranking.search_key(ways_in[0])), query
        assert (
            len(set(map(ranking.search_key, texts)) - set(map(ranking.search_key, ways_in)))
            <= len(texts) // 4
        ), query


def test_enter_opens_results_with_an_address_of_their_own(page, top, violations):
    page.goto(f"{top}index.html")
    page.get_by_role("combobox").fill("samuel clem")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{top}search.html?q=samuel%20clem")
    expect(page.locator(".results li")).to_have_text(
        [f"Clemens, Samuel Langhorne, 1835-1910 Person or familysearch also under: {TWAIN}"]
    )
    expect(page.locator("mark")).to_have_text(["Clem", "Samuel"])
    assert violations() == []
    page.get_by_role("link", name=TWAIN).click()
    expect(page.locator("h1")).to_have_text(TWAIN)


def test_the_released_address_of_a_search_leads_to_its_results_and_a_slip_is_told(page, top):
    page.goto(f"{top}index.html?q=twian")
    expect(page.locator("p.notice")).to_have_text(
        "Nothing matches “twian”. These are the results for “twain”."
    )
    expect(page.locator(".results li")).to_have_count(3)


def test_there_are_more_results_on_request(page, top):
    page.goto(f"{top}search.html?q=zone")
    page.get_by_role("button", name="More").click()
    expect(page.locator(".results a")).to_have_text([f"Zone {n:04}" for n in range(40)])


@pytest.mark.parametrize(
    ("query", "before"), [("mercury n<b>x", "Mercury (Planet)"), ("zone 0450x0", "Zone 0451")]
)
def test_when_nothing_matches_the_reader_lands_in_the_alphabet(page, top, query, before):
    page.goto(f"{top}search.html?q={quote(query)}")
    expect(page.locator(".missed")).to_contain_text(f"Nothing matches “{query}”")
    expect(page.locator(".missed")).to_be_in_viewport()
    expect(page.locator(".missed + .entry dt")).to_have_text(before)


def test_the_place_in_the_alphabet_is_accessible(page, site, violations):
    page.goto(f"{site.as_uri()}/search.html?q=mercury+nx")
    expect(page.locator(".missed")).to_be_visible()
    assert violations() == []


def test_past_the_last_heading_of_a_letter_the_reader_stays_under_it(page, site):
    page.goto(f"{site.as_uri()}/search.html?q=tzz")
    expect(page.locator(".entry:has(+ .missed) dt")).to_contain_text("Twain")


def test_a_query_that_is_too_long_is_refused(page, site):
    page.goto(f"{site.as_uri()}/search.html?q={'a+' * 21}")
    expect(page.locator("#results")).to_have_text("The query is too long.")


def test_a_search_keeps_to_its_budget_and_says_so(page, site):
    shutil.copytree(site, "small")
    script = Path("small/finder.js")
    script.write_text(re.sub(r"BUDGET = \w+", "BUDGET = 9000", script.read_text("utf-8")), "utf-8")
    loaded = []
    page.on("request", lambda request: loaded.append(request.url.partition("/small/search/")[2]))
    page.goto(Path("small/search.html").absolute().as_uri() + "?q=zone")
    expect(page.locator("#results")).to_contain_text("There may be more.")
    assert (
        sum(
            Path("small/search", name).stat().st_size
            for name in loaded
            if name not in ("", "tables.js")
        )
        < 15_000
    )
