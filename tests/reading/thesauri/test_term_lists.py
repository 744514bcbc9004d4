"""A thesaurus in a spreadsheet, in tagged text or in an indented list."""

import csv
import gzip
import io
import sys
from pathlib import Path

import openpyxl
import pytest
import rdflib
import xlwt
from odf import opendocument
from odf import table as ods
from odf import text as ods_text
from rdflib import SKOS

from tests.reading.thesauri.test_concepts import real_graph, terms, thesaurus, tree
from tests.reading.thesauri.vocabularies import in_our_skos, vocabulary_in
from tests.support import EXAMPLES, SHARED, needs_folder, objects, run

SHEET = """Term,UF,BT,RT,SN
Boats,Craft; Vessels,,,"Small, open ones."
Ferries,,Boats,,
"Tugs, Harbour",,Boats,Ferries,
"""
THESAURUS = """
Boats
    Small, open ones.
  UF   Craft
       Vessels
  NT   Ferries
       Tugs, Harbour

Craft
  USE  Boats

Ferries
  BT   Boats
  RT   Tugs, Harbour

Tugs, Harbour
  BT   Boats
  RT   Ferries

Vessels
  USE  Boats
"""
SAME = {
    "a term to a row": SHEET,
    "in words, below a title": """Our terms;;\n\nBroader Terms;Private;Preferred term;Synonym 1;\
Synonym 2;See also;Scope note (English)\n;Pat;Boats;Craft;Vessels;;Small, open ones.\n;;;;;;
boats;;Ferries;;;Tugs, Harbour;\nBoats;;Tugs, Harbour;;;;\nTotal;;;;;;""",
    "in German, from above": """Deskriptor\tBF\tUB\tVB\tD
Boats\t"Craft\nVessels"\tFerries|Tugs, Harbour\t\tSmall, open ones.\nFerries\t\t\tTugs, Harbour""",
    "SKOS properties": """PREFIX,b,http://example.org/b/
URI,skos:prefLabel@en,skos:altLabel@en,skos:broader,skos:related,skos:scopeNote@en
b:1,Boats,Craft##Vessels,,,"Small, open ones."\nb:2,Ferries,,b:1,b:3,\nb:3,"Tugs, Harbour",,b:1,,""",
    "a relation to a row": """Term,Relation,Related term\nBoats,UF,Craft\nVessels,USE,Boats
Boats,NT,Ferries\n"Tugs, Harbour",BT,Boats\nFerries,rt,"Tugs, Harbour"\nBoats,SN,"Small, open ones."
""",
    "a column to a level": """Level 1,Level 2,UF,RT,SN\nBoats,,Craft;Vessels,,"Small, open ones."
Boats,Ferries,,,\n,"Tugs, Harbour",,Ferries,""",
    "a level number": """term,level,UF,RT,SN\nBoats,1,Craft;Vessels,,"Small, open ones."
Ferries,2,,,\n"Tugs, Harbour",2,,Ferries,""",
    "tagged": """Boats\n   SN:  Small,\n        open ones.\n   UF:  Craft\n        Vessels
   NT Ferries\n\nTugs, Harbour\n   BT:  Boats\n   RT:  Ferries\n""",
    "TemaTres": """Título: Barcos\n______________\n\nBoats\n\tNota de alcance: Small, open ones.
\tUP: Craft\n\tTE: Ferries\n\tTE: Tugs, Harbour\n\nVessels\n\tUSE: Boats\nFerries\n\tTR: Tugs, Harbour""",
    "tagged, with tags of its own": """Our terms\n=========\nBoats\n  SN Small, open ones.
  Status: Ask Pat\n  UF Craft\n  Vessels\n  Source: Pat\n  NT1 Ferries\n    NT2 Gone\nTugs, Harbour
  BT Boats\n  RT Ferries""",
    "our own": THESAURUS,
    "our own, with a title": "Our terms\n\n" + THESAURUS,
}


