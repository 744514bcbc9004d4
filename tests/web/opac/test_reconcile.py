"""Test the Reconciliation Service API: its answers, its limits, and who may read it."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import ProxyHandler, build_opener

import pytest
from lxml import html

import xrefgen
from tests.support import DELETED, listening, stream
from xrefgen.report import Report
from xrefgen.web.opac import reconcile
from xrefgen.web.opac.reconcile import MAX_BATCHES_AT_ONCE
from xrefgen.web.opac.served_index import IndexSwitcher
from xrefgen.web.opac.service import create_app

TWAIN = "Twain, Mark, 1835-1910"
HOSTILE = "<img src=x onerror=alert(1)> & co"
LONG = " ".join(f"Word{number}" for number in range(25))
RECORDS = f"""
001 s1\n150 ## $a Labor unions\n450 ## $a Trade unions\n450 ## $a Guilds\n550 ## $w g $a Societies
550 ## $w g $a Unrecorded\n450 ## $w nnna $a Hush\n
001 s2\n150 ## $a Societies\n450 ## $a Guilds\n
001 s3\n150 ## $a Mercury\n\n001 s4\n151 ## $a Mercury (Planet)\n
001 s5\n150 ## $a Cranes (Birds)\n\n001 s6\n150 ## $a C++\n
001 s7\n150 ## $a Labor unions $x History\n\n001 s8\n150 ## $a Twice\n\n001 s9\n150 ## $a Twice\n
001 s10\n151 ## $a Norland\n410 2# $a Kingdom of Norland\n
001 s11\n150 ## $a {HOSTILE}\n\n001 s12\n130 #0 $a {LONG}\n
{DELETED}\n001 old1\n150 ## $a Clubs\n682 ## $i Now $a Societies\n
001 n 79021164\n003 DLC\n100 1# $a Twain, Mark, $d 1835-1910
400 1# $a Clemens, Samuel Langhorne, $d 1835-1910\n
001 n1\n100 1# $a Twain, Mark, $d 1835-1910. $t Sketches\n
001 n2\n100 1# $a Smith, John\n\n001 n3\n100 1# $a Smith, John, $d 1950-\n
001 n4\n100 1# $a Lee, Ann\n374 ## $a Chemists\n\n001 n5\n100 1# $a Lee, Ann\n374 ## $a Poets
400 1# $a Lee, Annie\n
001 n6\n100 1# $a Ramos, Elena, $d 1947-\n\n001 n7\n100 1# $a Ramos Tovar, Elena\n
001 n8\n100 1# $a Wu, Maja\n\n001 n9\n100 1# $a Vuk, Maja\n400 1# $a Wu, Maja\n
001 7\n003 A\n150 ## $a Quills\n\n001 7\n003 B\n150 ## $a Inks\n
001 a/b#c\n150 ## $a Slates\n\n150 ## $a Chalk
"""
APP = xrefgen.opac_app(stream(RECORDS), allow_origin=["https://refine.example.org"])
client = APP.test_client()


def post(**fields):
    return client.post("/reconcile", data={name: json.dumps(each) for name, each in fields.items()})


def found(text, **query):
    return post(queries={"q": {"query": text, **query}}).json["q"]["result"]


def sure(text, **query):
    return [each["name"] for each in found(text, **query) if each["match"]]


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("LABOR UNIONS.", "Labor unions"),
        ("trade unions", "Labor unions"),
        ("Labor unions -- History", "Labor unions--History"),
        ("Mercury", "Mercury"),
        ("c++", "C++"),
        (f"{TWAIN}, author.", TWAIN),
        ("Mark Twain", TWAIN),
        ("Clemens, Samuel Langhorne", TWAIN),
        ("Smith, John, 1950-", "Smith, John, 1950-"),
        ("Ramos, Elena, 1947-", "Ramos, Elena, 1947-"),
        ("http://id.loc.gov/authorities/names/n79021164", TWAIN),
        (LONG, LONG),
    ],
)
def test_a_whole_heading_variant_or_number_is_sure(text, heading):
    assert sure(text) == [heading]
    assert found(text)[0]["match"]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Guilds", {"s1", "s2"}),  # a variant of two
        ("Smith, John", {"n2", "n3"}),
        ("Lee, Ann", {"n4", "n5"}),
        ("Elena Ramos", {"n6", "n7"}),  # a look-alike
        ("Wu, Maja", {"n8", "n9"}),  # a heading, and another's variant
        ("Twice", {"s8"}),
        ("Twain", {"n79021164"}),
        ("Twain, Mark (Painter)", {"n79021164"}),
        ("Cranes", {"s5"}),
        ("C", {"s6"}),
        ("labor union", {"s1"}),
        ("labor unoins", {"s1"}),
        ("labor unions of yore", {"s1"}),
        ("Clubs", {"s2"}),  # withdrawn
        ("old1", {"s2"}),
    ],
)
def test_anything_less_gives_candidates_and_no_match_whatever_the_limit(text, ids):
    candidates = found(text)
    assert {each["id"] for each in candidates[: len(ids)]} == ids
    scores = [each["score"] for each in candidates]
    assert scores == sorted(scores, reverse=True)
    assert sure(text) == sure(text, limit=1) == []
    assert len(found(text, limit=1)) == 1


def test_namesakes_are_told_apart_and_ones_own_variant_is_sure():
    assert len({each["name"] for each in found("Lee, Ann")[:2]}) == 2
    assert [each["id"] for each in found("Lee, Annie") if each["match"]] == ["n5"]


@pytest.mark.parametrize("text", ["", " ", "xqzvk", "Hush", "Unrecorded", '"*', "a" * 2000])
def test_only_established_headings_and_displayed_variants_are_found(text):
    assert found(text) == []


def test_a_type_narrows_by_the_kind_of_the_heading():
    (planet,) = found("Mercury", type="place")
    assert planet["type"] == [{"id": "place", "name": "Place"}]
    assert [each["id"] for each in found("Twain", type="person")] == ["n79021164"]
    assert [each["id"] for each in found("Twain", type=["title", "genre"])] == ["n1"]
    assert found("Twain", type=["title", "person"], type_strict="all") == []
    assert sure("Kingdom of Norland", type="place") == ["Norland"]


def test_a_property_narrows_and_may_stand_alone():
    assert sure("Guilds", properties=[{"pid": "broader", "v": {"id": "s2"}}]) == ["Labor unions"]
    assert sure("Guilds", properties=[{"pid": "id", "v": ["x", "s2"]}]) == ["Societies"]
    assert sure("Societies", properties=[{"pid": "id", "v": ""}]) == ["Societies"]
    assert sure("", properties=[{"pid": "id", "v": "n79021164"}]) == [TWAIN]


def test_get_answers_as_post_does():
    batch = {"a": {"query": "Guilds"}, "b": {"query": "Mercury"}}
    by_get = client.get("/reconcile", query_string={"queries": json.dumps(batch)})
    assert by_get.json == post(queries=batch).json
    assert set(by_get.json) == {"a", "b"}


@pytest.mark.parametrize("heading", ["Quills", "Inks", "Slates", "Chalk", TWAIN, HOSTILE])
def test_an_identifier_leads_to_its_page_preview_and_values(heading):
    id = found(heading)[0]["id"]
    manifest = client.get("/reconcile").json
    view = manifest["view"]["url"].replace("{{id}}", id)
    page = client.get(urljoin(view, client.get(view).location))
    assert html.fromstring(page.text).find(".//h1").text_content() == heading
    preview = html.fromstring(client.get(manifest["preview"]["url"].replace("{{id}}", id)).text)
    assert preview.find(".//strong").text_content() == heading
    assert not preview.xpath("//img | //script")
    rows = post(extend={"ids": [id], "properties": [{"id": "heading"}]}).json["rows"]
    assert rows == {id: {"heading": [{"str": heading}]}}


def test_extension_gives_every_proposed_property():
    properties = client.get("/reconcile/properties?type=topic").json["properties"]
    ids = ["s1", "s2", "n79021164", "old1", "7", "none"]
    answer = post(extend={"ids": ids, "properties": properties}).json
    rows = answer["rows"]
    assert answer["meta"] == properties
    assert rows["s1"]["variants"] == [{"str": "Guilds"}, {"str": "Trade unions"}]
    assert rows["s1"]["broader"] == [{"id": "s2", "name": "Societies"}, {"str": "Unrecorded"}]
    assert rows["s2"]["narrower"] == [{"id": "s1", "name": "Labor unions"}]
    uri = [{"str": "http://id.loc.gov/authorities/names/n79021164"}]
    assert rows["n79021164"]["uri"] == rows["n79021164"]["identifiers"] == uri
    assert rows["old1"] == rows["s2"]
    assert rows["7"] == rows["none"] == {each["id"]: [] for each in properties}


@pytest.mark.parametrize(
    ("asked", "ids"),
    [
        ("entity?prefix=trade+u", ["s1"]),
        ("entity?prefix=merc&type=place", ["s4"]),
        ("entity?prefix=merc&cursor=1", ["s3"]),
        ("entity?prefix=", []),
        ("type?prefix=Orga", ["body"]),
        ("property?prefix=broad", ["broader"]),
    ],
)
def test_suggestions(asked, ids):
    assert [each["id"] for each in client.get(f"/reconcile/suggest/{asked}").json["result"]] == ids


def test_suggestions_say_where_they_go_on():
    variants = "".join(f"\n450 ## $a Zone 0 {letter}" for letter in "abcdefghijklmnop")
    many = "\n\n".join(f"001 z{n}\n150 ## $a Zone {n}{'' if n else variants}" for n in range(15))
    suggest = partial(xrefgen.opac_app(stream(many)).test_client().get, "/reconcile/suggest/entity")
    first = suggest(query_string={"prefix": "zone"}).json
    rest = suggest(query_string={"prefix": "zone", "cursor": first["cursor"]}).json
    assert [each["id"] for each in first["result"] + rest["result"]] == [f"z{n}" for n in range(15)]
    assert "cursor" not in rest


@pytest.mark.parametrize(
    ("pid", "value"),
    [
        ("heading", {"id": "Q146", "name": "Cats"}),
        ("id", {"id": "12345", "name": "Cats"}),
        ("id", "12345.0"),
    ],
)
def test_a_property_alone_finds_its_heading(pid, value):
    client = xrefgen.opac_app(stream("001 12345\n150 ## $a Cats")).test_client()
    queries = json.dumps({"q": {"properties": [{"pid": pid, "v": value}]}})
    (candidate,) = client.post("/reconcile", data={"queries": queries}).json["q"]["result"]
    assert (candidate["name"], candidate["match"]) == ("Cats", True)


def test_an_entity_is_found_by_its_own_id_and_by_a_uri_without_digits():
    for name in ("Slates", "Chalk", "Inks"):
        assert sure(found(name)[0]["id"]) == [name]
    Path("v.ttl").write_text(
        "@prefix s: <http://www.w3.org/2004/02/skos/core#> ."
        '<http://example.org/v/loom> a s:Concept; s:prefLabel "Weaving frames"@en .'
    )
    queries = json.dumps({"q": {"query": "http://example.org/v/loom"}})
    answer = xrefgen.opac_app("v.ttl").test_client().post("/reconcile", data={"queries": queries})
    (first,) = answer.json["q"]["result"]
    assert (first["name"], first["match"]) == ("Weaving frames", True)


def test_values_are_compared_as_a_spreadsheet_or_another_service_gives_them():
    assert sure("Inks", properties=[{"pid": "id", "v": 7.0}]) == ["Inks"]
    broader = {"pid": "broader", "v": {"id": "Q8425", "name": "Societies"}}
    assert sure("Guilds", properties=[broader]) == ["Labor unions"]


def test_the_limits_are_ours_and_are_stated():
    refused = post(queries={"q": {"query": "x", "properties": [{"pid": "id", "v": 1}] * 11}})
    assert refused.json["error"] == "A query has too many properties. Give at most 10."
    size = client.get("/reconcile").json["batchSize"]
    assert len(post(queries={str(n): {"query": "Chalk"} for n in range(size)}).json) == size


def test_the_manifest_has_the_public_address_and_language():
    app = xrefgen.opac_app(stream(RECORDS), base_url="https://example.org/h/", lang="de")
    manifest = app.test_client().get("/reconcile").json
    assert manifest["versions"] == ["0.2"]
    assert manifest["suggest"]["entity"]["service_url"] == "https://example.org/h/reconcile"
    assert {"id": "place", "name": "Place"} not in manifest["defaultTypes"]


@pytest.mark.parametrize(
    ("fields", "status", "message"),
    [
        ({}, 400, "Give queries or extend"),
        ({"queries": "{"}, 400, "does not follow"),
        ({"queries": '{"q": {"x": ' + "[" * 5000}, 400, "does not follow"),
        ({"queries": '{"q": {"query": "\\ud800"}}'}, 400, "does not follow"),
        ({"queries": '{"q": {"query": 1}}'}, 400, "query"),
        ({"queries": '{"q": {"query": "a", "limit": -1}}'}, 400, "limit"),
        ({"queries": '{"q": {"query": "a", "type": "Q5"}}'}, 400, "topic, person"),
        ({"queries": json.dumps({n: {"query": "a"} for n in range(101)})}, 413, "100 queries"),
        ({"queries": " " * 100_000}, 413, "100000 bytes"),
        ({"extend": '{"ids": []}'}, 400, "properties"),
        ({"extend": '{"ids": [], "properties": [{"id": "P31"}]}'}, 400, "heading, variants"),
        ({"extend": json.dumps({"ids": ["a"] * 101, "properties": []})}, 413, "100 ids"),
    ],
    ids=range(12),
)
def test_a_wrong_request_is_told_why(fields, status, message):
    answer = client.post("/reconcile", data=fields)
    assert answer.status_code == status
    assert message in answer.json["error"]


def test_only_the_endpoint_takes_post():
    assert client.put("/reconcile").headers["Allow"] == "GET, HEAD, POST"
    assert client.post("/reconcile/properties").status_code == 405
    assert client.get("/reconcile/view/none").status_code == 404


@pytest.mark.parametrize(
    ("origin", "may_reconcile", "may_search"),
    [
        ("http://127.0.0.1:3333", True, False),
        ("http://localhost:3333", True, False),
        ("http://[::1]:3333", True, False),
        ("https://refine.example.org", True, True),
        ("http://localhost.example.org", False, False),
        ("http://127.0.0.1.example.org:3333", False, False),
        ("null", False, False),
    ],
)
def test_pages_from_this_machine_may_reconcile_and_no_more(origin, may_reconcile, may_search):
    def is_readable(path, method="GET"):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        answer = client.open(path, method=method, headers=headers)
        return "Access-Control-Allow-Origin" in answer.headers

    assert is_readable("/reconcile") == is_readable("/reconcile", "OPTIONS") == may_reconcile
    assert is_readable("/reconcile/suggest/type") == may_reconcile
    assert is_readable("/api/status") == may_search


def test_there_is_no_jsonp_and_only_a_preview_may_be_framed():
    assert client.get("/reconcile?callback=steal").data == client.get("/reconcile").data
    (policy,) = client.get("/reconcile/preview/s1").headers.getlist("Content-Security-Policy")
    assert policy.endswith("http://127.0.0.1:* http://localhost:* https://refine.example.org")
    assert client.get("/").headers["Content-Security-Policy"].endswith("frame-ancestors 'none'")


def test_a_reader_waits_for_one_query_of_a_batch_and_not_for_the_rest(monkeypatch):
    order = []
    with closing(IndexSwitcher([stream(RECORDS)], xrefgen.load_settings(), Report())) as switcher:
        app = create_app(switcher)

        def read():
            with switcher.current_index(to_search=True):
                order.append("reader")

        reader = threading.Thread(target=read)

        def answer(entities, query):
            order.append(query.text)
            if query.text == "first":
                reader.start()
                while (
                    not switcher._searches._next_turn_lock.locked()
                ):  # until the reader is waiting
                    time.sleep(0.001)
            return []

        monkeypatch.setattr(reconcile, "candidates", answer)
        batch = {text: {"query": text} for text in ("first", "second", "third")}
        app.test_client().post("/reconcile", data={"queries": json.dumps(batch)})
        reader.join()
    assert order == ["first", "reader", "second", "third"]


# The real command, with batches that stop once they have their place, until a file appears.
STALLING_SERVER = """
import os, sys, time
from flask import request
from xrefgen.cli import main
from xrefgen.web.opac.served_index import IndexSwitcher

