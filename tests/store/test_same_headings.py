"""Headings that read alike are each themselves, wherever they are shown."""

import csv
import io
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xrefgen
from tests.support import DELETED, entries, fixed, indexed, objects, run, stream

GND = "003 DE-101\n040 ## $a DE-101 $b ger $f gnd\n"


def person(number, facts="", more=""):
    return f"001 {number}\n100 1# $a Orr, Ann\n{facts}\n{more}\n".replace("\n\n", "\n") + "\n\n"


POTTER = person("p1", "046 ## $f 1901 $g 1980\n374 ## $a Potters", "400 1# $a Orr, Nan")
PILOT = person("p2", "046 ## $f 1950\n374 ## $a Air pilots", "400 1# $a Orr, Annie")
NAMESAKES = POTTER + PILOT
VOCABULARIES = f"""\
001 s1
{fixed(thesaurus="a")}
150 ## $a Grebes
450 ## $a Divers

001 m1
{fixed(thesaurus="c")}
150 ## $a Grebes
450 ## $a Divers
"""
SIGNS = "\n\n".join(
    f"150 ## $a {heading}"
    for heading in ("J (Language)", "J# (Language)", "J++ (Language)", "J++ (Language) $x Grammar")
)


def pages(folder="site"):
    """Return the text of each heading's page, by its path."""
    found = {path: path.read_text("utf-8") for path in Path(folder).rglob("*.html")}
    return {path: text for path, text in found.items() if "application/ld+json" in text}


def test_each_namesake_has_an_entry_and_its_own_variants():
    assert indexed(NAMESAKES) == [
        ("Orr, Annie", ["search under: Orr, Ann [Air pilot, 1950-]"]),
        ("Orr, Nan", ["search under: Orr, Ann [Potter, 1901-1980]"]),
    ]
    assert [each.references[0].to for each in entries(NAMESAKES)] == [("Orr, Ann",)] * 2


@pytest.mark.parametrize(
    ("records", "labels"),
    [
        (NAMESAKES, ["Potter, 1901-1980", "Air pilot, 1950-"]),
        (VOCABULARIES, ["LCSH", "MeSH"]),
    ],
)
@pytest.mark.parametrize("format", ["text", "html"])
@pytest.mark.parametrize(
    "command",
    [["index"], ["index", "--layout", "thesaurus"], ["cards"]],
    ids=" ".join,
)
def test_every_layout_tells_them_apart(records, labels, format, command):
    output = run(*command, "-", "--format", format, input=records).stdout
    text = " ".join(re.sub("<[^>]+>|[|│]", "", output).split())
    assert [label for label in labels if f"[{label}]" in text] == labels


def test_a_hierarchy_tells_them_apart():
    narrower = f"\n001 s2\n{fixed()}\n150 ## $a Dabchicks\n550 ## $w g $a Grebes\n"
    output = run("index", "-", "--layout", "hierarchy", input=VOCABULARIES + narrower).stdout
    assert re.search(r"Grebes \[LCSH\]\n\W+Dabchicks", output)


def test_search_and_browse_give_each_with_what_tells_it_apart():
    with xrefgen.Index(stream(NAMESAKES + VOCABULARIES)) as index:
        for found in (index.search("ann orr", limit=2), index.browse("Orr, Ann", limit=2)):
            assert {(each.heading, each.id, each.description) for each in found} == {
                ("Orr, Ann", "p1", "Potter, 1901-1980"),
                ("Orr, Ann", "p2", "Air pilot, 1950-"),
            }
        assert [each.vocabulary for each in index.search("grebes")] == ["lcsh", "mesh"]


def test_a_page_has_one_records_facts_and_variants():
    run("site", "-", "-o", "site", input=NAMESAKES)
    shown = [
        [word for word in ("Potter", "Orr, Nan", "pilot", "Orr, Annie") if word in text]
        for text in pages().values()
    ]
    assert sorted(shown) == [["Potter", "Orr, Nan"], ["pilot", "Orr, Annie"]]


def test_the_same_facts_are_one_person_except_in_gnd():
    twice = POTTER + POTTER.replace("p1", "p3")
    assert indexed(twice) == [("Orr, Nan", ["search under: Orr, Ann"])]
    in_gnd = twice.replace("100 1#", GND + "100 1#")
    assert entries(in_gnd)[0].references[0].text.count("Orr, Ann [") == 2


@pytest.mark.parametrize(
    ("records", "codes"),
    [
        (NAMESAKES, []),
        ((person("1") + person("2")).replace("100 1#", GND + "100 1#"), []),
        (person("1") + person("2"), ["duplicate-heading"]),
        (POTTER + person("2"), ["duplicate-heading"]),
    ],
)
def test_check_knows_namesakes_from_duplicates(records, codes):
    findings = objects(run("check", "-", "--format", "jsonl", input=records))
    assert [each["code"] for each in findings] == codes


