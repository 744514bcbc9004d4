"""A full export withdraws what it lacks, and `build` forgets nothing without a word."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings

import xrefgen
from tests.store.test_update import everything, record, series
from tests.store.test_versions import headings, pages
from tests.support import DELETED, objects, run


def export(numbers, year=2020, id="001 {}\n"):
    text = "\n\n".join(
        f"{id.format(n)}005 {year}0101000000.0\n150 ## $a Term {n}\n550 ## $w g $a Things"
        for n in numbers
    )
    Path("export").write_text(text)
    return "export"


def nightly(*arguments):
    return run("build", "a.xref", *arguments, "--full-export", "-o", "a.xref")


@pytest.mark.parametrize("id", ["001 {}\n", "001 {}\n003 X\n", ""])
def test_a_vanished_record_is_withdrawn_and_comes_back_whatever_its_005(id):
    run("build", export(range(10), id=id), "-o", "a.xref")
    Path("old.xref").write_bytes(Path("a.xref").read_bytes())
    before = pages()
    assert "1 withdrawn" in nightly(export(range(9), id=id)).stderr
    assert "withdrawn" not in nightly("export").stderr
    after = pages()
    assert after.keys() == before.keys()
    (notice,) = [text for text in after.values() if "no longer used" in text]
    assert "Term 9" in notice
    (change,) = objects(run("changes", "old.xref", "a.xref", "--format", "jsonl"))
    assert (change["change"], change["heading"]) == ("deleted", "Term 9")
    nightly(export(range(10), year=1999, id=id))
    assert pages() == before


def test_an_export_outranks_a_later_deletion():
    run("build", export([1]), "-o", "a.xref")
    run("build", "a.xref", "-", "-o", "a.xref", input=f"{DELETED}\n001 1\n005 20300101000000.0")
    nightly("export")
    assert headings() == ["Term 1"]


def test_an_export_keeps_the_library_s_own_terms():
    Path("terms.csv").write_text("heading,use\n1,Ours")
    run("build", export(range(11)), "--prefer", "terms.csv", "-o", "a.xref")
    assert "1 withdrawn" in nightly(export(range(10))).stderr
    assert "Ours" in headings()


@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
@settings(max_examples=20)
@given(series(record()))
def test_updates_after_a_full_export_equal_one_build(files):
    with tempfile.TemporaryDirectory() as name:
        paths = [Path(name, f"{at}.txt") for at in range(len(files))]
        for path, records in zip(paths, files, strict=True):
            path.write_text("\n\n".join(records), "utf-8")
        index, fresh = Path(name, "index"), Path(name, "fresh")
        xrefgen.build(paths[0], index)
        xrefgen.build([index, paths[1]], index, full_export=True, allow_withdrawals=True)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("xrefgen.store.xref.write._can_be_updated", lambda *_: False)
            xrefgen.build([index, *paths[2:]], fresh)
        for path in paths[2:]:
            xrefgen.build([index, path], index)
        assert everything(index) == everything(fresh)


@pytest.fixture
def remembering():
    Path("titles").write_text("LDR 00000nam##2200000###4500\n245 00 $a A\n650 #4 $a Term 1")
    Path("terms.csv").write_text("heading,use\nTerm 1,Ours")
    xrefgen.build(export(range(4)), "a.xref", used_in="titles", prefer="terms.csv", hide="narrower")
    assert headings() == ["Ours"]


def test_empty_settings_clear_the_remembered_ones(remembering):
    Path("xrefgen.toml").write_text('hide = []\nused_in = []\nprefer = ""')
    run("build", "a.xref", "-o", "a.xref")
    Path("xrefgen.toml").unlink()
    assert run("index", "a.xref").stdout == run("index", "export").stdout


def test_forget_drops_only_the_settings_that_it_names(remembering):
    run("build", "a.xref", "--forget", "used-in", "-o", "a.xref")
    assert headings() == ["Ours", "Term 0", "Term 2", "Term 3"]
    xrefgen.build("a.xref", "a.xref", forget=["prefer", "hide"])
    assert run("index", "a.xref").stdout == run("index", "export").stdout


@pytest.mark.parametrize("rest", [["lang"], ["filing", "--filing", "sv"]])
def test_what_cannot_be_forgotten_is_refused(rest):
    result = run("build", export([1]), "-o", "a.xref", "--forget", *rest)
    assert result.exit_code == 2
    assert rest[0] in result.stderr
    assert not Path("a.xref").exists()
