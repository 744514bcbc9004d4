"""A living person's birthday, birthplace and residence are published only if a setting asks."""

from pathlib import Path

import pytest

from tests.support import run

PERSON = """001 p1
100 {indicator}# $a Harbin, Ysolde{dates}
370 ## $a Smalltown $c Norland $e Elm Village $f Bee Valley
374 ## $a Beekeepers
678 0# $a Harbin keeps bees. She was born on 17 March in Smalltown. Lives in Elm Village.
"""
GND = """001 1
003 DE-101
100 1# $a Harbin, Ysolde
548 ## $a 1985- $4 datl $w r $i Lebensdaten
548 ## $a 17.03.1985- $4 datx $w r $i Exakte Lebensdaten
551 ## $a Smalltown $4 ortg $w r $i Geburtsort
551 ## $a Bee Valley $4 ortw $w r $i Wirkungsort
"""
LABELLED = """001 1
100 1# $a Harbin, Ysolde, $d 1985-
551 ## $w r $i Place of birth: $a Smalltown
551 ## $w r $i Place of work: $a Bee Valley
"""
UNIMARC = """001 1
100 ## $a 20200101afrey50      ba0
104 ## $a  19850317
200 #1 $a Harbin $b Ysolde $f 1985-....
640 1# $d Smalltown
640 4# $d Elm Village
640 3# $d Bee Valley
"""
PRIVATE = ("03-17", "17.03", "17 March", "Smalltown", "Elm Village")


def person(dates="", field="", indicator="1"):
    return PERSON.format(indicator=indicator, dates=f", $d {dates}" * bool(dates)) + field


def published(text, *options):
    """Everything that a site, an index and cards say."""
    Path("in").write_text(text, "utf-8")
    assert run("site", "in", "--fragments", *options, "-o", "site").exit_code == 0
    files = [path for path in Path("site").rglob("*") if path.is_file()]
    return "".join(
        [
            *(path.read_text("utf-8", "replace") for path in files),
            run("index", "in", "--layout", "thesaurus", "--format", "jsonl", *options).stdout,
            run("cards", "in", "--authority", *options).stdout,
        ]
    )


@pytest.mark.parametrize("text", [person(field="046 ## $f 1985-03-17"), GND, LABELLED, UNIMARC])
def test_only_the_year_and_the_other_facts_are_published(text):
    everything = published(text)
    assert [each for each in PRIVATE if each in everything] == []
    assert "1985" in everything
    assert "Bee Valley" in everything
    assert "Smalltown" in published(text, "--living-details")


@pytest.mark.parametrize(
    "sentence",
    [
        "Born to Prof. Smalltown Smith.",
        "She has lived in Smalltown since 2001.",
        "Ysolde (17 March 1985, Smalltown) writes.",
        "Ysolde (Mar. 17, 1985, Smalltown) writes.",
    ],
)
def test_a_biography_loses_only_the_sentences_that_give_them_away(sentence):
    everything = published(f"100 1# $a Harbin\n678 0# $a She keeps bees. {sentence} She sings.")
    assert "Smalltown" not in everything
    assert "She keeps bees." in everything


@pytest.mark.parametrize(
    ("dates", "field", "is_living"),
    [
        ("", "", True),
        ("1921-", "", True),
        ("1985 March 17-", "", True),
        ("active 20th century", "", True),
        ("", "046 ## $f 19XX", True),
        ("1920-", "", False),
        ("1950-2020", "", False),
        ("-approximately 2020", "", False),
        ("d. 2020", "", False),
        ("active 12th century", "", False),
        ("1950-", "046 ## $g 2020", False),
        ("", "046 ## $f 1835-11-30", False),
        ("", "046 ## $f -0383", False),
        ("", "046 ## $s 1650", False),
        ("", "370 ## $b unknown", True),
    ],
)
def test_who_is_taken_to_be_living(dates, field, is_living):
    assert ("Smalltown" not in published(person(dates, field))) == is_living


def test_a_family_is_not_a_living_person():
    assert "Elm Village" in published(person(indicator="3"))


def test_namesakes_are_not_told_apart_by_their_birthplaces():
    text = "001 {0}\n100 1# $a Harbin, Ysolde\n370 ## $a Smalltown {0}\n\n"
    assert "Smalltown" not in published(text.format(1) + text.format(2))


def test_an_index_remembers_that_they_were_asked_for_but_not_for_another_s_records():
    run("build", "-", "--living-details", "-o", "a.xref", input=GND)
    assert "Smalltown" in run("index", "a.xref").stdout
    assert "Smalltown" not in run("index", "a.xref", "--no-living-details").stdout
    assert "Smalltown" not in run("index", "-", "a.xref", input=LABELLED).stdout


def test_explain_says_why():
    said = run(
        "show", "-", "--explain", input=person() + "551 ## $w r $i Birthplace: $a Smalltown"
    ).stdout
    assert said.count("may be living") >= 3
