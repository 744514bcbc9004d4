"""Where each public note is shown, and that a new one is one row of the table."""

import shutil
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader

from tests.support import ROOT, run

RECORD = """150 ## $a Tea
450 ## $a Chai
681 ## $i Example under $a Drinks--History
680 ## $i Here are works on the drink.
880 ## $6 680-01 $i О напитке.
688 ## $a Established in 1990.
672 #0 $a The book of tea
"""
ROW = """\
    "672": NoteField(
        caption="Related title",
        text_subfields="a",
        in_thesaurus="before",
        on_page=True,
        explanation="A related title: shown in the thesaurus layout and on site pages.",
    ),
"""


def heading_page():
    (page,) = Path("site/headings").glob("*/*.html")
    return page.read_text("utf-8")


def test_a_scope_note_stands_before_the_references_and_an_example_after_them():
    text = run("index", "-", "--layout", "thesaurus", input=RECORD).stdout
    text = text[text.index("\nTea\n") :]
    expected = ["works on the drink", "О напитке", "Chai\n", "Example under Drinks--History"]
    positions = [text.index(each) for each in expected]
    assert positions == sorted(positions)
    assert "1990" not in text


def test_a_page_has_the_scope_note_and_not_the_example():
    run("site", "-", "-o", "site", input=RECORD)
    assert ("works on the drink" in heading_page(), "Example" in heading_page()) == (True, False)


def test_a_new_public_note_is_one_row_and_has_its_caption_everywhere():
    """Follow the recipe in docs/architecture.md, in a copy of the package."""
    for folder in ("xrefgen", "templates", "locales"):
        shutil.copytree(ROOT / folder, folder)
    table = Path("xrefgen/tracing/public_notes.py")
    source = table.read_text("utf-8").replace(
        '    "680": NoteField(', ROW + '    "680": NoteField('
    )
    table.write_text(source, "utf-8")
    Path("tea.txt").write_text(RECORD, "utf-8")

    def output(*arguments):
        command = [sys.executable, "-m", "xrefgen", *arguments, "tea.txt"]
        return subprocess.run(command, check=True, capture_output=True).stdout.decode()

    thesaurus = ("index", "--layout", "thesaurus")
    output(*thesaurus, "-o", "out.pdf")
    output("site", "-o", "site")
    printed = " ".join(page.extract_text() for page in PdfReader("out.pdf").pages)
    for text in (output(*thesaurus), output(*thesaurus, "--format=html"), printed, heading_page()):
        assert "Related title: The book of tea" in " ".join(text.split())
        assert ": Here are works" not in text
    assert "A related title" in output("show", "--explain")

    with Path("locales/fr.po").open("a", encoding="utf-8") as french:
        french.write('\nmsgctxt "captions"\nmsgid "Related title"\nmsgstr "Titre"\n')
    assert "Titre\xa0: The book of tea" in output(*thesaurus, "--lang", "fr")
