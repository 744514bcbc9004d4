"""Test the decoding of MARC-8, and of records whose leader names the wrong character set."""

from pathlib import Path

import pymarc
import pytest

import xrefgen
from tests.support import SHARED, iso2709, needs_folder, records, run, shown


def record(variant, coding=b" "):
    return iso2709(
        [("001", b"r1"), ("150", b"  |aX"), ("450", b"  |a" + variant)], b"nz  " + coding
    )


@pytest.mark.parametrize(
    ("marc8", "text"),
    [
        (b"Dvo\xe9r\xe2ak", "Dvořák"),
        (b"Vi\xf2\xe3et", "Việt"),
        (b"\xa1\xe2od\xe2z", "Łódź"),
        (b"\x1b(NmIR\x1b(B 2", "Мир 2"),
        (b"\x1b)N\xed\xc9\xd2\x1b)!E \xe2e", "Мир é"),
        (b"\x1b(Sab\x1b(B", "αβ"),
        (b"\x1b(2`a\x1b(B", "אב"),
        (b"\x1b(3GH\x1b(B", "اب"),
        (b"\x1b$1!04 !04\x1b(B", "中 中"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"&#x1F600; \xe2&#x0259;", "😀 ə\u0301"),
        (b"\x88The \x89Times", "The Times"),
        (b"\x1b(NmIR|xmIR\x1b(B", "Мир--Мир"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_marc8(marc8, text):
    assert shown(record(marc8))[0][0] == text


def test_utf8_under_a_leader_that_says_marc8():
    assert shown(record("Dvořák".encode()))[0][0] == "Dvořák"


def test_marc8_under_a_leader_that_says_utf8():
    with pytest.warns(xrefgen.RecordWarning, match="read as MARC-8"):
        assert shown(record(b"Dvo\xe9r\xe2ak", b"a"))[0][0] == "Dvořák"


@pytest.mark.parametrize("coding", [b" ", b"a"])
@pytest.mark.parametrize("cafe", [b"Caf\xe2e", "Café".encode()])
def test_a_byte_that_cannot_be_decoded_is_replaced_and_its_record_named(coding, cafe):
    data = record(cafe + b" a\xffb " + cafe, coding)
    with pytest.warns(xrefgen.RecordWarning, match=r"record 1 \(r1\): some bytes"):
        assert " a\ufffdb " in shown(data)[0][0]


@pytest.mark.parametrize("coding", [b" ", b"a"])
@pytest.mark.parametrize(
    "text",
    [
        "Bjørnson, Bjørnstjerne",
        "Montréal (Québec)",
        "Müller, Hans",
        "García, Juan",
        "Händel, Georg",
        "Köln",
        "François",
        "Åke Lindström",
    ],
)
def test_windows_1252_is_not_taken_for_marc8(text, coding):
    result = run("show", "-", input=record(text.encode("cp1252"), coding))
    assert result.stdout.startswith(f"{text}\n")
    assert "not Unicode was read as Windows-125" in result.stderr


@pytest.mark.parametrize("text", ["España", "Brontë, Anne", "Åke"])
def test_a_word_that_fits_two_code_pages_is_read_rightly_or_stops_the_run(text):
    data = record(text.encode("cp1252"))
    result = run("show", "-", input=data)
    is_refused = result.exit_code == 2 and "--encoding" in result.stderr
    assert is_refused or result.stdout.startswith(f"{text}\n")
    assert run("show", "-", "--encoding", "cp1252", input=data).stdout.startswith(f"{text}\n")


def test_one_record_in_an_unknown_code_page_does_not_take_the_others_with_it():
    result = run("show", "-", input=record(b"Tea") + record("España".encode("cp1252")))
    assert result.stdout.startswith("Tea\n")
    assert "Espańa" not in result.stdout
    assert "--encoding" in result.stderr


def test_what_could_be_either_is_read_as_marc8_and_quoted():
    result = run("show", "-", input=record(b"P\xe9rez"))
    assert result.stdout.startswith("Přez\n")
    assert 'read as MARC-8, as in "Přez"' in result.stderr
    assert "--encoding" in result.stderr


def test_other_records_settle_what_could_be_either_even_far_down_the_file():
    filler = record(b"Plain" * 200) * 600
    data = record(b"P\xe9rez") + filler + record("Montréal (Québec)".encode("cp1252"))
    with pytest.warns(xrefgen.RecordWarning, match="Windows-1252"):
        assert records(data)[0]["450"]["a"] == "Pérez"


@pytest.mark.parametrize("first", [b"Cafe", b"Caf\xe2e", "Café".encode()])
def test_a_code_page_that_first_appears_late(first):
    data = record(first + b" x" * 500) * 1500 + record("Montréal (Québec)".encode("cp1252"))
    with pytest.warns(xrefgen.RecordWarning, match="Windows-1252"):
        read = records(data)
    assert read[-1]["450"]["a"] == "Montréal (Québec)"
    assert read[0]["450"]["a"].startswith("Caf")
    assert "â" not in read[0]["450"]["a"]


def test_a_code_page_after_utf8_in_a_text_file():
    data = "150 ## $a Café\n\n".encode() * 20_000 + "150 ## $a Québec".encode("cp1252")
    with pytest.warns(xrefgen.RecordWarning, match="Windows-1252"):
        read = records(data)
    assert (read[0]["150"]["a"], read[-1]["150"]["a"]) == ("Café", "Québec")


def test_a_code_page_in_an_undecoded_pymarc_record():
    undecoded = pymarc.Record(record("Montréal (Québec)".encode("cp1252")), to_unicode=False)
    with (
        pytest.warns(xrefgen.RecordWarning, match="Windows-1252"),
        xrefgen.Index(undecoded) as index,
    ):
        assert [entry.heading for entry in index] == ["Montréal (Québec)"]


@needs_folder("cases")
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("defaults/not-marc8.mrc", "Bjørnson, Bjørnstjerne"),
        ("cyrillic-cp1251.mrk", "Железные дороги"),
        ("czech-cp1250.mrk", "čtenářské průkazy"),
        ("iso5426-mislabelled.mrc", "Délaçre, Hélène"),
    ],
)
def test_the_shared_cases(name, text):
    assert text in run("index", SHARED / "cases" / name).stdout


@pytest.mark.parametrize(
    "data", [record("Мир".encode("cp1251")), "150 ## $a X\n450 ## $a Мир".encode("cp1251")]
)
def test_encoding_overrides(data):
    Path("in").write_bytes(data)
    result = run("show", "in", "--encoding", "windows-1251")
    assert result.stdout.startswith("Мир\n")
    assert "warning" not in result.stderr


@pytest.mark.parametrize(("encoding", "is_named"), [("cp1251", True), ("utf-8", False)])
def test_the_code_page_of_a_settings_file_is_named(encoding, is_named):
    Path("own.toml").write_text('title = "Детская литература"', encoding)
    result = run("index", "-", "--config", "own.toml", "--format", "html", input=record(b"Tea"))
    assert "Детская литература" in result.stdout
    assert (
        "own.toml: it is not Unicode, and was read as Windows-1251" in result.stderr
    ) is is_named
