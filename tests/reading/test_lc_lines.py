"""The Library of Congress's bulk files, with a graph to a line."""

import gzip
from pathlib import Path

import pytest

import xrefgen
from tests.reading.lc_graphs import (
    authority,
    changed,
    concept,
    document,
    line,
    node,
    typed,
    uri,
    variant,
)
from tests.support import SHARED, entries, indexed, needs_folder, records, run, stream

ANIMALS = authority("Topic", "Animals", "sh99000002")
ZORVETS = authority(
    "Topic",
    "Zorvets",
    "sh99000001",
    adminMetadata=changed("2020-01-01T12:00:00"),
    hasVariant=variant("Topic", "Sorvets"),
    hasBroaderAuthority=ANIMALS,
)


def marc(heading, date):
    return f"""
        001 sh 99000001
        003 DLC
        005 {date}
        008 990101i|#anannbabn##########|a#ana######
        150 ## $a {heading}
        450 ## $a Sorvets
        550 ## $w g $a Animals
    """.replace("        ", "")


def pages(*files):
    assert run("site", *files, "-o", "site").exit_code == 0
    return {path.name: path.read_text("utf-8") for path in Path("site").glob("headings/*/*")}


@pytest.mark.parametrize("older", [False, True])
def test_a_line_gives_the_index_that_the_marc_record_gives(older):
    assert indexed(line(ZORVETS, older)) == indexed(marc("Zorvets", "20200101120000.0"))
    assert len(records(line(ZORVETS, older))) == 1


@pytest.mark.parametrize(("date", "current"), [("2019", "Zorvets"), ("2021", "Marsh zorvets")])
def test_marc_and_rdf_update_each_other_at_one_address(date, current):
    Path("lc.gz").write_bytes(gzip.compress(line(ZORVETS).encode()))
    Path("marc.txt").write_text(marc("Marsh zorvets", f"{date}0101120000.0"))
    addresses = set(pages("marc.txt"))
    assert set(pages("lc.gz")) == addresses
    for files in (["lc.gz", "marc.txt"], ["marc.txt", "lc.gz"]):
        (page,) = pages(*files).values()
        assert f"<h1><bdi>{current}<" in page


