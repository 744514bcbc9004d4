"""Test the translation files, phrase sets and language codes."""

import re
from pathlib import Path

import pytest
from lxml import html
from pypdf import PdfReader

from tests.support import DELETED, ROOT, fixed, references, run, shown
from xrefgen.language import display_constants, po_files
from xrefgen.tracing import codes

LANGUAGES = [
    "ar",
    "cs",
    "de",
    "es",
    "fi",
    "fr",
    "he",
    "it",
    "ja",
    "nl",
    "pl",
    "pt",
    "ru",
    "sv",
    "zh",
]

# Every relation, with headings that are no word in any language.
TRACINGS = [
    f"{tag} 2# $w {code} $a Q{tag}{code}"
    for tag in (410, 510)
    for code in ("n", "a", "b", "d", "f", "g", "h", "t", "nna", "nne")
]
EVERYTHING = "\n".join(
    [
        "001 1",
        fixed(geographic="i"),
        "110 2# $a Q",
        *TRACINGS,
        "510 2# $4 aut $a Q1",
        "410 2# $w i $i Q2 $a Q3",
        "360 ## $a Q4",
        "",
        DELETED,
        "001 2",
        "110 2# $a Q5",
    ]
)


def test_every_relation_is_among_those_tried():
    relations = {reference.relation for reference in references(EVERYTHING)}
    # Only an index makes a reference to a subordinate body.
    assert relations == {None, *codes.RELATIONS} - {"subordinate_body", "local"}


def test_the_languages_and_the_template_are_those_promised():
    assert po_files.available_languages(None) == sorted([*LANGUAGES, "en"])
    template = po_files.read_po_file(ROOT / "locales/xrefgen.pot")
    listed = {
        (message.context, message.id[0] if message.pluralizable else message.id)
        for message in template
        if message.id
    }
    assert listed == set(display_constants.translatable_messages())


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_translation_file_has_every_message_with_its_placeholders(lang):
    path = ROOT / f"locales/{lang}.po"
    messages = po_files.read_po_file(path)
    translated = {
        (message.context, message.id[0] if message.pluralizable else message.id)
        for message in messages
        if message.id
        and not message.fuzzy
        and all(message.string if message.pluralizable else [message.string])
    }
    assert translated == set(display_constants.translatable_messages())
    assert "Model-translated" in path.read_text("utf-8").split("\n")[0]


def words_in(text):
    return set(re.findall(r"[a-z]{3,}", text.lower()))


def visible(page):
    tree = html.fromstring(page)
    texts = tree.xpath(
        "//text()[not(parent::style or parent::script or parent::small)] | //@aria-label"
    )
    return re.sub(r"\{\w+\}", "", " ".join(texts))


@pytest.mark.parametrize("phrases", ["search", "see", "symbols"])
@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_word_is_shown_that_is_not_in_the_translation_file(lang, phrases):
    def output(*arguments):
        result = run(*arguments, "-", "--lang", lang, "--phrases", phrases, input=EVERYTHING)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    outputs = [output("show"), output("cards", "--authority"), output("index", "--reciprocals")]
    outputs += [visible(output(command, "--format", "html")) for command in ("show", "cards")]
    for layout in ("references", "thesaurus", "hierarchy"):
        outputs += [
            output("index", "--layout", layout),
            visible(output("index", "--layout", layout, "--format", "html")),
        ]
    outputs += re.findall(r'"text": "(.*?)"', output("index", "--format", "jsonl"))
    outputs += [
        row.rpartition(",")[2] for row in output("index", "--format", "csv").split("\n")[1:]
    ]
    output("site", "-o", "site", "--fragments", "--catalog-url", "/{id}")
    outputs += [visible(path.read_text("utf-8")) for path in Path("site").rglob("*.html")]
    output("cards" if phrases == "see" else "index", "-o", "out.pdf")
    outputs += [page.extract_text() for page in PdfReader("out.pdf").pages]

    messages = po_files.read_po_file(ROOT / f"locales/{lang}.po")
    translated = words_in(
        re.sub(r"\{\w+\}", "", " ".join(str(message.string) for message in messages if message.id))
    )
    english = words_in(
        " ".join(
            text for forms in display_constants.translatable_messages().values() for text in forms
        )
    )
    assert words_in(" ".join(outputs)) & english <= translated
    assert not translated & {"search", "heading", "also", "narrower", "broader"}


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"phrases": "see"}, "see also the narrower term: Toes"),
        ({"phrases": "symbols"}, "NT Toes"),
        ({"phrases": "symbols", "lang": "fr-CA"}, "TS Toes"),
        ({"phrases": "symbols", "lang": "ger"}, "UB Toes"),
        ({"phrases": "symbols", "lang": "pt_BR"}, "TE Toes"),
    ],
)
def test_phrase_sets_and_language_codes(options, text):
    assert shown("150 ## $a Toes\n550 ## $w g $a Foot", **options) == [("Foot", text)]