def saved(text, name="t.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return name


def said(*arguments):
    return " ".join(run("index", *arguments).stderr.split())


@pytest.mark.parametrize("shape", SAME)
def test_every_shape_gives_the_same_thesaurus(shape):
    assert thesaurus(saved(SAME[shape], "terms")) == THESAURUS


def workbook(name, rows, merged=()):
    """Each cell in `merged`, by row and column, takes in the one below it in .xls and .ods."""
    if name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    elif name.endswith(".xls"):
        book = xlwt.Workbook()
        sheet = book.add_sheet("Terms")
        for number, row in enumerate(rows):
            for column, text in enumerate(row):
                sheet.write(number, column, text)
        for number, column in merged:
            sheet.merge(number, number + 1, column, column)
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := ods.Table(name="Terms"))
        for row in rows:
            sheet.addElement(cells := ods.TableRow())
            for text in row:
                cells.addElement(cell := ods.TableCell(valuetype="string"))
                cell.addElement(ods_text.P(text=text))
        for number, column in merged:
            sheet.childNodes[number].childNodes[column].setAttribute("numberrowsspanned", 2)
    book.save(name)
    return name


@pytest.mark.parametrize("name", ["t.xlsx", "t.xls", "t.ods"])
def test_a_workbook_is_read_as_a_thesaurus_and_as_own_terms(name):
    if name != "t.xlsx" and sys.version_info < (3, 11):
        pytest.skip("needs Python 3.11")
    assert thesaurus(workbook(name, list(csv.reader(io.StringIO(SHEET))))) == THESAURUS
    own = workbook("own" + name, [["heading", "use"], ["Boats", "Ships"]])
    assert "Ships" in terms(name, "--prefer", own)


@pytest.mark.skipif(sys.version_info < (3, 11), reason="needs Python 3.11")
@pytest.mark.parametrize("name", ["own.xls", "own.ods"])
def test_a_merged_cell_applies_to_each_of_its_rows(name):
    rows = [["heading", "use", "show"], ["Boats", "Ships", "no"], ["Ferries", "Shuttles"]]
    shown = terms(saved(SHEET), "--prefer", workbook(name, rows, merged=[(1, 2)]))
    assert {"Ships", "Shuttles"} <= set(shown)
    assert not {"Boats", "Ferries"} & set(shown)


def test_a_further_value_may_begin_like_a_tag():
    text = "Light\n  UF:  Radiation\n       EM waves\n       D lines\n   RT Optics\nOptics\n"
    assert terms(saved(text, "t.txt")) == ["D lines", "EM waves", "Light", "Optics", "Radiation"]
    assert 'line 3: "EM waves" is taken to continue' in said("t.txt")
    assert "RT   Dogs" in thesaurus(saved("Cats\n\tSN\tSmall pets\n\t\tRT\tDogs\nDogs\n", "t.txt"))


@pytest.mark.parametrize("sheet", ["Our word,Parent word\nBoats,\n", 'Term,BT\n"Boats,\nTugs,\n'])
def test_a_sheet_in_an_input_folder_is_not_overwritten(sheet):
    saved('[columns]\n"Our word" = "term"\n"Parent word" = "BT"', "xrefgen.toml")
    saved(sheet, "folder/terms.csv")
    for source in ("folder", EXAMPLES):
        assert "will not be overwritten" in said(source, "-o", "folder/terms.csv")
    assert Path("folder/terms.csv").read_text() == sheet


@pytest.mark.parametrize("command", [["index"], ["check"], ["changes", EXAMPLES]])
def test_an_earlier_result_in_csv_is_no_sheet_of_terms(command):
    saved('[columns]\n"Heading" = "term"', "xrefgen.toml")
    assert [run(*command, EXAMPLES, "-o", "out.csv").exit_code for _ in range(2)] == [0, 0]


def test_a_message_in_the_words_of_a_thesaurus_leaves_the_terms_alone():
    sheet = saved("Term,UF\nCourts of record (England),\nLaw,Courts of record (England)\n")
    assert '"Courts of record (England)" is the' in run("check", sheet, "--width", 200).stdout


