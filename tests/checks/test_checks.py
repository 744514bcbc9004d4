import pytest

from tests.support import DELETED, EXAMPLES, fixed, objects, run
from xrefgen.checks import CODES, DRAFT_CODES

A, B = "001 a\n150 ## $a A\n", "\n\n001 b\n150 ## $a B\n"
LEE = "100 1# $a Lee, Ann\n"
TREE = "Term@en,BT,Term@fr\nTop,,Haut\n" + "\n".join(f"T{n},Top,F{n}" for n in range(8))


def skos(labels):
    return f"""@prefix s: <http://www.w3.org/2004/02/skos/core#> .
        <http://example.org/1> a s:Concept ; s:prefLabel {labels} ."""


# For each code: records that have the fault, and the same records corrected.
CASES = [
    ("blind-reference", f"{A}550 ## $w g $a C{B}", f"{A}550 ## $w g $a B{B}"),
    ("blind-reference", f"{A}663 ## $a See $b C{B}", f"{A}663 ## $a See $b B{B}"),
    ("blind-reference", f"{A}360 ## $a C{B}", f"{A}360 ## $i subdivision $a C{B}"),
    ("variant-conflict", f"{A}450 ## $a b.{B}", f"{A}450 ## $a B (Letter){B}"),
    (
        "variant-conflict",
        f"{A}450 ## $a B\n\n040 ## $f other\n150 ## $a B",
        f"040 ## $f ours\n{A[6:]}450 ## $a B\n\n040 ## $f other\n150 ## $a B",
    ),
    ("variant-conflict", f"{A}450 ## $w nnna $a B{B}", f"{A}450 ## $w nnna $a C{B}"),
    (
        "variant-conflict",
        f"{LEE}400 0# $a Ash\n\n110 2# $a Ash",
        f"{LEE}400 0# $a Ash\n\n150 ## $a Ash",
    ),
    (
        "duplicate-heading",
        "130 #0 $a Ash\n\n110 2# $a Ash",
        "130 #0 $a Ash (Poem)\n\n110 2# $a Ash",
    ),
    (
        "duplicate-heading",
        f"{fixed()}\n150 ## $a Tea\n\n150 ## $a TEA",
        f"{fixed()}\n150 ## $a Tea\n\n{fixed(thesaurus='c')}\n150 ## $a TEA",
    ),
    ("duplicate-tracing", f"{LEE}400 1# $a Lé, A.\n400 1# $a Le, A", f"{LEE}400 1# $a Lé, A."),
    ("blind-reference", f"{A}550 ## $w g $a C{B}450 ## $a C", f"{A}550 ## $w g $a B{B}450 ## $a C"),
    (
        "unestablished-parent",
        f"{LEE}\n100 1# $a Li. $t Poems",
        f"{LEE}\n100 1# $a Lee, Ann. $t Poems",
    ),
    (
        "unestablished-parent",
        f"{LEE}\n110 1# $a Fiji. $b Army",
        "151 ## $a Fiji\n\n110 1# $a Fiji. $b Army",
    ),
    ("impossible-date", f"046 ## $f 1990 $g 1950\n{LEE}", f"046 ## $f 1950-06 $g 1950\n{LEE}"),
    ("impossible-date", f"046 ## $f 1990\n046 ## $g 1950\n{LEE}", f"046 ## $f 1990\n{LEE}"),
    (
        "impossible-date",
        f"046 ## $s 1970 $t 1960\n046 ## $s 1950\n{LEE}",
        f"046 ## $s 1950 $t 1960\n046 ## $s 1970\n{LEE}",
    ),
    (
        "impossible-date",
        f"046 ## $s 2002-21 $t 2001\n{LEE}",
        f"046 ## $s 2001-21 $t 2001-10\n{LEE}",
    ),
    ("impossible-date", f"046 ## $f 19010229\n{LEE}", f"046 ## $f 17000229\n{LEE}"),
    ("impossible-date", f"046 ## $f 2950\n{LEE}", f"046 ## $f -0427 $g -0347\n{LEE}"),
    ("impossible-date", "100 1# $a Li, $d 1907-1902", "100 1# $a Li, $d 1907-1902 B.C."),
    ("bad-indicator", "100 7# $a Li", "100 10 $a Li"),
    ("bad-indicator", "130 ## $a Poems", "130 #0 $a Poems"),
    ("bad-subfield", "100 1# $a Li $d 1950 $d 1951", "100 1# $a Li $c Sir $c poet $9 12 $Q local"),
    ("bad-subfield", "151 ## $a Fiji $b Army", "003 DE-101\n151 ## $a Fiji $b Army"),
    ("bad-subfield", f"{A}450 ## $x History", f"{A}450 ## $a C $x History"),
    ("unbalanced-brackets", f"{LEE}400 1# $a Lee, A. $q (Ann", f"{LEE}400 1# $a Lee, A. $q (Ann)"),
    ("orphan", f"{TREE}\nLone,,Seul", f"{TREE}\nLone,Top,Seul"),
    ("missing-translation", f"{TREE}\nNew,Top,", f"{TREE}\nNew,Top,Neuf"),
    ("redundant-broader", f"{TREE}\nNew,T1;Top,Neuf", f"{TREE}\nNew,T1;T2,Neuf"),
    ("several-preferred-labels", skos('"Tea"@en, "Cha"@en'), skos('"Tea"@en, "Cha"@pt')),
    ("several-preferred-labels", skos('"Tea"@en, "Thé"@fr, "Tha"@fr'), skos('"Tea"@en, "Thé"@fr')),
    ("duplicate-heading", f"{A}\n001 b\n150 ## $a Á", f"{A}\n001 b\n155 ## $a Á"),
    ("duplicate-tracing", f"{A}450 ## $a C\n450 ## $a c.", f"{A}450 ## $a C\n450 ## $a Ç"),
    ("self-reference", f"{A}450 ## $w nnna $a a", f"{A}450 ## $a a (Letter)"),
    ("self-reference", f"{A}550 ## $w g $a B $0 a{B}", f"{A}550 ## $w g $a B $0 b{B}"),
    ("missing-reciprocal", f"{A}550 ## $w a $a B{B}", f"{A}550 ## $w a $a B{B}550 ## $w b $a A"),
    ("missing-reciprocal", f"{A}550 ## $a B{B}", f"{A}550 ## $w g $a B{B}"),
    (
        "hierarchy-cycle",
        f"{A}550 ## $w g $a B{B}550 ## $w g $a A",
        f"{A}550 ## $w g $a B{B}550 ## $w h $a A",
    ),
    ("deleted-target", f"{A}550 ## $w g $a B\n\n{DELETED}{B[1:]}", f"{A}550 ## $w g $a B{B}"),
    (
        "deleted-target",
        f"{A}550 ## $w g $a X $0 b\n\n{DELETED}\n001 b",
        f"{A}550 ## $w g $a X $0 b{B}",
    ),
    ("bad-control-subfield", f"{A}450 ## $w nnx $a C", f"{A}450 ## $w n|e $a C"),
    ("missing-instruction", f"{A}450 ## $w i $a C", f"{A}450 ## $w i $i Try $a C"),
    (
        "missing-note",
        f"{A}550 ## $w nnnc $a B{B}",
        f"{A}550 ## $w nnnc $a B\n663 ## $a See $b B{B}",
    ),
    ("missing-note", f"{A}450 ## $w nnnd $a C", f"{A}450 ## $w nnnd $a C\n665 ## $a History"),
    ("missing-note", f"{A}450 ## $w nnnb $a B", f"{A}450 ## $w nnnb $a B{B}664 ## $a See $b A"),
    (
        "wrong-record-kind",
        f"{fixed('a')}\n150 ## $a A\n666 ## $a Note",
        f"{fixed('b')}\n150 ## $a A\n666 ## $a Note",
    ),
    (
        "wrong-record-kind",
        f"{fixed('b')}\n150 ## $a A\n450 ## $a C",
        f"{fixed('a')}\n150 ## $a A\n450 ## $a C",
    ),
    (
        "related-and-hierarchical",
        f"{A}550 ## $w g $a B\n\n001 b\n150 ## $a B\n550 ## $a A",
        f"{A}550 ## $w g $a B\n\n001 b\n150 ## $a B",
    ),
    ("no-heading", "001 a\n450 ## $a C", f"{A}450 ## $a C"),
    ("several-headings", f"{A}151 ## $a C", f"{A}451 ## $a C"),
]


