"""Runs the manual. Each section starts in an empty folder with the example records.

A fenced block with a file name is written to that file; `marc` without one is given to `show`;
`sh` and `python` are run; `text` must be in what the block before it printed. `console` blocks
install things or need a server, and are left to `.ci/run` and the tests of `web`.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT, run
from xrefgen.checks import CODES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```")
SECTIONS = {
    f"{page.name}: {section.splitlines()[0].strip('# ')}": BLOCK.findall(section)
    for page in PAGES
    for section in page.read_text("utf-8").split("\n## ")
    if {kind for kind, _, _ in BLOCK.findall(section)} - {"console"}
}


def follow(blocks, capsys):
    shutil.copytree(EXAMPLES, "examples")
    printed = ""
    for kind, name, text in blocks:
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, "utf-8")
        elif kind == "python":
            exec(text, {})
            printed = capsys.readouterr().out
        elif kind == "text":
            assert text in printed
        elif kind != "console":
            for line in text.splitlines() if kind == "sh" else ["xrefgen show -"]:
                program, *arguments = shlex.split(line, comments=True)
                if program == "cp":
                    shutil.copy(*arguments)
                    continue
                result = run(*arguments, input=text)
                assert (program, result.exit_code) == ("xrefgen", 0), result.stderr
                printed = result.stdout


@pytest.mark.parametrize("section", SECTIONS)
def test_the_examples_in_the_manual(section, capsys):
    follow(SECTIONS[section], capsys)


def test_the_branding_recipe_brands_the_site(capsys):
    follow(SECTIONS["templates.md: Brand the site"], capsys)
    page = next(Path("site").glob("headings/*/*.html")).read_text("utf-8")
    assert "Opening hours" in page
    assert "footer { padding: 1rem" in Path("site/style.css").read_text("utf-8")


def test_the_nightly_recipe_updates_the_page_at_its_address(capsys):
    follow(SECTIONS["jobs.md: Build OPAC pages nightly"], capsys)
    pages = {path.name[:4]: path.read_text("utf-8") for path in Path("site").glob("headings/*/*")}
    assert set(pages) == {"s001", "s006", "s009", "s022", "n040"}  # the last two are deleted
    assert "<h1><bdi>Owls (Birds)" in pages["s009"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_manual_lead_somewhere(page):
    for address, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / address if address else page
        assert target.is_file(), address
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_check_code_is_documented():
    assert set(
        re.findall(r"(?m)^\| `([\w-]+)`", (ROOT / "docs/checks.md").read_text("utf-8"))
    ) == set(CODES)
