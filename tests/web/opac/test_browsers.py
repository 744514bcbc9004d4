"""Test what browsers and crawlers ask of the service: CORS, media types, OpenSearch, sitemaps."""

import mimetypes
from pathlib import Path

import pytest
from lxml import etree, html

import xrefgen
from tests.support import EXAMPLES, listening, run, served, stream
from xrefgen.web.opac import live_pages

CATALOGUE = "https://opac.example.org"
BASE = "https://library.example.org/headings/"
TERMS = "".join(f"150 ## $a Term {number}\n\n" for number in range(1150))


@pytest.fixture(scope="module")
def client():
    app = xrefgen.opac_app(stream(TERMS), allow_origin=[CATALOGUE], title='Q&A <"of"> the library')
    return app.test_client()


def preflight(client, path, origin):
    headers = {
        "Origin": origin,
        "Access-Control-Request-Method": "GET",
        "Access-Control-Request-Headers": "if-none-match",
    }
    return client.options(path, headers=headers)


@pytest.mark.parametrize("path", ["/api/search?q=term", "/openapi.json", "/api/openapi.json"])
def test_a_preflight_is_answered_for_an_allowed_origin_alone(client, path):
    answer = preflight(client, path, CATALOGUE)
    assert answer.status_code == 204
    assert answer.headers["Access-Control-Allow-Origin"] == CATALOGUE
    assert answer.headers["Access-Control-Allow-Headers"] == "if-none-match"
    refused = preflight(client, path, "https://other.example.org")
    assert (refused.status_code, refused.access_control_allow_origin) == (405, None)
    assert preflight(client, "/index.html", CATALOGUE).status_code == 405


def test_a_page_on_another_origin_revalidates_in_a_browser(page):
    Path("index.html").write_text("<title>Catalogue</title>")
    script = """async address => {
        const tag = (await fetch(address)).headers.get("ETag");
        return (await fetch(address, {headers: {"If-None-Match": tag, "X-Client": "1"}})).status;
    }"""
    with (
        served(Path.cwd()) as catalogue,
        listening("opac", EXAMPLES, "--port", 0, "--allow-origin", catalogue) as top,
    ):
        page.goto(catalogue)
        for path in ("openapi.json", "api/suggest?q=cats"):
            assert page.evaluate(script, top + path) == 304


def test_if_none_match_takes_a_star_or_a_list(client):
    def status(path, tags):
        return client.get(path, headers={"If-None-Match": tags}).status_code

    tag = client.get("/").headers["ETag"]
    assert [status("/", tags) for tags in ("*", f'"a", {tag}', '"a"')] == [304, 304, 200]
    assert status("/nothing.html", "*") == 404


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("", "application/x-suggestions+json"),
        ("*/*", "application/x-suggestions+json"),
        ("text/html", "application/x-suggestions+json"),
        ("application/json", "application/json"),
        ("application/json, text/plain, */*", "application/json"),
    ],
)
def test_suggestions_have_their_own_type_unless_json_is_asked_for(client, accept, media_type):
    answer = client.get("/api/suggest?q=term", headers={"Accept": accept})
    assert (answer.mimetype, answer.json[0]) == (media_type, "term")
    assert set(answer.vary) == {"Accept", "Origin"}


def test_a_page_leads_to_a_description_whose_addresses_work(client):
    (link,) = html.fromstring(client.get("/browse/t.html").data).xpath("//head/link[@rel='search']")
    assert link.get("href") == "../opensearch.xml"
    answer = client.get("/opensearch.xml")
    description = etree.fromstring(answer.data)
    assert answer.mimetype == link.get("type")
    assert description.findtext("{*}ShortName") == link.get("title") == 'Q&A <"of"> the…'
    for url in description.iter("{*}Url"):
        found = client.get(url.get("template").replace("{searchTerms}", "term"))
        assert (found.status_code, found.mimetype) == (200, url.get("type"))


def test_media_types_do_not_come_from_the_machine(monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_: ("text/plain", None))
    static = Path("templates/site/static")
    static.mkdir(parents=True)
    types = {"Logo.SVG": "image/svg+xml", "a.woff2": "font/woff2", "a": "application/octet-stream"}
    for name in types:
        (static / name).touch()
    get = xrefgen.opac_app(stream("150 ## $a Tea"), templates="templates").test_client().get
    assert {name: get(f"/static/{name}").mimetype for name in types} == types
    assert get("/search.js").mimetype == "text/javascript"
    assert get("/style.css").mimetype == "text/css"


@pytest.mark.parametrize(
    ("asked", "has_next", "truncated"),
    [
        ("q=term&offset=900", True, False),
        ("q=term&offset=1000", False, True),
        ("q=term+1149", False, False),
    ],
)
def test_a_search_says_when_it_ends_before_its_matches_do(client, asked, has_next, truncated):
    answer = client.get(f"/api/search?{asked}&limit=100").json
    assert (bool(answer["next"]), answer["truncated"]) == (has_next, truncated)
    assert ("There may be more." in client.get(f"/search.html?{asked}").text) == truncated


def locations(xml):
    return [each.text for each in etree.fromstring(xml).iter("{*}loc")]


def test_the_sitemaps_list_what_a_static_sites_do(monkeypatch):
    monkeypatch.setattr(live_pages, "BROWSE_PAGES_PER_SITEMAP", 4)
    run("build", EXAMPLES, "-o", "a.xref")
    run("site", "a.xref", "--base-url", BASE, "-o", "site")
    get = xrefgen.opac_app("a.xref", base_url=BASE).test_client().get
    names = [address.removeprefix(BASE) for address in locations(get("/sitemap.xml").data)]
    listed = [address for name in names for address in locations(get(name).data)]
    assert sorted(listed) == locations(Path("site/sitemap-1.xml").read_bytes())
    assert len(names) > 2
    for number in (0, len(names) + 1, 10**30):
        assert get(f"/sitemap-{number}.xml").status_code == 404


def test_without_a_base_url_a_sitemap_has_the_address_that_was_asked(client):
    assert locations(client.get("/sitemap.xml", base_url=BASE).data) == [f"{BASE}sitemap-1.xml"]
