"""The facts that a record states about its entity, and the description that is made of them."""

from pathlib import Path

import pytest

from tests.support import entries

GND = "003 DE-101\n040 ## $a DE-101 $b ger $f gnd\n"


def description(fields, heading="100 1# $a Harbin, Kel", **options):
    (entry,) = entries(f"{heading}\n{fields}", layout="thesaurus", **options)[:1]
    return entry.description


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("046 ## $f 1931 $g 2004\n374 ## $a Beekeepers", "Beekeeper, 1931-2004"),
        (
            "046 ## $f 19310502\n374 ## $a Poets, Ukrainian $a Spies $a Nuns",
            "Ukrainian poet, Spy, 1931-",
        ),
        ("046 ## $f [1850,1851] $g 1900~", "1850?-~1900"),
        ("046 ## $f -0383 $g -0321", "384 BC-322 BC"),
        ("046 ## $f YYYY-MM-DD $s 20\n372 ## $a Law", "Field of activity: Law"),
        ("046 ## $s 1902-02-15 $t 1922-10-10", "1902-1922"),
        ("374 ## $a Motion picture actors and actresses", "Motion picture actor and actress"),
        ("374 ## $a Publishers and publishing $a Sopranos (Singers)", "Publisher, Soprano"),
        ("374 ## $a Armies--Officers", "Armies--Officers"),
        ("040 ## $b fre\n374 ## $a Choristes", "Choristes"),
        ("678 0# $a Kept bees.", "Kept bees."),
        ("371 ## $a 1 Hive Lane $m kel@example.org\n375 ## $a Males", None),
        (
            GND + "548 ## $a 28.08.1749-22.03.1832 $4 datx\n550 ## $a Jurist $4 berc",
            "Jurist, 1749-1832",
        ),
    ],
)
def test_a_description_is_made_of_the_facts(fields, expected):
    assert description(fields) == expected


def test_dates_that_the_heading_has_are_not_repeated():
    heading = "100 1# $a Harbin, Kel, $d 1931-2004"
    assert description("046 ## $f 1931 $g 2004\n374 ## $a Beekeepers", heading) == "Beekeeper"


def test_a_hidden_fact_is_in_no_description_and_makes_no_reference():
    record = GND + "548 ## $a 1931-2004 $4 datl $i Lebensdaten\n550 ## $a Imker $4 berc $i Beruf"
    record += "\n510 2# $a Imkerbund $4 affi $w r $i Affiliation"
    hidden = {"hide_facts": ["dates", "affiliation"], "layout": "thesaurus"}
    (entry,) = entries("100 1# $a Harbin, Kel\n" + record, **hidden)
    assert entry.description == "Imker"
    assert [reference.text for reference in entry.references] == ["Beruf: Imker"]


def test_a_librarys_own_term_replaces_an_official_one_in_a_fact():
    Path("terms.csv").write_text("heading,use,show\nTinkers,Metalworkers,no\n")
    records = "100 1# $a Orr, Ann\n374 ## $a Tinkers. $2 lcsh\n\n150 ## $a Tinkers"
    found = entries(records, layout="thesaurus", prefer="terms.csv")
    assert [each.description for each in found if each.heading == "Orr, Ann"] == ["Metalworker"]