def test_terms_that_begin_like_tags_are_not_typed_marc():
    assert terms(saved("Term,BT\n100 Club,\n500 Fifth Avenue,\n")) == [
        "100 Club",
        "500 Fifth Avenue",
    ]


def test_an_unknown_column_is_named_and_never_published():
    file = saved("Term,BT,Notes\nBoats,,Ask Pat\n")
    assert 'not published: column "Notes"' in said(file)
    assert "Pat" not in run("index", file, "--format", "skos").stdout


def test_the_settings_say_what_a_sheets_own_columns_mean():
    file = saved('Word,Under,Also,By\nBoats,,"Craft, Vessels",Pat\nTugs,Boats,,\n')
    message = run("index", file).stderr
    assert "has the columns Word, Under, Also, By" in message
    assert 'a line for each, such as "Word" = "term" and "Under" = "BT"' in message
    lines = '[columns]\nWord = "term"\nunder = "BT"\nAlso = "UF"\nBy = ""\nseparator = ","\n'
    saved(lines, "xrefgen.toml")
    assert terms(file) == ["Boats", "Craft", "Tugs", "Vessels"]
    assert "warning" not in said(file)
    saved('[columns]\nWord = "wurd"', "xrefgen.toml")
    assert 'columns.Word cannot be "wurd"' in said(file)


def test_a_column_in_another_language_is_a_translation():
    file = saved("TERM-FR,Term,Qualifier\nGrues,Cranes,machines\n")
    assert thesaurus(file) == "\nCranes (machines)\n  fr   Grues\n"
    assert terms(file, "--vocabulary-lang", "fr") == ["Grues"]


@pytest.mark.parametrize(
    ("row", "warning", "finding"),
    [
        (
            "Yawls,,Baots,,",
            'row 6, column "BT": "Baots" has no row. Did you mean "Boats"?',
            'row 6: error blind-reference Yawls BT "Baots" is not a preferred term.',
        ),
        (
            "Yawls,,,Vessels,",
            'row 6, column "RT": "Vessels" is not preferred. Use "Boats".',
            'RT "Vessels" is a non-preferred term. Use "Boats".',
        ),
        (
            "Yawls,Ferries,,,",
            'row 6, column "UF": "Ferries" is a preferred term too.',
            'UF "Ferries" is the preferred term of another concept.',
        ),
    ],
)
def test_a_fault_is_reported_in_the_editors_words(row, warning, finding):
    file = saved(f"{SHEET}\n{row}\n")
    assert f"t.csv, {warning}" in said(file)
    assert finding in " ".join(run("check", file).stdout.split())
    (found,) = objects(run("check", file, "--format", "jsonl"))
    assert (found["position"], found["record"]) == (6, None)


def test_a_link_may_lead_to_a_term_in_another_file():
    files = saved("Term,BT\nYawls,Boats\n", "1.csv"), saved(SHEET, "2.csv")
    assert ". Yawls" in tree(*files)
    assert "warning" not in said(*files)


def test_numbers_belong_to_their_sheet_and_a_repeated_one_loses_no_term():
    files = saved("ID,Term\n1,Boats\n1,Tugs\n2,Yawls", "1.csv"), saved("ID,Term\n2,Ice", "2.csv")
    assert terms(*files) == ["Boats", "Ice", "Tugs", "Yawls"]
    assert '1.csv, row 3: "1" is also the number of another term' in said(*files)


def test_an_address_survives_sorting_the_sheet_and_adding_rows():
    def pages(text):
        run("site", saved(text), "-o", "site")
        return {path: path.read_text("utf-8") for path in Path("site/headings").rglob("*.html")}

    before = pages(SHEET)
    header, *rows = SHEET.splitlines()
    after = pages("\n".join([header, "Sea bed,,,,", "Seabed,,,,", *reversed(rows)]))
    assert len(after) == len(before) + 2
    assert [path for path in before if "Control number" in after[path]] == []
    assert Path("site/headings/84/tugs-harbour-3c9def81dfb9-970aaca1e3.html") in before


