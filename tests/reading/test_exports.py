"""Test the reading of what library systems and harvesters write."""

import bz2
import json
import lzma
from pathlib import Path

import pytest

from tests.support import SHARED, indexed, iso2709, needs_folder, records, run

LEADER = "00000nz  a2200000n  4500"
TEA = [("Chaï", ["search under: Tea"])]
FIELDS = [("150", "Tea"), ("450", "Chaï")]
XML = (
    f'<record><leader>{LEADER}</leader><controlfield tag="001">t1</controlfield>'
    + "".join(
        f'<datafield tag="{tag}" ind1=" " ind2=" "><subfield code="a">{text}</subfield></datafield>'
        for tag, text in FIELDS
    )
    + "</record>"
)
SHAPES = {
    "Alma": {
        "mms_id": "1",
        "vocabulary": {"value": "x"},
        "anies": ['<?xml version="1.0" encoding="UTF-16"?>' + XML],
    },
    "Catmandu": {
        "_id": "t1",
        "record": [
            ["LDR", None, None, "_", LEADER],
            *([tag, " ", " ", "_", "", "a", text] for tag, text in FIELDS),
        ],
    },
    "Melinda": {
        "leader": LEADER,
        "fields": [
            {"tag": "001", "value": "t1"},
            *({"tag": tag, "subfields": [{"code": "a", "value": text}]} for tag, text in FIELDS),
        ],
    },
    "Sierra": {
        "id": "1",
        "deleted": False,
        "varFields": [
            {"fieldTag": "_", "content": LEADER},
            {"fieldTag": "x", "content": "A note"},
            *(
                {"fieldTag": "a", "marcTag": tag, "subfields": [{"tag": "a", "content": text}]}
                for tag, text in FIELDS
            ),
        ],
    },
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [1, 1500])  # so many that the wrapper is read in parts
@pytest.mark.parametrize("sort_keys", [False, True])
def test_each_systems_json(shape, count, sort_keys):
    data = json.dumps(
        {"total": count, "entries": [SHAPES[shape]] * count}, sort_keys=sort_keys, indent=1
    )
    result = run("index", "-", input=data)
    assert (result.stdout, result.exit_code) == ("Chaï\n    search under: Tea\n\n", 0)
    assert result.stderr.startswith(f"{count:,} record")


@pytest.mark.parametrize(
    "data",
    [
        "*** DOCUMENT BOUNDARY ***\r\nFORM=TOPICAL\r\n.000. |az n c\r\n.001. |at1\r\n.150.   |aTea\r\n.450.   |wnne|aChaï\r\n",
        "001 t1#\n150 ' ' ' '$aTea#\n450 ' ' ' '$aChaï#",
        "150 [  ] $a Tea ^\n450 [#,#] $a Chaï ^",
        bz2.compress(XML.encode()),
        lzma.compress(XML.encode()),
    ],
    ids=["Symphony", "quoted", "bracketed", "bz2", "xz"],
)
def test_other_exports(data):
    assert run("index", "-", input=data).stderr.count("\n") == 1
    assert indexed(data) == TEA


@pytest.mark.parametrize(
    "text",
    [
        "001 t1\n001 local\n150 ## $a Tea\n450 ## $a Chaï",
        "001 t1\n150 ## $a Tea\n450 ## $a Chaï\n001 local",
    ],
)
def test_a_second_001_is_remarked_on(text):
    result = run("index", "-", input=text)
    assert result.exit_code == 0
    assert "Chaï" in result.stdout
    assert "record 1 (t1): it has two 001" in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("450 ind1=0 $a Chaï", 'line 2: its 450 has "ind1=0" before its first subfield'),
        ("450 ## L $$aChaï", 'has "L" before'),
        ("450 ## $a Chaï#", '"#" after its 450 was left out'),
        ("450 ## $a Chaï<br>", '"<br>" after'),
        ("450 ## $a Chaï  // from the old file", "was left out"),
    ],
)
def test_what_the_notation_cannot_account_for_is_never_part_of_a_heading(line, message):
    result = run("index", "-", input=f"150 ## $a Tea\n{line}")
    assert message in result.stderr
    assert result.stdout.partition("\n")[0] in ("", "Chaï")


