"""Remake the README's pictures from examples/. Needs Chromium, and pdftoppm from Poppler."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

PICTURES = Path(__file__).parent / "pictures"
EXAMPLES = Path(__file__).parent.parent / "examples"
XREFGEN = (sys.executable, "-m", "xrefgen")


def run(*command: object) -> None:
    """Run a command, and stop if it fails."""
    subprocess.run(list(map(str, command)), check=True)


def picture_thesaurus(folder: Path) -> None:
    """Save the top of the first page of entries: in a thesaurus, and in a book."""
    book = folder / "book.pdf"
    command = [*XREFGEN, "index", EXAMPLES / "subjects.txt", "--paper", "a5", "-o", book]
    parts = ["--layout", "hierarchy", "--layout", "rotated", "--phrases", "iso"]
    for name, options, page in (("thesaurus", [], 2), ("book", parts, 3)):
        run(*command, "--layout", "thesaurus", *options)
        cropping = ["-r", 120, "-f", page, "-H", 620, "-singlefile"]
        run("pdftoppm", "-png", "-gray", *cropping, book, PICTURES / name)


def picture_card(page: Page, folder: Path) -> None:
    """Save one catalogue card."""
    cards = folder / "cards.html"
    run(*XREFGEN, "cards", EXAMPLES / "names.txt", "--phrases", "see", "-o", cards)
    page.goto(cards.as_uri())
    page.locator(".card", has_text="Clemens").screenshot(path=PICTURES / "card.png")


def picture_site(page: Page, folder: Path) -> None:
    """Save a heading's page, and the results of a search with a typo."""
    site = folder / "site"
    run(*XREFGEN, "site", EXAMPLES, "--catalog-url", "/search?q={heading}", "-o", site)
    page.goto(next(site.glob("headings/*/s011-*")).as_uri())
    page.screenshot(path=PICTURES / "site.png")

    page.set_viewport_size({"width": 900, "height": 330})
    page.goto((site / "index.html").as_uri())
    page.get_by_role("combobox").or_(page.get_by_role("searchbox")).first.fill("samuel clemns")
    page.keyboard.press("Enter")
    page.locator("main mark").first.wait_for()
    page.screenshot(path=PICTURES / "search.png")


def picture_publish(page: Page) -> None:
    """Save the Publish page, after a file has been read and a thesaurus chosen."""
    command = [*XREFGEN, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stderr.readline())[0]
            page.set_viewport_size({"width": 900, "height": 600})
            page.goto(f"{address}publish/")
            page.get_by_label("Choose files").set_input_files(EXAMPLES / "subjects.txt")
            page.get_by_text("records read").first.wait_for()
            page.get_by_role("radio", name="Thesaurus").check()
            page.get_by_label("Title (optional)").fill("Our subjects")
            page.get_by_text("--title").wait_for()
            page.get_by_label("Title (optional)").blur()
            page.screenshot(path=PICTURES / "publish.png", full_page=True)
        finally:
            server.terminate()


def main() -> None:
    """Remake every picture."""
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = Path(temporary)
        picture_thesaurus(folder)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 720, "height": 620})
        picture_card(page, folder)
        picture_site(page, folder)
        picture_publish(page)


if __name__ == "__main__":
    main()
