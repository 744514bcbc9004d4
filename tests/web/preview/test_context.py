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
from xrefgen.web.preview import edits_in_context
from xrefgen.web.preview.editor import create_app

FILE = """
001 1\n005 20300101000000.0\n150 ## $a Beverages\n450 ## $a Drinks\n
001 2\n150 ## $a Tea\n550 ## $w g $a Beverages\n550 ## $w g $a Herbs\n
001 3\n150 ## $a Apples\n
001 4\n150 ## $a Food\n360 ## $i see $a Beverages\n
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

        def sections(record):
            page = html.fromstring(client.post("/editor/preview", data=record).json["html"])
            captions = page.xpath("//div[@data-pane='context']/h3")
            found = {
                h.text: [e.text_content() for e in h.getnext().xpath("li | dl/*")] for h in captions
            }
            return found | {"message": page.xpath("string(//div[@data-pane='context']/p)")}

        yield sections


def test_an_unchanged_record_has_its_neighbours_and_the_references_to_it(pane):
    assert pane("001 1\n150 ## $a Beverages\n450 ## $a Drinks") == {
        "message": "No conflict or blind reference.",
        "In the alphabet": ["Apples", "Beverages", "Drinks", "Food", "Herbs"],
        "Made by other records": [
            "Beverages",
            "search also under the narrower term: Tea",
            "Food",
            "search also under: see Beverages",
        ],
    }


def test_a_renamed_record_causes_blind_references_and_conflicts(pane):
    found = pane("001 1\n005 2020\n150 ## $a Liquids\n450 ## $a Apples")
    assert sorted(each.partition(":")[0] for each in found["Would cause"]) == [
        "blind-reference in Food",
        "blind-reference in Tea",
        "variant-conflict in Liquids",
    ]
    assert "Beverages" not in found["In the alphabet"]


def test_a_new_record_corrects_a_blind_reference(pane):
    (corrected,) = pane("150 ## $a Herbs")["Would correct"]
    assert corrected.startswith('blind-reference in Tea: 550 "Herbs"')


def test_it_says_when_too_many_records_are_affected(pane, monkeypatch):
    monkeypatch.setattr(edits_in_context, "MAX_AFFECTED_RECORDS", 1)
    assert "Too many records" in pane("001 1\n150 ## $a Liquids")["message"]
