"""A harvest that lacks something says so, and a whole one says nothing."""

from pathlib import Path

import pytest

from tests.support import DATA, needs_shared, run


def marc(number):
    return (
        f'<record><leader>00000nz  a2200000n  4500</leader><controlfield tag="001">{number}'
        f'</controlfield><datafield tag="150"><subfield code="a">Term {number}</subfield>'
        f'</datafield><datafield tag="450"><subfield code="a">Variant {number}</subfield>'
        "</datafield></record>"
    )


def harvested(number, metadata=None):
    header = f"<header><identifier>oai:x:a{number}</identifier></header>"
    return f"<record>{header}<metadata>{metadata or marc(number)}</metadata></record>"


def oai(body, used="", given="", size=""):
    token = f'<resumptionToken completeListSize="{size}">{given}</resumptionToken>'
    request = f'<request resumptionToken="{used}"/>'
    return f"<OAI-PMH>{request}<ListRecords>{body}{token}</ListRecords></OAI-PMH>"


def sru(total, positions, numbered=True, next_position="", data=None):
    records = "".join(
        f"<record><recordData>{data or marc(position)}</recordData>"
        + (f"<recordPosition>{position}</recordPosition>" if numbered else "")
        + "</record>"
        for position in positions
    )
    return (
        f"<searchRetrieveResponse><numberOfRecords>{total}</numberOfRecords>"
        f"<records>{records}</records><nextRecordPosition>{next_position}</nextRecordPosition>"
        "</searchRetrieveResponse>"
    )


def index_of(*pages):
    Path("pages").mkdir()
    Path("pages/base").write_text(f"<collection>{marc(99)}</collection>")
    for number, page in enumerate(pages):
        Path(f"pages/page{number}").write_text(page)
    return run("index", "pages")


DUBLIN_CORE = "<oai_dc:dc><dc:title>Tea</dc:title></oai_dc:dc>"
FIRST = oai(harvested(1), given="b")
SECOND = oai(harvested(2), used="b", given="c")
THIRD = oai(harvested(3), used="c")


@pytest.mark.parametrize(
    ("pages", "status", "message"),
    [
        ([oai(harvested(1, DUBLIN_CORE))], 1, "1 record is in another format (<oai_dc:dc>)"),
        ([oai(harvested(1) + harvested(2, DUBLIN_CORE))], 1, "1 record is in another format"),
        ([oai(harvested(1, "<record><title>Tea</title></record>"))], 1, "another format"),
        ([sru(2, [1, 2], data=DUBLIN_CORE)], 1, "2 records are in another format (<oai_dc:dc>)"),
        ([f"<OAI-PMH><ListRecords>{harvested(1)}"], 1, "cut short: </OAI-PMH> is missing"),
        ([f"<OAI-PMH>{harvested(1)}<record><header><ident"], 1, "cut short"),
        ([f"<collection>{marc(1)}\n"], 1, "cut short: </collection> is missing"),
        ([f"<collection>{marc(1)}<collection>{marc(2)}</collection>"], 1, "cut short"),
        ([FIRST, THIRD], 1, "Fetch it with the resumption token b."),
        ([THIRD, FIRST], 1, "Fetch it with the resumption token b."),
        ([FIRST + THIRD], 1, "Fetch it with the resumption token b."),
        ([SECOND, THIRD], 0, "that come before this one"),
        ([oai(harvested(1), given="b", size=3), oai(harvested(3))], 0, "counts 3 records"),
        ([sru(3, [1]), sru(3, [3])], 1, "The first that is missing is record 2."),
        ([sru(3, [1, 2], numbered=False)], 0, "counts 3 records, and the pages have 2."),
        ([sru(3, [1], next_position=4)], 0, "counts 3 records, and the pages have 1."),
        ([sru(3, [])], 0, "counts 3 records, and the pages have 0."),
    ],
)
def test_what_a_harvest_lacks_is_reported(pages, status, message):
    result = index_of(*pages)
    assert message in result.stderr
    assert result.exit_code == status


@pytest.mark.parametrize(
    "pages",
    [
        [FIRST, SECOND, THIRD],
        [THIRD, FIRST, SECOND],
        [FIRST + SECOND + THIRD],
        [oai(harvested(1), given="b", size=2), oai(harvested(2))],
        [oai(harvested(1, f"<collection>{marc(1)}</collection>"))],
        [oai(harvested(1, f"<![CDATA[{marc(1)}]]>"))],
        [sru(2, [1]) + sru(2, [2])],
        [sru(3, [1, 2]), sru(4, [3, 4])],
        [sru(2, [1], numbered=False, next_position=2), sru(2, [2], numbered=False)],
        [f"<!-- <draft> --><collection>{marc(1)}</collection><collection/>{marc(2)}"],
    ],
)
def test_a_whole_harvest_has_no_warning(pages):
    assert "warning" not in index_of(*pages).stderr


def test_a_named_page_in_another_format_is_an_error():
    Path("page").write_text(oai(harvested(1, DUBLIN_CORE)))
    result = run("index", "page")
    assert result.exit_code == 2
    assert "page: 1 record is in another format (<oai_dc:dc>)" in result.stderr


@pytest.mark.parametrize(
    "wrapper", ["<Records>{}</Records>", "<ListRecords>{}</ListRecords>", "{}"]
)
def test_a_deletion_counts_under_any_root_element(wrapper):
    deletion = (
        '<record><header status="deleted"><identifier>oai:x:a1</identifier></header></record>'
    )
    result = index_of(wrapper.format(harvested(1) + harvested(2)), wrapper.format(deletion))
    assert "Term 1" not in result.stdout
    assert "Term 2" in result.stdout
    assert "warning" not in result.stderr


@needs_shared
def test_real_files_raise_no_alarm():
    result = run("index", *DATA.glob("*.xml"))
    for alarm in ("cut short", "partial", "another format"):
        assert alarm not in result.stderr
