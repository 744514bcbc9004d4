"""A thesaurus's edition: its layouts, ISO 25964's tags, several languages, and one book of them."""

import gzip
import json
import re
from collections import Counter
from pathlib import Path

import docx
import lxml.html
import pytest
import rdflib
from pypdf import PdfReader
from rdflib import SKOS

import xrefgen
from tests.output.test_pdf import assert_tagged_and_sound
from tests.reading.thesauri.vocabularies import plain, turtle, vocabulary_in
from tests.support import SHARED, needs_folder, objects, run
from xrefgen.output import word

BOOK = [f"--layout={name}" for name in ("thesaurus", "hierarchy", "systematic", "rotated")]
PARTS = ["Alphabetical display", "Hierarchy of terms", "Systematic display", "Rotated index"]
BOATS = """
:s a skos:ConceptScheme; dct:title "Craft"@en, "Embarcations"@fr; owl:versionInfo "7.1";
   dct:description "All that floats."@en; dct:publisher [ rdfs:label "Norland Museum" ];
   dct:license <https://example.org/licence> .
:boats a skos:Concept; skos:prefLabel "Boats"@en, "Bateaux"@fr; skos:notation "1";
   skos:narrower :use; iso:narrowerPartitive :keels .
:use a skos:Collection; skos:prefLabel "boats by use"@en; skos:member :ferries, :tugs .
:ferries a skos:Concept; skos:prefLabel "Ferries"@en, "Bacs"@fr; skos:notation "1.10";
   iso:broaderGeneric :boats; skos:related :tugs; skos:historyNote "New in 2020."@en;
   skos:altLabel "Boats for cars"@en, "Traversiers"@fr; skos:definition "They cross."@en;
   skos:scopeNote "Not bridges."@en, "Pas les ponts."@fr .
:tugs a skos:Concept; skos:prefLabel "Harbour tugs"@en; skos:notation "1.9" .
:keels a skos:Concept; skos:prefLabel "Keels"@en, "Quilles"@fr; skos:notation "1.2" .
:cable a skos:Concept; skos:prefLabel "Cable ferries"@en, "Bacs à câble"@fr; skos:broader :ferries .
"""


@pytest.fixture
def boats():
    return turtle("boats.ttl", BOATS)


def text(*arguments, input=None):
    result = run("index", *arguments, input=input)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def entry(thesaurus, heading):
    return next(each for each in thesaurus.split("\n\n") if each.strip().startswith(heading + "\n"))


def test_iso_tags_stand_in_their_order_and_are_the_default_for_skos(boats):
    assert entry(text(boats, "--layout=thesaurus"), "Ferries").splitlines() == [
        "Ferries",
        "  CC   1.10",
        "  fr   Bacs",
        "  SN   Not bridges.",
        "  UF   Boats for cars",
        "  TT   Boats",
        "  BTG  Boats",
        "  NT   Cable ferries",
        "  RT   Harbour tugs",
        "  DEF  They cross.",
        "  HN   New in 2020.",
    ]


def test_a_kind_of_hierarchy_is_shown_at_both_ends_whichever_states_it(boats):
    thesaurus = text(boats, "--layout=thesaurus")
    assert "  NTG  Ferries\n  NTP  Keels" in entry(thesaurus, "Boats")
    assert "  BTP  Boats" in entry(thesaurus, "Keels")
    assert "BTP" not in text(boats, "--layout=thesaurus", "--phrases=symbols")


def test_marc_keeps_its_look_unless_iso_is_asked_for():
    records = "150 ## $a Tea\n550 ## $w g $4 BTG $a Drinks\n680 ## $i Hot.\n\n150 ## $a Drinks"
    assert "Tea\n    Hot.\n  BT   Drinks\n" in text("-", "--layout=thesaurus", input=records)
    iso = text("-", "--layout=thesaurus", "--phrases=iso", input=records)
    assert "Tea\n  SN   Hot.\n  TT   Drinks\n  BTG  Drinks\n" in iso


