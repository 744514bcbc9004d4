"""A vocabulary in SKOS is read as authority records, in any syntax."""

import gzip
import json
from pathlib import Path

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import SKOS

import xrefgen
from tests.support import SHARED, indexed, needs_folder, records, run, shown

LINKED_DATA = SHARED / "linked-data"
PREFIXES = """
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix : <http://example.org/drinks#> .
"""
DRINKS = f"""{PREFIXES}
:scheme a skos:ConceptScheme ; dct:title "Hot Drinks"@en, "Heißgetränke"@de .
:tea a skos:Concept ; skos:inScheme :scheme ; skos:prefLabel "Tea"@en, "Tee"@de ;
    skos:altLabel "Chai"@en, "Aufguss"@de ; skos:hiddenLabel "Tee time"@en ; skos:notation "A.1" ;
    skos:narrower :green ; skos:related :coffee ; skos:exactMatch <http://example.com/tea> ;
    skos:definition "An infusion."@en, "Ein Aufguss."@de ; skos:editorialNote "Ask Pat."@en .
:green a skos:Concept ; xl:prefLabel [ xl:literalForm "Green tea"@en ] ;
    xl:altLabel [ xl:literalForm "Sencha"@en ] .
:coffee a skos:Concept ; skos:prefLabel "Coffee"@en, "Kaffee"@de .
:mocha a skos:Concept ; skos:prefLabel "Mocha"@en ; owl:deprecated true ; dct:isReplacedBy :coffee .
"""


def saved(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def in_syntax(turtle, syntax, **options):
    return rdflib.Graph().parse(data=turtle, format="turtle").serialize(format=syntax, **options)


def thesaurus(file, *options):
    return run("index", file, "--layout", "thesaurus", "--phrases", "symbols", *options).stdout


def headings(*arguments):
    result = run("index", *arguments, "--layout", "thesaurus", "--format", "skos")
    graph = rdflib.Graph().parse(data=result.stdout, format="turtle")
    concepts = set(graph.subjects(rdflib.RDF.type, SKOS.Concept))
    concepts -= set(graph.subjects(rdflib.OWL.deprecated))
    return sorted(str(graph.value(concept, SKOS.prefLabel)) for concept in concepts)


def test_a_concept_becomes_an_ordinary_record():
    (tea,) = [each for each in records(DRINKS) if each["150"]["a"] == "Tea"]
    assert str(tea).splitlines()[1:] == [
        "=001  http://example.org/drinks#tea",
        "=003  URI",
        r"=008  \\\\\\n|\azznnbabn\\\\\\\\\\|a\ana\\\\\d",
        r"=040  \\$beng$fHot Drinks",
        r"=065  \\$aA.1",
        r"=150  \\$aTea$7en",
        r"=450  \\$aChai$7en",
        r"=450  \\$wnnna$aTee time$7en",
        r"=550  \\$aCoffee$0http://example.org/drinks#coffee$9own",
        r"=667  \\$aAsk Pat.$7en",
        r"=677  \\$aAn infusion.$7en",
        r"=677  \\$aEin Aufguss.$7de",
        r"=750  \7$aTee$4exactMatch$2de",
        r"=750  \7$aAufguss$4closeMatch$2de",
        r"=750  \4$0http://example.com/tea$4exactMatch",
    ]


def test_links_that_are_stated_one_way_lead_both_ways():
    assert indexed(DRINKS, reciprocals=True) == [
        ("Chai", ["search under: Tea"]),
        ("Coffee", ["search also under: Tea"]),
        ("Green tea", ["search also under the broader term: Tea"]),
        ("Sencha", ["search under: Green tea"]),
        (
            "Tea",
            ["search also under: Coffee", "search also under the narrower term: Green tea"],
        ),
    ]


@pytest.mark.parametrize(
    ("syntax", "options"),
    [
        ("nt", {}),
        ("xml", {}),
        ("pretty-xml", {}),
        ("json-ld", {}),
        ("json-ld", {"context": {"@vocab": str(SKOS), "id": "@id"}}),
    ],
)
@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        lambda b: b"\xef\xbb\xbf\r\n" + b,
        lambda b: b.decode().encode("utf-16"),
    ],
)
def test_every_syntax_gives_the_same_records(syntax, options, pack):
    text = in_syntax(DRINKS, syntax, **options).encode()
    assert list(map(str, records(pack(text)))) == list(map(str, records(DRINKS)))


