"""RDF that is over a limit is refused, and a large vocabulary is not."""

import gzip
import json
from pathlib import Path

import pytest
from rdflib import RDF, SKOS

from tests.reading.lc_graphs import authority, line
from tests.support import records, run
from xrefgen.reading import limits
from xrefgen.reading.sources import BLOCK_BYTES

TURTLE = f"@prefix s: <{SKOS}> . @prefix : <http://example.org/> .\n"
TRIPLE = f'<http://example.org/a> <{SKOS.altLabel}> "NUMBER" .\n'
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:s="{SKOS}" xml:base="http://example.org/" xml:lang="fr">\n'
XML_NODE = '<s:Concept rdf:about="a">'
JSON = f'{{"@context": {{"@vocab": "{SKOS}"}},\n'
JSON_NODE = '"@id": "http://example.org/a", '

LONG = "a text, a URI or a comment is longer than 1 MB"
DEEP = "values are nested over 100 deep"
REPEATED = "it repeats the same text for more than 1 MB"
SUBJECT = "more than 5,000 statements, or 4 MB, about http://example.org/a"
NO_STATEMENT = "no statement ends within 2 MB"
LARGE_NODE = "has more than 50,000 values or 4 MB"


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "RDF_BYTES_WITHOUT_STATEMENT", 2_000_000)
    monkeypatch.setattr(limits, "RDF_SUBJECT_STATEMENTS", 5_000)
    monkeypatch.setattr(limits, "RDF_SUBJECT_BYTES", 4_000_000)
    monkeypatch.setattr(limits, "JSON_LD_NODE_VALUES", 50_000)


def numbered(text, count):
    return "".join(text.replace("NUMBER", str(number)) for number in range(count))


def refusal(text):
    Path("in.gz").write_bytes(gzip.compress(text.encode(), compresslevel=1))
    result = run("index", "in.gz")
    assert result.exit_code == 2
    assert "in.gz" in result.stderr
    return " ".join(result.stderr.split())


WORDS = "NUMBER" + "x" * 1000
# The start of a file, what follows it again and again, how often, and the cause that is given.
OVERSIZED = {
    "Turtle text": (TURTLE + ':a s:note "', WORDS, 3000, LONG),
    "Turtle long text": (TURTLE + ":a s:note '''", WORDS + "\n", 3000, LONG),
    "Turtle URI": (TURTLE + ":a s:related <", WORDS, 3000, LONG),
    "Turtle comment": (TURTLE + "#", WORDS, 3000, LONG),
    "Turtle comments": (TURTLE, f"# {WORDS}\n", 3000, NO_STATEMENT),
    "Turtle triple": (TURTLE, ':a s:note "x" .\n', 200_000, REPEATED),
    "Turtle cycle": (TURTLE, ":a s:broader :b . [] s:broader :a .\n", 100_000, REPEATED),
    "Turtle subject": (TURTLE, ':a s:note "NUMBER" .\n', 6000, SUBJECT),
    "Turtle two subjects": (TURTLE, ":a :p NUMBER . :b :p NUMBER .\n", 6000, SUBJECT),
    "Turtle subject's texts": (TURTLE, f':a s:note "{WORDS}" .\n', 4500, SUBJECT),
    "Turtle record": (
        TURTLE + ':a a s:Concept ; s:prefLabel "A" .',
        f':a s:note "{WORDS}" .\n',
        1100,
        "the record for http://example.org/a is larger than 1 MB",
    ),
    "Turtle blank nodes": (TURTLE + ":a :p ", "[ :p ", 100_000, DEEP),
    "Turtle lists": (TURTLE + ":a :p ", "(", 100_000, DEEP),
    "Turtle triple terms": (TURTLE + ":a :p ", "<<( :a :p ", 100_000, DEEP),
    "N-Triples triple": ("", TRIPLE.replace("NUMBER", "x"), 40_000, REPEATED),
    "N-Triples subject": ("", TRIPLE, 6000, SUBJECT),
    "XML text": (XML + XML_NODE + "<s:note>", WORDS, 3000, NO_STATEMENT),
    "XML URI": (XML + '<s:Concept rdf:about="', WORDS, 3000, NO_STATEMENT),
    "XML comment": (XML + "<!--", WORDS, 3000, NO_STATEMENT),
    "XML description": (XML, XML_NODE + "</s:Concept>", 100_000, REPEATED),
    "XML subject": (XML + XML_NODE, "<s:note>NUMBER</s:note>", 50_000, SUBJECT),
    "XML elements": (XML, "<s:Concept><s:narrower>", 1000, "elements are nested over 256 deep"),
    "JSON text": (JSON + '"note": "', WORDS, 3000, LONG),
    "JSON node": (JSON + '"@graph": [', '{"note": "x"},', 200_000, REPEATED),
    "JSON subject": (JSON + '"@graph": [', "{" + JSON_NODE + '"note": NUMBER},', 6000, SUBJECT),
    "JSON values": (JSON + JSON_NODE + '"note": [', "NUMBER,", 100_000, LARGE_NODE),
    "JSON node's texts": (JSON + JSON_NODE + '"note": [', f'"{WORDS}",', 5000, LARGE_NODE),
    "JSON keys": (JSON, '"p": NUMBER,', 100_001, "a node has more than 100,000 keys"),
    "JSON objects": (JSON, '"p": {', 100_000, DEEP),
    "JSON arrays": (JSON + '"p": ', "[", 100_000, DEEP),
    "LC's line": (line(authority("Topic", "A", "sh99000001")), WORDS, 3000, "no record ends"),
}


