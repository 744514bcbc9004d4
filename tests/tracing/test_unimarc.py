"""UNIMARC records, restated as MARC 21."""

from pathlib import Path

import pytest

import xrefgen
from tests.support import (
    DATA,
    FORMATS,
    entries,
    indexed,
    iso2709,
    needs_shared,
    records,
    run,
    serialised,
    shown,
)
from xrefgen.reading.record import field_data, subfields
from xrefgen.tracing.dialects.unimarc import Unimarc

HEAD = "LDR 00000nx##a2200000###45##\n100 ## $a 20200101afrey50      ba0\n"
FRENCH = "801 #3 $a FR $b Abes\n"


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("200 #1 $a Moulin $b Jeanne $f 1940-1980", "Moulin, Jeanne (1940-1980)"),
        ("200 #0 $a Urbain $f 1160-1216 $d XII $c pape", "Urbain XII (pape ; 1160-1216)"),
        ("210 02 $a Radio du Nord $c Lille $b Orchestre", "Radio du Nord (Lille). Orchestre"),
        ("210 12 $a Congrès du thé $d 3 $f 1990 $e Lyon", "Congrès du thé (3 ; 1990 ; Lyon)"),
        ("215 ## $a Lyon $x Histoire $z 1900-1945", "Lyon--Histoire--1900-1945"),
        ("220 ## $a Moulin $c famille", "Moulin (famille)"),
        ("230 ## $a Le @Moulin $n film", "Le Moulin (film)"),
        ("230 ## $a \x88Le \x89Livre $i Psaumes $m français", "Le Livre. Psaumes. français"),
        ("240 ## $a Moulin, Jeanne (1940-1980) $t Poèmes", "Moulin, Jeanne (1940-1980). Poèmes"),
        ("240 ## $1 200 1 $a Moulin $b Jeanne $1 230 $a Poèmes", "Moulin, Jeanne. Poèmes"),
        ("250 ## $a Thé $y Chine $j Atlas", "Thé--Chine--Atlas"),
    ],
)
def test_punctuation_is_supplied(field, text):
    text_of_record = f"{HEAD}{field}\n450 ## $a Autre\n{FRENCH}".replace(
        "$1 230 $a", "$1 230##$a"
    ).replace("$1 200 1 $a", "$1 200#1$a")
    assert shown(text_of_record) == [("Autre", f"search under: {text}")]


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("200 #1 $a Canneti $b , Livia $f <1948-    >", "Canneti, Livia <1948- >"),
        ("200 #1 $a Canneti, $b , Livia", "Canneti, Livia"),
        ("200 #1 $a Canneti $b Livia, $f 1801-1870", "Canneti, Livia, 1801-1870"),
        ("200 #1 $a Canneti $b Livia $f (1801-1870).", "Canneti, Livia (1801-1870)."),
        ("200 #0 $a Livio $f <1801-1870 ; $c santo>", "Livio <1801-1870 ; santo>"),
        ("210 12 $a Forum $d (2nd : $f 1991 : $e Volos)", "Forum (2nd : 1991 : Volos)"),
        ("210 12 $a Forum $d 2nd : $f 1991 : $e Volos)", "Forum (2nd : 1991 : Volos)"),
        ("210 12 $a Forum $d <2. $f ; 1991 $e Roma>", "Forum <2. ; 1991 ; Roma>"),
        ("210 01 $a Velia $b : Archivio $c <Sud>", "Velia : Archivio <Sud>"),
        ("210 02 $a Radio $c Lille, $b Chœur", "Radio (Lille), Chœur"),
        ("230 ## $a <<Il >>mulino $i . Prologo", "Il mulino. Prologo"),
        ("230 ## $a Manuel $i .NET", "Manuel. .NET"),
        ("240 ## $1 200#1 $a Canneti $1 230## $a . Rime", "Canneti. Rime"),
        ("250 ## $a Tè $x - Storia", "Tè--Storia"),
    ],
)
def test_recorded_punctuation_is_kept_and_not_doubled(field, text):
    assert shown(f"{HEAD}{field}\n450 ## $a Autre") == [("Autre", f"search under: {text}")]


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("200 #1 $a Moulin $b Jean $k école de", "Moulin, Jean (école de)"),
        ("217 ## $a Roue ailée $b Semper $f 1550", "Roue ailée. Semper (1550)"),
        ("223 ## $a Pivert $b Léon $c personnage", "Pivert, Léon (personnage)"),
        ("232 ## $a Odes $m grec $o 1971 $v voix", "Odes. grec (1971). voix"),
        ("240 ## $a Moulin $b Jean $f 1901-1950 $t Odes", "Moulin, Jean (1901-1950). Odes"),
        ("241 ## $a Moulin $t Trios $r cordes $s op. 2", "Moulin. Trios. cordes. op. 2"),
        ("243 #1 $a Norland $b Sénat $t Lois $i Pêche", "Norland. Sénat. Lois. Pêche"),
        ("250 ## $a Thé $q boisson $Q local $9 12", "Thé (boisson)"),
        ("200 #1 $a Moulin $p 3 rue Haute", "Moulin"),
    ],
)
def test_every_subfield_of_the_heading_shows(field, text):
    assert shown(f"{HEAD}{field}\n450 ## $a Autre") == [("Autre", f"search under: {text}")]


