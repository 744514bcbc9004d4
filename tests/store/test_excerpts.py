from pathlib import Path

import pytest

from tests.support import objects, run

RECORDS = """
150 ## $a Animals\n450 ## $a Beasts\n450 ## $a Животные\n450 ## $a 動物\n
150 ## $a Cats\n450 ## $a Felines\n550 ## $w g $a Animals\n053 #0 $a SF441 $b SF450 $c Pets\n083 04 $z 2 $a 44\n
150 ## $a Kittens\n550 ## $w g $a Cats\n
150 ## $a Cyprus\n450 ## $a Kypros\n
150 ## $a 茶\n450 ## $a Tea
"""


def headings(*options):
    result = run(
        "index", "-", "--layout", "thesaurus", "--format", "jsonl", *options, input=RECORDS
    )
    return [each["heading"] for each in objects(result)]


@pytest.mark.parametrize(
    ("options", "found"),
    [
        (["--from", "b", "--to", "C"], ["Beasts", "Cats", "Cyprus"]),
        (["--from", "Cats", "--to", "Cats"], ["Cats"]),
        (["--from", "b", "--to", "C", "--filing", "sv"], ["Beasts", "Cats", "Cyprus"]),
        (["--under", "cats"], ["Cats", "Felines", "Kittens"]),
        (["--under", "Felines", "--from", "K"], ["Kittens"]),
        (["--scripts", "Latn,cyrl", "--from", "T"], ["Tea", "Животные", "茶"]),
    ],
)
def test_part_of_an_index(options, found):
    assert headings(*options) == found


@pytest.mark.parametrize(
    "command",
    [
        ["index"],
        ["index", "--format", "html"],
        ["index", "--format", "skos"],
        ["index", "--layout", "hierarchy"],
        ["cards", "--authority"],
    ],
)
def test_in_every_format(command):
    found = run(*command, "-", "--under", "Cats", input=RECORDS).stdout
    assert ("Kittens" in found, "Beasts" in found, "Cyprus" in found) == (True, False, False)


def test_a_stretch_of_the_hierarchy_has_whole_branches():
    assert run("index", "-", "--layout", "hierarchy", "--to", "A", input=RECORDS).stdout.replace(
        ".", ""
    ).split() == ["Animals", "Cats", "Kittens"]


@pytest.mark.parametrize("command", [["index", "--layout", "thesaurus"], ["cards", "--authority"]])
def test_variants_in_other_scripts_are_left_out_and_counted(command):
    result = run(*command, "-", "--scripts", "Latn", input=RECORDS)
    assert ("Животные" in result.stdout, "動物" in result.stdout, "茶" in result.stdout) == (
        False,
        False,
        True,
    )
    assert "2 in other scripts left out" in result.stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [(["--under", "Dogs"], 'no heading "Dogs"'), (["--from", "M", "--to", "A"], "files after")],
)
def test_a_part_that_cannot_be_is_refused(options, said):
    result = run("index", "-", *options, input=RECORDS)
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_class_numbers_follow_the_heading():
    assert (
        "Cats\n    [SF441-SF450 (Pets)]\n    [T2--44]\n  UF"
        in run("index", "-", "--layout", "thesaurus", input=RECORDS).stdout
    )
    run("site", "-", "-o", "site", input=RECORDS)
    assert (
        sum(
            "[SF441-SF450 (Pets)]" in path.read_text("utf-8")
            for path in Path("site").glob("headings/*/*")
        )
        == 1
    )
