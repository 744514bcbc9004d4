"""Which records are versions of one another, where a 003 does not say."""

import gzip
import shutil
from pathlib import Path

import pytest

from tests.support import DELETED, objects, run

PERSON = "001 1\n100 1# $a Orrin, Mab\n400 1# $a Orrin, M."
TOPIC = "001 1\n150 ## $a Kites\n450 ## $a Gliders"


def built(*files):
    """Build from the first text and update with the rest. Return the last run's messages."""
    Path("a.xref").unlink(missing_ok=True)
    for at, text in enumerate(files):
        Path(f"{at}.txt").write_text(text)
        result = run("build", *["a.xref"] * bool(at), f"{at}.txt", "-o", "a.xref")
        assert result.exit_code == 0, result.stderr
    return result.stderr


def headings():
    found = objects(run("index", "a.xref", "--layout", "thesaurus", "--format", "jsonl"))
    return [entry["heading"] for entry in found if entry["established"]]


def pages(*sources):
    """The text of each record's page, by its address."""
    assert run("site", *(sources or ["a.xref"]), "-o", "site").exit_code == 0
    found = {path: path.read_text("utf-8") for path in Path("site/headings").rglob("*.html")}
    assert found
    return found


def test_files_that_are_each_numbered_from_1_are_both_kept_and_that_is_said_once():
    said = built(f"{PERSON}\n\n001 2\n100 1# $a Pell, Ida", f"{TOPIC}\n\n001 2\n150 ## $a Yarn")
    assert headings() == ["Kites", "Orrin, Mab", "Pell, Ida", "Yarn"]
    assert said.count("Both are kept") == 1
    assert "1.txt, record 1 (1)" in said
    assert "Both are kept" not in run("build", "a.xref", "1.txt", "-o", "a.xref").stderr


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([f"{TOPIC}\n040 ## $a A", "001 1\n040 ## $a B\n150 ## $a Yarn"], ["Kites", "Yarn"]),
        ([TOPIC, "001 1\n150 ## $a Yarn"], ["Yarn"]),
        ([f"{TOPIC}\n040 ## $f aat", "001 1\n040 ## $f mesh\n150 ## $a Yarn"], ["Kites", "Yarn"]),
        ([TOPIC, "001 1\n151 ## $a Gliders"], ["Gliders"]),
        ([TOPIC, "001 1\n003 X\n150 ## $a Yarn"], ["Yarn"]),
        ([f"003 X\n{TOPIC}", "001 1\n150 ## $a Yarn"], ["Kites", "Yarn"]),
        ([f"003 X\n{TOPIC}", "001 1\n150 ## $a Yarn\n450 ## $a Kites"], ["Yarn"]),
        ([PERSON, TOPIC, "001 1\n100 1# $a Pell, Ida"], ["Kites", "Pell, Ida"]),
        ([PERSON, TOPIC, "001 1\n003 X\n150 ## $a Yarn"], ["Orrin, Mab", "Yarn"]),
        ([PERSON, TOPIC, f"{DELETED}\n{TOPIC}"], ["Orrin, Mab"]),
        ([PERSON, f"{TOPIC}\n040 ## $a B", f"{DELETED}\n001 1\n040 ## $a B"], ["Orrin, Mab"]),
        ([TOPIC, f"{DELETED}\n001 1\n003 X"], []),
        ([f"003 X\n{TOPIC}", f"{DELETED}\n001 1"], []),
    ],
)
def test_a_version_finds_its_own_record(files, expected):
    built(*files)
    assert headings() == expected


def test_a_deletion_by_a_number_that_two_records_have_removes_neither():
    assert "several records have" in built(PERSON, TOPIC, f"{DELETED}\n001 1")
    assert headings() == ["Kites", "Orrin, Mab"]


@pytest.mark.parametrize("heading", ["", "\n150 ## $a Yarn"])
def test_a_deletion_that_matches_nothing_is_reported_when_it_comes(heading):
    said = built(TOPIC, f"{DELETED}\n001 9{heading}")
    assert "1.txt, record 1 (9): it deletes a record, but no record before it matches" in said
    assert "record 1 (9)" in run("index", "0.txt", "1.txt").stderr
    assert "deletes" not in run("build", "a.xref", "0.txt", "-o", "a.xref").stderr


def test_every_address_leads_to_its_record_when_a_number_comes_to_be_shared():
    built(PERSON)
    (first,) = pages()
    built(PERSON, TOPIC)
    both = pages()
    assert len(both) == 3
    assert all(text in both[first] for text in ("Orrin, Mab", "Kites", "More than one record"))
    assert pages("1.txt", "0.txt").keys() == both.keys()
    built(PERSON, TOPIC, f"003 X\n{TOPIC}")
    later = pages()
    for address, text in both.items():
        assert ("Kites" in text) == ("Kites" in later[address])


