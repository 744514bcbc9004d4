"""Drive the real OpenRefine, in a browser, through a reconciliation and a data extension.

It is one test, so that OpenRefine starts once however many workers there are.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect

from tests.support import listening

RECORDS = """
001 s1\n150 ## $a Labor unions\n450 ## $a Trade unions\n550 ## $w g $a Societies
680 ## $i Here are entered works on associations of workers.\n
001 s2\n150 ## $a Societies\n
001 s3\n150 ## $a Lighthouse keepers\n
001 n79021164\n003 DLC\n100 1# $a Twain, Mark, $d 1835-1910
400 1# $a Clemens, Samuel Langhorne, $d 1835-1910\n
001 n2\n100 1# $a Smith, John, $d 1950-\n374 ## $a Chemists\n400 1# $a Smith, Jack, $d 1950-\n
001 n3\n100 1# $a Smith, John, $d 1580-1631\n
001 n4\n100 1# $a Dvořák, Antonín, $d 1841-1904
"""
# Over ten, so that there are two batches.
COLUMN = [
    "trade unions",
    "Samuel Langhorne Clemens",
    "Smith, John",
    "lighthouse kepers",
    "Antonín Dvořák",
    "xqzv",
]
COLUMN += [f"qqq{number}" for number in range(6)]
START_SECONDS = 180
PATIENCE_MS = 60_000


@pytest.fixture
def program():
    path = shutil.which("openrefine")
    if not path:
        message = "needs OpenRefine: install Debian's openrefine"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    return path


@contextmanager
def running(program, folder):
    """OpenRefine on a free port of loopback, and its address. It can find no other host."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "hosts").write_text(f"127.0.0.1 localhost {socket.gethostname()}\n")
    java_options = (
        f"-Djdk.net.hosts.file={folder}/hosts -Duser.home={folder} -XX:TieredStopAtLevel=1"
    )
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(folder),
        "JAVA_TOOL_OPTIONS": java_options,
    }
    command = [program, "-i", "127.0.0.1", "-p", str(port), "-d", str(folder / "data")]
    command += ["-m", "512M", "-x", "refine.headless=true"]
    with (
        (folder / "openrefine.log").open("w") as log,
        subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True
        ) as process,
    ):
        try:
            yield f"http://127.0.0.1:{port}/"
        finally:
            os.killpg(process.pid, signal.SIGKILL)  # the script, and the Java that it started


def token_once_started(request, refine):
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        with suppress(Error):
            answer = request.get(f"{refine}command/core/get-csrf-token", timeout=PATIENCE_MS)
            if answer.ok:
                return answer.json()["token"]
        time.sleep(0.5)
    pytest.fail(f"OpenRefine did not start:\n{Path('openrefine.log').read_text()}")


def create_project(request, refine):
    """Make a project of the column, and return the address of its page."""
    token = token_once_started(request, refine)
    # With no service listed, OpenRefine's page would add Wikidata's.
    placeholder = {"name": "None", "url": refine, "ui": {"handler": "ReconStandardServicePanel"}}
    request.post(
        f"{refine}command/core/set-preference?name=reconciliation.standardServices",
        form={"value": json.dumps([placeholder]), "csrf_token": token},
    )
    table = "\n".join(f'"{cell}"' for cell in ["Term", *COLUMN]).encode()
    options = {"encoding": "UTF-8", "separator": ",", "headerLines": 1}
    return request.post(
        f"{refine}command/core/create-project-from-upload",
        params={"csrf_token": token, "options": json.dumps(options)},
        multipart={
            "project-file": {"name": "terms.csv", "mimeType": "text/csv", "buffer": table},
            "project-name": "Terms",
            "format": "text/line-based/*sv",
        },
        timeout=PATIENCE_MS,
    ).url


def choose(page, menu, item):
    page.locator(".column-header-menu").nth(1).click()
    page.locator(".menu-item", has_text=menu).click()
    page.locator(".menu-item", has_text=item).click()


