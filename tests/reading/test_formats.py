"""Test every input format and archive, whole and damaged."""

import bz2
import gzip
import io
import json
import lzma
import shutil
import subprocess
import sys
import tarfile
import unicodedata
import zipfile
from pathlib import Path

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xrefgen
from tests.support import (
    EXAMPLES,
    FORMATS,
    ROOT,
    TEXT_FORMATS,
    iso2709,
    objects,
    pieces,
    records,
    run,
    serialised,
    shown,
)

ALL = list(xrefgen.read(EXAMPLES))
EXPECTED = [(r.source, r.text) for record in ALL for r in xrefgen.references(record)]
TWO = records("001 1\n150 ## $a Cafés\n450 ## $a Bistros\n\n001 2\n150 ## $a Tea\n450 ## $a Chai")
TWO_SHOWN = [("Bistros", "search under: Cafés"), ("Chai", "search under: Tea")]
ONE, OTHER = (record.as_marc() for record in TWO)
XML, OTHER_XML = (pymarc.record_to_xml(record).decode() for record in TWO)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_gives_the_same_references(format):
    assert len(EXPECTED) > 100
    assert shown(serialised(ALL, format)) == EXPECTED


@pytest.mark.parametrize("format", TEXT_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("form", "ending"), [("NFC", "\r\n"), ("NFD", "\r")])
def test_every_encoding_gives_the_same_references(format, encoding, form, ending):
    text = unicodedata.normalize(form, serialised(ALL, format).decode()).replace("\n", ending)
    assert shown(text.encode(encoding)) == EXPECTED


@pytest.mark.parametrize("format", ["json", "mrk", "aleph", "typed"])
def test_windows_1252_is_read_and_said_to_be_a_guess(format):
    with pytest.warns(xrefgen.RecordWarning, match="not Unicode was read as Windows-125"):
        assert shown(serialised(TWO, format).decode().encode("cp1252")) == TWO_SHOWN


@pytest.mark.parametrize("format", FORMATS)
def test_records_are_whole_across_blocks_and_batches(format, monkeypatch):
    monkeypatch.setattr("xrefgen.reading.reader.BATCH_RECORDS", 7)
    monkeypatch.setattr("xrefgen.reading.reader.BLOCK_BYTES", 2000)
    monkeypatch.setattr("xrefgen.reading.sources.BLOCK_BYTES", 1009)
    assert shown(serialised(ALL, format).replace(b"\n", b"\r\n")) == EXPECTED


VALUES = st.text(
    st.characters(exclude_categories=["Cc", "Cs"], exclude_characters="&\ufffd"), max_size=12
)


@given(
    st.lists(
        st.tuples(st.integers(10, 999), st.sampled_from("abx09"), VALUES), min_size=1, max_size=8
    )
)
def test_iso_2709_is_read_as_pymarc_reads_it(fields):
    record = pymarc.Record(force_utf8=True, leader="00000nz  a2200000n  4500")
    for tag, code, value in fields:
        record.add_field(pymarc.Field(f"{tag:03}", ["1", " "], [pymarc.Subfield(code, value)]))
    data = record.as_marc()
    assert [r.as_dict() for r in records(data)] == [r.as_dict() for r in pymarc.MARCReader(data)]


@pytest.mark.parametrize(
    "data",
    [
        ONE + b"\r\n" + OTHER + b"\r\n\x1a",
        b"\xef\xbb\xbf" + ONE + b"\x00" * 50 + OTHER + b"   ",
        b"00000" + ONE[5:] + b"99999" + OTHER[5:],
        b"     " + ONE[5:] + OTHER,
        ONE[:9] + b" " + ONE[10:22] + b" " + ONE[23:] + OTHER,
        ONE[:-1] + OTHER[:-1],
        iso2709([("150", b"  |aCaf?s"), ("450", b"  |aBistros")]).replace(b"?", "é".encode())
        + OTHER,
    ],
    ids=["breaks", "padding", "lengths", "blank length", "leader", "no terminators", "characters"],
)
@pytest.mark.filterwarnings("error")
def test_iso_2709_as_systems_export_it(data):
    assert shown(data) == TWO_SHOWN


def test_fields_stored_out_of_order_go_by_the_directory():
    data = iso2709([("450", b"  |aCha"), ("150", b"  |aTea")])
    assert shown(data[:24] + data[36:48] + data[24:36] + data[48:]) == [
        ("Cha", "search under: Tea")
    ]


def test_a_record_edited_as_text_goes_by_its_terminators_with_a_warning():
    with pytest.warns(xrefgen.RecordWarning, match="directory does not fit"):
        assert shown(OTHER.replace(b"Tea", b"Green tea")) == [("Chai", "search under: Green tea")]


@pytest.mark.filterwarnings("error")
def test_a_record_of_twenty_thousand_tracings():
    data = iso2709([("150", b"  |aTea"), *(("450", b"  |aTea %d" % n) for n in range(20_000))])
    assert shown(data + OTHER)[19_999:] == [("Tea 19999", "search under: Tea"), TWO_SHOWN[1]]


