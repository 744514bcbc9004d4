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


def span(text, style=""):
    return f'<w:r><w:rPr>{style}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def item(text, list_id=1, level=0, properties="", style=""):
    numbering = f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{list_id}"/></w:numPr>'
    return paragraph(text, numbering + properties, style)


PARTS = {
    "styles": """
<w:style w:type="character" w:styleId="Secret"><w:rPr><w:vanish/></w:rPr></w:style>
<w:style w:type="character" w:styleId="Power"><w:rPr><w:vertAlign w:val="superscript"/></w:rPr></w:style>
<w:style w:type="paragraph" w:styleId="Draft"><w:rPr><w:vanish/></w:rPr></w:style>
<w:style w:type="paragraph" w:styleId="Aside"><w:basedOn w:val="Draft"/></w:style>
<w:style w:type="paragraph" w:styleId="Heading1"><w:pPr><w:numPr><w:numId w:val="3"/></w:numPr></w:pPr></w:style>""",
    "numbering": """<w:abstractNum w:abstractNumId="0">
<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="decimal"/><w:lvlText w:val="%1."/></w:lvl>
<w:lvl w:ilvl="1"><w:start w:val="1"/><w:numFmt w:val="lowerLetter"/><w:lvlText w:val="%1(%2)"/></w:lvl>
<w:lvl w:ilvl="2"><w:numFmt w:val="bullet"/><w:lvlText w:val="o"/></w:lvl></w:abstractNum>
<w:abstractNum w:abstractNumId="1">
<w:lvl w:ilvl="0"><w:start w:val="4"/><w:numFmt w:val="upperRoman"/><w:lvlText w:val="Part %1"/></w:lvl></w:abstractNum>
<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
<w:num w:numId="2"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="1"/></w:lvlOverride></w:num>
<w:num w:numId="3"><w:abstractNumId w:val="1"/></w:num>""",
    "footnotes": f'<w:footnote w:id="1"><w:p>{span("Note")}{span("secret", "<w:vanish/>")}</w:p></w:footnote>',
    "comments": f'<w:comment w:id="1">{paragraph("secret")}</w:comment>',
}


def word(*body):
    with zipfile.ZipFile("preface.docx", "w") as archive:
        for name, xml in {**PARTS, "document": f"<w:body>{''.join(body)}</w:body>"}.items():
            archive.writestr(f"word/{name}.xml", f"<w:{name} {WORD}>{xml}</w:{name}>")
    return "preface.docx"


def shown(*body):
    """Return the lines of a preface, as plain text."""
    text = run("index", "-", "--preface", word(*body), input=RECORDS).stdout
    return [" ".join(line.split()) for line in text.partition("Cookery")[0].splitlines() if line]


@pytest.mark.parametrize(
    "unwanted",
    [
        span("secret", "<w:vanish/>"),
        span("secret", "<w:strike/>"),
        span("secret", '<w:dstrike w:val="true"/>'),
        span("secret", '<w:rStyle w:val="Secret"/>'),
        "<w:del><w:r><w:delText>secret</w:delText></w:r></w:del>",
        f"<w:moveFrom>{span('secret')}</w:moveFrom>",
        '<w:r><w:commentReference w:id="1"/></w:r>',
        '<w:r><w:rPr><w:vanish/></w:rPr><w:footnoteReference w:id="1"/></w:r>',
    ],
)
def test_hidden_struck_out_and_deleted_text_is_left_out(unwanted):
    assert shown(f"<w:p>{span('Keep ')}{unwanted}<w:ins>{span('this')}</w:ins></w:p>") == [
        "Keep this"
    ]


def test_a_paragraph_style_hides_all_but_what_is_shown_again():
    aside = '<w:pStyle w:val="Aside"/>'
    assert shown(paragraph("secret", aside), paragraph("Kept", aside, '<w:vanish w:val="0"/>')) == [
        "Kept"
    ]


def test_a_footnote_goes_to_the_end_without_its_hidden_text():
    text = f'<w:p>{span("Text")}<w:r><w:footnoteReference w:id="1"/></w:r></w:p>'
    assert shown(text) == ["Text[1]", "1. Note"]


def test_lists_have_the_numbers_that_word_shows():
    assert shown(
        paragraph("Rules", '<w:pStyle w:val="Heading1"/>'),
        item("One"),
        paragraph("Between"),
        item("", properties="<w:rPr><w:del/></w:rPr>"),
        item("Two"),
        item("Inner", level=1),
        item("Dot", level=2),
        item("Inner", level=1),
        item("Struck", style="<w:strike/>"),
        paragraph("Between"),
        item("Four"),
        item("Inner", level=1),
        item("Afresh", list_id=2),
        item("Next", list_id=2),
    ) == [
        *["Part IV Rules", "1. One", "Between", "2. Two", "2(a) Inner", "• Dot", "2(b) Inner"],
        *["Between", "4. Four", "4(a) Inner", "1. Afresh", "2. Next"],
    ]


def test_superscripts_subscripts_and_line_breaks_are_kept():
    up, down = '<w:vertAlign w:val="superscript"/>', '<w:vertAlign w:val="subscript"/>'
    spans = [
        *[span("10"), span("3", up), span(" H"), span("2", down), span("O"), "<w:r><w:br/></w:r>"],
        *[
            span("&lt;19"),
            span("th", '<w:position w:val="8"/>'),
            span(" 2"),
            span("0.5", '<w:rStyle w:val="Power"/>'),
        ],
    ]
    assert shown(f"<w:p>{''.join(spans)}</w:p>") == ["10³ H₂O", "<19th 2^(0.5)"]
    assert index("preface.docx", "out.pdf").exit_code == 0
    index("preface.docx", "out.html")
    html = Path("out.html").read_text("utf-8")
    assert "10<sup>3</sup> H<sub>2</sub>O<br>&lt;19<sup>th</sup> 2<sup>0.5</sup>" in html


def test_an_empty_cell_keeps_its_place_and_a_hidden_row_has_none():
    def row(*cells):
        return f"<w:tr>{''.join(f'<w:tc>{cell}</w:tc>' for cell in cells)}</w:tr>"

    hidden = paragraph("secret", style="<w:vanish/>")
    table = f"<w:tbl>{row(hidden, hidden)}{row(hidden, paragraph('Second'))}</w:tbl>"
    assert shown(table) == ["| Second"]


def test_an_equation_is_not_dropped_silently():
    equation = '<oMath xmlns="http://schemas.openxmlformats.org/officeDocument/2006/math"/>'
    assert "it has an equation" in index(word(f"<w:p>{equation}</w:p>"), "out.txt").stderr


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
