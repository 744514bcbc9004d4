"""Test the preview's editor in a browser."""

import re
from pathlib import Path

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
    expect(page.locator("#findings")).to_contain_text("missing-note")
    page.locator("#opac dd").hover()
    expect(page.locator(".field.marked > code")).to_have_text("450 ## $a Chai")


def test_the_panes_show_the_editors_text_or_say_that_they_do_not(page, editor):
    outdated = page.get_by_text("not of the one in the editor")
    expect(page.locator("#findings")).to_have_text("No fault, and no conflict with your files.")
    editor.fill("150 ## $a Tea\n$a Chai")
    expect(page.get_by_role("status")).to_contain_text("line 2")
    expect(page.locator(".at-fault")).to_have_text("$a Chai")
    expect(outdated).to_be_visible()
    editor.fill("150 ## $a Tea\n450 ## $a Chai\n670 ## $a")
    expect(page.get_by_role("status")).to_contain_text("line 3")
    expect(page.locator("#opac dd")).to_have_text(["search under: Tea"])
    expect(outdated).to_be_hidden()
    editor.fill("")
    expect(page.locator("#opac")).to_be_empty()
    assert editor.get_attribute("autocorrect") == "off"


@pytest.mark.parametrize(
    "text",
    [
        '<record>\n<datafield tag="150">\n<subfield code="a">Tea</subfeld>\n</datafield></record>',
        '{"leader": "",\n"fields": [{"001": "1"}\n{"150": {}}]}',
    ],
)
def test_broken_xml_or_json_has_a_position(page, editor, text):
    editor.fill(text)
    expect(page.get_by_role("status")).to_contain_text("line 3, column")
    expect(page.locator(".at-fault")).to_have_text(text.split("\n")[2])


def test_typed_work_outlives_a_reload_a_visit_and_an_example(page, editor):
    text = "150 ## $a Tea\n450 ## $a Chai"
    editor.fill(text)
    page.get_by_label("Phrases").select_option("see")

    def assert_kept():
        expect(editor).to_have_value(text)
        expect(page.locator("#opac dd")).to_have_text(["see: Tea"])

    page.reload()
    assert_kept()
    page.get_by_role("link", name="Publish").click()
    page.locator("#read .figures").wait_for()
    page.go_back()
    assert_kept()
    page.get_by_role("link", name="Publish").click()
    page.get_by_role("link", name="Preview").click()
    assert_kept()
    page.get_by_label("Example").select_option(label="Owls")
    expect(page.locator("#opac")).to_contain_text("Strigiformes")
    editor.press("ControlOrMeta+z")
    assert_kept()
    page.get_by_label("Search your files").fill("bell ellis")
    page.keyboard.press("Enter")
    expect(editor).to_have_value(re.compile("Brontë, Emily"))
    editor.press("ControlOrMeta+z")
    assert_kept()


def test_the_search_box_takes_arrow_keys_and_says_when_there_are_more(page):
    Path("many.txt").write_text("".join(f"150 ## $a Tea {n}\n\n" for n in range(30)))
    with listening("serve", "many.txt", "--port", 0) as address:
        page.goto(address)
        page.get_by_label("Search your files").fill("tea")
        expect(page.locator("#found")).to_contain_text("These are the first 20")
        second = page.locator("#found button").nth(1).inner_text()
        for key in ("ArrowDown", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        expect(page.get_by_label("Record", exact=True)).to_have_value(f"150 ## $a {second}\n")
        expect(page.locator("#context")).to_contain_text("It would replace")
        page.get_by_label("This is a change to the record").uncheck()
        expect(page.locator("#findings")).to_contain_text("duplicate-heading")


def test_a_draft_that_undo_brings_back_is_no_change_to_the_record_that_was_opened(page):
    Path("file.txt").write_text("110 2# $a Acme")
    with listening("serve", "file.txt", "--port", 0) as address:
        page.goto(address)
        editor = page.get_by_label("Record", exact=True)
        editor.fill("110 2# $a ACME")
        page.get_by_label("Search your files").fill("acme")
        page.get_by_label("Search your files").press("Enter")
        expect(page.locator("#context")).to_contain_text("It would replace")
        editor.press("ControlOrMeta+z")
        expect(page.locator("#findings")).to_contain_text("duplicate-heading")


def test_several_files_open_together_and_a_bad_one_is_explained(page, editor):
    for name in ("Tea", "Wine"):
        Path(name).write_text(f"150 ## $a {name}\n450 ## $a Old {name}")
    chooser = page.get_by_label("Open files")
    for _ in range(2):
        editor.fill("150 ## $a Other")
        chooser.set_input_files(["Tea", "Wine"])
        expect(page.locator("#opac dd")).to_have_text(["search under: Tea", "search under: Wine"])
        expect(chooser).to_have_value("")
    Path("large").write_bytes(bytes(2_000_001))
    chooser.set_input_files("large")
    expect(page.get_by_role("status")).to_contain_text(
        "large: The editor holds 50 records and 2 MB"
    )
    # A browser gives a folder as a file that it then cannot read.
    page.evaluate("() => { File.prototype.arrayBuffer = () => Promise.reject(new DOMException()) }")
    chooser.set_input_files("Tea")
    expect(page.get_by_role("status")).to_contain_text("If it is a folder")


@pytest.mark.parametrize(("width", "height"), [(375, 480), (1024, 700), (1280, 800)])
def test_messages_and_references_are_in_view_while_typing(page, editor, width, height):
    page.set_viewport_size({"width": width, "height": height})
    editor.fill("150 ## $a Cats\n450 ## $a Moggies")
    expect(page.locator("#findings li")).to_contain_text("duplicate-heading")
    for each in (editor, page.locator("#findings li"), page.locator("#opac dd")):
        expect(each).to_be_in_viewport()
    page.get_by_role("radio", name="Card").check()
    is_whole = page.locator(".drawer").evaluate("each => each.scrollWidth <= each.clientWidth")
    assert is_whole or width < 500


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
    page.get_by_text("List the records").click()
    assert violations() == []
    with page.context.expect_page() as opened:
        page.locator("#findings li li", has_text="Birds").get_by_role("link").click()
    expect(opened.value.get_by_label("Record", exact=True)).to_have_value(re.compile("a Birds"))
    expect(editor).to_have_value(re.compile("Creatures"))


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