def test_a_top_term_outside_the_excerpt_is_still_the_top_term(boats):
    excerpt = text(boats, "--layout=thesaurus", "--from=Cable", "--to=Cable")
    assert "  TT   Boats\n  BT   Ferries" in excerpt


def test_our_own_iso_text_reads_back_the_same(boats):
    first = text(boats, "--layout=thesaurus")
    Path("boats.txt").write_text(first, "utf-8")
    assert text("boats.txt", "--layout=thesaurus") == first


def test_an_edition_marks_and_counts_what_is_not_translated(boats):
    result = run("index", boats, "--layout=thesaurus", "--vocabulary-lang=fr")
    bacs = entry(result.stdout, "Bacs")
    assert "  en   Ferries\n  SN   Pas les ponts.\n  UF   Traversiers\n" in bacs
    assert "  RT   Harbour tugs [en]\n  DEF  They cross. [en]" in bacs
    assert "Boats for cars" not in result.stdout
    assert "1 term not translated" in result.stderr


def test_a_vocabulary_in_one_other_language_is_not_marked():
    source = turtle(
        "de.ttl", ':a a skos:Concept; skos:prefLabel "Boote"@de; skos:scopeNote "Klein"@de .'
    )
    assert text(source, "--layout=thesaurus") == "\nBoote\n  SN   Klein\n"


@pytest.mark.parametrize("query", ["bacs", "traversiers", "boats for cars"])
def test_search_finds_every_language(boats, query):
    found = objects(run("search", boats, "--query", query, "--format=jsonl"))[0]
    assert "Ferries" in (found["heading"], *found["references"][0]["to"])


def test_the_systematic_layout_is_the_hierarchy_in_the_order_of_notations(boats):
    assert text(boats, "--layout=systematic").splitlines() == [
        "1  Boats",
        ". 1.2  Keels",
        ". <boats by use>",
        ". . 1.9  Harbour tugs",
        ". . 1.10  Ferries",
        ". . . Cable ferries",
    ]
    assert text(boats, "--layout=hierarchy").splitlines()[1:3] == [
        ". <boats by use>",
        ". . Ferries",
    ]


def test_marc_class_numbers_file_as_decimals():
    numbers = {"Alpha": "530.2", "Beta": "530.12", "Gamma": "60"}
    records = "\n\n".join(f"083 00 $a {n} $c Its\n150 ## $a {name}" for name, n in numbers.items())
    assert (
        text("-", "--layout=systematic", input=records) == "60  Gamma\n530.12  Beta\n530.2  Alpha\n"
    )


@pytest.mark.parametrize(
    ("language", "heading", "words"),
    [
        ("eng", "Die casting of the X-ray tubes", ["Casting", "Die", "Ray", "Tubes", "X"]),
        ("ger", "Die Kunst und der Krieg", ["Krieg", "Kunst"]),
        ("fre", "Histoire de l'art", ["Art", "Histoire"]),
        ("eng", "Halley's comet $x C++ 2.5", ["2.5", "C++", "Comet", "Halley's"]),
        ("hin", "हिन्दी साहित्य", ["साहित्य", "हिन्दी"]),
        ("eng", "To and from", ["To and from"]),
        ("eng", "War and war", ["War"]),
    ],
)
def test_a_term_is_rotated_under_its_significant_words(language, heading, words):
    rotated = text("-", "--layout=rotated", input=f"040 ## $b {language}\n150 ## $a {heading}")
    assert [each.splitlines()[0] for each in rotated.strip().split("\n\n")] == words


def test_a_rotated_variant_says_what_to_use_and_a_node_label_is_no_term(boats):
    rotated = text(boats, "--layout=rotated")
    assert "\nCars\n  Boats for cars\n      USE Ferries\n" in rotated
    assert "by use" not in rotated