def test_changes_tells_apart_the_records_that_share_a_number():
    built(PERSON, TOPIC)
    Path("week").write_text(PERSON.replace("Mab", "Mabel"))
    run("build", "a.xref", "week", "-o", "b.xref")
    (change,) = objects(run("changes", "a.xref", "b.xref", "--format", "jsonl"))
    assert change["heading"] == "Orrin, Mabel"


def test_two_aleph_files_do_not_replace_each_other():
    built("000000001 1001  L $$aOrrin, Mab\n", "000000001 150   L $$aKites\n")
    assert headings() == ["Kites", "Orrin, Mab"]


EAST = "001 1\n100 1# $a Marlow, Edda\n\n001 2\n100 1# $a Tarn, Osric"
WEST = "001 1\n100 1# $a Velde, Ansa\n\n001 2\n100 1# $a Korrin, Bram"
BOTH = ["Korrin, Bram", "Marlow, Edda", "Tarn, Osric", "Velde, Ansa"]


def test_two_files_of_one_kind_that_are_each_numbered_from_1_are_both_kept():
    assert built(EAST, WEST).count("Both are kept") == 1
    assert headings() == BOTH
    assert len(pages()) == 6  # and one for each number, which lists its two records
    assert pages("0.txt", "1.txt") == pages()
    run("build", "1.txt", "-o", "west.xref")
    run("build", "0.txt", "-o", "east.xref")
    assert pages("east.xref", "west.xref") == pages()


@pytest.mark.parametrize(
    ("old", "new"), [("Marlow, Edda", "Quill, Edda"), ("Velde, Ansa", "Van der Velde, A.")]
)
def test_an_update_finds_its_record_in_either_file_and_every_address_stays(old, new):
    built(EAST, WEST)
    before = pages()
    Path("old.xref").write_bytes(Path("a.xref").read_bytes())
    run("build", "a.xref", "-", "-o", "a.xref", input=f"001 1\n100 1# $a {new}\n400 1# $a {old}")
    assert set(headings()) == {*BOTH, new} - {old}
    assert pages().keys() == before.keys()
    (change,) = objects(run("changes", "old.xref", "a.xref", "--format", "jsonl"))
    assert (change["was"], change["heading"]) == (old, new)


def test_a_full_export_of_both_files_keeps_both_as_they_grow():
    built(EAST, WEST + "\n\n001 3\n100 1# $a Yarrow, Pia")
    Path("0.txt").write_text(EAST + "\n\n001 3\n100 1# $a Aske, Tove")
    assert run("build", "0.txt", "1.txt", "--full-export", "-o", "a.xref").exit_code == 0
    assert headings() == ["Aske, Tove", *BOTH, "Yarrow, Pia"]


def test_a_few_changes_of_heading_among_unchanged_records_are_versions():
    rest = "".join(f"\n\n001 {n}\n150 ## $a Term {n}" for n in (3, 4, 5))
    said = built(EAST + rest, WEST + rest)
    assert headings() == ["Korrin, Bram", "Term 3", "Term 4", "Term 5", "Velde, Ansa"]
    assert '1.txt, record 1 (1): "Velde, Ansa" replaces "Marlow, Edda"' in said


def test_corrections_without_a_tracing_are_versions_and_need_no_word():
    said = built(EAST, EAST.replace("Edda", "Edda, $d 1835-1910").replace("Tarn", "Tarne"))
    assert headings() == ["Marlow, Edda, 1835-1910", "Tarne, Osric"]
    assert "replaces" not in said


OWLS = "001 s1\n003 X\n150 ## $a Owls\n450 ## $a Strigiformes"
RENAMED = "001 s1\n003 X\n150 ## $a Owls (Birds)\n450 ## $a Owls"


@pytest.mark.parametrize("format", ["folder", "zip", "tar", "gztar"])
def test_week_9_is_read_before_week_10(format):
    Path("weeks").mkdir()
    Path("weeks/Week10.txt").write_text(RENAMED)
    Path("weeks/week9.txt").write_text(OWLS)
    source = "weeks" if format == "folder" else shutil.make_archive("all", format, "weeks")
    assert run("index", source).stdout.strip() == "Owls\n    search under: Owls (Birds)"


def test_an_old_update_that_is_given_again_changes_nothing_and_says_why():
    built(OWLS, RENAMED)
    before = Path("a.xref").read_bytes()
    Path("again.gz").write_bytes(gzip.compress(Path("0.txt").read_bytes()))
    result = run("build", "a.xref", "again.gz", "-o", "a.xref")
    assert (result.exit_code, Path("a.xref").read_bytes()) == (0, before)
    assert "could undo a later update" in result.stderr
    for sources in (["a.xref", "0.txt"], ["0.txt", "1.txt", "0.txt"]):
        assert "Owls (Birds)" in run("index", *sources).stdout


def test_a_full_export_may_bring_back_an_earlier_state():
    built(OWLS, RENAMED)
    run("build", "0.txt", "--full-export", "-o", "a.xref")
    assert headings() == ["Owls"]
