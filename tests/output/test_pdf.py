import re
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support import EXAMPLES, run

SIZES = {"a4": (210, 297), "letter": (216, 279), "a5": (148, 210)}
TERMS = "\n\n".join(
    f"150 ## $a {letter}term{n:03}\n450 ## $a {letter}var{n:03}\n550 ## $w g $a {'Zterm000' if letter == 'A' else 'Aterm000'}"
    if n
    else f"150 ## $a {letter}term000\n450 ## $a {letter}var000"
    for letter in "AMZ"
    for n in range(120)
)


def pdf(*arguments, input=TERMS):
    result = run(*arguments, "-", "-o", "out.pdf", input=input)
    assert result.exit_code == 0, result.stderr
    return PdfReader("out.pdf")


def size(page):
    return tuple(round(float(side) * 25.4 / 72) for side in page.mediabox[2:])


def body(book):
    """The lines of each page after the title page, less the running head and the page number."""
    pages = [page.extract_text().split("\n") for page in book.pages[1:]]
    assert [lines[-1] for lines in pages] == [str(n + 2) for n in range(len(pages))]
    return [lines[1:-1] for lines in pages]


def words(text):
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


def test_a_book_set_in_parts_reads_and_links_as_one(monkeypatch):
    whole = body(pdf("index", "--layout", "thesaurus"))
    monkeypatch.setattr("xrefgen.output.pdf.book.PART_SIZE", 45_000)
    book = pdf("index", "--layout", "thesaurus")
    assert "/StructTreeRoot" not in book.root_object  # so it was set in parts
    assert body(book) == whole
    assert [mark.title for mark in book.outline] == ["A", "M", "Z"]
    numbers = {page.indirect_reference.idnum: n for n, page in enumerate(book.pages)}
    links = [
        [numbers[link.get_object()["/Dest"][0].idnum] for link in page["/Annots"]]
        for page in book.pages[1:]
    ]
    assert "Avar000" in whole[links[0][0] - 1]  # from the first entry, Aterm000
    assert any(1 in found for found in links[-6:])  # from the Z terms, back to Aterm000


def test_record_text_is_never_markup():
    texts = [
        "#read(1)",
        "= Title",
        "1. One",
        "@x <guide term>",
        "*a* _b_ // c",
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
    monkeypatch.setattr("xrefgen.output.pdf.sheets.PART_CARDS", 200)
    sheets, text = pdf("cards", "--paper", paper), run("cards", "-", input=TERMS).stdout
    assert {size(page) for page in sheets.pages} == {page_size}
    assert len(sheets.pages) == -(-text.count("\n\n") // per_page)
    assert words(" ".join(page.extract_text() for page in sheets.pages)) == words(text)


@pytest.mark.parametrize("command", ["index", "cards"])
def test_the_same_input_gives_the_same_bytes_even_when_it_has_no_references(command):
    first, second = (
        run(command, "-", "--format", "pdf", input="150 ## $a A").stdout_bytes for _ in "12"
    )
    assert first.startswith(b"%PDF")
    assert first == second