def test_triples_may_come_in_any_order_and_twice():
    lines = in_syntax(DRINKS, "nt").splitlines()
    for order in (sorted(lines, key=lambda line: line[::-1]), lines + lines[::-1]):
        assert list(map(str, records("\n".join(order)))) == list(map(str, records(DRINKS)))


def test_a_json_ld_context_may_come_last_and_nodes_may_span_blocks():
    nodes = [
        {"@id": f"http://example.org/{n}", "@type": "Concept", "prefLabel": f"Thé {n} " + "é" * 900}
        for n in range(700)
    ]
    text = json.dumps({"@graph": nodes, "@context": {"@vocab": str(SKOS)}}, ensure_ascii=False)
    assert len(records(text)) == 700


def test_rdf_xml_may_have_entities_a_base_and_another_character_set():
    text = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE rdf:RDF [<!ENTITY skos "{SKOS}">]>
<rdf:RDF xmlns:rdf="{rdflib.RDF}" xmlns:skos="&skos;" xml:base="http://example.org/" xml:lang="fr">
<rdf:Description rdf:about="1"><rdf:type rdf:resource="&skos;Concept"/>
<skos:prefLabel>Thé</skos:prefLabel></rdf:Description></rdf:RDF>"""
    (record,) = records(text.encode("latin-1"))
    assert (record["001"].data, record["150"]["a"], record["040"]["b"]) == (
        "http://example.org/1",
        "Thé",
        "fre",
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], ["Coffee", "Green tea", "Tea"]),
        (["--lang", "de"], ["Green tea", "Kaffee", "Tee"]),
        (["--lang", "fr"], ["Coffee", "Green tea", "Tea"]),
        (["--lang", "de", "--vocabulary-lang", "en-GB"], ["Coffee", "Green tea", "Tea"]),
        (["--vocabulary-lang", "ger"], ["Green tea", "Kaffee", "Tee"]),
    ],
)
def test_the_heading_is_the_label_in_the_language_that_is_asked_for(options, expected):
    assert headings(saved("drinks", DRINKS), *options) == expected


def test_concepts_without_a_label_in_that_language_are_counted():
    said = run("index", saved("drinks", DRINKS), "--vocabulary-lang", "de").stderr
    assert '2 of its concepts have no label in "de"' in said


def test_a_stored_index_remembers_the_language_for_its_updates():
    xrefgen.build(saved("drinks", DRINKS), "a.xref", vocabulary_lang="de")
    week = PREFIXES + ':coffee a skos:Concept ; skos:prefLabel "Joe"@en, "Bohne"@de .'
    xrefgen.build(["a.xref", saved("week", week)], "a.xref")
    assert headings("a.xref") == ["Bohne", "Green tea", "Tee"]
    assert "does not change them" in run("index", "a.xref", "--vocabulary-lang", "en").stderr


def test_an_update_links_by_uri_to_a_concept_that_it_lacks():
    xrefgen.build(saved("drinks", DRINKS), "a.xref")
    week = PREFIXES + ':black a skos:Concept ; skos:prefLabel "Black"@en ; skos:broader :tea .'
    said = run("build", "a.xref", saved("week", week), "-o", "a.xref").stderr
    assert "warning" not in said
    assert "Black\n  BT   Tea\n" in thesaurus("a.xref")


def test_concepts_with_one_label_are_told_apart_by_their_uris():
    turtle = f"""{PREFIXES}
        :a a skos:Concept ; skos:prefLabel "Plants" . :b a skos:Concept ; skos:prefLabel "Works" .
        :c a skos:Concept ; skos:prefLabel "Trees" ; skos:broader :a ."""
    marc = "150 ## $a Mills\n550 ## $w g $a Plants $0 http://example.org/drinks#b"
    text = thesaurus(saved("skos", turtle), saved("marc", marc))
    assert "Mills\n  BT   Works\n" in text
    assert "Trees\n  BT   Plants\n" in text


def test_skos_output_keeps_each_uri_and_notation_even_with_a_base_url():
    result = run("index", saved("drinks", DRINKS), "--format", "skos", "--base-url", "http://a.b/")
    graph = rdflib.Graph().parse(data=result.stdout, format="turtle")
    drinks = rdflib.Namespace("http://example.org/drinks#")
    assert (drinks.green, SKOS.broader, drinks.tea) in graph
    assert list(graph.objects(drinks.tea, SKOS.notation)) == [rdflib.Literal("A.1")]
    assert (drinks.mocha, rdflib.DCTERMS.isReplacedBy, drinks.coffee) in graph


def test_the_scheme_s_title_names_the_vocabulary_and_editorial_notes_are_not_published():
    marc = "008 261221n|#azannaabn##########|a#ana#####d\n150 ## $a Tea"
    text = thesaurus(saved("drinks", DRINKS), saved("marc", marc))
    assert "Tea [Hot Drinks]" in text
    assert "An infusion." in text
    assert "Pat" not in text


@pytest.mark.parametrize(
    ("subject", "is_used"),
    [
        ("#4 $a Tea", True),
        ("#7 $a Tea $2 hotdr", True),
        ("#0 $a Tea", False),
        ("#7 $a Char $0 http://example.org/drinks#tea", True),
    ],
)
def test_a_catalogue_uses_a_concept_by_its_label_or_its_uri(subject, is_used):
    title = saved("titles", f"LDR 00000nam##2200000###4500\n245 00 $a A\n650 {subject}")
    assert ("Chai" in run("index", saved("drinks", DRINKS), "--used-in", title).stdout) == is_used


def test_what_cannot_be_a_heading_is_counted():
    turtle = DRINKS + ':x a skos:Concept . :hot a skos:Collection ; skos:prefLabel "Hot" .'
    turtle += ":tea skos:narrower :elsewhere ."
    result = run("index", saved("drinks", turtle))
    assert result.exit_code == 1
    assert "the concept http://example.org/drinks#x has no preferred label" in result.stderr
    assert "not read: skos:narrower 1, skos:prefLabel 1." in result.stderr
    assert "4 records read, 1 skipped" in result.stderr


RDF_START = f'<rdf:RDF xmlns:rdf="{rdflib.RDF}" xmlns:s="{SKOS}">\n'
CONCEPT = (
    '<s:Concept rdf:about="http://example.org/1">\n<s:prefLabel>{}</s:prefLabel></s:Concept>\n'
)
ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PREFIXES + ':a skos:prefLabel "A" "B" .', "in, line 7: this Turtle cannot be read"),
        (PREFIXES.encode() + b':a skos:prefLabel "Th\xe9" .', "line 7"),
        (RDF_START + CONCEPT.format("A & B") + "</rdf:RDF>", "in, line 3: this RDF/XML cannot"),
        (RDF_START + CONCEPT.format("A"), "this RDF/XML cannot be read"),
        (f'<!DOCTYPE r [<!ENTITY e0 "a">{ENTITIES}]>{RDF_START}{CONCEPT.format("&e9;")}', "entit"),
        ('{"@graph": [\n{"@id": "a"},\n{"@id": b}]}', "in, line 3: this JSON-LD cannot be read"),
        ('{"@graph": [\n{"@id": "a"},\n{"@id": 1}]}', "in, line 3: this JSON-LD cannot be read"),
        (
            '{"@graph": [\n{"@id": "a"}',
            "line 2: this JSON-LD cannot be read: the file is cut short",
        ),
        ('{"@id": "a", "b":' + '{"c":' * 500 + "1" + "}" * 501, "nested over 100 deep"),
        ('{"@context": "http://127.0.0.1:9/c.json"}', "its @context is in http://127.0.0.1:9/c.j"),
        ('{"@id": "a", "a:b": {"@context": "http://127.0.0.1:9/c"}}', "xrefgen fetches nothing"),
        (PREFIXES + ':book dct:title "A" .', "RDF in Turtle with no concepts in it. xrefgen reads"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(text, message):
    result = run("index", saved("in", text))
    assert result.exit_code == 2
    assert message in " ".join(result.stderr.split())


def test_an_entity_is_never_read_from_another_file():
    secret = Path(saved("secret.txt", "Unpublished")).resolve().as_uri()
    text = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{secret}">]>{RDF_START}{CONCEPT.format("A&e;")}'
    result = run("index", saved("in", text + "</rdf:RDF>"), "--layout", "thesaurus")
    assert result.exit_code == 2
    assert "Unpublished" not in result.output


def test_our_own_skos_in_a_folder_is_not_read_again_and_another_s_is_not_overwritten():
    Path("in").mkdir()
    saved("in/drinks.ttl", DRINKS)
    for _ in range(2):
        assert "4 records read" in run("index", "in", "-o", "in/ours.ttl").stderr
    assert run("index", "in", "-o", "in/drinks.ttl").exit_code == 2


def test_another_s_skos_with_the_same_prefixes_as_ours_is_read_and_not_overwritten():
    prefixes = {"dct": rdflib.DCTERMS, "owl": rdflib.OWL, "skos": SKOS}
    text = "".join(f"@prefix {name}: <{uri}> .\n" for name, uri in prefixes.items()) + DRINKS
    Path("in").mkdir()
    saved("in/drinks.ttl", text)
    assert "4 records read" in run("index", "in").stderr
    assert run("index", "in", "-o", "in/drinks.ttl").exit_code == 2
    assert Path("in/drinks.ttl").read_text("utf-8") == text


def test_labels_are_subdivided_and_stay_text():
    turtle = (
        PREFIXES + ':a a skos:Concept ; skos:prefLabel "Tea--Art" ; skos:altLabel "$a \\u001fx" .'
    )
    assert shown(turtle) == [("$a x", "search under: Tea--Art")]
    assert records(turtle)[0]["150"]["x"] == "Art"


def terms_of(turtle):
    """Each concept's label, with its variants and the labels of its broader and related terms."""
    graph = rdflib.Graph().parse(data=turtle, format="turtle")

    def labels(concepts):
        return {str(graph.value(concept, SKOS.prefLabel)) for concept in concepts}

    return {
        (str(concept), str(graph.value(concept, SKOS.prefLabel))): (
            set(map(str, graph.objects(concept, SKOS.altLabel))),
            set(map(str, graph.objects(concept, SKOS.hiddenLabel))),
            labels(graph.objects(concept, SKOS.broader)),
            labels(graph.objects(concept, SKOS.related)),
        )
        for concept in graph.subjects(rdflib.RDF.type, SKOS.Concept)
    }


