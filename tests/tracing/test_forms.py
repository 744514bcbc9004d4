"""One heading in several scripts, and its equivalents in other vocabularies."""

import json
from pathlib import Path

import pytest
from lxml import html

import xrefgen
from tests.support import indexed, run, shown, stream

PARALLEL = "001 1\n100 1# $a צ'כוב, אנטון $9 heb\n100 1# $a Chekhov, Anton $9 lat\n100 1# $a Чехов, Антон $9 cyr\n\n"
LINKED = "001 1\n100 1# $6 880-01 $a Chekhov, Anton\n880 1# $6 100-01 $a Чехов, Антон\n\n"
TEA = """150 ## $a tee
750 #7 $a te $4 EQ $2 own/swe
750 #0 $a Beverages $4 BM $0 (DLC)sh 85013500
750 #7 $w a $a hidden $2 x
780 #0 $x Drinking
"""


def test_each_parallel_form_leads_to_the_first():
    result = run("index", "-", input=PARALLEL)
    assert (result.stdout.count("search under: צ'כוב"), "warning" in result.stderr) == (2, False)


@pytest.mark.parametrize("record", [PARALLEL, LINKED])
def test_a_preferred_script_is_the_heading_and_tracings_in_the_others_still_find_it(record):
    found = dict(
        indexed(f"{record}110 2# $a Circle\n500 1# $a Chekhov, Anton", prefer_script="cyrl")
    )
    assert found["Chekhov, Anton"] == ["search under: Чехов, Антон"]
    assert found["Чехов, Антон"] == ["search also under: Circle"]


def test_two_headings_in_one_script_are_forms_only_if_the_record_tells_them_apart():
    assert shown("001 1\n150 ## $a Tea $9 eng\n150 ## $a Thé $9 fre") == [
        ("Thé", "search under: Tea")
    ]
    assert "2 1XX fields" in run("show", "-", input="001 1\n150 ## $a Tea\n150 ## $a Thé").stderr


def test_an_unknown_script_is_refused():
    assert "ISO 15924" in run("index", "-", "--prefer-script", "Russian", input=LINKED).stderr


def test_equivalents_are_shown_with_their_source_and_searched():
    assert run("index", "-", "--layout", "thesaurus", input=TEA).stdout.split() == [
        "tee",
        "EQ",
        "te",
        "[own/swe]",
        "Drinking",
        "[lcsh]",
        "BM",
        "Beverages",
        "[lcsh]",
    ]
    with xrefgen.Index(stream(TEA)) as index:
        assert [
            [each.heading for each in index.search(q)] for q in ("te", "beverages", "hidden")
        ] == [["tee"], [], []]
    run("site", "-", "-o", "site", input=TEA)
    page = html.parse(next(Path("site").glob("headings/*/*")))
    assert page.xpath("//div[@class='broad_match']//@href") == [
        "http://id.loc.gov/authorities/subjects/sh85013500"
    ]


def test_only_on_request_do_they_make_references():
    assert shown(TEA) == []
    assert shown(TEA, equivalents=True) == [
        (each, "search under: tee") for each in ("te", "Drinking")
    ]


def test_a_record_with_only_7xx_headings_is_told_so():
    assert (
        "only 7XX headings"
        in run("index", "-", input="001 viaf1\n700 17 $a Lee $2 LC\n700 17 $a Li $2 DNB").stderr
    )


@pytest.mark.parametrize(
    ("own", "cited"),
    [
        ("010 ## $a n 79000001 //r85", "(DLC)n##79000001#"),
        ("010 ## $a n78-2", "http://id.loc.gov/authorities/names/n78000002"),
        ("010 ## $a n  78000002", "n78-2"),
        ("024 7# $a 0000 0000 0000 0001 $2 isni", "(isni)0000000000000001"),
        ("024 7# $a 0000000000000001 $2 isni", "https://isni.org/isni/0000000000000001"),
        ("024 7# $a http://viaf.org/viaf/77 $2 uri", "(viaf)77"),
        ("024 7# $a 1234 $2 fast", "(OCoLC)fst00001234"),
        ("024 7# $a 118540238 $2 gnd", "https://d-nb.info/gnd/118540238"),
    ],
)
def test_a_number_finds_its_record_in_any_spelling(own, cited):
    text = f"001 a\n{own}\n100 1# $a Reed, Anne\n\n110 2# $a Trio\n500 1# $a Reed, A. $0 {cited}"
    assert indexed(text) == [("Reed, Anne", ["search also under: Trio"])]


@pytest.mark.parametrize(
    ("fields", "uri"),
    [
        ("001 D013662\n003 DNLM", "http://id.nlm.nih.gov/mesh/D013662"),
        ("001 fst01144120\n003 OCoLC", "http://id.worldcat.org/fast/1144120"),
        ("024 7# $a 77 $2 viaf", "http://viaf.org/viaf/77"),
        (
            "024 7# $a https://www.wikidata.org/wiki/Q6097 $2 uri",
            "http://www.wikidata.org/entity/Q6097",
        ),
        ("010 ## $a sh85-132900", "http://id.loc.gov/authorities/subjects/sh85132900"),
    ],
)
def test_json_ld_has_each_agencys_own_uri(fields, uri):
    run("site", "-", "-o", "site", input=f"{fields}\n150 ## $a Tea")
    page = html.parse(next(Path("site").glob("headings/*/*")))
    assert json.loads(page.xpath("string(//script[@type])"))["skos:closeMatch"] == [{"@id": uri}]
