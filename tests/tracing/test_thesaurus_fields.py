"""The MARC fields that thesauri use: definitions, coded hierarchy and links to other vocabularies."""

import pytest

from tests.support import run


def thesaurus(fields):
    return run("index", "-", "--layout", "thesaurus", input=f"150 ## $a Tugs\n{fields}").stdout


def skos(record):
    return run("index", "-", "--format", "skos", input=record).stdout


def test_a_definition_is_public_and_a_688_is_not():
    record = "677 ## $a Small boats. $v A dictionary\n688 ## $a Ask Pat."
    assert thesaurus(record) == "\nTugs\n    Definition: Small boats.\n"
    assert 'skos:definition "Small boats."@en' in skos(f"150 ## $a Tugs\n{record}")


@pytest.mark.parametrize(
    ("coding", "symbol"),
    [
        ("$w r $4 http://www.w3.org/2004/02/skos/core#broader", "BT"),
        ("$4 BTG", "BT"),
        (
            "$w r $i Oberbegriff $4 https://d-nb.info/standards/elementset/gnd#broaderTermGeneric",
            "BT",
        ),
        ("$4 skos:narrower", "NT"),
        ("$w h $4 BT", "NT"),
    ],
)
def test_a_relationship_code_may_mean_broader_or_narrower(coding, symbol):
    assert f"Tugs\n  {symbol}   Boats\n" in thesaurus(f"550 ## {coding} $a Boats")


def test_a_link_to_a_subdivision_or_in_words_is_shown_and_a_places_own_form_is_not():
    fields = "780 #2 $x towing\n781 #0 $z Hull\n788 #6 $i subdivision $a Remorqueurs $i under ports"
    assert thesaurus(fields) == (
        "\nTugs\n  EQ   towing [mesh]\n  RM   subdivision Remorqueurs under ports [rvm]\n"
    )


def test_greek_symbols_do_not_change_a_labels_language():
    assert '"π-π stacking"@en' in skos("150 ## $a π-π stacking")


def test_a_wikidata_item_is_a_match_and_not_the_concepts_own_uri():
    item = "http://www.wikidata.org/entity/Q1"
    written = skos(f"001 1\n024 8# $1 {item}\n150 ## $a Tugs")
    assert f"skos:closeMatch <{item}>" in written
    assert f"<{item}> a" not in written


def test_a_labelled_link_stands_for_the_way_back_from_a_coded_one():
    fields = "550 ## $w g $a Boats\n550 ## $w r $i Part of: $a Boats"
    assert "Tugs\n  Part of:\n       Boats\n\n" in thesaurus(f"{fields}\n\n150 ## $a Yawls")
