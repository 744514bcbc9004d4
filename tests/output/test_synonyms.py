import io
import re
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, fixed, run


def terms(side):
    return [re.sub(r"\\(.)", r"\1", term).strip() for term in re.findall(r"(?:\\.|[^,\\])+", side)]


def synonyms(text, *options):
    """What each form leads to, and the summary."""
    result = run("index", "-", "--format", "synonyms", *options, input=text)
    assert result.exit_code == 0, result.stderr
    rules = {}
    for line in result.stdout.splitlines()[1:]:
        typed, found = map(terms, line.split(" => "))
        assert set(typed) <= set(found)
        rules |= dict.fromkeys(typed, set(found) - set(typed))
    return rules, result.stderr


def record(heading, *variants, tag="50"):
    return f"1{tag} 1# $a {heading}\n" + "".join(f"4{tag} 1# $a {v}\n" for v in variants) + "\n"


def person(heading, *variants):
    return record(heading, *variants, tag="00")


def test_a_variant_leads_one_way_to_its_heading():
    rules, summary = synonyms(
        record("Labor unions $x Law", "Trade unions") + "150 ## $a Guilds\n550 ## $a Crafts"
    )
    assert rules == {"Trade unions": {"Labor unions Law"}}
    assert "1 synonym rule written" in summary


@pytest.mark.parametrize(
    ("variant", "typed"),
    [
        ("Clemens, Samuel Langhorne, $d 1835-1910", "Samuel Clemens"),
        ("Clemens, Samuel Langhorne, $d 1835-1910", "Samuel Langhorne Clemens"),
        ("Clemens, Samuel, $d approximately 1835 or 1836-", "Clemens, Samuel"),
        ("Clemens, S. L. $q (Samuel Langhorne)", "Samuel Clemens"),
        ("Clemens, Samuel, $c Sir, $d 1835-1910", "Samuel Clemens"),
        ("Clemens, Ben", "Ben Clemens"),
        ("Klemens, Sámuel", "Samuel Klemens"),
        ("馬克吐溫, $d 1835-1910", "馬克吐溫"),
    ],
)
def test_a_name_works_as_readers_type_it(variant, typed):
    rules, _ = synonyms(person("Twain, Mark, $d 1835-1910", variant))
    assert rules[typed] >= {"Twain, Mark, 1835-1910", "Twain, Mark", "Mark Twain"}


@pytest.mark.parametrize(
    "variant",
    [
        "Smith, John, $c Mrs.",
        "Smith, John, $d 1950- $t Poems",
        "Smith, John K. $t Poems",
        "Smith, John. $t Poems",
        "Smith, John $x Poetry",
    ],
)
def test_a_name_does_not_lead_to_a_wife_or_to_one_work(variant):
    rules, _ = synonyms(person("Doe, Jane", variant))
    assert rules
    assert not {"John Smith", "Smith, John"} & set(rules)


def test_namesakes_need_their_dates():
    rules, _ = synonyms(
        person("Doe, Jane, $d 1900-", "Roe, Jane, $d 1900-")
        + person("Doe, Jane, $d 1950-", "Roe, Jane, $d 1950-")
    )
    assert rules == {
        "Roe, Jane, 1900-": {"Doe, Jane, 1900-"},
        "Roe, Jane, 1950-": {"Doe, Jane, 1950-"},
    }


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("150 ## $a Labor unions\n450 ## $w nnna $a Trade unions", "suppressed or hidden"),
        (record("Felidae", "Wild cats") + record("Wild Cats"), "being a heading"),
        (record("Quicksilver", "Mercury") + record("Mercury (Planet)"), "being a heading"),
        (record("Ostro Goths", "Ostro-Goths"), "being a heading"),
        (person("Shakespeare, William", "Shakspere, $d 1564-1616"), "a bare surname"),
        (person("Gogh, Vincent van", "Van Gogh"), "a bare surname"),
        (person("García Márquez, Gabriel", "García Márquez"), "a bare surname"),
        (person("Barry, Burt", "Burt, $c Dr."), "a bare surname"),
        (person("Smith, Gerald", "Smit, G. D., $d 1898-1986"), "initials"),
        (person("Doolittle, Hilda", "H. D., $d 1886-1961"), "initials"),
        (record("London Symphony Orchestra", "L.S.O."), "initials"),
        (record("Society for Tar", "STAR"), "initials"),
        (record("Drama", "Stories"), "a common word"),
        (record("Rock groups", "The Who"), "a common word"),
        (
            record("Falconry", "Hawks") + "".join(record(f"Hawks {n}") for n in range(5)),
            "a common word",
        ),
        (record("Chk chk chk", "!!!"), "unsearchable"),
        (record("C++", "C plus plus"), "unsearchable"),
        (record("Long titles", "word " * 70), "unsearchable"),
        (
            "150 ## $a Catalogue\n260 ## $i headings that begin with $a Catalog",
            "a complex reference",
        ),
    ],
)
def test_what_would_mislead_is_left_out_and_counted(text, reason):
    rules, summary = synonyms(text)
    assert rules == {}
    assert re.findall(r"\d+ left out as [a-z ]+", summary) == [f"1 left out as {reason}"]


