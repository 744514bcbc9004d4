"""What a vocabulary says, by URI: as rdflib reads it, and as xrefgen publishes it."""

import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import lxml.html
import rdflib
from rdflib import RDF, SKOS

from tests.support import objects, run

PREFIXES = """
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix iso: <http://purl.org/iso25964/skos-thes#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix : <http://example.org/v/> .
"""
LABELS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
NOTES = (SKOS.definition, SKOS.scopeNote, SKOS.historyNote, SKOS.example)


class Vocabulary(NamedTuple):
    concepts: set
    labels: set  # the concept, the property, the text and its language
    notes: set
    broader: set  # pairs
    related: set


def turtle(name, statements):
    Path(name).write_text(PREFIXES + statements, "utf-8")
    return name


def plain(text):
    return " ".join(unicodedata.normalize("NFC", str(text)).split())


def vocabulary_in(graph):
    """The current concepts, and what is said of them."""
    deprecated = {s for s, p, o in graph if p.endswith("deprecated") and o.toPython() is True}
    concepts = set(graph.subjects(RDF.type, SKOS.Concept)) - deprecated

    def texts(properties):
        return {
            (str(concept), name, plain(text), (text.language or "").lower())
            for name in properties
            for concept, text in graph.subject_objects(name)
            if concept in concepts and plain(text)
        }

    def links(name, inverse):
        pairs = {*graph.subject_objects(name), *(x[::-1] for x in graph.subject_objects(inverse))}
        return {(str(a), str(b)) for a, b in pairs if {a, b} <= concepts and a != b}

    # SKOS does not allow a preferred label to be another kind of label too.
    preferred = {(concept, *text) for concept, _, *text in texts([SKOS.prefLabel])}
    return Vocabulary(
        concepts=set(map(str, concepts)),
        labels={
            x for x in texts(LABELS) if x[1] == SKOS.prefLabel or x[:1] + x[2:] not in preferred
        },
        notes=texts(NOTES),
        broader=links(SKOS.broader, SKOS.narrower),
        related=links(SKOS.related, SKOS.related),
    )


def without_related_ancestors(vocabulary):
    """Valid SKOS relates no term to one above it."""
    parents = defaultdict(set)
    for below, above in vocabulary.broader:
        parents[below].add(above)

    def ancestors(concept):
        found = [concept]
        for each in found:
            found += parents[each] - set(found)
        return found

    related = {(a, b) for a, b in vocabulary.related if a not in ancestors(b)}
    return vocabulary._replace(related={(a, b) for a, b in related if (b, a) in related})


def in_our_skos(*files):
    written = run("index", *files, "--format", "skos").stdout
    return vocabulary_in(rdflib.Graph().parse(data=written, format="turtle"))


def in_our_thesaurus(*files):
    """By URI: each concept's text, and the concepts to which each symbol's links lead."""
    options = ("--layout", "thesaurus", "--format")
    page = lxml.html.fromstring(run("index", *files, *options, "html").stdout)
    terms = page.xpath("//*[starts-with(@id, 'e') and string-length(@id) = 17]")
    entries = objects(run("index", *files, *options, "jsonl"))
    found = {
        entry["id"]: term
        for entry, term in zip(entries, terms, strict=True)
        if entry["established"]
    }
    uri_by_link = {"#" + term.get("id"): uri for uri, term in found.items()}
    links = defaultdict(set)
    for uri, term in found.items():
        for link in term.xpath(".//a[@href]"):
            if link.get("href") in uri_by_link:
                symbol = link.xpath("string(ancestor::ul/../*[@class='label'])").strip()
                links[symbol].add((uri, uri_by_link[link.get("href")]))
    return {uri: plain(term.text_content()) for uri, term in found.items()}, links


def assert_published_whole(graph, *files, language="en"):
    stated = vocabulary_in(graph)
    assert stated.concepts
    for name, ours, theirs in zip(
        Vocabulary._fields, in_our_skos(*files), without_related_ancestors(stated), strict=True
    ):
        assert (name, sorted(ours - theirs)[:5], sorted(theirs - ours)[:5]) == (name, [], [])

    text_by_uri, links = in_our_thesaurus(*files)
    narrower = {(above, below) for below, above in stated.broader}
    assert text_by_uri.keys() == stated.concepts
    assert links["BT"] == stated.broader
    assert links["NT"] == narrower
    assert links["RT"] == stated.related - stated.broader - narrower
    # Another language's variants belong in its own edition.
    shown = {
        x
        for x in stated.labels
        if x[1] == SKOS.prefLabel or (x[1] == SKOS.altLabel and x[3] == language)
    }
    shown |= _readable_notes(stated, language)
    assert [
        x for x in shown if x[2].replace("--", "—") not in text_by_uri[x[0]].replace("--", "—")
    ] == []


def _readable_notes(vocabulary, language):
    headed = {x[0] for x in vocabulary.labels if x[1] == SKOS.prefLabel and x[3] == language}
    return {note for note in vocabulary.notes if note[0] in headed and note[3] == language}