def test_a_term_under_two_parents_is_one_concept_unless_its_narrower_terms_differ():
    file = saved("Boats\n\tParts\n\t\tKeels\n\tOil\nClocks\n    Parts\n\t\tHands\n\tOil\n", "t.txt")
    assert tree(file) == [
        *("Boats", ". Oil", ". Parts", ". . Keels"),
        *("Clocks", ". Oil", ". Parts", ". . Hands"),
    ]
    assert "Oil\n  BT   Boats\n       Clocks\n" in thesaurus(file)


def test_a_term_in_angle_brackets_is_a_node_label():
    file = saved("Boats\n  <by use>\n    Tugs\n", "t.txt")
    assert tree(file) == ["Boats", ". <by use>", ". . Tugs"]
    assert "Tugs\n  BT   Boats\n" in thesaurus(file)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Level,Term\n0,Boats\n2,Tugs", 'row 3, column "Level": no term is above "Tugs"'),
        ("Level,Term\ntop,Boats", '"top" is not a level\'s number'),
        ("Level 1,Level 2\n,Tugs", 'row 2: no term is above "Tugs"'),
        ("Term,BT\n", "no terms under its header"),
        ("heading,use\nBoats,Ships", "give it to --prefer"),
        ("Term,BT\n" + "Boats,\n" * 3_000_000, "may have 20 MB"),
        ('<madsCollection xmlns="http://www.loc.gov/mads/v2"/>', "this is MADS/XML. The Library"),
        ('<?xml version="1.0"?>\n<DescriptorRecordSet >', "MeSH in its own XML"),
        ("<Zthes><term/></Zthes>", "this is Zthes"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_read_is_refused_with_the_cause(text, message):
    result = run("index", saved(text))
    assert (result.exit_code, message in " ".join(result.stderr.split())) == (2, True)


def test_other_files_in_a_folder_are_not_taken_for_a_thesaurus():
    sheet = saved(SHEET, "in/sheet.csv")
    outputs = [
        ("index", "--layout", "thesaurus"),
        ("index", "--layout", "thesaurus", "--lang", "fr"),
        ("index", "--layout", "hierarchy"),
        ("index", "--phrases", "symbols", "--reciprocals"),
        ("index", "--phrases", "see", "--reciprocals"),
        ("index", "--phrases", "see", "--lang", "fr"),
        ("show", "--phrases", "symbols"),
        ("cards", "--phrases", "symbols"),
        ("changes", EXAMPLES / "subjects.txt", "--phrases", "symbols"),
        ("changes", EXAMPLES / "subjects.txt", "--format", "csv"),
        ("index", "--format", "csv"),
        ("show", "--format", "csv"),
        ("search", "--query", "craft", "--format", "csv"),
        ("index", "--format", "synonyms"),
    ]
    for number, command in enumerate(outputs):
        saved(run(*command, sheet).stdout, f"in/{number}.txt")
    saved("heading,use\nBoats,Ships\n", "in/own.csv")
    saved(
        "Read me\n\nThese are our terms.\n  Ask Pat\n  Use: the sheet\n\n" + "And so on.\n" * 9,
        "in/README",
    )
    saved("Ice\n\tFloes\n", "in/list.txt")
    saved("Our columns:\n\n| Term | BT |\n|---|---|\n| Ice | Water |\n", "in/help.txt")
    saved("Type it like this:\n\nTerm,BT\nIce,Water\n", "in/README.txt")
    assert thesaurus("in") == THESAURUS
    assert run("index", "in", "-o", sheet).exit_code == 2


@pytest.mark.parametrize(
    "options",
    [["-o", "o.csv"], ["-o", "o.txt", "--phrases=see"], ["-o", "o.txt", "--layout=thesaurus"]],
)
def test_an_earlier_output_that_reads_like_a_thesaurus_is_replaced(options):
    defined = "".join(f"Term {number},,A thing.\n" for number in range(9))
    sheet = saved("Term,UF,DEF\nSubtitles,Captions,\n" + defined)
    assert [run("index", sheet, *options).exit_code for _ in range(2)] == [0, 0]


def test_a_sheet_updates_a_stored_index_and_converts_to_skos():
    run("build", saved(SHEET), "-o", "a.xref")
    changed = saved(SHEET.replace("Ferries,,Boats", "Ferries,,"), "next.csv")
    run("build", "a.xref", changed, "--full-export", "-o", "a.xref")
    assert tree("a.xref") == ["Boats", ". Tugs, Harbour", "Ferries"]
    run("index", "t.csv", "--base-url", "https://example.org/", "-o", "t.ttl")
    assert thesaurus("t.ttl") == THESAURUS
    assert all(
        each.startswith("https://example.org/") for each in rdflib.Graph().parse("t.ttl").subjects()
    )


def by_label(vocabulary):
    label = {
        concept: text
        for concept, name, text, language in vocabulary.labels
        if name == SKOS.prefLabel and language in ("", "en")
    }
    return set(label.values()), {(label[a], label[b]) for a, b in vocabulary.broader}


@needs_folder("tables")
def test_a_real_table_of_levels_has_the_terms_and_links_of_its_skos():
    found = by_label(in_our_skos(SHARED / "tables/uat.csv.gz"))
    assert found == by_label(vocabulary_in(real_graph(SHARED / "linked-data/uat.rdf.gz")))
    assert list(map(len, found)) == [2275, 2645]


@needs_folder("tables")
def test_each_class_of_a_real_classification_is_under_its_own_parent():
    path = SHARED / "tables/essb.csv"
    above, expected = [], {}
    for row in csv.DictReader(io.StringIO(path.read_text("utf-8"))):
        above[int(row["level"]) :] = [row["notation"]]
        expected[row["notation"]] = above[-2:-1]
    graph = rdflib.Graph().parse(data=run("index", path, "--format", "skos").stdout, format="ttl")
    assert len(expected) == 1191
    assert expected == {
        str(notation): [str(graph.value(o, SKOS.notation)) for o in graph.objects(s, SKOS.broader)]
        for s, notation in graph.subject_objects(SKOS.notation)
    }


@needs_folder("tables")
def test_a_real_working_sheet_needs_a_few_lines_of_settings():
    path = SHARED / "tables/silknow-en.csv.gz"
    saved('[columns]\n"FINAL DEFINITION" = "DEF"\nseparator = ","', "xrefgen.toml")
    rows = list(csv.DictReader(io.StringIO(gzip.decompress(path.read_bytes()).decode())))
    found = in_our_skos(path)
    assert len(found.concepts) == sum(bool(row["TERM"].strip()) for row in rows)
    assert {"Plush (attribute)", "ribbed"} <= {text for _, _, text, _ in found.labels}
    assert len(found.notes) == sum(bool(row["FINAL DEFINITION"].strip()) for row in rows)


@needs_folder("tables")
@pytest.mark.parametrize("name", ["tables/essb.csv", "linked-data/uat.rdf.gz"])
def test_our_own_text_thesaurus_read_back_gives_the_same_terms_and_relations(name):
    def entries(file):
        found = objects(run("index", file, "--layout", "thesaurus", "--format", "jsonl"))
        return sorted((each["heading"], [r["text"] for r in each["references"]]) for each in found)

    text = run("index", SHARED / name, "--layout", "thesaurus").stdout
    assert entries(saved(text, "t.txt")) == entries(SHARED / name)


def test_a_note_on_a_term_that_is_not_preferred_is_reported():
    Path("terms.csv").write_text("Term,USE,SN\nBoats,,\nVessels,Boats,An old word.\n")
    warning = 'row 3, column "SN": "Vessels" is not preferred, so this is left out.'
    assert warning in run("index", "terms.csv").stderr