current_index = IndexSwitcher.current_index

def stalling(self, **options):
    if request and request.method == "POST":
        with open("stalled", "a") as file:
            file.write("x")
        while not os.path.exists("go-on"):
            time.sleep(0.01)
    return current_index(self, **options)

IndexSwitcher.current_index = stalling
main(sys.argv[1:])
"""


def test_batches_never_take_the_last_thread_from_readers():
    Path("stalling.py").write_text(STALLING_SERVER)
    Path("records.txt").write_text(RECORDS, encoding="utf-8")
    Path("stalled").touch()
    fetch = partial(build_opener(ProxyHandler({})).open, timeout=60)
    body = urlencode({"queries": json.dumps({"q": {"query": "Mercury"}})}).encode()
    with (
        ThreadPoolExecutor(MAX_BATCHES_AT_ONCE) as pool,
        listening("opac", "records.txt", "--port", 0, module="stalling") as top,
    ):
        batches = [pool.submit(fetch, f"{top}reconcile", body) for _ in range(MAX_BATCHES_AT_ONCE)]
        while len(Path("stalled").read_text()) < len(batches):
            assert not any(batch.done() for batch in batches)
            time.sleep(0.01)
        with pytest.raises(HTTPError) as refused:
            fetch(f"{top}reconcile", body)
        assert (refused.value.code, refused.value.headers["Retry-After"]) == (429, "2")
        assert json.load(fetch(f"{top}api/search?q=mercury"))["results"]
        assert not any(batch.done() for batch in batches)
        Path("go-on").touch()
        assert all(json.load(batch.result())["q"]["result"] for batch in batches)
