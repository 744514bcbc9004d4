"""A concept is its URI, files given together are one graph, and nothing in it is dropped."""

import gzip
import tarfile
from pathlib import Path

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import RDF, SKOS

import xrefgen
from tests.reading.thesauri.vocabularies import PREFIXES, assert_published_whole, turtle
from tests.support import SHARED, needs_folder, objects, run

V = rdflib.Namespace("http://example.org/v/")


def concept(id, label, more=""):
    return f':{id} a skos:Concept; skos:prefLabel "{label}"@en; {more} .\n'


def tree(*files):
    return run("index", *files, "--layout", "hierarchy").stdout.splitlines()


def thesaurus(*files):
    return run("index", *files, "--layout", "thesaurus", "--phrases", "symbols").stdout


def terms(*files):
    return [line for line in thesaurus(*files).splitlines() if line[:1].strip()]


def real_graph(path):
    graph = rdflib.Graph()
    if path.name.endswith(".tar.gz"):
        with tarfile.open(path) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                graph.parse(data=archive.extractfile(member).read(), format="turtle")
        return graph
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return graph.parse(data=data, format="xml" if ".rdf" in path.name else "turtle")


@needs_folder("linked-data")
@pytest.mark.parametrize(
    "name", ["aadgenres.ttl", "physh.ttl.gz", "silknow.ttl.gz", "uat.rdf.gz", "voc4cat.tar.gz"]
)
def test_a_real_vocabulary_is_published_as_rdflib_reads_it(name):
    path = SHARED / "linked-data" / name
    assert_published_whole(real_graph(path), path, language="de" if "aad" in name else "en")


WORDS = st.sampled_from(["Other", "Parts", "General", "π-π stacking", "Чай"])
TAGS = st.sampled_from(["en", "en-GB", "fr", "ru"])


@st.composite
def vocabularies(draw):
    """Triples with repeated labels, polyhierarchy and several languages, each with its file."""
    triples = set()
    size = draw(st.integers(2, 7))
    for number in range(size):
        own = V[f"c{number}"]
        triples.add((own, RDF.type, SKOS.Concept))
        for tag, word in draw(st.dictionaries(TAGS, WORDS, min_size=1)).items():
            triples.add((own, SKOS.prefLabel, rdflib.Literal(word, lang=tag)))
        names = st.sampled_from([SKOS.altLabel, SKOS.definition, SKOS.scopeNote, SKOS.historyNote])
        for name, word, tag in draw(st.lists(st.tuples(names, WORDS, TAGS), max_size=3)):
            triples.add((own, name, rdflib.Literal(f"{word} too", lang=tag)))
        for earlier in draw(st.sets(st.integers(0, number - 1), max_size=3)) if number else ():
            other = V[f"c{earlier}"]
            links = [
                (own, SKOS.broader, other),
                (other, SKOS.narrower, own),
                (other, SKOS.related, own),
            ]
            triples |= draw(st.sets(st.sampled_from(links), min_size=1))
    return [(triple, draw(st.integers(0, 3))) for triple in sorted(triples)]


@settings(max_examples=30)
@given(vocabularies())
def test_a_vocabulary_is_published_whole_however_it_is_split_into_files(triples):
    whole = rdflib.Graph()
    parts = {}
    for triple, file in triples:
        whole.add(triple)
        parts.setdefault(f"{file}.ttl", rdflib.Graph()).add(triple)
    for name, part in parts.items():
        part.serialize(name, format="nt", encoding="utf-8")
    assert_published_whole(whole, *parts)
    assert len(set(terms(*parts))) >= len(set(whole.subjects(RDF.type)))
    assert "example.org" not in thesaurus(*parts)


CLASSES = (
    concept("b", "Boats")
    + concept("c", "Clocks")
    + concept("bp", "Parts", "skos:broader :b")
    + concept("cp", "Parts", "skos:broader :c")
    + concept("bo", "Other", "skos:broader :bp")
    + concept("co", "Other", "skos:broader :cp")
    + concept("k", "Keels", "skos:broader :bo")
)


def test_concepts_with_one_label_keep_their_own_places_and_are_told_apart_by_them():
    file = turtle("v.ttl", CLASSES)
    assert tree(file) == [
        *("Boats", ". Parts", ". . Other", ". . . Keels"),
        *("Clocks", ". Parts", ". . Other"),
    ]
    assert terms(file)[3:] == [
        *("Other [Boats > Parts]", "Other [Clocks > Parts]"),
        *("Parts [Boats]", "Parts [Clocks]"),
    ]
    assert run("check", file).stdout == ""


