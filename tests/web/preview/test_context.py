"""Test the pane that shows an edit as it would stand in the loaded file."""

import io
from contextlib import closing

import pytest
from lxml import html

import xrefgen
from xrefgen.report import SilentReport
from xrefgen.store.index_types import STORED
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import open_index
from xrefgen.web.preview import panes
from xrefgen.web.preview.editor import create_app

FILE = """
001 1\n005 20300101000000.0\n150 ## $a Beverages\n450 ## $a Drinks\n
001 2\n150 ## $a Tea\n550 ## $w g $a Beverages\n550 ## $w g $a Herbs\n
001 3\n150 ## $a Apples\n
001 4\n150 ## $a Food\n360 ## $i see $a Beverages\n
150 ## $a Wine\n
150 ## $a Wine $x History\n
"""


@pytest.fixture
def pane():
    """Give a function that previews a record, and returns the context pane's lists by caption."""
    settings = xrefgen.Settings()
    with (
        closing(Inputs([io.BytesIO(FILE.encode())], settings, SilentReport())) as inputs,
        open_index(inputs, STORED) as store,
    ):
        client = create_app(settings, store).test_client()

        def sections(record, opened=""):
            page = html.fromstring(
                client.post(f"/editor/preview{opened}", data=record).json["html"]
            )

            def texts(path):
                return [" ".join(each.text_content().split()) for each in page.xpath(path)]

            return {
                "message": page.xpath("string(//div[@data-pane='findings']/p)"),
                "faults": texts("//div[@data-pane='findings']/ul/li/strong"),
                "affected": texts("//div[@data-pane='findings']//ol/li"),
                "corrected": texts("//div[@data-pane='context']/details/ul/li"),
                "alphabet": texts("//ol[@class='neighbours']/li"),
                "citations": texts("//div[@class='citation']"),
            }

        yield sections


def test_an_unchanged_record_has_its_neighbours_and_the_references_to_it(pane):
    found = pane("001 1\n150 ## $a Beverages\n450 ## $a Drinks")
    assert found["message"] == "No fault, and no conflict with your files."
    assert found["alphabet"] == ["Apples", "Beverages", "Drinks", "Food", "Herbs"]
    assert found["citations"] == [
        "Food search also under: see Beverages 4",
        "Beverages search also under the narrower term: Tea 2",
    ]


def test_a_renamed_record_causes_blind_references_and_conflicts(pane):
    found = pane("001 1\n005 2020\n150 ## $a Liquids\n450 ## $a Apples")
    assert found["faults"] == ["error variant-conflict", "error blind-reference"]
    assert [each.partition(":")[0] for each in found["affected"]] == ["2 Tea", "4 Food"]
    assert "Beverages" not in found["alphabet"]


def test_a_record_with_no_001_is_known_by_having_been_opened(pane):
    assert pane("150 ## $a Wine")["faults"] == ["error duplicate-heading"]
    assert pane("150 ## $a Wine", "/5")["faults"] == []
    assert pane("150 ## $a Wines", "/5")["faults"] == ["warning dependent-heading"]


def test_a_new_record_corrects_a_blind_reference(pane):
    (corrected,) = pane("150 ## $a Herbs")["corrected"]
    assert corrected.startswith('blind-reference in Tea: 550 "Herbs"')


def test_it_says_when_too_many_records_are_affected(pane, monkeypatch):
    monkeypatch.setattr(panes, "MAX_AFFECTED_RECORDS", 1)
    assert "It was not compared" in pane("001 1\n150 ## $a Liquids")["message"]
