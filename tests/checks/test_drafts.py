"""`check NEW --against FILE`."""

import copy
import random
from collections import Counter
from pathlib import Path

import pymarc
import pytest

import xrefgen
from tests.support import DATA, DELETED, SHARED, fixed, needs_folder, needs_shared, objects, run

LCSH = fixed(uses="bab")
FILE = f"""\
001 1\n{LCSH}\n150 ## $a Boats\n550 ## $w g $a Not in the file\n
001 2\n{LCSH}\n150 ## $a Boats $x History\n
001 3\n{LCSH}\n150 ## $a Tugs\n450 ## $a Towboats\n550 ## $w g $a Boats\n
001 4\n{LCSH}\n150 ## $a Harbour tugs\n550 ## $w g $a Tugs\n550 ## $a Pilots\n
001 5\n{fixed()}\n110 2# $a Harbour Board\n
001 6\n{fixed()}\n110 2# $a Harbour Board. $b Police\n
001 7\n{fixed()}\n130 #0 $a Tide tables\n410 2# $a Harbour Board. $t Tide tables\n
001 8\n{fixed()}\n100 1# $a Lee, Ann\n
001 9\n{fixed()}\n046 ## $f 1950\n100 1# $a Lee, Ann, $d 1950-\n
{LCSH}\n150 ## $a Oars\n
001 12\n010 ## $a n 1234\n{fixed()}\n151 ## $a Holland\n451 ## $a Low Countries\n
001 13\n{fixed()}\n100 1# $a Roe, Jo\n500 1# $w r $i Colleague: $a Poe, Al $0 14\n400 1# $w nnnb $a R., J.\n
001 14\n{fixed()}\n100 1# $a Poe, Al\n
001 15\n{fixed(kind="b")}\n100 1# $a R., J.\n664 ## $a Search under $b Roe, Jo\n
001 11\n{LCSH}\n150 ## $a Sculls\n550 ## $w g $a Oars\n
"""


def against(file, *drafts):
    findings = objects(run("check", *drafts, "--against", file, "--format", "jsonl"))
    return [
        (each["record"], each["code"], *(other["record"] for other in each.get("listed", ())))
        for each in findings
    ]


@pytest.fixture(params=["file.txt", "file.xref"])
def check(request):
    Path("file.txt").write_text(FILE)
    if request.param == "file.xref":
        run("build", "file.txt", "-o", "file.xref")

    def findings(draft):
        Path("new.txt").write_text(draft)
        return against(request.param, "new.txt")

    return findings


@pytest.mark.parametrize(
    ("draft", "expected"),
    [
        ("001 n\n150 ## $a Yachts\n550 ## $w g $a Boats", []),
        (f"001 3\n{LCSH}\n150 ## $a Tugs\n550 ## $w g $a Boats", []),
        ("001 8\n100 1# $a Lee, Ann, $d 1900-", []),  # the other Ann Lee is not built on her
        ("150 ## $a TUGS.", [(None, "duplicate-heading")]),
        ("001 n\n150 ## $a Tugs\n550 ## $w g $a Oars", [("n", "duplicate-heading")]),
        ("001 n\n046 ## $f 1951\n100 1# $a Lee, Ann, $d 1950-", [("n", "duplicate-heading")]),
        ("001 n\n150 ## $a Towboats", [("n", "variant-conflict", "3")]),
        ("001 n\n150 ## $a Yachts\n550 ## $w g $a Craft", [("n", "blind-reference")]),
        ("001 n\n150 ## $a Pilots", [("n", "missing-reciprocal", "4")]),
        ("001 n\n110 2# $a Port Trust. $b Police", [("n", "unestablished-parent")]),
        ("001 1\n150 ## $a Boats\n550 ## $w g $a Harbour tugs", [("1", "hierarchy-cycle")]),
        ("001 1\n150 ## $a Vessels", [("1", "blind-reference", "3"), ("1", "dependent-heading", "2")]),
        (f"{DELETED}\n001 3\n150 ## $a Tugs", [("3", "deleted-target", "4")]),
        ("001 5\n110 2# $a Port Trust", [("5", "dependent-heading", "6", "7")]),
        ("150 ## $a Paddles\n450 ## $w nne $a Oars", [(None, "blind-reference", "11")]),
        (f"001 n\n{fixed(thesaurus='c')}\n150 ## $a Tugs", [("n", "not-compared")]),
        ("110 2# $a Port Trust\n410 2# $w nne $a Harbour Board", [(None, "other-number"), (None, "dependent-heading", "6", "7")]),
        ("001 5\n110 2# $a Härbour Board", [("5", "dependent-heading", "6", "7")]),
        ("001 5\n110 2# $a Harbour Board.", []),
        ("110 2# $a Fleet\n410 2# $w nne $a Tugs", []),  # which was never the subject Tugs
        ("001 oca1\n003 OCoLC\n010 ## $a n1234\n151 ## $a Holland", [("oca1", "other-number")]),
        ("001 n\n150 ## $a Tugs\n\n001 n\n150 ## $a Yachts", [("n", "not-compared")] * 2),
        ("001 14\n100 1# $a Poe, Albert", [("14", "outdated-tracing", "13")]),
        ("001 n\n100 1# $a Doe, Di\n500 1# $w r $i Colleague: $a Roe, Jo $0 14", [("n", "outdated-tracing")]),
        (f"{DELETED}\n001 15\n100 1# $a R., J.", [("15", "missing-note", "13")]),
        ("001 14\n100 1# $a Poe, Albert\n\n001 n\n100 1# $a Poe, Al. $t Poems", [("14", "outdated-tracing", "13"), ("n", "dependent-heading"), ("n", "unestablished-parent")]),
    ],
)  # fmt: skip
def test_only_what_involves_a_draft_is_reported_and_against_it(check, draft, expected):
    assert check(draft) == expected


