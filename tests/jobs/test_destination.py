"""A file is what its name says, and replaces nothing but an earlier result."""

import codecs
import json
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, objects, run

TEA = "001 1\n150 ## $a Tea\n450 ## $a Chaï\n550 ## $a Nowhere\n"
SUBJECTS = EXAMPLES / "subjects.txt"


@pytest.mark.parametrize("name", ["x.odt", "X.XLSX", "x.mrc", "x.rdf", "x.xref", "x.wpd"])
@pytest.mark.parametrize("command", ["show", "index", "cards", "check"])
def test_a_format_that_is_not_written_is_refused_before_any_work(command, name):
    result = run(command, "no such file", "-o", name)
    assert result.exit_code == 2
    assert f"cannot be written as {Path(name).suffix.lower()}. Use one of .txt" in result.stderr
    assert not Path(name).exists()


def test_format_names_the_contents_of_an_unknown_extension_but_not_of_another_program_s():
    run("index", SUBJECTS, "--format", "text", "-o", "x.log")
    assert Path("x.log").read_bytes() == run("index", SUBJECTS).stdout_bytes
    refused = run("index", SUBJECTS, "--format", "skos", "-o", "x.rdf")
    assert refused.exit_code == 2
    assert "cannot be written as .rdf" in refused.stderr


@pytest.mark.parametrize(
    "command",
    [
        ["show", SUBJECTS],
        ["index", SUBJECTS],
        ["check", "tea", "tea2"],
        ["check", SUBJECTS, "--ignore", "missing-reciprocal"],
        ["search", SUBJECTS, "--query", "birds"],
        ["search", SUBJECTS, "--query", "qqqqq"],
        ["changes", "tea", SUBJECTS],
    ],
)
def test_json_is_one_array_of_the_objects_in_json_lines(command):
    Path("tea").write_text(TEA, "utf-8")
    Path("tea2").write_text(TEA.replace("001 1", "001 2"), "utf-8")
    run(*command, "-o", "x.json")
    wanted = objects(run(*command, "--format", "jsonl"))
    assert json.loads(Path("x.json").read_bytes()) == wanted
    assert json.loads(run(*command, "--format", "json").stdout) == wanted


def test_a_csv_file_has_the_mark_that_excel_needs_and_standard_output_has_none():
    plain = run("index", "-", "--format", "csv", input=TEA).stdout_bytes
    assert plain.startswith(b"heading,")
    run("index", "-", "-o", "x.csv", input=TEA)
    assert Path("x.csv").read_bytes() == codecs.BOM_UTF8 + plain
    run("index", "-", "--no-bom", "-o", "x.csv", input=TEA)
    assert Path("x.csv").read_bytes() == plain


@pytest.mark.parametrize(
    ("command", "name"),
    [("build", "other.mrc"), ("build", "other"), ("build", "other.xref"), ("index", "other.txt")],
)
def test_records_are_not_overwritten_though_the_run_does_not_read_them(command, name):
    Path(name).write_text(TEA, "utf-8")
    assert run(command, SUBJECTS, "-o", name).exit_code == 2
    assert Path(name).read_text("utf-8") == TEA


@pytest.mark.parametrize("name", ["x.txt", "x.html", "x.json", "x.jsonl", "x.csv", "x.ttl"])
def test_an_earlier_result_is_replaced(name):
    run("index", SUBJECTS, "-o", name)
    assert run("index", "-", "-o", name, input=TEA).exit_code == 0
    assert "Chaï" in Path(name).read_text("utf-8")


def test_an_explanation_is_not_taken_for_records():
    run("show", SUBJECTS, "--explain", "-o", "x.txt")
    assert run("show", SUBJECTS, "-o", "x.txt").exit_code == 0
    assert Path("x.txt").read_bytes() == run("show", SUBJECTS).stdout_bytes


def volumes(source, pages):
    return run(
        "index",
        source,
        "--paper",
        "a5",
        "--columns",
        1,
        "--layout",
        "thesaurus",
        "--volume-pages",
        pages,
        "-o",
        "v.pdf",
    )


def test_a_volume_does_not_overwrite_an_input():
    Path("v-2.pdf").write_bytes(SUBJECTS.read_bytes())
    result = volumes("v-2.pdf", 2)
    assert result.exit_code == 2
    assert "v-2.pdf: it is not a volume that xrefgen made" in result.stderr
    assert [path.name for path in Path().iterdir()] == ["v-2.pdf"]
    assert Path("v-2.pdf").read_bytes() == SUBJECTS.read_bytes()


def test_the_volumes_of_a_longer_run_are_removed_and_no_other_file():
    volumes(SUBJECTS, 2)
    count = len(list(Path().iterdir()))
    assert count > 2
    Path(f"v-{count + 1}.pdf").write_text("Not ours")
    assert f"{count - 1} removed" in volumes(SUBJECTS, 100).stderr
    assert {path.name for path in Path().iterdir()} == {"v-1.pdf", f"v-{count + 1}.pdf"}


def test_the_library_refuses_too():
    with xrefgen.Index(SUBJECTS) as index, pytest.raises(xrefgen.Error, match=r"as \.odt"):
        index.write("x.odt")


def test_an_earlier_index_whose_headings_begin_like_tags_is_replaced():
    variants = ["100 Club", "500 Fifth Avenue", *(f"Hall {number}" for number in range(30))]
    record = "150 ## $a Halls\n" + "".join(f"450 ## $a {each}\n" for each in variants)
    for text in (record, record.replace("Halls", "Venues")):
        run("index", "-", "-o", "index.txt", input=text)
    assert "Venues" in Path("index.txt").read_text("utf-8")
