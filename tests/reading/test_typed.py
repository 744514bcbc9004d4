"""Test the reading of records as people type and paste them."""

import pytest

import xrefgen
from tests.support import objects, records, run, shown

TWAIN = [("Clemens, Samuel, 1835-1910", "search under: Twain, Mark, 1835-1910")]


@pytest.mark.parametrize(
    "line",
    [
        "{} 1# $a {}, $d 1835-1910",
        "{} 1_ |a {}, |d 1835-1910",
        "{}1_|a{},|d1835-1910",
        "{} 1\\$a{},$d1835-1910",
        "{} 1  ‡a{}, ‡d 1835-1910",
        "{}1 {}, ǂd 1835-1910",
        "{} 1 {}, ǂd 1835-1910",
        "{} 1# {}, $d 1835-1910",
        "{}/1# $a {}, $d 1835-1910",
        "{}\t1\t \t$a {},\t$d 1835-1910",
        "{}\xa01\xa0\xa0$a\xa0{},\xa0$d\xa01835-1910",
        "{} 1# $$a {}, $$d 1835-1910",
        "{} 1# $a {},\n$d 1835-1910",
        "   {} 1# $a {}, $d\n       1835-1910",
        "{} 1# $a {}, $d 1835-1910\n",
        "\x1b[32m{}\x1b[0m 1# $a {}, $d 1835-1910",
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_ways_people_type_a_field(line):
    text = f"{line.format(100, 'Twain, Mark')}\n{line.format(400, 'Clemens, Samuel')}"
    assert shown(f"Authority record 1 of 1\n{text}".encode()) == TWAIN


@pytest.mark.parametrize(
    "leader",
    [
        "LDR 00000dz  a2200000n  4500",
        "000 00000dz##a2200000n##4500",
        "00000dz  a2200000n  4500",
        "LEADER      dz  a22     n  4500",
    ],
)
def test_the_ways_people_type_a_leader(leader):
    assert records(f"{leader}\n150 ## $a Tea")[0].leader[5:7] == "dz"


@pytest.mark.parametrize(
    "first", ["", "001 {}\n", "LDR 00000nz  a2200000n  4500\n", "010 ## $a {}\n"]
)
def test_records_with_no_blank_line_between_them(first):
    text = "".join(f"{first.format(n)}150 ## $a Term {n}\n450 ## $a Variant {n}\n" for n in (1, 2))
    assert shown(text) == [(f"Variant {n}", f"search under: Term {n}") for n in (1, 2)]
    assert len({len(record.fields) for record in records(text)}) == 1


@pytest.mark.parametrize(
    "field", ["$w nne| $a Cha", "|w nne| |a Cha", "|wnne||aCha", "|w ||e |a Cha"]
)
def test_a_fill_character_is_not_a_delimiter(field):
    tracing = records(f"150 ## $a Tea\n450 ## {field}")[0]["450"]
    assert (tracing["w"][2], tracing["a"]) == ("e", "Cha")


@pytest.mark.parametrize("text", ["Ke$ha", "A$AP Rocky", "$100 bills", "Either|or"])
def test_a_delimiter_within_a_word_is_text(text):
    assert shown(f"150 ## $a Tea\n450 ## $a {text}")[0][0] == text


def test_a_heading_that_begins_with_a_number_keeps_it():
    assert shown("150 12 step programs\n450 3D printing") == [
        ("3D printing", "search under: 12 step programs")
    ]


@pytest.mark.parametrize("wrapped", ["960-1368", "1938 Jubilee", "200 years on", "1976 : $c Rome"])
@pytest.mark.filterwarnings("ignore:.*rest of the heading above")
def test_a_wrapped_line_that_begins_with_a_number_is_not_a_field(wrapped):
    expected = "Art " + wrapped.replace("$c ", "")
    assert shown(f"111 2# $a Tea\n411 2# $a Art\n{wrapped}")[0][0] == expected


@pytest.mark.filterwarnings("ignore:.*rest of the heading above")
def test_a_field_goes_on_over_blank_lines_if_subfields_follow():
    text = "111 2# $a Tea Congress\n\nof Kent\n\n$d (1976)\n411 2# $a TCK"
    assert shown(text) == [("TCK", "search under: Tea Congress of Kent (1976)")]


def test_a_mistyped_tag_names_its_line():
    result = run("show", "-", input="150 ## $a Tea\n45O ## $a Cha\n\n150 ## $a A\n450 ## $a B")
    assert result.exit_code == 1
    assert "record 1: line 2 does not begin with a three-digit tag" in result.stderr


def test_a_field_with_no_text_names_its_line():
    with pytest.warns(xrefgen.RecordWarning, match="line 2: field 450 has no text"):
        assert shown("150 ## $a Tea\n450 ##") == []


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("430 0Holy Bible", "Holy Bible"),
        ("430 4The Good Book", "The Good Book"),
        ("430 3D today", "3D today"),
        ("4102 3 M Company", "3 M Company"),
        ("410 2  3M Company", "3M Company"),
        ("410    3 M Company", "3 M Company"),
        ("450  35 mm cameras", "35 mm cameras"),
        ("450  9 lives", "9 lives"),
        ("450  0 Lives", "Lives"),
        ("400 1  _aClemens, Samuel,\n       _d1835-1910", "Clemens, Samuel, 1835-1910"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_indicators_are_told_from_the_text_that_follows_them(line, text):
    assert shown(f"1102 Own\n5102 ǂw a ǂa Earlier\n{line}")[1] == (text, "search under: Own")


def test_wrapped_text_that_looks_like_a_heading_does_not_start_a_record():
    text = "150 ## $a Rome\n680 ## $i Works from\n100 B.C. to the fall.\n450 ## $a Roma"
    with pytest.warns(xrefgen.RecordWarning, match="line 3: it was read as the rest"):
        assert shown(text) == [("Roma", "search under: Rome")]


def test_kohas_labelled_view_is_refused():
    result = run("show", "-", input="100 1# - HEADING--PERSONAL NAME\na Personal name Twain")
    assert result.exit_code == 2
    assert "paste the plain view" in result.stderr


@pytest.mark.parametrize(
    ("text", "message", "variants"),
    [
        ("=100  1\\$aSmith, J\n400  1\\$aSmyth, J", 'line 2: it lacks its "="', ["Smyth, J"]),
        ("=100  1\\$aSmith, J\n$aSmyth, J", "line 2 does not begin with a three-digit tag", []),
        ("100 1# $a Smith, J\n$a Smyth, J", "line 2 does not begin with a three-digit tag", []),
        ("100 1# $a Smith, J\n400 1# a Smyth", 'line 2: its 400 begins with "a"', ["a Smyth"]),
        ("100 1# $a Smith, J\n400 1# aSmyth", 'line 2: its 400 begins with "a"', ["aSmyth"]),
        ("=100  1\\$aSmith, J\n=400  1\\aSmyth", 'line 2: its 400 begins with "a"', ["aSmyth"]),
    ],
)
def test_a_mistyped_line_is_never_silently_part_of_a_heading(text, message, variants):
    result = run("show", "-", "--format", "jsonl", input=text)
    assert message in result.stderr
    assert [each["from"] for each in objects(result)] == variants
