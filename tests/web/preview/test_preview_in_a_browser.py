"""Test the preview's editor in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import EXAMPLES, listening, records


@pytest.fixture(scope="module")
def address():
    with listening("serve", EXAMPLES, "--port", 0) as address:
        yield address


@pytest.fixture
def editor(page, address):
    page.goto(address)
    expect(page.locator("#opac")).to_contain_text("Clemens, Samuel")
    return page.get_by_label("Record", exact=True)


def test_a_pasted_record_is_previewed_and_explained(page, editor):
    editor.fill("150 ## $a <script>alert(1)</script>\n450 ## $a Chai\n550 ## $w nnnc $a Cha")
    expect(page.locator("#opac dd")).to_have_text(["search under: <script>alert(1)</script>"])
    expect(page.locator("#explanation")).to_contain_text("not displayed, because a 663 is used")
    expect(page.locator("#explanation .findings")).to_contain_text("missing-note")
    page.locator("#opac dd").hover()
    expect(page.locator(".field.marked > code")).to_have_text("450 ## $a Chai")


def test_a_half_typed_record_keeps_the_last_good_preview(page, editor):
    editor.fill("150 ## $a Tea\n450 #")
    expect(page.get_by_role("status")).to_contain_text("line 2")
    expect(page.locator("#opac")).to_contain_text("Clemens, Samuel")


def test_language_phrases_structure_and_view_are_switched(page, editor):
    page.get_by_label("Language").select_option("de")
    page.get_by_label("Phrases").select_option("see")
    page.get_by_role("radio", name="Card").check()
    expect(page.locator(".card").first).to_contain_text("siehe:")
    page.get_by_role("radio", name="Text").check()
    expect(page.locator("pre")).to_contain_text("siehe: Twain")
    page.get_by_label("Structure").select_option("series")
    expect(page.locator("pre")).to_have_text("")


def test_examples_files_and_dropped_records_open_in_the_editor(page, editor):
    page.get_by_label("Example").select_option(label="Owls")
    expect(page.locator("#opac")).to_contain_text("Strigiformes")
    page.get_by_label("Search your files").fill("bell")
    page.get_by_role("button", name="Bell, Ellis").click()
    expect(editor).to_have_value(re.compile("Brontë, Emily"))
    data = list(records("150 ## $a Thé\n450 ## $a Chai")[0].as_marc())
    drop = "data => { const d = new DataTransfer(); d.items.add(new File([new Uint8Array(data)], 'a.mrc')); return d; }"
    editor.dispatch_event("drop", {"dataTransfer": page.evaluate_handle(drop, data)})
    expect(page.locator("#opac dd")).to_have_text(["search under: Thé"])


@pytest.mark.parametrize("view", ["OPAC", "Card", "Text"])
@pytest.mark.parametrize("width", [320, 1400])
def test_the_preview_is_accessible(page, editor, violations, view, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.locator("#opac dd").first.hover()
    page.get_by_role("radio", name=view).check()
    assert violations() == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_an_edit_is_shown_as_it_would_stand_in_the_file(page, editor, violations):
    editor.fill("001 s001\n003 XxEx\n150 ## $a Creatures\n450 ## $a Cats")
    context = page.locator("#context")
    expect(context.locator("[aria-current]")).to_have_text("Creatures")
    expect(context).to_contain_text('blind-reference in Birds: 550 "Animals" is not an established')
    assert violations() == []


def test_dates_do_not_break_across_lines(page, editor):
    for width in range(300, 420, 12):
        page.set_viewport_size({"width": width, "height": 800})
        lines = page.locator("#opac .dates").evaluate_all(
            "all => all.map(each => [each.textContent, each.getClientRects().length])"
        )
        assert set(map(tuple, lines)) == {("1835-1910", 1)}


def test_the_menu_names_an_example_only_while_the_editor_holds_it(page, editor):
    menu = page.get_by_label("Example")
    expect(menu).to_have_value("Twain, Mark, 1835-1910")
    editor.fill("150 ## $a Tea\n450 ## $a Chai")
    expect(menu).to_have_value("")
    menu.select_option(label="Twain, Mark, 1835-1910")
    expect(editor).to_have_value(re.compile("Clemens, Samuel"))
    expect(menu).to_have_value("Twain, Mark, 1835-1910")
    page.get_by_label("Search your files").fill("bell")
    page.get_by_role("button", name="Bell, Ellis").click()
    expect(menu).to_have_value("")
