"""Remakes the README's pictures from examples/. Needs Chromium, and pdftoppm from Poppler."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURES = Path(__file__).parent / "pictures"
EXAMPLES = Path(__file__).parent.parent / "examples"


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def main(work: Path) -> None:
    xrefgen = (sys.executable, "-m", "xrefgen")
    subjects, book = EXAMPLES / "subjects.txt", work / "book.pdf"
    run(*xrefgen, "index", subjects, "--layout", "thesaurus", "--paper", "a5", "-o", book)
    run(*xrefgen, "cards", EXAMPLES / "names.txt", "--phrases", "see", "-o", work / "cards.html")
    run(*xrefgen, "site", EXAMPLES, "--catalog-url", "/search?q={heading}", "-o", work / "site")
    run(
        "pdftoppm",
        "-png",
        "-gray",
        "-r",
        120,
        "-f",
        2,
        "-H",
        620,
        "-singlefile",
        book,
        PICTURES / "thesaurus",
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 720, "height": 620})
        page.goto((work / "cards.html").as_uri())
        page.locator(".card", has_text="Clemens").screenshot(path=PICTURES / "card.png")
        page.goto(next(work.glob("site/headings/*/s011-*")).as_uri())
        page.screenshot(path=PICTURES / "site.png")
        page.set_viewport_size({"width": 900, "height": 330})
        page.goto((work / "site/index.html").as_uri())
        page.get_by_role("combobox").or_(page.get_by_role("searchbox")).first.fill("samuel clemns")
        page.keyboard.press("Enter")
        page.locator("main mark").first.wait_for()
        page.screenshot(path=PICTURES / "search.png")


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
