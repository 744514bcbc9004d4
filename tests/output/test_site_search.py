"""Test the static site's search in a browser, from disk and over HTTP."""

import random
import re
import shutil
from collections import defaultdict
from contextlib import closing
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple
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
from xrefgen.search.terms import LONGEST_RANKED
from xrefgen.store.index_types import SEARCHABLE
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import open_index
from xrefgen.store.read import heading_search
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.store.read.search_hits import see_targets
from xrefgen.tracing.models import plain_text
from xrefgen.views.marked_results import results

REAL_RECORDS = ["lc-mixed.mrc", "lc-twain.xml", "music-authorities.xml", "iisg-local-tags.mrc"]
EVERY_RESULT = 1000  # a limit that no query here reaches
FEW_MATCHES = 20  # with as many, the site does not look for a word in pieces or as an initial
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


class SortKey(NamedTuple):
    """What the site sorts an access point by. The store has the same, until `letters`."""

    rank: int
    is_spelt_otherwise: bool
    length: int
    negated_titles: int
    letters: str  # of its entry's heading, with numbers by value. The store has filing order.
    text: str


def sort_key(entry, text, rank, query):
    """Return the site's sort key for an entry's access point that matches with this rank."""
    heading = ranking.search_key(keys.text_of(entry.key))
    return SortKey(
        rank=rank,
        is_spelt_otherwise=query.rank(text) != rank or not query.is_spelt_as_in(text),
        length=min(len(ranking.search_key(text)), LONGEST_RANKED),
        negated_titles=-(entry.titles or 0),
        letters=re.sub("[0-9]+", lambda digits: digits.group().zfill(12), heading),
        text=text,
    )


def first_match(hit, query, variants):
    """Return the sort key and the entry of the access point that earns a hit its place.

    That is the hit's own, unless it is a heading that stands in for one of its variants. Both
    searches list a heading in place of its best variant, if the two match equally well.
    """
    own = (sort_key(hit.entry, hit.access_point, hit.rank, query), hit.entry)
    if hit.access_point != keys.text_of(hit.entry.key) or query.rank(hit.access_point) != hit.rank:
        return own
    matches = [own]
    for variant in variants:
        text = keys.text_of(variant.key)
        rank = query.rank(text)
        if rank is not None and rank < hit.rank:
            return own  # that variant is listed itself, and then no other counts
        if rank == hit.rank:
            matches.append((sort_key(variant, text, rank, query), variant))
    return min(matches, key=itemgetter(0))


def expected_of_site(store, typed, variants_by_heading, wording):
    """Return the store's answer to a query as finder.js should give it. They differ in one way.

    By design, the site has no filing rules. Among results of the same rank, length and use, it
       goes by the letters alone: "Handel.--Messiah" is before "Handel. Rinaldo" there, though a
       name's works file before its subdivisions. Nothing else may move.
    """
    outcome = heading_search.search(store, ranking.parse_query(typed), EVERY_RESULT)
    assert 0 < len(outcome.hits) < EVERY_RESULT, typed
    keyed_results = []
    for hit, result in zip(outcome.hits, results(store, outcome, wording), strict=True):
        key, _ = first_match(hit, outcome.query, variants_by_heading[hit.entry.key])
        expected = {
            "matchedSpans": [{"role": s.role, "text": s.text} for s in result.matched_text],
            "kind": result.kind,
            "description": result.description,
            "established": result.established,
            "link": result.link,
            "phrase": result.phrase,
            "targets": [{"text": span.text, "address": span.link} for span in result.leads_to],
        }
        keyed_results.append((key, expected))
    # The store's order is already right up to the last tie, so sorting moves only what is tied.
    without_last_tie = [key._replace(letters="", text="") for key, _ in keyed_results]
    assert without_last_tie == sorted(without_last_tie), typed
    return {
        "results": [expected for _, expected in sorted(keyed_results, key=itemgetter(0))],
        "corrected": outcome.query.text if outcome.corrected else "",
        "unfinished": False,
    }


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
        variants_by_heading = defaultdict(list)
        for entry in entries:
            targets = see_targets(entry)
            if len(targets) == 1:
                variants_by_heading[targets.pop()].append(entry)
        queries = typed_queries + sample_queries(entries)
        expected = [
            expected_of_site(store, query, variants_by_heading, wording) for query in queries
        ]

    site_url = f"{Path('site').absolute().as_uri()}/"
    answers = search_site(page, site_url, queries, EVERY_RESULT, budgets=5)
    for query, answer, expected_answer in zip(queries, answers, expected, strict=True):
        del answer["near"]  # the two searches find those in different ways
        if len(answer["results"]) >= FEW_MATCHES:
            expected_answer["results"] = [
                result
                for result in expected_answer["results"]
                if result in answer["results"] or has_every_word(result, query)
            ]
        assert answer == expected_answer, query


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
