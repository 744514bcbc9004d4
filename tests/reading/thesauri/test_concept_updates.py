"""Changed concepts update a stored index as if all the files were given together."""

from pathlib import Path

import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xrefgen
from tests.reading.thesauri.test_concepts import BOATS, CLASSES, concept, terms, thesaurus, tree
from tests.reading.thesauri.vocabularies import turtle
from tests.support import run

NUMBERS = st.sampled_from("12345")
LINKS = st.sets(st.tuples(st.sampled_from(["broader", "narrower", "related"]), NUMBERS), max_size=2)
VERSION = st.tuples(st.sampled_from(["Other", "Parts", "Boats", "deprecated"]), LINKS)


def updated(*texts):
    """Build from the first text, and update with each of the rest. Return the last result."""
    Path("a.xref").unlink(missing_ok=True)
    for at, text in enumerate(texts):
        base = ["a.xref"] if at else []
        result = run("build", *base, turtle(f"{at}.ttl", text), "-o", "a.xref")
    return result


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(dict.fromkeys("12345", VERSION)),
    st.lists(st.dictionaries(NUMBERS, VERSION, min_size=1, max_size=2), min_size=1, max_size=3),
)
def test_any_series_of_updates_equals_the_files_read_together(first, updates):
    texts = []
    for versions in (first, *updates):
        texts.append(f"# {len(texts)}\n")
        for id, (label, links) in versions.items():
            more = [f"skos:{name} :{other}" for name, other in sorted(links) if other != id]
            more += ["owl:deprecated true"] if label == "deprecated" else []
            texts[-1] += concept(id, label, "; ".join(more))
    assert updated(*texts).exit_code == 0
    assert thesaurus("a.xref") == thesaurus(*(f"{at}.ttl" for at in range(len(texts))))


def test_an_update_keeps_the_link_that_another_concept_states():
    updated(BOATS + ":b skos:narrower :t .", concept("t", "Tugboats"))
    assert tree("a.xref") == ["Boats", ". Tugboats", "Ferries"]


def test_a_new_name_far_above_reaches_what_tells_namesakes_apart():
    updated(CLASSES, concept("b", "Ships"))
    assert "Other [Ships > Parts]" in terms("a.xref")


def test_an_update_without_the_scheme_stays_in_the_vocabulary():
    updated(BOATS + ':s a skos:ConceptScheme; dct:title "Harbour Terms" .', concept("y", "Yawls"))
    assert "<title>Harbour Terms<" in run("index", "a.xref", "--format", "html").stdout


COLLECTION = ':b skos:narrower :n . :n a skos:Collection; skos:prefLabel "by use"; skos:member :t .'


@pytest.mark.parametrize(
    ("first", "update", "cause"),
    [
        (BOATS, ':t skos:scopeNote "Strong." .', "it adds to http://example.org/v/t"),
        (BOATS, ':t a skos:Concept; skos:prefLabel "Remorqueurs"@fr .', "it lacks a language"),
        (BOATS + ':t skos:prefLabel "Schlepper"@de .', concept("t", "Tows"), "v/t (de)"),
        (BOATS + COLLECTION, concept("t", "Tows"), "a part of a collection"),
        (
            '<#a> a skos:Concept; skos:prefLabel "Boats" .',
            '<#a> a skos:Concept; skos:prefLabel "Ice" .',
            "its relative IRI #a is also in 0.ttl",
        ),
    ],
)
def test_what_cannot_be_merged_stops_and_asks_for_the_whole_vocabulary(first, update, cause):
    result = updated(first, update)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert "Give the whole vocabulary" in result.stderr
    assert thesaurus("a.xref") == thesaurus("0.ttl")
    assert run("build", "a.xref", "0.ttl", "1.ttl", "--full-export", "-o", "a.xref").exit_code == 0
    assert thesaurus("a.xref") == thesaurus("0.ttl", "1.ttl")


def test_a_whole_new_version_with_a_collection_is_an_update():
    assert updated(BOATS + COLLECTION, BOATS + COLLECTION.replace(":t", ":f")).exit_code == 0
    assert tree("a.xref") == ["Boats", ". <by use>", ". . Ferries", "Tugs"]


def test_an_old_file_that_is_given_again_undoes_nothing():
    updated(BOATS, concept("t", "Tows"), concept("t", "Tugboats"))
    assert "came before" in run("build", "a.xref", "1.ttl", "-o", "a.xref").stderr
    assert terms("a.xref") == ["Boats", "Ferries", "Tugboats"]


def test_records_from_an_earlier_release_do_not_say_who_stated_a_link():
    records = list(xrefgen.read(turtle("v.ttl", BOATS + ":b skos:narrower :t .")))
    for field in (field for record in records for field in record.fields):
        if not field.control_field:
            field.subfields = [each for each in field.subfields if each.code not in "79"]
    Path("old.mrc").write_bytes(b"".join(map(pymarc.Record.as_marc, records)))
    run("build", "old.mrc", "-o", "a.xref")
    result = run("build", "a.xref", turtle("1.ttl", concept("t", "Tows")), "-o", "a.xref")
    assert "it may have dropped a link" in result.stderr
    run("build", "a.xref", turtle("2.ttl", concept("t", "Tows", "skos:broader :b")), "-o", "a.xref")
    assert tree("a.xref") == ["Boats", ". Tows", "Ferries"]
