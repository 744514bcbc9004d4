"""Test the decoding of MARC-8, and of records whose leader names the wrong character set."""

from pathlib import Path

import pytest

import xrefgen
from tests.support import iso2709, run, shown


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
def test_a_byte_that_cannot_be_decoded_is_replaced_and_its_record_named(coding):
    with pytest.warns(xrefgen.RecordWarning, match=r"record 1 \(r1\): some bytes"):
        assert shown(record(b"a\xffb", coding))[0][0] == "a\ufffdb"


@pytest.mark.parametrize(
    "data", [record("Мир".encode("cp1251")), "150 ## $a X\n450 ## $a Мир".encode("cp1251")]
)
def test_encoding_overrides(data):
    Path("in").write_bytes(data)
    result = run("show", "in", "--encoding", "windows-1251")
    assert result.stdout.startswith("Мир\n")
    assert "warning" not in result.stderr
