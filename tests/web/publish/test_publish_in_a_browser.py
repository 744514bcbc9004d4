"""Test the Publish page in a browser, and its downloads over a real connection."""

import http.client
import re
import shlex
import socket
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support import EXAMPLES, listening, run

TEA = "150 ## $a Tea\n450 ## $a <script>alert(1)</script>\n550 ## $a Tea\n"
DROP = "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }"


@pytest.fixture(scope="module")
def address():
    with listening("serve", EXAMPLES / "subjects.txt", "--port", 0) as address:
        yield address


@pytest.fixture(autouse=True)
def publish_page(page, address):
    page.set_default_timeout(60_000)  # each job starts a process
    page.goto(address)
    page.get_by_role("link", name="Publish").click()
    page.locator("#read .figures").wait_for()


def drop(page, name, text):
    files = page.evaluate_handle(DROP, [name, text])
    page.locator("#drop").dispatch_event("drop", {"dataTransfer": files})
    page.get_by_role("button", name=f"Remove {name}").wait_for()


def test_a_server_that_is_given_a_settings_file_publishes_with_it(page):
    Path("library.toml").write_text('title = "Ours"')
    options = ("--config", "library.toml", "--port", 0)
    with listening("serve", EXAMPLES / "subjects.txt", *options) as address:
        page.goto(address + "publish/")
        expect(page.get_by_label("Title (optional)")).to_have_value("Ours")
        page.get_by_role("button", name="Make the whole file").click()
        page.get_by_role("link", name="Download").wait_for()


def tab_to(page, target):
    target.wait_for()
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail("the keyboard cannot reach it")


@pytest.mark.chromium("downloads")
def test_from_a_dropped_file_to_a_download_in_the_librarys_words(page, violations):
    drop(page, "<i>tea.txt", TEA)
    expect(page.get_by_label("Use the files that")).not_to_be_checked()
    page.get_by_text("A heading refers to itself").click()
    page.get_by_label("Kind of file").select_option("html")
    page.get_by_text("Change the words").click()
    page.get_by_label("search under:", exact=True).fill("go to")
    page.locator("#sample").get_by_text("go to Cats").first.wait_for()
    with page.expect_download() as settings:
        page.get_by_role("button", name="Save as xrefgen.toml").click()
    settings.value.save_as(settings.value.suggested_filename)

    page.get_by_role("button", name="Show the first pages").click()
    page.frame_locator("iframe").get_by_text("go to Tea").wait_for()
    page.get_by_role("button", name="Make the whole file").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download index.html").click()
    Path("<i>tea.txt").write_text(TEA)
    run(*shlex.split(page.locator("#command").inner_text())[1:])
    assert download.value.path().read_bytes() == Path("index.html").read_bytes()

    for width in (1200, 320):
        page.set_viewport_size({"width": width, "height": 800})
        assert violations() == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.get_by_label("Title (optional)").fill("Another")
    expect(page.get_by_text("follows your earlier choices")).to_be_visible()
    page.get_by_role("button", name="Remove my files").click()
    expect(page.get_by_label("Use the files that")).to_be_checked()
    expect(page.locator("#files li")).to_have_count(0)
    page.get_by_role("link", name="Preview").click()
    expect(page).to_have_title("xrefgen preview")


@pytest.mark.chromium("downloads")
def test_choices_and_words_outlive_a_reload_and_come_back_from_their_file(page):
    narrower = page.get_by_label("search also under the narrower term:")
    page.get_by_label("Title (optional)").fill("Ours")
    page.get_by_label("Kind of file").select_option("html")
    page.get_by_text("Change the words").click()
    page.get_by_text("See also references", exact=True).click()
    page.get_by_label("search also under the later heading:").fill("became")
    page.get_by_label("search also under:", exact=True).fill("")
    page.get_by_label("search also under:", exact=True).press_sequentially("compare:")
    expect(narrower).to_have_value("compare the narrower term:")
    expect(page.get_by_label("search also under the later heading:")).to_have_value("became")
    with page.expect_download() as settings:
        page.get_by_role("button", name="Save as xrefgen.toml").click()

    def assert_kept():
        expect(page.get_by_label("Title (optional)")).to_have_value("Ours")
        page.get_by_text("Change the words").click()
        expect(narrower).to_have_value("compare the narrower term:")

    page.get_by_role("link", name="Preview").click()
    page.get_by_role("link", name="Publish").click()
    page.reload()
    assert_kept()
    expect(page.get_by_label("Kind of file")).to_have_value("html")
    with page.expect_navigation():
        page.get_by_role("button", name="Remove my files").click()
    expect(page.get_by_label("Title (optional)")).to_have_value("")
    page.get_by_label("Choose files").set_input_files(settings.value.path())
    assert_kept()
    expect(page.locator("#files li")).to_have_count(0)