TERMS = ["Tea", "Thé vert", "Tea $x History", 'The "T" <b>', "C++", "Чай", "Milk, etc.", "A\\B"]
tracing = st.builds(
    "{} $a {}".format,
    st.sampled_from(["450 ##", "450 ## $w nnna", "550 ##", "550 ## $w g", "550 ## $w h"]),
    st.sampled_from([*TERMS, "Chai", "茶"]),
)


@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
@settings(max_examples=40)
@given(st.dictionaries(st.sampled_from(TERMS), st.lists(tracing, max_size=3), min_size=1))
def test_our_own_skos_read_back_gives_the_same_terms_variants_and_hierarchy(vocabulary):
    marc = "\n\n".join(
        "\n".join([f"001 {number}", f"150 ## $a {term}", *tracings])
        for number, (term, tracings) in enumerate(vocabulary.items())
    )
    written = run("index", "-", "--format", "skos", input=marc).stdout
    read_back = run("index", "-", "--format", "skos", input=written).stdout
    assert terms_of(read_back) == terms_of(written)
    assert len(terms_of(written)) == len(vocabulary)


def test_a_concept_s_page_links_to_its_uri():
    run("site", saved("drinks", DRINKS), "-o", "site")
    (page,) = Path("site/headings").glob("*/*drinks-tea-*.html")
    uri = "http://example.org/drinks#tea"
    assert f'<a href="{uri}"><bdi>{uri}</bdi></a>' in page.read_text("utf-8")


def test_the_stub_of_a_match_is_an_equivalent_and_not_a_heading():
    turtle = DRINKS + '<http://example.com/tea> a skos:Concept ; skos:prefLabel "Thé"@fr .'
    assert headings(saved("drinks", turtle)) == ["Coffee", "Green tea", "Tea"]
    assert "Thé" in thesaurus("drinks")


@needs_folder("linked-data")
@pytest.mark.parametrize(
    "path", sorted(LINKED_DATA.glob("lc-*.jsonld")), ids=lambda path: path.name
)
def test_the_library_of_congress_s_lines_give_the_same_headings_as_triples(path):
    graphs = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    as_documents = "\n".join(json.dumps(graph, indent=1) for graph in graphs)

    def own_fields(found):
        return sorted(
            [str(field) for field in record.fields if field.tag[0] in "14" or field.tag == "001"]
            for record in found
        )

    assert own_fields(records(as_documents)) == own_fields(xrefgen.read(path))