def prefixed(xml):
    return xml.replace("<", "<m:").replace("<m:/", "</m:")


@pytest.mark.parametrize(
    "text",
    [
        f'\n\n <?xml version="1.0"?>{XML}\n<?xml version="1.0"?>{OTHER_XML}',
        f'<m:collection xmlns:m="info:lc/xmlns/marcxchange-v2">{prefixed(XML + OTHER_XML)}</m:collection>',
        "<OAI-PMH><record><header status='deleted'/></record>"
        + "".join(f"<record><header/><metadata>{x}</metadata></record>" for x in (XML, OTHER_XML))
        + "</OAI-PMH>",
        "<zs:records><zs:record><zs:recordData>"
        + (XML + OTHER_XML).replace("&", "&amp;").replace("<", "&lt;")
        + "</zs:recordData></zs:record></zs:records>",
        f"<authorities><authority><id>9</id><anies><![CDATA[{XML}]]></anies></authority>{OTHER_XML}</authorities>",
        f"<c>{XML}<!-- {XML} -->{OTHER_XML.replace('Chai', '<![CDATA[Ch]]>ai')}</c>",
        f"This XML file does not appear to have any style information.\n{XML}{OTHER_XML}",
    ],
    ids=["two documents", "prefix", "OAI-PMH", "SRU string", "CDATA", "comment", "from a browser"],
)
@pytest.mark.filterwarnings("error")
def test_marcxml_in_its_wrappers(text):
    assert shown(text.encode()) == TWO_SHOWN


def test_xml_goes_by_its_declared_encoding():
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + OTHER_XML.replace("Chai", "Čaj")
    assert shown(text.encode("iso-8859-2")) == [("Čaj", "search under: Tea")]


def test_xml_entities_are_never_expanded():
    Path("secret").write_text("hush")
    doctype = f'<!DOCTYPE c [<!ENTITY e SYSTEM "{Path("secret").absolute().as_uri()}">]>'
    result = run("show", "-", input=f"{doctype}<c>{XML.replace('Bistros', '&e;')}{OTHER_XML}</c>")
    assert (result.exit_code, result.stdout) == (1, "Chai\n    search under: Tea\n\n")
    assert "record 1: its XML is not well formed (Entity 'e' not defined" in result.stderr


def test_xml_that_is_cut_off_keeps_what_came_before():
    result = run("show", "-", input=f"<collection>{XML}{OTHER_XML[:-40]}")
    assert (result.exit_code, result.stdout) == (1, "Bistros\n    search under: Cafés\n\n")
    assert "record 2: its record element is not whole" in result.stderr


@pytest.mark.parametrize(
    "wrap",
    [
        lambda items: items,
        lambda items: {"records": [{"id": 1, "parsedRecord": {"content": item}} for item in items]},
        lambda items: [
            {"_id": 1, "fields": item["fields"], "leader": item["leader"]} for item in items
        ],
    ],
)
def test_marc_in_json_as_an_array_or_in_a_wrapper(wrap):
    assert shown(json.dumps(wrap([r.as_dict() for r in TWO]), indent=2).encode()) == TWO_SHOWN


def test_marcedit_mnemonics():
    text = r"""
        =LDR  00000nz\\\2200000n\\4500
        =150  \\$aCaf{acute}es {dollar}5 {lcub}x{rcub} {Lstrok}{oacute}d{acute}z {bsol} {nothing}
        =450  \\$a{esc}(NmIR{esc}(B {llig}t{rlig}s &#x4E2D;
    """
    assert shown(text) == [
        ("Мир t\ufe20s\ufe21 中", "search under: Cafés $5 {x} Łódź \\ {nothing}")
    ]


def test_folders_and_archives_name_what_they_pass_over():
    Path("in/deeper").mkdir(parents=True)
    Path("in/a.gz").write_bytes(gzip.compress(ONE))
    Path("in/notes.txt").write_text("Exported on Monday.")
    with zipfile.ZipFile("in/deeper/b.dat", "w") as archive:
        archive.writestr("../tea.gz", gzip.compress(OTHER))
        archive.writestr("logo.png", b"\x89PNG\x00\x00\x00")
    result = run("show", "in", "--format", "jsonl")
    assert result.exit_code == 0
    assert [(item["from"], item["text"]) for item in objects(result)] == TWO_SHOWN
    assert "notes.txt: this is text, not MARC" in result.stderr
    assert "b.dat/logo.png: this is an image" in result.stderr
    assert not Path("in/tea.gz").exists()


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files(module):
    assert shown(module.compress(ONE + OTHER)) == TWO_SHOWN


def test_archives_on_standard_input():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.mrc", ONE)
    Path("a.mrc").write_bytes(ONE)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.add("a.mrc")
    for data in (zipped.getvalue(), gzip.compress(zipped.getvalue()), tarred.getvalue()):
        assert run("show", "-", input=data).stdout == "Bistros\n    search under: Cafés\n\n"


