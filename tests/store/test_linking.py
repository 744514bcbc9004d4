import random
from pathlib import Path

import pytest

import xrefgen
from tests.support import DELETED, EXAMPLES, entries, fixed, indexed, run, serialised

FOOT = "001 sh 85050296\n003 DLC\n150 ## $a Foot\n\n"
NARROWER = "search also under the narrower term: "


@pytest.mark.parametrize(
    "tracing",
    [
        "$a Feet $0 (DLC)sh 85050296",
        "$a Feet $0 (DLC)sh85050296",
        "$a Feet $0 http://id.loc.gov/authorities/subjects/sh85050296",
        "$a Feet $0 (uri)https://id.loc.gov/authorities/subjects/sh85050296.html",
        "$a Feet $0 sh85050296",
        "$a FOOT.",
        "$a Fóot $0 (DLC)sh0",
    ],
)
def test_a_tracing_finds_its_record(tracing):
    (entry,) = entries(f"{FOOT}150 ## $a Toes\n550 ## $w g {tracing}")
    assert (entry.heading, entry.established, entry.id) == ("Foot", True, "sh 85050296")


def test_koha_links_by_9():
    assert (
        indexed("001 7\n150 ## $a Foot\n\n150 ## $a Toes\n550 ## $w g $a Feet $9 7")[0][0] == "Foot"
    )


@pytest.mark.parametrize("tracing", ["550 ## $a Feet $0 (OCoLC)sh85050296", "555 ## $a Foot"])
def test_another_agencys_number_or_another_kind_does_not_link(tracing):
    assert not entries(f"{FOOT}150 ## $a Toes\n{tracing}")[0].established


def test_subfield_boundaries_count_except_in_a_note():
    text = "110 1# $a Peru. $b Army\n\n110 2# $a Band\n510 2# $a Peru Army\n663 ## $a See $b Peru. Army."
    assert [entry.established for entry in entries(text)] == [True, False]
    page = run("index", "-", "--layout", "thesaurus", "--format", "html", input=text).stdout
    assert page.count('<a href="#e') == 3


def test_a_tracing_prefers_its_own_vocabulary():
    text = "\n\n".join(
        [
            f"001 lc\n{fixed(uses='bab')}\n150 ## $a Foot",
            f"001 mesh\n{fixed(uses='bab', thesaurus='c')}\n150 ## $a Foot",
            f"{fixed(uses='bab', thesaurus='c')}\n150 ## $a Hallux\n550 ## $w g $a foot",
            f"{fixed(uses='bab')}\n150 ## $a Toes\n550 ## $w g $a Foot",
        ]
    )
    assert [(entry.id, entry.references[0].to) for entry in entries(text)] == [
        ("lc", ("Toes",)),
        ("mesh", ("Hallux",)),
    ]


def test_different_established_headings_never_merge():
    text = "150 ## $a Resume\n\n150 ## $a Résumé\n\n150 ## $a A\n550 ## $a Resume\n\n150 ## $a B\n550 ## $a Résumé"
    assert indexed(text) == [
        ("Resume", ["search also under: A"]),
        ("Résumé", ["search also under: B"]),
    ]


def test_references_are_grouped_by_phrase_each_target_once_in_filing_order():
    narrower = [f"150 ## $a {term}\n550 ## $w g $a Foot" for term in ("Toes", "Heel", "Toes")]
    text = "\n\n".join([*narrower, "150 ## $a Paw\n450 ## $a Foot\n450 ## $a Paw", FOOT])
    assert indexed(text) == [("Foot", ["search under: Paw", NARROWER + "Heel; Toes"])]


def test_a_label_that_both_records_state_is_given_once():
    text = "110 2# $a A\n510 2# $i Successor: $a B\n\n110 2# $a B\n510 2# $i Predecessor: $a A"
    assert indexed(text, lang="de") == [("A", ["Successor: B"]), ("B", ["Predecessor: A"])]


def test_reciprocals_are_added_unless_the_other_record_states_or_hides_them():
    text = """
        150 ## $a Toes
        550 ## $w g $a Foot
        550 ## $w a $a Digits
        550 ## $a Fingers

        150 ## $a Fingers
        550 ## $w nnna $a Toes
    """
    assert dict(indexed(text, reciprocals=True))["Toes"] == [
        "search also under the earlier heading: Digits",
        "search also under the broader term: Foot",
    ]


def version(stamp, variant, leader=""):
    return f"{leader}\n001 1\n003 X\n{stamp and '005 ' + stamp}\n150 ## $a Tea\n450 ## $a {variant}\n\n".replace(
        "X\n\n", "X\n"
    )


@pytest.mark.parametrize(
    ("stamps", "kept"),
    [
        (("2021", "2020"), "A"),
        (("2020", "2021"), "B"),
        (("2020", "2020"), "B"),
        (("2020", ""), "B"),
    ],
)
def test_the_later_version_wins(stamps, kept):
    text = version(stamps[0], "A") + version(stamps[1], "B")
    assert [heading for heading, _ in indexed(text)] == [kept]
    assert "1 replaced by another version; 1 reference made" in run("index", "-", input=text).stderr
    assert len(indexed(text, keep_duplicates=True)) == 2


@pytest.mark.parametrize("update", [version("2021", "B", DELETED), f"{DELETED}\n001 1\n003 X"])
def test_an_update_deletes_a_record(update):
    assert indexed(version("2020", "A") + update) == []