def test_a_sharp_is_text_and_a_doubtful_line_is_remarked_on():
    assert indexed("150 ## $a C#\n450 ## $a Visual C#") == [("Visual C#", ["search under: C#"])]
    assert (
        '"Next record" was read as'
        in run("index", "-", input="150 ## $a Tea\n450 ## $a Chai\nNext record").stderr
    )


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(
    ("codec", "name", "heading", "variant"),
    [
        ("cp1250", "Windows-1250", "Książki dla młodzieży", "Literatura młodzieżowa"),
        ("cp1251", "Windows-1251", "Детская литература", "Книги для детей"),
        ("koi8-r", "KOI8-R", "Детская литература", "Книги для детей"),
        ("cp1252", "Windows-1252", "Littérature pour la jeunesse", "Bücher für Kinder"),
        ("cp1253", "Windows-1253", "Παιδική λογοτεχνία", "Βιβλία για παιδιά"),
        ("cp1255", "Windows-1255", "ספרות ילדים", "ספרים לילדים ולנוער"),
        ("cp1256", "Windows-1256", "أدب الأطفال", "كتب الأطفال والناشئة"),
        ("gbk", "GB18030", "儿童文学", "少年儿童读物"),
        ("shift_jis", "CP932", "児童文学", "子どもの本"),
    ],
)
def test_a_legacy_code_page_is_recognised_and_named(codec, name, heading, variant, binary):
    fields = [("150", b"  |a" + heading.encode(codec)), ("450", b"  |a" + variant.encode(codec))]
    data = (
        iso2709(fields, b"nz   ")
        if binary
        else f"=150  \\\\$a{heading}\n=450  \\\\$a{variant}".encode(codec)
    )
    result = run("index", "-", input=data)
    assert result.stdout == f"{variant}\n    search under: {heading}\n\n"
    assert f"was read as {name}" in result.stderr


def oai(*parts, request=""):
    return f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><request {request}/>{"".join(parts)}</OAI-PMH>'


def harvested(identifier, record=""):
    status = "" if record else ' status="deleted"'
    return f"<record><header{status}><identifier>{identifier}</identifier></header><metadata>{record}</metadata></record>"


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize(
    ("base", "identifier"),
    [(oai(harvested("oai:x:8", XML)), "oai:x:8"), (XML, "oai:x:authorities/t1")],
)
def test_a_deleted_header_deletes_its_record_from_an_earlier_file(base, identifier, stored):
    Path("base").write_text(base, "utf-8")
    Path("week").write_text(oai(harvested(identifier), harvested("oai:x:9")))
    files = ["base", "week"]
    build_messages = ""
    if stored:
        run("build", "base", "-o", "a.xref")
        build_messages = run("build", "a.xref", "week", "-o", "a.xref").stderr
        files = ["a.xref", "--filing", "sv"]
        assert run("index", "a.xref").stdout == ""
    result = run("index", *files)
    assert (result.stdout, result.exit_code) == ("", 0)
    assert (build_messages + result.stderr).count("no record before it") == 1
    assert "The harvest deletes oai:x:9," in build_messages + result.stderr


def test_the_identifier_is_no_part_of_the_record():
    assert records(oai(harvested("oai:x:8", XML)))[0].as_dict() == records(XML)[0].as_dict()


def sru(total, position, more=""):
    record = f"<records><record><recordData>{XML}</recordData><recordPosition>{position}</recordPosition></record></records>"
    return f"<searchRetrieveResponse><numberOfRecords>{total}</numberOfRecords>{record}{more}</searchRetrieveResponse>"


FIRST = oai(harvested("a", XML), "<resumptionToken>p&amp;2</resumptionToken>")
LAST = oai(
    harvested("a", XML), '<resumptionToken cursor="1"/>', request='resumptionToken="p&amp;2"'
)


@pytest.mark.parametrize(
    ("pages", "partial"),
    [
        ([FIRST], True),
        ([FIRST, LAST], False),
        ([LAST, FIRST], False),
        ([sru(2, 1, "<nextRecordPosition>2</nextRecordPosition>")], True),
        ([sru(2, 1)], True),
        ([sru(2, 1), sru(2, 2)], False),
        ([sru(1, 1, "<nextRecordPosition>2</nextRecordPosition>")], False),
    ],
)
def test_a_harvest_that_goes_on_is_remarked_on(pages, partial):
    for number, page in enumerate(pages):
        Path(f"page{number}").write_text(page, "utf-8")
    assert ("the input is partial" in run("index", ".").stderr) == partial


@pytest.mark.parametrize(
    ("page", "status", "message"),
    [
        (
            oai('<error code="badResumptionToken">It has expired</error>'),
            2,
            "answered badResumptionToken: It has expired.",
        ),
        (oai('<error code="noRecordsMatch"/>'), 0, "answered noRecordsMatch."),
        (
            "<z:searchRetrieveResponse><d:diagnostic><d:message>No index</d:message></d:diagnostic></z:searchRetrieveResponse>",
            2,
            "answered: No index.",
        ),
    ],
)
def test_the_servers_own_message_is_passed_on(page, status, message):
    Path("base").write_text(XML, "utf-8")
    result = run("index", "base", "-", input=page)
    assert result.exit_code == status
    assert message in result.stderr


@needs_folder("cases")
@pytest.mark.parametrize(
    "name",
    [
        "symphony.flat",
        "alma.json",
        "sierra.json",
        "catmandu.json",
        "melinda.json",
        "libris.txt",
        "two-001.txt",
    ],
)
def test_the_shared_cases(name):
    assert (
        run("index", SHARED / "cases" / name).stdout
        == "Brook, Ada, 1870-1950\n    search under: Brooke, Ada, 1870-1950\n\n"
    )