def found(text, *options):
    return objects(run("check", "-", "--format", "jsonl", *options, input=text))


@pytest.mark.parametrize(("code", "faulty", "corrected"), CASES)
def test_each_fault_is_found_and_goes_when_corrected(code, faulty, corrected):
    assert [finding["code"] for finding in found(faulty)] == [code]
    assert found(faulty, "--ignore", code) == []
    assert found(corrected) == []


def test_every_code_has_a_case():
    assert {code for code, _, _ in CASES} == {code for code in CODES if "in-use" not in code} - {
        *DRAFT_CODES
    }


def test_a_finding_says_where_what_and_what_next():
    result = run(
        "check", "-", "--format", "jsonl", input=f"{B}\n{A}500 1# $w nnnc $a Lee\n\n100 1# $a Lee"
    )
    assert result.exit_code == 1
    assert objects(result) == [
        {
            "code": "missing-note",
            "severity": "error",
            "file": "standard input",
            "record": "a",
            "position": 2,
            "heading": "A",
            "tag": "500",
            "message": '500 has $w/3 "c" but the record has no 663, so this reference is never shown. Add a 663, or remove the code.',
        }
    ]


def test_a_partial_file_is_said_to_be_one_once_and_is_no_error():
    text = "\n\n".join(f"150 ## $a Term {n}\n550 ## $w g $a Parent {n}" for n in range(50))
    result = run("check", "-", input=text)
    assert (result.exit_code, result.stdout.count("blind-reference")) == (0, 1)
    assert [each["severity"] for each in found(text, "--whole-file")] == ["error"] * 50


