"""A preface from a Word document, and files that cannot be one."""

import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support import run

RECORDS = "150 ## $a Cooking\n450 ## $a Cookery"
WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
ITEM = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr>'
NUMBERING = """<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:numFmt w:val="decimal"/></w:lvl>
</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>"""


def paragraph(text, properties="", style=""):
    return (
        f"<w:p><w:pPr>{properties}</w:pPr><w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r></w:p>"
    )


def index(preface, output):
    return run("index", "-", "--preface", preface, "-o", output, input=RECORDS)


@pytest.fixture
def document():
    body = [
        paragraph("Scope", '<w:pStyle w:val="Heading1"/>'),
        paragraph("Café *terms* &lt;b&gt; #x", style="<w:b/>"),
        paragraph("First", ITEM),
        paragraph("Second", ITEM),
        f"<w:tbl><w:tr><w:tc>{paragraph('UF')}</w:tc><w:tc>{paragraph('Used for')}</w:tc></w:tr></w:tbl>",
    ]
    with zipfile.ZipFile("preface.docx", "w") as archive:
        xml = f"<w:document {WORD}><w:body>{''.join(body)}</w:body></w:document>"
        archive.writestr("word/document.xml", xml)
        archive.writestr("word/numbering.xml", f"<w:numbering {WORD}>{NUMBERING}</w:numbering>")
    return "preface.docx"


def test_a_word_document_is_read_in_every_format(document):
    for output in ("out.txt", "out.html", "out.pdf"):
        assert index(document, output).exit_code == 0
    printed = " ".join(page.extract_text() for page in PdfReader("out.pdf").pages)
    for text in (Path("out.txt").read_text("utf-8"), printed):
        assert "Scope Café *terms* <b> #x 1. First 2. Second UF | Used for" in " ".join(
            text.split()
        )
    html = Path("out.html").read_text("utf-8")
    assert "Scope</h" in html
    assert "<strong>Café *terms* &lt;b&gt; #x</strong>" in html


@pytest.mark.parametrize("output", ["out.txt", "out.html", "out.pdf"])
@pytest.mark.parametrize(
    "data",
    [
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"PK\x03\x04 cut short",
        b"%PDF-1.4\n",
        b"{\\rtf1 Scope}",
        "Scope".encode("utf-16")[:-1],
    ],
)
def test_any_other_binary_is_refused(data, output):
    Path("preface.md").write_bytes(data)
    result = index("preface.md", output)
    assert result.exit_code == 2
    assert "Save the preface as .docx" in result.stderr
    assert not Path(output).exists()