@pytest.mark.parametrize("stored", [False, True])
def test_a_book_has_the_schemes_front_matter(boats, stored):
    if stored:
        run("build", boats, "-o", "boats.xref")
        update = turtle(
            "new.ttl", ':oars a skos:Concept; skos:prefLabel "Oars"@en; skos:inScheme :s .'
        )
        assert run("build", "boats.xref", update, "-o", "boats.xref").exit_code == 0
    book = text("boats.xref" if stored else boats, *BOOK)
    assert book.startswith(
        "Craft\n\nVersion: 7.1\nPublisher: Norland Museum\nLicence: https://example.org/licence\n\n"
        "All that floats.\n\nContents\n  1. Alphabetical display\n"
    )
    assert re.findall(r"(.*)\n=+\n", book) == PARTS
    assert "  BTG    Broader terms (generic)\n" in book


def test_every_link_in_an_html_book_leads_to_one_place(boats, page, violations):
    text(boats, "--layout=references", *BOOK, "-o", "book.html")
    root = lxml.html.parse("book.html")
    ids = Counter(root.xpath("//@id"))
    assert max(ids.values()) == 1
    assert {link[1:] for link in root.xpath("//@href")} <= set(ids)
    page.goto(Path("book.html").absolute().as_uri())
    page.get_by_role("link", name="1.9").click()
    assert page.locator(":target").inner_text().endswith("1.9 Harbour tugs")
    page.locator(":target").get_by_role("link").click()
    assert page.locator(":target dt").inner_text() == "Harbour tugs"
    assert violations() == []


def test_a_pdf_book_has_contents_bookmarks_and_links_across_its_parts(boats):
    text(boats, *BOOK, "-o", "book.pdf")
    assert_tagged_and_sound("book.pdf")
    book = PdfReader("book.pdf")
    parts = [each for each in book.outline if not isinstance(each, list)]
    pages = [book.get_destination_page_number(each) + 1 for each in parts]
    assert ([each.title for each in parts], pages, len(book.pages)) == (PARTS, [3, 4, 5, 6], 6)
    contents = " ".join(book.pages[1].extract_text().split())
    assert " ".join(f"{title} {page}" for title, page in zip(PARTS, pages, strict=True)) in contents

    def pages_linked_from(number):
        links = [link.get_object() for link in book.pages[number - 1]["/Annots"]]
        return {book.get_page_number(link["/Dest"][0].get_object()) + 1 for link in links}

    assert [pages_linked_from(n) for n in range(2, 7)] == [set(pages), {3, 4, 5}, {3}, {3}, {3}]


def test_each_volume_of_a_book_lists_its_own_parts(boats):
    text(boats, *BOOK, "--volume-pages=4", "-o", "book.pdf")
    contents = [PdfReader(f"book-{n}.pdf").pages[1].extract_text() for n in (1, 2)]
    assert [[title in each for title in PARTS] for each in contents] == [
        [True, True, False, False],
        [False, False, True, True],
    ]


def test_a_word_document_has_styles_columns_heads_links_and_languages(boats):
    text(boats, *BOOK, "--vocabulary-lang=fr", "--title=<Craft> & co", "-o", "book.docx")
    document = docx.Document("book.docx")
    by_style = {}
    for paragraph in document.paragraphs:
        by_style.setdefault(paragraph.style.name, []).append(paragraph.text)
    assert (by_style["Title"], by_style["Heading 1"]) == (["<Craft> & co"], PARTS)
    assert "BTG\tBateaux" in by_style["Relation"]
    runs = [run for paragraph in document.paragraphs for run in paragraph.runs]
    assert {run.text for run in runs if run.style.name == "Non-preferred Term"} == {"Traversiers"}
    assert document.styles["Preferred Term"].base_style.name == "Term"
    body = document.element.body
    assert body.xpath("//w:cols/@w:num") == ["1", "2", "2", "2", "2"]
    names = body.xpath("//w:bookmarkStart/@w:name")
    assert len(set(body.xpath("//w:bookmarkEnd/@w:id"))) == len(set(names)) == len(names)
    assert set() < set(body.xpath("//w:hyperlink/@w:anchor")) <= set(names)
    assert body.xpath("//w:r[w:t='Keels']//w:lang/@w:val") == ["en"]
    assert document.styles.element.xpath("//w:rPrDefault//w:lang/@w:val") == ["fr"]
    assert "STYLEREF" in document.sections[1].header._element.xml
    first = Path("book.docx").read_bytes()
    text(boats, *BOOK, "--vocabulary-lang=fr", "--title=<Craft> & co", "-o", "book.docx")
    assert Path("book.docx").read_bytes() == first