def test_the_same_001_from_another_agency_is_another_record():
    assert len(indexed(version("", "A") + version("", "B").replace("003 X", "003 Y"))) == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ["index"],
        ["index", "--layout", "thesaurus", "--format", "html"],
        ["index", "--format", "csv"],
        ["cards", "--authority"],
    ],
)
def test_output_is_the_same_for_any_jobs_and_any_order(arguments, monkeypatch):
    found = list(xrefgen.read(EXAMPLES))
    expected = run(*arguments, "-", "--jobs", 1, input=serialised(found, "iso")).stdout
    random.Random(1).shuffle(found)
    monkeypatch.setattr("xrefgen.reading.reader.BATCH_RECORDS", 9)
    monkeypatch.setattr("xrefgen.store.read.index_reader.SECTION_ROWS", 11)
    assert "Clemens" in expected
    assert run(*arguments, "-", "--jobs", 2, input=serialised(found, "iso")).stdout == expected


BIB = "LDR 00000nam#a2200000#a#4500\n245 10 $a A book\n"


def used(*fields, **options):
    Path("bibs.txt").write_text("\n\n".join(BIB + field for field in fields), "utf-8")
    with xrefgen.Index(EXAMPLES, used_in="bibs.txt", **options) as index:
        return {
            entry.heading: [to for each in entry.references for to in each.to] for entry in index
        }


@pytest.mark.parametrize(
    ("field", "variant"),
    [
        ("100 1# $a Orwell, George, $d 1903-1950, $e author.", "Blair, Eric Arthur, 1903-1950"),
        ("700 1# $a Orwell, G. $0 (XxEx)n004", "Blair, Eric Arthur, 1903-1950"),
        (
            "600 10 $a Orwell, George, $d 1903-1950 $x Homes and haunts.",
            "Blair, Eric Arthur, 1903-1950",
        ),
        (
            "100 1# $a Orwell, George, $d 1903-1950.\n240 10 $a Nineteen eighty-four",
            "Orwell, George, 1903-1950. 1984",
        ),
        ("830 #4 $a The Loeb classical library ; $v 12.", "Loeb library"),
        ("630 40 $a The Arabian nights.", "Alf laylah wa-laylah"),
        ("650 #0 $a Whisky $v Dictionaries.", "Glossaries"),
        ("710 1# $a Mumbai (India)", "Bombay (India)"),
    ],
)
def test_used_in_keeps_what_leads_to_a_used_heading(field, variant):
    kept = used(field)
    assert variant in kept
    assert "Evans, Mary Ann, 1819-1880" not in kept


def test_used_in_keeps_the_hierarchy_down_to_a_used_heading():
    assert used("650 #0 $a Owls $z Peru.") == {
        "Animals": ["Birds"],
        "Birds": ["Owls"],
        "Strigiformes": ["Owls"],
    }


def test_used_in_keeps_a_complex_reference_only_if_it_leads_somewhere():
    assert used("650 #0 $a Dogs")["Animals"] == ["Cats", "Dogs", "Mammals", "Pets"]


def test_used_in_needs_bibliographic_records():
    result = run("index", EXAMPLES, "--used-in", EXAMPLES)
    assert result.exit_code == 2
    assert "needs bibliographic records" in result.stderr


@pytest.mark.parametrize("number", ["(DE-588)123", "http://viaf.org/viaf/123"])
def test_a_great_files_number_is_not_taken_for_a_local_one(number):
    text = f"001 123\n100 1# $a Austen\n\n100 1# $a Lee\n500 1# $a Zed $0 {number}"
    assert indexed(text) == [("Zed", ["search also under: Lee"])]


def test_no_reciprocal_leads_to_a_deleted_heading():
    text = f"150 ## $a Birds\n550 ## $a Fowl\n\n001 b\n150 ## $a Fowl\n\n{DELETED}\n001 b"
    assert indexed(text, reciprocals=True) == [("Fowl", ["search also under: Birds"])]


def test_a_translation_uses_its_work():
    assert "Alf laylah wa-laylah" in used("730 02 $a Arabian nights. $l French. $f 1999.")


@pytest.mark.parametrize(
    ("used", "heading"),
    [
        ("650 #0 $a Dogs, $e depicted.", "150 ## $a Dogs"),
        ("651 #0 $a Kent, $e setting.", "151 ## $a Kent"),
        ("630 00 $a Beowulf, $e depicted.", "130 #0 $a Beowulf"),
        ("440 #4 $a The Tea library ; $v 3", "130 #0 $a Tea library"),
        ("100 1# $a Lee, Ann, $e author.", "100 1# $a Lee, Ann. $t Tea time"),
    ],
)
def test_headings_in_use_are_found_in_each_way_that_they_are_given(used, heading):
    Path("bibs").write_text(
        f"LDR 00000nam#a2200000#a#4500\n245 12 $a A tea time : $b essays / $c Ann Lee.\n{used}"
    )
    assert [
        each.id for each in entries(f"001 1\n{heading}", used_in=["bibs"], layout="thesaurus")
    ] == ["1"]


def test_a_control_number_in_another_case_is_the_same_record_and_its_address_holds():
    Path("base.txt").write_text("001 Sh 1\n150 ## $a Aeroplanes")
    Path("week.txt").write_text("001 sh1\n150 ## $a Airplanes\n450 ## $a Aeroplanes")
    xrefgen.build("base.txt", "a.xref")
    address = xrefgen.opac_app("a.xref").test_client().get("/api/lookup?id=SH1").json[0]["page"]
    for update in ("week.txt", "week.txt"):
        xrefgen.build(["a.xref", update], "a.xref")
        client = xrefgen.opac_app("a.xref").test_client()
        assert client.get("/api/status").json["established"] == 1
        assert "Airplanes" in client.get(f"/{address}").text