TWO_SENSES = record("Cranes (Birds)", "Grues") + record("Derricks", "Grues", "Hoists")


def test_a_variant_of_two_headings_is_left_out():
    rules, summary = synonyms(TWO_SENSES)
    assert list(rules) == ["Hoists"]
    assert "2 left out as leading to many headings" in summary


def test_an_excerpt_is_judged_by_the_whole_file():
    assert list(synonyms(TWO_SENSES, "--under", "Derricks")[0]) == ["Hoists"]
    assert synonyms(TWO_SENSES + record("Hoists"), "--under", "Derricks")[0] == {}


def test_one_heading_in_two_vocabularies_is_not_many():
    text = "".join(f"{fixed(thesaurus=code)}\n" + record("Neoplasms", "Tumours") for code in "ac")
    assert synonyms(text)[0] == {"Tumours": {"Neoplasms"}}


def test_the_syntax_in_a_heading_stays_text():
    text = record("Salt, pepper=>spice\\rack", "#Hot, dry ==> x")
    assert run("index", "-", "--format", "synonyms", input=text).stdout.splitlines()[1] == (
        r"\#Hot\, dry =\=\> x => \#Hot\, dry =\=\> x, Salt\, pepper\=\>spice\\rack"
    )


def test_used_in_keeps_what_leads_to_the_catalogue():
    Path("titles.txt").write_text("LDR 00000nam#a2200000#a#4500\n245 00 $a A\n650 #4 $a Derricks")
    text = record("Derricks", "Hoists", "Winches") + record("Winches", "Windlasses")
    assert synonyms(text, "--used-in", "titles.txt")[0] == {"Hoists": {"Derricks"}}


@pytest.mark.parametrize("show", ["yes", "no"])
def test_a_local_term_and_the_official_heading_find_each_other(show):
    Path("terms.csv").write_text(f"heading,use,show\nAeroplanes,Airplanes,{show}\n")
    assert synonyms(record("Aeroplanes", "Flying machines"), "--prefer", "terms.csv")[0] == {
        "Aeroplanes": {"Airplanes"},
        "Airplanes": {"Aeroplanes"},
        "Flying machines": {"Aeroplanes", "Airplanes"},
    }


def test_structure_scripts_and_equivalents_apply():
    text = "150 ## $a Labor unions\n450 ## $w na $a Trade unions\n450 ## $a Профсоюзы\n750 #6 $a Syndicats"
    assert set(synonyms(text)[0]) == {"Trade unions", "Профсоюзы"}
    assert set(synonyms(text, "--structure", "subject")[0]) == {"Профсоюзы"}
    assert set(synonyms(text, "--scripts", "Latn")[0]) == {"Trade unions"}
    assert synonyms(text, "--equivalents")[0]["Syndicats"] == {"Labor unions"}


def test_the_library_a_settings_file_and_a_stored_index_give_the_same_file():
    expected = run("index", EXAMPLES, "--format", "synonyms")
    written = io.BytesIO()
    with xrefgen.Index(EXAMPLES) as index:
        index.write(written, format="synonyms")
    assert written.getvalue().decode() == expected.stdout
    run("build", EXAMPLES, "-o", "library.xref")
    Path("xrefgen.toml").write_text('[index]\nformat = "synonyms"')
    assert run("index", "library.xref").stdout == expected.stdout
    assert run("index", "library.xref", "-o", "synonyms.txt").exit_code == 0
    assert Path("synonyms.txt").read_text("utf-8") == expected.stdout
