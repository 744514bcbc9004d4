"""Test the index as SKOS."""

import json
import logging
from pathlib import Path

import pytest
import skosify
from lxml import html
from rdflib import DCTERMS, OWL, RDF, SKOS, Graph, Literal, URIRef

from tests.support import DATA, DELETED, EXAMPLES, needs_shared, run

BASE = "https://example.org/h/"
RECORDS = f"""
001 sh85000001\n003 DLC\n150 ## $a Tea "leaves" \\ x\n450 ## $a Чай\n450 ## $w nnna $a Tae\n550 ## $w g $a Drinks\n550 ## $a Food
750 #7 $a te $2 own/swe $0 http://example.org/te $4 =EQ\n680 ## $i A drink.\n360 ## $i kinds of tea, e.g. $a Oolong\n
001 sh85000002\n003 DLC\n150 ## $a Drinks\n550 ## $w g $a Food\n550 ## $a Tea "leaves" \\ x\n
001 sh85000003\n003 DLC\n040 ## $b fre\n150 ## $a Food\n
{DELETED}\n001 sh85000004\n003 DLC\n150 ## $a Beverages\n682 ## $i Now $a Drinks
"""
TEA, DRINKS, FOOD, BEVERAGES = (
    URIRef(f"http://id.loc.gov/authorities/subjects/sh8500000{n}") for n in range(1, 5)
)


def graph(*arguments, input=None):
    """Write the index as SKOS, and parse it."""
    assert run("index", *arguments, "-o", "a.ttl", input=input).exit_code == 0
    return Graph().parse("a.ttl")


def test_a_concept_has_its_labels_notes_and_links():
    vocabulary = graph("-", input=RECORDS)
    assert {
        (name, value)
        for name, value in vocabulary.predicate_objects(TEA)
        if name not in (RDF.type, SKOS.inScheme)
    } == {
        (SKOS.notation, Literal("sh85000001")),
        (SKOS.prefLabel, Literal('Tea "leaves" \\ x', "en")),
        (SKOS.altLabel, Literal("Чай", "und-Cyrl")),
        (SKOS.altLabel, Literal("te", "sv")),
        (SKOS.hiddenLabel, Literal("Tae", "en")),
        (SKOS.scopeNote, Literal("A drink.", "en")),
        (SKOS.note, Literal("search also under: kinds of tea, e.g. Oolong", "en")),
        (SKOS.exactMatch, URIRef("http://example.org/te")),
        (SKOS.broader, DRINKS),
    }
    assert set(vocabulary.subject_objects(SKOS.narrower)) == {(DRINKS, TEA), (FOOD, DRINKS)}
    assert list(vocabulary.subjects(SKOS.related)) == []  # both are in its own hierarchy
    assert vocabulary.value(FOOD, SKOS.prefLabel).language == "fr"
    assert (
        vocabulary.value(BEVERAGES, OWL.deprecated).value,
        vocabulary.value(BEVERAGES, DCTERMS.isReplacedBy),
    ) == (
        True,
        DRINKS,
    )


def languages(records):
    """Return the language tag of each label and note."""
    literals = [value for value in graph("-", input=records).objects() if type(value) is Literal]
    return {str(value): value.language for value in literals}


@pytest.mark.parametrize(
    ("language", "heading", "heading_tag", "variant", "variant_tag"),
    [
        ("eng", "1900-1999", "en", "Twentieth century", "en"),
        ("fre", "Война и мир", "und-Cyrl", "Guerre et paix", "fr"),
        ("rus", "Perpetuum mobile", "und-Latn", "Вечный двигатель", "ru"),
        ("jpn", "猫", "ja", "ネコ", "ja"),
        ("srp", "Mačke", "sr-Latn", "Мачке", "sr"),
        ("mul", "Cats", "mul", "Кошки", "und-Cyrl"),
    ],
)
@pytest.mark.parametrize("control", ["", "$w nnna "])
def test_the_records_language_goes_on_labels_in_its_script(
    language, heading, heading_tag, variant, variant_tag, control
):
    tags = languages(f"040 ## $b {language}\n150 ## $a {heading}\n450 ## {control}$a {variant}")
    assert (tags[heading], tags[variant]) == (heading_tag, variant_tag)


def test_a_note_is_in_the_records_language_whatever_it_quotes():
    tags = languages("040 ## $b fre\n150 ## $a Мир\n680 ## $i Pas Война.\n680 ## $i Роман.")
    assert (tags["Pas Война."], tags["Роман."]) == ("fr", "und-Cyrl")


def test_a_heading_keeps_its_language_when_an_equivalent_is_spelt_alike():
    tags = languages("040 ## $b ger\n150 ## $a Jazz\n750 #0 $a Jazz\n680 ## $i Musik.")
    assert (tags["Jazz"], tags["Musik."]) == ("de", "de")


def test_a_deprecated_concept_is_tagged_like_any_other():
    tags = languages(
        "001 1\n040 ## $b fre\n150 ## $a Paix\n\n"
        f"{DELETED}\n001 2\n040 ## $b fre\n150 ## $a Мир\n682 ## $i Voir $a Paix"
    )
    assert (tags["Мир"], tags["Voir Paix"]) == ("und-Cyrl", "fr")


def test_it_agrees_with_the_sites_json_ld():
    vocabulary = graph(EXAMPLES, "-", "--base-url", BASE, input=RECORDS)
    run("site", EXAMPLES, "-", "--base-url", BASE, "-o", "site", input=RECORDS)
    site = Graph()
    for path in Path("site").glob("headings/*/*"):
        for text in html.parse(path).xpath("//script[@type]/text()"):
            site.parse(data=json.dumps(json.loads(text)), format="json-ld")
    live = set(site.subjects())
    left_out = (SKOS.inScheme, SKOS.topConceptOf, SKOS.hiddenLabel)
    assert len(live) > 50
    assert {(s, p, str(o)) for s, p, o in vocabulary if s in live and p not in left_out} == {
        (s, p, str(o)) for s, p, o in site
    }


@pytest.mark.parametrize(
    "source", [EXAMPLES, pytest.param(DATA / "lc-mixed.mrc", marks=needs_shared)]
)
def test_skosify_finds_nothing_to_repair(source, caplog):
    graph(source, "--base-url", BASE)
    with caplog.at_level(logging.WARNING):
        skosify.skosify(
            "a.ttl", namespace=BASE, narrower=True, break_cycles=True, keep_related=False
        )
    assert caplog.messages == []


def test_concepts_with_no_uri_are_remarked_on():
    assert (
        "leads nowhere: 1. Give --base-url"
        in run("index", "-", "--format", "skos", input="150 ## $a Tea").stderr
    )
