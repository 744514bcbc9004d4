"""Test PDF books, volumes and sheets of cards."""

import math
import re
import shutil
import subprocess
from pathlib import Path

import pikepdf
import pytest
from pypdf import PdfReader

from tests.support import EXAMPLES, run

SIZES = {"a4": (210, 297), "letter": (216, 279), "a5": (148, 210)}


def term_record(letter, number):
    """Return a term with a variant and, unless it is its letter's first, a distant broader term."""
    record = f"150 ## $a {letter}term{number:03}\n450 ## $a {letter}var{number:03}"
    if number > 0:
        broader = "Zterm000" if letter == "A" else "Aterm000"
        record += f"\n550 ## $w g $a {broader}"
    return record


TERMS = "\n\n".join(term_record(letter, number) for letter in "AMZ" for number in range(120))


def pdf(*arguments, input=TERMS):
    """Run a command that writes out.pdf, and open that."""
    result = run(*arguments, "-", "-o", "out.pdf", input=input)
    assert result.exit_code == 0, result.stderr
    return PdfReader("out.pdf")


def assert_tagged_and_sound(path):
    """Assert that each page's content and links are in the structure tree, and lead back to it."""
    with pikepdf.open(path) as book:
        assert (book.check_pdf_syntax(), dict(book.Root.MarkInfo)) == ([], {"/Marked": True})
        parents = pikepdf.NumberTree(book.Root.StructTreeRoot.ParentTree)
        pages = {page.objgen for page in book.pages}
        for page in book.pages:
            tags = [
                *parents[page.StructParents],
                *(parents[link.StructParent] for link in page.get("/Annots", [])),
            ]
            assert page.objgen in {tag.Pg.objgen for tag in tags if "/Pg" in tag} <= pages
        dictionaries = [value for value in book.objects if isinstance(value, pikepdf.Dictionary)]
        assert sum(value.get("/Type") == "/Page" for value in dictionaries) == len(pages)
        assert b"<pdfuaid:part>1" in book.Root.Metadata.read_bytes()
    for command in (["qpdf", "--check"], ["pdfinfo"]):
        if shutil.which(command[0]):
            assert subprocess.run([*command, path], capture_output=True, check=True).stderr == b""


def size(page):
    """Return a page's width and height in millimetres."""
    return tuple(round(float(side) * 25.4 / 72) for side in page.mediabox[2:])


def body(book):
    """Return the lines of each page after the title page, without running head and page number."""
    pages = [page.extract_text().split("\n") for page in book.pages[1:]]
    assert [lines[-1] for lines in pages] == [str(n + 2) for n in range(len(pages))]
    return [[line for line in lines[1:-1] if "(Continued)" not in line] for lines in pages]


def words(text):
    """Return the headings and variants of TERMS that a text has, in order."""
    return re.findall(r"[AMZ](?:term|var)\d+", text)


@pytest.mark.parametrize(
    ("layout", "paper", "columns"),
    [("references", "a4", 2), ("thesaurus", "a5", 1), ("hierarchy", "letter", 3)],
)
def test_a_book_has_every_entry_once_and_in_order(layout, paper, columns):
    book = pdf("index", "--layout", layout, "--paper", paper, "--columns", columns)
    assert {size(page) for page in book.pages} == {SIZES[paper]}
    printed = words(" ".join(line for lines in body(book) for line in lines))
    assert printed == words(run("index", "-", "--layout", layout, input=TERMS).stdout)
    assert len(printed) >= 360


def test_the_front_matter_and_running_heads():
    book = pdf("index", "--title", "Répertoire", "--lang", "fr")
    assert (book.metadata.title, book.root_object["/Lang"]) == ("Répertoire", "fr")
    assert "362 entrées" in book.pages[0].extract_text()
    assert [mark.title for mark in book.outline] == ["A", "M", "Z"]
    for page, lines in zip(book.pages[1:], body(book), strict=True):
        variants = [line for line in lines if re.fullmatch(r"\wvar\d+", line)]
        assert words(page.extract_text().split("\n")[0])[-1] == variants[-1]
        assert lines[-1] not in variants  # no heading is stranded


