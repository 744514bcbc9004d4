import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from xrefgen.language import po_files
from xrefgen.language.wording import wording_for

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# In the background or under nohup these are ignored, and every command that a test starts would
# inherit that. A handler is not inherited.
for each in signal.Signals:
    if each.name in ("SIGINT", "SIGHUP") and signal.getsignal(each) == signal.SIG_IGN:
        signal.signal(each, lambda *_: None)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Templates and translations are cached by folder name, which another test may have used.
    wording_for.cache_clear()
    po_files.resolve_locale.cache_clear()
    po_files.load_translations.cache_clear()


def pytest_addoption(parser):
    parser.addoption("--firefox", action="store_true", help="run only browser tests, in Firefox")


def pytest_collection_modifyitems(config, items):
    if config.getoption("firefox"):
        in_browser = (item for item in items if "browser" in item.fixturenames)
        items[:] = [item for item in in_browser if not item.get_closest_marker("chromium")]


def find_program(*names):
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="session")
def browser(pytestconfig):
    from playwright.sync_api import Error, expect, sync_playwright

    expect.set_options(timeout=30_000)  # a busy machine may need more than the usual 5 seconds
    with sync_playwright() as playwright:
        try:
            if pytestconfig.getoption("firefox"):
                path = find_program("firefox-esr", "firefox")
                launched = playwright.firefox.launch(channel="moz-firefox", executable_path=path)
            else:
                launched = playwright.chromium.launch(
                    executable_path=find_program("chromium", "chromium-browser", "google-chrome"),
                    args=["--disable-background-networking"],
                )
        except Error:
            if os.environ.get("CI") or pytestconfig.getoption("firefox"):
                raise
            pytest.skip(
                "needs a browser: install Chromium, or run `uv run playwright install chromium`"
            )
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A page on which any script error or policy violation fails the test."""
    context = browser.new_context()
    page, faults = context.new_page(), []
    page.set_default_timeout(10_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append("a dialog opened"), dialog.dismiss()))
    page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def violations(page):
    """What axe finds on the page, in both themes."""
    from axe_playwright_python.sync_playwright import Axe

    def find():
        found = []
        page.evaluate(Axe().axe_script)
        tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
        for scheme, wanted in (("light", tags), ("dark", ["cat.color"])):  # only colours differ
            page.emulate_media(color_scheme=scheme)
            options = {"runOnly": wanted, "preload": False, "resultTypes": ["violations"]}
            options["rules"] = {"color-contrast-enhanced": {"enabled": False}}  # that is AAA
            faults = page.evaluate("async (o) => (await axe.run(o)).violations", options)
            found += [(scheme, each["id"], each["nodes"][0]["html"]) for each in faults]
        return found

    return find