@pytest.mark.parametrize("kind", OVERSIZED)
def test_oversized_rdf_is_refused_with_the_cause(kind, low_limits):
    start, part, count, cause = OVERSIZED[kind]
    assert cause in refusal(start + numbered(part, count))


def test_a_long_text_in_xml_is_refused_without_advice_for_programmers():
    said = refusal(XML + XML_NODE + "<s:note>" + numbered(WORDS, 11_000))
    assert "line 2: this RDF/XML cannot be read: a text, a URI or a comment is longer" in said


def test_brackets_in_turtle_s_texts_uris_and_comments_are_not_nesting_wherever_a_block_ends():
    many = "(" * 101
    start = TURTLE + ':a a s:Concept ; s:prefLabel "A" .'
    for token in ['""', f'"\\"{many}"', f"'''\n''{many}'''", f"<a:#{many}>", f":b\\( #'{many}\n"]:
        statement = f':a :p {token}, <<( :a :p "{many}" )>> .'
        for cut in [*range(6, 14), *range(len(token) + 4, len(token) + 12), len(statement) - 3]:
            text = start.ljust(BLOCK_BYTES - cut) + statement + "\n:a :p "
            assert len(records(text + "(" * 100 + ")" * 100 + ".")) == 1
        assert "nested over 100 deep" in refusal(text + many)


NESTED = (
    '<s:Concept rdf:about="NUMBER"><s:prefLabel>Thé NUMBER</s:prefLabel>'
    f"<s:note>{WORDS}</s:note><s:narrower><s:Concept><s:prefLabel>Sous NUMBER</s:prefLabel>"
    "</s:Concept></s:narrower></s:Concept>"
)


@pytest.mark.parametrize("name", ['rdf:about="top"', 'rdf:ID="top"', ""])
def test_a_whole_vocabulary_may_be_nested_in_one_xml_element(name, low_limits):
    found = records(
        f"{XML}<s:ConceptScheme><s:hasTopConcept><s:Concept {name}>"
        + numbered(f"<s:narrower>{NESTED}</s:narrower>\n", 2500)
        + "<s:prefLabel>Top</s:prefLabel></s:Concept></s:hasTopConcept></s:ConceptScheme></rdf:RDF>"
    )
    assert {
        (record["150"]["a"], record["040"]["b"], *(each["a"] for each in record.get_fields("550")))
        for record in found
    } == {
        ("Top", "fre"),
        *((f"Thé {number}", "fre", "Top") for number in range(2500)),
        *((f"Sous {number}", "fre", f"Thé {number}") for number in range(2500)),
    }


def test_a_whole_vocabulary_may_be_in_one_named_graph_of_json_ld(low_limits):
    nodes = [
        {"@id": f"a:{n}", "@type": SKOS.Concept, SKOS.prefLabel: str(n), SKOS.note: WORDS}
        for n in range(5000)
    ]
    assert len(records(json.dumps([{"@id": "a:graph", "@graph": nodes}]))) == 5000