def test_a_book_typeset_in_parts_reads_and_links_as_one(monkeypatch):
    whole = body(pdf("index", "--layout", "thesaurus"))
    monkeypatch.setattr("xrefgen.output.pdf.book.MAX_PART_MEMORY", 20_000_000)
    book = pdf("index", "--layout", "thesaurus")
    assert len(book.root_object["/Pages"]["/Kids"]) > 2  # so it was typeset in parts
    assert_tagged_and_sound("out.pdf")
    assert body(book) == whole
    assert [mark.title for mark in book.outline] == ["A", "M", "Z"]
    numbers = {page.indirect_reference.idnum: n for n, page in enumerate(book.pages)}
    links = [
        [numbers[link.get_object()["/Dest"][0].idnum] for link in page["/Annots"]]
        for page in book.pages[1:]
    ]
    assert "Avar000" in whole[links[0][0] - 1]  # from the first entry, Aterm000
    assert any(1 in targets for targets in links[-6:])  # from the Z terms, back to Aterm000


def test_record_text_is_never_markup():
    texts = [
        "#read(1)",
        "= Title",
        "1. One",
        "@x <guide term>",
        "*a* _b_ http://c /* d",
        'a--b "q" \\u{41} ]) ~',
        "US{dollar}5",
    ]
    book = pdf("index", input="150 ## $a Z\n" + "\n".join(f"450 ## $a {text}" for text in texts))
    assert {text.replace("{dollar}", "$") for text in texts} <= set(body(book)[0])


def test_a_latin_heading_keeps_its_order_in_a_right_to_left_book():
    runs = []
    page = pdf("index", "--lang", "he", input="150 ## $a Z\n450 ## $a 1900 Aerial . . .").pages[1]
    page.extract_text(visitor_text=lambda text, *_: runs.append(text))
    assert "".join(runs).count("1900 Aerial . . .") == 3  # in the running head too


def test_a_character_that_no_font_has_is_named():
    result = run(
        "index", "-", "-o", "out.pdf", input="150 ## $a T\ufe20s\ufe21ar Ж\n450 ## $a \U0010fffd"
    )
    assert re.findall(r"U\+\w+", result.stderr) == ["U+10FFFD"]
    assert "fonts-noto-core" in result.stderr
    assert "--scripts Latn" in result.stderr


def test_an_unknown_font_is_refused_and_the_earlier_file_kept():
    Path("out.pdf").write_text("earlier")
    result = run("index", EXAMPLES, "-o", "out.pdf", "--font", "No Such Face")
    assert (result.exit_code, Path("out.pdf").read_text()) == (2, "earlier")
    assert '"No Such Face" is not installed' in result.stderr


@pytest.mark.parametrize(
    ("paper", "page_size", "per_page"),
    [("card", (125, 75), 1), ("a4", (297, 210), 4), ("letter", (279, 216), 4)],
)
def test_cards_are_those_of_the_text_on_sheets(paper, page_size, per_page, monkeypatch):
    monkeypatch.setattr("xrefgen.output.cards.CARDS_PER_PART", 200)
    sheets = pdf("cards", "--paper", paper)
    text = run("cards", "-", input=TERMS).stdout
    assert {size(page) for page in sheets.pages} == {page_size}
    assert len(sheets.pages) == math.ceil(text.count("\n\n") / per_page)
    assert words(" ".join(page.extract_text() for page in sheets.pages)) == words(text)


@pytest.mark.parametrize("command", ["index", "cards"])
def test_the_same_input_gives_the_same_bytes_even_when_it_has_no_references(command):
    first, second = (
        run(command, "-", "--format", "pdf", input="150 ## $a A").stdout_bytes for _ in "12"
    )
    assert first.startswith(b"%PDF")
    assert first == second


def columns_of(page, count):
    """Return each column's lines, from below the running head."""
    lines = [{} for _ in range(count)]

    def collect(text, matrix, text_matrix, *_):
        x, y = matrix[4] + text_matrix[4], matrix[5] + text_matrix[5] * matrix[3]
        if text.strip() and 30 < y < float(page.mediabox[3]) - 46:
            column = lines[int(x / float(page.mediabox[2]) * count)]
            column[round(y)] = column.get(round(y), "") + text

    page.extract_text(visitor_text=collect)
    return [
        [
            " ".join(re.sub("[\u2066-\u2069]", "", column[y]).split())
            for y in sorted(column, reverse=True)
        ]
        for column in lines
        if column
    ]


