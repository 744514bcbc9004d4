import io
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xrefgen
from tests.search_cases import CASES, IN_OTHER_LANGUAGES, RECORDS, TWAIN
from tests.support import SHARED, needs_folder, objects, run
from xrefgen.store.read import heading_search


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("search") / "a.xref"
    xrefgen.build(io.BytesIO(RECORDS.encode()), path)
    return path


@pytest.mark.parametrize("few", [0, 120])  # so that both ways of ranking are tried
@pytest.mark.parametrize(("query", "found", "corrected"), CASES)
def test_the_cases(stored, query, found, corrected, few, monkeypatch):
    monkeypatch.setattr(heading_search, "_FEW_CANDIDATES", few)
    result = run("search", stored, "--query", query, "--width", 200)
    matches, _, _ = result.stdout.partition("Near matches")
    assert re.findall(r"(?m)^(\S.*)  \[", matches) == found
    assert re.findall("results for “(.*)”", result.stderr) == [corrected] * bool(corrected)
    assert result.exit_code == 0


@pytest.mark.parametrize(("language", "heading", "query"), IN_OTHER_LANGUAGES)
def test_plurals_and_small_words_go_by_the_records_language(language, heading, query):
    def found(code):
        with xrefgen.Index(io.BytesIO(f"040 ## $b {code}\n150 ## $a {heading}".encode())) as index:
            return [each.heading for each in index.search(query)]

    assert found(language) == [heading.replace(" $x ", "--")]
    assert found("eng") == []


def test_a_slip_in_the_first_letters_is_forgiven_too(stored):
    with xrefgen.Index(stored) as index:
        assert [each.heading for each in index.search("wtain", limit=1)] == [TWAIN]


def test_json_has_whole_entries_with_the_addresses_of_the_site(stored):
    run("site", stored, "-o", "site")
    named, variant = (
        objects(run("search", stored, "--query", q, "--format", "jsonl"))[0]
        for q in ("clemens", "trade")
    )
    assert (named["heading"], named["id"], len(named["variants"])) == (TWAIN, "1", 2)
    assert TWAIN in Path("site", named["page"]).read_text("utf-8")
    page, _, anchor = variant["page"].partition("#")
    assert f'id="{anchor}"' in Path("site", page).read_text("utf-8")


def test_of_two_as_good_the_more_used_is_first():
    Path("bibs").write_text(
        "245 00 $a A\n650 #0 $a Cat art\n650 #0 $a Cat toy\n\n245 00 $a B\n650 #0 $a Cat toy"
    )
    result = run(
        "search",
        "-",
        "--query",
        "cat",
        "--used-in",
        "bibs",
        "--format",
        "jsonl",
        input="150 ## $a Cat art\n\n150 ## $a Cat toy",
    )
    assert [(each["heading"], each["titles"]) for each in objects(result)] == [
        ("Cat toy", 2),
        ("Cat art", 1),
    ]


@pytest.mark.parametrize(
    ("query", "status"), [("a" * 300, 0), ("a" * 301, 2), ("a " * 20, 0), ("a " * 21, 2)]
)
def test_a_query_that_is_too_long_is_refused(stored, query, status):
    result = run("search", stored, "--query", query)
    assert (result.exit_code, "too long" in result.stderr) == (status, bool(status))


@given(st.text(st.characters() | st.sampled_from('"*^-:(){} \x00\ud800茶'), max_size=20))
def test_whatever_is_typed_is_text(stored, noise):
    with xrefgen.Index(stored) as index:
        assert {each.heading for each in index.search(f"huckleberry {noise}")} <= {
            f"{TWAIN}. Adventures of Huckleberry Finn"
        }
        assert (
            len(index.browse(noise, limit=1) + index.look_up(noise) + index.look_up(id=noise)) <= 3
        )


@needs_folder("cases")
@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("dodgson", "Carroll"),
        ("wonderland", "Wonderland"),
        ("unions", "nions"),
        ("carrol lewis", "Carroll, Lewis"),
    ],
)
def test_the_shared_case(query, first):
    with xrefgen.Index(SHARED / "cases/search.txt") as index:
        assert first in index.search(query)[0].heading