@pytest.mark.parametrize(
    ("kind", "number", "use"),
    [
        ("Topic", "sh99000001", "650 #0 $a Zorvets $z Norland."),
        ("Topic", "sj99000001", "650 #1 $a Zorvets."),
        ("GenreForm", "gf2099000001", "655 #7 $a Zorvets. $2 lcgft"),
        ("", "dg2099000001", "650 #7 $a Zorvets. $2 lcdgt"),
        ("CorporateName", "no99000001", "710 2# $a Zorvets, $e performer."),
        ("Geographic", "n99000001", "651 #0 $a Zorvets $v Maps."),
    ],
)
def test_the_catalogue_uses_a_heading_in_its_own_vocabulary(kind, number, use):
    text = line(authority(kind, "Zorvets", number, hasVariant=variant(kind, "Sorvets")))
    Path("used.txt").write_text(f"245 10 $a A title\n{use}\n")
    Path("other.txt").write_text("245 10 $a A title\n650 #2 $a Zorvets\n")
    assert [entry.heading for entry in entries(text, used_in="used.txt")] == ["Sorvets"]
    assert not run("index", "-", "--used-in", "other.txt", input=text).stdout.count("Sorvets")


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (line(ZORVETS)[:200] + "\n", "the JSON on line 3 is not well formed"),
        ("[1, 2]\n", 'line 3 is JSON, but not a "@graph" of nodes'),
        (line(ZORVETS).replace('"@id": "_:b0"', '"@id": [1]'), "line 3 is JSON, but not"),
        (line(ZORVETS).replace('["madsrdf:Authority", "madsrdf:Topic"]', "7"), "line 3 is JSON"),
        ('{"@graph": [{"a": ' + "[" * 50_000 + "]" * 50_000 + "}]}\n", "line 3"),
        ('{"@graph": []}\n', 'on line 3, the graph has no "@id"'),
        ('{"@graph": [], "@id": "/authorities/names/n1"}\n', "says nothing of /authorities/names"),
        (line(node("Authority Topic", "sh99000005")), "sh99000005 has no label"),
        (line(authority("Spell", "Zap", "sh99000005")), "is a madsrdf:Spell, not a kind of"),
        (line(authority("", "Zap", "n99000005")), "has no type that says what kind"),
        (line(node("MADSCollection", "sh99000005")), "is neither a madsrdf:Authority nor"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_named_and_costs_only_itself(bad, message):
    result = run("index", "-", input=line(ANIMALS) + "\n" + bad + line(ZORVETS))
    assert message in " ".join(result.stderr.split())
    assert (result.exit_code, "Sorvets" in result.stdout) == (1, True)


def test_a_file_whose_first_line_is_cut_or_very_long_is_recognised():
    assert "Sorvets" in run("index", "-", input=line(ANIMALS)[50:] + line(ZORVETS)).stdout
    narrower = [authority("", "Kind " * 20, f"sh{n:08}") for n in range(5000)]
    for older in (False, True):
        long = line(ZORVETS | {"madsrdf:hasNarrowerAuthority": narrower}, older)
        assert len(records(long)) == 1


@pytest.mark.parametrize(
    "text",
    [
        document(ZORVETS),
        f"[\n{line(ZORVETS)}]",
        line(concept("Zorvets", "https://example.org/1")),
    ],
    ids=["on many lines", "in an array", "another publisher's"],
)
def test_other_json_ld_is_not_taken_for_a_bulk_file(text):
    assert [record["150"]["a"] for record in records(text)] == ["Zorvets"]


def test_a_graph_on_one_line_that_is_not_lcs_is_refused_as_json_ld():
    text = '{"@context": "https://schema.org", "@graph": [{"@id": "x"}]}'
    assert "its @context is in https://schema.org" in run("index", "-", input=text).stderr


def test_a_concept_in_skos_has_its_lccn_and_its_subdivisions():
    zorvets = concept(
        "Zorvets--Food",
        "sh99000001",
        skos_changeNote=node("cs_ChangeSet", cs_createdDate="2020-01-01T12:00:00"),
        skos_altLabel="Sorvets--Food",
        skosxl_altLabel=[
            node("skosxl_Label", skosxl_literalForm=text)
            for text in ("Sorvets--Food", "Zorvet feed")
        ],
        skos_broader=concept("Feeds", "sh99000002"),
        skos_narrower=concept("Reed cake", "sh99000003"),
        skos_note="Not for [Pets]",
    )
    assert typed(zorvets, "001", "005") == ["001 sh 99000001 ", "003 DLC", "005 20200101120000.0"]
    assert typed(zorvets) == [
        "150 ## $a Zorvets $x Food",
        "450 ## $a Sorvets $x Food",
        "450 ## $a Zorvet feed",
        f"550 ## $w g $a Feeds $0 {uri('sh99000002')}",
        "680 ## $i Not for $a Pets",
    ]


@pytest.mark.parametrize(
    ("number", "notation", "expected"),
    [
        ("sh99000001", "e-no---", "151 ## $a Velmona Park (Norland)"),
        ("sh99000001", "", "100 3# $a Harbin family"),
        ("gf2099000001", "", "155 ## $a Sea tales"),
        ("n99000001", "", "100 1# $a Harbin, Ann"),
        ("n99000001", "", "100 1# $a Harbin, A. $q (Ann), $d 1901-"),
        ("n99000001", "", "100 1# $a Harbin, Ann, $d 1901-1980. $t Tides"),
        ("n99000001", "", "110 2# $a Reed Society (Velmona, Norland)"),
    ],
)
def test_the_kind_of_a_concept_is_inferred(number, notation, expected):
    label = " ".join(word for word in expected.split()[2:] if word[0] != "$")
    assert typed(concept(label, number, skos_notation=notation)) == [expected]


def test_a_deprecated_concept_is_a_deleted_record():
    old = node(
        "skosxl_Label",
        "sh99000001",
        skosxl_literalForm="Zorvets",
        skos_changeNote=[node("cs_ChangeSet", cs_createdDate="2021-01-01"), "Replaced by {Fens}"],
    )
    assert typed(old) == ["150 ## $a Zorvets", "682 ## $i Replaced by $a Fens"]
    assert entries(line(ZORVETS) + line(old)) == []


@needs_folder("linked-data")
@pytest.mark.parametrize(
    ("name", "tags"),
    [
        ("lc-subjects.madsrdf.jsonld", ["150", "150", "150", "151", "150", "150"]),
        ("lc-names.madsrdf.jsonld", ["100", "100", "151"]),
        ("lc-subjects.skosrdf.jsonld", ["151", "150", "150"]),
    ],
)
def test_each_line_of_lcs_own_files_is_one_record(name, tags):
    found = list(xrefgen.read(SHARED / "linked-data" / name))
    headings = [field.tag for record in found for field in record.fields if field.tag[0] == "1"]
    assert headings == tags


def test_a_catalogue_finds_a_heading_in_skos_whatever_kind_was_inferred():
    Path("lc").write_bytes(stream(line(concept("Norland", "n99000001"))).getvalue())
    Path("titles").write_text("245 00 $a A title\n651 #0 $a Norland")
    assert "Norland" in run("index", "lc", "--layout", "thesaurus", "--used-in", "titles").stdout
    assert "unestablished" not in run("check", "lc", "--used-in", "titles").stdout
