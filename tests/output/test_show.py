"""Test `show`, and that record text is never taken for markup."""

import csv
import io

import pytest
from lxml import html

from tests.support import EXAMPLES, objects, run
from xrefgen.tracing import codes
from xrefgen.views.explanations import POSITIONS
from xrefgen.views.line_wrapping import display_width

TOES = "001 sh1\n150 ## $a Toes\n450 ## $w nnna $a Digits\n550 ## $w g $a Foot"


def test_text_is_as_the_standard_prints_it():
    assert (
        run("show", "-", input=TOES).stdout
        == "Foot\n    search also under the narrower term: Toes\n\n"
    )


def test_json_lines_and_hidden_references():
    assert objects(run("show", "-", "--format", "jsonl", input=TOES)) == [
        {
            "from": "Foot",
            "type": "see_also",
            "relation": "narrower",
            "phrase": "search also under the narrower term:",
            "to": ["Toes"],
            "text": "search also under the narrower term: Toes",
            "record": "sh1",
            "tag": "550",
            "displayed": True,
            "reason": None,
        }
    ]
    hidden = objects(run("show", "-", "--format", "jsonl", "--explain", input=TOES))[0]
    assert (hidden["from"], hidden["displayed"], hidden["reason"]) == (
        "Digits",
        False,
        "suppressed",
    )


@pytest.mark.parametrize("format", ["text", "html"])
def test_explain_says_what_each_field_and_code_does(format):
    output = run(
        "show",
        "-",
        "--explain",
        "--width",
        200,
        "--format",
        format,
        input=TOES + "\n599 ## $a Local",
    ).stdout
    output = html.fromstring(output).text_content() if format == "html" else output
    for words in (
        "450 ## $w nnna $a Digits",
        "$w/3 a (reference display): not displayed",
        'Not displayed: $w/3 is "a", which suppresses it',
        "$w/0 g (special relationship): the tracing is a broader term",
        "599 is not the tag of a tracing",
    ):
        assert words in output


@pytest.mark.parametrize("format", ["text", "html"])
@pytest.mark.parametrize(
    ("record", "words"),
    [
        ("150 ## $a Toes\n450 ## $w nnna $a Digits", "$w/3 a (reference display)"),
        ("150 ## $a Toes\n450 ## $w |#nz $a Digits", "$w/3 z (reference display): an unknown"),
        ("150 ## $a Toes\n450 ## $w nnnn $a Digits", "No code is set in $w."),
        ("250 ## $a Toes\n450 ## $5 x0 $a Digits", "$5/1 0 (suppression)"),
        ("250 ## $a Toes\n450 ## $5 xx $a Digits", "No code is set in $5."),
    ],
)
def test_explain_lists_only_the_codes_that_are_set(format, record, words):
    output = run("show", "-", "--explain", "--format", format, input=record).stdout
    output = html.fromstring(output).text_content() if format == "html" else output
    assert words in output
    assert "not applicable" not in output


def test_every_defined_code_has_words():
    assert [set(meanings) for meanings in POSITIONS.values()] == list(codes.DEFINED_W_CODES)


@pytest.mark.parametrize(
    ("option", "value", "ids"),
    [
        ("--heading", "LAGERLOF selma", {"n016"}),
        ("--heading", "clemens, samuel (1835-1910)", {"n001"}),
        ("--heading", "твен", {"n001"}),
        ("--heading", "u.n.", {"n025"}),
        ("--id", "(XxEx)N003", {"n003"}),
    ],
)
def test_picking_records(option, value, ids):
    assert {
        reference["record"]
        for reference in objects(run("show", EXAMPLES, option, value, "--format", "jsonl"))
    } == ids


def test_picking_nothing_says_so():
    result = run("show", EXAMPLES, "--heading", "Twai", "--format", "html")
    assert (result.exit_code, result.stdout, result.stderr) == (
        2,
        "",
        'No record has the heading or variant "Twai".\n',
    )


@pytest.mark.parametrize("word", ["plain", "x\u0301" * 5, "漢字漢", "漢" * 40])
def test_text_wraps_by_columns_with_a_hanging_indent(word):
    lines = run(
        "show", "-", "--width", 30, input=f"150 ## $a {' '.join([word] * 9)}\n450 ## $a V"
    ).stdout.split("\n")[1:-2]
    assert 24 <= max(map(display_width, lines)) <= 30
    assert [len(line) - len(line.lstrip()) for line in lines] == [4] + [8] * (len(lines) - 1)
    assert "".join(lines).replace(" ", "") == "searchunder:" + word * 9


HOSTILE = "001 \x1b]0;x\x07\n150 ## $a <script>alert(1)</script>\n150 ## $a B\n450 ## $a =1+1\x1b[2J\x9b\u202e\n450 ## $w \x1b $a @x"


@pytest.mark.parametrize(
    "command",
    [
        ["show"],
        ["show", "--explain"],
        ["index"],
        ["index", "--layout", "thesaurus"],
        ["index", "--layout", "hierarchy"],
        ["cards", "--authority"],
    ],
)
def test_record_text_stays_text(command):
    page = html.fromstring(run(*command, "-", "--format", "html", input=HOSTILE).stdout)
    assert not page.xpath("//script")
    assert "<script>alert(1)</script>" in page.text_content()
    for result in (run(*command, "-", input=HOSTILE), run("check", "-", input=HOSTILE)):
        assert not set("\x1b\x07\x9b\u202e") & set(result.stdout + result.stderr)


def test_a_formula_is_text_in_a_spreadsheet():
    rows = list(
        csv.DictReader(io.StringIO(run("index", "-", "--format", "csv", input=HOSTILE).stdout))
    )
    assert [row["heading"][:5] for row in rows] == ["'=1+1", "'@x"]
    assert rows[1]["text"] == "search under: <script>alert(1)</script>"


def test_explain_finds_the_record_that_hides_a_reference_from_a_heading():
    text = "100 1# $a Twain\n500 1# $w nnnc $a Clemens"
    assert (
        "Not displayed" in run("show", "-", "--heading", "clemens", "--explain", input=text).stdout
    )