def test_word_knows_which_way_text_runs():
    text("-", "--lang=he", "-o", "index.docx", input="150 ## $a Tea\n450 ## $a תה")
    document = docx.Document("index.docx")
    assert document.styles["Normal"].element.xpath(".//w:bidi")
    assert "תה" in document.element.xpath("//w:r[w:rPr/w:rtl]/w:t/text()")
    assert not document.element.xpath("//w:r[w:rPr/w:rtl][contains(w:t, 'Tea')]")


def test_too_many_entries_for_word_are_refused_unless_a_part_is_asked_for(monkeypatch):
    monkeypatch.setattr(word, "MAX_ENTRIES", 3)
    records = "\n\n".join(f"150 ## $a {name}\n450 ## $a {name}s" for name in "ABCDE")
    result = run("index", "-", "-o", "index.docx", input=records)
    assert (result.exit_code, Path("index.docx").exists()) == (2, False)
    assert "A Word document can have at most" in result.stderr
    text("-", "--to=B", "-o", "index.docx", input=records)
    assert "search under: B" in [each.text for each in docx.Document("index.docx").paragraphs]


def test_json_has_what_the_pages_have(boats):
    by_heading = {each["heading"]: each for each in objects(run("index", boats, "--format=jsonl"))}
    ferries = by_heading["Ferries"]
    assert (ferries["kind"], ferries["variants"]) == ("topic", ["Boats for cars"])
    assert ferries["scope_notes"] == ["They cross.", "Not bridges."]
    assert by_heading["Boats for cars"]["references"][0]["to_ids"] == [ferries["id"]]
    blind = objects(
        run("index", "-", "--format=jsonl", input="150 ## $a A\n550 ## $w r $i Aunt $a B")
    )
    assert blind[0]["references"][0]["to_ids"] == [None]


def test_a_tree_in_json_is_nested(boats):
    def outline(node):
        return [node["notation"] or node["heading"], *map(outline, node["narrower"])]

    text(
        boats,
        turtle("z.ttl", ':z a skos:Concept; skos:prefLabel "Z"@en .'),
        "--layout=systematic",
        "-o",
        "tree.json",
    )
    assert list(map(outline, json.loads(Path("tree.json").read_text("utf-8")))) == [
        ["1", ["1.2"], ["<boats by use>", ["1.9"], ["1.10", ["Cable ferries"]]]],
        ["Z"],
    ]


@pytest.mark.parametrize("options", [["--layout=rotated"], BOOK[:2]])
def test_what_json_cannot_hold_is_refused(boats, options):
    result = run("index", boats, *options, "-o", "x.json")
    assert (result.exit_code, "json" in result.stderr, Path("x.json").exists()) == (2, True, False)


def test_changes_lists_notes_and_equivalents(boats):
    later = turtle(
        "later.ttl", BOATS.replace("Not bridges", "No bridges").replace('"Bacs"', '"Bac"')
    )
    found = objects(run("changes", boats, later, "--format=jsonl"))
    assert [
        (each["change"], each["added"][0]["text"], each["removed"][0]["text"]) for each in found
    ] == [
        ("notes", "SN No bridges.", "SN Not bridges."),
        ("equivalents", "fr Bac", "fr Bacs"),
    ]
    run("changes", boats, later, "-o", "changes.docx")
    lines = [each.text for each in docx.Document("changes.docx").paragraphs]
    assert lines.count("Ferries") == 1
    assert {"SN\tNo bridges.", "fr\tBacs"} <= set(lines)