def test_a_concept_may_be_under_its_namesake():
    statements = concept("a", "Lyle") + concept("b", "Lyle", "skos:broader :a")
    assert "Lyle [Lyle]\n  BT   Lyle\n" in thesaurus(turtle("v.ttl", statements))


def test_concepts_in_one_place_are_told_apart_by_notation_and_else_reported():
    file = turtle("v.ttl", "".join(concept(n, "Other", f'skos:notation "{n}.9"') for n in "12"))
    assert (terms(file), run("check", file).stdout) == (["Other [1.9]", "Other [2.9]"], "")
    file = turtle("v.ttl", concept("a", "Other") + concept("b", "Other"))
    assert terms(file) == ["Other [1/2]", "Other [2/2]"]
    assert "duplicate-heading" in run("check", file).stdout


def test_concepts_without_uris_keep_their_places_too():
    branch = '[a skos:Concept; skos:prefLabel "{}"; skos:narrower [skos:prefLabel "Parts";'
    branch += ' skos:narrower [skos:prefLabel "{}"]]] .'
    file = turtle("v.ttl", branch.format("Boats", "Keels") + branch.format("Clocks", "Hands"))
    assert tree(file) == ["Boats", ". Parts", ". . Keels", "Clocks", ". Parts", ". . Hands"]


def test_a_pair_that_is_also_related_keeps_its_hierarchy_and_check_reports_it():
    both = concept("t", "Tugs", "skos:broader :b; skos:related :b")
    file = turtle("v.ttl", concept("b", "Boats") + both)
    assert thesaurus(file) == "\nBoats\n  NT   Tugs\n\nTugs\n  BT   Boats\n"
    found = objects(run("check", file, "--format", "jsonl"))
    assert {each["code"] for each in found} == {"related-and-hierarchical"}


def test_a_relative_iri_belongs_to_its_file():
    text = '<#a> a skos:Concept; skos:prefLabel "{}". <#b> skos:prefLabel "{}"; skos:broader <#a>.'
    files = (
        turtle("1.ttl", text.format("Boats", "Tugs")),
        turtle("2.ttl", text.format("Ice", "Floes")),
    )
    assert tree(*files) == ["Boats", ". Tugs", "Ice", ". Floes"]


def test_a_later_label_in_the_same_language_begins_a_new_version():
    first = concept("b", "Boats", 'skos:prefLabel "Bateaux"@fr; skos:altLabel "Craft"@en')
    first += ":b skos:narrower :t ." + concept("t", "Tugs")
    files = turtle("1.ttl", first), turtle("2.ttl", concept("b", "Ships"))
    assert thesaurus(*files) == "\nShips\n  fr   Bateaux\n\nTugs\n"


def test_the_label_of_a_neighbour_in_another_concepts_download_is_no_new_version():
    boats = concept("b", "Boats", 'skos:inScheme :s; skos:altLabel "Craft"@en; skos:narrower :t')
    tugs = concept("t", "Tugs", "skos:inScheme :s; skos:broader :b")
    files = (
        turtle("1.ttl", boats),
        turtle("2.ttl", tugs + concept("b", "Boats", "skos:narrower :t")),
    )
    assert "Boats\n  UF   Craft\n  NT   Tugs\n" in thesaurus(*files)


@pytest.mark.parametrize(
    "statements",
    [
        ":t iso:broaderPartitive :b .",
        ":b iso:narrowerGeneric :t .",
        ":t <http://vocab.getty.edu/ontology#broaderPreferred> :b .",
        ":b :has :t . :has rdfs:subPropertyOf :below . :below rdfs:subPropertyOf skos:narrower .",
        ":t skos:broaderTransitive :b, :a .",
        ":b skos:narrowerTransitive :t . :a skos:narrowerTransitive :t .",
    ],
)
def test_every_kind_of_broader_link_places_a_concept(statements):
    statements += concept("a", "All") + concept("b", "Boats", "skos:broader :a")
    statements += ':t a :Term; skos:prefLabel "Tugs" . :Term rdfs:subClassOf skos:Concept .'
    result = run("index", turtle("v.ttl", statements), "--layout", "hierarchy")
    assert result.stdout == "All\n. Boats\n. . Tugs\n"
    assert "not read" not in result.stderr


BOATS = concept("b", "Boats") + concept("f", "Ferries") + concept("t", "Tugs")


