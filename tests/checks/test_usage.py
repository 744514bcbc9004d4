"""`check --used-in`: the headings that the library's catalogue should not be using."""

from pathlib import Path

import pytest

from tests.support import DELETED, fixed, objects, run

AUTHORITIES = f"""
001 s1\n{fixed()}\n150 ## $a Cats\n450 ## $a Felines\n450 ## $a Mousers\n
001 s2\n{fixed()}\n150 ## $a Barn owls\n450 ## $a Mousers\n
{DELETED}\n001 s3\n{fixed()}\n150 ## $a Pussies\n682 ## $i Now $a Cats\n
001 n1\n100 1# $a Lee, Ann, $d 1900-1980\n400 1# $a Leigh, Ann\n
"""


def catalogue_findings(*titles, options=("--used-in", "bibs")):
    """Write a bibliographic record with each title's fields, and return what `check` reports."""
    records = [f"001 b{number}\n245 00 $a T\n{fields}" for number, fields in enumerate(titles, 1)]
    Path("bibs").write_text("\n\n".join(records))
    result = run("check", "-", *options, "--format", "jsonl", input=AUTHORITIES)
    assert result.exit_code == 0
    return objects(result)


@pytest.mark.parametrize(
    ("field", "code", "use"),
    [
        ("650 #0 $a Felines $x Food.", "variant-in-use", ["Cats--Food"]),
        ("650 #0 $a Mousers.", "variant-in-use", ["Barn owls", "Cats"]),
        ("650 #0 $a Mousers. $0 s2", "variant-in-use", ["Barn owls"]),
        ("700 1# $a Leigh, Ann, $e author.", "variant-in-use", ["Lee, Ann, 1900-1980"]),
        ("650 #0 $a Pussies.", "deleted-in-use", ["Cats"]),
        ("650 #0 $a Anything $0 s3", "deleted-in-use", ["Cats"]),
        ("650 #0 $a Barn owl $z Kent.", "unestablished-in-use", ["Barn owls"]),
        ("100 1# $a Lee, Ann.", "unestablished-in-use", ["Lee, Ann, 1900-1980"]),
        ("650 #0 $a Zebras.", "unestablished-in-use", []),
    ],
)
def test_a_faulty_heading_is_reported_with_the_headings_to_use(field, code, use):
    (finding,) = catalogue_findings(field)
    assert (finding["code"], finding["severity"], finding["use"]) == (code, "warning", use)


@pytest.mark.parametrize(
    "field",
    [
        "650 #0 $a CATS $x Food $v Juvenile literature.",
        "650 #2 $a Zebras.",
        "650 #7 $a Felines $2 fast",
        "655 #7 $a Novels $2 lcgft",
        "650 #0 $a Catz $0 s1",
        "100 1# $a Lee, Ann, $d 1900-1980.",
    ],
)
def test_a_sound_heading_or_one_of_another_vocabulary_is_no_fault(field):
    assert catalogue_findings(field) == []


@pytest.mark.parametrize(
    ("field", "codes"),
    [
        ("600 12 $a Leigh, Ann.", ["variant-in-use"]),
        ("600 12 $a Nobody, Ann.", ["unestablished-in-use"]),
        ("600 17 $a Leigh, Ann. $2 fast", ["variant-in-use"]),
        ("600 17 $a Nobody, Ann. $2 fast", []),
    ],
)
def test_a_name_as_a_subject_is_compared_with_the_name_file(field, codes):
    assert [finding["code"] for finding in catalogue_findings(field)] == codes


@pytest.mark.parametrize(
    ("others", "codes"),
    [("", ["variant-in-use", "unestablished-in-use"]), (AUTHORITIES, ["variant-in-use"])],
)
def test_a_record_that_names_no_vocabulary_may_be_of_any(others, codes):
    Path("bibs").write_text("245 00 $a T\n650 #2 $a Hounds\n650 #2 $a Zebras")
    records = f"150 ## $a Dogs\n450 ## $a Hounds\n{others}"
    result = run("check", "-", "--used-in", "bibs", "--format", "jsonl", input=records)
    assert [finding["code"] for finding in objects(result)] == codes


def test_headings_that_were_not_checked_are_counted_by_reason():
    Path("bibs").write_text(
        "245 00 $a T\n650 #2 $a Zebras\n650 #2 $a Felines\n651 #0 $a Kent\n650 #0 $a Cats\n\n"
        "245 00 $a U\n650 #7 $a Zebras. $2 mesh $0 D1\n650 #2 $a Cats $0 s1"
    )
    result = run("check", "-", "--used-in", "bibs", input=AUTHORITIES)
    assert result.exit_code == 0
    assert (
        "Not checked: 3 headings in the catalogue, because the input has"
        ' no topical terms from "mesh" (2), no place names (1).'
    ) in result.stderr


def test_there_is_no_warning_when_every_heading_was_checked():
    Path("bibs").write_text("245 00 $a T\n650 #0 $a Cats\n650 #0 $a Zebras")
    assert "Not checked" not in run("check", "-", "--used-in", "bibs", input=AUTHORITIES).stderr


def test_each_heading_is_reported_once_with_its_titles():
    titles = ["650 #0 $a Felines.\n650 #0 $a felines"] * 6 + ["650 #0 $a Felines $0 s1"]
    (finding,) = catalogue_findings(*titles)
    assert (finding["titles"], len(finding["records"])) == (7, 5)
    assert "used in 7 titles (b" in finding["message"]


@pytest.mark.parametrize(("table", "count"), [("", 0), ("[check]\n", 1)])
def test_used_in_applies_to_check_only_from_its_own_settings_table(table, count):
    Path("xrefgen.toml").write_text(f'{table}used_in = ["bibs"]')
    assert len(catalogue_findings("650 #0 $a Felines.", options=["-q"])) == count


def test_the_report_has_counts_and_can_be_filtered(page, violations):
    catalogue_findings("650 #0 $a Felines\n650 #0 $a Mousers\n650 #0 $a <script>alert(1)</script>")
    run("check", "-", "--used-in", "bibs", "-o", "report.html", input=AUTHORITIES)
    page.goto(Path("report.html").absolute().as_uri())
    assert violations() == []
    page.get_by_label("variant-in-use 2").uncheck()
    assert page.locator("tbody tr:visible b").all_inner_texts() == ["<script>alert(1)</script>"]


def test_kohas_type_code_is_no_vocabulary():
    coded = "100 ## $a 20200101afrey50      ba0\n152 ## $b SNC\n"
    Path("a.txt").write_text(
        f"LDR 00000nx##j2200000###450#\n001 1\n{coded}250 ## $a Dunes\n450 ## $a Sables"
    )
    Path("b.txt").write_text(
        "LDR 00000nam##2200000###450#\n001 b\n100 ## $a 20200101d1999    m  y0frey50      ba\n"
        "200 1# $a Titre\n606 ## $a Sables $2 rameau"
    )
    findings = objects(run("check", "a.txt", "--used-in", "b.txt", "--format", "jsonl"))
    assert [each["code"] for each in findings] == ["variant-in-use"]