def test_each_language_has_its_own_punctuation_and_word_order():
    record = "150 ## $a A\n450 ## $a B"
    assert shown(record, lang="fre", phrases="see") == [("B", "voir\xa0: A")]
    (japanese,) = references(record, lang="ja", phrases="see")
    assert (japanese.text, japanese.phrase) == ("A を見よ", "を見よ")


@pytest.mark.parametrize("command", ["show", "index"])
def test_lang_record_follows_040(command):
    text = "\n\n".join(
        f"040 ## $b {code}\n150 ## $a A\n450 ## $a {code}" for code in ("fre", "ger", "xxx")
    )
    output = run(command, "-", "--lang", "record", "--phrases", "see", input=text).stdout
    assert re.findall("    (.*)A", output) == ["voir\xa0: ", "siehe: ", "see: "]


def test_a_recorded_label_is_not_translated_and_its_reciprocal_is():
    found = shown("110 2# $a B\n510 2# $i Predecessor: $a A", lang="de")
    assert found == [("B", "Predecessor: A"), ("A", "Nachfolger: B")]


def test_plurals_numbers_and_direction():
    text = "150 ## $a A\n" + "\n".join(f"450 ## $a B{n}" for n in range(1001))
    assert re.search(
        "1\xa0001 ссылка<", run("index", "-", "--format", "html", "--lang", "ru", input=text).stdout
    )
    assert (
        '<html lang="he" dir="rtl">'
        in run("index", "-", "--format", "html", "--lang", "he", input=text).stdout
    )


def test_an_unknown_language_lists_the_known_ones():
    result = run("show", "-", "--lang", "klingon", input="150 ## $a A")
    assert result.exit_code == 2
    assert "ar, cs, de, en, es" in result.stderr


def test_a_users_translation_file_with_a_broken_placeholder_is_named():
    Path("po").mkdir()
    Path("po/cy.po").write_text(
        'msgctxt "see"\nmsgid "search under: {heading}"\nmsgstr "gweler: {pennawd}"\n'
    )
    result = run(
        "show", "-", "--lang", "cy", "--locales", Path("po").absolute(), input="150 ## $a A"
    )
    assert result.exit_code == 2
    assert re.search(r"cy.po, line \d: .* must have \{heading\}", result.stderr)


FIVE = "150 ## $a A\n" + "\n".join(f"450 ## $a B{n}" for n in range(5))


def counted(lang):
    options = ("--format", "html", "--lang", lang, "--locales", Path("po").absolute())
    result = run("index", "-", *options, input=FIVE)
    assert result.exit_code == 0, result.stderr
    return re.search(r"\b5\s\w+", visible(result.stdout))[0].split()[1]


def test_an_untranslated_plural_falls_back_as_any_message_does():
    Path("po").mkdir()
    Path("po/pt_BR.po").write_bytes(po_files.blank_po_file("pt_BR"))
    assert counted("pt_BR") == "entradas"


@pytest.mark.parametrize(
    "header",
    [
        "PO-Revision-Date: 2024-01-01",
        "POT-Creation-Date: 2024-01-01 10:11:12+01:00",
        "Language: ",
        "Language: pl",
        "Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;",
    ],
)
def test_a_header_as_editors_leave_it_keeps_the_plurals_of_its_language(header):
    (entry,) = (
        message
        for message in po_files.read_po_file(ROOT / "locales/pl.po")
        if message.pluralizable and message.id[1].endswith("entries")
    )
    one, many = entry.id
    Path("po").mkdir()
    Path("po/pl.po").write_text(
        f'msgid ""\nmsgstr ""\n"{header}\\n"\n\n'
        f'msgctxt "{entry.context}"\nmsgid "{one}"\nmsgid_plural "{many}"\n'
        + "".join(f'msgstr[{n}] "{many.split()[0]} form{n}"\n' for n in range(3))
    )
    assert counted("pl") == "form2"