@pytest.mark.parametrize("tag", ["417", "423", "499", "501", "512", "517", "521", "523", "570"])
def test_a_tracing_of_any_kind_shows(tag):
    assert [source for source, _ in shown(f"{HEAD}231 ## $a A\n{tag} ## $a B")] == ["B"]


def test_an_agent_of_a_work_leads_to_its_record_whatever_its_role():
    text = f"{HEAD}232 ## $a Odes\n502 #1 $5 xxxxa $a Moulin $r Orphée $4 005\n\n"
    text += f"{HEAD}200 #1 $a Moulin\n532 ## $a Odes"
    assert run("check", "-", input=text).stdout == ""


def test_a_heading_of_an_unknown_kind_is_reported_by_its_tag():
    result = run("index", "-", input=f"{HEAD}270 ## $a A\n750 ## $a B\n\n{HEAD}250 ## $a C")
    assert "its 270 is not a kind of heading" in result.stderr


@pytest.mark.parametrize(("code", "vocabulary"), [("SNC", None), ("rameau", "rameau")])
def test_a_koha_type_code_is_not_a_vocabulary(code, vocabulary):
    (entry,) = entries(f"{HEAD}152 ## $b {code}\n250 ## $a Dunes", layout="thesaurus")
    assert entry.vocabulary == vocabulary


def restated_facts(text):
    """Return the facts of a typed record as MARC 21 fields, typed without indicators."""
    (record,) = records(HEAD + text)
    fields = [
        (field.tag, field_data("".join(field.indicators), field.subfields))
        for field in record.fields
    ]
    restated = Unimarc().restate(fields)
    assert len(restated) == len(fields)
    return [
        " ".join([tag, *(f"${code} {value}" for code, value in subfields(data) if code != "2")])
        for tag, data in restated
        if tag in ("046", "370", "371", "374", "375", "678", "856")
    ]