@pytest.mark.parametrize(
    ("draft", "advice"),
    [
        (f"{LCSH}\n150 ## $a Dykes\n551 ## $w g $a Low Countries", 'Use "Holland".'),
        ("110 2# $a Navy\n510 1# $w r $i Hierarchical superior: $a Holland", "Make it a 551."),
    ],
)
def test_a_tracing_of_what_the_name_file_has_is_not_told_to_establish_it(check, draft, advice):
    check(draft)
    assert advice in run("check", "new.txt", "--against", "file.txt", "--width", 200).stdout


@pytest.mark.parametrize(
    ("file", "other_kind", "same_kind"),
    [
        (f"{fixed()}\n100 1# $a Lee, Ann", "150 ## $a Tugs", "151 ## $a Holland"),
        (f"{LCSH}\n150 ## $a Tugs", "100 1# $a Lee, Ann", "100 3# $a Lee family"),
        (f"{LCSH}\n150 ## $a Tugs", "100 1# $a Lee, Ann", "100 1# $a Lee, Ann $x Characters"),
    ],
)
def test_a_draft_with_no_008_does_not_pass_beside_the_wrong_file(file, other_kind, same_kind):
    Path("file.txt").write_text(file)
    Path("new.txt").write_text(f"001 a\n{other_kind}\n\n001 b\n{same_kind}")
    assert against("file.txt", "new.txt") == [("a", "not-compared")]


def test_a_concept_may_link_into_the_file_with_no_warning():
    start = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <http://e.org/> ."
    Path("file.ttl").write_text(f'{start} :a a skos:Concept; skos:prefLabel "Boats" .')
    Path("new.ttl").write_text(
        f'{start} :b skos:prefLabel "Tugs"; a skos:Concept; skos:broader :a .'
    )
    result = run("check", "new.ttl", "--against", "file.ttl")
    assert result.exit_code == 0
    assert "no file describes" not in result.stderr


def test_the_file_is_never_overwritten_and_the_summary_counts_it(check):
    check("001 1\n150 ## $a Boats")
    result = run("check", "new.txt", "--against", "file.txt")
    assert result.stderr.startswith("1 record read;")
    assert "15 records in the file, 1 of them changed" in result.stderr
    assert run("check", "new.txt", "--against", "file.txt", "-o", "file.txt").exit_code == 2


@needs_folder("cases")
def test_the_shared_drafts():
    folder = SHARED / "cases" / "drafts"
    assert against(folder / "file.txt", folder / "new.txt") == [
        ("n1", "duplicate-heading"),
        ("n2", "blind-reference"),
        ("n3", "variant-conflict", "f2"),
        ("n4", "duplicate-tracing"),
        ("n4", "variant-conflict"),
        ("n5", "impossible-date"),
        ("n5", "bad-indicator"),
        ("n5", "bad-subfield"),
        ("n5", "unbalanced-brackets"),
        ("n6", "related-and-hierarchical"),
        ("n7", "unestablished-parent"),
    ]


