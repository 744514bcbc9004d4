"""Test the live service's JSON API, its guards, and switching to a new index."""

import logging
import os
import threading
from pathlib import Path

import pytest
import schemathesis
from hypothesis import settings
from schemathesis.specs.openapi import checks

import xrefgen
from tests.search_cases import CASES, RECORDS, TWAIN
from tests.support import DELETED, EXAMPLES, entries, run, stream
from xrefgen.web.opac import served_index

MORE = f"""
001 old\n003 X\n150 ## $a Dogs\n\n{DELETED}\n001 old\n003 X\n150 ## $a Hounds\n682 ## $i Now $a Dogs\n
001 2\n003 X\n150 ## $a Dogs\n450 ## $a Canis\n\n150 ## $a Dogs $x Training\n\n100 1# $a Lee, Ann, $d 1950-
"""
APP = xrefgen.opac_app(stream(RECORDS + MORE), allow_origin=["https://opac.example.org:443/"])
get = APP.test_client().get


@pytest.mark.parametrize(
    ("heading", "found", "left_off"),
    [
        (f"{TWAIN}.", TWAIN, []),
        (f"{TWAIN.upper()}, AUTHOR, writer of introduction.", TWAIN, []),
        ("Lee, Ann, 1950- film director.", "Lee, Ann, 1950-", []),
        ("Dogs, depicted.", "Dogs", []),
        ("Dogs -- Training", "Dogs--Training", []),
        ("Dogs—Training—France—History.", "Dogs--Training", ["France", "History."]),
        ("Canis--Food", "Canis", ["Food"]),
    ],
)
def test_lookup_forgives_what_a_bibliographic_heading_carries(heading, found, left_off):
    (entry,) = get("/api/lookup", query_string={"heading": heading}).json
    assert (entry["heading"], entry["fallback"], entry["left_off"]) == (
        found,
        bool(left_off),
        left_off,
    )


@pytest.mark.parametrize(
    "query", ["heading=Dogs,+Hot", "heading=", "id=9", "heading=Dogs&kind=names"]
)
def test_lookup_finds_nothing_with_status_200(query):
    answer = get(f"/api/lookup?{query}")
    assert (answer.status_code, answer.json) == (200, [])


def test_lookup_by_a_retired_number_gives_its_replacement_in_the_wording_asked_for():
    assert [each["id"] for each in get("/api/lookup?id=(X)old").json] == ["2"]
    (entry,) = get("/api/lookup?heading=canis&lang=de-AT&phrases=see").json
    assert entry["references"][0]["text"] == "siehe: Dogs"


def test_search_keeps_to_the_table_of_cases():
    answers = [get("/api/search", query_string={"q": query}).json for query, _, _ in CASES]
    assert [
        ([e["matched"] for e in each["results"]], each["corrected"] or "") for each in answers
    ] == [(texts, corrected) for _, texts, corrected in CASES]


def followed(address, direction):
    """Yield the headings on each page, following the "next" or "previous" links."""
    while address:
        answer = get(address).json
        yield [each["heading"] for each in answer["results"]]
        address = answer[direction]


@pytest.mark.parametrize(
    "start", ["/api/search?q=mercury", "/api/browse?from=", "/api/browse?kind=person"]
)
def test_following_next_gives_every_entry_once(start):
    (whole,) = followed(f"{start}&limit=100", "next")
    parts = list(followed(f"{start}&limit=2", "next"))
    assert [heading for part in parts for heading in part] == whole
    assert len(parts) > 2


def test_browse_starts_anywhere_and_goes_back():
    first, second, *_ = followed("/api/browse?from=merc&limit=2", "previous")
    assert (first, second) == (
        ["Mercury (Planet)", "Mercury"],
        ["Łódź (Poland)", "Mark Twain Club"],
    )


def test_suggestions_and_status():
    query, completions, descriptions, (address,) = get("/api/suggest?q=cani").json
    assert (query, completions, descriptions) == ("cani", ["Canis"], ["search under: Dogs"])
    assert b"<h1><bdi>Dogs" in get(address).data
    established = sum(each.established for each in entries(RECORDS + MORE, layout="thesaurus"))
    assert get("/api/status").json["established"] == established


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/api/lookup", 400),
        ("/api/search?q=" + "a" * 301, 400),
        ("/api/search?q=" + "a+" * 21, 400),
        ("/api/search?q=a&limit=101", 400),
        ("/api/search?q=a&limit=²", 400),
        ("/api/browse?lang=../x", 400),
        ("/api/browse?kind=x", 400),
        ("/api/nothing", 404),
        ("/../pyproject.toml", 404),
        ("/static/%2e%2e/%2e%2e/README.md", 404),
        ("/headings/00/x-0.html", 404),
        ("/browse/uff.html", 404),
        ("/search.html?q=" + "a" * 301, 400),
    ],
)
def test_errors_are_json_or_a_page(address, status):
    answer = get(address)
    assert (answer.status_code, answer.mimetype) == (
        status,
        "application/json" if "api" in address else "text/html",
    )
    assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'")


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE", "OPTIONS"])
def test_only_get_and_head_are_answered(method):
    answer = APP.test_client().open("/api/status", method=method)
    assert (answer.status_code, answer.headers["Allow"]) == (405, "GET, HEAD")
    assert APP.test_client().head("/api/status").status_code == 200


