"""Where each public note is shown, and that a new one is one row of the table."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT, run

RECORD = """150 ## $a Tea
450 ## $a Chai
681 ## $i Example under $a Drinks--History
680 ## $i Here are works on the drink.
880 ## $6 680-01 $i О напитке.
688 ## $a Established in 1990.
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


def test_a_new_public_note_is_one_row():
    shutil.copytree(ROOT / "xrefgen", "xrefgen")
    shutil.copytree(ROOT / "templates", "templates")
    table = Path("xrefgen/tracing/public_notes.py")
    row = 'NoteField(text_subfields="a", in_thesaurus=None, on_page=True, explanation="A note.")'
    source = table.read_text("utf-8").replace(
        '"680": NoteField(', f'"688": {row}, "680": NoteField('
    )
    table.write_text(source, "utf-8")
    command = [sys.executable, "-m", "xrefgen", "site", "-", "-o", "site"]
    subprocess.run(command, input=RECORD.encode(), check=True)
    assert "Established in 1990." in heading_page()
