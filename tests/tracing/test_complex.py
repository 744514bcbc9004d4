"""Complex references, from the reference note fields."""

import re

import pytest

from tests.support import indexed, references, run


@pytest.mark.parametrize(
    ("field", "type", "text", "to"),
    [
        (
            "260 ## $i names such as $a Oak;Ash--Pests",
            "see",
            "search under: names such as Oak; Ash--Pests",
            ("Oak", "Ash--Pests"),
        ),
        ("260 ## $b names such as $a Oak", "see", "search under: names such as Oak", ("Oak",)),
        (
            "360 ## $a Oak $a Ash, $i etc.",
            "see_also",
            "search also under: Oak; Ash, etc.",
            ("Oak", "Ash"),
        ),
        (
            "663 ## $a Also under $b Lee, A. $b Kim, 1900-1980, $b Roe",
            "see_also",
            "Also under: Lee, A.; Kim, 1900-1980, Roe",
            ("Lee, A.", "Kim, 1900-1980", "Roe"),
        ),
        (
            "663 ## $a Also under: $b Lee $a and $b Kim",
            "see_also",
            "Also under: Lee and Kim",
            ("Lee", "Kim"),
        ),
        ("663 ## $a Under her name, $b Lee", "see_also", "Under her name, Lee", ("Lee",)),
        (
            "664 ## $a Search under $b Lee, 1900-1980. $t Songs",
            "see",
            "Search under: Lee, 1900-1980. Songs",
            ("Lee, 1900-1980. Songs",),
        ),
        ("665 ## $a It split: $a North $a South", "note", "It split:\nNorth\nSouth", ()),
        ("666 ## $a One. $a Two.", "note", "One.\nTwo.", ()),
        (
            "682 ## $i Replaced by $a Oak $i and $a Ash $0 (X)1",
            "note",
            "Replaced by Oak and Ash",
            ("Oak", "Ash"),
        ),
    ],
)
def test_a_complex_reference_leads_from_the_1xx(field, type, text, to):
    (made,) = references(f"150 ## $a Trees\n{field}")
    assert (made.source, made.type, made.text, made.to) == ("Trees", type, text, to)


@pytest.mark.parametrize("tag", ["667", "670", "675", "680", "681", "688"])
def test_other_notes_make_no_reference(tag):
    assert references(f"150 ## $a Trees\n{tag} ## $a Text", explain=True) == []


def test_an_entrys_complex_references_keep_their_recorded_order():
    record = "150 ## $a Wool\n360 ## $i See also breeds, e.g. $a Merino\n360 ## $i Also $a Alpaca"
    ((_, texts),) = indexed(record)
    assert re.findall("Merino|Alpaca", " ".join(texts)) == ["Merino", "Alpaca"]


def test_a_heading_in_a_complex_reference_is_found_by_its_number():
    both = "001 a\n150 ## $a Sea carts\n260 ## $0 b $a Dray\n\n001 b\n150 ## $a Drays"
    assert indexed(both) == [("Sea carts", ["search under: Drays"])]
    assert run("check", "-", input=both).stdout == ""


def test_an_instruction_in_subfield_a_is_no_blind_reference():
    record = "150 ## $a Toiles\n360 ## $a Voir aussi aux noms des toiles particulières"
    assert indexed(record) == [("Toiles", ["Voir aussi aux noms des toiles particulières"])]
    assert run("check", "-", input=record).stdout == ""


def test_gnd_means_both_headings():
    record = "040 ## $a DE-101 $f gnd\n150 ## $a Zugbrücke\n260 ## $a Zug\n260 ## $a Brücke"
    assert indexed(record) == [("Zugbrücke", ["search under: Zug + Brücke"])]