def test_a_tracing_finds_a_namesake_by_number_alone():
    pupil = "001 x\n100 1# $a Lee, Bo\n500 1# $a Orr, Ann"
    by_number = dict(indexed(NAMESAKES + pupil + " $0 p2", reciprocals=True))
    assert by_number["Lee, Bo"] == ["search also under: Orr, Ann [Air pilot, 1950-]"]
    by_text = dict(indexed(NAMESAKES + pupil, reciprocals=True))
    assert by_text["Orr, Ann"] == ["search also under: Lee, Bo"]
    assert "[" not in str(*by_text.get("Lee, Bo", ()))
    assert "blind" not in run("check", "-", input=NAMESAKES + pupil).stdout


def test_a_hidden_fact_does_not_show_in_what_tells_them_apart():
    assert indexed(NAMESAKES, hide_facts=["dates"])[1][1] == ["search under: Orr, Ann [Potter]"]


def test_a_namesakes_address_does_not_depend_on_the_other():
    run("site", "-", "-o", "alone", input=PILOT)
    run("site", "-", "-o", "site", input=NAMESAKES)
    (address,) = pages("alone")
    assert "pilot" in Path("site", address.relative_to("alone")).read_text("utf-8")


def test_csv_and_json_keep_the_heading_bare():
    (row,) = csv.DictReader(
        io.StringIO(run("index", "-", "--format", "csv", input=VOCABULARIES).stdout)
    )
    assert (row["to"], row["text"]) == (
        "Grebes",
        "search under: Grebes [LCSH]; Grebes [MeSH]",
    )
    found = json.loads(run("index", "-", "--format", "jsonl", input=VOCABULARIES).stdout)
    assert found["references"][0]["to"] == ["Grebes", "Grebes"]  # one for each of `to_ids`


def test_a_subdivision_stands_under_the_heading_with_its_sign():
    assert run("index", "-", "--layout", "thesaurus", input=SIGNS).stdout.split("\n\n") == [
        "\nJ (Language)",
        "J# (Language)",
        "J++ (Language)\n  -- Grammar\n",
    ]


@pytest.mark.parametrize("query", ["J", "J#", "j++"])
def test_the_sign_decides_a_search(query):
    with xrefgen.Index(stream(SIGNS)) as index:
        assert index.search(query)[0].heading == f"{query.upper()} (Language)"


VERSIONS = st.lists(
    st.tuples(st.sampled_from("123"), st.sampled_from(["", "Potters", "Judges", "deleted"])),
    min_size=2,
    max_size=5,
)


@settings(max_examples=20)
@given(VERSIONS)
def test_updates_of_namesakes_equal_one_build(versions):
    files = [
        f"{DELETED}\n{person(number)}"
        if fact == "deleted"
        else person(number, fact and f"374 ## $a {fact}", f"400 1# $a Orr, No. {number}")
        for number, fact in versions
    ]
    Path("updated.xref").unlink(missing_ok=True)
    xrefgen.build(stream(files[0]), "updated.xref")
    for file in files[1:]:
        xrefgen.build(["updated.xref", stream(file)], "updated.xref")
    with xrefgen.Index("updated.xref") as index:
        assert list(index) == entries("".join(files))


@pytest.mark.parametrize(
    "other",
    [
        person("p2"),
        person("p2", "046 ## $f 19010304"),
        person("p2", "046 ## $f 1901\n374 ## $a Ceramicists"),
        person("p2", "370 ## $a Leeds"),
        person("p2", fixed(uses="bab")),
    ],
)
@pytest.mark.parametrize("first", [POTTER, POTTER.replace("046", fixed() + "\n046")])
def test_a_fact_or_a_vocabulary_that_one_record_lacks_is_no_difference(first, other):
    assert indexed(first + other) == [("Orr, Nan", ["search under: Orr, Ann"])]
    assert "duplicate-heading" in run("check", "-", input=first + other).stdout


def test_a_record_that_fits_two_namesakes_is_given_to_neither():
    records = NAMESAKES + person("p3", more="400 1# $a Orr, A.")
    assert indexed(records)[0] == ("Orr, A.", ["search under: Orr, Ann"])
    assert "duplicate-heading" in run("check", "-", input=records).stdout


def test_a_page_without_a_number_keeps_its_address_beside_a_duplicate():
    run("site", "-", "-o", "alone", input="150 ## $a Grebes")
    run("site", "-", "-o", "site", input=f"150 ## $a Grebes\n\n001 1\n{fixed()}\n150 ## $a Grebes")
    (address,) = pages("alone")
    assert Path("site", address.relative_to("alone")) in pages()


def test_marc_subjects_with_their_own_places_are_namesakes():
    records = "".join(
        f"001 {number}\n150 ## $a Parts\n550 ## $w g $a {broader}\n\n"
        for number, broader in enumerate(["Boats", "Clocks"])
    )
    records += "150 ## $a Fittings\n550 ## $w g $a Parts $0 0\n550 ## $w g $a Parts $0 1"
    output = run("index", "-", "--layout", "thesaurus", input=records).stdout
    assert "Fittings\n  BT   Parts [Boats]\n       Parts [Clocks]\n" in output
    assert "duplicate-heading" not in run("check", "-", input=records).stdout
