"""What holds for every heading whose punctuation is supplied: UNIMARC, GND and MARC 21."""

import re
import string
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xrefgen.reading.record import Record, field_data
from xrefgen.settings import Settings
from xrefgen.tracing.dialects.unimarc.heading_fields import TYPE_BY_ENDING
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import plain_text


class Dialect(NamedTuple):
    leader: str
    fields: list  # by which it is recognised
    tags: list  # of its headings
    codes: str  # of the subfields that are displayed in all of those


MARC21_TAGS = ["100", "110", "111", "130", "150", "151"]
MARC21_CODES = "bcdfghklmnopqrstvxyz"
DIALECTS = {
    "unimarc": Dialect(
        leader="00000nx  a2200000   450 ",
        fields=[("100", field_data("", [("a", "20200101afrey50      ba0")]))],
        tags=["2" + ending for ending in TYPE_BY_ENDING],
        codes=string.ascii_lowercase.replace("p", ""),
    ),
    "gnd": Dialect(
        leader="00000nz  a2200000n  4500",
        fields=[("003", "DE-101")],
        tags=MARC21_TAGS,
        codes=MARC21_CODES,
    ),
    "unpunctuated marc21": Dialect(
        leader="00000nz  a2200000nc 4500", fields=[], tags=MARC21_TAGS, codes=MARC21_CODES
    ),
}
BRACKETS = ["()", "<>", "[]"]
WORDS = st.sampled_from(["Moulin", "Βόλος", "1950", "1901-1970", "1948-", "J.", "3e", "Qui?"])

in_each_dialect = pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
quick = settings(max_examples=150)


@st.composite
def recorded_subfields(draw, dialect):
    """Draw subfields with marks at either end, and brackets round any runs of them."""
    # Qualifiers are drawn more often, since a run of them has the most to go wrong.
    any_code = st.sampled_from(dialect.codes) | st.sampled_from("cdfgn")
    codes = ["a", *draw(st.lists(any_code, max_size=5))]
    values = [draw(WORDS) for _ in codes]
    start = draw(st.integers(0, len(codes)))
    while start < len(codes):
        end = draw(st.integers(start, len(codes) - 1))
        opening, closing = draw(st.sampled_from(BRACKETS))
        values[start] = opening + values[start]
        values[end] += closing
        start = draw(st.integers(end + 1, len(codes)))
    for position in range(1, len(codes)):
        mark = draw(st.sampled_from([",", ".", " :", " ;"]))
        if draw(st.integers(0, 3)) == 3 and not values[position - 1].endswith("."):
            values[position - 1] += mark
        if draw(st.integers(0, 3)) == 3:
            values[position] = f"{mark.strip()} {values[position]}"
    return list(zip(codes, values, strict=True))


def heading_text(dialect, tag, parts):
    fields = [*dialect.fields, (tag, field_data("10", parts))]
    authority = interpret(Record(leader=dialect.leader, fields=fields), Settings())
    return plain_text(authority.heading.text)


def draw_field(data, dialect):
    return data.draw(st.sampled_from(dialect.tags)), data.draw(recorded_subfields(dialect))


@in_each_dialect
@quick
@given(data=st.data())
def test_brackets_balance_if_the_records_do(dialect, data):
    text = heading_text(dialect, *draw_field(data, dialect))
    brackets = re.sub(r"[^][()<>]", "", text)
    while pair := next((pair for pair in BRACKETS if pair in brackets), None):
        brackets = brackets.replace(pair, "")
    assert brackets == "", text


@in_each_dialect
@quick
@given(data=st.data())
def test_no_mark_is_doubled(dialect, data):
    text = heading_text(dialect, *draw_field(data, dialect))
    assert not re.search(r"[,;:] ?[,;:.]|\. ?\.|\( ?[(,;:.]", text), text


@in_each_dialect
@quick
@given(data=st.data())
def test_fields_that_differ_in_a_displayed_subfield_show_different_text(dialect, data):
    tag, parts = draw_field(data, dialect)
    position = data.draw(st.integers(0, len(parts) - 1))
    code, value = parts[position]
    changed = [*parts[:position], (code, re.sub(r"\w+", "Autre", value)), *parts[position + 1 :]]
    added = [*parts, (data.draw(st.sampled_from(dialect.codes)), data.draw(WORDS))]
    assert len({heading_text(dialect, tag, field) for field in (parts, changed, added)}) == 3