def reconcile(page, service):
    choose(page, "Reconcile", "Start reconciling")
    page.get_by_role("button", name="Add standard service").click()
    page.locator("input[bind=input]").fill(f"{service}reconcile")
    page.get_by_role("button", name="Add service").click()
    expect(page.locator(".type-container:visible")).to_contain_text(
        "Person or family", timeout=PATIENCE_MS
    )
    page.locator(".recon-dialog-service-opener").click()  # the list of services covers the types
    page.locator("input[name=type-choice][value='-']:visible").check()
    page.screenshot(path="service.png")
    page.get_by_role("button", name="Start reconciling").click()
    page.get_by_role("link", name="Labor unions").wait_for()


def choose_a_namesake_by_its_preview(page):
    page.get_by_role("link", name="Smith, John, 1950-").hover()
    preview = page.frame_locator(".data-table-topic-popup iframe").locator("main")
    expect(preview).to_contain_text("Smith, Jack, 1950-", timeout=PATIENCE_MS)
    page.screenshot(path="preview.png")
    page.get_by_role("button", name="Match this cell").click()
    expect(page.get_by_role("link", name="Smith, John, 1580-1631")).to_have_count(
        0, timeout=PATIENCE_MS
    )


def search_for_a_match(page):
    page.locator("tr", has_text="xqzv").get_by_role("link", name="Search for match").click()
    page.locator(".dialog-frame input[bind=input]").fill("")
    page.locator(".dialog-frame input[bind=input]").press_sequentially("soci")
    suggestion = page.locator(".fbs-item", has_text="Societies")
    suggestion.wait_for()
    page.screenshot(path="suggest.png")
    suggestion.click()
    page.get_by_role("link", name="Societies").wait_for()


def extend(page, names):
    choose(page, "Edit column", "Add columns from reconciled values")
    for name in names:
        page.locator(".suggested-property-container").get_by_text(name, exact=True).click()
        page.locator(".preview-container th", has_text=name).wait_for()
    page.screenshot(path="extend.png")
    page.locator(".dialog-frame button[bind=okButton]").click()
    page.locator(".column-header-name", has_text=names[-1]).wait_for()


def test_openrefine_reconciles_and_extends_a_column(program, browser, tmp_path):
    Path("records.txt").write_text(RECORDS, encoding="utf-8")
    with (
        running(program, tmp_path) as refine,
        listening("opac", "records.txt", "--port", 0) as service,
        browser.new_context(viewport={"width": 1300, "height": 900}) as context,
    ):
        context.set_default_timeout(PATIENCE_MS)
        context.route(
            lambda url: not url.startswith((refine, service)), lambda route: route.abort()
        )
        project = create_project(context.request, refine)
        page = context.new_page()
        page.goto(project)
        reconcile(page, service)
        page.screenshot(path="candidates.png")
        choose_a_namesake_by_its_preview(page)
        search_for_a_match(page)
        extend(page, ["Heading", "Used for", "Broader terms", "URI"])
        page.screenshot(path="extended.png")
        answer = context.request.get(
            f"{refine}command/core/get-rows?{urlsplit(project).query}&limit=6"
        )
        rows = [[cell and cell["v"] for cell in row["cells"]] for row in answer.json()["rows"]]

    assert [list(filter(None, row)) for row in rows] == [
        ["trade unions", "Labor unions", "Trade unions", "Societies"],
        [
            "Samuel Langhorne Clemens",
            "Twain, Mark, 1835-1910",
            "Clemens, Samuel Langhorne, 1835-1910",
            "http://id.loc.gov/authorities/names/n79021164",
        ],
        ["Smith, John", "Smith, John, 1950-", "Smith, Jack, 1950-"],
        ["lighthouse kepers"],  # a typo gives a candidate, and is left to the cataloguer
        ["Antonín Dvořák", "Dvořák, Antonín, 1841-1904"],
        ["xqzv", "Societies"],
    ]