RUNS = "\n\n".join(
    [
        *(f"150 ## $a Ape{n:03}\n550 ## $w g $a Hub" for n in range(130)),
        "150 ## $a Hub\n" + "\n".join(f"450 ## $a Var{n:03}" for n in range(70)),
        "150 ## $a Run",
        *(f"150 ## $a Run $x Sub{n:03}\n\n150 ## $a Run $x Sub{n:03} $x End" for n in range(70)),
    ]
)


@pytest.mark.parametrize("part_memory", [None, 12_000_000])
def test_a_column_that_opens_within_an_entry_or_a_run_says_so_and_no_other(
    part_memory, monkeypatch
):
    if part_memory:
        monkeypatch.setattr("xrefgen.output.pdf.book.MAX_PART_MEMORY", part_memory)
    book = pdf("index", "--layout", "thesaurus", "--paper", "a5", input=RUNS)
    seen = set()
    above = ""
    for lines in (column for page in book.pages[1:] for column in columns_of(page, 2)):
        continued_line = lines.pop(0) if "(Continued)" in lines[0] else ""
        first = lines[0]
        if re.match(r"Var\d+$", first) and not lines[1].startswith("USE"):
            wanted = "Hub (Continued) UF"
        elif re.match(r"Ape\d+$", first) and not lines[1].startswith("BT"):
            wanted = "Hub (Continued) NT"
        elif first.startswith("— —"):
            wanted = f"Run—{above.split()[-1]} (Continued)"
        elif first.startswith("—"):
            wanted = "Run (Continued)"
        else:
            wanted = ""
        assert continued_line.replace(" ", "") == wanted.replace(" ", "")
        seen.add(wanted[:4])
        above = lines[-1]
    assert seen >= {"", "Hub ", "Run "}


@pytest.mark.parametrize(
    ("max_pages", "starts"), [(10, ["Aterm000", "Mterm000", "Zterm000"]), (3, None)]
)
def test_volumes_have_every_heading_once_and_their_range(max_pages, starts):
    whole = words(
        " ".join(line for lines in body(pdf("index", "--layout", "thesaurus")) for line in lines)
    )
    result = run(
        "index",
        "-",
        "--layout",
        "thesaurus",
        "--volume-pages",
        max_pages,
        "-o",
        "v.pdf",
        input=TERMS,
    )
    volumes = [PdfReader(f"v-{n + 1}.pdf") for n in range(len(list(Path().glob("v-*"))))]
    printed = [
        words(" ".join(line for lines in body(volume) for line in lines)) for volume in volumes
    ]
    assert [word for own in printed for word in own] == whole
    assert max(len(volume.pages) for volume in volumes) <= max_pages
    assert f"{len(volumes)} volumes" in result.stderr
    for number, (volume, own) in enumerate(zip(volumes, printed, strict=True), 1):
        front = volume.pages[0].extract_text()
        assert (f"Volume {number}" in front, words(front)[0]) == (True, own[0])
        assert words(front)[1] in own
    assert starts in (None, [own[0] for own in printed])
    assert_tagged_and_sound("v-2.pdf")


def test_a_preface_stands_before_the_key_and_is_never_markup():
    Path("p.md").write_text(
        "# Why\n\nA *fine* [book](https://example.org) #panic() <b>\n\n1. First"
    )
    book = pdf("index", "--preface", "p.md", input="150 ## $a A\n450 ## $a B")
    assert re.search(
        r"(?s)Why.*A fine book #panic\(\) <b>.*1\.\s*First.*Key", book.pages[1].extract_text()
    )
    page = run("index", EXAMPLES, "--preface", "p.md", "--format", "html").stdout
    assert 'A <em>fine</em> <a href="https://example.org">book</a> #panic() &lt;b&gt;' in page
    Path("p.txt").write_text("A *plain*\nline.")
    assert run("index", EXAMPLES, "--preface", "p.txt").stdout.startswith("A *plain* line.\n\n")
