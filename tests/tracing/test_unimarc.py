"""UNIMARC records, restated as MARC 21."""

from pathlib import Path

import pytest

import xrefgen
from tests.support import (
    DATA,
    FORMATS,
    entries,
    indexed,
    iso2709,
    needs_shared,
    records,
    run,
    serialised,
    shown,
)

HEAD = "LDR 00000nx##a2200000###45##\n100 ## $a 20200101afrey50      ba0\n"
FRENCH = "801 #3 $a FR $b Abes\n"


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("200 #1 $a Moulin $b Jeanne $f 1940-1980", "Moulin, Jeanne (1940-1980)"),
        ("200 #0 $a Urbain $f 1160-1216 $d XII $c pape", "Urbain XII (pape ; 1160-1216)"),
        ("210 02 $a Radio du Nord $c Lille $b Orchestre", "Radio du Nord (Lille). Orchestre"),
        ("210 12 $a Congrès du thé $d 3 $f 1990 $e Lyon", "Congrès du thé (3 ; 1990 ; Lyon)"),
        ("215 ## $a Lyon $x Histoire $z 1900-1945", "Lyon--Histoire--1900-1945"),
        ("220 ## $a Moulin $c famille", "Moulin (famille)"),
        ("230 ## $a Le @Moulin $n film", "Le Moulin (film)"),
        ("230 ## $a \x88Le \x89Livre $i Psaumes $m français", "Le Livre. Psaumes. français"),
        ("240 ## $a Moulin, Jeanne (1940-1980) $t Poèmes", "Moulin, Jeanne (1940-1980). Poèmes"),
        ("240 ## $1 200 1 $a Moulin $b Jeanne $1 230 $a Poèmes", "Moulin, Jeanne. Poèmes"),
        ("250 ## $a Thé $y Chine $j Atlas", "Thé--Chine--Atlas"),
    ],
)
def test_punctuation_is_supplied(field, text):
    text_of_record = f"{HEAD}{field}\n450 ## $a Autre\n{FRENCH}".replace(
        "$1 230 $a", "$1 230##$a"
    ).replace("$1 200 1 $a", "$1 200#1$a")
    assert shown(text_of_record) == [("Autre", f"search under: {text}")]


@pytest.mark.parametrize("format", FORMATS)
def test_in_every_serialisation(format):
    data = serialised(records(f"{HEAD}001 1\n008 Tp5\n250 ## $a Thé\n450 ## $a Chaï"), format)
    assert indexed(data) == [("Chaï", ["search under: Thé"])]


@pytest.mark.parametrize(
    ("tracing", "found"),
    [
        ("510 02 $5 a $a B", [("B", "search also under the later heading: A")]),
        ("410 02 $5 d $a B", [("B", "search under the full form of the heading: A")]),
        ("510 02 $5 a0 $a B", []),
        (
            "510 02 $5 xxxq $a B",
            [("A", "Hierarchical superior: B"), ("B", "Hierarchical subordinate: A")],
        ),
        ("410 02 $5 e $a B", [("B", "search under: A")]),
        ("510 02 $0 Depuis 1960, voir $a B", [("B", "Depuis 1960, voir: A")]),
        (
            f"510 02 $0 Avant 1960, voir $5 a $a B\n{FRENCH}",
            [("A", "Avant 1960, voir: B"), ("B", "search also under the later heading: A")],
        ),
        (
            f"510 02 $0 1995-2000 $5 xxxl $a B\n{FRENCH}",
            [("A", "Member (1995-2000): B"), ("B", "Member of: A")],
        ),
        ("305 0# $a Voir aussi $b B", [("A", "Voir aussi: B")]),
    ],
)
def test_references(tracing, found):
    assert shown(f"{HEAD}210 02 $a A\n{tracing}") == found


def test_a_number_links_and_the_other_records_own_words_are_the_reciprocal():
    text = f"{HEAD}001 1\n210 02 $a New\n510 02 $0 Avant, voir $5 a $3 2 $a Misspelt\n{FRENCH}\n"
    text += f"{HEAD}001 2\n210 02 $a Old\n510 02 $0 Après, voir $5 b $3 1 $a New\n{FRENCH}"
    assert indexed(text) == [("New", ["Avant, voir: Old"]), ("Old", ["Après, voir: New"])]


def test_explain_and_check_speak_of_the_records_own_tags_and_codes():
    text = (
        f"{HEAD}250 ## $a Thé\n550 ## $5 g0 $a Boissons\n450 ## $5 w $a THE\n\n{HEAD}450 ## $a Seul"
    )
    said = (
        run("show", "-", "--explain", input=text).stdout
        + run("check", "-", "--width", 300, input=text).stdout
    )
    for words in (
        "250 ## $a Thé",
        "$5/0 g (relationship): the tracing is a broader term",
        '$5/1 is "0"',
        'hide it with $5 "x0"',
        '450 has $5 "w"',
        "has no 305",
        "no 2XX heading",
    ):
        assert words in said
    assert "$w" not in said


def test_unimarc_bibliographic_records_say_which_headings_are_used():
    Path("bibs").write_text(
        "LDR 00000nam0#2200000###450#\n200 1# $a Un livre\n606 ## $a Thé $y Chine\n700 #1 $3 2 $a Moulin $4 070",
        "utf-8",
    )
    text = f"{HEAD}250 ## $a Thé\n\n{HEAD}001 2\n200 #1 $a Moulin $b Jeanne\n\n{HEAD}250 ## $a Café"
    assert [each.heading for each in entries(text, used_in=["bibs"], layout="thesaurus")] == [
        "Moulin, Jeanne",
        "Thé",
    ]


@pytest.mark.parametrize(
    ("sets", "data", "said"),
    [
        (b"0103", b"C\xfaur de th\xc2e", "Cœur de thé"),
        (b"89  ", "Чай".encode("cp1251"), "Чай"),
        (b"0105", b"\xd4\xf3\xe1", "Greek (ISO 5428)"),
    ],
)
def test_an_old_character_set_is_read_or_refused_by_name(sets, data, said):
    fields = [
        ("100", b"  |a20200101afrey" + sets + b"    ba0"),
        ("250", b"  |a" + data),
        ("450", b"  |aX"),
    ]
    assert said in run("index", "-", input=iso2709(fields, b"nx  a")).output


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "LDR 00000c0#ap2200000###45##\n001 FRBNF1\n100 ## $w .0..b.fre. $a Moulin $m Jeanne",
            "INTERMARC",
        ),
        ("100 ## $w .0..b.fre. $a Moulin $m Jeanne\n400 ## $w ....b..... $a Mill", "INTERMARC"),
        ("LDR 00000n9##a2200000###45##\n100 ## $a Moulin", "unknown MARC"),
        ("LDR 00000nx##a2200000###4500\n004 1\n852 ## $b Stacks", "holdings"),
    ],
)
def test_another_marc_is_refused(text, name):
    result = run("index", "-", input=text)
    assert (result.exit_code, f"found 1 {name} record" in result.stderr) == (2, True)


@needs_shared
def test_idref():
    assert "576 records read;" in run("index", DATA / "idref-unimarc.xml").stderr
    with xrefgen.Index(DATA / "idref-unimarc.xml") as index:
        (beatles,) = index.look_up("The Beatles")
        assert "Avant 1960, voir: The Quarry men" in [each.text for each in beatles.references]