@pytest.mark.parametrize(
    ("statements", "members"),
    [
        (":b skos:narrower :n . :n a skos:Collection; skos:member :t, :f .", ["Ferries", "Tugs"]),
        (
            ":n a iso:ThesaurusArray; iso:superOrdinate :b; skos:memberList (:t :f) .",
            ["Tugs", "Ferries"],
        ),
        (
            ":n a skos:OrderedCollection; skos:memberList (:t :f) . :b skos:narrower :t, :f .",
            ["Tugs", "Ferries"],
        ),
    ],
)
def test_a_collection_under_a_concept_is_a_node_label(statements, members):
    file = turtle("v.ttl", BOATS + statements + ':n skos:prefLabel "by use"@en .')
    expected = ["Boats", ". <by use>", *(f". . {member}" for member in members)]
    assert tree(file) == expected
    assert "Boats\n  NT   Ferries\n       Tugs\n" in thesaurus(file)
    assert "Tugs\n  BT   Boats\n" in thesaurus(file)
    run("index", file, "-o", "ours.ttl")
    assert tree("ours.ttl") == expected
    assert V.n not in set(rdflib.Graph().parse("ours.ttl").subjects(RDF.type, SKOS.Concept))


def test_node_labels_may_be_nested_blank_and_alike():
    node = '[a skos:Collection; skos:prefLabel "by use"; skos:member {}]'
    statements = BOATS + concept("c", "Clocks") + concept("a", "Alarms")
    inner = '[a skos:Collection; skos:prefLabel "at work"; skos:member :t]'
    statements += f":b skos:narrower {node.format(':f, ' + inner)} ."
    statements += f":c skos:narrower {node.format(':a')} ."
    assert tree(turtle("v.ttl", statements)) == [
        *("Boats", ". <by use>", ". . <at work>", ". . . Tugs", ". . Ferries"),
        *("Clocks", ". <by use>", ". . Alarms"),
    ]


@pytest.mark.parametrize(
    ("statement", "shown"),
    [
        ('skos:definition [rdf:value "A tower."@en]', "Definition: A tower."),
        ('skos:scopeNote "<p>A&nbsp;<b>tall</b> one.</p><p>Lit.</p>"', "A tall one. Lit."),
        ('skos:scopeNote "Where a < b &amp; <c> holds."', "Where a < b & <c> holds."),
        ('skos:historyNote "New in 2020."@en, "Neuf."@fr', "History note: New in 2020."),
        ('skos:changeNote "Ask Pat."; skos:editorialNote [rdf:value "Ask Pat."]', ""),
    ],
)
def test_a_public_notes_text_is_shown(statement, shown):
    text = thesaurus(turtle("v.ttl", concept("a", "Lights", statement)))
    assert " ".join(text.split()) == f"Lights {shown}".strip()


def test_a_hidden_label_is_searched_and_a_synonym_but_never_shown():
    file = turtle("v.ttl", concept("a", "Lighthouses", 'skos:hiddenLabel "Pharos"@en'))
    assert run("search", file, "--query", "pharos").stdout.split() == ["Lighthouses", "[Topic]"]
    assert "pharos" in run("index", file, "--format", "synonyms").stdout.lower()
    run("site", file, "-o", "site")
    pages = [page.read_text("utf-8") for page in Path("site").rglob("*.html")]
    assert "Pharos" not in thesaurus(file) + "".join(pages)


@pytest.mark.parametrize("mark", ["owl:deprecated true", ':deprecated "true"'])
def test_a_deprecated_concept_is_no_term_and_leads_to_its_replacement(mark):
    old = f':o a skos:Concept; rdfs:label "Beacons"; {mark}; dct:isReplacedBy :a .'
    file = turtle("v.ttl", old + concept("a", "Lights") + concept("b", "Lamps", "skos:broader :o"))
    assert thesaurus(file) == "\nLamps\n\nLights\n"
    assert "search under: Lights" in run("search", file, "--query", "beacons").stdout


@pytest.mark.parametrize(
    ("labels", "heading"),
    [
        ('"A"@en-US, "B"@en, "C"@en-GB, "D", "E"@fr', "A"),
        ('"B"@en, "C"@en-GB, "D", "E"@fr', "B"),
        ('"C"@en-GB, "D", "E"@fr', "C"),
        ('"D", "E"@fr', "D"),
        ('"E"@fr, "F"@de', "E [fr]"),
    ],
)
def test_the_nearest_language_gives_the_heading(labels, heading):
    others = "".join(f':{n} a skos:Concept; skos:prefLabel "Z"@en-GB, "Y"@fr .' for n in "123")
    file = turtle("v.ttl", f":a a skos:Concept; skos:prefLabel {labels} . {others}")
    assert terms(file, "--vocabulary-lang", "en-US")[0] == heading


