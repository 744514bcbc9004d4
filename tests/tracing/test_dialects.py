"""The AAT and GND dialects, and how a record's dialect is recognised."""

import pytest

from tests.support import entries, fixed, indexed, shown

AAT = "040 ## $a CMAIG-V"
AUXILIARY = "LDR 00000nz##a2200000o##4500"
GND = "003 DE-101\n100 1# $a Mann, Thomas $d 1875-1955"
MANN = "Mann, Thomas, 1875-1955"


def test_an_aat_term():
    assert shown(f"""{AAT}
150 ## $a drums (column components (parts), Objects Facet, Top of AAT) $Q column parts $I 1000 $T N/A
360 ## $a drum $Q column part $L English
450 ## $a tambours $V Vernacular
550 1# $w g $a <column components> $0 300002
550 ## $w n $W 2100/distinguished from $a tholobates
905 ## $a Objects Facet $b <column components>""") == [
        ("drum (column part)", "search under: drums (column parts)"),
        ("tambours", "search under: drums (column parts)"),
        ("<column components>", "search also under the narrower term: drums (column parts)"),
        ("drums (column parts)", "distinguished from: tholobates"),
        ("tholobates", "search also under: drums (column parts)"),
    ]


def test_aat_guide_terms_merges_and_other_records():
    found = entries(
        f"""001 1\n{fixed("e")}\n{AAT}\n150 ## $a <vessels by form> (Top of AAT)

001 2\n{AAT}\n150 ## $a jugs (<vessels by form>, Top of AAT)\n550 1# $w g $a old name $0 9

{AUXILIARY}\n001 9\n035 ## $N 1 $D 1\n{AAT}

{AUXILIARY}\n001 2\n{AAT}\n150 ## $a English

{AUXILIARY}\n001 7\n{AAT}\n245 ## $a A source""",
        layout="thesaurus",
    )
    assert [(entry.heading, entry.established) for entry in found] == [
        ("jugs", True),
        ("<vessels by form>", False),
    ]
    assert found[1].references[0].to == ("jugs",)


@pytest.mark.parametrize(
    ("field", "made"),
    [
        (
            "550 ## $a X $4 obin $w r $i Oberbegriff",
            [("X", f"search also under the narrower term: {MANN}")],
        ),
        (
            "510 2# $a X $4 vorg $w r $i Vorgaenger",
            [("X", f"search also under the later heading: {MANN}")],
        ),
        (
            "510 2# $a X $4 nach $w r $i Nachfolger",
            [("X", f"search also under the earlier heading: {MANN}")],
        ),
        (
            "510 2# $a X $4 adue $w r $i Ueberordnung",
            [(MANN, "search also under the immediate parent body: X")],
        ),
        ("550 ## $a X $4 vbal $w r $i Verwandter Begriff", [("X", f"search also under: {MANN}")]),
        (
            "410 2# $a X $4 abku $w r $i Abkuerzung",
            [("X", f"search under the full form of the heading: {MANN}")],
        ),
        (
            "451 ## $a X $4 nafr $w r $i Frueherer Name $e Frueherer Name",
            [("X", f"search under: {MANN}")],
        ),
        (
            "500 1# $a X $4 pseu $w r $i Pseudonym",
            [(MANN, "Alternate identity: X"), ("X", f"Real identity: {MANN}")],
        ),
        (
            "500 1# $a X $4 bezf $w r $i Familie $e Familie $9 v:Sohn",
            [(MANN, "Familie (Sohn): X"), ("X", f"search also under: {MANN}")],
        ),
        ("551 ## $a X $g Stadt $4 ortg $w r $i Geburtsort", [(MANN, "Geburtsort: X (Stadt)")]),
    ],
)
def test_gnd_relations(field, made):
    assert shown(f"{GND}\n{field}") == made


def test_a_gnd_fact_gets_no_reciprocal():
    assert indexed(f"{GND}\n548 ## $a 1875 $4 datl $w r $i Lebensdaten", reciprocals=True) == [
        (MANN, ["Lebensdaten: 1875"])
    ]


def test_dialects_are_recognised_record_by_record_unless_forced():
    text = f"{AAT}\n150 ## $a A (Top)\n360 ## $a B\n\n150 ## $a C (Top)\n360 ## $a D"
    assert shown(text) == [("B", "search under: A"), ("C (Top)", "search also under: D")]
    assert shown(text, profile="aat")[1] == ("D", "search under: C")
    assert shown(text, profile="marc21")[0] == ("A (Top)", "search also under: B")


@pytest.mark.parametrize(
    "leader", ["LDR 00000nx##a2200000###450#", "LDR 00000nz##a2200000###450#", ""]
)
def test_unimarc_is_recognised_whatever_its_leader(leader):
    text = f"{leader}\n100 ## $a 19900101afrey50 ba0\n200 #1 $a Hugo $b Victor\n400 #1 $a Hugo"
    assert shown(text) == [("Hugo", "search under: Hugo, Victor")]
