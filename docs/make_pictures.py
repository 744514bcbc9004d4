"""Remake the README's pictures from examples/. Needs Chromium, and pdftoppm from Poppler."""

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
    """Save the top of a printed thesaurus's second page."""
    subjects = EXAMPLES / "subjects.txt"
    book = folder / "book.pdf"
    run(*XREFGEN, "index", subjects, "--layout", "thesaurus", "--paper", "a5", "-o", book)
    options = ["-png", "-gray", "-r", 120, "-f", 2, "-H", 620, "-singlefile"]
    run("pdftoppm", *options, book, PICTURES / "thesaurus")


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


if __name__ == "__main__":
    main()