def heading_of(record):
    return next(field for field in record.fields if field.tag.startswith("1"))


def retagged(field, block, *before):
    return pymarc.Field(block + field.tag[1:], field.indicators, [*before, *field.subfields])


def plant(code, record, other):
    """Give a record a fault. `other` has a variant."""
    own = heading_of(record)
    variant = next(field for field in other.fields if field.tag == "4" + heading_of(other).tag[1:])
    variant = pymarc.Field(
        variant.tag, variant.indicators, [s for s in variant.subfields if s.code != "w"]
    )
    odd = pymarc.Field(
        "4" + own.tag[1:], own.indicators, [pymarc.Subfield("a", f"Qq {record['001'].data}")]
    )
    if code == "duplicate-heading":
        record.remove_field(own)
        record.add_field(copy.deepcopy(heading_of(other)))
    elif code == "variant-conflict":
        record.add_field(retagged(heading_of(other), "4", pymarc.Subfield("w", "nnna")))
    elif code == "blind-reference":
        record.add_field(retagged(variant, "5"))
    elif code == "self-reference":
        record.add_field(retagged(own, "4", pymarc.Subfield("w", "nnna")))
    elif code == "related-and-hierarchical":
        record.add_field(retagged(heading_of(other), "5", pymarc.Subfield("w", "g")))
        record.add_field(retagged(heading_of(other), "5"))
    elif code == "impossible-date":
        record.remove_fields("046")
        record.add_field(pymarc.Field("046", [" ", " "], [pymarc.Subfield("s", "1990-02-30")]))
    else:
        if code == "bad-indicator":
            odd.indicators = pymarc.Indicators("8", " ")
        elif code == "bad-subfield":
            odd.add_subfield("a", "again")
        elif code == "unbalanced-brackets":
            odd.add_subfield("g", "(open")
        else:
            record.add_field(copy.deepcopy(odd))
        record.add_field(odd)


PLANTED = (
    *("duplicate-heading", "variant-conflict", "blind-reference", "self-reference"),
    *("related-and-hierarchical", "impossible-date", "bad-indicator", "bad-subfield"),
    *("unbalanced-brackets", "duplicate-tracing"),
)


@needs_shared
@pytest.mark.parametrize("name", ["lc-names-5000.mrc.gz", "lcsh-5000.mrc.gz"])
def test_faults_planted_in_real_records_are_all_found_and_no_others(name):
    run("build", DATA / name, "-o", "lc.xref")
    records = [each for each in xrefgen.read(DATA / name) if each.leader[5] in "acn"]
    records = [each for each in records if each["008"].data[9] in "af"]
    random.Random(41).shuffle(records)
    others = [each for each in records[400:] if each.get_fields("4" + heading_of(each).tag[1:])]
    drafts = records[:400]

    def findings():
        Path("new.mrc").write_bytes(b"".join(record.as_marc() for record in drafts))
        return Counter(finding[:2] for finding in against("lc.xref", "new.mrc"))

    before = findings()
    planted = {}
    for record, other, code in zip(drafts, others, PLANTED * 20, strict=False):
        plant(code, record, other)
        planted[record["001"].data.strip()] = code
    is_free = [
        each
        for each in drafts[200:]
        if heading_of(each).tag == "100" and not heading_of(each).get("t")
    ]
    for record in is_free[:20] if "names" in name else ():
        heading_of(record).subfields = [
            pymarc.Subfield("a", f"Qq, {record['001'].data}"),
            pymarc.Subfield("t", "Poems"),
        ]
        planted[record["001"].data.strip()] = "unestablished-parent"
    gained = findings() - before
    assert set(planted.items()) <= set(gained)
    assert {id for id, _ in gained} == set(planted)
    # Unchanged, they have no fault that a check of the whole file does not find.
    whole = objects(run("check", "lc.xref", "--whole-file", "--format", "jsonl"))
    codes = {each["code"] for each in whole}
    own = {
        (each["record"], each["code"])
        for finding in whole
        for each in finding.get("listed", [finding])
    }
    assert {code for _, code in before.keys() - own} <= codes & {
        "variant-conflict",
        "missing-reciprocal",
    }