def test_a_cut_off_archive_keeps_what_came_before():
    result = run("show", "-", input=gzip.compress(serialised(ALL, "iso"))[:-600])
    assert result.exit_code == 1
    assert "Clemens, Samuel" in result.stdout
    assert "the rest of it cannot be read" in result.stderr


@pytest.mark.parametrize(
    "start", [b"", ONE, b"<collection>", b'{"leader": "', b"150 ## $a ", b"=150  "]
)
@pytest.mark.parametrize("filler", [b" ", b"x"])
def test_a_file_in_which_records_stop_coming_is_refused(start, filler, monkeypatch):
    monkeypatch.setattr("xrefgen.reading.limits.RECORD_BYTES", 1_000_000)
    result = run("index", "-", input=gzip.compress(start + filler * 3_000_000, 1))
    assert result.exit_code == 2
    assert "no record ends within 1 MB" in result.stderr or "not MARC" in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        XML.replace("Bistros", "<b>" * 150 + "x" + "</b>" * 150) + OTHER_XML,
        '{"leader": "", "fields": [], "x": ' + "[" * 150 + "]" * 150 + "}\n" + TWO[1].as_json(),
        '{"leader": "", "fields": ' + "[" * 50_000 + "\n" + TWO[1].as_json(),
    ],
    ids=["xml", "json", "endless json"],
)
def test_deep_nesting_costs_one_record(text):
    result = run("show", "-", input=text)
    assert (result.exit_code, result.stdout) == (1, "Chai\n    search under: Tea\n\n")
    assert "nested" in result.stderr


@pytest.mark.parametrize("format", FORMATS)
@given(data=st.data())
def test_a_damaged_record_never_takes_its_neighbours_with_it(format, data):
    head, (before, middle, after), tail = pieces([TWO[0], ALL[0], TWO[1]], format)
    start = data.draw(st.integers(0, len(middle) - 3))
    end = data.draw(st.integers(start, len(middle) - 2))
    junk = data.draw(st.binary(max_size=6).filter(lambda junk: junk.count(0) < 2))
    damaged = head + before + middle[:start] + junk + middle[end:] + after + tail
    result = run("index", "-", "--format", "jsonl", input=damaged)
    assert result.exit_code in (0, 1)
    assert {"Bistros", "Chai"} <= {entry["heading"] for entry in objects(result)}


@pytest.mark.parametrize("format", FORMATS)
@given(data=st.data())
def test_a_file_cut_anywhere_gives_the_records_before_the_cut(format, data):
    head, (first, second), _ = pieces([TWO[0], ALL[0]], format)
    cut = head + first + second[: data.draw(st.integers(0, len(second)))]
    result = run("show", "-", "--explain", input=cut)
    assert result.exit_code in (0, 1)
    assert "search under: Cafés" in result.stdout


def test_endless_short_lines_are_refused(monkeypatch):
    monkeypatch.setattr("xrefgen.reading.limits.RECORD_LINES", 1000)
    result = run("index", "-", input=b"150 ## $a A\n" + b"and on\n" * 120_000)
    assert result.exit_code == 2
    assert "1,000 lines" in result.stderr


PAIRS_MODULE = """
from collections.abc import Iterator

from xrefgen.reading.marc.character_sets import decode_text
from xrefgen.reading.marc.text_lines import Line, numbered_lines
from xrefgen.reading.record import NO_LEADER, DamagedRecord, Record, field_data


def recognises(head: bytes) -> bool:
    return b" -> " in head.splitlines()[0]


def split(blocks: Iterator[bytes]) -> Iterator[Line]:
    return numbered_lines(blocks)


def decode(piece: Line, encoding: str | None) -> Record:
    number, data = piece
    text, warnings = decode_text(data, encoding)
    variant, _, heading = text.partition(" -> ")
    if not heading:
        raise DamagedRecord(f"line {number} has no arrow")
    fields = [
        ("150", field_data("  ", [("a", heading)])),
        ("450", field_data("  ", [("a", variant)])),
    ]
    return Record(leader=NO_LEADER, fields=fields, warnings=warnings)
"""


def test_a_new_input_format_is_one_file_and_one_row():
    shutil.copytree(ROOT / "xrefgen", "xrefgen")
    shutil.copytree(ROOT / "templates", "templates")
    Path("xrefgen/reading/marc/pairs.py").write_text(PAIRS_MODULE)
    table = Path("xrefgen/reading/input_formats.py")
    source = table.read_text("utf-8").replace("marc import ", "marc import pairs, ")
    table.write_text(
        source.replace('"typed notation"', '"pairs": pairs, "typed notation"'), "utf-8"
    )

    Path("terms.gz").write_bytes(gzip.compress("Chaï -> Tea\nCoffee\n".encode("utf-16")))
    command = [sys.executable, "-m", "xrefgen", "index", "terms.gz"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert "Chaï\n    search under: Tea\n" in result.stdout
    assert "terms.gz, record 2: line 2 has no arrow. Skipped." in result.stderr
    assert result.returncode == 1
