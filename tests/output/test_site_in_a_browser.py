"""Test the static site's search box, links and accessibility in a browser."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import EXAMPLES, run, served

HOSTILE = [
    "<script>alert(1)</script>",
    "</script><img src=x onerror=alert(1)>",
    "\"quoted\" 'twice'",
    "../up",
    "CON",
    "{heading} $& x",
]
ODD = [
    "Łódź",
    "Straße",
    "ΟΔΟΣ",
    "İstanbul",
    "Ḥawwāʼ",
    "서울",
    "ガンダム",
    "Ｆｕｌｌ",
    "𠮷野家",
    "हिन्दी",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    text = "\n\n".join(
        f"150 ## $a {text}" for text in [*HOSTILE, *ODD, *(f"Term {n:04}" for n in range(900))]
    )
    assert (
        run(
            "site", EXAMPLES, "-", "-o", folder, "--catalog-url", "/find?q={heading}", input=text
        ).exit_code
        == 0
    )
    return folder


@pytest.fixture(params=["disk", "http"])
def home(request, site):
    with served(site) as address:
        yield f"{address}index.html" if request.param == "http" else (site / "index.html").as_uri()


def test_search_by_keyboard_leads_from_a_variant_to_its_heading(page, home):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(home)
    page.get_by_role("combobox").press_sequentially("CLEMENS sam")
    expect(page.get_by_role("option")).to_have_text(
        ["Clemens, Samuel, 1835-1910 search under: Twain, Mark, 1835-1910"]
    )
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Twain, Mark, 1835-1910")
    page.get_by_role("combobox").fill("charlotte bronte")
    page.get_by_role("option").click()
    expect(page.locator("h1")).to_have_text("Brontë, Charlotte, 1816-1855")
    assert all(url.startswith(home.removesuffix("index.html")) for url in requests)


def test_every_heading_is_found_by_its_own_text_and_stays_text(page, site):
    page.goto((site / "index.html").as_uri())
    for text in [*HOSTILE, *ODD]:
        page.get_by_role("combobox").fill(text)
        expect(page.get_by_role("option").first).to_have_text(text)
        page.keyboard.press("Enter")
        page.locator(".results a").first.click()
        expect(page.locator("h1")).to_have_text(text)


def test_search_runs_across_shards_and_says_when_nothing_matches(page, site):
    assert len(list(site.glob("search/*.js"))) > 3
    page.goto((site / "index.html").as_uri())
    page.get_by_role("combobox").fill("zzz")
    expect(page.get_by_role("status")).to_contain_text("Nothing matches.")
    for tens in range(0, 90, 13):
        page.get_by_role("combobox").fill(f"term {tens:03}")
        expect(page.get_by_role("option")).to_have_text([f"Term {tens:03}{n}" for n in range(10)])


@pytest.mark.chromium("the media feature scripting")
def test_browsing_and_following_a_reference_need_no_javascript(browser, home):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(home)
        expect(page.get_by_role("combobox")).to_be_hidden()
        page.get_by_role("link", name="F", exact=True).click()
        page.locator(".entry", has_text="Felis catus").get_by_role("link", name="Cats").click()
        page.get_by_role("link", name="Pets").click()
        expect(page.locator("h1")).to_have_text("Pets")


def test_the_tree_opens_and_closes_without_javascript(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(next(site.glob("headings/*/s012-*")).as_uri())
        page.get_by_label("Narrower terms: Animals").click()
        expect(page.get_by_role("link", name="Mammals")).to_be_hidden()
        page.get_by_role("link", name="Animals").click()
        expect(page.locator(".tree").get_by_role("link", name="Dogs")).to_be_hidden()
        page.get_by_label("Narrower terms: Mammals").press("Enter")
        page.locator(".tree").get_by_role("link", name="Dogs").click()
        expect(page.locator("h1")).to_have_text("Dogs")


@pytest.mark.parametrize(("lang", "width"), [("en", 1200), ("ar", 320)])
def test_facts_and_a_deep_tree_are_accessible_and_fit_the_screen(page, violations, lang, width):
    records = [f"001 t{n}\n150 ## $a Level {n}\n550 ## $w g $a Level {n - 1}" for n in range(14)]
    records += [f"150 ## $a Sort {n}\n550 ## $w g $a Level 11" for n in range(40)]
    records.append(
        "001 p\n046 ## $f 1931\n100 1# $a Harbin, Kel\n372 ## $a Level 1 $a Level 2 $a Honey\n"
        f"678 0# $a Kept bees.\n856 42 $u https://example.org/{'long' * 30}"
    )
    run("site", "-", "--lang", lang, "-o", "site", input="\n\n".join(records))
    page.set_viewport_size({"width": width, "height": 800})
    for id in ("t11", "p"):
        page.goto(next(Path("site").glob(f"headings/*/{id}-*")).absolute().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
        assert violations() == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("width", [320, 1200])
def test_pages_are_accessible_and_fit_the_screen(page, site, violations, width):
    page.set_viewport_size({"width": width, "height": 800})
    patterns = [
        "index.html",
        "browse/c.html",
        "browse/t.html",
        "browse/names/all.html",
        "browse/subjects/t.html",
        *(f"headings/*/{id}-*" for id in ("s011", "s012", "s001", "s022", "n013")),
    ]
    for pattern in patterns:
        page.goto(next(site.glob(pattern)).as_uri())
        assert violations() == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.get_by_role("combobox").fill("b")
    expect(page.get_by_role("option").first).to_be_visible()
    page.keyboard.press("ArrowDown")
    assert violations() == []


@pytest.mark.parametrize(
    "command",
    [
        ["show", "--explain"],
        ["index"],
        ["index", "--layout", "thesaurus"],
        ["index", "--layout", "hierarchy"],
    ],
)
def test_single_pages_are_accessible(page, violations, command):
    page.set_content(run(*command, EXAMPLES / "subjects.txt", "--format", "html").stdout)
    assert violations() == []


@pytest.mark.chromium("the dark theme")
def test_the_check_of_accessibility_sees_a_fault_in_the_dark_theme_alone(page, violations):
    style = "p { background: white } @media (prefers-color-scheme: dark) { p { color: #eee } }"
    page.set_content(
        f"<html lang=en><title>A</title><style>{style}</style><main><h1>A</h1><p>Faint"
    )
    assert violations() == [("dark", "color-contrast", "<p>Faint</p>")]
