"""A query that matches little or nothing still gets the headings most like it."""

import io

import pytest

import xrefgen

RECORDS = """
150 ## $a Beekeeping
450 ## $a Apiculture

150 ## $a Beekeeping $x Equipment and supplies

150 ## $a Glaciers

150 ## $a Glacier caves

150 ## $a Ocean currents

150 ## $a Ocean waves

150 ## $a Wasserversorgung

100 1# $a Chaikovskii, Petr

100 0# $a 司馬遷

110 2# $a Northern Institute of Marine Research

151 ## $a Ostria
"""


@pytest.fixture(scope="module")
def index():
    with xrefgen.Index(io.BytesIO(RECORDS.encode())) as index:
        yield index


@pytest.mark.parametrize(
    ("query", "heading"),
    [
        ("beekeeping for beginners", "Beekeeping"),  # a word too many
        ("sea currents", "Ocean currents"),  # another word for one of them
        ("pyotr tchaikovsky", "Chaikovskii, Petr"),  # another romanisation
        ("glaciation", "Glaciers"),  # the same stem
        ("versorgungsnetze", "Wasserversorgung"),  # a part of a compound
        ("NIMR", "Northern Institute of Marine Research"),
        ("司馬子長", "司馬遷"),
        ("urban apiculturists", "Apiculture"),
    ],
)
def test_the_heading_most_like_a_query_is_first(index, query, heading):
    assert index.search(query) == []
    first = index.search(query, near=True)[0]
    assert (first.heading, first.near) == (heading, True)


@pytest.mark.parametrize("query", ["xqzvbn", "wrtplk hhjdsq", "the zzkqwv", "7719"])
def test_nonsense_has_no_near_match(index, query):
    assert index.search(query, near=True) == []


def test_near_matches_follow_the_matches_and_repeat_none(index):
    found = [(each.heading, each.near) for each in index.search("glacier cav", near=True)]
    assert found[:2] == [("Glacier caves", False), ("Glaciers", True)]
    assert len(dict(found)) == len(found)


def test_the_limit_counts_both(index):
    assert len(index.search("currents ocean", near=True)) > 1
    assert len(index.search("currents ocean", limit=1, near=True)) == 1


@pytest.mark.parametrize("query", ["ocean currents", "glacier cave"])
def test_a_whole_match_has_no_near_ones(index, query):
    assert [each.near for each in index.search(query, near=True)] == [False]


def test_shared_letters_alone_are_not_near():
    records = "150 ## $a Ethylene glycol monobutyl ether acetate\n\n150 ## $a Thylakoids"
    records += "\n\n150 ## $a Cooking with condensed milk\n\n150 ## $a Smithies"
    with xrefgen.Index(io.BytesIO(records.encode())) as index:
        assert [each.heading for each in index.search("smith", near=True)] == ["Smithies"]
        assert [each.heading for each in index.search("thylacine", near=True)] == ["Thylakoids"]


def test_five_matches_are_enough():
    def near(count):
        owls = "".join(f"150 ## $a Owls $z Place {n}\n\n" for n in range(count))
        with xrefgen.Index(io.BytesIO(f"{owls}150 ## $a Fowls".encode())) as index:
            return [each.heading for each in index.search("owls", near=True) if each.near]

    assert (near(4), near(5)) == (["Fowls"], [])


@pytest.fixture(scope="module")
def index_with_common_words():
    headings = [f"{word} {n}" for word in ("Music", "History") for n in range(400)]
    headings += ["Music in history", "Music boxes"]
    records = "".join(f"150 ## $a {heading}\n\n" for heading in headings)
    with xrefgen.Index(io.BytesIO(records.encode())) as index:
        yield index


def test_a_long_heading_is_found_by_two_common_words(index_with_common_words):
    first = index_with_common_words.search("music history handbook", near=True)[0]
    assert (first.heading, first.near) == ("Music in history", True)


def test_near_matches_after_a_match_have_its_common_word(index_with_common_words):
    match, *near = index_with_common_words.search("boxes music", near=True)
    assert (match.heading, match.near) == ("Music boxes", False)
    assert len(near) == 9
    assert all(entry.near and entry.heading.startswith("Music ") for entry in near)
