"""Test the static site's search in a browser, from disk and over HTTP."""

import random
import re
import shutil
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

import xrefgen
from tests.search_cases import CASES, IN_OTHER_LANGUAGES, RECORDS, TWAIN
from tests.support import DATA, needs_shared, run, served
from xrefgen.filing import keys
from xrefgen.language.wording import wording_for
from xrefgen.report import SilentReport
from xrefgen.search import ranking
from xrefgen.store.index_types import SEARCHABLE
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import open_index
from xrefgen.store.read import heading_search
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.tracing.models import plain_text
from xrefgen.views.marked_results import results

REAL_RECORDS = ["lc-mixed.mrc", "lc-twain.xml", "music-authorities.xml", "iisg-local-tags.mrc"]
EVERY_RESULT = 1000  # a limit that no query here reaches
FEW_MATCHES = 20  # with as many, the site does not look for a word in pieces or as an initial
FILED_TOGETHER = 20  # equally good matches, at least
FIND = """async ({ queries, limit, budgets }) => {
  const answers = [];
  for (const query of queries) answers.push(await xrefgenFinder.find(query, limit, budgets));
  return answers;
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    many = "\n\n".join(f"150 ## $a Zone {n:04}" for n in range(900))
    assert run("site", "-", "-o", folder, input=f"{RECORDS}\n\n{many}").exit_code == 0
    return folder


@pytest.fixture(params=["disk", "http"])
def top(request, site):
    """Give the address of the top of the site, on disk and then on a server."""
    with served(site) as address:
        yield address if request.param == "http" else f"{site.as_uri()}/"


def search_site(page, site_url, queries, limit, budgets=1):
    """Return finder.js's answer to each query."""
    page.goto(f"{site_url}index.html")
    page.add_script_tag(url=f"{site_url}finder.js")
    return page.evaluate(FIND, {"queries": queries, "limit": limit, "budgets": budgets})


def matched_text(result):
    """Return the text that matched in one of finder.js's results, with plain dashes."""
    return "".join(span["text"] for span in result["matchedSpans"]).replace("—", "--")


def test_the_cases(page, top):
    queries = [query for query, _, _ in CASES]
    answers = search_site(page, top, queries, limit=10)
    assert [
        (query, list(map(matched_text, answer["results"])), answer["corrected"])
        for query, answer in zip(queries, answers, strict=True)
    ] == CASES


@pytest.mark.parametrize(("language", "heading", "query"), IN_OTHER_LANGUAGES)
def test_plurals_and_small_words_go_by_the_records_language(page, language, heading, query):
    run("site", "-", "-o", "site", input=f"040 ## $b {language}\n150 ## $a {heading}")
    (answer,) = search_site(page, f"{Path('site').absolute().as_uri()}/", [query], limit=10)
    assert list(map(matched_text, answer["results"])) == [heading.replace(" $x ", "--")]
    assert answer["corrected"] == ""


def test_a_site_lists_only_the_chinese_characters_that_it_needs(site):
    tables = (site / "search/tables.js").read_text("utf-8")
    assert '"國":"国"' in tables
    assert "龍" not in tables


def letters_of(entry):
    """Return what the site files an entry by: its letters, with numbers by value."""
    heading = ranking.search_key(keys.text_of(entry.key))
    return re.sub("[0-9]+", lambda digits: digits.group().zfill(12), heading)


def expected_of_site(store, typed, wording):
    """Return the store's results as finder.js should give them, in groups of equally good ones.

    The site has no filing rules, so within a group it goes by use and then by the letters alone.
    """
    outcome = heading_search.search(store, ranking.parse_query(typed), EVERY_RESULT)
    assert 0 < len(outcome.hits) < EVERY_RESULT, typed
    groups = defaultdict(list)
    pairs = zip(outcome.hits, results(store, outcome, wording), strict=True)
    for hit, result in sorted(pairs, key=lambda pair: site_order(pair[0])):
        groups[hit.rank, hit.is_spelt_otherwise].append(
            {
                "matchedSpans": [{"role": s.role, "text": s.text} for s in result.matched_text],
                "kind": result.kind,
                "description": result.description,
                "established": result.established,
                "link": result.link,
                "phrase": result.phrase,
                "targets": [{"text": span.text, "address": span.link} for span in result.leads_to],
            }
        )
    return list(groups.values()), outcome.query.text if outcome.corrected else ""


def site_order(hit):
    return hit.rank, hit.is_spelt_otherwise, -(hit.entry.titles or 0), letters_of(hit.entry)


def has_every_word(result, query):
    """Say whether a result has a query's very words, and not other forms of them."""
    return ranking.parse_query(query).rank(matched_text(result)) is not None


def sample_queries(entries):
    """Return queries made from some of the headings: their words, reversed, and one cut short."""
    generator = random.Random(1)
    queries = []
    for entry in generator.sample(entries, min(len(entries), 150)):
        words = plain_text(keys.text_of(entry.key)).split()[:6]
        queries += [" ".join(words), " ".join(reversed(words)), generator.choice(words)[:5]]
    return queries