@pytest.mark.parametrize(
    ("origin", "allowed"),
    [("https://opac.example.org", True), ("https://opac.example.org.example", False)],
)
def test_only_the_origins_named_are_allowed(origin, allowed):
    headers = get("/api/status", headers={"Origin": origin}).headers
    assert (headers.get("Access-Control-Allow-Origin"), headers["Vary"]) == (
        origin if allowed else None,
        "Origin",
    )


def test_what_has_not_changed_is_not_sent_again():
    tag = get("/").headers["ETag"]
    again = get("/", headers={"If-None-Match": f"W/{tag}"})
    assert (again.status_code, again.data) == (304, b"")
    assert get("/api/status", headers={"If-None-Match": tag}).status_code == 200


def test_a_query_that_takes_too_long_is_stopped(monkeypatch):
    client = xrefgen.opac_app(
        stream("\n\n".join(f"150 ## $a Term {n}" for n in range(900)))
    ).test_client()
    with monkeypatch.context() as patch:
        patch.setattr(served_index, "QUERY_TIME_LIMIT", 0)
        answer = client.get("/api/search?q=term&offset=800")
    assert (answer.status_code, answer.json) == (
        503,
        {"error": "The query took too long. Make it narrower."},
    )
    assert client.get("/api/search?q=term&offset=800").status_code == 200


@pytest.mark.parametrize("background_bytes", [0, 10**9])
def test_it_moves_to_a_new_file_and_no_request_fails(background_bytes, monkeypatch):
    monkeypatch.setattr(served_index, "BACKGROUND_CHECK_BYTES", background_bytes)
    run("build", EXAMPLES, "-o", "a.xref")
    app = xrefgen.opac_app("a.xref")
    statuses = set()
    done = threading.Event()

    def read():
        while not done.wait(0.005):
            statuses.add(app.test_client().get("/api/search?q=cats").status_code)

    readers = [threading.Thread(target=read) for _ in range(2)]
    try:
        for reader in readers:
            reader.start()
        for week in range(3):
            run("build", "a.xref", "-", "-o", "a.xref", input=f"150 ## $a Week {week}")
            assert any(
                app.test_client().get(f"/api/lookup?heading=week+{week}").json for _ in range(5000)
            )
    finally:
        done.set()
        for reader in readers:
            reader.join()
    assert statuses == {200}


@pytest.mark.parametrize(
    "damaged",
    [
        lambda whole: whole[:9000],
        lambda whole: b"150 ## $a Tea",
        lambda whole: whole[:-30_000] + b"\7" * 30_000,
    ],
    ids=["cut short", "other", "overwritten"],
)
def test_it_keeps_the_old_file_if_the_new_is_damaged_and_logs_why(damaged, caplog):
    run("build", EXAMPLES, "-o", "a.xref")
    client = xrefgen.opac_app("a.xref").test_client()
    Path("new").write_bytes(damaged(Path("a.xref").read_bytes()))
    os.replace("new", "a.xref")
    with caplog.at_level(logging.ERROR):
        assert [len(client.get("/api/lookup?heading=cats").json) for _ in range(2)] == [1, 1]
    (message,) = caplog.messages
    assert "a.xref: " in message
    assert "still being served" in message


@schemathesis.openapi.from_wsgi("/openapi.json", APP).parametrize()
@settings(max_examples=25)
def test_the_api_is_as_its_document_says(case):
    conformance = (
        checks.status_code_conformance,
        checks.response_schema_conformance,
        checks.content_type_conformance,
    )
    case.call_and_validate(checks=[schemathesis.checks.not_a_server_error, *conformance])


def test_the_document_has_every_route():
    routes = {rule.rule for rule in APP.url_map.iter_rules() if rule.rule.startswith("/api/")}
    assert set(get("/openapi.json").json["paths"]) == routes - {"/api/openapi.json"}