def test_a_5xx_that_names_a_variant_is_told_the_established_form_even_in_a_partial_file():
    parts = "".join(f"\n\n150 ## $a T{n}\n550 ## $w g $a P{n}" for n in range(9))
    first, *_ = found(f"{A}550 ## $w g $a C{B}450 ## $a C{parts}")
    assert first["message"] == '550 "C" is not established, but is a variant. Use "B".'


def test_a_pair_that_is_broader_and_related_is_only_told_to_drop_one():
    (finding,) = found(f"{A}550 ## $w g $a B\n550 ## $a B{B}")
    assert finding["message"].endswith("Remove one of the two.")


def test_a_term_may_not_be_related_to_a_distant_ancestor():
    (finding,) = found("Term,BT,RT\nTop,,\nMid,Top,\nLow,Mid,Top")
    assert (finding["code"], finding["heading"]) == ("related-and-hierarchical", "Low")


def test_many_alike_are_one_finding_with_a_list():
    text = (
        TREE
        + "".join(f"\nU{n},Top,G{n}" for n in range(20))
        + "".join(f"\nN{n},Top," for n in range(7))
    )
    (finding,) = found(text)
    assert finding["message"].startswith('7 terms have no preferred label in "fr"')
    assert [each["heading"] for each in finding["listed"]] == [f"N{n}" for n in range(7)]
    assert run("check", "-", "--format", "csv", input=text).stdout.count("missing-trans") == 7
    for format in ("text", "html"):
        assert "N6" in run("check", "-", "--format", format, input=text).stdout


def test_persons_are_not_checked_against_a_file_of_bodies(tmp_path):
    (tmp_path / "books.txt").write_text("100 1# $a Lee, Ann\n245 10 $a Poems")
    result = run("check", "-", "--used-in", "books.txt", input="110 2# $a Harbour Board")
    assert result.stdout == ""
    assert "no personal names (1)" in result.stderr


def test_the_examples_are_clean():
    result = run("check", EXAMPLES)
    assert (result.exit_code, result.stdout) == (0, "")


def test_a_cycle_of_ten_thousand_is_reported_once():
    text = "\n\n".join(f"150 ## $a T{n}\n550 ## $w g $a T{(n + 1) % 10_000}" for n in range(10_000))
    assert [finding["code"] for finding in found(text, "--jobs", 1)] == ["hierarchy-cycle"]


@pytest.mark.parametrize(
    ("first", "second", "conflict"),
    [
        ("£5 note", "€5 note", False),
        ("{dollar}5 note", "5 note", False),
        ("Law $x Periodicals", "Law $v Periodicals", False),
        ("Law $x Periodicals", "LAW $x Periodicals.", True),
    ],
)
@pytest.mark.parametrize("tag", ["150 ##", "150 ## $a Other\n450 ##"])
def test_currency_signs_and_subfield_codes_tell_headings_apart(first, second, conflict, tag):
    code = "variant-conflict" if "450" in tag else "duplicate-heading"
    findings = found(f"150 ## $a {first}\n\n{tag} $a {second}")
    assert [finding["code"] for finding in findings] == ([code] if conflict else [])