@pytest.mark.parametrize(
    ("fields", "facts"),
    [
        ("103 ## $a 19010203 $b 195004\n200 #1 $a A", ["046 $f 1901-02-03 $g 1950-04"]),
        ("103 ## $a 19010203  19500405\n200 #1 $a A", ["046 $f 1901-02-03 $g 1950-04-05"]),
        ("103 ## $a 19.. $b ....\n200 #1 $a A", ["046 $f 19XX"]),
        ("103 ## $c 1673? $d 1685\n200 #1 $a A", ["046 $s 1673? $t 1685"]),
        ("104 ## $a -0100##### $b #0012####?\n200 #1 $a A", ["046 $f -0099 $g 0012?"]),
        ("103 ## $a 1994-\n210 02 $a A", ["046 $q 1994"]),
        ("104 ## $a #1862##### $b #1864#####\n231 ## $a A", ["046 $k 1862 $l 1864"]),
        (
            "104 ## $a #1901#####\n200 #1 $a A\n640 1# $a IT $d Velia $f #19010203#",
            ["046 $f 1901-02-03", "370 $a Velia (Italie)"],
        ),
        ("200 #1 $a A\n640 2# $d Velia $f #1950#####", ["046 $g 1950", "370 $b Velia"]),
        ("200 #1 $a A\n640 4# $d Velia $e 3 rue Haute $k Port", ["370 $e Velia"]),
        ("210 02 $a A\n640 1# $d Velia", ["370 $f Velia"]),
        ("102 ## $a DE $a XX $a ZZ\n120 ## $a ba\n200 #1 $a A", ["370 $c Allemagne"]),
        ("200 #1 $a A\n340 ## $a Meunier $b Poète $p 3 rue Haute", ["678 $a Meunier; Poète"]),
        ("200 #1 $a A\n340 ## $c Meunier", ["374 $a Meunier"]),
        (
            "200 #1 $a A\n856 4# $u https://example.org/ $y http $2 Site",
            ["856 $u https://example.org/ $y Site"],
        ),
    ],
)
def test_facts_are_restated(fields, facts):
    assert restated_facts(fields) == facts


@pytest.mark.parametrize(
    ("coded_data", "options", "warns"),
    [
        (b"19XX0101afrey0103", [], False),
        (b"19XX    afrey0103", [], False),
        (b"20200101afrey50  ", [], True),
        (b"20200101afrey50  ", ["--encoding", "iso5426"], False),
        (b"20200101afrey89  ", ["--encoding", "ISO-5426"], False),
    ],
)
def test_iso_5426_is_declared_detected_or_forced(coded_data, options, warns):
    fields = [
        ("100", b"  |a" + coded_data + b"    ba0"),
        ("250", b"  |aTh\xc2e gla\xd0con"),
        ("450", b"  |aX"),
    ]
    result = run("index", "-", *options, input=iso2709(fields, b"nx  a"))
    assert "Thé glaçon" in result.stdout
    assert ("read as ISO 5426" in result.stderr) == warns


def test_iso_5426_can_be_forced_on_a_text_format():
    typed = HEAD.encode() + b"250 ## $a Th\xc2e\n450 ## $a X"
    assert "Thé" in run("index", "-", "--encoding", "iso5426", input=typed).stdout


def test_a_code_page_is_not_taken_for_iso_5426():
    fields = [
        ("100", b"  |a20200101afrey50      ba0"),
        ("250", "  |aÉcole de thé glacé à la française".encode("cp1252")),
        ("450", b"  |aX"),
    ]
    assert "École de thé" in run("index", "-", input=iso2709(fields, b"nx  a")).stdout


@pytest.mark.parametrize("format", FORMATS)
def test_in_every_serialisation(format):
    data = serialised(records(f"{HEAD}001 1\n008 Tp5\n250 ## $a Thé\n450 ## $a Chaï"), format)
    assert indexed(data) == [("Chaï", ["search under: Thé"])]


@pytest.mark.parametrize(
    ("tracing", "found"),
    [
        ("510 02 $5 a $a B", [("B", "search also under the later heading: A")]),
        ("410 02 $5 d $a B", [("B", "search under the full form of the heading: A")]),
        ("510 02 $5 a0 $a B", []),
        (
            "510 02 $5 xxxq $a B",
            [("A", "Hierarchical superior: B"), ("B", "Hierarchical subordinate: A")],
        ),
        ("410 02 $5 e $a B", [("B", "search under: A")]),
        ("510 02 $0 Depuis 1960, voir $a B", [("B", "Depuis 1960, voir: A")]),
        (
            f"510 02 $0 Avant 1960, voir $5 a $a B\n{FRENCH}",
            [("A", "Avant 1960, voir: B"), ("B", "search also under the later heading: A")],
        ),
        (
            f"510 02 $0 1995-2000 $5 xxxl $a B\n{FRENCH}",
            [("A", "Member (1995-2000): B"), ("B", "Member of: A")],
        ),
        ("305 0# $a Voir aussi $b B", [("A", "Voir aussi: B")]),
    ],
)
def test_references(tracing, found):
    assert shown(f"{HEAD}210 02 $a A\n{tracing}") == found