@needs_shared
@pytest.mark.parametrize(
    ("names", "catalogue", "typed_queries"),
    [
        (REAL_RECORDS, None, ["clemens", "huckleberry", "unions", "physicians india", "twian"]),
        (["music-authorities.xml"], "music-bibs.xml", ["handel", "handle", "o", "m", "s"]),
    ],
    ids=["alone", "with catalogue usage"],
)
def test_both_searches_give_the_same_results_in_the_same_order(
    page, names, catalogue, typed_queries
):
    files = [DATA / name for name in names]
    options = ["--used-in", DATA / catalogue] if catalogue else []
    assert run("site", *files, *options, "-o", "site").exit_code == 0
    settings = xrefgen.Settings(used_in=(DATA / catalogue,) if catalogue else ())
    wording = wording_for(settings, typeset=True)
    with (
        closing(Inputs(files, settings, SilentReport())) as inputs,
        open_index(inputs, SEARCHABLE) as store,
    ):
        entries = store.entries(EVERYTHING)
        queries = typed_queries + sample_queries(entries)
        expected = [expected_of_site(store, query, wording) for query in queries]

    site_url = f"{Path('site').absolute().as_uri()}/"
    answers = search_site(page, site_url, queries, EVERY_RESULT, budgets=5)
    for query, answer, (groups, corrected) in zip(queries, answers, expected, strict=True):
        assert (answer["corrected"], answer["unfinished"]) == (corrected, False), query
        rest = answer["results"]
        for group in groups:
            if len(answer["results"]) >= FEW_MATCHES:
                group = [each for each in group if each in rest or has_every_word(each, query)]
            given, rest = rest[: len(group)], rest[len(group) :]
            if len(group) > FILED_TOGETHER:
                given, group = sorted(given, key=repr), sorted(group, key=repr)
            assert given == group, query
        assert rest == [], query


def test_only_the_store_corrects_a_typo_in_the_first_two_letters(page, site):
    (answer,) = search_site(page, f"{site.as_uri()}/", ["wtain"], limit=10)
    assert (answer["results"], answer["corrected"]) == ([], "")
    assert TWAIN in run("search", "-", "--query", "wtain", input=RECORDS).stdout


@pytest.mark.parametrize("query", ["labr inspection", "inspection labr"])
def test_wrong_corrections_of_a_typo_do_not_use_up_the_budget(page, query):
    wrong_words = [f"Lab{letter}" for letter in "abcdefghijklmnopqstuvwxyz"]
    headings = [*wrong_words, *(f"Lake {n} (Norway)" for n in range(4000))]  # for many shards
    records = "\n\n".join(f"150 ## $a {heading}" for heading in [*headings, "Labor inspection"])
    run("site", "-", "-o", "site", input=records)
    site_url = f"{Path('site').absolute().as_uri()}/"
    (answer,) = search_site(page, site_url, [query], limit=10, budgets=0.22)
    assert list(map(matched_text, answer["results"])) == ["Labor inspection"]


def test_enter_opens_results_with_an_address_of_their_own(page, top, violations):
    page.goto(f"{top}index.html")
    page.get_by_role("combobox").fill("samuel clem")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{top}search.html?q=samuel%20clem")
    expect(page.locator("ol.results li")).to_have_text(
        [f"Clemens, Samuel Langhorne, 1835-1910 Person or familysearch also under: {TWAIN}"]
    )
    expect(page.locator("ol mark")).to_have_text(["Clem", "Samuel"])
    assert violations() == []
    page.get_by_role("link", name=TWAIN).first.click()
    expect(page.locator("h1")).to_have_text(TWAIN)


def test_the_released_address_of_a_search_leads_to_its_results_and_a_typo_is_reported(page, top):
    page.goto(f"{top}index.html?q=twian")
    expect(page.locator("p.notice")).to_have_text(
        "Nothing matches “twian”. These are the results for “twain”."
    )
    expect(page.locator("ol.results li")).to_have_count(3)


def test_there_are_more_results_on_request(page, top):
    page.goto(f"{top}search.html?q=zone")
    page.get_by_role("button", name="More").click()
    expect(page.locator(".results a")).to_have_text([f"Zone {n:04}" for n in range(40)])


@pytest.mark.parametrize(
    ("query", "before"), [("mercury n<b>x", "Mercury (Planet)"), ("zone 0450x0", "Zone 0451")]
)
def test_when_nothing_matches_the_reader_is_offered_the_alphabet(page, top, query, before):
    page.goto(f"{top}search.html?q={quote(query)}")
    expect(page.locator("p.notice")).to_contain_text(f"Nothing matches “{query}”.")
    page.get_by_role("link", name="Go to its place in the alphabet").click()
    expect(page.locator(".missed")).to_contain_text(f"Nothing matches “{query}”")
    expect(page.locator(".missed")).to_be_in_viewport()
    expect(page.locator(".missed + .entry dt")).to_have_text(before)


def test_the_place_in_the_alphabet_is_accessible(page, site, violations):
    page.goto(f"{site.as_uri()}/search.html?q=mzqx")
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
    script.write_text(
        re.sub(r"BYTE_BUDGET = \w+", "BYTE_BUDGET = 12000", script.read_text("utf-8")), "utf-8"
    )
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
