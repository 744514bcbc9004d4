"""Test catalogue cards in text and HTML."""

import io
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from tests.support import EXAMPLES, run
from xrefgen.views.line_wrapping import display_width


def cards(text, *options):
    """Return the lines within each text card's border, having checked its size."""
    rendered = run("cards", "-", *options, input=text).stdout.split("\n\n")[:-1]
    assert all(
        len(card.split("\n")) == 19 and set(map(display_width, card.split("\n"))) == {50}
        for card in rendered
    )
    return [[line[1:-1].rstrip() for line in card.split("\n")[1:-2]] for card in rendered]


def test_a_reference_card_has_the_traditional_indentions():
    (card,) = cards("100 1# $a Twain, Mark\n400 1# $a Clemens, Samuel", "--phrases", "see")
    assert card[:7] == [
        "",
        "",
        " " * 12 + "Clemens, Samuel",
        "",
        " " * 14 + "see:",
        " " * 8 + "Twain, Mark",
        "",
    ]


def test_a_long_entry_continues_on_numbered_cards_that_repeat_the_heading():
    card_lines = cards("\n\n".join(f"150 ## $a Term {n}\n550 ## $w g $a Top" for n in range(30)))
    assert len(card_lines) == 4
    assert [line.strip() for card in card_lines for line in card if "Term" in line] == [
        f"Term {n}" for n in range(30)
    ]
    assert [card[14].strip() == "(Continued on next card)" for card in card_lines] == [
        True,
        True,
        True,
        False,
    ]
    assert [(card[2].strip(), card[3].strip()) for card in card_lines[1:]] == [
        ("Top", f"(Card {n})") for n in (2, 3, 4)
    ]


def test_an_authority_card_has_the_tracings():
    card = cards("150 ## $a Art\n550 ## $a Music\n450 ## $a Fine arts", "--authority")[0]
    assert card[2:6] == ["        Art", "", "          x Fine arts", "         xx Music"]


@given(
    st.integers(1, 90), st.integers(1, 60), st.integers(1, 90), st.sampled_from(["en", "ja", "de"])
)
def test_no_text_is_ever_cut_off(heading, phrase, target, lang):
    words = [
        " ".join(f"{letter}{n}." for n in range(count))
        for letter, count in (("h", heading), ("p", phrase), ("t", target))
    ]
    card_lines = cards(
        f"150 ## $a {words[2]}\n450 ## $w i $i {words[1]} $a {words[0]}", "--lang", lang
    )
    typed = " ".join(line for card in card_lines for line in card)
    assert all(word in typed for text in words for word in text.split())


@pytest.mark.parametrize(("paper", "per_page"), [("card", 1), ("a4", 4), ("letter", 4)])
def test_html_cards_print_at_true_size(page, paper, per_page):
    page.set_content(
        run("cards", EXAMPLES / "names.txt", "--format", "html", "--paper", paper).stdout
    )
    box = page.locator(".card").first.bounding_box()
    assert (round(box["width"] * 25.4 / 96), round(box["height"] * 25.4 / 96)) == (125, 75)
    assert page.evaluate(
        "[...document.querySelectorAll('.card')].every(c => c.scrollHeight <= c.clientHeight && c.scrollWidth <= c.clientWidth)"
    )
    printed = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    assert len(printed.pages) == math.ceil(page.locator(".card").count() / per_page)


def test_a_layout_in_the_settings_file_does_not_change_a_stretch_of_cards():
    command = ("cards", EXAMPLES / "subjects.txt", "--from", "F", "--to", "H")
    expected = run(*command).stdout
    Path("xrefgen.toml").write_text('layout = "hierarchy"')
    assert "Felis catus" in expected
    assert run(*command).stdout == expected