@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        ("", "053 #0 $a PS1300", "CC   PS1300"),
        ("374 ## $a Poets", "374 ## $a Pilots", "Occupation: Pilots"),
        ("", "678 0# $a She sailed.", "She sailed."),
        ("", "700 17 $a Marlow, A. $2 gnd", "EQ   Marlow, A. [gnd]"),
        ("550 ## $w g $a X", "550 ## $w g $4 BTP $a X", "BTP  X"),
        ("", "667 ## $a Private.", "Nothing has changed for readers."),
    ],
)
def test_nothing_has_changed_only_when_that_is_so(before, after, shown):
    for name, field in (("old", before), ("new", after)):
        Path(f"{name}.txt").write_text(f"001 1\n100 1# $a Marlow, Ada, $d 1800-1870\n{field}")
        run("build", f"{name}.txt", "-o", f"{name}.xref")
    assert shown in run("changes", "old.txt", "new.txt").stdout
    assert shown in run("changes", "old.xref", "new.xref").stdout


def test_a_site_shows_node_labels_and_lists_concepts_by_notation(boats):
    run("site", boats, "-o", "site")
    home = lxml.html.parse("site/index.html")
    (address,) = home.xpath("//a[starts-with(., 'By notation')]/@href")
    lines = lxml.html.parse(f"site/{address}").xpath("//p[contains(@class, 'node')]")
    assert [line.text_content() for line in lines] == [
        "1 Boats",
        ". 1.2 Keels",
        ". 1.9 Harbour tugs",
        ". 1.10 Ferries",
    ]
    page = lxml.html.parse(str(next(Path("site").glob("headings/*/*v-boats-*"))))
    assert page.xpath("//li[i]/i//text()") == ["<boats by use>"]
    assert page.xpath("//li[i]//li//a//text()") == ["Ferries", "Harbour tugs"]
    assert page.xpath("count(//dd[@class='tree']//a[.='Ferries'])") == 1
    assert page.xpath("//div[dt='French']//*[@lang='fr']//text()") == ["Bateaux"]
    live = xrefgen.opac_app(boats).test_client().get(f"/{address}")
    assert "1.10</bdi>" in live.text


@pytest.mark.parametrize(
    ("old", "new"),
    [('"1.9"', '"1.11"'), (":ferries, :tugs .", ":ferries, :keels ."), ("boats by use", "by task")],
)
def test_an_update_of_such_a_site_is_the_same_as_a_new_one(boats, old, new):
    def files(folder):
        return {
            each.relative_to(folder): each.read_bytes() for each in Path(folder).rglob("*.html")
        }

    run("site", boats, "-o", "updated")
    turtle(boats, BOATS.replace(old, new))
    for folder in ("updated", "fresh"):
        assert run("site", boats, "-o", folder).exit_code == 0
    assert files("updated") == files("fresh")


@needs_folder("linked-data")
def test_every_term_of_the_uat_is_listed_once_and_rotated_under_each_word():
    source = SHARED / "linked-data/uat.rdf.gz"
    graph = rdflib.Graph().parse(data=gzip.decompress(source.read_bytes()), format="xml")
    terms = {
        plain(label)
        for concept in vocabulary_in(graph).concepts
        for name in (SKOS.prefLabel, SKOS.altLabel)
        for label in graph.objects(rdflib.URIRef(concept), name)
        if name == SKOS.altLabel or label.language == "en"
    }
    text(source, "--layout=thesaurus", "--layout=rotated", "-o", "uat.html")
    book = lxml.html.parse("uat.html")
    assert Counter(book.xpath("//dt/bdi/text()")) == Counter(terms)
    keywords = Counter(
        (each.getparent().text_content(), each.text.lower())
        for each in book.xpath("//p[@class='rotated']//b")
    )
    small = set(re.findall(r"\w+", "a an the and of in on at to for from by with about"))
    plain_terms = {term for term in terms if re.fullmatch("[A-Za-z -]+", term)}
    assert {term for term, _ in keywords} == terms
    assert {each: count for each, count in keywords.items() if each[0] in plain_terms} == {
        (term, word): 1
        for term in plain_terms
        for word in set(re.findall("[a-z]+", term.lower())) - small
    }


def test_a_book_with_a_tree_cannot_be_cut_to_a_stretch(boats):
    result = run("index", boats, "--layout", "thesaurus", "--layout", "hierarchy", "--from", "B")
    assert result.exit_code == 2
    assert "would cut the trees" in result.stderr
