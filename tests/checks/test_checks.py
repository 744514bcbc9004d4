import pytest

from tests.support import DELETED, EXAMPLES, fixed, objects, run
from xrefgen.checks import CODES

A, B = "001 a\n150 ## $a A\n", "\n\n001 b\n150 ## $a B\n"

# For each code: records that have the fault, and the same records corrected.
CASES = [
    ("blind-reference", f"{A}550 ## $w g $a C{B}", f"{A}550 ## $w g $a B{B}"),
    ("blind-reference", f"{A}663 ## $a See $b C{B}", f"{A}663 ## $a See $b B{B}"),
    ("blind-reference", f"{A}360 ## $a C{B}", f"{A}360 ## $i subdivision $a C{B}"),
    ("variant-conflict", f"{A}450 ## $a b.{B}", f"{A}450 ## $a B (Letter){B}"),
    ("variant-conflict", f"{A}450 ## $a B{B}", f"{A}450 ## $a B\n\n040 ## $f other\n150 ## $a B"),
    ("duplicate-heading", f"{A}\n001 b\n150 ## $a Á", f"{A}\n001 b\n155 ## $a Á"),
    ("duplicate-tracing", f"{A}450 ## $a C\n450 ## $a c.", f"{A}450 ## $a C\n450 ## $a Ç"),
    ("self-reference", f"{A}450 ## $a a", f"{A}450 ## $w nnna $a a"),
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
    assert {code for code, _, _ in CASES} == {code for code in CODES if "in-use" not in code}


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