@pytest.mark.chromium("a count of clicks")
def test_a_double_click_removes_one_file_and_an_error_is_in_view(page):
    drop(page, "one.txt", TEA)
    drop(page, "two.txt", TEA)
    page.get_by_role("button", name="Remove one.txt").hover()
    page.mouse.down(), page.mouse.up()
    expect(page.locator("#files li")).to_have_count(1)
    page.mouse.down(click_count=2), page.mouse.up(click_count=2)
    page.set_viewport_size({"width": 360, "height": 500})
    page.locator("#command").scroll_into_view_if_needed()
    files = page.evaluate_handle(DROP, ["empty.txt", ""])
    page.locator("#command").dispatch_event("drop", {"dataTransfer": files})
    expect(page.get_by_text("empty.txt: the file is empty")).to_be_in_viewport()
    expect(page.locator("#files li")).to_have_count(1)


def test_a_failed_request_is_tried_again_and_a_lost_file_is_no_longer_offered(page):
    page.get_by_label("Kind of file").select_option("txt")
    page.route("**/publish/state", lambda route: route.abort(), times=2)
    page.get_by_role("button", name="Make the whole file").click()
    expect(page.get_by_role("link", name="Download index.txt")).to_be_visible()
    expect(page.get_by_text("does not answer")).to_have_count(0)
    page.context.clear_cookies()  # a server that has started again knows nobody
    expect(page.get_by_text("no longer has your file")).to_be_visible()
    expect(page.get_by_role("link", name="Download")).to_have_count(0)


def test_only_a_report_offers_to_list_every_missing_heading(page, violations):
    box = page.get_by_label("List every reference to a missing heading")
    expect(box).to_be_hidden()
    page.get_by_role("radio", name="Report of faults").check()
    box.check()
    expect(page.locator("#command")).to_contain_text("--whole-file")
    assert violations() == []


def test_by_keyboard_alone(page):
    # Playwright starts to listen in the background, and misses a key that is pressed at once.
    with page.expect_file_chooser() as chooser:
        tab_to(page, page.get_by_label("Choose files"))
        page.keyboard.press("Space")
    chooser.value.set_files(EXAMPLES / "names.txt")
    page.get_by_role("button", name="Remove names.txt").wait_for()
    tab_to(page, page.get_by_role("radio", name="Index The see"))
    page.keyboard.press("ArrowDown")
    tab_to(page, page.get_by_role("button", name="Make the whole file"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="Cancel: making the whole file"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text(re.compile("cancelled|records read"))
    expect(page.locator("#whole")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("link", name="Download thesaurus.pdf"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_a_large_download_reaches_a_slow_reader_whole(page, address):
    long_note = "word " * 1500
    drop(
        page, "long.txt", "".join(f"150 ## $a T{n}\n680 ## $i {long_note}\n\n" for n in range(1200))
    )
    page.get_by_role("radio", name="Thesaurus").check()
    page.get_by_label("Kind of file").select_option("html")
    page.get_by_role("button", name="Make the whole file").click()
    link = page.get_by_role("link", name="Download").get_attribute("href")
    (cookie,) = page.context.cookies()
    headers = {"Cookie": f"{cookie['name']}={cookie['value']}", "Range": "bytes=0-"}

    slow = http.client.HTTPConnection(urlsplit(address).netloc, timeout=30)
    slow.connect()
    slow.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
    slow.request("GET", f"/publish/{link}", headers=headers)
    response = slow.getresponse()
    time.sleep(0.5)
    assert page.request.get(address).ok  # nobody waits for the slow reader
    body = response.read()
    slow.close()
    assert len(body) > 9_000_000
    assert body.endswith(b"</html>\n")