def test_a_translation_that_is_nested_in_a_match_is_an_equivalent():
    statements = concept("a", "Lights", "skos:exactMatch :b; skos:partialMatch :c")
    statements += ':b a skos:Concept; skos:prefLabel "Fyr"@nb .'
    statements += ':c a skos:Concept; skos:prefLabel "Lykt"@nb .'
    assert thesaurus(turtle("v.ttl", statements)) == "\nLights\n  EQ   Lykt [nb]\n       Fyr [nb]\n"


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
@pytest.mark.parametrize("syntax", ["trig", "nquads"])
def test_named_graphs_are_read(syntax):
    dataset = rdflib.Dataset()
    dataset.graph(V.g).parse(data=PREFIXES + CLASSES, format="turtle")
    dataset.serialize("graphs", format=syntax, encoding="utf-8")
    assert thesaurus("graphs") == thesaurus(turtle("v.ttl", CLASSES))


def test_a_nested_base_is_relative_to_the_one_around_it():
    Path("v.rdf").write_text(
        f"""<rdf:RDF xmlns:rdf="{RDF}" xmlns="{SKOS}" xml:base="http://example.org/">
        <Concept xml:base="v/" rdf:about="b"><prefLabel>Boats</prefLabel><narrower>
        <Concept xml:base="small/" rdf:about="t"><prefLabel>Tugs</prefLabel></Concept>
        </narrower></Concept></rdf:RDF>"""
    )
    assert [record["001"].data for record in xrefgen.read("v.rdf")] == [
        "http://example.org/v/b",
        "http://example.org/v/small/t",
    ]


def test_the_schemes_title_is_the_default_title_unless_there_are_several():
    scheme = ':s a skos:ConceptScheme; dct:title "Harbour Terms" .'
    file = turtle("v.ttl", BOATS + scheme)
    run("build", file, "-o", "v.xref")
    for source in (file, "v.xref"):
        assert "<title>Harbour Terms<" in run("index", source, "--format", "html").stdout
        run("site", source, "-o", "site")
        assert "Harbour Terms" in Path("site/index.html").read_text("utf-8")
    assert "Harbour Terms" in xrefgen.opac_app(file).test_client().get("/nothing").text
    assert "<title>Mine<" in run("index", file, "--format", "html", "--title", "Mine").stdout
    turtle("v.ttl", BOATS + scheme + ':z a skos:ConceptScheme; dct:title "Zoo" .')
    assert "<title>Cross references<" in run("index", file, "--format", "html").stdout


def test_a_scheme_whose_title_has_a_line_break_keeps_its_front_matter():
    scheme = ':s a skos:ConceptScheme; dct:title "Harbour\\n  Terms"; dct:publisher "The Port" .'
    page = run("index", turtle("v.ttl", BOATS + scheme), "--format", "html").stdout
    assert "<title>Harbour Terms<" in page
    assert "The Port" in page


def test_changes_does_not_say_that_nothing_has_changed_if_the_front_matter_has():
    old, new = (
        turtle(f"{n}.ttl", BOATS + f':s a skos:ConceptScheme; dct:title "T"; dct:publisher "{n}" .')
        for n in "ab"
    )
    assert "Nothing has changed" in run("changes", old, old).stdout
    bulletin = run("changes", old, new).stdout
    assert "Nothing has changed" not in bulletin
    assert "Publisher: b" in bulletin
    assert "front matter has changed" in run("changes", old, new, "--format", "csv").stderr


def test_what_is_not_read_is_counted_in_one_line_for_all_the_files():
    files = [turtle(f"{n}.ttl", concept(n, n, 'dct:created "2020"; :size 1, 2')) for n in "ab"]
    files.append(
        turtle("c.ttl", ":c a skos:Collection; skos:member :a, :b . :a skos:narrower :x .")
    )
    assert run("index", *files).stderr.splitlines()[0] == (
        "a.ttl and 2 more: statements that were not read: http://example.org/v/size 4,"
        " dcterms:created 2, skos:member 2, skos:narrower 1."
    )


def test_an_authority_in_mads_needs_only_a_label():
    statements = """@prefix m: <http://www.loc.gov/mads/rdf/v1#> .
        :a a m:Authority, m:Topic; m:authoritativeLabel "Alone"; m:hasCloseExternalAuthority :x .
        :b a m:Topic; m:authoritativeLabel "Bare"; m:historyNote "Old."; m:changeNote "Ask Pat." .
        :c a m:Authority, m:Topic; m:authoritativeLabel "Cited" . :s m:hasMADSSchemeMember :c .
        :x a m:Authority, m:Topic; m:authoritativeLabel "Elsewhere" ."""
    assert terms(turtle("v.ttl", statements)) == ["Alone", "Bare", "Cited"]
    assert "Bare\n    History note: Old.\n\n" in thesaurus("v.ttl")
