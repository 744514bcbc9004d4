"""`check --used-in`: what a heading with no record probably means."""

from pathlib import Path

import pytest

from tests.support import fixed, objects, run
from xrefgen.cli.console import Console

AUTHORITIES = f"""
001 s1\n{fixed()}\n150 ## $a Public libraries\n450 ## $a Town reading rooms\n
001 s2\n{fixed()}\n150 ## $a Internet and older people\n
001 s3\n{fixed()}\n150 ## $a Pianos $x Tuning\n
001 s4\n{fixed(thesaurus="c")}\n150 ## $a Libraries, Medical\n
001 n1\n100 1# $a Clausewitz, Carl Philipp von, $d 1780-1831\n
001 n2\n100 1# $a Harbin, Maud, $d 1900-1980. $t Collected sonnets\n
"""


def suggestions(field):
    Path("bibs").write_text(f"001 b1\n245 00 $a T\n{field}")
    result = run("check", "-", "--used-in", "bibs", "--format", "jsonl", input=AUTHORITIES)
    return [each["use"] for each in objects(result) if each["code"] == "unestablished-in-use"]


@pytest.mark.parametrize(
    ("field", "use"),
    [
        ("650 #0 $a Public library $z Kent.", ["Public libraries"]),
        ("650 #0 $a Older people and the Internet.", ["Internet and older people"]),
        ("650 #0 $a Reading rooms, Town.", ["Public libraries"]),
        (
            "100 1# $a Klausewitz, Karl Philipp von, $d 1780-1831.",
            ["Clausewitz, Carl Philipp von, 1780-1831"],
        ),
        ("100 1# $a Clausewitz, Carl Philipp von, $d 1852-1904.", []),  # someone else
        ("100 1# $a Harbin, Maud, $d 1900-1980.", []),  # not her work
        ("650 #0 $a Pianos $x Tunings.", ["Pianos--Tuning"]),
        ("650 #0 $a Pianos $x History.", []),  # not another subdivision
        ("650 #0 $a Medical libraries.", []),  # not in another vocabulary
        ("650 #0 $a Libraries.", []),
        (f"650 #0 $a {'Very long ' * 60}", []),
    ],
)
def test_only_a_close_heading_of_the_same_kind_and_vocabulary_is_suggested(field, use):
    assert suggestions(field) == [use]


@pytest.mark.parametrize(
    ("heading", "uses", "is_indexed"),
    [
        ("Public libraries", [], False),
        ("Public libraires", [["Public libraries"]], False),
        ("Reading rooms, Town", [["Public libraries"]], True),
    ],
)
def test_nothing_is_indexed_unless_a_heading_needs_a_search(heading, uses, is_indexed, monkeypatch):
    stages = []
    monkeypatch.setattr(Console, "progress", lambda self, stage, *_: stages.append(stage))
    assert suggestions(f"650 #0 $a {heading}.") == uses
    assert ("Indexing words" in stages) == is_indexed
