"""The text of a heading, and which fields are headings and tracings."""

import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xrefgen
from tests.support import run, shown
from xrefgen.tracing import codes
from xrefgen.tracing.headings import heading, heading_from_field
from xrefgen.tracing.text_cleaning import marked_subfields

UNPUNCTUATED = "LDR 00000nz##a2200000nc#4500"


def variant(field, head=""):
    """Return the text of the heading in a 4XX, as it is displayed."""
    return shown(f"{head}\n150 ## $a Own\n{field}")[0][0]


@pytest.mark.parametrize(
    "kind", ["00", "10", "11", "30", "47", "48", "50", "51", "55", "62", "80", "81", "82", "85"]
)
def test_every_kind_of_heading(kind):
    assert shown(f"1{kind} ## $a A\n4{kind} ## $a B\n5{kind} ## $a C") == [
        ("B", "search under: A"),
        ("C", "search also under: A"),
    ]


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("400 1# $a Lee, Ann, $e editor $0 n1 $5 DLC $Q x", "Lee, Ann"),
        ("411 2# $a Fair. $e Jury $j host", "Fair. Jury"),
        ("450 ## $a Art $z Peru $y 1900 $x Study $v Maps", "Art--Peru--1900--Study--Maps"),
        ("480 ## $x Study $v Maps", "Study--Maps"),
        ("450 ## $a \u200fשלום\u200e", "שלום"),
        ("450 ## $a <<The>> Times", "The Times"),
        ("450 ## $a \x98The \x9cTimes", "The Times"),
        ("430 #4 $a The Times", "The Times"),
        ("450 ## $a Cafe\u0301   noir\x07", "Café noir"),
        ("400 1# $a Lee, Ann $d 1900-", "Lee, Ann 1900-"),
    ],
)
def test_the_text_of_a_heading(field, text):
    assert variant(field) == text


@pytest.mark.parametrize(
    ("field", "text"),
    [
        (
            "400 1# $a Lee, A. $q Ann $c Dame $d 1900-1980 $t Poems $l French",
            "Lee, A. (Ann), Dame, 1900-1980. Poems. French",
        ),
        ("400 0# $a Karl $b V. $c Kaiser", "Karl V., Kaiser"),
        ("410 1# $a Bayern $b Landtag", "Bayern. Landtag"),
        ("411 2# $a Fair $n 2nd $d 1962 $c Rome", "Fair (2nd : 1962 : Rome)"),
        ("430 #0 $a Faust $g Film $f 1926", "Faust (Film, 1926)"),
        ("400 1# $a Lee, Ann, $d 1900-", "Lee, Ann, 1900-"),
    ],
)
def test_omitted_punctuation_is_supplied(field, text):
    assert variant(field, UNPUNCTUATED) == text


def test_a_national_agency_that_omits_punctuation_without_saying_so():
    assert (
        variant("400 1# $a Lie, Jonas $d 1833-1908", "040 ## $a NO-OsNB") == "Lie, Jonas, 1833-1908"
    )


def test_a_local_tag_is_a_tracing_only_under_a_heading_of_its_kind():
    assert shown("150 ## $a A\n490 ## $a B\n599 ## $a C\n403 ## $a D") == []
    assert shown("103 ## $a A\n403 ## $a B\n503 ## $w g $a C") == [
        ("B", "search under: A"),
        ("C", "search also under the narrower term: A"),
    ]


def test_the_first_of_several_headings_is_used_with_a_warning():
    result = run("show", "-", input="001 r1\n150 ## $a A\n151 ## $a B\n450 ## $a C")
    assert (result.exit_code, result.stdout) == (0, "C\n    search under: A\n\n")
    assert "record 1 (r1): it has 2 1XX fields" in result.stderr


def test_an_880_leads_from_the_other_script_and_is_coded_as_its_partner():
    assert shown("""
        100 1# $6 880-01 $a Tolstoy, Leo
        400 1# $6 880-02 $w nnna $a Tolstoi, Lev
        880 1# $6 100-01/(N $a Толстой, Лев
        880 1# $6 400-02/(N $a Толстой, Л.
    """) == [("Толстой, Лев", "search under: Tolstoy, Leo")]


def test_an_ordinary_pymarc_record_needs_no_leader_and_its_text_is_not_markup():
    record = pymarc.Record()
    for tag, text in (("150", "A"), ("450", "B\x1fxC")):
        record.add_field(pymarc.Field(tag, subfields=[pymarc.Subfield("a", text)]))
    assert [each.source for each in xrefgen.references(record)] == ["B xC"]


@given(
    st.sampled_from(list(codes.KIND_BY_TAG_ENDING.values())),
    st.lists(
        st.tuples(
            st.sampled_from("aaadejwx0"), st.text("Ab ,<é\xa0\xadЖ山\u0323\u200f\x98", max_size=4)
        ),
        max_size=4,
    ),
)
@settings(max_examples=500)
def test_the_short_cut_for_plain_fields_changes_nothing(kind, parts):
    data = "1 " + "".join(f"\x1f{code}{value}" for code, value in parts)
    assert heading_from_field(kind, data, True) == heading(kind, marked_subfields(data))