def test_a_number_links_and_the_other_records_own_words_are_the_reciprocal():
    text = f"{HEAD}001 1\n210 02 $a New\n510 02 $0 Avant, voir $5 a $3 2 $a Misspelt\n{FRENCH}\n"
    text += f"{HEAD}001 2\n210 02 $a Old\n510 02 $0 Après, voir $5 b $3 1 $a New\n{FRENCH}"
    assert indexed(text) == [("New", ["Avant, voir: Old"]), ("Old", ["Après, voir: New"])]


def test_explain_and_check_speak_of_the_records_own_tags_and_codes():
    text = (
        f"{HEAD}250 ## $a Thé\n550 ## $5 g0 $a Boissons\n450 ## $5 w $a THE\n\n{HEAD}450 ## $a Seul"
    )
    said = (
        run("show", "-", "--explain", input=text).stdout
        + run("check", "-", "--width", 300, input=text).stdout
    )
    for words in (
        "250 ## $a Thé",
        "$5/0 g (relationship): the tracing is a broader term",
        '$5/1 is "0"',
        '450 has $5 "w"',
        "has no 305",
        "no 2XX heading",
    ):
        assert words in said
    assert "$w" not in said


def test_unimarc_bibliographic_records_say_which_headings_are_used():
    Path("bibs").write_text(
        "LDR 00000nam0#2200000###450#\n200 1# $a Un livre\n606 ## $a Thé $y Chine\n700 #1 $3 2 $a Moulin $4 070",
        "utf-8",
    )
    text = f"{HEAD}250 ## $a Thé\n\n{HEAD}001 2\n200 #1 $a Moulin $b Jeanne\n\n{HEAD}250 ## $a Café"
    assert [each.heading for each in entries(text, used_in=["bibs"], layout="thesaurus")] == [
        "Moulin, Jeanne",
        "Thé",
    ]


@pytest.mark.parametrize(
    ("sets", "data", "said"),
    [
        (b"0103", b"C\xfaur de th\xc2e", "Cœur de thé"),
        (b"89  ", "Чай".encode("cp1251"), "Чай"),
        (b"0105", b"\xd4\xf3\xe1", "Greek (ISO 5428)"),
    ],
)
def test_an_old_character_set_is_read_or_refused_by_name(sets, data, said):
    fields = [
        ("100", b"  |a20200101afrey" + sets + b"    ba0"),
        ("250", b"  |a" + data),
        ("450", b"  |aX"),
    ]
    assert said in run("index", "-", input=iso2709(fields, b"nx  a")).output


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "LDR 00000c0#ap2200000###45##\n001 FRBNF1\n100 ## $w .0..b.fre. $a Moulin $m Jeanne",
            "INTERMARC",
        ),
        ("100 ## $w .0..b.fre. $a Moulin $m Jeanne\n400 ## $w ....b..... $a Mill", "INTERMARC"),
        ("LDR 00000n9##a2200000###45##\n100 ## $a Moulin", "unknown MARC"),
        ("LDR 00000nx##a2200000###4500\n004 1\n852 ## $b Stacks", "holdings"),
    ],
)
def test_another_marc_is_refused(text, name):
    result = run("index", "-", input=text)
    assert (result.exit_code, f"found 1 {name} record" in result.stderr) == (2, True)


@needs_shared
def test_idref():
    assert "576 records read;" in run("index", DATA / "idref-unimarc.xml").stderr
    with xrefgen.Index(DATA / "idref-unimarc.xml") as index:
        (beatles,) = index.look_up("The Beatles")
        assert "Avant 1960, voir: The Quarry men" in [each.text for each in beatles.references]
